"""Where a grid's readings begin, and what kind of cell each column holds."""

import re
from collections import Counter
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property, lru_cache

import numpy as np

from peakbook.errors import InputError, Problem
from peakbook.meter.channel import Role
from peakbook.meter.options import MeterOptions
from peakbook.meter.table.cell_shapes import shape_of
from peakbook.meter.table.dates import forms_of
from peakbook.meter.table.grid import Grid, Texts, is_filled
from peakbook.meter.table.numbers import Numbers, decimal_marks, read_numbers
from peakbook.meter.vocabulary import MISSING_MARKS, TOTAL, role_of, says, unit_in, words

_SAMPLED = 48
_STRIDES = np.arange(1, _SAMPLED + 1) * 0.6180339887 % 1
_LONGEST_TITLE = 500
_LOOK_AHEAD = 20
_MOST_HEADING_ROWS = 6
FEWEST_DAY_COLUMNS = 23
_WITHIN_A_STAMP = re.compile(r"\d:\d\d")
# The first cell of a header or trailer record.
RECORD_TYPE = re.compile(r"(?i)hdr|head|header|trl|tlr|trail|trailer|ftr|footer|eof|zhv|zpt")


class Kind(Enum):
    BLANK = auto()
    NUMBER = auto()
    DATE = auto()
    STAMP = auto()
    TIME = auto()
    TEXT = auto()


WHEN = (Kind.DATE, Kind.STAMP, Kind.TIME)


class NoReadings(InputError):
    """A grid holds no interval readings, which is no fault in one sheet among several."""


class NoNumbers(NoReadings):
    """A grid holds no column of numbers at all, as on a cover sheet."""


def kind_of(text: str) -> Kind:
    return _kind_of_shape(shape_of(text))


@lru_cache(maxsize=4096)
def _kind_of_shape(shape: str) -> Kind:
    if shape in MISSING_MARKS:
        return Kind.BLANK
    if decimal_marks(shape):
        return Kind.NUMBER
    if forms := forms_of(shape):
        return Kind.TIME if not forms[0].date else Kind.STAMP if forms[0].time else Kind.DATE
    return Kind.TEXT


def sample(cells: Texts) -> list[str]:
    """A few dozen filled cells from all over a column.

    The strides are uneven, so that a table whose rows alternate shows every kind of row.
    """
    if len(cells) > _SAMPLED and all(found := cells[(_STRIDES * len(cells)).astype(int)].tolist()):
        return list(found)
    filled = np.flatnonzero(is_filled(cells))
    if len(filled) > _SAMPLED:
        filled = filled[(_STRIDES * len(filled)).astype(int)]
    return list(cells[filled].tolist())


def _kind_of_column(cells: Texts) -> Kind:
    kinds = Counter(map(kind_of, sample(cells)))
    when = sum(kinds[kind] for kind in WHEN)
    if max(when, kinds[Kind.NUMBER]) * 2 < kinds[Kind.TEXT] or not when + kinds[Kind.NUMBER]:
        return Kind.TEXT if kinds[Kind.TEXT] else Kind.BLANK
    if kinds[Kind.NUMBER] > when:
        return Kind.NUMBER
    # A spreadsheet leaves out the time at midnight.
    if kinds[Kind.STAMP] > kinds[Kind.DATE] / 4:
        return Kind.STAMP
    return max(WHEN, key=lambda kind: kinds[kind])


@dataclass(frozen=True)
class Heading:
    """What stands above a block of readings: each column's name, and the other rows as a title."""

    names: tuple[str, ...]
    title: tuple[tuple[str, ...], ...]


@dataclass(eq=False)
class ReadingsTable:
    """A grid from its first reading on. Rows are counted from there."""

    grid: Grid
    options: MeterOptions
    first: int
    kinds: list[Kind]
    _numbers: dict[int, Numbers] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.grid) - self.first

    def columns(self, *kinds: Kind) -> list[int]:
        return [column for column, kind in enumerate(self.kinds) if kind in kinds]

    def cells(self, column: int) -> Texts:
        return self.grid.text[self.first :, column]

    def place(self, row: int, column: int) -> str:
        return self.grid.place(self.first + row, column)

    def numbers(self, column: int) -> Numbers:
        """A column's numbers, only to tell what it holds. Its faults are not raised here."""
        if column not in self._numbers:
            typed = None if self.grid.typed is None else self.grid.typed[self.first :, column]
            self._numbers[column] = read_numbers(self.cells(column), typed)
        return self._numbers[column]

    @cached_property
    def heading(self) -> Heading:
        return self.heading_in(range(self.first))

    def heading_in(self, rows: range) -> Heading:
        """The column names and the title in some rows of the grid."""
        above = [self.grid.row(row) for row in rows]
        numeric = self.columns(Kind.NUMBER)
        last = len(above) - 1
        while last >= max(0, len(above) - 3) and not self._could_head(above[last]):
            last -= 1
        if last < max(0, len(above) - 3):
            return Heading(("",) * self.grid.width, tuple(map(tuple, above)))
        top, names = last, above[last]
        lines = self.grid.line_of(np.array(rows))
        while top > max(0, last - _MOST_HEADING_ROWS) and lines[top] - lines[top - 1] == 1:
            if not _continues_heading(above[top - 1], names, numeric, self.columns(*WHEN)):
                break
            top -= 1
            names = _under(above[top], names, numeric)
        title = tuple(map(tuple, above[:top] + above[last + 1 :]))
        return Heading(tuple(" ".join(name.split()) for name in names), title)

    def _could_head(self, cells: list[str]) -> bool:
        numeric = [cells[column] for column in self.columns(Kind.NUMBER)]
        if len(numeric) >= FEWEST_DAY_COLUMNS:
            return sum(map(bool, numeric)) >= FEWEST_DAY_COLUMNS
        if any(kind_of(cells[column]) in WHEN for column in self.columns(*WHEN)):
            return False
        is_other = says(TOTAL, cells[0]) or RECORD_TYPE.fullmatch(cells[0])
        return any(numeric) and not (is_other and {Kind.NUMBER, *WHEN} & set(map(kind_of, cells)))


def _continues_heading(
    upper: list[str], names: list[str], numeric: list[int], when: list[int]
) -> bool:
    """Whether the row `upper` is part of the headings `names` below it, and not a title."""
    if not any(kind_of(upper[column]) != Kind.BLANK for column in numeric):
        return False
    lower = [words(names[column]).strip("[]() ") for column in numeric]
    only_units = all(
        len(name) <= 5 and (not name or unit_in(name) or role_of(name) is Role.OTHER)
        for name in lower
    )
    if len(numeric) >= FEWEST_DAY_COLUMNS:
        return only_units or len(set(lower)) < FEWEST_DAY_COLUMNS
    named = [name for name in lower if name]
    one_cell_spans_both = (
        bool(when)
        and any(upper[column] for column in numeric if column > when[0])
        and not (any(upper[column] for column in when) and any(names[column] for column in when))
    )
    # Above "Date, kW", a "Customer, Solar Ltd" is a title and does not name the column.
    bare = only_units and len(numeric) > 1
    return bare or len(set(named)) < len(named) or one_cell_spans_both


def _under(upper: list[str], names: list[str], numeric: list[int]) -> list[str]:
    """Each name, led by the cell above it. A merged cell there spans the blanks to its right."""
    joined, spanning = [], ""
    for column, (over, name) in enumerate(zip(upper, names, strict=True)):
        spanning = (over or spanning) if column in numeric else ""
        joined.append(f"{over or (spanning if name else '')} {name}".strip())
    return joined


def find_table(grid: Grid, options: MeterOptions) -> ReadingsTable:
    kinds = [_kind_of_column(grid.text[:, column]) for column in range(grid.width)]
    first = _first_reading(grid, kinds) if grid.first_reading is None else grid.first_reading
    if first is not None:
        kinds = (
            [_kind_of_column(grid.text[first:, column]) for column in range(grid.width)]
            if first
            else kinds
        )
    if first is None or Kind.NUMBER not in kinds:
        remedy = "Give a row for each interval, with its time stamp and its kW or kWh."
        raise NoNumbers(Problem(grid.name, "No readings were found.", remedy))
    return ReadingsTable(grid, options, first, kinds)


def _first_reading(grid: Grid, kinds: list[Kind]) -> int | None:
    """The row on which the readings begin, or None if there are none.

    A row of a title can look like a reading, as "Exported, 2025-01-01, 3" does. Such a row is
    passed over if a row of headings follows before a second reading does.
    """
    filled = is_filled(grid.text[-_LONGEST_TITLE:]).mean(axis=0) if len(grid) else []
    numeric = [column for column, kind in enumerate(kinds) if kind is Kind.NUMBER]
    when = [column for column, kind in enumerate(kinds) if kind in WHEN and filled[column] > 0.3]
    if len(numeric) >= FEWEST_DAY_COLUMNS:
        # A column for the repeated hour may hold nothing but its heading, which is a time.
        when = [column for column in when if kinds[column] is not Kind.TIME] or when[:1]
    keys, wanted = (when, WHEN) if when else (numeric[:1], (Kind.NUMBER,))
    if not numeric:
        return None

    def is_reading(cells: list[str]) -> bool:
        return all(kind_of(cells[column]) in (*wanted, Kind.NUMBER) for column in keys) and (
            bool(when)
            or sum(kind_of(cells[column]) is Kind.TEXT for column in numeric) * 2 < len(numeric)
        )

    def has_number(cells: list[str]) -> bool:
        return any(kind_of(cells[column]) is Kind.NUMBER for column in numeric)

    def is_heading(cells: list[str]) -> bool:
        named = [cells[column] for column in numeric if kind_of(cells[column]) is Kind.TEXT]
        telling = bool(when) or len(numeric) > 1 or any(map(unit_in, named))
        return (
            bool(named)
            and telling
            and kind_of(cells[keys[0]]) is Kind.TEXT
            and not has_number(cells)
        )

    for row in range(min(len(grid), _LONGEST_TITLE)):
        if is_reading(grid.row(row)):
            ahead = [grid.row(each) for each in range(row, min(len(grid), row + _LOOK_AHEAD))]
            heading = next((at for at, cells in enumerate(ahead) if is_heading(cells)), None)
            if (
                heading is None
                or sum(is_reading(cells) and has_number(cells) for cells in ahead[:heading]) > 1
            ):
                # A first reading with a spoilt stamp is to be refused, and not taken for a title.
                is_spoilt = row > 1 and is_heading(grid.row(row - 2))
                return row - (is_spoilt and _only_stamps_differ(grid.row(row - 1), ahead[0], when))
    return None


def _only_stamps_differ(cells: list[str], reading: list[str], when: list[int]) -> bool:
    """Whether a row is like a reading, but for stray text beside its time."""
    differing = [at for at, cell in enumerate(cells) if kind_of(cell) is not kind_of(reading[at])]
    return bool(differing) and all(
        at in when and kind_of(cells[at]) is Kind.TEXT and _WITHIN_A_STAMP.search(cells[at])
        for at in differing
    )
