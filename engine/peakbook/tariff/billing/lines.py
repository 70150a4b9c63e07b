"""The lines of a bill for energy, demand and fixed charges."""

from collections.abc import Iterator, Sequence
from math import inf

from peakbook.arrays import Floats
from peakbook.tariff.applicable import DemandTerm, EnergyTerm, Terms, named_with_period, scaled
from peakbook.tariff.billing.statement import BillLine, LineKind
from peakbook.tariff.coincident import coincident_kw, hours_billed
from peakbook.tariff.interval_prices import spread_changes
from peakbook.tariff.metered import Metered
from peakbook.tariff.price_series import aligned_prices
from peakbook.tariff.rows import DeclaredCharge
from peakbook.text.times import MONTHS


def energy_lines(term: EnergyTerm, metered: Metered) -> Iterator[BillLine]:
    """The monthly lines of one energy charge.

    Tiers count the month's import in all periods, and each period bears its share of each tier.
    """
    if not any(tier.price for tier in term.tiers):
        return
    for month, kwh in enumerate(metered.import_kwh(term.period)):
        if not kwh:
            continue
        if len(term.tiers) == 1:
            tier = term.tiers[0]
            yield BillLine(month, term.name, "energy", kwh, "kWh", tier.price, tier.path)
            continue
        whole_kwh = metered.import_kwh()[month]
        starts = metered.tier_starts_kwh(term, month, metered.peak_kw()[month])
        for index, within in _split(whole_kwh, starts):
            tier, name = term.tiers[index], f"{term.name}, tier {index + 1}"
            share = within * kwh / whole_kwh
            yield BillLine(month, name, "energy", share, "kWh", tier.price, tier.path)


def export_lines(term: EnergyTerm, metered: Metered) -> Iterator[BillLine]:
    credits = [(f"{term.name}, export", term.export)]
    if metered.tariff.is_net_metered:
        credits.append((f"{term.name}, net metering", term.tiers[0]))
    for name, credit in credits:
        if credit.price and metered.exports:
            for month, kwh in enumerate(metered.export_kwh(term.period)):
                if kwh:
                    yield BillLine(month, name, "export", -kwh, "kWh", credit.price, credit.path)


def non_bypassable_lines(metered: Metered) -> Iterator[BillLine]:
    tariff, name = metered.tariff, "non_bypassable_price_per_kwh"
    price = scaled(tariff.non_bypassable_price_per_kwh, tariff.energy_price_scale, name)
    for month, kwh in enumerate(metered.import_kwh()):
        if kwh and price.price:
            yield BillLine(month, "Non-bypassable", "energy", kwh, "kWh", price.price, price.path)


def surplus_lines(metered: Metered) -> Iterator[BillLine]:
    price, path = metered.tariff.surplus_price_per_kwh, ("tariff", "surplus_price_per_kwh")
    if price and (net_kwh := sum(metered.import_kwh()) - sum(metered.export_kwh())) < 0:
        yield BillLine(None, "The year's surplus", "export", net_kwh, "kWh", price, path)


def hourly_lines(terms: Terms, metered: Metered) -> Iterator[BillLine]:
    """Lines for prices that differ from interval to interval, each at its month's mean."""
    tariff, year = metered.tariff, metered.year
    if tariff.price_series is not None:
        series = aligned_prices(tariff.price_series, year).price_per_kwh
        paid = series * tariff.energy_price_scale
        yield from _at_mean_price("Price series", "energy", paid, metered)
        if tariff.export_credit != "export price":
            credited = series if tariff.export_credit == "price series" else paid
            yield from _at_mean_price("Price series, export", "export", credited, metered)
    if tariff.price_spread_scale != 1:
        buy, sell = spread_changes(tariff, terms, metered.layout, year)
        yield from _at_mean_price("Price spread factor", "energy", buy, metered)
        yield from _at_mean_price("Price spread factor, export", "export", sell, metered)


def _at_mean_price(name: str, kind: LineKind, price: Floats, metered: Metered) -> list[BillLine]:
    flow_kw = metered.import_kw if kind == "energy" else -metered.export_kw
    sums = zip(metered.by_month(flow_kw), metered.by_month(flow_kw * price), strict=True)
    return [
        BillLine(month, name, kind, kwh, "kWh", amount / kwh)
        for month, (kwh, amount) in enumerate(sums)
        if amount
    ]


def demand_lines(term: DemandTerm, metered: Metered) -> Iterator[BillLine]:
    row, peaks = term.row, metered.peak_kw(term.period)
    name = named_with_period(row.name, row.period)
    billed: list[tuple[int | None, float]]
    if row.is_yearly:
        billed = [(month, max(peaks)) for month in ((None,) if row.per == "year" else term.months)]
    else:
        # A charge on a summer period is not billed in winter, whatever its ratchet.
        occurs = metered.layout.demand(term.period).months.tolist()
        billed = [
            (month, max(peaks[month], _ratchet_kw(term, month, metered)))
            for month in term.months
            if month in occurs
        ]
    for month, peak_kw in billed:
        times = 1 if month is None else metered.layout.times_billed(row.per, month)
        unit = "kW" if times == 1 else f"kW-{row.per}s"
        for index, kw in _split(max(peak_kw, row.minimum_kw), [tier.start for tier in term.tiers]):
            tier = term.tiers[index]
            label = f"{name}, tier {index + 1}" if len(term.tiers) > 1 else name
            if tier.price or len(term.tiers) > 1:
                yield BillLine(month, label, "demand", kw * times, unit, tier.price, tier.path)


def _ratchet_kw(term: DemandTerm, month: int, metered: Metered) -> float:
    if not term.row.ratchet:
        return 0.0
    peaks = metered.peak_kw(term.period)
    last_year = {
        MONTHS.index(row.month): row.peak_kw
        for row in metered.tariff.earlier_peaks
        if row.period.casefold() == term.period
    }
    earlier = metered.layout.months_before(month, term.row.ratchet_lookback_months or 11)
    seen = [
        last_year.get(each, peaks[each]) if before_data else peaks[each]
        for each, before_data in earlier
        if each in term.ratchet_months
    ]
    return term.row.ratchet * max(seen, default=0.0)


def coincident_lines(terms: Terms, metered: Metered) -> Iterator[BillLine]:
    tariff = metered.tariff
    for path, row in terms.coincident:
        price = scaled(row.price_per_kw, tariff.demand_price_scale, *path, "price_per_kw")
        # Under a short demand window, an interval's demand is its highest spike and not its mean.
        readings_kw = metered.demand_kw if row.billed_on == "highest" else metered.import_kw
        for month, hours in hours_billed(tariff, row, metered.year).items():
            if hours:
                kw = coincident_kw(row, hours, readings_kw)
                yield BillLine(month, row.name, "demand", kw, "kW", price.price, price.path)


def contracted_lines(terms: Terms, metered: Metered) -> Iterator[BillLine]:
    tariff, contracted_kw = metered.tariff, 0.0
    for path, row in terms.contracted:
        needed_kw = max(metered.peak_kw(row.period.casefold())) * (1 + tariff.capacity_margin)
        contracted_kw = max(contracted_kw, needed_kw, row.minimum_kw)
        price = scaled(row.price_per_kw_year, tariff.demand_price_scale, *path, "price_per_kw_year")
        name = named_with_period(row.name, row.period)
        yield BillLine(None, name, "demand", contracted_kw, "kW", price.price, price.path)


def declared_lines(terms: Terms, metered: Metered) -> Iterator[BillLine]:
    factor = metered.tariff.demand_price_scale
    for path, row in terms.declared:
        price = scaled(row.price_per_kw, factor, *path, "price_per_kw")
        penalty = scaled(row.penalty_per_kw, factor, *path, "penalty_per_kw")
        peaks = metered.peak_kw(row.period.casefold())
        months = metered.layout.demand(row.period.casefold()).months.tolist()
        for together in [months] if row.declared_each == "year" else [[each] for each in months]:
            declared_kw = _declared_kw(row, [peaks[month] for month in together])
            for month in together:
                yield BillLine(month, row.name, "demand", declared_kw, "kW", *price[1:3])
                excess_kw = peaks[month] - (1 + row.tolerance) * declared_kw
                if excess_kw > 1e-9:
                    name = f"{row.name}, penalty"
                    yield BillLine(month, name, "demand", excess_kw, "kW", *penalty[1:3])


def _declared_kw(row: DeclaredCharge, peaks: list[float]) -> float:
    """The kW that the row declares, or else the cheapest to declare for these monthly peaks.

    The cost is convex, and bends only where the tolerance just covers one of the peaks. So only
    those values and zero are tried.
    """
    if row.declared_kw is not None:
        return row.declared_kw

    def cost(covered_kw: float) -> float:
        excess_kw = sum(max(peak - covered_kw, 0) for peak in peaks)
        declared_kw = covered_kw / (1 + row.tolerance)
        return row.price_per_kw * declared_kw * len(peaks) + row.penalty_per_kw * excess_kw

    return min([*peaks, 0.0], key=cost) / (1 + row.tolerance)


def fixed_lines(terms: Terms, metered: Metered) -> Iterator[BillLine]:
    for path, row in terms.fixed:
        per_kva = row.kind == "per kVA"
        size = (metered.tariff.transformer_kva or 0.0) if per_kva else 1.0
        unit = f"kVA-{row.per}s" if per_kva else f"{row.per}s"
        at = ("tariff", *path, "amount")
        if row.per == "year":
            yield BillLine(None, row.name, "fixed", size, unit, row.amount, at)
            continue
        for month in range(12):
            quantity = size * metered.layout.times_billed(row.per, month)
            yield BillLine(month, row.name, "fixed", quantity, unit, row.amount, at)


def _split(quantity: float, starts: Sequence[float]) -> Iterator[tuple[int, float]]:
    """Each tier that `quantity` reaches, with the part that lies in it."""
    for index, (start, end) in enumerate(zip(starts, [*starts[1:], inf], strict=True)):
        if min(quantity, end) > start:
            yield index, min(quantity, end) - start
