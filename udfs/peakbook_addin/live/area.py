"""A rectangle of a live sheet, read and written in bulk."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from peakbook.errors import InputError, PeakbookError, Problem
from peakbook_addin.live.values import plain
from peakbook_sheets.book.port import Block, Cell, Rows

# On a Mac, a call that takes Excel more than a minute fails.
ROWS_AT_A_TIME = 5000


@dataclass(frozen=True)
class LiveArea:
    """`sheet` is xlwings'. Rows and columns count from 1, and both ends are included."""

    sheet: Any = field(compare=False)
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def of(cls, cells: Any) -> "LiveArea":
        top, left, (height, width) = cells.row, cells.column, cells.shape
        return cls(cells.sheet, top, left, top + height - 1, left + width - 1)

    @property
    def height(self) -> int:
        return max(self.bottom - self.top + 1, 0)

    @property
    def width(self) -> int:
        return max(self.right - self.left + 1, 0)

    @cached_property
    def cells(self) -> Any:
        return self.sheet.range((self.top, self.left), (self.bottom, self.right))

    def rows(self, top: int, bottom: int) -> "LiveArea":
        return replace(self, top=top, bottom=bottom)

    def columns(self, left: int, right: int) -> "LiveArea":
        return replace(self, left=left, right=right)

    def read(self) -> list[list[Cell]]:
        return [row for part in self._parts() for row in part._read_at_once()]

    def block(self, rows: list[list[Cell]]) -> Block:
        return Block(self.sheet.name, self.top, self.left, rows)

    def write(self, rows: Rows) -> None:
        """Fill the area from its top left corner, and empty the rest of it."""
        filled = [[*map(_to_write, row), *[None] * (self.width - len(row))] for row in rows]
        filled += [[None] * self.width] * (self.height - len(rows))
        with self.editing():
            for part in self._parts():
                part.cells.value = filled[part.top - self.top : part.bottom - self.top + 1]

    def clear(self) -> None:
        if self.height and self.width:
            with self.editing():
                self.cells.clear()

    @contextmanager
    def editing(self) -> Iterator[None]:
        """Turn any refusal by Excel into an InputError with the cell and a remedy."""
        try:
            yield
        except PeakbookError:
            raise
        except Exception as error:
            message = f"Excel would not change these cells ({error})."
            remedy = "Unprotect the sheet and the workbook, and move anything in the way."
            raise InputError(Problem(self.block([]).address(), message, remedy)) from error

    def _parts(self) -> Iterator["LiveArea"]:
        for top in range(self.top, self.bottom + 1, ROWS_AT_A_TIME):
            part = self.rows(top, min(top + ROWS_AT_A_TIME - 1, self.bottom))
            yield self if part == self else part

    def _read_at_once(self) -> list[list[Cell]]:
        # Raw, since xlwings' converter takes #SPILL! for a number, and on a Mac its
        # err_to_str fails on more than one row.
        cells = self.cells
        sent = _as_rows(cells.raw_value)
        rows = [list(map(plain, row)) for row in sent]
        if any(isinstance(value, Decimal) for row in sent for value in row):
            # On Windows, a cell formatted as currency arrives cut to four decimals.
            for row, sent_row, exact in zip(rows, sent, _as_rows(cells.api.Value2), strict=True):
                for across, value in enumerate(sent_row):
                    if isinstance(value, Decimal):
                        row[across] = exact[across]
        return rows


def _as_rows(sent: Any) -> Any:
    if not isinstance(sent, list | tuple):
        return [[sent]]
    return sent if isinstance(sent[0], list | tuple) else [sent]


def _to_write(value: Cell) -> Cell:
    """Excel reads written text as if it were typed, unless an apostrophe leads it."""
    return f"'{value}" if isinstance(value, str) and value else value
