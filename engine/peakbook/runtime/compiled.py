"""Numba kernels that are compiled once, wherever the package is installed."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event

from peakbook.runtime import progress

Kernel = TypeVar("Kernel", bound=Callable[..., Any])


def compiled(function: Kernel) -> Kernel:
    """Compile on first use and keep the machine code on disk.

    Numba keeps it beside the source, or in the user's cache folder if the install is read-only.
    With nowhere to write, each process compiles afresh.
    """
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:
        return numba.njit(**options)(function)


class _CompilationNotice(event.Listener):
    """Says why the first solve pauses, so that it is not taken for a hang."""

    def on_start(self, started: Any) -> None:
        if str(started.data["dispatcher"].py_func.__module__).startswith("peakbook."):
            progress.report("Compiling the solver for this computer (once; up to a minute)")

    def on_end(self, ended: Any) -> None:
        """Nothing to say: the next activity replaces the notice."""


event.register("numba:compile", _CompilationNotice())
