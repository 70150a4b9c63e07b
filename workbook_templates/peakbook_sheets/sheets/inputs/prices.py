"""A price series, such as day-ahead prices: imported, or pasted in any layout."""

import json
from dataclasses import replace
from typing import Any

from peakbook.tariff.price_reader import SECTION, PriceOptions, read_prices
from peakbook.tariff.price_series import PriceSeries
from peakbook_sheets.book.cell_values import as_cells
from peakbook_sheets.book.input_cells import InputReader, refuse_uncalculated, write_inputs
from peakbook_sheets.book.port import Block, Book, missing, value_of
from peakbook_sheets.book.remembering import once_for_the_same_rows
from peakbook_sheets.book.watch_list import inputs_built_with
from peakbook_sheets.kit import style
from peakbook_sheets.kit.inputs import Inputs
from peakbook_sheets.kit.page import Page, Sheet
from peakbook_sheets.kit.tables import Column, Table, lay_out_series

_HEADINGS = ("Interval start", "Price per kWh")
# No unit until an import gives one, so that pasted prices per MWh are not taken per kWh.
_NO_UNIT = "Price"
_TABLE = Table(
    "price_series",
    Column("start", _HEADINGS[0], style.DATE_TIME),
    Column("price", _NO_UNIT, "0.00000"),
    look="input",
)
_SOURCE = "price_series_source"
# A hidden cell with the import's notes and warnings as JSON, since the tidied rows lose them.
_IMPORT_NOTES = "price_series_notes"


def layout(page: Page) -> None:
    page.add(Inputs(PriceOptions))
    lay_out_series(page, _TABLE, _SOURCE, _IMPORT_NOTES)


SHEET = Sheet(
    "Prices",
    "Only for energy prices that change by the hour; the Tariff sheet's prices come on top. Press "
    "Import tariff and choose a price file, or paste a year of prices over the table's corner, "
    "together with their own headings. Another year's prices are matched by weekday.",
    layout,
    widths=(26, 16, 10, 16, 16, 16),
    landscape=False,
    key="prices",
)


def read_options(reader: InputReader) -> Any:
    """The options for reading prices; None if they are at fault."""
    return reader.parsed(PriceOptions, (SECTION,))


def read(reader: InputReader) -> PriceSeries | None:
    """The prices on the sheet; None if there are none."""
    options = read_options(reader)
    block = reader.book.read_table(_TABLE.name, onwards=True)
    if block is None and any(n == _TABLE.name for n, _ in inputs_built_with(reader.book)):
        raise missing(_TABLE.name, "of prices", is_input=True)
    if block is None or _is_empty(block):
        return None
    return _with_import_notes(_prices_in(block, options), reader.book)


def has_table(book: Book) -> bool:
    return book.read_table(_TABLE.name) is not None


def is_filled(book: Book) -> bool:
    """Whether the sheet holds any prices, readable or not."""
    block = book.read_table(_TABLE.name, onwards=True)
    return block is not None and not _is_empty(block)


def _is_empty(block: Block) -> bool:
    return all(cell is None for row in block.rows[1:] for cell in row)


@once_for_the_same_rows
def _prices_in(block: Block, options: PriceOptions | None) -> PriceSeries:
    refuse_uncalculated(block)
    place = {"source": block.sheet, "first_row": block.row, "first_column": block.column}
    return read_prices(block.rows, options, **place)


def write(book: Book, series: PriceSeries | None) -> None:
    """Write a series in Peakbook's own layout, and clear the options that described its file."""
    write_inputs(book, PriceOptions())
    if series is None:
        return
    columns = [as_cells(series.starts), as_cells(series.price_per_kwh)]
    book.write_table(_TABLE.name, dict(zip(_HEADINGS, columns, strict=True)), onwards=True)
    noted = {key: getattr(series, key) for key in ("source", "currency", "warnings")}
    book.write(_IMPORT_NOTES, [[json.dumps({**noted, "span": _span(series)})]])
    book.write(_SOURCE, [[f"Last imported: {series.source}" if series.source else None]])


def clear(book: Book) -> None:
    """Leave the sheet as it is in a new workbook."""
    write_inputs(book, PriceOptions())
    book.write_table(_TABLE.name, dict.fromkeys((_HEADINGS[0], _NO_UNIT), ()), onwards=True)
    book.write(_IMPORT_NOTES, [[None]])
    book.write(_SOURCE, [[None]])


def _with_import_notes(series: PriceSeries, book: Book) -> PriceSeries:
    """Restore the imported file's source and warnings, if the rows still span the same time."""
    try:
        noted = json.loads(str(value_of(book, _IMPORT_NOTES)))
    except ValueError:
        return series
    if noted["span"] != _span(series):
        return series
    warnings = tuple(dict.fromkeys((*noted["warnings"], *series.warnings)))
    currency = series.currency or noted["currency"]
    return replace(series, source=noted["source"], currency=currency, warnings=warnings)


def _span(series: PriceSeries) -> list[str]:
    return [str(series.starts[0]), str(series.starts[-1])]
