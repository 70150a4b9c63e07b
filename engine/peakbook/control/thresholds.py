"""The thresholds that a design holds, laid over the charges of any year."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from peakbook.arrays import Floats
from peakbook.control.rule_based import Guard
from peakbook.tariff.compile.charges import BilledDemand, Charges, DeclaredDemand


@dataclass(frozen=True)
class _Level:
    """The kW that one charge is billed on. A margin moves it only between the two bounds."""

    shares: tuple[tuple[int, float], ...]
    planned_kw: float
    least_kw: float = 0.0
    most_kw: float = inf


class Thresholds:
    """The import that a controller tries to hold, for each demand charge of a year.

    `grid_kw` is the optimum's import under the charges `design`. The peaks that it reached are laid
    over `charges`, which may be those of another year.
    """

    def __init__(
        self, design: Charges, grid_kw: Floats, charges: Charges, limit_kw: float | None
    ) -> None:
        reached_kw = {peak.key: grid_kw[peak.intervals].max(initial=0) for peak in design.peaks}
        limits_kw = {peak.key: peak.limit_kw for peak in design.peaks}
        peaks_kw = [float(reached_kw.get(peak.key, 0)) for peak in charges.peaks]
        self._levels = list(_levels(charges, peaks_kw, limits_kw))
        self._limit_kw = inf if limit_kw is None else limit_kw

        # By peak and level. The last row stays 0, for the -1 that fills up a group's peaks.
        shares = np.zeros((len(charges.peaks) + 1, len(self._levels)))
        for column, level in enumerate(self._levels):
            for peak, share in level.shares:
                shares[peak, column] = share
        self._group, peaks_of_group = charges.interval_groups()
        self._shares = shares[peaks_of_group].max(axis=1)

    @property
    def exist(self) -> bool:
        return bool(self._levels) or self._limit_kw < inf

    def guard(self, margin: float) -> Guard:
        """With every threshold raised by this share."""
        level_kw = [
            min(max(level.planned_kw * (1 + margin), level.least_kw), level.most_kw)
            for level in self._levels
        ]
        return Guard(np.array(level_kw, np.float64), self._shares, self._group, self._limit_kw)

    def by_interval_kw(self, margin: float = 0.0) -> Floats:
        """Each interval's threshold while no peak is missed; infinite if no charge applies."""
        level_kw, shares = self.guard(margin).level_kw, self._shares
        free_kw = np.divide(level_kw, shares, out=np.full(shares.shape, inf), where=shares > 0)
        return free_kw.min(axis=1, initial=self._limit_kw)[self._group]


def _levels(
    charges: Charges, peaks_kw: list[float], limits_kw: Mapping[Any, float | None]
) -> Iterator[_Level]:
    for billed in charges.billed_demands:
        planned_kw = max((share * peaks_kw[peak] for peak, share in billed.shares), default=0.0)
        yield _Level(billed.shares, planned_kw, least_kw=_free_up_to_kw(billed, planned_kw))
    for declared in charges.declared_demands:
        covered_kw = _covered_kw(declared, [peaks_kw[peak] for peak in declared.peaks])
        for peak in declared.peaks:
            if declared.declared_kw is None:
                yield _Level(((peak, 1.0),), max(peaks_kw[peak], covered_kw))
            else:
                yield _Level(((peak, 1.0),), peaks_kw[peak], least_kw=covered_kw)
    for index, each in enumerate(charges.peaks):
        if (limit_kw := limits_kw.get(each.key)) is not None:
            yield _Level(((index, 1.0),), limit_kw, most_kw=limit_kw)


def _free_up_to_kw(billed: BilledDemand, planned_kw: float) -> float:
    """A peak costs nothing more up to the floor, or to the end of a tier that has no price."""
    ends_kw = [*(start for start, _ in billed.tiers[1:]), inf]
    free_kw = billed.floor_kw
    for (start_kw, price), end_kw in zip(billed.tiers, ends_kw, strict=True):
        if not price and start_kw <= max(planned_kw, free_kw) * (1 + 1e-9):
            free_kw = max(free_kw, end_kw) if planned_kw <= end_kw else free_kw
    return free_kw


def _covered_kw(declared: DeclaredDemand, peaks_kw: list[float]) -> float:
    """The peak up to which no penalty is due."""
    if declared.declared_kw is not None:
        return declared.declared_kw * (1 + declared.tolerance)
    # It pays to cover a kW for as long as enough of the peaks would be fined for it.
    price = declared.price_per_kw * len(peaks_kw) / (1 + declared.tolerance)
    ranked = enumerate(sorted(peaks_kw, reverse=True), start=1)
    return next((kw for count, kw in ranked if count * declared.penalty_per_kw >= price), 0.0)
