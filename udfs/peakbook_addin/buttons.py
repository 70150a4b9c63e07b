"""What a ribbon button runs. It is a thin caller of the same code as the command line."""

import atexit
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import xlwings as xw

from peakbook import __version__
from peakbook.errors import InputError, PeakbookError, Problem
from peakbook.runtime import progress
from peakbook.runtime.files import free_name
from peakbook_addin.faults import described
from peakbook_addin.live.book import LiveBook

_SECONDS_BETWEEN_REPORTS = 0.25
_LONGEST_STATUS = 200
_LONGEST_ALERT = 1500


def press(button: str, add_in_version: str, path_in_hex: str = "") -> None:
    """Do what a button does, in the workbook that called. A fault is shown in plain words.

    vba/PeakbookButtons.bas calls this. `button` is the button's tag. `path_in_hex` is the file that
    the user chose, as four hex digits for each character. For Upgrade, a first line before it names
    the copy that the macro saved.
    """
    if sys.platform == "win32":
        # On leaving, xlwings would kill every Excel that has no window, whoever started it.
        atexit.unregister(xw._xlwindows.cleanup)
    caller = xw.Book.caller()
    book = LiveBook(caller)
    chosen = bytes.fromhex(path_in_hex).decode("utf-16-be", errors="surrogatepass")
    try:
        if button == "upgrade":
            _upgrade(caller, add_in_version, *chosen.split("\n", 1))
            return
        _check_version(add_in_version)
        with _working(caller.app):
            try:
                news = _act(button, book, chosen)
            finally:
                book.calculate()
        if news:
            caller.app.alert(news, "Peakbook", mode="info")
    except PeakbookError as error:
        if isinstance(error, InputError):
            book.go_to(error.problems[0].where)
        _alert(caller.app, str(error))
    except Exception as error:
        _alert(caller.app, described(error))


def _act(button: str, book: LiveBook, chosen: str) -> str:
    """Returns what to tell the user, where the workbook itself does not show it."""
    progress.report("Loading")
    from peakbook_sheets import runner

    if button == "import-load":
        runner.import_load(book, _local(chosen))
    elif button == "import-tariff":
        runner.import_tariff(book, _local(chosen))
    elif button == "customer-copy":
        return f"The customer's copy is saved as {_save_copy(book, _local(chosen))}"
    elif button == "self-test":
        from peakbook_addin.setup import self_test

        self_test.run(book)
    else:
        runner.run_study(book, button)
    return ""


def _save_copy(book: LiveBook, chosen: Path) -> Path:
    from peakbook_sheets.customer_copy import save_customer_copy

    target = _free_file(chosen, ".xlsx")
    save_customer_copy(book, target)
    return target


def _upgrade(caller: Any, add_in_version: str, snapshot: str, chosen: str) -> None:
    """Upgrade the copy that the macro saved of the open workbook, and open the result."""
    app, copy = caller.app, Path(snapshot)
    try:
        _check_version(add_in_version)
        target = _free_file(_local(chosen), copy.suffix)
        with progress.reporting_to(_StatusBar(app)):
            progress.report("Loading")
            from peakbook_sheets import upgrade_workbook

            done = upgrade_workbook(copy, target)
    except InputError as error:
        # The user knows nothing of the copy.
        named = (replace(p, where=p.where.replace(str(copy), caller.name)) for p in error.problems)
        raise InputError(*named) from error
    finally:
        app.status_bar = False
        with suppress(OSError):
            copy.unlink()
    saved = f"The upgraded copy is saved as {target}"
    try:
        app.books.open(str(target))
    except Exception:
        saved += ", but Excel did not open it. Open it yourself."
    news = "\n".join([saved, done.headline, *done.advice, *(f"- {note}" for note in done.notes)])
    if len(news) > _LONGEST_ALERT:
        news = f"{news[:_LONGEST_ALERT]}…\nThe upgraded workbook lists them all."
    app.alert(news, "Peakbook", mode="info")


def _free_file(chosen: Path, ending: str) -> Path:
    """Excel's dialog may add no ending, and does not always ask before a file is replaced."""
    has_ending = chosen.suffix.casefold() == ending.casefold()
    return free_name(chosen if has_ending else chosen.with_name(chosen.name.rstrip(".") + ending))


def _check_version(add_in_version: str) -> None:
    if add_in_version != __version__:
        raise PeakbookError(
            f"The add-in is version {add_in_version}, but Peakbook in Python is {__version__}. "
            "Close Excel and run 'peakbook install' in a terminal."
        )


def _local(chosen: str) -> Path:
    if "://" in chosen:
        remedy = "Choose it in a folder on this computer, such as OneDrive's synced folder."
        raise InputError(Problem(chosen, "This is a web address.", remedy))
    return Path(chosen)


@contextmanager
def _working(app: Any) -> Iterator[None]:
    """Pause Excel's calculation and events and show progress. All is put back whatever happens."""
    # On a Mac the user can go on working meanwhile, so there the screen must keep updating.
    quiet = {"calculation": "manual", "screen_updating": sys.platform == "darwin"}
    try:
        with app.properties(**quiet, enable_events=False), progress.reporting_to(_StatusBar(app)):
            yield
    finally:
        app.status_bar = False


class _StatusBar:
    def __init__(self, app: Any) -> None:
        self._app = app
        self._activity = ""
        self._shown_at = 0.0

    def __call__(self, activity: str, share_done: float | None) -> None:
        now = time.monotonic()
        if activity != self._activity or now - self._shown_at >= _SECONDS_BETWEEN_REPORTS:
            self._activity, self._shown_at = activity, now
            share = "" if share_done is None else f" ({share_done:.0%})"
            self._app.status_bar = f"Peakbook: {activity[:_LONGEST_STATUS]}{share}"


def _alert(app: Any, message: str) -> None:
    if len(message) > _LONGEST_ALERT:
        message = f"{message[:_LONGEST_ALERT]}…\nThe Start sheet lists them all."
    app.alert(message, "Peakbook", mode="critical")
