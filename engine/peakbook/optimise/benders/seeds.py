"""What is known of the thresholds before any dispatch, which saves about half of the rounds."""

from dataclasses import dataclass

import numpy as np

from peakbook.arrays import Floats, Ints
from peakbook.optimise.problem import Year
from peakbook.runtime.compiled import compiled

_SPELL_HOURS = np.array([0.5, 1, 2, 3, 4, 6, 8, 12, 18, 48])


@dataclass(frozen=True, eq=False)
class Spells:
    """Rows of (peak, hours, kW): the highest mean load in any unbroken spell under that peak.

    Whatever it does, a battery lowers that mean by at most its usable kWh over those hours. It
    cannot lower the whole year's at all, as the year ends at the level at which it began.
    """

    peaks: Ints
    hours: Floats
    means_kw: Floats

    @classmethod
    def of(cls, year: Year) -> "Spells":
        count = len(year.load_kw)
        steps = np.append(np.maximum(np.rint(_SPELL_HOURS / year.step_hours), 1), count)
        lengths = np.unique(steps).astype(np.int64)
        means_kw = np.array(
            [highest_means(year.load_kw, peak.intervals, lengths) for peak in year.charges.peaks]
        ).reshape(-1, len(lengths))
        peaks, spells = np.nonzero(means_kw > 0)
        hours = np.where(lengths == count, np.inf, lengths * year.step_hours)
        return cls(peaks, hours[spells], means_kw[peaks, spells])

    def needed_kwh(self, peak: int, thresholds_kw: list[float]) -> list[float]:
        """The least that a battery must give at one time to hold each threshold."""
        hours, kwh = self._lines(peak)
        return (kwh - np.outer(thresholds_kw, hours)).max(axis=1).tolist()

    def bends_kw(self, peak: int) -> list[float]:
        """The thresholds between which `needed_kwh` is a straight line."""
        hours, kwh = self._lines(peak)
        bends_kw, line = [], 0
        while line < len(hours) - 1:
            crossings_kw = (kwh[line + 1 :] - kwh[line]) / (hours[line + 1 :] - hours[line])
            bends_kw.append(float(crossings_kw.max()))
            line += 1 + int(crossings_kw.argmax())
        return bends_kw

    def _lines(self, peak: int) -> tuple[Floats, Floats]:
        """The hours and kWh of a peak's spells, after a spell of no time at all."""
        own = (self.peaks == peak) & np.isfinite(self.hours)
        return np.append(0.0, self.hours[own]), np.append(0.0, self.hours[own] * self.means_kw[own])


@compiled
def highest_means(load_kw: Floats, intervals: Ints, lengths: Ints) -> Floats:
    sums, highest = np.zeros(len(intervals) + 1), np.zeros(len(lengths))
    unbroken = 0
    for place in range(len(intervals)):
        sums[place + 1] = sums[place] + load_kw[intervals[place]]
        unbroken = unbroken + 1 if intervals[place] == intervals[place - 1] + 1 else 1
        for index in range(len(lengths)):
            if lengths[index] > unbroken:
                break
            highest[index] = max(highest[index], sums[place + 1] - sums[place + 1 - lengths[index]])
    return highest / lengths
