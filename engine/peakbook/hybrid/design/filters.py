"""The complementary filters that share the work, and the paper's first guess of their cut-off."""

import math

import numpy as np
from scipy.signal import lfilter

from peakbook.arrays import Floats

# The two ends of the range of cut-offs, at which one kind of storage does everything.
SUPERCAPACITORS_ONLY = 0.0
BATTERY_ONLY = math.inf


def smoothing(cut_off_hz: float, step_seconds: float) -> float:
    """The share of the gap to its input that a first-order low-pass filter closes in one step."""
    return -math.expm1(-2 * math.pi * cut_off_hz * step_seconds)


def split(power_kw: Floats, cut_off_hz: float, step_seconds: float) -> tuple[Floats, Floats]:
    """The slow and the fast part of a power that repeats for ever. They add up to it."""
    if cut_off_hz == SUPERCAPACITORS_ONLY:
        return np.zeros_like(power_kw), power_kw
    share = smoothing(cut_off_hz, step_seconds)
    keep = 1 - share
    from_rest = lfilter([share], [1, -keep], power_kw)
    # What all earlier cycles leave in the filter fades from the first step on.
    fading = min(len(power_kw), math.ceil(40 / share))
    left = from_rest[-1] / (1 - keep ** len(power_kw))
    from_rest[:fading] += left * keep ** np.arange(1, fading + 1)
    return from_rest, power_kw - from_rest


def price_ratio(battery_cost_per_kwh: float, supercapacitor_cost_per_kwh: float) -> float:
    """Eq. 21: the battery's share of the energy at which both kinds cost the same."""
    both = battery_cost_per_kwh + supercapacitor_cost_per_kwh
    return supercapacitor_cost_per_kwh / both if both else 1.0


def first_guess_hz(cut_offs_hz: Floats, energy_ratios: Floats, price_ratio: float) -> float:
    """The cut-off at which the battery's share of the energy (Eq. 20) meets the price ratio.

    Where the two do not meet, the paper takes a battery alone.
    """
    gap = energy_ratios - price_ratio
    crossings = np.flatnonzero((gap[:-1] < 0) & (gap[1:] >= 0))
    if not len(crossings):
        return BATTERY_ONLY
    around = slice(crossings[0], crossings[0] + 2)
    return float(np.exp(np.interp(0, gap[around], np.log(cut_offs_hz[around]))))
