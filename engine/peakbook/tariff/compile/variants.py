"""Lay a tariff over a year, as the plain numbers that the optimiser prices a dispatch with."""

from dataclasses import dataclass, replace
from math import inf

import numpy as np

from peakbook.arrays import Floats
from peakbook.load.series import Load
from peakbook.tariff.applicable import Terms, bands_of, scheme_named, terms_of
from peakbook.tariff.billing.calculator import bill
from peakbook.tariff.compile.charges import BilledDemand, Charges
from peakbook.tariff.compile.demand import Peaks, billed_demands, contracted, declared
from peakbook.tariff.compile.tiers import TierCharges, tier_charges
from peakbook.tariff.interval_prices import interval_prices, spread_changes
from peakbook.tariff.metered import Metered
from peakbook.tariff.model import Tariff
from peakbook.tariff.rows import Reduction

# A limit lies this share inside its boundary, so that a solver's tolerance cannot cross it.
HAIR = 1e-6


@dataclass(frozen=True)
class _Variant:
    """A band and a reduction, with the yearly peaks between which they apply."""

    terms: Terms
    reduction: Reduction | None
    lowest_peak_kw: float
    highest_peak_kw: float

    @property
    def name(self) -> str:
        return self.terms.variant(self.reduction)


def charges_for(
    tariff: Tariff,
    year: Load,
    scheme: str | None = None,
    import_kwh: float | None = None,
    grid_kw: Floats | None = None,
) -> list[Charges]:
    """One `Charges` for each band and reduction that a battery could bring the site into.

    The first is the one that applies to the net import `grid_kw`, which by default is the load
    itself. Charges that are not linear in the dispatch are made exact at `grid_kw` too.

    Peaks are those of single intervals, so `year` should come from `in_demand_windows`.

    A battery changes the year's import a little, and with it the peak at which a band starts. Pass
    that new `import_kwh` to solve again.
    """
    scheme = scheme_named(tariff, scheme)
    metered = Metered.of(tariff, year, grid_kw)
    if len(bands_of(tariff, scheme)) == 1 and not tariff.reductions:
        return [_compile(_Variant(terms_of(tariff, scheme, 0.0), None, 0.0, inf), metered, True)]
    import_kwh = sum(metered.import_kwh()) if import_kwh is None else import_kwh
    today = bill(tariff, year, grid_kw, scheme)
    variants = [
        variant
        for variant in _variants(tariff, scheme, import_kwh)
        if variant.name == today.variant or _is_within_reach(variant, today.peak_kw, import_kwh)
    ]
    variants.sort(key=lambda variant: variant.name != today.variant)
    return [_compile(variant, metered, variant.name == today.variant) for variant in variants]


def _variants(tariff: Tariff, scheme: str, import_kwh: float) -> list[_Variant]:
    bands = bands_of(tariff, scheme)
    variants = []
    for band, next_band in zip(bands, [*bands[1:], inf], strict=True):
        terms = terms_of(tariff, scheme, band)
        for reduction in (None, *(row for _, row in terms.reductions)):
            hours = max(band, reduction.least_full_load_hours if reduction else 0)
            if hours < next_band:
                highest_kw = import_kwh / hours if hours else inf
                variants.append(_Variant(terms, reduction, import_kwh / next_band, highest_kw))
    return variants


def _is_within_reach(variant: _Variant, peak_kw: float, import_kwh: float) -> bool:
    """Whether the site could enter the variant without raising its peak or its import.

    No battery is bought to do either. The peak is allowed a rise of 5%.
    """
    large_enough = not variant.reduction or import_kwh > variant.reduction.above_kwh
    return large_enough and variant.lowest_peak_kw < peak_kw * 1.05


def _compile(variant: _Variant, metered: Metered, applies_today: bool) -> Charges:
    tariff, layout, terms = metered.tariff, metered.layout, variant.terms
    reduction = variant.reduction
    network_share = reduction.floor if reduction and reduction.kind == "intensive use" else 1.0
    peaks = Peaks(tariff, layout)
    if variant.highest_peak_kw < inf:
        _limit(peaks, "", variant.highest_peak_kw, metered, applies_today)
    demands = []
    for term in terms.demand:
        factor = terms.tax_factor("demand") * (network_share if term.row.network else 1)
        if reduction and reduction.kind == "atypical use" and term.row.network:
            floor_kw = _limit_for_atypical_use(variant, reduction, peaks, metered, applies_today)
            moved = replace(term, period=reduction.period.casefold())
            demands += billed_demands(moved, peaks, factor, floor_kw)
        else:
            # Below this peak the next band applies, so shaving further earns nothing here.
            floor_kw = variant.lowest_peak_kw * (1 + HAIR) if term.is_plain else 0.0
            floor_kw = min(floor_kw, max(metered.peak_kw())) if applies_today else floor_kw
            demands += billed_demands(term, peaks, factor, floor_kw)
    buy, sell, tiers = _energy(terms, metered, peaks, network_share)
    declared_demands = declared(terms, peaks)
    all_demands: list[BilledDemand] = [*demands, *contracted(terms, peaks), *tiers.demands]
    return Charges(
        scheme=terms.scheme,
        variant=variant.name,
        buy_per_kwh=buy,
        sell_per_kwh=sell,
        peaks=tuple(peaks.found),
        billed_demands=tuple(all_demands),
        declared_demands=declared_demands,
        energy_tiers=tuple(tiers.steps),
        fixed_per_month=tuple((_fixed_per_month(terms, metered) + tiers.per_month).tolist()),
        minimum_per_month=_minimum_per_month(terms, metered),
        minimum_per_year=_minimum_per_year(terms),
    )


def _limit(peaks: Peaks, period: str, kw: float, metered: Metered, applies_today: bool) -> None:
    """Limit a period's yearly peak to just under `kw`.

    If the variant applies today and the site's own peak lies right on `kw`, the limit is that peak,
    so that buying no battery stays possible.
    """
    limit_kw, own_kw = max(kw, 0.0) * (1 - HAIR), max(metered.peak_kw(period))
    on_boundary = applies_today and limit_kw < own_kw <= kw * (1 + HAIR)
    peaks.limit(period, own_kw if on_boundary else limit_kw)


def _limit_for_atypical_use(
    variant: _Variant, reduction: Reduction, peaks: Peaks, metered: Metered, applies_today: bool
) -> float:
    """Hold the peak in the high-load windows low enough; return the kW that the floor bills.

    The peak outside the windows is free of charge, so it is taken to stay where it is.
    """
    terms, layout = variant.terms, metered.layout
    outside_kw = metered.demand_kw[~layout.masks[reduction.period.casefold()]].max(initial=0)
    peak_kw = min(float(outside_kw), variant.highest_peak_kw * (1 - HAIR))
    peaks.limit("", float(outside_kw))
    per_kw = sum(
        term.tiers[0].price * sum(layout.times_billed(term.row.per, m) for m in term.months)
        for term in terms.demand
        if term.row.network
    )
    if not per_kw:
        return 0.0
    drop_kw = max(
        reduction.least_drop_kw,
        reduction.least_drop_share * peak_kw,
        reduction.least_saving / per_kw,
    )
    _limit(peaks, reduction.period.casefold(), peak_kw - drop_kw, metered, applies_today)
    energy_charge = sum(
        term.tiers[0].price * sum(metered.import_kwh(term.period))
        for term in terms.energy
        if term.network
    )
    return max(reduction.floor * peak_kw - (1 - reduction.floor) * energy_charge / per_kw, 0.0)


def _energy(
    terms: Terms, metered: Metered, peaks: Peaks, network_share: float
) -> tuple[Floats, Floats, TierCharges]:
    """Import and export prices with the tiers' part in them, and the rest of the tiers."""
    buy, sell = _prices(terms, metered, network_share)
    tiers = tier_charges(terms, metered, peaks)
    if not metered.tariff.is_net_metered:
        return buy + tiers.per_kwh, sell, tiers
    balance = sum(metered.by_month(metered.import_kw * buy - metered.export_kw * sell))
    if metered.exports and balance + tiers.cost < 0:
        # Credits lapse, so one kWh more or less changes nothing.
        return np.zeros_like(buy), np.zeros_like(sell), TierCharges(np.zeros_like(buy))
    return buy + tiers.per_kwh, sell + tiers.per_kwh, tiers


def _prices(terms: Terms, metered: Metered, network_share: float) -> tuple[Floats, Floats]:
    tariff, over = metered.tariff, (metered.tariff, terms, metered.layout, metered.year)
    buy, sell = interval_prices(*over, network_share)
    if tariff.is_net_metered:
        sell += buy if network_share == 1 else interval_prices(*over)[0]
    if tariff.price_spread_scale != 1:
        more_buy, more_sell = spread_changes(*over)
        # Rounded, so that flattened prices are one price to the last digit.
        buy, sell = np.round(buy + more_buy, 12), np.round(sell + more_sell, 12)
    with_tax = terms.tax_factor("energy")
    return buy * with_tax, sell * with_tax if tariff.is_net_metered else sell


def _fixed_per_month(terms: Terms, metered: Metered) -> Floats:
    amounts = np.zeros(12)
    for _, row in terms.fixed:
        size = (metered.tariff.transformer_kva or 0.0) if row.kind == "per kVA" else 1.0
        amounts += [row.amount * size * metered.layout.times_billed(row.per, m) for m in range(12)]
    return amounts * terms.tax_factor("fixed")


def _minimum_per_month(terms: Terms, metered: Metered) -> tuple[float, ...] | None:
    rows = [row for _, row in terms.minimums if row.per != "year"]
    if not rows:
        return None
    return tuple(
        terms.tax_factor("fixed")
        * max(row.amount * metered.layout.times_billed(row.per, month) for row in rows)
        for month in range(12)
    )


def _minimum_per_year(terms: Terms) -> float | None:
    amounts = [row.amount for _, row in terms.minimums if row.per == "year"]
    return terms.tax_factor("fixed") * max(amounts) if amounts else None
