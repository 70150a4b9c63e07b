"""Demand charges, contracts, declared demand and coincident peaks as charges on shared peaks."""

from dataclasses import dataclass, field, replace

import numpy as np

from peakbook.arrays import Ints
from peakbook.load.series import Load
from peakbook.tariff.applicable import DemandTerm, Terms, named_with_period
from peakbook.tariff.coincident import hours_billed
from peakbook.tariff.compile.charges import BilledDemand, DeclaredDemand, Peak
from peakbook.tariff.model import Tariff
from peakbook.tariff.period_masks import Layout
from peakbook.text.times import MONTHS


@dataclass
class Peaks:
    """Hands out one `Peak` for each set of intervals that anything is charged on."""

    tariff: Tariff
    layout: Layout
    found: list[Peak] = field(default_factory=list)
    _by_name: dict[tuple[str, int | None], int | None] = field(default_factory=dict)
    _by_intervals: dict[tuple[int, int, int], list[int]] = field(default_factory=dict)

    def index(self, period: str, month: int | None = None) -> int | None:
        """The peak of a period in a month, or in the year. None if it has no intervals."""
        if (period, month) not in self._by_name:
            self._by_name[period, month] = self._find_or_add(period, month)
        return self._by_name[period, month]

    def limit(self, period: str, limit_kw: float) -> None:
        if (index := self.index(period)) is not None:
            peak = self.found[index]
            lowest_kw = limit_kw if peak.limit_kw is None else min(limit_kw, peak.limit_kw)
            self.found[index] = replace(peak, limit_kw=lowest_kw)

    def _find_or_add(self, period: str, month: int | None) -> int | None:
        selection = self.layout.demand(period)
        intervals = selection.ascending if month is None else selection.in_month(month)
        return self.among(intervals, (period, month)) if len(intervals) else None

    def among(self, intervals: Ints, key: tuple[str, int | None]) -> int:
        """The peak of these ascending intervals. It gets the `key` if it is new."""
        alike = self._by_intervals.setdefault((len(intervals), intervals[0], intervals[-1]), [])
        for index in alike:
            if (self.found[index].intervals == intervals).all():
                return index
        alike.append(len(self.found))
        self.found.append(Peak(key, intervals))
        return alike[-1]


def billed_demands(
    term: DemandTerm, peaks: Peaks, factor: float, floor_kw: float = 0.0
) -> list[BilledDemand]:
    """One charge for the year, or one for each month. `factor` multiplies its prices."""
    row, layout = term.row, peaks.layout
    if not factor or not any(tier.price for tier in term.tiers):
        return []
    months: list[int | None] = [None] if row.is_yearly and row.per == "year" else [*term.months]
    found = []
    for month in months:
        own = peaks.index(term.period, None if row.is_yearly else month)
        if own is None and not row.is_yearly:
            continue
        shares, ratchet_kw = ({}, 0.0) if month is None else _ratchet(term, month, peaks)
        if own is not None:
            shares[own] = 1.0
        times = factor * (1 if month is None else layout.times_billed(row.per, month))
        found.append(
            BilledDemand(
                label=f"{named_with_period(row.name, row.period)}, {_when(month)}",
                shares=tuple(shares.items()),
                tiers=tuple((tier.start, tier.price * times) for tier in term.tiers),
                floor_kw=max(floor_kw, row.minimum_kw, ratchet_kw),
                month=month,
            )
        )
    return found


def _ratchet(term: DemandTerm, month: int, peaks: Peaks) -> tuple[dict[int, float], float]:
    """The shares of other months' peaks, and the floor that last year's peaks set."""
    shares: dict[int, float] = {}
    floor_kw, row = 0.0, term.row
    if not row.ratchet:
        return shares, floor_kw
    last_year = {
        each.month: each.peak_kw
        for each in peaks.tariff.earlier_peaks
        if each.period.casefold() == term.period
    }
    for earlier, before_data in peaks.layout.months_before(
        month, row.ratchet_lookback_months or 11
    ):
        if earlier not in term.ratchet_months:
            continue
        if before_data and MONTHS[earlier] in last_year:
            floor_kw = max(floor_kw, row.ratchet * last_year[MONTHS[earlier]])
        elif (index := peaks.index(term.period, earlier)) is not None:
            shares[index] = row.ratchet
    return shares, floor_kw


def contracted(terms: Terms, peaks: Peaks) -> list[BilledDemand]:
    """Each period contracts for its own peak and for those of all the periods before it."""
    tariff = peaks.tariff
    factor = tariff.demand_price_scale * terms.tax_factor("demand")
    found = []
    for count, (_, row) in enumerate(terms.contracted, start=1):
        if not row.price_per_kw_year * factor:
            continue
        so_far = [each for _, each in terms.contracted[:count]]
        indices = dict.fromkeys(peaks.index(each.period.casefold()) for each in so_far)
        found.append(
            BilledDemand(
                label=named_with_period(row.name, row.period),
                shares=tuple((at, 1 + tariff.capacity_margin) for at in indices if at is not None),
                tiers=((0.0, row.price_per_kw_year * factor),),
                floor_kw=max(each.minimum_kw for each in so_far),
            )
        )
    return found


def declared(terms: Terms, peaks: Peaks) -> tuple[DeclaredDemand, ...]:
    factor = peaks.tariff.demand_price_scale * terms.tax_factor("demand")
    found = []
    for _, row in terms.declared:
        if not factor * (row.price_per_kw + row.penalty_per_kw):
            continue
        monthly = {month: peaks.index(row.period.casefold(), month) for month in range(12)}
        indices = {month: index for month, index in monthly.items() if index is not None}
        groups: dict[int | None, tuple[int, ...]] = {None: tuple(indices.values())}
        if row.declared_each == "month":
            groups = {month: (index,) for month, index in indices.items()}
        found += [
            DeclaredDemand(
                label=f"{row.name}, {_when(month)}",
                peaks=together,
                price_per_kw=row.price_per_kw * factor,
                penalty_per_kw=row.penalty_per_kw * factor,
                tolerance=row.tolerance,
                declared_kw=row.declared_kw,
            )
            for month, together in groups.items()
            if together
        ]
    return tuple(found)


def coincident(terms: Terms, peaks: Peaks, year: Load) -> list[BilledDemand]:
    """A mean is a sum of charges, each on the "peak" of a single interval."""
    factor = peaks.tariff.demand_price_scale * terms.tax_factor("demand")
    found = []
    for _, row in terms.coincident:
        for month, hours in hours_billed(peaks.tariff, row, year).items():
            if not (hours and row.price_per_kw * factor):
                continue
            intervals = np.concatenate([hour.intervals for hour in hours])
            shares = np.concatenate([hour.shares for hour in hours]) / len(hours)
            parts = list(zip(intervals[:, None], shares.tolist(), strict=True))
            for among, share in parts if row.billed_on == "mean" else [(np.unique(intervals), 1.0)]:
                peak, price = (
                    peaks.among(among, (row.name, month)),
                    share * row.price_per_kw * factor,
                )
                label = f"{row.name}, {_when(month)}"
                found.append(BilledDemand(label, ((peak, 1.0),), ((0.0, price),), month=month))
    return found


def _when(month: int | None) -> str:
    return "year" if month is None else MONTHS[month]
