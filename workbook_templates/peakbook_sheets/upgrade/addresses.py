"""Where each cell and range of the old workbook is in the upgraded one."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from peakbook_sheets.book.port import LAST_ROW
from peakbook_sheets.book.xlsx.document import Document
from peakbook_sheets.book.xlsx.references import LAST_COLUMN, Area
from peakbook_sheets.book.xlsx.reshaping import insert_rows
from peakbook_sheets.sheets.status import run_record
from peakbook_sheets.upgrade.alignment import Position
from peakbook_sheets.upgrade.ownership import Ownership
from peakbook_sheets.upgrade.sheet_map import SheetMap, Target
from peakbook_sheets.upgrade.tables import TablePair


class NewRange(NamedTuple):
    sheet: str
    area: Area
    # It spans the same cells as before, but some have moved within it, others have joined them, or
    # a label among them reads differently.
    is_reshaped: bool = False


class AddressMap:
    """Gives the new place of any cell or range of the old workbook.

    Making one also inserts, into today's sheets, the rows that the user had inserted and filled.
    """

    def __init__(
        self, old: Document, today: Document, ownership: Ownership, pairs: Mapping[str, TablePair]
    ) -> None:
        self._ownership = ownership

        def survey() -> dict[str, SheetMap]:
            sheets = map(old.sheet, (title for title in old.parts if title in ownership.anchors))
            return {each.title: SheetMap(each, old, today, ownership, pairs) for each in sheets}

        # By old title.
        self.sheets = survey()
        wanted = [(m.title, *rows) for m in self.sheets.values() for rows in m.rows_to_insert()]
        for title, before, count in wanted:
            insert_rows(today, today.sheet(title or ""), before, count)
        if wanted:
            self.sheets = survey()
        taken = {t for m in self.sheets.values() for t in (*m.named.values(), *m.matched.values())}
        self._cells: dict[str, dict[Position, Target | None]] = {}
        for title, each in self.sheets.items():
            each.place_own_cells(taken)
            self._cells[title] = dict.fromkeys(each.retired) | each.own | each.matched | each.named
        self.filled = {t for cells in self._cells.values() for t in cells.values() if t}
        # By new title: what Peakbook's sheets hold, with the old sheet and area that it came from.
        self._occupants: dict[str, list[tuple[Area, tuple[str, Area] | None]]] = {}
        self._note_occupants(today)
        self._known: dict[tuple[str, Area], NewRange | None] = {}
        self._vacant: dict[tuple[str, int, int], Target | None] = {}
        # The user's tables on Peakbook's sheets whose cells could not be kept together.
        self.lost_tables = {
            name
            for name, table in old.tables.items()
            if name not in ownership.tables and self.whole(table.sheet, table.area) is None
        }

    def cell(self, title: str, row: int, column: int) -> Target | None:
        """The new place of an old cell; None if no cell is the same thing."""
        if title not in self.sheets:
            return Target(self._ownership.successor(title) or title, row, column)
        each = self.sheets[title]
        if (row, column) in self._cells[title]:
            return self._cells[title][row, column]
        for strip in each.strips:
            if strip.area.holds(row, column):
                return strip.target(row)
        if (title, row, column) not in self._vacant:
            self._vacant[title, row, column] = self._empty_cell(title, row, column)
        return self._vacant[title, row, column]

    def range(self, title: str, area: Area) -> NewRange | None:
        """The new place of an old range; None if no range is the same thing."""
        if title not in self.sheets:
            return NewRange(self._ownership.successor(title) or title, area)
        if (title, area) not in self._known:
            self._known[title, area] = self._find_range(title, area)
        return self._known[title, area]

    def whole(self, title: str, area: Area) -> Area | None:
        """The new place of a range that is unchanged within, and still on the same sheet."""
        new = self.range(title, area)
        is_whole = new and not new.is_reshaped and new.sheet == self._ownership.successor(title)
        return new.area if new and is_whole else None

    def newcomers(self) -> Iterator[tuple[str, Area]]:
        """The cells and table columns of today's sheets that the old workbook did not have."""
        for title, occupants in self._occupants.items():
            yield from ((title, area) for area, origin in occupants if origin is None)

    @cached_property
    def has_moved_anything(self) -> bool:
        """Whether an address that is written as text could now mean another cell."""
        if self._ownership.renamed_sheets or self._ownership.renamed_names:
            return True
        return any(
            target != (title, *position)
            for title, each in self.sheets.items()
            if each.anchor != run_record.SHEET.anchor
            for position, target in self._probes(title, Area(1, 1, LAST_ROW, LAST_COLUMN))
        )

    def _empty_cell(self, title: str, row: int, column: int) -> Target | None:
        """An empty cell keeps its place among its neighbours, if that is still empty."""
        each = self.sheets[title]
        now = each.alignment.at_same_place((row, column))
        if not (now and each.title) or Target(each.title, *now) in self.filled:
            return None
        spot = Area(*now, *now)
        is_vacant = not self._has_newcomers(title, Area(row, column, row, column), each.title, spot)
        return Target(each.title, *now) if is_vacant else None

    def _find_range(self, title: str, area: Area) -> NewRange | None:
        if area.shape == (1, 1):
            target = self.cell(title, area.top, area.left)
            return target and NewRange(target.sheet, Area(*target[1:], *target[1:]))
        if whole := self.sheets[title].ranges.get(area):
            return NewRange(*whole, whole[1].shape != area.shape)
        probes = dict(self._probes(title, area)) or {area[:2]: self.cell(title, *area[:2])}
        found = {was: now for was, now in probes.items() if now}
        is_whole_lines = len(area.rows) == LAST_ROW or len(area.columns) == LAST_COLUMN
        sheets = {now.sheet for now in found.values()}
        if len(sheets) != 1 or (len(found) < len(probes) and not is_whole_lines):
            return None
        rows = _span(area.rows, {(was[0], now.row) for was, now in found.items()}, LAST_ROW)
        across = {(was[1], now.column) for was, now in found.items()}
        columns = _span(area.columns, across, LAST_COLUMN)
        if rows is None or columns is None:
            return None
        sheet, new = sheets.pop(), Area(rows[0], columns[0], rows[1], columns[1])
        is_rigid = len(found) == len(probes) and all(
            (now.row - new.top, now.column - new.left) == (was[0] - area.top, was[1] - area.left)
            for was, now in found.items()
        )
        is_rigid &= not any(area.holds(*each) for each in self.sheets[title].reworded)
        return NewRange(sheet, new, not is_rigid or self._has_newcomers(title, area, sheet, new))

    def _probes(self, title: str, area: Area) -> Iterator[tuple[Position, Target | None]]:
        """The cells that matter in a range. A table's column is represented by its two ends."""
        cells = self._cells[title]
        if len(area.rows) * len(area.columns) < len(cells):
            yield from ((each, cells[each]) for each in area.cells() if each in cells)
        else:
            yield from ((each, now) for each, now in cells.items() if area.holds(*each))
        for strip in self.sheets[title].strips:
            if part := strip.area.overlap(area):
                yield from (
                    ((row, part.left), strip.target(row)) for row in (part.top, part.bottom)
                )

    def _has_newcomers(self, title: str, old: Area, sheet: str, new: Area) -> bool:
        return any(
            area.overlap(new) and not (origin and origin[0] == title and origin[1].overlap(old))
            for area, origin in self._occupants.get(sheet, ())
        )

    def _note_occupants(self, today: Document) -> None:
        origins: dict[Target, tuple[str, Area]] = {}
        for title, each in self.sheets.items():
            origins |= {t: (title, Area(*p, *p)) for p, t in self._cells[title].items() if t}
            origins |= {s.corner: (title, s.area) for s in each.strips if s.corner}
        areas: dict[Target, Area] = {}
        for name in today.names:
            if (place := today.locate(name)) and place[1].shape == (1, 1):
                areas[Target(place[0], *place[1][:2])] = place[1]
        for each in self.sheets.values():
            areas |= {Target(each.title or "", *p): Area(*p, *p) for p in each.new_contents}
        areas |= {target: Area(*target[1:], *target[1:]) for target in self.filled}
        for table in today.tables.values():
            for column in table.area.columns:
                strip = table.area._replace(left=column, right=column)
                areas[Target(table.sheet, strip.top, column)] = strip
        for target, area in areas.items():
            self._occupants.setdefault(target.sheet, []).append((area, origins.get(target)))


def _span(lines: range, moves: set[tuple[int, int]], last: int) -> tuple[int, int] | None:
    """The new first and last of some rows or columns; None if they have changed their order."""
    ordered = sorted(moves)
    if len(lines) == last:
        return 1, last
    if any(a[0] == b[0] or a[1] >= b[1] for a, b in pairwise(ordered)):
        return None
    (first_was, first_now), (last_was, last_now) = ordered[0], ordered[-1]
    start = lines[0] + first_now - first_was
    return (start, min(lines[-1] + last_now - last_was, last)) if start >= 1 else None
