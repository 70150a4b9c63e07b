"""When each row of a table was measured, from whichever columns tell."""

import re
from dataclasses import dataclass, replace

import numpy as np

from peakbook.arrays import Bools, Floats, Ints
from peakbook.errors import Problem
from peakbook.meter import vocabulary
from peakbook.meter.channel import Marks, Readings, Role
from peakbook.meter.table.dates import ABSENT, Moments, days_of, read_moments
from peakbook.meter.table.given_times import given_start, given_step, start_question, step_question
from peakbook.meter.table.grid import is_filled
from peakbook.meter.table.row_lengths import lengths_in_columns, lengths_until
from peakbook.meter.table.structure import (
    FEWEST_DAY_COLUMNS,
    Kind,
    NoReadings,
    ReadingsTable,
    sample,
)
from peakbook.meter.table.yearless import in_given_year, lacks_year
from peakbook.meter.timing.clock_changes import HOUR, stamps_of_counted
from peakbook.meter.vocabulary import marks_of, says
from peakbook.text.times import SECONDS_A_DAY

_DAY = SECONDS_A_DAY
# Excel serials, yyyymmdd, seconds since 1970, yyyymmddhhmm, milliseconds and yyyymmddhhmmss.
_NUMERIC_DATE = re.compile(
    r"[3-6]\d{4}([.,]\d+)?|(19|20)\d\d[01]\d[0-3]\d(\d{4}|\d{6})?|[12]\d{9}(\d{3}|\.\d+)?"
)
_USUAL_STEPS = (3600, 1800, 900, 600, 300, 60)
# A typical day needs some date. This is 1 January 2025.
_NOMINAL_DAY = 20_089


@dataclass(frozen=True, eq=False)
class Timing:
    """When each row of a table was measured. `stamps` is valid only in the `known` rows.

    `columns` are those that the times were read from. The other fields are as in `Readings`.
    """

    stamps: Ints
    known: Bools
    columns: tuple[int, ...]
    marks: Marks | None = None
    offsets: Ints | None = None
    lengths: Ints | None = None
    # Each row is a day, whose intervals are its columns.
    is_daily: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    # Rows with a stamp that are known to be no readings. A note tells of them.
    passed_over: Bools | None = None

    def readings(self, values: Floats) -> Readings:
        return Readings(
            self.stamps, values, self.marks, self.offsets, self.lengths, self.notes, self.warnings
        )


def step_of_day_count(count: int) -> int | None:
    """The step of a day with so many intervals, allowing for a 25-hour day."""
    return next((step for step in _USUAL_STEPS if count * step in (_DAY, _DAY + HOUR)), None)


def find_timing(table: ReadingsTable) -> Timing:
    """Read the rows' times from stamps, from dates with times or counts, or from the options."""
    names = table.heading.names
    dated = [
        column
        for column in table.columns(Kind.STAMP, Kind.DATE) or _numeric_dates(table)
        if not says(vocabulary.NOT_THE_READING_TIME, names[column])
    ]
    # Stamps without a year count only where there are no others.
    dated = [at for at in dated if not lacks_year(table.cells(at))] or dated
    # Local time before UTC, and an interval's start before its end.
    dated.sort(key=lambda at: (says(vocabulary.UTC, names[at]), marks_of(names[at]) == "end"))
    moments = _moments_that_vary(table, dated)
    timed = [column for column, each in moments.items() if _has_times(each)]
    if timed:
        ends = [at for at in timed[1:] if marks_of(names[at]) == "end" or not names[at]]
        ends += _time_columns(table)[-1:]
        until = moments[timed[0]].until
        if until is None and ends and marks_of(names[timed[0]]) != "end":
            until = moments.get(ends[0]) or _times_in(table, ends[0])
        if not moments[timed[0]].lacks_year:
            return _stamped(table, moments[timed[0]], until, (*timed, *dated))
        placed = in_given_year(table, moments[timed[0]], timed[0])
        until = until and replace(until, days=np.full(len(table), ABSENT, dtype=np.int64))
        timing = _stamped(table, placed.moments, until, (*timed, *dated))
        return replace(timing, warnings=placed.warnings, passed_over=placed.left_out)
    if moments:
        first, *others = moments.values()
        return _dated(table, first, (*moments, *dated), others[0].days if others else None)
    return _from_parts(table) or _undated(table)


def _time_columns(table: ReadingsTable) -> list[int]:
    """The columns of times of day. A duration such as 01:00:00 only looks like one."""
    names = table.heading.names
    return [at for at in table.columns(Kind.TIME) if not says(vocabulary.ONLY_DURATION, names[at])]


def _moments_that_vary(table: ReadingsTable, columns: list[int]) -> dict[int, Moments]:
    """The moments in those columns whose dates change from row to row.

    That leaves out the likes of a billing period's dates, which change seldom or never.
    """
    variety = {column: len(set(sample(table.cells(column)))) for column in columns}
    varying = [
        column
        for column in columns
        if variety[column] > 1
        and 2 * variety[column]
        >= max(variety[each] for each in columns if table.kinds[each] is table.kinds[column])
    ]
    return {
        column: read_moments(table.cells(column), table.options.date_order, table.place(0, column))
        for column in varying or columns[:1]
    }


def _has_times(moments: Moments) -> bool:
    seconds = moments.seconds[moments.seconds >= 0]
    return len(seconds) == 1 or bool((seconds != seconds[:1]).any())


def _numeric_dates(table: ReadingsTable) -> list[int]:
    """The columns of numbers that are dates, such as Excel's serials or seconds since 1970."""
    found: list[int] = []
    for column in table.columns(Kind.NUMBER)[:4]:
        cells = sample(table.cells(column))
        name = table.heading.names[column]
        # Six digits could be anything, unless they are headed as a date.
        if says(vocabulary.DATE, name) and all(re.fullmatch(r"\d{6}", cell) for cell in cells):
            found.append(column)
            continue
        if sum(bool(_NUMERIC_DATE.fullmatch(cell)) for cell in cells) < 0.8 * len(cells):
            continue
        if vocabulary.unit_in(name) or vocabulary.role_of(name) is not Role.UNNAMED:
            continue
        moments = read_moments(table.cells(column), None, "")
        steps = np.diff(moments.days[moments.days != ABSENT])
        is_alone = len(table.columns(Kind.NUMBER)) == len(found) + 1
        if len(steps) and (np.abs(steps) <= 1).mean() > 0.9 and not is_alone:
            found.append(column)
    return found


def _times_in(table: ReadingsTable, column: int) -> Moments:
    if table.kinds[column] is not Kind.NUMBER:
        moments = read_moments(
            table.cells(column), table.options.date_order, table.place(0, column)
        )
        # Excel shows 24:00 as the start of its day one.
        return replace(
            moments,
            seconds=np.where(table.cells(column) == "1900-01-01 00:00:00", _DAY, moments.seconds),
        )
    values = np.nan_to_num(table.numbers(column).values, nan=-1)
    if values.max() <= 1:
        seconds = np.rint(values * _DAY)
    else:
        hours, minutes = np.divmod(np.rint(values * 100) if values.max() <= 24 else values, 100)
        seconds = hours * HOUR + minutes * 60
    absent = np.full(len(values), ABSENT, dtype=np.int64)
    return Moments(absent, np.where(values < 0, ABSENT, seconds).astype(np.int64), absent)


def _cycles(table: ReadingsTable, column: int) -> Floats | None:
    """A column's distinct values, if it runs through them in turn as a time of day does."""
    if vocabulary.unit_in(table.heading.names[column]):
        return None
    values = table.numbers(column).values
    values = values[~np.isnan(values)]
    distinct = np.unique(values)
    moves = np.diff(np.searchsorted(distinct, values))
    moves = moves[moves != 0]
    in_turn = len(moves) > 0 and max((moves == 1).mean(), (moves == -1).mean()) > 0.9
    return distinct if in_turn and len(distinct) >= FEWEST_DAY_COLUMNS else None


def _is_clock_number(distinct: Floats) -> bool:
    """Whether a column's values are times of day, written as 0.99 of a day, 2345 or 23.45."""
    if distinct[0] < 0 or distinct[-1] <= 1:
        return bool(distinct[0] >= 0 and distinct[-1] > 0.9)
    hundredths = np.rint(distinct * 100) if distinct[-1] <= 24 else distinct
    is_count = bool((np.diff(distinct) == 1).all())
    return bool(2300 <= hundredths[-1] <= 2400 and (hundredths % 100 < 60).all() and not is_count)


def _dated(
    table: ReadingsTable, dates: Moments, used: tuple[int, ...], end_days: Ints | None = None
) -> Timing:
    """The timing of rows whose dates have no time of day.

    Other columns hold the time, or the interval's number within the day, or a whole day's readings.
    Failing these, the rows of each date are taken to run from midnight.
    """
    names = table.heading.names
    numeric = [column for column in table.columns(Kind.NUMBER) if column not in used]
    cycles = {
        at: each
        for at in numeric[:3]
        if (each := _cycles(table, at)) is not None and len(numeric) > 1
    }
    times = _time_columns(table) or [at for at in cycles if _is_clock_number(cycles[at])]
    times = [at for at in times if len(set(sample(table.cells(at)))) > 1]
    # A date that is written once stands for the rows below it.
    latest = np.maximum.accumulate(
        np.where(is_filled(table.cells(used[0])), np.arange(len(table)), 0)
    )
    days = dates.days[latest]
    if times:
        times.sort(key=lambda at: marks_of(names[at]) == "end")
        clock = _times_in(table, times[0])
        until = clock.until or (_times_in(table, times[1]) if len(times) > 1 else None)
        if until is not None and end_days is not None:
            until = replace(until, days=end_days)
        seconds = np.where(clock.seconds == ABSENT, -1, clock.seconds)
        moments = Moments(days, seconds, clock.offsets, notes=dates.notes)
        return _stamped(table, moments, until, (times[0], *used, *times))
    for column, distinct in cycles.items():
        if len(numeric) < FEWEST_DAY_COLUMNS and (
            counted := _counted(table, days, column, distinct)
        ):
            return replace(counted, columns=(*counted.columns, *used), notes=dates.notes)
    known = dates.days != ABSENT
    if len(numeric) >= FEWEST_DAY_COLUMNS:
        return Timing(dates.days * _DAY, known, used, is_daily=True, notes=dates.notes)
    return _counted_by_position(table, days, used, dates.notes)


def _stamped(
    table: ReadingsTable, moments: Moments, until: Moments | None, used: tuple[int, ...]
) -> Timing:
    """The timing of rows with a date and a time. `until` is their second time, if any."""
    known = (moments.days != ABSENT) & (moments.seconds != -1)
    if (is_date := moments.seconds == ABSENT).any():
        # A date alone is midnight, unless that has its own row: then it is the day's total.
        known &= ~(is_date & np.isin(moments.days, moments.days[moments.seconds == 0]))
    seconds = np.maximum(moments.seconds, 0)
    stamps = moments.days * _DAY + seconds
    lengths = lengths_until(moments, until, known)
    marks = _marks_in_headings(table, used) if lengths is None else "start"
    if lengths is None:
        lengths = lengths_in_columns(table, stamps, known, used)
    times = np.unique(seconds[known if lengths is None else known & (lengths < _DAY)])
    if len(times) > 1 and times[-1] >= _DAY and marks != "start":
        # Times that run to 24:00 count the hours since midnight, so on the day of a clock change
        # they may run to 23:00 or 25:00.
        marks, step = "end", int(np.diff(times).min())
        zone = table.options.time_zone
        stamps[known] = step + stamps_of_counted(
            moments.days[known], seconds[known] - step, step, zone
        )
    offsets = moments.offsets if (moments.offsets[known] != ABSENT).all() else None
    if offsets is None and _is_in_utc(table, used[0]):
        offsets = np.zeros(len(table), dtype=np.int64)
    return Timing(stamps, known, used, marks, offsets, lengths, notes=moments.notes)


def _is_in_utc(table: ReadingsTable, column: int) -> bool:
    """Whether the stamps' heading, a column of time zones or a cell of the title says so."""
    if says(vocabulary.UTC, table.heading.names[column]):
        return True
    beside = table.columns(Kind.TEXT)
    return any("UTC" in cells for cells in table.heading.title) or any(
        table.cells(at)[0] == "UTC" and set(sample(table.cells(at))) == {"UTC"} for at in beside
    )


def _marks_in_headings(table: ReadingsTable, used: tuple[int, ...]) -> Marks | None:
    """Which end of its interval a stamp marks, by the heading of the times or else of the dates."""
    asked = used[:2] if table.kinds[used[0]] is Kind.TIME else used[:1]
    return next(filter(None, (marks_of(table.heading.names[column]) for column in asked)), None)


def _counted(table: ReadingsTable, days: Ints, column: int, distinct: Floats) -> Timing | None:
    """The timing of intervals that are numbered within their day, or None if `column` is no count.

    The count runs from 0 or from 1. A count of hours may have a column of minutes or quarters.
    """
    step = step_of_day_count(len(distinct))
    if step is None or distinct[0] not in (0, 1) or (np.diff(distinct) != 1).any():
        return None
    counts = table.numbers(column).values
    known = (days != ABSENT) & ~np.isnan(counts)
    since_midnight = (np.nan_to_num(counts - distinct[0]) * step).astype(np.int64)
    stamps = days * _DAY
    stamps[known] = stamps_of_counted(
        days[known], since_midnight[known], step, table.options.time_zone
    )
    minute = _part_columns(table).get("minute")
    if step == HOUR and (quarters := _quarters(table, column + 1)) is not None:
        return Timing(stamps + quarters * (HOUR // 4), known, (column, column + 1), "start")
    if minute is None or step != HOUR:
        return Timing(stamps, known, (column,), "start")
    minutes = np.nan_to_num(table.numbers(minute).values).astype(np.int64)
    return Timing(stamps + minutes * 60, known, (column, minute))


def _quarters(table: ReadingsTable, column: int) -> Ints | None:
    """Each row's quarter of its hour, from 0, if the column counts 1, 2, 3, 4 over and over."""
    if column not in table.columns(Kind.NUMBER):
        return None
    quarters = np.nan_to_num(table.numbers(column).values - 1)
    in_turn = np.isin(quarters, range(4)).all() and (np.diff(quarters) % 4 == 1).mean() > 0.9
    return quarters.astype(np.int64) if in_turn else None


def _counted_by_position(
    table: ReadingsTable, days: Ints, used: tuple[int, ...], notes: tuple[str, ...]
) -> Timing:
    """The timing of rows with a date alone, if each date has a row for every interval."""
    known = days != ABSENT
    _, opening, which, sizes = np.unique(
        days[known], return_index=True, return_inverse=True, return_counts=True
    )
    step = step_of_day_count(int(np.median(sizes))) if len(sizes) else None
    if (
        step is None
        or (np.diff(days[known]) < 0).any()
        or (np.abs(sizes * step - _DAY) > HOUR).any()
    ):
        message = "The rows have dates but no times of day, so they cannot show a peak."
        remedy = "Export the readings at intervals of 60 minutes or less."
        raise NoReadings(Problem(table.place(0, used[0]), message, remedy))
    stamps = days * _DAY
    since_midnight = (np.arange(known.sum()) - opening[which]) * step
    stamps[known] = stamps_of_counted(days[known], since_midnight, step, table.options.time_zone)
    note = "The rows have no times. Those of each date are taken to run from midnight, in order."
    return Timing(stamps, known, used, "start", notes=(*notes, note))


def _part_columns(table: ReadingsTable) -> dict[str, int]:
    names = table.heading.names
    return {
        part: column
        for column in reversed(table.columns(Kind.NUMBER))
        for part, pattern in vocabulary.DATE_PARTS.items()
        if says(pattern, names[column]) and not vocabulary.unit_in(names[column])
    }


def _from_parts(table: ReadingsTable) -> Timing | None:
    """The timing of rows whose year, month and day stand in columns of their own, if they do."""
    parts = _part_columns(table)
    if not {"year", "month", "day"} <= parts.keys():
        return None
    used = (parts["day"], parts["month"], parts["year"])
    day, month, year = (np.nan_to_num(table.numbers(at).values).astype(np.int64) for at in used)
    absent = np.full(len(table), ABSENT, dtype=np.int64)
    return _dated(table, Moments(days_of(year, month, day), absent, absent), used)


def _undated(table: ReadingsTable) -> Timing:
    """The timing of rows without dates: from their times, or from the options start and step."""
    options, where = table.options, table.grid.name
    if times := table.columns(Kind.TIME):
        return _times_alone(table, times)
    if not options.start:
        raise NoReadings(start_question(where, "No time stamps were found."))
    if not options.step:
        raise NoReadings(step_question(where, len(table)))
    start, step = given_start(options), given_step(options)
    numeric = table.columns(Kind.NUMBER)
    known = np.any([is_filled(table.cells(column)) for column in numeric], axis=0)
    for row in range(len(table) - 1, max(len(table) - 10, 0), -1):
        known[row] &= not any(
            says(vocabulary.TOTAL, cell) for cell in table.grid.row(table.first + row)
        )
    # An empty line is a missing value, unless every other line is empty.
    lines = table.grid.line_of(table.first + np.arange(len(table)))
    positions = (lines - lines[0]) // max(1, np.gcd.reduce(np.diff(lines)))
    if len(numeric) * step == _DAY:
        return Timing(start + positions * _DAY, known, (), is_daily=True)
    return Timing(start + positions * step, known, (), "start", lengths=np.full(len(table), step))


def _times_alone(table: ReadingsTable, times: list[int]) -> Timing:
    """Times without dates: a new day begins whenever the clock runs back."""
    clock = _times_in(table, times[0])
    known = clock.seconds >= 0
    days = np.full(len(table), ABSENT, dtype=np.int64)
    days[known] = np.r_[0, np.cumsum(np.diff(clock.seconds[known]) < -_DAY / 2)]
    notes: tuple[str, ...] = ()
    if table.options.start:
        days[known] += given_start(table.options) // _DAY
    elif (days > 0).sum() <= 1:
        days[known] += _NOMINAL_DAY
        notes = ("The rows have no date. They are placed on 1 January 2025.",)
    else:
        raise NoReadings(start_question(table.grid.name, "The rows have times but no dates."))
    until = clock.until or (_times_in(table, times[1]) if len(times) > 1 else None)
    return _stamped(table, replace(clock, days=days, notes=notes), until, tuple(times))
