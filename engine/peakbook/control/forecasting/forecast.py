"""The load of the next hours, from the earlier days that ran most like this one."""

from typing import NamedTuple

import numpy as np

from peakbook.arrays import Bools, Floats, Ints
from peakbook.runtime.compiled import compiled

DAYS_COMPARED = 42
_HOURS_COMPARED = 4.0
_HOURS_AHEAD = 12.0
# A day's weight falls to 1/e in this many days, and a day of the other kind counts this much.
_MEMORY_DAYS = 21.0
_OTHER_KIND_WEIGHT = 0.1


class Past(NamedTuple):
    """A year's load after the weeks before it. Nothing here reads beyond the present interval."""

    # A forecast goes in strides of this many intervals. These are the means of the stride that
    # ends with each interval, and `first` is the index of the year's first.
    mean_kw: Floats
    first: int
    stride: int
    stride_hours: float
    # The day of each of the year's intervals, as an index into the arrays after it.
    day: Ints
    noon: Ints
    is_working: Bools
    # The highest load of the weeks before.
    ceiling_kw: Floats
    # Of a difference from the earlier days, the share that is left after an hour.
    persistence: Floats


@compiled
def strides_in(hours: float, past: Past) -> int:
    return max(round(hours / past.stride_hours), 1)


@compiled
def difference_kept(day: int, past: Past) -> Floats:
    """For the present and each stride ahead, the share of today's difference that is left."""
    hours = np.arange(strides_in(_HOURS_AHEAD, past) + 1) * past.stride_hours
    return past.persistence[day] ** hours


@compiled
def usual_kw(now: int, past: Past) -> Floats:
    """The weighted mean of earlier days: their last hour, and an hour more than a forecast needs.

    A day weighs more the nearer its last few hours were to today's, and the more recent it is.
    """
    hour, compared = strides_in(1.0, past), strides_in(_HOURS_COMPARED, past)
    usual = np.zeros(2 * hour + strides_in(_HOURS_AHEAD, past))
    day, here, total = past.day[now], past.first + now, 0.0
    # So that a day which ran exactly alike has a finite weight.
    least_kw = 1e-3 * abs(past.mean_kw[here]) + 1e-9
    for back in range(1, DAYS_COMPARED + 1):
        there = here - (past.noon[day] - past.noon[day - back])
        opening = there - (hour - 1) * past.stride
        if opening + (len(usual) - 1) * past.stride > here:
            continue
        apart_kw = least_kw
        for each in range(0, compared * past.stride, past.stride):
            apart_kw += abs(past.mean_kw[here - each] - past.mean_kw[there - each])
        weight = np.exp(-back / _MEMORY_DAYS) / apart_kw**2
        if past.is_working[day - back] != past.is_working[day]:
            weight *= _OTHER_KIND_WEIGHT
        total += weight
        for each in range(len(usual)):
            usual[each] += weight * past.mean_kw[opening + each * past.stride]
    return usual / total


@compiled
def write_forecast(
    ahead_kw: Floats, now: int, usual: Floats, kept: Floats, highest_kw: float, past: Past
) -> None:
    """Fill in all but the first of `ahead_kw`. `usual` begins with the last hour up to `now`.

    No forecast passes `highest_kw`: a peak that is paid for needlessly cannot be taken back.
    """
    hour, difference_kw = strides_in(1.0, past), 0.0
    for each in range(hour):
        seen_kw = past.mean_kw[past.first + now - each * past.stride]
        difference_kw += (seen_kw - usual[hour - 1 - each]) / hour
    for each in range(1, len(ahead_kw)):
        ahead_kw[each] = min(usual[hour - 1 + each] + difference_kw * kept[each], highest_kw)
