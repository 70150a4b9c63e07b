"""How high and how sharp the peaks of real sites are, for what their bills show.

The constants are in `real_peaks.toml`, which engine/fit_billed_years.py writes. A month's
**sharpness** is the share of its peak by which its four highest hours lie below that peak. Its
**excess** is the logarithm of its peak over its mean power. A `leaning` runs from -1, for a site
with low and flat peaks, through 0 for a usual one, to 1 for a site with high and sharp peaks.
"""

import tomllib
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from peakbook.arrays import Floats
from peakbook.studies.estimate.billed_year import BilledYear

Constants = Mapping[str, Any]
SHARPNESS_HOURS = 4
ANY_KIND = "any"
_LEAST_EXCESS, _LEAST_SCATTER, _MOST_SHARPNESS = 0.01, 0.005, 0.7
# With fewer peaks than this, their scatter says nothing.
_FEWEST_FOR_SCATTER = 6
# Where a peak is unknown, a site is seldom at an extreme in both its height and its sharpness.
# These shares of each spread were set by hand, for how often the range then held.
_SHARE_OF_EACH = {"below": 0.62, "above": 0.58}


@cache
def fitted_peaks() -> Constants:
    path = files("peakbook.studies.estimate") / "real_peaks.toml"
    return tomllib.loads(path.read_text(encoding="utf-8"))


def excess_of(peak_kw: Floats, mean_kw: Floats) -> Floats:
    """NaN for a month without a peak, or without any energy."""
    ratios = np.divide(peak_kw, mean_kw, out=np.full(12, np.nan), where=mean_kw > 0)
    return np.maximum(np.log(ratios), _LEAST_EXCESS)


def scatter_of(values: Floats) -> float:
    """The mean distance of a month from the midpoint of its neighbours. NaN is skipped."""
    known = values[~np.isnan(values)]
    apart = known - (np.roll(known, 1) + np.roll(known, -1)) / 2
    return float(np.abs(apart).mean()) + _LEAST_SCATTER


def height_terms(mean_kw: Floats) -> Floats:
    """For each month: how it stands to the year's mean, and how uneven the months are."""
    level = np.log(np.clip(mean_kw / mean_kw.mean(), 1 / 3, 3))
    return np.column_stack([level, np.full(12, np.log(scatter_of(level)))])


def sharpness_terms(excess: Floats, scatter: float) -> Floats:
    """For each month: a constant, its own excess, the year's usual one, and how that scatters."""
    of_year = np.broadcast_arrays(1.0, np.log(excess), np.median(excess), np.log(scatter))
    return np.column_stack(of_year)


def peaks_kw(
    year: BilledYear, kind: str, leaning: float, most_kw: float | None, constants: Constants
) -> Floats:
    """The billed peaks, and a guess for each of the others, which keeps to `most_kw` if it can."""
    fit = constants["height"]
    of_kind = fit["kinds"].get(kind, fit["kinds"][ANY_KIND])
    expected = of_kind["constant"] + height_terms(year.mean_kw) @ fit["slopes"]
    misses = np.log(excess_of(year.peak_kw, year.mean_kw)) - expected
    misses = misses[~np.isnan(misses)]
    # The more peaks are billed, the more they say of the others.
    weight = len(misses) / (len(misses) + fit["months_worth"])
    expected += weight * misses.mean() if len(misses) else 0
    expected += leaning * _SHARE_OF_EACH[_side(leaning)] * of_kind["spread"] * np.sqrt(1 - weight)
    guessed_kw = year.mean_kw * np.exp(np.minimum(np.exp(expected), 4))
    limit_kw = most_kw or np.inf
    if len(misses):
        # Whoever knows only some peaks mostly knows the highest. Only a busier month may pass it.
        busier = np.maximum(year.mean_kw / year.mean_kw[year.has_peak].max(), 1)
        highest_kw = np.nanmax(year.peak_kw)
        guessed_kw = np.minimum(guessed_kw, highest_kw * busier)
        limit_kw = limit_kw if highest_kw <= limit_kw else np.inf
    guessed_kw = np.where(year.mean_kw < limit_kw, np.minimum(guessed_kw, limit_kw), guessed_kw)
    return np.where(year.has_peak, year.peak_kw, guessed_kw)


def sharpness_of(year: BilledYear, peak_kw: Floats, leaning: float, constants: Constants) -> Floats:
    """Each month's sharpness, if it has these peaks."""
    fit = constants["sharpness"]
    billed = excess_of(year.peak_kw, year.mean_kw)
    excess = np.nan_to_num(excess_of(peak_kw, year.mean_kw), nan=1.0)
    is_telling = np.isfinite(billed).sum() >= _FEWEST_FOR_SCATTER
    scatter = scatter_of(billed) if is_telling else fit["scatter_per_excess"] * np.median(excess)
    side = _side(leaning)
    spread = np.full(12, fit["year"][side])
    # One afternoon can set a whole year's charge, and one month varies far more than twelve do.
    spread[peak_kw.argmax()] = fit["highest_month"][side]
    spread *= 1 if year.has_peak.any() else _SHARE_OF_EACH[side]
    expected = sharpness_terms(excess, scatter) @ fit["slopes"]
    return np.minimum(np.exp(expected + leaning * spread), _MOST_SHARPNESS)


def roundness_of(sharpness: float, constants: Constants) -> float:
    """The power of time by which the load falls from its peak. Sharp peaks are also pointed."""
    constant, slope = constants["roundness"]
    return float(np.clip(constant + slope * np.log(sharpness), 0.3, 2))


def _side(leaning: float) -> str:
    return "below" if leaning < 0 else "above"
