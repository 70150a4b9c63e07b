"""A recorded process laid over a year of quarter hours, and the import allowed in each step.

A year of seconds is too long to hold, and need not be: every series of the study repeats with the
process. The process pauses outside its working hours and goes on from where it stopped.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.ndimage import maximum_filter1d

from peakbook.arrays import Bools, Floats, Ints, Stamps

INTERVAL_SECONDS = 900
INTERVAL_HOURS = INTERVAL_SECONDS / 3600
INTERVALS_PER_DAY = 96
_BISECTIONS = 24


def year_starts(within: np.datetime64) -> Stamps:
    """The quarter hours of the calendar year that holds a moment."""
    year = within.astype("datetime64[Y]")
    first, end = np.array([year, year + 1]).astype("datetime64[s]").astype(np.int64)
    return np.arange(first, end, INTERVAL_SECONDS).astype("datetime64[s]")


def highest_ahead(values: Floats, span: int) -> Floats:
    """For each step of a cycle, the highest of the `span` values that start there."""
    if span >= len(values):
        return np.full_like(values, values.max())
    return maximum_filter1d(values, span, mode="wrap", origin=-(span // 2))


def highest_behind(values: Floats, span: int) -> Floats:
    """For each step of a cycle, the highest of the `span` values that end there."""
    return highest_ahead(values[::-1], span)[::-1]


@dataclass(frozen=True, eq=False)
class ProcessSchedule:
    """`load_kw` is one cycle, turned so that it starts with the year's first running interval."""

    load_kw: Floats
    step_seconds: int
    starts: Stamps
    running: Bools
    idle_kw: float
    # The step of `load_kw` at which the recording began.
    first_recorded: int

    @classmethod
    def of(
        cls, recorded_kw: Floats, began: np.datetime64, step: int, running: Bools, idle_kw: float
    ) -> "ProcessSchedule":
        """In step with the clock, so that a recorded day or week keeps its times of day."""
        starts = year_starts(began)
        interval, seconds = divmod(int((began - starts[0]).astype(int)), INTERVAL_SECONDS)
        run_before = int(running[:interval].sum()) * INTERVAL_SECONDS + seconds * running[interval]
        first = int(run_before // step % len(recorded_kw))
        return cls(np.roll(recorded_kw, first), step, starts, running, idle_kw, first)

    @property
    def steps(self) -> int:
        return len(self.load_kw)

    @property
    def step_hours(self) -> float:
        return self.step_seconds / 3600

    @property
    def steps_per_interval(self) -> int:
        return INTERVAL_SECONDS // self.step_seconds

    @cached_property
    def edges(self) -> Ints:
        """The steps that the process has run before each interval, and by the year's end."""
        return np.concatenate([[0], np.cumsum(self.running)]) * self.steps_per_interval

    def steps_within(self, intervals: Bools) -> Bools:
        """The steps of the cycle that fall in one of these intervals at some time of the year."""
        firsts = self.edges[:-1][intervals & self.running] % self.steps
        marked = np.bincount(firsts, minlength=self.steps).astype(np.float64)
        return highest_behind(marked, self.steps_per_interval) > 0

    def cycles_touched(self, intervals: Bools) -> Bools:
        """Each cycle of the year: whether any of it falls in one of these intervals."""
        firsts = self.edges[:-1][intervals & self.running]
        size = self.edges[-1] // self.steps + 2
        opened = np.bincount(firsts // self.steps, minlength=size)
        last = (firsts + self.steps_per_interval - 1) // self.steps
        return np.cumsum(opened - np.bincount(last + 1, minlength=size))[:-1] > 0


@dataclass(frozen=True, eq=False)
class Rota:
    """The cycles of the year in which the store works.

    It rests for whole cycles only and keeps its charge meanwhile, so each cycle that it works is
    exactly the one that was simulated.
    """

    schedule: ProcessSchedule
    working: Bools

    @cached_property
    def _places(self) -> tuple[Ints, Ints, Ints]:
        """At each edge: the cycles worked, whether this one is, and the step within it."""
        cycle, step = np.divmod(self.schedule.edges, self.schedule.steps)
        worked = np.concatenate([[0], np.cumsum(self.working)])
        return worked[cycle], self.working[cycle].astype(np.int64), step

    @cached_property
    def cycles_per_year(self) -> float:
        worked, works, step = self._places
        return float(worked[-1] + works[-1] * step[-1] / self.schedule.steps)

    @cached_property
    def always_works(self) -> bool:
        cycles = -(-self.schedule.edges[-1] // self.schedule.steps)
        return bool(self.schedule.running.all() and self.working[:cycles].all())

    def means(self, working: Floats, resting: Floats, idle: float) -> Floats:
        """Each interval's mean of a series that has one shape in cycles worked, one in others."""
        worked, works, step = self._places
        rested = self.schedule.edges // self.schedule.steps - worked
        total = np.zeros(len(step) - 1)
        for series, whole, partly in ((working, worked, works), (resting, rested, 1 - works)):
            before = np.concatenate([[0], np.cumsum(series)])
            total += np.diff(whole) * before[-1] + np.diff(partly * before[step])
        return np.where(self.schedule.running, total / self.schedule.steps_per_interval, idle)

    def highest(self, working: Floats, resting: Floats, idle: float) -> Floats:
        """Each interval's highest value. One that is partly worked takes the higher shape."""
        schedule = self.schedule
        share = self.means(np.ones(schedule.steps), np.zeros(schedule.steps), 0.0)
        first = schedule.edges[:-1] % schedule.steps
        worked = np.where(share > 0, highest_ahead(working, schedule.steps_per_interval)[first], 0)
        rested = np.where(share < 1, highest_ahead(resting, schedule.steps_per_interval)[first], 0)
        return np.where(schedule.running, np.maximum(worked, rested), idle)

    def yearly_price_per_kw(self, price_per_kwh: Floats) -> Floats:
        """What one more kW in each step of the cycle costs over all the cycles worked."""
        worked, works, step = self._places
        change = -np.diff(price_per_kwh * self.schedule.running, prepend=0, append=0)
        by_step = np.bincount(step, change * works, minlength=self.schedule.steps)
        return (change @ worked + by_step.sum() - np.cumsum(by_step)) * self.schedule.step_hours


def window_means(grid_kw: Floats, window_steps: int) -> Floats:
    """The mean import of the window that starts at each step; 0 where none ever starts.

    As the cycle repeats, the clock's windows start at every multiple of the greatest common
    divisor of the two lengths. Unless they divide evenly, that is nearly everywhere.
    """
    imported = np.maximum(grid_kw, 0)
    if window_steps == 1:
        return imported
    steps = len(imported)
    whole, rest = divmod(window_steps, steps)
    before = np.concatenate([[0], np.cumsum(np.concatenate([imported, imported[:rest]]))])
    firsts = np.arange(0, steps, math.gcd(steps, window_steps))
    means = np.zeros(steps)
    means[firsts] = (whole * before[steps] + before[firsts + rest] - before[firsts]) / window_steps
    return means


@dataclass(frozen=True, eq=False)
class Ceilings:
    """For each grid limit, the most that the grid may give in each step.

    `shaved` marks the steps in which the limit holds. `billed_kw` is the lowest peak that is
    billed today among those that a step counts towards; recharging never raises one.
    """

    load_kw: Floats
    window_steps: int
    shaved: Bools
    billed_kw: Floats
    _relief_factors: dict[float, float] = field(default_factory=dict)

    @cached_property
    def at_rest(self) -> Floats:
        """With nothing shaved."""
        return self.at(math.inf)

    def at(self, limit_kw: float) -> Floats:
        limits_kw = np.where(self.shaved, np.minimum(self.billed_kw, limit_kw), self.billed_kw)
        if self.window_steps == 1:
            return limits_kw
        limits_kw = -highest_ahead(-limits_kw, self.window_steps)
        means_kw = window_means(self.load_kw, self.window_steps)
        steps = len(means_kw)
        starts_here = np.arange(steps) % math.gcd(steps, self.window_steps) == 0
        over_kw = np.where(starts_here, means_kw - limits_kw, -np.inf)
        # Each step answers to the worst of the windows that hold it.
        excess_kw = highest_behind(over_kw, self.window_steps)
        if limit_kw not in self._relief_factors:
            self._relief_factors[limit_kw] = self._least_relief(excess_kw, limits_kw)
        return self._relieved(excess_kw, self._relief_factors[limit_kw])

    def _relieved(self, excess_kw: Floats, factor: float) -> Floats:
        relief_kw = np.where(excess_kw > 0, factor * excess_kw, excess_kw)
        return np.clip(np.maximum(self.load_kw, 0) - relief_kw, 0, self.load_kw.max())

    def _least_relief(self, excess_kw: Floats, limits_kw: Floats) -> float:
        """The least factor on each window's excess that the store must give to keep every limit.

        It can be above 1: the store cannot export, so it makes up for dips in the load elsewhere.
        """

        def holds(factor: float) -> bool:
            means_kw = window_means(self._relieved(excess_kw, factor), self.window_steps)
            return bool((means_kw <= limits_kw + 1e-9 * self.load_kw.max()).all())

        low, high = 0.0, 1.0
        while not holds(high):
            low, high = high, 2 * high
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            low, high = (low, middle) if holds(middle) else (middle, high)
        return high
