"""A fault in Peakbook itself: one sentence for the user, and the traceback in a file."""

import traceback
from pathlib import Path

from peakbook import __version__

ASK_THE_DOCTOR = (
    "To find what is wrong, open Peakbook Doctor in Windows' Start menu, "
    "or run 'peakbook doctor' in a terminal."
)


def log_file(home: Path) -> Path:
    return home / ".peakbook" / "last-fault.log"


def described(error: BaseException) -> str:
    """Write an unexpected error's traceback to the log, and return what to tell the user."""
    message = f"Peakbook met a fault that it did not expect: {type(error).__name__}: {error}"
    log = log_file(Path.home())
    try:
        log.parent.mkdir(exist_ok=True)
        details = "".join(traceback.format_exception(error))
        log.write_text(f"Peakbook {__version__}\n{details}", encoding="utf-8")
    except OSError:
        return message
    return f"{message}\nTo report it, send the file {log}."
