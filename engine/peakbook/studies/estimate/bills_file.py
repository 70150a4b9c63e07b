"""Opening a file or a frame of bills as tables of cells."""

import csv
import io
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from peakbook.errors import InputError, Problem
from peakbook.meter.formats import spreadsheets
from peakbook.meter.formats.delimited import decode
from peakbook.meter.formats.detect import bytes_of_file
from peakbook.meter.table.grid import Grid, grid_of_cells, grid_of_text
from peakbook.studies.estimate.amounts import DecimalMark
from peakbook.studies.estimate.bills import WrittenBills
from peakbook.studies.estimate.bills_table import FILE, bills_in

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# The comma comes last, since it may also be part of a number.
_DELIMITERS = ";\t|,"
_MOST_ROWS = 400
_LAYOUT = "Give a CSV or xlsx file with the headings Month, kWh and, if known, Peak kW."


def bills_of_file(path: Path, decimal_mark: DecimalMark | None) -> WrittenBills:
    data = bytes_of_file(path)
    is_workbook = data.startswith((_ZIP, _OLD_OFFICE))
    grids = _sheets(data, path.name) if is_workbook else _splittings(decode(data), path.name)
    found, is_long = [], False
    for grid in grids:
        if max(len(grid), grid.width) > _MOST_ROWS:
            is_long = True
        elif bills := bills_in(grid, decimal_mark):
            if not is_workbook:
                return bills
            found.append((grid.sheet, bills))
    if len(found) == 1:
        return found[0][1]
    if found:
        message = f"Several sheets hold bills: {', '.join(str(name) for name, _ in found)}."
        raise InputError(Problem(path.name, message, "Save the one site's as a file.", FILE))
    if is_long:
        message = "This is too long for monthly bills."
        remedy = "If it is the site's meter file, no estimate is needed: size the battery on it."
        raise InputError(Problem(path.name, message, remedy, FILE))
    raise InputError(Problem(path.name, "No monthly bills were found in it.", _LAYOUT, FILE))


def bills_of_frame(frame: Any, decimal_mark: DecimalMark | None) -> WrittenBills:
    """A named index, or one that does not merely count the rows, is a column too."""
    if frame.ndim == 1:
        frame = frame.to_frame("kWh" if frame.name is None else frame.name)
    if frame.index.dtype.kind not in "iu" or frame.index.name or 0 not in frame.index:
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    # With the headings in row 1, as they would be in a spreadsheet.
    grid = grid_of_cells([list(map(str, frame.columns)), *cells[:_MOST_ROWS]], "", "DataFrame")
    if len(frame) < _MOST_ROWS and (bills := bills_in(grid, decimal_mark)):
        return bills
    remedy = "Give a row for each month, with the columns month, kwh and, if known, peak_kw."
    raise InputError(Problem("bills", "No monthly bills were found in the frame.", remedy))


def _sheets(data: bytes, source: str) -> Iterator[Grid]:
    if zipfile.is_zipfile(io.BytesIO(data)):
        spreadsheets.check_extents(zipfile.ZipFile(io.BytesIO(data)), source)
    for grid in spreadsheets.workbook_grids(data, source, ""):
        # A CSV file that was opened as one column, and saved so.
        lines = "\n".join(grid.text[:, 0].tolist()) if grid.width == 1 else ""
        yield from _splittings(lines, grid.name) if lines else [grid]


def _splittings(text: str, source: str) -> Iterator[Grid]:
    """The text as each separator would part it."""
    for delimiter in [each for each in _DELIMITERS if each in text] or ",":
        reader = csv.reader(
            io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True
        )
        try:
            rows = [(fields, reader.line_num) for fields in reader]
        except csv.Error:
            continue
        yield grid_of_text(rows[: 10 * _MOST_ROWS], source, delimiter)
