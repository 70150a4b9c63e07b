"""Rows without a stamp that can be read: totals to leave out, or readings to refuse."""

import re

import numpy as np

from peakbook.errors import Problem
from peakbook.meter.table.row_groups import is_repeated
from peakbook.meter.table.row_times import Timing
from peakbook.meter.table.structure import WHEN, Kind, ReadingsTable, kind_of
from peakbook.meter.table.values import MOST_CELLS_NAMED, refuse_cells
from peakbook.meter.timing.clock_changes import HOUR
from peakbook.meter.vocabulary import MONTH_OF_STEM, TOTAL, says, words
from peakbook.text.words import counted

_LONGEST_FOOTER = 8
_ROWS_AROUND = 12
# Such as 2024-10, 10/2024, "October 2024", "Q3 2024" and "Week 12".
_PERIOD = re.compile(
    rf"(?:(?:{'|'.join(MONTH_OF_STEM)})[a-z]*\.?|q[1-4]|\d\d?)[-/. ]20\d\d"
    r"|20\d\d[-/. ]?(?:\d\d?|q[1-4]|w\d\d?)|(?:week|kw|woche|semaine) ?\d\d?(?:[-/ ]20\d\d)?"
)


def check_other_rows(table: ReadingsTable, timing: Timing, values: list[int]) -> tuple[str, ...]:
    """Refuse readings whose stamp cannot be read, and note the totals that are left out."""
    is_explained = timing.known if timing.passed_over is None else timing.known | timing.passed_over
    others = np.flatnonzero(~is_explained)
    has_value = np.zeros(len(others), dtype=bool)
    for column in values[:4] if len(others) else []:
        has_value |= np.array(
            [kind_of(cell) is Kind.NUMBER for cell in table.cells(column)[others].tolist()]
        )
    last = np.flatnonzero(timing.known).max(initial=-1)
    footer_is_long = (others[has_value] > last).sum() > _LONGEST_FOOTER
    has_blocks = len(others) > 0 and is_repeated(timing)
    faulty, left_out = [], 0
    for row in others[has_value].tolist():
        cells = table.grid.row(table.first + row)
        stamp = [cells[column] for column in timing.columns]
        is_dated = any(kind_of(cell) in WHEN or cell.startswith("#") for cell in stamp)
        is_among_readings = (
            row < last and not has_blocks and timing.known[row - 1] and timing.known[row + 1]
        )
        is_unstamped = row < last and not any(stamp)
        is_period = not timing.is_daily and _names_a_period(stamp) and _takes_no_place(timing, row)
        if (
            any(says(TOTAL, cell) for cell in cells)
            or cells == list(table.heading.names)
            or is_period
        ):
            left_out += 1
        elif is_dated or is_among_readings or is_unstamped or (row > last and footer_is_long):
            faulty.append(row)
        else:
            left_out += 1
    if faulty:
        raise refuse_cells(
            [_unstamped(table, timing, row) for row in faulty[:MOST_CELLS_NAMED]],
            len(faulty),
            table.grid.name,
        )
    return (f"Left out: {counted(left_out, 'row')} with a total or the like.",) if left_out else ()


def _names_a_period(cells: list[str]) -> bool:
    """Whether a row's stamps give only days, a month, a quarter or the like, and no time."""
    filled = list(filter(None, cells))
    return bool(filled) and all(
        kind_of(cell) is Kind.DATE or _PERIOD.fullmatch(words(cell)) for cell in filled
    )


def _takes_no_place(timing: Timing, row: int) -> bool:
    """Whether the readings around a row follow on. If not, it may be one that lost its time."""
    before = timing.stamps[:row][-_ROWS_AROUND:][timing.known[:row][-_ROWS_AROUND:]]
    after = timing.stamps[row:][:_ROWS_AROUND][timing.known[row:][:_ROWS_AROUND]]
    if len(before) and len(after):
        others = np.abs(np.r_[np.diff(before), np.diff(after)])
        return bool(abs(after[0] - before[-1]) <= others[others <= HOUR].max(initial=0))
    return True


def _unstamped(table: ReadingsTable, timing: Timing, row: int) -> Problem:
    columns = sorted(set(timing.columns))
    shown = " ".join(str(table.cells(column)[row]) for column in columns).strip()
    message = (
        f'"{shown[:60]}" is not a date and time.' if shown else "The reading has no time stamp."
    )
    return Problem(table.place(row, columns[0]), message, "Mend it, or delete the row.")
