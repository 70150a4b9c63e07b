"""What is known of the thresholds before any dispatch, which saves about half of the rounds."""

import numpy as np

from peakbook.arrays import Floats, Ints
from peakbook.optimise.problem import Year
from peakbook.runtime.compiled import compiled

_SPELL_HOURS = np.array([0.5, 1, 2, 3, 4, 6, 8, 12, 18, 48])


def heaviest_spells(year: Year) -> tuple[Ints, Floats, Floats]:
    """Rows of (peak, hours, kW): the highest mean load in any unbroken spell under that peak.

    Whatever it does, a battery lowers that mean by at most its usable kWh over those hours. It
    cannot lower the whole year's at all, as the year ends at the level at which it began.
    """
    steps = np.append(np.maximum(np.rint(_SPELL_HOURS / year.step_hours), 1), len(year.load_kw))
    lengths = np.unique(steps).astype(np.int64)
    means_kw = np.array(
        [highest_means(year.load_kw, peak.intervals, lengths) for peak in year.charges.peaks]
    ).reshape(-1, len(lengths))
    peaks, spells = np.nonzero(means_kw > 0)
    hours = np.where(lengths == len(year.load_kw), np.inf, lengths * year.step_hours)
    return peaks, hours[spells], means_kw[peaks, spells]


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
