"""An Excel table of a live workbook."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import Any

from peakbook.errors import InputError, Problem
from peakbook_addin.live.area import ROWS_AT_A_TIME, LiveArea
from peakbook_sheets.book.port import LAST_ROW, TABLE_GAP, Block, Cell, Columns


class LiveTable:
    """Wraps an xlwings table. `port.Book` describes reading and writing.

    `area` is the header and the rows, without any totals row.
    """

    def __init__(self, table: Any) -> None:
        self._table = table
        self.area = LiveArea.of(table.range)
        self._has_totals = bool(table.show_totals)
        if not table.show_headers:
            raise self._refusal("has no header row.", "Tick Header Row under Table Design.")
        if self._has_totals:
            self.area = self.area.rows(self.area.top, self.area.bottom - 1)
        else:
            self._take_in_rows_typed_beneath()

    def read(self, onwards: bool) -> Block:
        if not onwards:
            return self.area.block(self.area.read())
        rows = self._onwards().read()
        while len(rows) > self.area.height and _is_blank(rows[-1]):
            rows.pop()
        width = len(rows[0])
        while width > self.area.width and all(row[width - 1] is None for row in rows):
            width -= 1
        return self.area.block([row[:width] for row in rows])

    def write(self, columns: Columns, onwards: bool) -> None:
        with self.area.editing(), self._plain():
            if onwards:
                self._start_afresh(list(columns))
            given = self._by_column(columns)
            self._resize(max([1, *map(len, given.values())]), given)
            body = self.area.rows(self.area.top + 1, self.area.bottom)
            # Neighbouring columns go in one call. Those that are not given hold formulas.
            for _, run in groupby(enumerate(sorted(given)), lambda each: each[1] - each[0]):
                numbers = [number for _, number in run]
                rows = list(zip(*(given[number] for number in numbers), strict=True))
                body.columns(numbers[0], numbers[-1]).write(rows)

    @contextmanager
    def _plain(self) -> Iterator[None]:
        """Switch off the filter and the totals row meanwhile, as Excel skips filtered rows."""
        table, has_filter = self._table, self._table.show_autofilter
        if has_filter:
            table.show_autofilter = False
        if self._has_totals:
            table.show_totals = False
        try:
            yield
        finally:
            if self._has_totals:
                table.show_totals = True
            if has_filter:
                table.show_autofilter = True

    def _by_column(self, columns: Columns) -> dict[int, Any]:
        (headers,) = self.area.rows(self.area.top, self.area.top).read()
        found = [str(header).strip().casefold() for header in headers]
        for header in columns:
            if header.casefold() not in found:
                raise self._refusal(f'has lost its column "{header}".', "Restore that heading.")
        return {self.area.left + found.index(h.casefold()): cells for h, cells in columns.items()}

    def _resize(self, length: int, given: Collection[int]) -> None:
        old = self.area
        new = old.rows(old.top, old.top + length)
        if new.bottom > LAST_ROW:
            remedy = "Use data with a longer interval, or a shorter span of it."
            raise self._refusal(f"cannot hold {length:,} rows: the sheet is too short.", remedy)
        if new.bottom > old.bottom:
            self._make_room(new.bottom - old.bottom)
        self._cover(new)
        old.rows(new.bottom + 1, old.bottom).clear()
        if new.bottom > old.bottom:
            _fill_down(new.rows(old.bottom, new.bottom), given)

    def _make_room(self, more: int) -> None:
        """Insert sheet rows, if `more` rows would bring the table too near what is beneath."""
        below = self.area.bottom + 1
        wanted = self.area.rows(below, min(below + more + TABLE_GAP - 1, self._used().bottom))
        if not wanted.height:
            return
        free = next((n for n, row in enumerate(wanted.read()) if not _is_blank(row)), None)
        unfilled = wanted if free is None else wanted.rows(below, below + free - 1)
        # Excel says neither True nor False of cells of which some are merged.
        if unfilled.height and unfilled.cells.merge_cells is not False:
            free = min(free or TABLE_GAP, TABLE_GAP)
        if free is not None:
            self.area.sheet.range(f"{below}:{below + more + TABLE_GAP - free - 1}").insert("down")

    def _take_in_rows_typed_beneath(self) -> None:
        last = self.area.bottom
        # Read one row first, which is nearly always blank. Only a long paste needs more calls.
        for step in (1, *[ROWS_AT_A_TIME] * (LAST_ROW // ROWS_AT_A_TIME + 1)):
            rows = self.area.rows(last + 1, min(last + step, LAST_ROW)).read()
            filled = next((n for n, row in enumerate(rows) if _is_blank(row)), len(rows))
            last += filled
            if filled < step:
                break
        last = self._above_any_merge(last)
        if last > self.area.bottom:
            with self.area.editing():
                self._cover(self.area.rows(self.area.top, last))

    def _above_any_merge(self, last: int) -> int:
        """The last typed row above any merged cells, which are the next heading and no data."""
        typed = self.area.rows(self.area.bottom + 1, last)
        if not typed.height or typed.cells.merge_cells is False:
            return last
        rows = range(typed.top, last + 1)
        merged = (n for n in rows if typed.rows(n, n).cells.merge_cells is not False)
        return next(merged, last + 1) - 1

    def _start_afresh(self, headers: list[str]) -> None:
        used = self._onwards()
        top, right = used.top, used.left + len(headers) - 1
        self._cover(used.rows(top, top + 1).columns(used.left, right))
        used.columns(right + 1, used.right).clear()
        used.rows(top + 2, used.bottom).clear()
        first = self.area.rows(top + 1, top + 1)
        for column in range(first.left, first.right + 1):
            # A paste may have brought the text format, in which Excel would spell out each date.
            if first.columns(column, column).cells.number_format == "@":
                first.columns(column, column).clear()
        # Excel adds a number to a heading that occurs twice, even briefly, so write unique ones
        # before the real ones.
        heading = self.area.rows(top, top)
        heading.write([[f"column {number}" for number in range(len(headers))]])
        heading.write([headers])

    def _cover(self, area: LiveArea) -> None:
        if area != self.area:
            self._table.resize(area.cells)
            self.area = area

    def _used(self) -> LiveArea:
        return LiveArea.of(self.area.sheet.used_range)

    def _onwards(self) -> LiveArea:
        area, used = self.area, self._used()
        area = area.rows(area.top, max(area.bottom, used.bottom))
        return area.columns(area.left, max(area.right, used.right))

    def _refusal(self, fault: str, remedy: str) -> InputError:
        message = f"The table {self._table.name} {fault}"
        return InputError(Problem(self.area.block([]).address(), message, remedy))


def _fill_down(area: LiveArea, given: Collection[int]) -> None:
    """Give the rows beneath the first its formats and formulas, but not a user's own values."""
    first = area.rows(area.top, area.top)
    first.cells.autofill(area.cells, "fill_copy")
    for column in range(area.left, area.right + 1):
        if column not in given and not first.columns(column, column).cells.formula.startswith("="):
            area.rows(area.top + 1, area.bottom).columns(column, column).write([])


def _is_blank(row: list[Cell]) -> bool:
    return all(cell is None for cell in row)
