"""A column's cells, grouped by their shape: the text with every digit made 0.

A year of stamps has a handful of shapes. Each is understood once, by a regular expression, and
its digits are then read for all of its cells at a time.
"""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from peakbook.arrays import Ints
from peakbook.meter.table.grid import Texts

_LONGEST = 96
_CELLS_AT_ONCE = 100_000
_ZERO, _WIDE_ZERO = ord("0"), ord("０")
_TO_ZERO = str.maketrans("123456789０１２３４５６７８９", "0" * 19)


@dataclass(frozen=True)
class Group:
    """The cells of a column that have one shape, and the rows that they stand in."""

    shape: str
    rows: Ints
    # A row of code points for each cell.
    codes: NDArray[np.uint32]

    def integers(self, span: tuple[int, int]) -> Ints:
        """The number that each cell has between two positions.

        The span of a regular expression's group that did not match, (-1, -1), gives 0.
        """
        total = np.zeros(len(self.rows), dtype=np.int64)
        for position in range(*span):
            total = total * 10 + (self.codes[:, position] & 15)
        return total


def shape_of(text: str) -> str:
    return _folded(text[:_LONGEST].translate(_TO_ZERO))


@lru_cache(maxsize=4096)
def _folded(shape: str) -> str:
    """Lower case without accents, letter for letter, so that positions are kept."""
    return "".join(unicodedata.normalize("NFKD", letter).lower()[0] for letter in shape)


def groups(cells: Texts) -> Iterator[Group]:
    for first in range(0, len(cells), _CELLS_AT_ONCE):
        batch = cells[first : first + _CELLS_AT_ONCE]
        width = int(np.clip(np.strings.str_len(batch).max(), 1, _LONGEST))
        fixed = batch.astype(f"U{width}")
        codes = fixed.view(np.uint32).reshape(len(batch), width)
        is_digit = (codes - _ZERO < 10) | (codes - _WIDE_ZERO < 10)
        shapes = np.where(is_digit, np.uint32(_ZERO), codes)
        # Sorting a 64-bit hash of each shape is several times quicker than sorting the shapes.
        hashes = shapes @ np.cumprod(np.full(width, 0x9E3779B97F4A7C15, dtype=np.uint64))
        order = np.argsort(hashes, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(hashes[order])) + 1):
            yield Group(shape_of(str(fixed[rows[0]])), rows + first, codes[rows])
