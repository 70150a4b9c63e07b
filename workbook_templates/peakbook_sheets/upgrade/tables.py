"""Pairing each of Peakbook's old tables with today's, column by column, and making it fit."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from lxml import etree

from peakbook.errors import Problem
from peakbook_sheets.book.watch_list import WHOLE_TABLE, watch_list
from peakbook_sheets.book.wording import wording_of
from peakbook_sheets.book.xlsx.book import ClosedBook, used_onwards
from peakbook_sheets.book.xlsx.document import Document, StoredTable
from peakbook_sheets.book.xlsx.package import MAIN
from peakbook_sheets.book.xlsx.references import LAST_COLUMN, Area
from peakbook_sheets.book.xlsx.reshaping import insert_rows, resize_table, set_headers
from peakbook_sheets.book.xlsx.worksheet import Stored, Worksheet, escape_text, unescape_text
from peakbook_sheets.kit.style import INPUT_FILL
from peakbook_sheets.upgrade.ownership import Ownership, first_free
from peakbook_sheets.upgrade.report import address


@dataclass
class TablePair:
    """An old table and today's of the same name. Columns are counted from 0 within a table."""

    name: str
    old: StoredTable
    # The old cells from the header on. Those of a series reach beyond its table.
    old_area: Area
    is_input: bool
    # A series, such as the load, is pasted with headings of its own, and is carried as it lies.
    is_series: bool
    # Where each old column now stands. One that has no place is absent.
    columns: dict[int, int] = field(default_factory=dict)
    # The old columns that the user added.
    own_columns: set[int] = field(default_factory=set)
    # The old columns of results that Peakbook no longer gives.
    retired_columns: set[int] = field(default_factory=set)
    # Today's heading for each old one, which is in lower case.
    headings: dict[str, str] = field(default_factory=dict)
    # Whether a column was added or dropped, or stands at another place in the table.
    has_moved_columns: bool = False
    # The old columns whose heading has changed.
    reworded_columns: set[int] = field(default_factory=set)


def is_shaded_as_input(document: Document, cell: Stored | None) -> bool:
    return cell is not None and document.fills.get(cell.style or "") == INPUT_FILL


def column_elements(table: StoredTable) -> list[Any]:
    return table.element.findall(f"{MAIN}tableColumns/{MAIN}tableColumn")


class TableFitter:
    """Gives today's tables the old ones' lengths and the user's columns, but no contents yet."""

    def __init__(
        self, old: ClosedBook, today: ClosedBook, ownership: Ownership, notes: list[Problem]
    ) -> None:
        self._old, self._today, self._ownership, self._notes = old, today, ownership, notes
        self._series = {each.name for each in watch_list(today) if each.column == WHOLE_TABLE}
        self.pairs: dict[str, TablePair] = {}
        # The keys of the input columns that the old tables lack, by table.
        self.missing_columns: dict[str, list[str]] = {}
        self._remarks: list[tuple[str, str, str]] = []

    def fit_all(self) -> None:
        for name in self._today.document.tables:
            self._fit(name)

    def note_changes(self) -> None:
        """Call it once the tables stand where they will stay, since each note names a cell."""
        for name, message, remedy in self._remarks:
            table = self._today.document.tables[name]
            self._notes.append(Problem(address(table.sheet, *table.area[:2]), message, remedy))

    def _fit(self, name: str) -> None:
        table = self._today.document.tables[name]
        sheet = self._today.document.sheet(table.sheet)
        is_input = is_shaded_as_input(self._today.document, sheet.cell(*table.body[:2]))
        old = self._old_table(name, is_input)
        if old is None:
            return
        pair = self.pairs[name] = TablePair(name, old, old.area, is_input, name in self._series)
        if pair.is_series:
            self._fit_series(pair, table)
            return
        self._pair_columns(pair, table)
        self._lengthen(pair, sheet, table)
        self._add_own_columns(pair, sheet, table)
        pair.reworded_columns = {
            across
            for across, heading in enumerate(map(str.casefold, _headings(old)))
            if pair.headings.get(heading, heading).casefold() != heading
        }
        in_place = {across: across for across in range(len(table.area.columns))}
        pair.has_moved_columns = pair.columns != in_place or old.area.shape != table.area.shape

    def _old_table(self, name: str, is_input: bool) -> StoredTable | None:
        ownership, tables = self._ownership, self._old.document.tables
        was_moved = name in tables and name in ownership.listed_inputs
        if was_moved and name not in ownership.tables:
            message = f"You had moved the table {name} to a sheet of your own. This is a copy."
            self._remarks.append((name, message, "Peakbook reads this one: make changes here."))
        if name in ownership.tables or was_moved:
            old = tables[name]
            if is_input:
                # A run would take in the rows that were typed directly beneath.
                bottom = self._old.last_row_of(old) + old.has_totals
                old.element.set("ref", str(old.area._replace(bottom=bottom)))
            return old if old.has_header else None
        found = next(self._remains_of(name), None)
        if found and is_input:
            message = f"The original had lost the table {name}, but not its cells."
            remedy = "They were carried into the table. Check that it has all your rows."
            self._remarks.append((name, message, remedy))
        return found

    def _remains_of(self, name: str) -> Iterator[StoredTable]:
        """The cells of a table that was converted to a range, found by its headings."""
        old, table = self._old.document, self._today.document.tables[name]
        titles = [t for t in self._ownership.anchors if self._ownership.successor(t) == table.sheet]
        wording = self._ownership.wording
        if name not in self._series and wording and name not in wording:
            return
        wanted = {text.casefold() for text in wording.get(name, {}).values() or _headings(table)}
        others = (*old.tables.values(), *(pair.old for pair in self.pairs.values()))
        taken = [each.area for each in others if each.sheet in titles]
        for sheet in map(old.sheet, titles):
            for header in _runs_of_text(old, sheet):
                texts = {_text(old, sheet.cell(*each)).casefold() for each in header.cells()}
                is_header = 3 * len(texts & wanted) > 2 * len(wanted)
                if name in self._series:
                    # A pasted series may have headings of its own, so its place counts too.
                    is_header |= header[:2] == table.area[:2] and len(texts) > 1
                if is_header and not any(area.overlap(header) for area in taken):
                    yield self._as_table(sheet, header)

    def _as_table(self, sheet: Worksheet, header: Area) -> StoredTable:
        """It reaches down as far as rows are filled, or are styled like its first."""
        old, area = self._old.document, header._replace(bottom=header.top + 1)
        style = (sheet.cell(area.bottom, area.left) or Stored()).style
        while sheet.is_filled(area.bottom + 1, area.columns) or (
            style and style == (sheet.cell(area.bottom + 1, area.left) or Stored()).style
        ):
            area = area._replace(bottom=area.bottom + 1)
        table = StoredTable(sheet.title, etree.Element(f"{MAIN}table", ref=str(area)))
        etree.SubElement(table.element, f"{MAIN}tableColumns")
        headings: list[str] = []
        for column in area.columns:
            text = _text(old, sheet.cell(area.top, column)) or "Column"
            headings.append(first_free(text, " ", headings))
        set_headers(table, headings)
        return table

    def _fit_series(self, pair: TablePair, table: StoredTable) -> None:
        old = pair.old
        pair.old_area = used_onwards(self._old.document.sheet(old.sheet), old.area)
        pair.columns = {across: across for across in range(len(pair.old_area.columns))}
        pair.headings = {heading.casefold(): heading for heading in _headings(old)}
        resize_table(self._today.document, table, table.body, table.area.top + len(old.body.rows))
        set_headers(table, _headings(old))
        _give_totals_row(old, table)

    def _pair_columns(self, pair: TablePair, table: StoredTable) -> None:
        today: Mapping[str, str] = wording_of(self._today)[pair.name]
        positions = {key: _headings(table).index(heading) for key, heading in today.items()}
        built_with = self._ownership.wording.get(pair.name)
        sheet = self._old.document.sheet(pair.old.sheet)
        for across, column in enumerate(pair.old_area.columns):
            # A run reads the header's cell, which some programs leave unlike the column's name.
            text = _text(self._old.document, sheet.cell(pair.old_area.top, column)).casefold()
            if built_with is not None:
                keys = [key for key, heading in built_with.items() if heading.casefold() == text]
            else:
                knows = self._ownership.fingerprints.knows
                keys = [key for key in today if knows("column", pair.name, key, text)]
            if keys and keys[0] in positions:
                pair.columns[across] = positions.pop(keys[0])
                pair.headings[_headings(pair.old)[across].casefold()] = today[keys[0]]
            elif keys and keys[0] not in today and not pair.is_input:
                pair.retired_columns.add(across)
            else:
                pair.own_columns.add(across)
                if keys and keys[0] not in today:
                    message = (
                        f'Peakbook no longer reads the column "{_headings(pair.old)[across]}".'
                    )
                    remedy = "It is kept as a column of your own. Check the table's other inputs."
                    self._remarks.append((pair.name, message, remedy))
        if pair.is_input:
            self.missing_columns[pair.name] = list(positions)

    def _lengthen(self, pair: TablePair, sheet: Worksheet, table: StoredTable) -> None:
        length, body = len(pair.old.body.rows), table.body
        if length != len(body.rows):
            cells = zip(_headings(table), body.columns, strict=True)
            plain = next(h for h, c in cells if not (sheet.cell(body.top, c) or Stored()).formula)
            self._today.write_table(pair.name, {plain: [None] * length})
        if pair.old.has_totals:
            insert_rows(self._today.document, sheet, table.area.bottom + 1, 1)
            _give_totals_row(pair.old, table)

    def _add_own_columns(self, pair: TablePair, sheet: Worksheet, table: StoredTable) -> None:
        """They go to the right of Peakbook's, unless something else stands there."""
        old_headings = _headings(pair.old)
        for across in sorted(pair.own_columns):
            area = table.area
            beside = area._replace(left=area.right + 1, right=min(area.right + 1, LAST_COLUMN))
            if any(sheet.is_filled(row, beside.columns) for row in beside.rows):
                return
            heading = old_headings[across]
            if heading.casefold() in map(str.casefold, _headings(table)):
                heading = first_free(f"{heading} (own)", " ", _headings(table) + old_headings)
                message = f'Peakbook now has a column "{old_headings[across]}" too.'
                remedy = f'Yours is renamed "{heading}", and Peakbook does not read it.'
                self._remarks.append((pair.name, message, remedy))
            left, old_sheet = pair.old_area.left + across, self._old.document.sheet(pair.old.sheet)
            is_filled = any(
                old_sheet.is_filled(n, range(left, left + 1)) for n in pair.old.body.rows
            )
            if is_filled and any(each > across for each in pair.columns.keys() - pair.own_columns):
                message = f'Your column "{heading}" stood among Peakbook\'s, and now follows them.'
                self._remarks.append((pair.name, message, "Nothing: your formulas follow it."))
            pair.columns[across] = len(area.columns)
            pair.headings[old_headings[across].casefold()] = heading
            listing = table.element.find(f"{MAIN}tableColumns")
            number = str(len(listing) + 1)
            etree.SubElement(listing, f"{MAIN}tableColumn", id=number, name=escape_text(heading))
            listing.set("count", number)
            table.element.set("ref", str(area._replace(right=beside.right)))
            # The heading is styled like the first one.
            model = sheet.cell(area.top, area.left) or Stored()
            header = Stored(model.style, *self._today.document.encode(heading))
            sheet.row(area.top).cells[beside.left] = header


def copy_column_settings(pair: TablePair, table: StoredTable) -> list[Any]:
    """Carry each column's total, and any formula of the user's that fills it. Returns formulas."""
    new, formulas = column_elements(table), []
    for across, old in enumerate(column_elements(pair.old)):
        if across not in pair.columns:
            continue
        column = new[pair.columns[across]]
        for key in ("totalsRowFunction", "totalsRowLabel"):
            if key in old.attrib:
                column.set(key, old.get(key))
        is_typed = pair.is_input or across in pair.own_columns
        tags = ["calculatedColumnFormula"] * is_typed + ["totalsRowFormula"]
        copies = [deepcopy(each) for each in old.iterchildren(*(MAIN + tag for tag in tags))]
        column.extend(copies)
        formulas += copies
    return formulas


def _give_totals_row(old: StoredTable, table: StoredTable) -> None:
    if old.has_totals:
        table.element.set("ref", str(table.area._replace(bottom=table.area.bottom + 1)))
        table.element.set("totalsRowCount", "1")
        table.element.attrib.pop("totalsRowShown", None)


def _runs_of_text(document: Document, sheet: Worksheet) -> Iterator[Area]:
    """Each unbroken stretch of texts in a row, from the top of the sheet down."""
    for number in sorted(sheet.rows):
        cells = sheet.rows[number].cells
        columns = sorted(c for c, cell in cells.items() if isinstance(document.decode(cell), str))
        for _, run in groupby(enumerate(columns), lambda each: each[1] - each[0]):
            stretch = [column for _, column in run]
            yield Area(number, stretch[0], number, stretch[-1])


def _headings(table: StoredTable) -> list[str]:
    return [unescape_text(column.get("name", "")) for column in column_elements(table)]


def _text(document: Document, cell: Stored | None) -> str:
    value = document.decode(cell)
    return "" if value is None else str(value).strip()
