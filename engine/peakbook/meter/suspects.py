"""Readings that no site could have drawn, found from the values alone, whatever the file's layout.

A total among the intervals, a code such as 65535 and a lost decimal mark all look like this.
"""

from dataclasses import dataclass

import numpy as np

from peakbook.arrays import Bools, Floats, Ints, Stamps
from peakbook.load.billing_year import opening_of_last_year
from peakbook.load.series import Load
from peakbook.meter.timing.gaps import runs_of
from peakbook.text.words import kilowatts, moment

# The usual high of a load is its highest reading, once this share of them is set aside.
_FEW_SHARE, _FEW_AT_LEAST = 0.05, 3
# A reading is suspect at the first of these times the usual high, if it also stands apart from the
# readings beneath it. At the second it need not.
_DWARFING, _BEYOND_DOUBT, _APART = 20, 150, 3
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
    flow_kw = np.where(load.is_filled, 0, np.maximum(load.import_kw, load.export_kw))
    flow_kw[: opening_of_last_year(load)] = 0
    ranked_kw = np.sort(flow_kw[flow_kw > 0])[::-1]
    few = min(max(int(_FEW_SHARE * len(ranked_kw)), _FEW_AT_LEAST), len(ranked_kw) // 4)
    is_suspect = np.zeros(len(load), dtype=np.bool_)
    if few:
        is_suspect = flow_kw > _most_credible_kw(ranked_kw[: few + 1])
        is_suspect |= _caught_up(np.where(is_suspect, np.nan, flow_kw), float(ranked_kw[few]))
    at = np.flatnonzero(is_suspect)
    at = at[np.argsort(-flow_kw[at], kind="stable")]
    power_kw = np.where(load.export_kw[at] > load.import_kw[at], -1, 1) * flow_kw[at]
    return Suspects(at, load.starts[at], power_kw, float(flow_kw[~is_suspect].max(initial=0)))


def _most_credible_kw(highest_kw: Floats) -> float:
    """`highest_kw` falls from the peak to the usual high."""
    usual_kw = float(highest_kw[-1])
    # A smaller load is a mere shape, or in the wrong unit, so its kW say nothing of a connection.
    possible_kw = _COMMON_CONNECTION_KW if usual_kw >= _LEAST_PEAK_KW / 2 else 0
    upper_kw, lower_kw = highest_kw[:-1], highest_kw[1:]
    is_cut = (upper_kw > max(_DWARFING * usual_kw, possible_kw)) & (upper_kw > _APART * lower_kw)
    return float(lower_kw[is_cut].min(initial=_BEYOND_DOUBT * usual_kw))


def _caught_up(flow_kw: Floats, usual_kw: float) -> Bools:
    """Readings that follow an outage, would set the peak, and could be all that it missed."""
    firsts, lengths = runs_of(flow_kw == 0)
    is_outage = (firsts > 0) & (firsts + lengths < len(flow_kw))
    is_outage &= lengths >= _SHORTEST_OUTAGE_INTERVALS
    after, lengths = (firsts + lengths)[is_outage], lengths[is_outage]
    found = np.zeros(len(flow_kw), dtype=np.bool_)
    found[after] = (flow_kw[after] > _CAUGHT_UP * usual_kw) & (
        flow_kw[after] <= _CAUGHT_UP_APART * (lengths + 1) * usual_kw
    )
    # A site that is often idle starts with a surge, and has no meter that is out.
    if not found.any() or lengths.sum() > len(flow_kw) / 4:
        return np.zeros_like(found)
    return found & (flow_kw > _CAUGHT_UP_APART * np.nanmax(flow_kw[~found]))


def odd_size(year: Load, factor: float = 1.0) -> str:
    """Why a load that is multiplied by `factor` cannot be a site's. Empty if it can."""
    peak_kw = factor * max(year.peak_kw, float(year.export_kw.max()))
    if 0 < peak_kw < _LEAST_PEAK_KW:
        return f"The load peaks at only {kilowatts(peak_kw)}, which is too small to be a site's."
    if peak_kw > _MOST_USUAL_KW and factor * np.quantile(year.import_kw, 0.9) > _MOST_USUAL_KW:
        return f"The load peaks at {kilowatts(peak_kw)}, which is too large to be a site's."
    return ""
