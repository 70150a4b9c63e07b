"""The meter readings: imported and clean, or pasted in any layout that the reader knows.

A missing reading stays blank on the sheet, and is filled each time that the sheet is read. So the
cells themselves say what was metered, whatever is typed, pasted or deleted afterwards.
"""

import hashlib
import json
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from peakbook.case import Site, screening_of
from peakbook.errors import InputError, Problem
from peakbook.load.series import Load
from peakbook.meter.doubts import doubts_about
from peakbook.meter.options import SECTION, MeterOptions
from peakbook.meter.reader import HEADINGS, read_rows, with_gaps_filled
from peakbook_sheets.book.cell_values import as_cells
from peakbook_sheets.book.input_cells import InputReader, refuse_uncalculated, write_inputs
from peakbook_sheets.book.port import LAST_ROW, Block, Book, missing, value_of
from peakbook_sheets.book.remembering import once_for_the_same_rows
from peakbook_sheets.kit import style
from peakbook_sheets.kit.page import Page, Sheet
from peakbook_sheets.kit.tables import Column, Table, lay_out_series
from peakbook_sheets.sheets.inputs.assumptions import METER_PREFIX
from peakbook_sheets.sheets.inputs.older_gaps import gaps_filled_at_import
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
# Their key for the count of blank readings. Earlier releases wrote stand-ins, and no such key.
_BLANKS = "blanks"
# Their key for those warnings that come of the values alone. Edited rows are looked over anew.
_DOUBTS = "doubts"
# Leaves room for the rows above the tables of Load and Dispatch.
MOST_READINGS = LAST_ROW - 76


def layout(page: Page) -> None:
    lay_out_series(page, _TABLE, _SOURCE, _IMPORT_NOTES)


SHEET = Sheet(
    "Load",
    "A year of meter readings, or a typical week or day. Press Import meter file, or clear the "
    "table and paste the readings over its corner, together with their own headings. A blank "
    "reading is a gap, which each run fills.",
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
    return _read(block, options, _noted_at_import(reader.book))


@once_for_the_same_rows
def _read(block: Block, options: MeterOptions, noted: Any) -> Load:
    _refuse_unreadable(block)
    if noted is None:
        return _load_in(block, options)
    total, tolerance = checksum(block.columns_beneath_header()[: len(HEADINGS)])
    # Text such as #N/A in the place of a blank or a zero leaves the checksum as it was.
    has_text = any(isinstance(cell, str) for row in block.rows[1:] for cell in row[1:3])
    is_edited = has_text or abs(total - noted["checksum"]) > tolerance
    load = None
    if noted.get(_BLANKS) and not is_edited and options == MeterOptions():
        load = _as_imported(block, noted["step_seconds"])
    load = load or _load_in(block, options)
    if _BLANKS not in noted and _overlaps(load, noted):
        remarks = (*noted["notes"], *noted["warnings"])
        filled = load.is_filled | gaps_filled_at_import(load, remarks, is_edited=is_edited)
        load = replace(load, filled=filled) if filled.any() else load
    return _with_import_notes(load, noted, options, is_edited=is_edited)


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
    metered_kw = (np.where(load.is_filled, np.nan, kw) for kw in (load.import_kw, load.export_kw))
    series = [as_cells(each) for each in (load.starts, *metered_kw)]
    book.write_table(_TABLE.name, dict(zip(HEADINGS, series, strict=True)), onwards=True)
    noted = {
        "source": load.source,
        "notes": load.notes,
        "warnings": load.warnings,
        _DOUBTS: doubts_about(load),
        "span": _span(load),
        "step_seconds": load.step_seconds,
        _BLANKS: int(load.is_filled.sum()),
        "checksum": checksum(series)[0],
    }
    book.write(_IMPORT_NOTES, [[json.dumps(noted)]])
    book.write(_SOURCE, [[f"Last imported: {load.source}" if load.source else None]])
    if options_were is not None:
        write_inputs(book, MeterOptions(), METER_PREFIX, were=options_were)


def fingerprint(load: Load, site: Site) -> str:
    """A digest that changes with any reading, or with anything that is said of them."""
    told = load.step_seconds, load.source, load.notes, screening_of(load, site).warnings
    digest = hashlib.sha256(ascii(told).encode())
    for series in (load.starts, load.import_kw, load.export_kw, load.is_filled):
        digest.update(series.tobytes())
    return digest.hexdigest()[:16]


def _refuse_unreadable(block: Block) -> None:
    if not any(cell is not None for row in block.rows[1:] for cell in row):
        remedy = "Paste readings there, press Import meter file, or give `--load METER`."
        remedy += " With only monthly bills, use Estimate."
        raise InputError(Problem(block.address(1), "There are no meter readings.", remedy))
    refuse_uncalculated(block)


def _load_in(block: Block, options: MeterOptions) -> Load:
    return read_rows(block.rows, options, block.sheet, block.row, block.column)


def _noted_at_import(book: Book) -> Any:
    """What `write` noted of the load; None if nothing was ever imported."""
    try:
        return json.loads(str(value_of(book, _IMPORT_NOTES)))
    except ValueError:
        return None


def _as_imported(block: Block, step_seconds: int) -> Load | None:
    """The load of unedited rows, with an interval for each. None if the stamps are not dates.

    The reader finds the changes of the clocks from the rows that have readings, so a gap could hide
    one or look like one. The import has settled them, so the stamps are taken as they stand.
    """
    rows = [row for row in block.rows[1:] if row[0] is not None]
    if not all(isinstance(row[0], datetime) for row in rows):
        return None
    # A spreadsheet holds a time as a fraction of a day, which can fall just short of the second.
    starts = np.array([row[0] for row in rows], "datetime64[ms]") + np.timedelta64(500, "ms")
    import_kw, export_kw = (np.array([row[at] for row in rows], np.float64) for at in (1, 2))
    load = Load(starts.astype("datetime64[s]"), step_seconds, import_kw, export_kw)
    return with_gaps_filled(load, np.isnan(import_kw))


def _with_import_notes(load: Load, noted: Any, options: MeterOptions, *, is_edited: bool) -> Load:
    """Restore the source, notes and warnings of the file that the rows were imported from.

    Unedited rows get all of them. Edited rows keep the warnings, such as "three weeks were
    missing", for as long as their dates overlap the file's.
    """
    notes, warnings = tuple(noted["notes"]), tuple(noted["warnings"])
    if not is_edited:
        if options != MeterOptions():
            notes, warnings = (*notes, *load.notes), tuple(dict.fromkeys(warnings + load.warnings))
        return replace(load, source=noted["source"], notes=notes, warnings=warnings)
    if not _overlaps(load, noted):
        return load
    lead = f"Before the readings were edited, the import of {noted['source']} warned: "
    told_anew = (*load.warnings, *noted.get(_DOUBTS, ()))
    kept = tuple(lead + warning for warning in warnings if warning not in told_anew)
    return replace(load, warnings=load.warnings + kept)


def _overlaps(load: Load, noted: Any) -> bool:
    """Whether the load shares any dates with the one that was imported."""
    first, last = noted["span"]
    return bool(_span(load)[0] <= last and _span(load)[1] >= first)


def _span(load: Load) -> tuple[str, str]:
    return str(load.starts[0]), str(load.starts[-1])
