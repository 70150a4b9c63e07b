"""The meter readings: imported and clean, or pasted in any layout that the reader knows."""

import json
from dataclasses import replace
from typing import Any

from peakbook.errors import InputError, Problem
from peakbook.load.series import Load
from peakbook.meter.options import SECTION, MeterOptions
from peakbook.meter.reader import HEADINGS, read_rows
from peakbook_sheets.book.cell_values import as_cells
from peakbook_sheets.book.input_cells import InputReader, refuse_uncalculated, write_inputs
from peakbook_sheets.book.port import LAST_ROW, Block, Book, missing, value_of
from peakbook_sheets.kit import style
from peakbook_sheets.kit.page import Page, Sheet
from peakbook_sheets.kit.tables import Column, Table, lay_out_series
from peakbook_sheets.sheets.inputs.assumptions import METER_PREFIX
from peakbook_sheets.sheets.status.run_record import checksum

_TABLE = Table(
    "meter_readings",
    Column("start", HEADINGS[0], f"{style.DATE_TIME}:ss"),
    Column("import", HEADINGS[1], style.TWO_PLACES),
    Column("export", HEADINGS[2], style.TWO_PLACES),
    freeze=True,
    look="input",
)
_SOURCE = "meter_readings_source"
# A hidden cell with the import's notes and warnings as JSON, since the tidied rows lose them.
_IMPORT_NOTES = "meter_readings_notes"
# Leaves room for the rows above the tables of Load and Dispatch.
MOST_READINGS = LAST_ROW - 76


def layout(page: Page) -> None:
    lay_out_series(page, _TABLE, _SOURCE, _IMPORT_NOTES)


SHEET = Sheet(
    "Load",
    "A year of meter readings, or a typical week or day. Press Import meter file, or clear the "
    "table and paste the readings over its corner, together with their own headings.",
    layout,
    widths=(22, 16, 16, 16, 16, 16),
    landscape=False,
    key="load",
)


def read_options(reader: InputReader) -> Any:
    """The options for reading meter data; None if they are at fault."""
    return reader.parsed(MeterOptions, (SECTION,), METER_PREFIX)


def read(reader: InputReader) -> Load:
    """The load on the sheet. Readings that are absent or unreadable raise an InputError."""
    options = read_options(reader) or MeterOptions()
    block = reader.book.read_table(_TABLE.name, onwards=True)
    if block is None:
        raise missing(_TABLE.name, "of meter readings", is_input=True)
    _refuse_unreadable(block)
    load = read_rows(block.rows, options, block.sheet, block.row, block.column)
    return _with_import_notes(load, block, reader.book, options)


def write(book: Book, load: Load, *, options_were: MeterOptions | None = None) -> None:
    """Replace the readings with a load's, in Peakbook's own layout.

    The reading options described the imported file and not these rows, so any that were set
    (`options_were`) are cleared.
    """
    if len(load) > MOST_READINGS:
        message = (
            f"Its {len(load):,} intervals do not fit on a sheet, which takes {MOST_READINGS:,}."
        )
        remedy = "Choose one year with --year, or use `peakbook size` without a workbook."
        raise InputError(Problem(load.source or "The load", message, remedy))
    series = [as_cells(each) for each in (load.starts, load.import_kw, load.export_kw)]
    book.write_table(_TABLE.name, dict(zip(HEADINGS, series, strict=True)), onwards=True)
    noted = {
        "source": load.source,
        "notes": load.notes,
        "warnings": load.warnings,
        "span": _span(load),
        "checksum": checksum([list(row) for row in zip(*series, strict=True)])[0],
    }
    book.write(_IMPORT_NOTES, [[json.dumps(noted)]])
    book.write(_SOURCE, [[f"Last imported: {load.source}" if load.source else None]])
    if options_were is not None:
        write_inputs(book, MeterOptions(), METER_PREFIX, were=options_were)


def _refuse_unreadable(block: Block) -> None:
    if not any(cell is not None for row in block.rows[1:] for cell in row):
        remedy = "Paste readings there, press Import meter file, or give `--load METER`."
        raise InputError(Problem(block.address(1), "There are no meter readings.", remedy))
    refuse_uncalculated(block)


def _with_import_notes(load: Load, block: Block, book: Book, options: MeterOptions) -> Load:
    """Restore the source, notes and warnings of the file that the rows were imported from.

    Unedited rows get all of them. Edited rows keep the warnings, such as "three weeks were
    missing", for as long as their dates overlap the file's.
    """
    try:
        noted = json.loads(str(value_of(book, _IMPORT_NOTES)))
    except ValueError:
        return load
    total, tolerance = checksum([row[: len(HEADINGS)] for row in block.rows[1:]])
    notes, warnings = tuple(noted["notes"]), tuple(noted["warnings"])
    if abs(total - noted["checksum"]) <= tolerance:
        if options != MeterOptions():
            notes, warnings = (*notes, *load.notes), tuple(dict.fromkeys(warnings + load.warnings))
        return replace(load, source=noted["source"], notes=notes, warnings=warnings)
    first, last = noted["span"]
    if _span(load)[0] > last or _span(load)[1] < first:
        return load
    lead = f"Before the readings were edited, the import of {noted['source']} warned: "
    kept = tuple(lead + warning for warning in warnings if warning not in load.warnings)
    return replace(load, warnings=load.warnings + kept)


def _span(load: Load) -> tuple[str, str]:
    return str(load.starts[0]), str(load.starts[-1])
