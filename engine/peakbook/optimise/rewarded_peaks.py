"""A dispatch that collects what a higher peak earns, as under a negative demand price.

Both methods only keep the import under each threshold. Where a higher threshold pays, that gives a
true bound, but a dispatch that does not reach it. This restates the problem so that it does.
"""

from dataclasses import replace

import numpy as np

from peakbook.optimise.problem import SizingProblem, Year
from peakbook.tariff.compile.charges import BilledDemand


def rewards_a_peak(problem: SizingProblem) -> bool:
    return any(year.steepest_peak_rewards.any() for year in problem.years)


def with_peaks_reached(problem: SizingProblem) -> SizingProblem:
    """The same, but a threshold earns nothing beyond the import at its highest load.

    It prices no dispatch below its real cost, so it gives solutions and no bound.
    """
    return problem.changed(years=tuple(map(_with_peaks_reached, problem.years)))


def _with_peaks_reached(year: Year) -> Year:
    buy_per_kwh, side_demands = year.charges.buy_per_kwh.copy(), [*year.side_demands]
    for at in np.flatnonzero(year.steepest_peak_rewards).tolist():
        intervals, reward = year.charges.peaks[at].intervals, float(year.steepest_peak_rewards[at])
        highest = intervals[year.load_kw[intervals].argmax()]
        buy_per_kwh[highest] -= reward / year.step_hours / year.energy_weight
        side_demands.append(BilledDemand("Reward", ((at, 1.0),), ((0.0, reward),)))
    charges = replace(year.charges, buy_per_kwh=buy_per_kwh)
    return replace(year, charges=charges, side_demands=tuple(side_demands))
