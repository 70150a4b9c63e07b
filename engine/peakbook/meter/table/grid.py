"""The cells of a text file, a sheet, a pasted range or a frame, all held as text."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import chain, islice
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from peakbook.arrays import Bools, Ints
from peakbook.meter import limits
from peakbook.text.cells import EXCEL_EPOCH, column_letters

Texts = NDArray[Any]
Rows = Iterable[Sequence[object]]
TEXT = np.dtypes.StringDType()
# Portals wrap cells in ="..." or lead them with an apostrophe, to keep Excel from changing them.
_PADDING = " \t\r\n\xa0\u202f\u3000\ufeff\u200b\u200e\x1a\"'="
_ROWS_AT_ONCE = 40_000


@dataclass(frozen=True, eq=False)
class Grid:
    """A table of cells without its blank rows. Short rows are padded to one width."""

    text: Texts
    # Each row's number in its file or sheet.
    lines: Ints
    source: str
    # Which cells held a number and not text. Their decimal mark is always a point.
    typed: Bools | None = None
    # None for a text file, whose places are lines. A sheet's are named as in Load!B7.
    sheet: str | None = None
    first_column: int = 1
    delimiter: str = ""
    is_transposed: bool = False
    # The row on which the readings begin, where the source says. Otherwise it is searched for.
    first_reading: int | None = None

    def __len__(self) -> int:
        return len(self.text)

    @property
    def width(self) -> int:
        return int(self.text.shape[1])

    @property
    def name(self) -> str:
        return ", ".join(part for part in (self.source, self.sheet) if part)

    def row(self, row: int) -> list[str]:
        return list(self.text[row].tolist())

    def place(self, row: int, column: int) -> str:
        if self.is_transposed:
            row, column = column, row
        if self.sheet is None:
            return f"{self.source}, line {self.lines[row]}"
        return f"{self.name}!{column_letters(column + self.first_column)}{self.lines[row]}"

    def transposed(self) -> "Grid":
        typed = None if self.typed is None else self.typed.T
        return replace(self, text=self.text.T, typed=typed, is_transposed=True, first_reading=None)

    def line_of(self, rows: Ints) -> Ints:
        return rows if self.is_transposed else self.lines[rows]


def grid_of_text(rows: Iterable[tuple[list[str], int]], source: str, delimiter: str = "") -> Grid:
    """A grid from the fields of each line of a text file, each with the line's number."""
    blocks, lines = [], [np.zeros(0, dtype=np.int64)]
    remaining = iter(rows)
    while True:
        # One flat list, since a list kept for each row keeps the garbage collector busy.
        cells: list[str] = []
        widths, numbers = [], []
        for fields, number in islice(remaining, _ROWS_AT_ONCE):
            cells += fields
            widths.append(len(fields))
            numbers.append(number)
        if not widths:
            break
        blocks.append(_block(_stripped(cells), widths, source))
        lines.append(np.array(numbers))
    text = _stacked(blocks, TEXT, source)
    return _without_blank_rows(Grid(text, np.concatenate(lines), source, delimiter=delimiter))


def grid_of_cells(
    rows: Rows, source: str, sheet: str, first_row: int = 1, first_column: int = 1
) -> Grid:
    """A grid from a sheet's values, of which the first stands at `first_row` and `first_column`."""
    texts, typings, where = [], [], source or sheet
    remaining = iter(rows)
    while batch := list(islice(remaining, _ROWS_AT_ONCE)):
        cells, widths = list(chain.from_iterable(batch)), list(map(len, batch))
        texts.append(_block(_stripped(list(map(_as_text, cells))), widths, where))
        is_typed = np.array([not isinstance(cell, str) for cell in cells], dtype=bool)
        typings.append(_block(is_typed, widths, where))
    text, typed = _stacked(texts, TEXT, where), _stacked(typings, bool, where)
    lines = first_row + np.arange(len(text))
    return _without_blank_rows(Grid(text, lines, source, typed, sheet, first_column))


def _stripped(cells: list[str]) -> Texts:
    # Looking for padding is ten times quicker than stripping it.
    joined = "\0".join(["", *cells, ""])
    if any(
        each in joined and (f"\0{each}" in joined or f"{each}\0" in joined) for each in _PADDING
    ):
        cells = [cell.strip(_PADDING) for cell in cells]
    return np.array(cells, dtype=TEXT)


def _block(cells: NDArray[Any], widths: list[int], source: str) -> NDArray[Any]:
    width = max(1, *widths)
    limits.check_cells(len(widths), width, source)
    if len(cells) == len(widths) * width:
        return cells.reshape(-1, width)
    block = np.zeros((len(widths), width), dtype=cells.dtype)
    block[np.arange(width) < np.array(widths)[:, None]] = cells
    return block


def _stacked(blocks: list[NDArray[Any]], kind: Any, source: str) -> NDArray[Any]:
    if len(blocks) == 1:
        return blocks[0]
    height, width = sum(map(len, blocks)), max((block.shape[1] for block in blocks), default=1)
    limits.check_cells(height, width, source)
    whole = np.zeros((height, width), dtype=kind)
    while blocks:
        block = blocks.pop()
        whole[height - len(block) : height, : block.shape[1]] = block
        height -= len(block)
    return whole


def _without_blank_rows(grid: Grid) -> Grid:
    kept = is_filled(grid.text).any(axis=1)
    if kept.all():
        return grid
    typed = None if grid.typed is None else grid.typed[kept]
    return replace(grid, text=grid.text[kept], lines=grid.lines[kept], typed=typed)


def is_filled(cells: Texts) -> Bools:
    return cells.astype(bool)


def _as_text(cell: object) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return "" if cell != cell else float.__repr__(cell).removesuffix(".0")
    if isinstance(cell, datetime):
        # A time of day reaches Python as a moment on Excel's day zero.
        return _as_text(cell - EXCEL_EPOCH) if cell.year < 1900 else cell.isoformat(" ")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
        return _as_text(float(cell))
    return "" if cell is None else str(cell)
