"""What energy tiers add to the price of their first tier.

A period with E_p of the month's E kWh pays `E_p / E * T(E)`, where T prices the tiers. That is not
linear, so it is written as `s * T(E) + T(E0) / E0 * (E_p - s * E)`, with the share s and the import
E0 of a given dispatch. The two agree at that dispatch, in value and in slope. They agree everywhere
if the month has one period, or if all its periods step by the same amounts.

Under net metering T counts import less export, and is itself a straight line in months that export.
"""

from bisect import bisect_right
from dataclasses import dataclass, field
from math import inf

import numpy as np

from peakbook.arrays import Floats
from peakbook.tariff.applicable import EnergyTerm, Terms
from peakbook.tariff.compile.charges import BilledDemand, EnergyTiers
from peakbook.tariff.compile.demand import Peaks
from peakbook.tariff.metered import Metered
from peakbook.text.times import MONTHS


@dataclass
class TierCharges:
    """What the energy tiers add: a price in each interval, a sum a month, steps and kW charges."""

    per_kwh: Floats
    per_month: Floats = field(default_factory=lambda: np.zeros(12))
    steps: list[EnergyTiers] = field(default_factory=list)
    demands: list[BilledDemand] = field(default_factory=list)
    # What all this adds to the year's bill at the given dispatch.
    cost: float = 0.0


@dataclass(frozen=True)
class _MonthTiers:
    """One charge in one month: its tiers above the first tier's price, with taxes."""

    term: EnergyTerm
    share: float
    starts_kwh: list[float]
    extras: list[float]

    def price_at(self, kwh: float) -> float:
        return self.extras[bisect_right(self.starts_kwh, kwh) - 1]

    def cost(self, kwh: float, starts_kwh: list[float] | None = None) -> float:
        starts = starts_kwh or self.starts_kwh
        tiers = zip(starts, [*starts[1:], inf], self.extras, strict=True)
        return sum(max(min(kwh, end) - start, 0) * extra for start, end, extra in tiers)


def tier_charges(terms: Terms, metered: Metered, peaks: Peaks) -> TierCharges:
    found = TierCharges(np.zeros(len(metered.year)))
    tiered = [term for term in terms.energy if term.price_steps]
    if not tiered:
        return found
    layout = metered.layout
    for month in layout.energy("").months.tolist():
        whole = layout.energy("").in_month(month)
        kwh = metered.import_kwh()[month]
        charges = [
            _month_tiers(term, month, metered, terms.tax_factor("energy"))
            for term in tiered
            if len(layout.energy(term.period).in_month(month))
        ]
        stepped = []
        for charge in charges:
            mean = charge.cost(kwh) / kwh if kwh else 0.0
            found.cost += charge.share * charge.cost(kwh)
            found.per_kwh[layout.energy(charge.term.period).in_month(month)] += mean
            found.per_kwh[whole] -= charge.share * mean
            if charge.term.depends_on_peak or metered.netted_kwh(month):
                _add_straight_line(found, charge, month, metered, peaks)
            else:
                stepped.append(charge)
        if stepped:
            starts = sorted({start for charge in stepped for start in charge.starts_kwh})
            tiers = tuple(
                (start, sum(charge.share * charge.price_at(start) for charge in stepped))
                for start in starts
            )
            found.steps.append(EnergyTiers(f"Energy tiers, {MONTHS[month]}", whole, tiers, month))
    found.per_kwh = np.round(found.per_kwh, 14)
    if metered.tariff.is_net_metered:
        # Export is credited at `per_kwh` too, which the sums above have already counted.
        found.per_month += metered.by_month(metered.export_kw * found.per_kwh)
    return found


def _month_tiers(term: EnergyTerm, month: int, metered: Metered, with_tax: float) -> _MonthTiers:
    layout, kwh = metered.layout, metered.import_kwh()[month]
    if kwh:
        share = metered.import_kwh(term.period)[month] / kwh
    else:
        share = len(layout.energy(term.period).in_month(month)) / len(
            layout.energy("").in_month(month)
        )
    starts = metered.tier_starts_kwh(term, month, metered.peak_kw()[month])
    extras = [(tier.price - term.tiers[0].price) * with_tax for tier in term.tiers]
    return _MonthTiers(term, share, starts, extras)


def _add_straight_line(
    found: TierCharges, charge: _MonthTiers, month: int, metered: Metered, peaks: Peaks
) -> None:
    """Add a month's tiers as a price per kWh, a price per kW and a fixed sum.

    That is exact for as long as the month's import stays within its present tier.
    """
    kwh, peak_kw = metered.import_kwh()[month], metered.peak_kw()[month]
    per_kwh, per_kw = charge.price_at(kwh), 0.0
    if peak_kw and charge.term.depends_on_peak:
        step_kw = peak_kw * 1e-6
        lower = metered.tier_starts_kwh(charge.term, month, peak_kw - step_kw)
        # A higher peak that lowers the bill is not rewarded.
        per_kw = max((charge.cost(kwh) - charge.cost(kwh, lower)) / step_kw, 0.0)
    found.per_kwh[metered.layout.energy("").in_month(month)] += charge.share * per_kwh
    found.per_month[month] += charge.share * (charge.cost(kwh) - per_kwh * kwh - per_kw * peak_kw)
    if per_kw * charge.share and (index := peaks.index("", month)) is not None:
        label = f"{charge.term.name}, tiers per kW, {MONTHS[month]}"
        tiers = ((0.0, per_kw * charge.share),)
        found.demands.append(BilledDemand(label, ((index, 1.0),), tiers, month=month))
