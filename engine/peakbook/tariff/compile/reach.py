"""How far a battery of at most some size can move what the meter shows."""

from dataclasses import dataclass

import numpy as np

from peakbook.arrays import Floats, Ints


@dataclass(frozen=True)
class BatteryReach:
    """The limits of the largest battery that is considered. They hold for any dispatch."""

    step_hours: float
    # What a full store can give to the site, and an empty one take from it.
    gives_kwh: float
    takes_kwh: float
    # The most that it takes in an hour only to make up for self-discharge.
    leak_kw: float
    discharge_kw: float
    charge_kw: float
    round_trip_efficiency: float

    def counted_kwh(self, load_kw: Floats, intervals: Ints, is_net: bool) -> tuple[float, float]:
        """The least and the most import in these ascending intervals; if `is_net`, less export.

        In each unbroken spell the battery can empty once, or fill once. Beyond that it adds only
        its losses, on no more than it can discharge. A whole year ends as it began.
        """
        hours, kw = self.step_hours, load_kw[intervals]
        edges = np.append(0, np.flatnonzero(np.diff(intervals) > 1) + 1)
        ends_free = len(intervals) < len(load_kw)

        def by_spell(per_hour: Floats) -> Floats:
            return np.add.reduceat(per_hour, edges) * hours

        out_kw = kw.clip(0, self.discharge_kw)
        given_kwh = np.full(len(edges), self.gives_kwh * ends_free, dtype=np.float64)
        if not is_net:
            given_kwh += by_spell((-kw).clip(0, self.charge_kw)) * self.round_trip_efficiency
        counted_kwh = float((kw if is_net else kw.clip(min=0)).sum()) * hours
        lost_kw = out_kw * (1 / self.round_trip_efficiency - 1) + self.leak_kw
        taken_kwh = np.minimum(
            by_spell(lost_kw) + self.takes_kwh * ends_free,
            by_spell(np.full(len(kw), self.charge_kw)),
        )
        least_kwh = counted_kwh - float(np.minimum(by_spell(out_kw), given_kwh).sum())
        return least_kwh, counted_kwh + float(taken_kwh.sum())

    def peak_kw(self, load_kw: Floats, intervals: Ints) -> tuple[float, float]:
        """The least and the most that the highest import in these intervals can be."""
        own_kw = float(load_kw[intervals].max(initial=0))
        mean_kw = self.counted_kwh(load_kw, intervals, False)[0] / len(intervals) / self.step_hours
        lowered_kw = own_kw - min(self.discharge_kw, self.gives_kwh / self.step_hours)
        return max(lowered_kw, mean_kw, 0.0), own_kw + self.charge_kw

    def least_shares(self, load_kw: Floats, parts: list[Ints]) -> Floats:
        """The least share of their joint import that each of these sets of intervals can have."""
        least_kwh, most_kwh = np.transpose([self.counted_kwh(load_kw, at, False) for at in parts])
        whole_kwh = np.minimum(
            least_kwh + most_kwh.sum() - most_kwh,
            self.counted_kwh(load_kw, np.sort(np.concatenate(parts)), False)[1],
        )
        return np.divide(least_kwh, whole_kwh, out=np.zeros(len(parts)), where=whole_kwh > 0)
