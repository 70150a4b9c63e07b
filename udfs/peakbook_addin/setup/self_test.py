"""The Self-test button: it tries, in the user's own Excel, what cannot be tried without one."""

import sys
from collections.abc import Callable, Mapping
from datetime import datetime
from pathlib import Path

from peakbook import __version__
from peakbook.runtime import progress
from peakbook_addin.setup import known_case
from peakbook_sheets import runner
from peakbook_sheets.book.port import Book, Cell, value_of
from peakbook_sheets.declarations import Example
from peakbook_sheets.kit import style
from peakbook_sheets.kit.page import Page, Sheet
from peakbook_sheets.kit.results import Figure, Figures, Lines
from peakbook_sheets.kit.tables import Column, Table
from peakbook_sheets.template import new_book

PASS, FAIL, SKIPPED = "PASS", "FAIL", "skipped"

_VERDICT = Lines("self_test_verdict", look="headline")
_STEPS = Table(
    "self_test_steps",
    Column("step", "Step"),
    Column("result", "Result"),
    Column("detail", "What was found"),
)
_SCRATCH = Table("self_test_scratch", Column("time", "Time", style.DATE_TIME))
_INPUTS: dict[str, Mapping[str, object]] = {
    "self_test_tariff": known_case.TARIFF,
    "self_test_settings": known_case.FINANCE,
}
_SIZE = 'PB_SIZE(meter_readings[#All],self_test_tariff,technologies[#All],"npv",self_test_settings)'
_PRICE = 0.123456789
_CELLS = Figures(
    "self_test",
    Figure("function", "NPV by PB_SIZE", formula=f"={_SIZE}"),
    Figure("why", "Why it fails, if it does", style.TEXT, formula="=PB_WHY(self_test_function)"),
    Figure("caught", "An IRR that does not exist", style.TEXT, formula="=ISNA(PB_IRR({1,1}))"),
    Figure("error", "An error, on purpose", formula="=NA()"),
    Figure("price", "A price formatted as currency", "[$$-409]0.00", formula=f"={_PRICE}"),
    Figure("general", "Text in an ordinary cell", style.TEXT),
    Figure("text", "Text in a text cell", "@"),
)


class _Failed(Exception):
    """What a step found in place of what it expected."""


def write_workbook(path: Path) -> None:
    """Write the self-test's workbook. It says FAIL until `run` writes otherwise."""
    book = new_book(Example(known_case.case()), first_sheets=(SHEET,))
    _VERDICT.write(book, f"{FAIL}: Excel has not reached Python. Run 'peakbook doctor'.")
    book.save(path)


def run(book: Book) -> None:
    found = [("The button reaches Python", PASS, f"Peakbook {__version__}, {sys.executable}")]
    for label, step in _BUTTON_STEPS.items():
        found.append((label, *_tried(label, step, book)))
    for label, step in _FUNCTION_STEPS.items():
        on_a_mac = SKIPPED, "Cell functions need Excel for Windows."
        found.append(
            (label, *(on_a_mac if sys.platform == "darwin" else _tried(label, step, book)))
        )
    steps, results, details = zip(*found, strict=True)
    _STEPS.write(book, step=steps, result=results, detail=details)
    failed = f"{FAIL}: {results.count(FAIL)} of {len(steps)} steps. Run 'peakbook doctor'."
    _VERDICT.write(book, failed if FAIL in results else f"{PASS}: Peakbook works in this Excel.")
    book.show(SHEET.anchor, activate=True)


def _tried(label: str, step: Callable[[Book], str], book: Book) -> tuple[str, str]:
    progress.report(f"Self-test: {label}")
    try:
        return PASS, step(book)
    except Exception as error:
        return FAIL, str(error) or type(error).__name__


def _expect(book: Book, name: str, expected: Cell) -> str:
    found = value_of(book, name)
    is_close = isinstance(expected, float) and known_case.agrees(found, expected)
    if found != expected and not is_close:
        raise _Failed(f"{name} is {found!r}, but should be {expected!r}.")
    return f"{name} is {found:,.10g}." if isinstance(found, float) else f"{name} is {found}."


def _size_button(book: Book) -> str:
    runner.run_study(book, "size")
    _expect(book, "size_energy_kwh", known_case.ENERGY_KWH)
    _expect(book, "size_power_kw", known_case.POWER_KW)
    return _expect(book, "size_npv", known_case.NPV)


def _formulas(book: Book) -> str:
    _expect(book, "size_is_current", True)
    return _expect(book, "live_npv", known_case.NPV)


def _text(book: Book) -> str:
    for text in ("=1+1", "1-3", "08:00", "'Müller & Söhne €"):
        for key in ("general", "text"):
            book.write(_CELLS[key], [[text]])
            _expect(book, _CELLS[key], text)
    return "Text that looks like a formula, a date or a time was read back unchanged."


def _reading(book: Book) -> str:
    price = value_of(book, _CELLS["price"])
    if price != _PRICE:
        raise _Failed(f"The price {_PRICE} was read as {price!r}.")
    error = value_of(book, _CELLS["error"])
    if not str(error).startswith("#"):
        raise _Failed(f"A cell that shows an error was read as {error!r}.")
    return "A price kept all its digits, and an error was read as one."


def _table(book: Book) -> str:
    # These hours include one that does not exist where clocks change in spring.
    times = [datetime(2025, 3, 30, hour, 15) for hour in range(6)]
    for written in (times, times[:3]):
        _SCRATCH.write(book, time=written)
        block = book.read_table(_SCRATCH.name)
        if block is None or [row[0] for row in block.rows[1:]] != written:
            raise _Failed(f"{len(written)} times were written, but read back as {block}.")
    return "Six rows and then three were read back unchanged."


def _references(book: Book) -> str:
    """Charts refer to a table's column in the same way as this name."""
    block = book.read("self_test_column")
    if block is None or len(block.rows) != 3:
        raise _Failed("A reference to a table's column kept its length, so charts may be cut off.")
    return "A reference to a table's column grew and shrank with it."


def _function(book: Book) -> str:
    try:
        return _expect(book, _CELLS["function"], known_case.NPV)
    except _Failed as error:
        raise _Failed(f"{error} {value_of(book, _CELLS['why']) or ''}") from None


_BUTTON_STEPS: dict[str, Callable[[Book], str]] = {
    "The Size button finds the known battery": _size_button,
    "The workbook's formulas agree": _formulas,
    "Text stays text": _text,
    "Prices and errors are read exactly": _reading,
    "Tables grow and shrink": _table,
    "Charts follow their tables": _references,
}
_FUNCTION_STEPS: dict[str, Callable[[Book], str]] = {
    "A cell function finds the known NPV": _function,
    "A function's error is a real one": lambda book: _expect(book, _CELLS["caught"], True),
}


def _layout(page: Page) -> None:
    page.add(_VERDICT)
    page.skip()
    page.add(_STEPS)
    results = page.here(page.canvas.places[_STEPS["result"]].row, 1, 1 + 2 * len(_BUTTON_STEPS))
    first = page.address(_STEPS["result"], fixed=False)
    page.highlight(results, f'={first}="{PASS}"', style.GOOD_FILL, style.GREEN)
    page.highlight(results, f'={first}="{FAIL}"', style.BAD_FILL, style.RED)
    page.heading("The cells that the steps use")
    page.add(_CELLS)
    for name, values in _INPUTS.items():
        page.name(name, page.row, 0, len(values), 2)
        for key, value in values.items():
            page.put(page.line(key), 1, value, "value")
    page.skip()
    page.add(_SCRATCH)
    page.canvas.define("self_test_column", page.canvas.places[_SCRATCH["time"]])


SHEET = Sheet(
    "Self-test",
    "Solves a small synthetic case whose answer is known: 100 kW, 100 kWh and an NPV of 70,000. "
    "Close this workbook afterwards, without saving it.",
    _layout,
    widths=(38, 16, 70, 4),
    key="self_test",
)
