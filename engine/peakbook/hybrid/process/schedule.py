"""A recorded process laid over a year of quarter hours.

A year of seconds is too long to hold, and need not be: every series of the study repeats with the
process. The process pauses outside its working hours and goes on from where it stopped.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import maximum_filter1d

from peakbook.arrays import Bools, Floats, Ints, Stamps

INTERVAL_SECONDS = 900
INTERVAL_HOURS = INTERVAL_SECONDS / 3600
INTERVALS_PER_DAY = 96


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
class Timeline:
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
    ) -> "Timeline":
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

    timeline: Timeline
    working: Bools

    @cached_property
    def _places(self) -> tuple[Ints, Ints, Ints]:
        """At each edge: the cycles worked, whether this one is, and the step within it."""
        cycle, step = np.divmod(self.timeline.edges, self.timeline.steps)
        worked = np.concatenate([[0], np.cumsum(self.working)])
        return worked[cycle], self.working[cycle].astype(np.int64), step

    @cached_property
    def cycles_per_year(self) -> float:
        worked, works, step = self._places
        return float(worked[-1] + works[-1] * step[-1] / self.timeline.steps)

    @cached_property
    def always_works(self) -> bool:
        cycles = -(-self.timeline.edges[-1] // self.timeline.steps)
        return bool(self.timeline.running.all() and self.working[:cycles].all())

    def means(self, working: Floats, resting: Floats, idle: float) -> Floats:
        """Each interval's mean of a series that has one shape in cycles worked, one in others."""
        worked, works, step = self._places
        rested = self.timeline.edges // self.timeline.steps - worked
        total = np.zeros(len(step) - 1)
        for series, whole, partly in ((working, worked, works), (resting, rested, 1 - works)):
            before = np.concatenate([[0], np.cumsum(series)])
            total += np.diff(whole) * before[-1] + np.diff(partly * before[step])
        return np.where(self.timeline.running, total / self.timeline.steps_per_interval, idle)

    def highest(self, working: Floats, resting: Floats, idle: float) -> Floats:
        """Each interval's highest value. One that is partly worked takes the higher shape."""
        line = self.timeline
        share = self.means(np.ones(line.steps), np.zeros(line.steps), 0.0)
        first = line.edges[:-1] % line.steps
        worked = np.where(share > 0, highest_ahead(working, line.steps_per_interval)[first], 0)
        rested = np.where(share < 1, highest_ahead(resting, line.steps_per_interval)[first], 0)
        return np.where(line.running, np.maximum(worked, rested), idle)

    def yearly_price_per_kw(self, price_per_kwh: Floats) -> Floats:
        """What one more kW in each step of the cycle costs over all the cycles worked."""
        worked, works, step = self._places
        change = -np.diff(price_per_kwh * self.timeline.running, prepend=0, append=0)
        by_step = np.bincount(step, change * works, minlength=self.timeline.steps)
        return (change @ worked + by_step.sum() - np.cumsum(by_step)) * self.timeline.step_hours
