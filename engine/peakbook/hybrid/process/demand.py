"""What the tariff's demand window sees of a process, and the grid power that keeps it in limits."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from peakbook.arrays import Bools, Floats
from peakbook.hybrid.process.schedule import highest_ahead, highest_behind

_BISECTIONS = 24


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
        """The store cannot export, so where the load dips it must give more at other times."""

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
