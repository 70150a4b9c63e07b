"""The Python that stays running beside Excel for Windows, so that only the first press starts it.

It is xlwings' COM server, which also answers the cell functions. xlwings' DLL starts it, and
Windows ends it when Excel ends. xlam/vba/xlwings.cls calls the functions here.
"""

import gc
from functools import cache
from importlib import import_module
from typing import Any

from peakbook.runtime.start_up import installation_stamp
from peakbook_addin.xlwings_import import xw

_PACKAGES = ("peakbook", "peakbook_sheets", "peakbook_addin")
_STAMP_AT_START = installation_stamp(*_PACKAGES)
_windows = import_module("xlwings._xlwindows")


def serve(class_id: str) -> None:
    import_module("xlwings.com_server").serve(class_id)


def is_outdated() -> bool:
    """Whether Peakbook was upgraded since this process began, so that it must be replaced."""
    return installation_stamp(*_PACKAGES) != _STAMP_AT_START


def press(application: Any, *arguments: str) -> None:
    """As `buttons.press`, in the Excel whose COM object is given."""
    from peakbook_addin.buttons import press_in

    try:
        press_in(xw.App(impl=_windows.App(xl=application)), *arguments, is_warm=True)
    finally:
        # Excel cannot quit while an object here refers to it, as an error's traceback may.
        gc.collect()
        _set_imports_aside()


@cache
def _set_imports_aside() -> None:
    """Later collections need not search the libraries' objects, which takes as long as a solve."""
    gc.freeze()
