"""Workbooks, and the web pages and XML files that portals pass off as workbooks."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from peakbook.errors import InputError, Problem
from peakbook.meter import limits
from peakbook.meter.options import question
from peakbook.meter.table.grid import Grid, grid_of_cells
from peakbook.text.cells import column_number

_BYTES_AT_ONCE = 1 << 22
_FAR_CELL = re.compile(rb'c r="([A-Z]{2,3})\d+"[^>/]*>')
_FILLED_CELL = re.compile(rb'(?s).*c r="[A-Z]+(\d+)"[^>/]*>')
_ERROR_CELL = re.compile(rb'c( [^<>]*\bt="e"[^<>]*)>(?:<[^v][^<]*){0,2}<v>(#[^<]*)')
# What each error cell shows, by its row and column.
_Errors = dict[int, dict[int, str]]
_OFFICE = "{urn:schemas-microsoft-com:office:spreadsheet}"


def workbook_grids(data: bytes, source: str, wanted: str) -> Iterator[Grid]:
    """The visible sheets of an xlsx, xlsb, xls or ods file, or the one that is wanted."""
    from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [
            each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible
        ]
        if wanted:
            names = [name for name in book.sheet_names if name.casefold() == wanted.casefold()]
        if not names:
            raise question(source, f'There is no sheet "{wanted}".', "sheet", book.sheet_names)
        errors = _error_cells(data)
        for name in names:
            sheet = book.get_sheet_by_name(name)
            if sheet.start is not None:
                # These rows begin at the sheet's first row, but at its first filled column.
                first_column = sheet.start[1] + 1
                rows = _with_errors(sheet.iter_rows(), errors.get(name, {}), first_column)
                yield grid_of_cells(rows, source, name, 1, first_column)
    except PasswordError:
        message, remedy = "The workbook has a password.", "Save a copy without it."
        raise InputError(Problem(source, message, remedy)) from None
    except (CalamineError, ParseError, zipfile.BadZipFile) as error:
        message = f"The file cannot be read as a workbook ({error})."
        raise InputError(Problem(source, message, "Save it again as xlsx or CSV.")) from None


def _error_cells(data: bytes) -> dict[str, _Errors]:
    """An xlsx file's cells such as #REF!, by sheet. The library reads them as empty."""
    if not data.startswith(b"PK"):
        return {}
    archive = zipfile.ZipFile(io.BytesIO(data))
    found: dict[str, _Errors] = {}
    for name, part in _sheet_parts(archive).items():
        xml = archive.read(part)
        for attributes, shown in _ERROR_CELL.findall(xml) if b' t="e"' in xml else ():
            if place := re.search(rb' r="([A-Z]+)(\d+)"', attributes):
                row = found.setdefault(name, {}).setdefault(int(place[2]), {})
                row[column_number(place[1].decode())] = shown.decode(errors="replace")
    return found


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The file within an xlsx archive that holds each sheet."""
    from defusedxml.ElementTree import fromstring

    parts = {name.rpartition("/")[2]: name for name in archive.namelist()}
    if not {"workbook.xml", "workbook.xml.rels"} <= parts.keys():
        return {}
    targets = {
        link.get("Id"): parts.get(link.get("Target", "").rpartition("/")[2])
        for link in fromstring(archive.read(parts["workbook.xml.rels"]))
    }
    return {
        sheet.get("name"): part
        for sheet in fromstring(archive.read(parts["workbook.xml"])).iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id") and (part := targets.get(value))
    }


def _with_errors(
    rows: Iterable[list[Any]], errors: _Errors, first_column: int
) -> Iterator[list[Any]]:
    for number, cells in enumerate(rows, 1):
        for column, shown in errors.get(number, {}).items():
            if 0 <= column - first_column < len(cells):
                cells[column - first_column] = shown
        yield cells


def check_extents(archive: zipfile.ZipFile, source: str) -> None:
    """Refuse a sheet that spans too many cells, before it is opened.

    python-calamine lays a sheet out in full, so one far cell would exhaust the memory.
    """
    for name in archive.namelist():
        if not name.endswith(".xml"):
            continue
        rows, letters = 0, b"Z"
        with archive.open(name) as part:
            while chunk := part.read(_BYTES_AT_ONCE):
                refuse_entities(chunk[:_BYTES_AT_ONCE].decode("latin-1"), source)
                letters = max(
                    [letters, *set(_FAR_CELL.findall(chunk))], key=lambda each: (len(each), each)
                )
                rows = int(last[1]) if (last := _FILLED_CELL.match(chunk)) else rows
        limits.check_cells(rows, column_number(letters.decode()), source)


def refuse_entities(text: str, source: str) -> None:
    if "<!ENTITY" in text:
        message = "The XML defines entities, which meter files do not need and which are unsafe."
        raise InputError(Problem(source, message, "Export the file again, or as CSV."))


def web_page_grid(text: str, source: str) -> Grid:
    from lxml import html

    page = html.fromstring(text.encode(), parser=html.HTMLParser(encoding="utf-8"))
    rows = (
        [
            each
            for cell in row.iterchildren("td", "th")
            for each in (cell.text_content(), *[""] * _extra(cell.get("colspan"), 1))
        ]
        for row in page.iter("tr")
    )
    return grid_of_cells(rows, source, "table")


def xml_workbook_grids(root: Element, source: str) -> Iterator[Grid]:
    """The sheets of Excel 2003's XML format."""
    for sheet in root.iter(f"{_OFFICE}Worksheet"):
        rows = map(_xml_row, sheet.iter(f"{_OFFICE}Row"))
        yield grid_of_cells(rows, source, sheet.get(f"{_OFFICE}Name", ""))


def is_xml_workbook(root: Element) -> bool:
    return root.tag == f"{_OFFICE}Workbook"


def _xml_row(row: Element) -> list[Any]:
    cells: list[Any] = []
    for cell in row.iter(f"{_OFFICE}Cell"):
        cells += [None] * _extra(cell.get(f"{_OFFICE}Index"), len(cells) + 1)
        data = cell.find(f"{_OFFICE}Data")
        text = "" if data is None else "".join(data.itertext())
        is_number = data is not None and data.get(f"{_OFFICE}Type") == "Number"
        time_alone = text.removeprefix("1899-12-31T")
        cells.append(
            float(text) if is_number and re.fullmatch(r"-?\d+\.?\d*", text) else time_alone
        )
        cells += [None] * _extra(cell.get(f"{_OFFICE}MergeAcross"), 0)
    return cells


def _extra(attribute: str | None, beyond: int) -> int:
    return min(int(attribute) - beyond, 2000) if attribute and attribute.isdecimal() else 0
