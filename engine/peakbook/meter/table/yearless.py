"""Stamps without a year, such as the "08/01  01:00:00" of EnergyPlus, placed in the user's year."""

import re
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from peakbook.arrays import Bools, Ints
from peakbook.errors import Problem
from peakbook.meter.options import setting
from peakbook.meter.table.cell_shapes import shape_of
from peakbook.meter.table.dates import ABSENT, Moments, days_of, forms_of
from peakbook.meter.table.given_times import given_start, start_question
from peakbook.meter.table.grid import Texts
from peakbook.meter.table.structure import NoReadings, ReadingsTable, sample
from peakbook.text.times import SECONDS_A_DAY
from peakbook.text.words import counted

_DAYS_A_YEAR = 366
_LONGEST_GAP_DAYS = 7


@dataclass(frozen=True, eq=False)
class PlacedStamps:
    moments: Moments
    # The rows of design days, and of a 29 February that the year lacks.
    left_out: Bools
    warnings: tuple[str, ...]


def lacks_year(cells: Texts) -> bool:
    dates = [form.date for cell in sample(cells)[:5] for form in forms_of(shape_of(cell))]
    return bool(dates) and all(each and "year" not in each.re.groupindex for each in dates)


def in_given_year(table: ReadingsTable, moments: Moments, column: int) -> PlacedStamps:
    """The first reading goes in the year of the options start or year, and the rest follow on."""
    rows = np.flatnonzero(moments.days != ABSENT)
    moves = np.diff(moments.days[rows] * SECONDS_A_DAY + moments.seconds[rows])
    rows = rows[:: -1 if (moves < 0).sum() > (moves > 0).sum() else 1]
    if not len(rows):
        return PlacedStamps(moments, np.zeros(len(table), dtype=bool), ())
    design_rows = _design_rows(moments.days[rows], table.place(0, column))
    notes = [f"Left out: {counted(design_rows, 'row')} of design days before the run period."]
    notes, warnings, run = notes * bool(design_rows), [], rows[design_rows:]
    dates = moments.days[run].astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    month, day = months.astype(np.int64) % 12 + 1, (dates - months).astype(np.int64) + 1
    start = _start(table, column, int(run[0]), int(month[0]), int(day[0]))
    years = start.year + _years_passed(moments.days[run], run)
    days = np.full(len(table), ABSENT, dtype=np.int64)
    days[run] = days_of(years, month, day)
    notes.append(f"The stamps have no year. The first is placed in {start.year}.")
    if (start.month, start.day) not in ((1, 1), (month[0], day[0])):
        warnings.append(
            f"The stamps begin on {dates[0].item():%d %B}, "
            "so only the year of the given start is used."
        )
    if days[run].max() - days[run[0]] > _DAYS_A_YEAR:
        warnings.append(
            "The same dates come again, and are taken as the next year's. If they are another "
            "meter's, keep only one meter's rows."
        )
    if (days[run] == ABSENT).any():
        warnings.append(
            "29 February is left out, since the given year has none, and so the later weekdays "
            f"are a day out. Give a leap year in {setting('start')}."
        )
    placed = replace(moments, days=days, notes=(*moments.notes, *notes), lacks_year=False)
    return PlacedStamps(placed, (moments.days != ABSENT) & (days == ABSENT), tuple(warnings))


def _years_passed(days: Ints, rows: Ints) -> Ints:
    """A new year begins wherever the dates run far back, but not under a new heading."""
    passed = np.zeros(len(days), dtype=np.int64)
    moves = np.diff(days)
    for at in (1 + np.flatnonzero(np.abs(moves) > _DAYS_A_YEAR / 2)).tolist():
        starts_over = abs(rows[at] - rows[at - 1]) > 1 and days[at] == days[0]
        passed[at:] = 0 if starts_over else max(passed[at - 1] - np.sign(moves[at - 1]), 0)
    return passed


def _design_rows(days: Ints, where: str) -> int:
    """How many rows the single days have that a simulation runs first, to size its plant."""
    opens = np.flatnonzero(np.diff(days, prepend=days[0] - 1))
    # Each day's distance to the next, counted through the end of the year if that is shorter.
    apart = np.abs(np.diff(days[opens]))
    is_apart = np.minimum(apart, _DAYS_A_YEAR - apart) > _LONGEST_GAP_DAYS
    if len(is_apart) and is_apart.all():
        message = "The rows are single days that lie far apart, as a simulation's design days do."
        raise NoReadings(Problem(where, message, "Simulate a run period, or keep one of the days."))
    return int(opens[is_apart.argmin()]) if len(is_apart) else 0


def _start(table: ReadingsTable, column: int, row: int, month: int, day: int) -> date:
    options = table.options
    if re.fullmatch(r"(19[7-9]|2[01]\d)\d", options.start):
        return date(int(options.start), 1, 1)
    if options.start:
        return date.fromordinal(
            date(1970, 1, 1).toordinal() + given_start(options) // SECONDS_A_DAY
        )
    if options.year:
        return date(options.year, 1, 1)
    latest = date.today().year
    years = [year for year in range(latest - 4, latest) if (month, day) != (2, 29) or not year % 4]
    weekdays = ", ".join(f"a {date(year, month, day):%A} in {year}" for year in years)
    message = (
        f'The stamps have no year, and weekdays matter to a tariff. "{table.cells(column)[row]}" '
        f"is {weekdays}."
    )
    raise NoReadings(start_question(table.place(row, column), message, month, day))
