"""The hours in which the whole grid peaked, laid over the intervals of one load."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np

from peakbook.arrays import Floats, Ints
from peakbook.load.series import Load
from peakbook.tariff.calendar import calendar_of
from peakbook.tariff.inputs import TariffInputs
from peakbook.tariff.rows import CoincidentCharge, CoincidentHour
from peakbook.text.times import read_months

# Within one year's peaks, such as a summer's, no two in a row lie further apart than this.
_LONGEST_PAUSE_DAYS = 245


@dataclass(frozen=True, eq=False)
class PlacedHour:
    """One row of Coincident-peak hours. It may be shorter or longer than an hour."""

    typed_day: date
    # The day of the load that stands for it.
    day: date
    # The intervals that it overlaps, and the share of it that lies in each.
    intervals: Ints
    shares: Floats

    @property
    def is_moved(self) -> bool:
        return self.day != self.typed_day


def typed_hours(tariff: TariffInputs, charge: CoincidentCharge) -> list[CoincidentHour]:
    """The rows of Coincident-peak hours that are this charge's."""
    return [row for row in tariff.coincident_hours if row.belongs_to(charge)]


def hours_billed(
    tariff: TariffInputs, charge: CoincidentCharge, year: Load
) -> dict[int | None, list[PlacedHour]]:
    """The hours behind each month's line of a charge, or under None those of its yearly line."""
    hours, _ = own_and_other_hours(tariff, charge, year)
    if charge.per == "year":
        return {None: hours}
    return {
        month: [each for each in hours if charge.hours_of == "year" or each.day.month == month + 1]
        for month in read_months(charge.months)
    }


def own_and_other_hours(
    tariff: TariffInputs, charge: CoincidentCharge, year: Load
) -> tuple[list[PlacedHour], list[PlacedHour]]:
    """The hours that bill this year, and those that are left out as other years' peaks."""
    placed = (_placed(row, year) for row in typed_hours(tariff, charge))
    hours = [hour for hour in placed if hour]
    metered = [hour for hour in hours if not hour.is_moved]
    if metered and _are_of_several_years(sorted(hour.typed_day for hour in hours)):
        return metered, [hour for hour in hours if hour.is_moved]
    return hours, []


def _are_of_several_years(days: list[date]) -> bool:
    pauses_days = [(later - earlier).days for earlier, later in pairwise(days)]
    return sum(pauses_days) >= 365 or max(pauses_days, default=0) > _LONGEST_PAUSE_DAYS


def coincident_kw(
    charge: CoincidentCharge, hours: Sequence[PlacedHour], demand_kw: Floats
) -> float:
    if charge.billed_on == "highest":
        return max(float(demand_kw[hour.intervals].max()) for hour in hours)
    return sum(float(demand_kw[hour.intervals] @ hour.shares) for hour in hours) / len(hours)


def _placed(row: CoincidentHour, year: Load) -> PlacedHour | None:
    """On its own day, or else on the nearest of the same month and weekday that the load has."""
    calendar, typed_day = calendar_of(year), date.fromisoformat(row.date)
    if row not in calendar.kept:
        alike = [
            day
            for day in calendar.days.tolist()
            if (day.month, day.weekday()) == (typed_day.month, typed_day.weekday())
        ]
        alike.sort(key=lambda day: (day != typed_day, abs(day.day - typed_day.day)))
        on_days = (_on_day(row, typed_day, day, year) for day in alike)
        calendar.kept[row] = next(filter(None, on_days), None)
    return calendar.kept[row]


def _on_day(row: CoincidentHour, typed_day: date, day: date, year: Load) -> PlacedHour | None:
    seconds = (year.starts - np.datetime64(day)).astype("timedelta64[s]").astype(np.int64)
    start, end = (60 * minute for minute in row.minutes)
    overlap = np.minimum(seconds + year.step_seconds, end) - np.maximum(seconds, start)
    intervals = np.flatnonzero(overlap > 0)
    if not len(intervals):
        return None
    return PlacedHour(typed_day, day, intervals, overlap[intervals] / overlap[intervals].sum())
