"""The port, for a workbook that is open in Excel."""

import re
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import groupby
from typing import Any

from peakbook.errors import InputError, Problem
from peakbook_addin.live.area import LiveArea
from peakbook_addin.live.table import LiveTable
from peakbook_sheets.book.port import Block, Columns, Rows, leading_address, missing

# On a Mac, the user may insert rows while a study is being solved.
_PAUSE_SECONDS = 1.0
# #REF!, in any of Excel's languages.
_DELETED = re.compile(r"(?:^=|!)#")


class LiveBook:
    """Wraps an xlwings Book. `port.Book` describes the methods."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._is_calculated = False
        self._areas: dict[str, LiveArea | None] = {}
        self._looked_up_at = 0.0

    def read(self, name: str) -> Block | None:
        self.calculate()
        area = self._area(name)
        return area.block(area.read()) if area else None

    def read_table(self, name: str, *, onwards: bool = False) -> Block | None:
        self.calculate()
        table = self._tables.get(name.casefold())
        return None if table is None else LiveTable(table).read(onwards)

    def write(self, name: str, rows: Rows) -> None:
        area = self._existing(name)
        if len(rows) > area.height or any(len(row) > area.width for row in rows):
            message = f"The range {name} is too small for the result."
            remedy = "Ask for less, or undo the deletion of its rows or columns."
            raise InputError(Problem(area.block([]).address(), message, remedy))
        self._is_calculated = False
        area.write(rows)

    def write_table(self, name: str, columns: Columns, *, onwards: bool = False) -> None:
        if name.casefold() not in self._tables:
            raise missing(name)
        self._is_calculated = False
        self._areas.clear()
        LiveTable(self._tables[name.casefold()]).write(columns, onwards)

    def cache(self, name: str, rows: Rows) -> None:
        """Excel works its formulas out itself."""

    def cache_table(self, name: str, columns: Columns) -> None:
        """Excel works its formulas out itself."""

    def fit_rows(self, name: str, heights: Sequence[float]) -> None:
        area = self._existing(name)
        top = area.top
        with area.editing():
            for height, run in groupby(heights[: area.height]):
                count = len(list(run))
                area.rows(top, top + count - 1).cells.row_height = height
                top += count

    def show(self, name: str, *, activate: bool = False) -> None:
        area = self._existing(name)
        # Windows says -1 of a visible sheet, and 2 of one that is "very hidden".
        if area.sheet.visible not in (True, -1):
            with area.editing():
                area.sheet.visible = True
        if activate:
            _bring_to_the_front(area.sheet)

    def calculate(self) -> None:
        """Bring formulas up to date, since calculation is manual while a button runs."""
        if not self._is_calculated:
            self._book.app.calculate()
            self._is_calculated = True

    def go_to(self, where: str) -> None:
        """Select the cell whose address a problem begins with, if it does."""
        if found := leading_address(where):
            with suppress(Exception):
                sheet = self._book.sheets[found["sheet"].strip("'").replace("''", "'")]
                sheet.visible = True
                _bring_to_the_front(sheet)
                cell = sheet.range(found["cell"])
                if not cell.row_height:
                    cell.rows.autofit()
                cell.select()

    @cached_property
    def _tables(self) -> dict[str, Any]:
        sheets = self._book.sheets
        return {table.name.casefold(): table for sheet in sheets for table in sheet.tables}

    def _area(self, name: str) -> LiveArea | None:
        """A named range's cells; None if there is no such range.

        A look-up costs a dozen calls to Excel, so its answer is kept until rows may have moved:
        after a table is written, or after a pause in which the user could have inserted some.
        """
        if time.monotonic() - self._looked_up_at > _PAUSE_SECONDS:
            self._areas.clear()
        if name not in self._areas:
            self._areas[name] = self._look_up(name)
        self._looked_up_at = time.monotonic()
        return self._areas[name]

    def _look_up(self, name: str) -> LiveArea | None:
        names = self._book.names
        if not names.contains(name):
            return None
        found = names[name]
        reference = found.refers_to
        if "!" not in reference or _DELETED.search(reference):
            return None
        return LiveArea.of(found.refers_to_range)

    def _existing(self, name: str) -> LiveArea:
        area = self._area(name)
        if area is None:
            raise missing(name)
        return area


def _bring_to_the_front(sheet: Any) -> None:
    # xlwings' public call also raises Excel's window, for which a Mac asks its user's permission.
    # Nothing is lost if this fails, as it may once the user has turned to another workbook.
    with suppress(Exception):
        sheet.impl.activate()
