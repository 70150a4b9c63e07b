"""The Self-test button: it tries, in the user's own Excel, what cannot be tried without one."""

import math
import sys
from collections.abc import Callable, Mapping
from datetime import datetime
from pathlib import Path

from peakbook import __version__
from peakbook.runtime import progress
from peakbook_addin.faults import ASK_THE_DOCTOR
from peakbook_addin.live.book import LiveBook
from peakbook_addin.setup import known_case
from peakbook_sheets import runner
from peakbook_sheets.book.port import Cell, value_of
from peakbook_sheets.declarations import Example
from peakbook_sheets.kit import style
from peakbook_sheets.kit.page import Page, Sheet
from peakbook_sheets.kit.results import Figure, Figures, Lines
from peakbook_sheets.kit.tables import Column, Table
from peakbook_sheets.template import empty_template, new_book

PASS, FAIL, SKIPPED = "PASS", "FAIL", "skipped"

_VERDICT = Lines("self_test_verdict", look="headline")
_STEPS = Table(
    "self_test_steps",
    Column("step", "Step"),
    Column("result", "Result"),
    Column("detail", "What was found"),
)
_SCRATCH = Table(
    "self_test_scratch", Column("time", "Time", style.DATE_TIME), Column("kw", "kW", "General")
)
# A year of these is what most sites bring, so that the times shown are those to expect.
_STEP_MINUTES = 15
# The second press may write a table's worth of notes, but not the year's 245,280 cells again.
_MOST_CELLS_REWRITTEN = 5000
_INPUTS: dict[str, Mapping[str, object]] = {
    "self_test_tariff": known_case.TARIFF,
    "self_test_settings": known_case.FINANCE,
}
_SIZE = 'PB_SIZE(meter_readings[#All],self_test_tariff,technologies[#All],"npv",self_test_settings)'
_PRICE = 0.123456789
_AROUND_AN_ERROR = "self_test_around_an_error"
_CELLS = Figures(
    "self_test",
    Figure("function", "NPV by PB_SIZE", formula=f"={_SIZE}"),
    Figure("why", "Why it fails, if it does", style.TEXT, formula="=PB_WHY(self_test_function)"),
    Figure("caught", "An IRR that does not exist", style.TEXT, formula="=ISNA(PB_IRR({1,1}))"),
    Figure("before", "A number above an error", formula="=1"),
    Figure("error", "An error, on purpose", formula="=NA()"),
    Figure("after", "A number beneath it", formula="=2"),
    Figure("price", "A price formatted as currency", "[$$-409]0.00", formula=f"={_PRICE}"),
    Figure("general", "Text in an ordinary cell", style.TEXT),
    Figure("text", "Text in a text cell", "@"),
)


class _Failed(Exception):
    """What a step found in place of what it expected."""


def write_workbook(path: Path) -> None:
    """Write the self-test's workbook. It says FAIL until `run` writes otherwise."""
    book = new_book(Example(known_case.case(_STEP_MINUTES)), empty_template((SHEET,)))
    _VERDICT.write(book, f"{FAIL}: Excel has not reached Python. {ASK_THE_DOCTOR}")
    book.save(path)


def run(book: LiveBook, *, is_warm: bool) -> None:
    """`is_warm` tells whether this Python stays running between presses."""
    started = "stays running between presses" if is_warm else "is started at each press"
    python = f"Peakbook {__version__}. {sys.executable} {started}."
    found = [("The button reaches Python", PASS, python)]
    for label, step in _BUTTON_STEPS.items():
        found.append((label, *_tried(label, step, book)))
    for label, step in _FUNCTION_STEPS.items():
        on_a_mac = SKIPPED, "Cell functions need Excel for Windows."
        found.append(
            (label, *(on_a_mac if sys.platform == "darwin" else _tried(label, step, book)))
        )
    steps, results, details = zip(*found, strict=True)
    _STEPS.write(book, step=steps, result=results, detail=details)
    failed = f"{FAIL}: {results.count(FAIL)} of {len(steps)} steps. {ASK_THE_DOCTOR}"
    _VERDICT.write(book, failed if FAIL in results else f"{PASS}: Peakbook works in this Excel.")
    book.show(SHEET.anchor, activate=True)


def _tried(label: str, step: Callable[[LiveBook], str], book: LiveBook) -> tuple[str, str]:
    progress.report(f"Self-test: {label}")
    try:
        return PASS, step(book)
    except Exception as error:
        return FAIL, str(error) or type(error).__name__


def _expect(book: LiveBook, label: str, name: str, expected: Cell) -> str:
    found = value_of(book, name)
    is_close = isinstance(expected, float) and known_case.agrees(found, expected)
    if found != expected and not is_close:
        raise _Failed(f"{label} is {found!r}, but should be {expected!r}.")
    return f"{label} is {found:,.10g}." if isinstance(found, float) else f"{label} is {found}."


def _size_button(book: LiveBook) -> str:
    runner.run_study(book, "size")
    seconds = book.seconds_since_press()
    _expect(book, "The capacity", "size_energy_kwh", known_case.ENERGY_KWH)
    _expect(book, "The power", "size_power_kw", known_case.POWER_KW)
    found = _expect(book, "The NPV", "size_npv", known_case.NPV)
    return f"{found} The press took {seconds:.1f} s, from the click to the last cell."


def _second_press(book: LiveBook) -> str:
    """The battery is lossless, so the price of energy changes the bills but not its work."""
    book.write("energy_price_per_kwh", [[0.25]])
    began_at, link = book.seconds_since_press(), book.link
    letters, cells = link.letters_sent, link.cells_written
    book.forget()
    runner.run_study(book, "size")
    seconds = book.seconds_since_press() - began_at
    letters, cells = link.letters_sent - letters, link.cells_written - cells
    _expect(book, "The NPV", "size_npv", known_case.NPV)
    found = f"{letters} calls to the add-in, which wrote {cells:,} cells"
    if cells > _MOST_CELLS_REWRITTEN:
        raise _Failed(f"Unchanged cells were written again: it took {found}.")
    return f"With another price of energy, Size took {seconds:.1f} s and {found}."


def _year(book: LiveBook) -> str:
    load, block = known_case.case(_STEP_MINUTES).load, book.read_table("meter_readings")
    starts, import_kw, _ = block.columns_beneath_header() if block else ((), (), ())
    if (list(starts), list(import_kw)) != (load.starts.tolist(), load.import_kw.tolist()):
        raise _Failed("The Load sheet was not read as it was written.")
    return f"All {len(load):,} times and readings are as they were written."


def _formulas(book: LiveBook) -> str:
    _expect(book, "Whether results are current", "size_is_current", True)
    return _expect(book, "The NPV on Cash flow", "live_npv", known_case.NPV)


def _text(book: LiveBook) -> str:
    for text in ("=1+1", "1-3", "08:00", "'Müller & Söhne € 電力 {|}~", "Long. " * 2000):
        for key in ("general", "text"):
            book.write(_CELLS[key], [[text]])
            if (found := value_of(book, _CELLS[key])) != text:
                raise _Failed(f"The text {text[:40]!r} was read back as {str(found)[:40]!r}.")
            book.write(_CELLS[key], [["Read back unchanged."]])
    return "Text that looks like a formula, a date or a time was read back unchanged."


def _reading(book: LiveBook) -> str:
    price = value_of(book, _CELLS["price"])
    if price != _PRICE:
        raise _Failed(f"The price {_PRICE} was read as {price!r}.")
    block = book.read(_AROUND_AN_ERROR)
    if block is None or block.rows != [[1.0], ["#N/A"], [2.0]]:
        raise _Failed(f"An error between two numbers was read as {block and block.rows}.")
    return "A price kept all its digits, and an error its place between two numbers."


def _table(book: LiveBook) -> str:
    # These hours include one that does not exist where clocks change in spring.
    times = [datetime(2025, 3, 30, hour, 15) for hour in range(6)]
    numbers = [1 / 3, -1234.5, 0.1 + 0.2, 2.5e-9, 0.0, 1e21]
    for count in (6, 3):
        _SCRATCH.write(book, time=times[:count], kw=numbers[:count])
        block = book.read_table(_SCRATCH.name)
        found_times, found = block.columns_beneath_header() if block else ((), ())
        if list(found_times) != times[:count] or not all(map(_is_same_number, found, numbers)):
            raise _Failed(f"{count} rows were written, but read back as {block and block.rows}.")
    return "Six rows and then three were read back unchanged."


def _is_same_number(found: Cell, written: float) -> bool:
    # Excel itself promises 15 digits.
    return isinstance(found, float) and math.isclose(found, written, rel_tol=2e-15)


def _references(book: LiveBook) -> str:
    """Charts refer to a table's column in the same way as this name."""
    block = book.read("self_test_column")
    if block is None or len(block.rows) != 3:
        raise _Failed("A reference to a table's column kept its length, so charts may be cut off.")
    return "A reference to a table's column grew and shrank with it."


def _function(book: LiveBook) -> str:
    try:
        return _expect(book, "The NPV by PB_SIZE", _CELLS["function"], known_case.NPV)
    except _Failed as error:
        raise _Failed(f"{error} {value_of(book, _CELLS['why']) or ''}") from None


_BUTTON_STEPS: dict[str, Callable[[LiveBook], str]] = {
    "The Size button finds the known battery": _size_button,
    "A second press writes only what changed": _second_press,
    "The workbook's formulas agree": _formulas,
    "A year of readings is read exactly": _year,
    "Text stays text": _text,
    "Prices and errors are read exactly": _reading,
    "Tables grow and shrink": _table,
    "Charts follow their tables": _references,
}
_FUNCTION_STEPS: dict[str, Callable[[LiveBook], str]] = {
    "A cell function finds the known NPV": _function,
    "A function's error is a real one": lambda book: _expect(
        book, "ISNA of it", _CELLS["caught"], True
    ),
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
    page.name(_AROUND_AN_ERROR, page.canvas.places[_CELLS["before"]].row, 1, 3)
    for name, values in _INPUTS.items():
        page.name(name, page.row, 0, len(values), 2)
        for key, value in values.items():
            page.put(page.line(key), 1, value, "value")
    page.skip()
    page.add(_SCRATCH)
    page.canvas.define("self_test_column", page.canvas.places[_SCRATCH["time"]])


SHEET = Sheet(
    "Self-test",
    "Solves a synthetic year whose answer is known: 100 kW, 100 kWh and an NPV of 70,000. "
    "Close this workbook afterwards, without saving it.",
    _layout,
    widths=(38, 20, 90, 4),
    key="self_test",
)
