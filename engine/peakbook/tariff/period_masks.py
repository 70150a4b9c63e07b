"""A tariff's periods and demand windows laid over the intervals of one load."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from peakbook.arrays import Bools, Floats, Ints
from peakbook.errors import InputError, Problem
from peakbook.load.series import Load
from peakbook.tariff.calendar import Calendar, calendar_of
from peakbook.tariff.model import Tariff
from peakbook.tariff.periods import period_patterns

_MOST_LAYOUTS_KEPT = 64


@dataclass(frozen=True, eq=False)
class Selection:
    """Some intervals, grouped by month."""

    # Month by month, and ascending within each.
    intervals: Ints
    # Month m is `intervals[edges[m]:edges[m + 1]]`.
    edges: Ints

    @classmethod
    def of(cls, inside: Bools, month: Ints) -> "Selection":
        found = np.flatnonzero(inside)
        found = found[np.argsort(month[found], kind="stable")]
        return cls(found, np.searchsorted(month[found], np.arange(13)))

    @cached_property
    def months(self) -> Ints:
        """The months that hold any of the intervals."""
        return np.flatnonzero(np.diff(self.edges))

    @cached_property
    def ascending(self) -> Ints:
        return np.sort(self.intervals)

    def in_month(self, month: int) -> Ints:
        return self.intervals[self.edges[month] : self.edges[month + 1]]

    def sums(self, values: Floats) -> Floats:
        return self._by_month(np.add, values)

    def highest(self, values: Floats) -> Floats:
        return self._by_month(np.maximum, values)

    def _by_month(self, combine: np.ufunc, values: Floats) -> Floats:
        result = np.zeros(12)
        if len(self.intervals):
            result[self.months] = combine.reduceat(values[self.intervals], self.edges[self.months])
        return result


@dataclass(frozen=True, eq=False)
class Layout:
    """Which intervals of one load lie in each period and each demand window.

    Periods go by their names in lower case, and the empty name means all hours.
    """

    calendar: Calendar
    masks: dict[str, Bools]
    # The demand window of each interval; None where it is the meter's own step.
    window: Ints | None
    _selections: dict[tuple[str, bool], Selection] = field(default_factory=dict)

    @property
    def days_in_month(self) -> tuple[int, ...]:
        return self.calendar.days_in_month

    def energy(self, period: str) -> Selection:
        """The intervals that start in the period."""
        return self._select(period, whole_windows=False)

    def demand(self, period: str) -> Selection:
        """The intervals of every demand window that starts in the period."""
        return self._select(period, whole_windows=self.window is not None)

    def demand_kw(self, import_kw: Floats) -> Floats:
        """For each interval, the mean import over its demand window."""
        if self.window is None:
            return import_kw
        return (np.bincount(self.window, import_kw) / np.bincount(self.window))[self.window]

    def times_billed(self, per: str, month: int) -> float:
        """How many times a price per year, month or day is paid in this month."""
        return {"year": 1 / 12, "month": 1, "day": self.days_in_month[month]}[per]

    def months_before(self, month: int, count: int) -> list[tuple[int, bool]]:
        """The `count` months before one, each with whether it lies before the meter data."""
        place = (month - int(self.calendar.month[0])) % 12
        return [((month - back) % 12, back > place) for back in range(1, count + 1)]

    def _select(self, period: str, whole_windows: bool) -> Selection:
        if (period, whole_windows) not in self._selections:
            inside = self.masks[period]
            if whole_windows and self.window is not None:
                inside = inside[np.searchsorted(self.window, self.window)]
            self._selections[period, whole_windows] = Selection.of(inside, self.calendar.month)
        return self._selections[period, whole_windows]


def layout_of(tariff: Tariff, year: Load) -> Layout:
    calendar = calendar_of(year)
    key = (tariff.periods, tariff.holidays, tariff.demand_window_minutes)
    if (layout := calendar.kept.get(key)) is None:
        masks = {"": np.ones(len(year), dtype=np.bool_)}
        for name, pattern in period_patterns(tariff.periods).items():
            masks[name] = pattern.ravel()[calendar.places(tariff.holidays)]
        if len(calendar.kept) > _MOST_LAYOUTS_KEPT:
            calendar.kept.clear()
        layout = Layout(calendar, masks, _windows(year, tariff.demand_window_minutes))
        calendar.kept[key] = layout
    return layout


def in_demand_windows(tariff: Tariff, year: Load) -> Load:
    """The load as one mean for each demand window."""
    if layout_of(tariff, year).window is None:
        return year
    averaged = year.averaged(60 * (tariff.demand_window_minutes or 0))
    # The same stamps each time, so that their calendar is worked out once.
    starts = calendar_of(year).kept.setdefault(("starts", averaged.step_seconds), averaged.starts)
    return replace(averaged, starts=starts)


def _windows(year: Load, minutes: int | None) -> Ints | None:
    """Windows follow the clock, as a meter's do: 30 minutes run from :00 and from :30."""
    if minutes is None or minutes * 60 <= year.step_seconds:
        return None
    if minutes * 60 % year.step_seconds:
        message = (
            f"The meter's steps of {year.step_seconds / 60:g} minutes do not fit into a "
            f"demand window of {minutes}."
        )
        remedy = "Use a window that is a whole number of steps, or finer meter data."
        path = ("tariff", "demand_window_minutes")
        raise InputError(Problem("demand_window_minutes", message, remedy, path))
    seconds = year.starts.astype("datetime64[s]").astype(np.int64)
    # The hour that stands twice when the clocks go back is two hours.
    opens = (np.diff(seconds // (minutes * 60)) != 0) | (np.diff(seconds) <= 0)
    return np.concatenate(([0], np.cumsum(opens)))
