"""Progress of long work, sent to whoever listens: a terminal, or Excel's status bar."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# Takes what is being done, and the share of it that is finished where that is known.
Listener = Callable[[str, float | None], None]

_listener: ContextVar[Listener | None] = ContextVar("progress_listener", default=None)


def report(activity: str, share_done: float | None = None) -> None:
    if listener := _listener.get():
        listener(activity, share_done)


@contextmanager
def reporting_to(listener: Listener | None) -> Iterator[None]:
    """Send reports to `listener`. None silences the inner steps of a study that reports itself."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
