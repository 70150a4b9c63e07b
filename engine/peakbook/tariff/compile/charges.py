"""A tariff laid over a year of load: plain numbers that the optimiser can price a dispatch with.

The bill calculator does not use these, so the two check each other. Taxes are already in every
price here. Months count from January as 0.
"""

from dataclasses import dataclass

import numpy as np

from peakbook.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Peak:
    """The highest import among some intervals of the year."""

    # Its period and month, by which it is found in another year. "" is all hours, None all year.
    key: tuple[str, int | None]
    intervals: Ints
    limit_kw: float | None = None


@dataclass(frozen=True)
class BilledDemand:
    """A charge on the largest of `floor_kw` and of `share * peak` for each (peak index, share).

    That one form holds plain demand charges, ratchets and contracted capacity.
    """

    label: str
    shares: tuple[tuple[int, float], ...]
    # (from_kw, price_per_kw), ascending and starting at 0. A price applies within its tier only.
    tiers: tuple[tuple[float, float], ...]
    floor_kw: float = 0.0
    # The month whose minimum charge this counts towards; None spreads it over all twelve.
    month: int | None = None


@dataclass(frozen=True)
class DeclaredDemand:
    """One declared kW for several peaks. Each peak pays for it, and a penalty on its excess.

    A peak costs `price * declared + penalty * max(0, peak - (1 + tolerance) * declared)`.
    """

    label: str
    peaks: tuple[int, ...]
    price_per_kw: float
    penalty_per_kw: float
    tolerance: float
    # None lets the site declare what is cheapest.
    declared_kw: float | None = None


@dataclass(frozen=True, eq=False)
class EnergyTiers:
    """A price on top of `Charges.buy_per_kwh` that steps with the kWh imported in `intervals`."""

    label: str
    intervals: Ints
    # (from_kwh, price_per_kwh), ascending and starting at 0.
    tiers: tuple[tuple[float, float], ...]
    month: int | None = None


@dataclass(frozen=True, eq=False)
class Charges:
    """One way of being billed: a scheme, in one band of full-load hours or one reduction.

    While every `Peak.limit_kw` holds, the real bill is at most what these terms add up to.
    """

    scheme: str
    variant: str
    buy_per_kwh: Floats
    sell_per_kwh: Floats
    peaks: tuple[Peak, ...] = ()
    billed_demands: tuple[BilledDemand, ...] = ()
    declared_demands: tuple[DeclaredDemand, ...] = ()
    energy_tiers: tuple[EnergyTiers, ...] = ()
    fixed_per_month: tuple[float, ...] = (0.0,) * 12
    # The least that each month's bill, and the year's, can come to; None where there is none.
    minimum_per_month: tuple[float, ...] | None = None
    minimum_per_year: float | None = None

    def hours_of(self, period: str) -> Bools:
        """Whether each interval counts towards a peak of this period, in any month."""
        inside = np.zeros(len(self.buy_per_kwh), dtype=np.bool_)
        for peak in self.peaks:
            if peak.key[0] == period:
                inside[peak.intervals] = True
        return inside

    def interval_groups(self) -> tuple[Ints, Ints]:
        """Group the intervals that count towards the same peaks.

        Returns each interval's group, and a row for each group that lists its peaks by their
        index. Every row is filled up with at least one -1.
        """
        group = np.zeros(len(self.buy_per_kwh), dtype=np.int64)
        members: list[tuple[int, ...]] = [()]
        for index, peak in enumerate(self.peaks):
            # Each group that this peak reaches into hands those intervals to a new group.
            before = group[peak.intervals]
            split = np.flatnonzero(np.bincount(before, minlength=1))
            renumbered = np.zeros(len(members), dtype=np.int64)
            renumbered[split] = len(members) + np.arange(len(split))
            members += [(*members[old], index) for old in split]
            group[peak.intervals] = renumbered[before]
        padded = np.full((len(members), max(map(len, members)) + 1), -1, dtype=np.int64)
        for row, peaks in enumerate(members):
            padded[row, : len(peaks)] = peaks
        return group, padded
