"""The inputs of the decision: futures, alternatives, and any other loads that futures name."""

from peakbook.errors import InputError, Problem
from peakbook.load.series import Load
from peakbook.meter.options import MeterOptions
from peakbook.meter.reader import read_rows
from peakbook.studies.decision.inputs import DecisionInputs
from peakbook_sheets.book.input_cells import InputReader, refuse_uncalculated
from peakbook_sheets.book.port import Book, missing
from peakbook_sheets.kit import style
from peakbook_sheets.kit.inputs import Inputs, InputTable, input_column
from peakbook_sheets.kit.page import Page, Sheet
from peakbook_sheets.kit.tables import Column, Table

NAMES, PROBABILITIES = (
    input_column(DecisionInputs, "futures", column, "decision")
    for column in ("name", "probability")
)
_LOADS = Table(
    "decision_loads",
    Column("start", "Interval start", style.DATE_TIME),
    *(Column(name, f"Load {name.upper()} (kW)", style.TWO_PLACES) for name in "abcd"),
    freeze=True,
    look="input",
)
_PRINTED_ROWS = 50


def _layout(page: Page) -> None:
    page.add(InputTable(DecisionInputs, "futures"))
    # The Decision sheet follows a probability by itself, so changing one outdates nothing.
    page.canvas.watched[:] = [
        each
        for each in page.canvas.watched
        if (each.name, each.column) != ("decision_futures", "probability")
    ]
    page.add(InputTable(DecisionInputs, "levels"), InputTable(DecisionInputs, "alternatives"))
    page.heading("Stability areas")
    page.add(Inputs(DecisionInputs))


def _lay_out_loads(page: Page) -> None:
    page.add(_LOADS)
    page.sheet.print_area(0, 0, _PRINTED_ROWS, page.last_column)


SHEET = Sheet(
    "Futures",
    "What may happen, and the sizes to choose among. Leave the tables empty, and Peakbook "
    "proposes both.",
    _layout,
    widths=(36, 12, 15, 13, 13, 14, 32),
    landscape=False,
    key="futures",
)
LOADS_SHEET = Sheet(
    "Future loads",
    "Only for futures with a load of their own. Paste times and a column of kW for each load, "
    "and name its heading under Other load on Futures.",
    _lay_out_loads,
    widths=(22, 16, 16, 16, 16, 16),
    landscape=False,
    banner=False,
    key="future_loads",
)


def with_loads(reader: InputReader, inputs: DecisionInputs) -> DecisionInputs:
    """The inputs with the series that their futures name."""
    loads = {}
    for row, future in enumerate(inputs.futures):
        if future.load and future.load not in loads:
            with reader.gathering():
                loads[future.load] = _read_load(reader.book, future.load, row)
    return inputs.changed(loads=loads)


def _read_load(book: Book, heading: str, row: int) -> Load:
    block = book.read_table(_LOADS.name, onwards=True)
    if block is None:
        raise missing(_LOADS.name, "of future loads", is_input=True)
    path = ("decision", "futures", row, "load")
    if not any(cell is not None for cells in block.rows[1:] for cell in cells):
        remedy = "Paste the load there, or clear this cell."
        raise InputError(Problem(heading, f"The sheet {block.sheet} is empty.", remedy, path))
    refuse_uncalculated(block)
    try:
        options = MeterOptions(column=heading)
        return read_rows(block.rows, options, block.sheet, block.row, block.column)
    except InputError as error:
        # The reader's options on Assumptions are those of the Load sheet, and mend nothing here.
        remedy = "Give each load a heading with its unit, such as Growth (kW), and type that here."
        found = (
            Problem(each.where, each.message, remedy, path) if each.path else each
            for each in error.problems
        )
        raise InputError(*found) from None


def rows_in_use(book: Book) -> list[int]:
    """Which rows of the Futures table hold a future, counted from 1."""
    reader = InputReader(book)
    reader.values(DecisionInputs, (), "decision")
    return [row for path, row in reader.table_rows.items() if path[0] == "futures"]
