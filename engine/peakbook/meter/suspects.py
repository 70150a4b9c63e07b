"""Readings that no site could have drawn, found from the values alone, whatever the file's layout.

A total among the intervals, a code such as 65535 and a lost decimal mark all look like this.
"""

from dataclasses import dataclass

import numpy as np

from peakbook.arrays import Bools, Floats, Ints, Stamps
from peakbook.load.billing_year import opening_of_last_year
from peakbook.load.series import Load
from peakbook.meter.timing.gaps import runs_of
from peakbook.text.times import SECONDS_A_DAY
from peakbook.text.words import kilowatts, moment

# The usual high of a load is its highest reading, once this share of them is set aside.
_FEW_SHARE, _FEW_AT_LEAST = 0.05, 3
# A reading is suspect at the first of these times the usual high, if it is brief or stands apart
# from the readings beneath it. At the second it need not be either.
_DWARFING, _BEYOND_DOUBT, _APART = 20, 150, 3
# A reading is brief if the load stays this many times the usual high for two intervals at most.
_RAISED, _BRIEF_INTERVALS = 5, 2
# A day's total has taken the place of one reading, so it is not exactly the sum of the others.
_TOTAL_TOLERANCE = 0.08
# A pump or a charger can draw this from a common connection (3 x 160 A), at however quiet a site.
_COMMON_CONNECTION_KW = 110
# A meter that was out may put all that it missed into its next reading.
_CAUGHT_UP, _CAUGHT_UP_APART, _SHORTEST_OUTAGE_INTERVALS = 3, 1.5, 3
_LEAST_PEAK_KW, _MOST_USUAL_KW = 1, 5_000_000
_MOST_LISTED = 10


@dataclass(frozen=True, eq=False)
class Suspects:
    """The readings that dwarf all others, highest first. Export is negative."""

    intervals: Ints
    starts: Stamps
    power_kw: Floats
    highest_other_kw: float
    # The longest time for which they follow one another.
    longest_seconds: int

    def __len__(self) -> int:
        return len(self.intervals)

    def listed(self, factor: float = 1.0) -> str:
        """Such as "1,900.0 kW at 2024-05-01 00:00", for a load that is multiplied by `factor`."""
        shown = zip(self.power_kw[:_MOST_LISTED] * factor, self.starts, strict=False)
        each = (
            f"{kilowatts(abs(power_kw))}{' of export' * bool(power_kw < 0)} at {moment(start)}"
            for power_kw, start in shown
        )
        more = len(self) - _MOST_LISTED
        return "; ".join(each) + f"; and {more:,} more" * (more > 0)


def suspects_in(load: Load) -> Suspects:
    """Among the metered readings of the load's last twelve months."""
    first = opening_of_last_year(load)
    flow_kw = np.where(load.is_filled, 0, np.maximum(load.import_kw, load.export_kw))[first:]
    is_suspect = _is_suspect(flow_kw, load.is_filled[first:], load.step_seconds)
    at = np.flatnonzero(is_suspect)
    at = at[np.argsort(-flow_kw[at], kind="stable")]
    sign = np.where(load.export_kw[first + at] > load.import_kw[first + at], -1, 1)
    highest_other_kw = float(flow_kw[~is_suspect].max(initial=0))
    longest_seconds = int(runs_of(is_suspect)[1].max(initial=0)) * load.step_seconds
    at, power_kw = first + at, sign * flow_kw[at]
    return Suspects(at, load.starts[at], power_kw, highest_other_kw, longest_seconds)


def _is_suspect(flow_kw: Floats, is_gap: Bools, step_seconds: int) -> Bools:
    ranked_kw = _without_another_scale(np.sort(flow_kw[flow_kw > 0])[::-1])
    few = min(max(int(_FEW_SHARE * len(ranked_kw)), _FEW_AT_LEAST), len(ranked_kw) // 4)
    if not few:
        return np.zeros(len(flow_kw), dtype=np.bool_)
    usual_kw = float(ranked_kw[few])
    found = flow_kw > ranked_kw[0]
    if ranked_kw[0] <= _CAUGHT_UP * usual_kw:
        return found
    # A smaller load is a mere shape, or in the wrong unit, so its kW say nothing of a connection.
    is_in_kw = usual_kw >= _LEAST_PEAK_KW / 2
    limit_kw = max(_DWARFING * usual_kw, _COMMON_CONNECTION_KW * is_in_kw)
    upper_kw, lower_kw = ranked_kw[:few], ranked_kw[1 : few + 1]
    is_cut = (upper_kw > limit_kw) & (upper_kw > _APART * lower_kw)
    found |= flow_kw > lower_kw[is_cut].min(initial=_BEYOND_DOUBT * usual_kw)
    is_raised = flow_kw > _RAISED * usual_kw
    lengths = runs_of(is_raised)[1]
    is_brief = np.zeros_like(found)
    is_brief[is_raised] = np.repeat(lengths, lengths) <= _BRIEF_INTERVALS
    if found.any() or (is_brief & (flow_kw > limit_kw)).any():
        found |= is_brief & (flow_kw > _DWARFING * usual_kw)
    is_total = is_brief & _is_a_days_total(flow_kw, is_raised, SECONDS_A_DAY // step_seconds)
    # Of a kiln's many spikes, a few are the day's sum by chance.
    as_high = is_brief & (2 * flow_kw > flow_kw[is_total].min(initial=np.inf))
    found |= is_total & (2 * is_total.sum() >= as_high.sum())
    found |= _caught_up(np.where(found, np.nan, flow_kw), is_gap, usual_kw)
    # Brief readings of much the same height as a suspect are likely to be the same fault.
    while (
        alike := is_brief & ~found & (_APART * flow_kw > flow_kw[found].min(initial=np.inf))
    ).any():
        found |= alike
    return found


def _without_another_scale(ranked_kw: Floats) -> Floats:
    """Less any highest readings that are far above all the rest, as weeks in W or of a code are."""
    upper_kw, lower_kw = ranked_kw[: len(ranked_kw) // 2], ranked_kw[1 : len(ranked_kw) // 2 + 1]
    # Beneath such a step, a load of next to nothing is a site on standby.
    is_step = (upper_kw > _BEYOND_DOUBT * lower_kw) & (lower_kw > _LEAST_PEAK_KW)
    return ranked_kw[np.flatnonzero(is_step)[-1] + 1 :] if is_step.any() else ranked_kw


def _is_a_days_total(flow_kw: Floats, is_raised: Bools, a_day: int) -> Bools:
    """Whether each reading is the sum of the day before it, or of the day after."""
    sums = np.r_[0, np.cumsum(np.pad(np.where(is_raised, 0, flow_kw), a_day))]
    days = sums[a_day:] - sums[: len(sums) - a_day]
    before, after = days[: len(flow_kw)], days[a_day + 1 :]
    return np.minimum(abs(before - flow_kw), abs(after - flow_kw)) < _TOTAL_TOLERANCE * flow_kw


def _caught_up(flow_kw: Floats, is_gap: Bools, usual_kw: float) -> Bools:
    """Readings beside an outage that would set the peak, and could be all that it missed."""
    is_zero = (flow_kw == 0) & ~is_gap
    # A site that is often idle starts with a surge, and has no meter that is out.
    is_out = is_gap | (is_zero & (is_zero.mean() < 1 / 4))
    found = np.zeros(len(flow_kw), dtype=np.bool_)
    # Under start stamps, a reading that covers a gap stands before it.
    for outage, is_after in ((is_out, True), (is_gap, False)):
        firsts, lengths = runs_of(outage)
        at = firsts + lengths if is_after else firsts - 1
        is_long = (lengths >= _SHORTEST_OUTAGE_INTERVALS) & (at >= 0) & (at < len(flow_kw))
        at, most_kw = at[is_long], _CAUGHT_UP_APART * (lengths[is_long] + 1) * usual_kw
        found[at] |= (flow_kw[at] > _CAUGHT_UP * usual_kw) & (flow_kw[at] <= most_kw)
    return found & (flow_kw > _CAUGHT_UP_APART * np.nanmax(flow_kw[~found], initial=0))


def odd_size(year: Load, factor: float = 1.0) -> str:
    """Why a load that is multiplied by `factor` cannot be a site's. Empty if it can."""
    peak_kw = factor * max(year.peak_kw, float(year.export_kw.max()))
    if 0 < peak_kw < _LEAST_PEAK_KW:
        return f"The load peaks at only {kilowatts(peak_kw)}, which is too small to be a site's."
    if peak_kw > _MOST_USUAL_KW and factor * np.quantile(year.import_kw, 0.9) > _MOST_USUAL_KW:
        return f"The load peaks at {kilowatts(peak_kw)}, which is too large to be a site's."
    return ""
