"""Which stored results of formulas can still be trusted after cells have changed.

A file holds each formula's last result, and Excel's Protected View shows it without calculating.
A result that depends on a changed cell is therefore removed, unless the writer supplied a new one.
The copies of data that charts keep are dropped too, and Excel is asked to recalculate on opening.
"""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

from lxml import etree

from peakbook_sheets.book.port import NOT_CALCULATED, Cell
from peakbook_sheets.book.xlsx.document import Document
from peakbook_sheets.book.xlsx.package import MAIN
from peakbook_sheets.book.xlsx.references import Area, mentions, parse_area, sole_area
from peakbook_sheets.book.xlsx.worksheet import Stored, Worksheet, escape_text

# These reach cells that their text does not name.
_FAR_REACHING = {"INDIRECT", "OFFSET"}
_MOST_PASSES = 25
_PIECE = r'"(?:[^"]|"")*"|[A-Za-z_]\w*'
_ECHO = re.compile(rf"(?:{_PIECE})(?:&(?:{_PIECE}))*")

# The areas that a formula reads, each with its sheet; None if they cannot be known.
Sources = list[tuple[str, Area]] | None
_CHART = "{http://schemas.openxmlformats.org/drawingml/2006/chart}"
_BEFORE_CALCULATION = ("sheets", "functionGroups", "externalReferences", "definedNames")


class Staleness:
    """Is told of each changed cell, and removes the stored results that depend on it."""

    def __init__(self, document: Document) -> None:
        self._document = document
        # The changed rows of each column of each sheet, in order.
        self._changed: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        self._vouched: dict[int, Stored] = {}
        self._is_settled = True
        # By formula and sheet, for as long as the names and tables stand as in `_layout`.
        self._known_sources: dict[tuple[str, str], Sources] = {}
        self._layout: list[str] = []

    def note_change(self, sheet: Worksheet, column: int, rows: Iterable[int]) -> None:
        if added := set(rows):
            known = self._changed[sheet.title][column]
            among = slice(bisect_left(known, min(added)), bisect_right(known, max(added)))
            known[among] = sorted(added.union(known[among]))
        self._is_settled = False
        sheet.is_edited = True

    def note_insertion(self, sheet: Worksheet, before: int, count: int) -> None:
        columns = self._changed[sheet.title]
        for column, rows in columns.items():
            columns[column] = [row + count if row >= before else row for row in rows]

    def vouch(self, sheet: Worksheet, row: int, column: int, value: Cell) -> None:
        """Store a formula's new result. A cell that the user has typed over is left alone."""
        cell = sheet.cell(row, column)
        if cell is not None and cell.formula is not None:
            self._vouched[id(cell)] = cell
            self._store(sheet, row, column, cell, value)

    def value_of(self, cell: Stored | None, depth: int = 0) -> Cell:
        """A cell's value, which for a formula is never a stale one."""
        if cell is not None and cell.formula is not None and id(cell) not in self._vouched:
            if (echoed := self._echo(cell.formula, depth)) != NOT_CALCULATED:
                return echoed
            self._drop_stale()
        return self._document.decode(cell)

    def settle(self) -> None:
        """Leave every formula with a right result or with none."""
        self._drop_stale()
        for sheet in self._document.sheets_with_formulas():
            for _, _, cell in sheet.formulas():
                if cell.value is None and (value := self.value_of(cell)) != NOT_CALCULATED:
                    cell.kind, cell.value = self._document.encode(value, of_formula=True)
                    sheet.is_edited = True

    def _store(self, sheet: Worksheet, row: int, column: int, cell: Stored, value: Cell) -> None:
        encoded = self._document.encode(value, of_formula=True)
        if encoded != (cell.kind, cell.value):
            cell.kind, cell.value = encoded
            self.note_change(sheet, column, [row])

    def _echo(self, formula: str, depth: int) -> Cell:
        """The result of a formula that only repeats a named cell, or joins such cells' texts."""
        if depth > _MOST_PASSES or not _ECHO.fullmatch(formula):
            return NOT_CALCULATED
        values: list[Cell] = []
        for piece in re.findall(_PIECE, formula):
            if piece.startswith('"'):
                values.append(piece[1:-1].replace('""', '"'))
                continue
            place = self._document.place(piece)
            if place is None or len(place[1].rows) * len(place[1].columns) > 1:
                return NOT_CALCULATED
            cell = place[0].cell(place[1].top, place[1].left)
            if cell is None or cell.is_empty:
                values.append(0.0 if formula == piece else "")
            else:
                value = self.value_of(cell, depth + 1)
                values.append("" if value is None else value)
        if len(values) == 1 or NOT_CALCULATED in values:
            return values[0] if len(values) == 1 else NOT_CALCULATED
        texts = [value for value in values if isinstance(value, str)]
        return "".join(texts) if len(texts) == len(values) else NOT_CALCULATED

    def _drop_stale(self) -> None:
        if self._is_settled:
            return
        self._forget_moved_sources()
        trusted = [
            (sheet, row, column, cell, self._sources(cell.formula or "", sheet.title))
            for sheet in self._document.sheets_with_formulas()
            for row, column, cell in sheet.formulas()
            if cell.value is not None and id(cell) not in self._vouched
        ]
        passes = 0
        while not self._is_settled:
            # A chain that runs against the order of the cells takes a pass for each link. Past
            # a limit it is cheaper, and still safe, to trust nothing.
            self._is_settled, passes = True, passes + 1
            for sheet, row, column, cell, sources in trusted:
                if cell.value is not None and (
                    sources is None
                    or passes > _MOST_PASSES
                    or any(self._has_changed(*source) for source in sources)
                ):
                    self._drop(sheet, row, column, cell)

    def _drop(self, sheet: Worksheet, row: int, column: int, cell: Stored) -> None:
        spill = (cell.formula_options or {}).get("ref")
        area = parse_area(spill) if spill else Area(row, column, row, column)
        for across in area.columns:
            for down in area.rows:
                if each := sheet.cell(down, across):
                    each.kind = each.value = None
                    (each.extras or {}).pop("vm", None)
            self.note_change(sheet, across, area.rows)

    def _has_changed(self, title: str, area: Area) -> bool:
        top, left, bottom, right = area
        changed = self._changed[title]
        for column in (left,) if left == right else changed:
            rows = changed.get(column, ())
            if left <= column <= right and bisect_left(rows, top) < bisect_right(rows, bottom):
                return True
        return False

    def _forget_moved_sources(self) -> None:
        layout = [each.text for same in self._document.names.values() for each in same]
        layout += [table.element.get("ref") for table in self._document.tables.values()]
        if layout != self._layout:
            self._known_sources, self._layout = {}, layout

    def _sources(self, formula: str, title: str, depth: int = 0) -> Sources:
        if (formula, title) not in self._known_sources:
            self._known_sources[formula, title] = self._find_sources(formula, title, depth)
        return self._known_sources[formula, title]

    def _find_sources(self, formula: str, title: str, depth: int) -> Sources:
        # A data table has no text, and "[" opens a column of an unnamed table.
        if not formula or depth > _MOST_PASSES or re.search(r"(?:^|[^\w\[\],:])\[\D", formula):
            return None
        found: list[tuple[str, Area]] = []
        for mention in mentions(formula):
            name = mention.name.casefold()
            if mention.sheet.startswith("["):
                continue
            if mention.is_function and mention.name.upper() in _FAR_REACHING:
                return None
            if mention.area:
                sheet = self._document.titles.get((mention.sheet or title).casefold())
                if sheet is None:
                    return None
                found.append((sheet, mention.area))
            elif table := self._document.tables.get(name):
                found.append((table.sheet, table.area))
            for element in self._document.names.get(name, ()):
                if (within := self._sources(element.text or "", title, depth + 1)) is None:
                    return None
                found += within
        return list(dict.fromkeys(found))


def ask_for_recalculation(document: Document) -> None:
    package = document.package
    settings = document.root.find(f"{MAIN}calcPr")
    if settings is None:
        settings = etree.Element(f"{MAIN}calcPr")
        *_, last = document.root.iterchildren(*(MAIN + tag for tag in _BEFORE_CALCULATION))
        last.addnext(settings)
    settings.set("fullCalcOnLoad", "1")
    package.remove_related(package.workbook_part, "calcChain")
    for part in package.related(package.workbook_part, "pivotCacheDefinition"):
        if b"worksheetSource" in package.parts[part]:
            package.tree(part).set("refreshOnLoad", "1")


def renew_chart_caches(document: Document, value_of: Callable[[Stored | None], Cell]) -> None:
    """Charts keep a copy of their data. Drop it, but renew titles: LibreOffice needs those."""
    kinds = [_CHART + kind for kind in ("numRef", "strRef", "multiLvlStrRef")]
    for chart in document.charts():
        for reference in list(chart.iter(*kinds)):
            formula = reference.find(f"{_CHART}f")
            # What is in another workbook can be drawn from the copy only.
            if formula is None or "[" in (formula.text or "["):
                continue
            reference[:] = [each for each in reference if not each.tag.endswith("Cache")]
            found = sole_area(formula.text)
            title = document.titles.get(found[0].casefold()) if found else None
            if found and title and reference.getparent().tag == f"{_CHART}tx":
                text = value_of(document.sheet(title).cell(found[1].top, found[1].left))
                if isinstance(text, str) and text != NOT_CALCULATED:
                    formula.addnext(_cache_of(text))


def _cache_of(text: str) -> Any:
    cache = etree.Element(f"{_CHART}strCache")
    etree.SubElement(cache, f"{_CHART}ptCount", val="1")
    point = etree.SubElement(cache, f"{_CHART}pt", idx="0")
    etree.SubElement(point, f"{_CHART}v").text = escape_text(text)
    return cache
