"""Tables with a row for each day and a column for each interval."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from peakbook.arrays import Floats, Ints
from peakbook.errors import Problem
from peakbook.meter import limits
from peakbook.meter.channel import Readings, Role
from peakbook.meter.table.dates import read_moments
from peakbook.meter.table.grid import TEXT, is_filled
from peakbook.meter.table.row_times import Timing, step_of_day_count
from peakbook.meter.table.structure import FEWEST_DAY_COLUMNS, Kind, NoReadings, ReadingsTable
from peakbook.meter.timing.clock_changes import HOUR, stamps_of_counted
from peakbook.meter.timing.stamps import commonest
from peakbook.meter.timing.sums import days_that_are_sums
from peakbook.meter.vocabulary import TOTAL, role_of, says, unit_in
from peakbook.text.times import SECONDS_A_DAY
from peakbook.text.words import counted

_DAY = SECONDS_A_DAY
_TIME = re.compile(r"\d\d?[:h]\d\d(?::\d\d)?(?: ?[ap]\.?m\b)?|\d\d? ?[ap]m\b", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class DayColumns:
    """The columns of one quantity, and when in the day each one's interval starts."""

    name: str
    columns: list[int]
    starts: Ints
    step: int

    def readings(
        self, table: ReadingsTable, timing: Timing, rows: Ints, values: Floats
    ) -> Readings:
        limits.check_readings(values.size, table.grid.name)
        is_total = days_that_are_sums(timing.stamps[rows], values)
        notes = timing.notes
        if is_total.any():
            rows, values = rows[~is_total], values[~is_total]
            notes += (
                f"Left out: {counted(int(is_total.sum()), 'row')} with the total of other days.",
            )
        filled = ~np.isnan(values)
        # A last hour of zeros on any day but the one of 25 hours is padding.
        spare = self.starts >= self.starts.min() + _DAY
        filled[:, spare] &= np.nan_to_num(values[:, spare]).any(axis=1, keepdims=True)
        days, opening = np.divmod(
            np.broadcast_to(timing.stamps[rows, None], values.shape)[filled], _DAY
        )
        since_midnight = np.broadcast_to(self.starts, values.shape)[filled]
        if timing.columns:
            stamps = stamps_of_counted(days, since_midnight, self.step, table.options.time_zone)
        else:
            stamps = days * _DAY + opening + since_midnight
        lengths = np.full(len(stamps), self.step)
        return Readings(stamps, values[filled], "start", None, lengths, notes)


def find_day_columns(table: ReadingsTable, timing: Timing) -> list[DayColumns]:
    names = table.heading.names
    usable = [at for at in table.columns(Kind.NUMBER, Kind.BLANK) if at not in timing.columns]
    families: dict[str, list[int]] = defaultdict(list)
    for column in usable:
        if re.search(r"\d", names[column]):
            families[_family(names[column])].append(column)
    headed = {
        family: _headed(table, family, columns)
        for family, columns in families.items()
        if len(columns) >= FEWEST_DAY_COLUMNS and set(columns) & set(table.columns(Kind.NUMBER))
    }
    # Several sets of columns need names to be chosen by.
    found = [
        day and replace(day, name=day.name or family * (len(headed) > 1))
        for family, day in headed.items()
    ]
    if not any(found):
        numeric = [at for at in usable if table.kinds[at] is Kind.NUMBER]
        columns = [
            at
            for at in numeric
            if at > max(timing.columns, default=-1)
            and not says(TOTAL, names[at])
            and role_of(names[at]) is not Role.OTHER
        ]
        found = [_in_order(table, names[columns[0]] if columns else "", columns)]
    if not any(found):
        message = "Each row is a day, but its columns are not the 24, 48 or 96 intervals of one."
        remedy = "Head each column with its time, or delete those that are not readings."
        raise NoReadings(Problem(table.grid.name, message, remedy))
    return [each for each in found if each]


def _family(name: str) -> str:
    """What a heading says apart from its time or number."""
    if not unit_in(name) and role_of(_TIME.sub("", name)) in (Role.UNNAMED, Role.CONSUMPTION):
        return "" if _TIME.search(name) else re.sub(r"[\W\d_]+|(?<=\d)[abAB]$", "", name)
    return " ".join(re.sub(r"[\d:_-]+", " ", _TIME.sub(" ", name)).split())


def _headed(table: ReadingsTable, family: str, columns: list[int]) -> DayColumns | None:
    """A day's columns, timed by their headings: times of day, or else the intervals' numbers."""
    names = [table.heading.names[column] for column in columns]
    name = family if unit_in(family) or role_of(family) not in (Role.UNNAMED, Role.OTHER) else ""
    if re.search(r"(?i)var|react|blind|status|flag|qual", family):
        name = family
    times = [_TIME.search(each) for each in names]
    if not all(times):
        numbers = [float(re.findall(r"\d+(?:\.\d+)?", each)[0]) for each in names]
        # Numbered columns may have been sorted as text: 1, 10, 11.
        if (np.diff(np.sort(numbers)) == 1).all():
            columns = [column for _, column in sorted(zip(numbers, columns, strict=True))]
        return _in_order(table, name, columns)
    texts = np.array([time[0] for time in times if time], dtype=TEXT)
    seconds = read_moments(texts, None, "").seconds
    if len(np.unique(seconds)) < FEWEST_DAY_COLUMNS or seconds.min() < 0:
        return _in_order(table, name, columns)
    step = commonest(np.diff(np.unique(seconds)).astype(np.int64))
    is_period = len(_TIME.findall(names[0])) > 1
    marks_end = table.options.stamps == "end" or (
        table.options.stamps is None and 0 < seconds[0] <= step
    )
    # Past midnight the clock starts again, unless it is autumn's hour that comes a second time.
    is_new = np.isin(np.arange(len(seconds)), np.unique(seconds, return_index=True)[1])
    seconds = seconds + _DAY * ((seconds < seconds[0]) & is_new)
    starts = seconds - (seconds[0] if seconds[0] <= step else step) * (marks_end and not is_period)
    return _with_spare_hour(table, DayColumns(name, columns, starts, step))


def _in_order(table: ReadingsTable, name: str, columns: list[int]) -> DayColumns | None:
    """The columns as one day from midnight on, or None if a day has not that many intervals."""
    step = step_of_day_count(len(columns))
    if step is None:
        return None
    return _with_spare_hour(table, DayColumns(name, columns, np.arange(len(columns)) * step, step))


def _with_spare_hour(table: ReadingsTable, day: DayColumns) -> DayColumns:
    """Add the columns without headings into which a 25-hour day runs over."""
    spare = range(day.columns[-1] + 1, day.columns[-1] + 1 + HOUR // day.step)
    if len(day.columns) * day.step != _DAY or spare[-1] >= table.grid.width:
        return day
    for column in spare:
        is_rare = is_filled(table.cells(column)).sum() <= 1 + len(table) // 100
        if table.heading.names[column] or table.kinds[column] is not Kind.NUMBER or not is_rare:
            return day
    starts = np.r_[day.starts, _DAY + np.arange(len(spare)) * day.step]
    return DayColumns(day.name, [*day.columns, *spare], starts, day.step)
