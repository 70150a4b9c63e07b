"""The bill calculator. It never uses `Charges`, so that it can check the optimiser."""

from collections.abc import Iterable, Iterator

import numpy as np

from peakbook.arrays import Floats
from peakbook.load.series import Load
from peakbook.tariff.applicable import Terms, bands_of, scheme_named, terms_of
from peakbook.tariff.billing.lines import (
    coincident_lines,
    contracted_lines,
    declared_lines,
    demand_lines,
    energy_lines,
    export_lines,
    fixed_lines,
    hourly_lines,
    non_bypassable_lines,
    surplus_lines,
)
from peakbook.tariff.billing.statement import Bill, BillLine, MonthBill
from peakbook.tariff.billing.warnings import warnings_of
from peakbook.tariff.metered import Metered
from peakbook.tariff.model import Tariff
from peakbook.tariff.period_masks import layout_of
from peakbook.tariff.rows import Reduction, Taxed

__all__ = ["Bill", "BillLine", "MonthBill", "bill", "bill_as_metered", "energy_balance"]

# A site exactly on a threshold meets it, whatever the last digit of a sum does.
_ROUNDING = 1e-12
_TAXED: tuple[Taxed, ...] = ("energy", "demand", "fixed")


def bill(
    tariff: Tariff, year: Load, grid_kw: Floats | None = None, scheme: str | None = None
) -> Bill:
    """The bill for a year, under today's scheme unless another is named.

    `year` is the load without a battery. `grid_kw` is the net import to bill in its place,
    negative for export.
    """
    return _bill(Metered.of(tariff, year, grid_kw), scheme)


def bill_as_metered(
    tariff: Tariff, flows: Load, demand_kw: Floats, scheme: str | None = None
) -> Bill:
    """The bill for flows that were summed from finer data.

    Import and export within one interval are not netted, and peaks are read from `demand_kw`.
    """
    layout = layout_of(tariff.model_copy(update={"demand_window_minutes": None}), flows)
    return _bill(
        Metered(tariff, flows, layout, flows.import_kw, flows.export_kw, demand_kw), scheme
    )


def energy_balance(metered: Metered, scheme: str) -> float:
    """The year's energy charges less its credits, with taxes, before any credit lapses."""
    terms, _, lines = _reduced_lines(metered, scheme)
    return float(_balances(lines).sum()) * terms.tax_factor("energy")


def _reduced_lines(
    metered: Metered, scheme: str | None
) -> tuple[Terms, Reduction | None, list[BillLine]]:
    """The band and the reduction that apply, and the charges under them."""
    tariff = metered.tariff
    scheme = scheme_named(tariff, scheme)
    hours = metered.full_load_hours * (1 + _ROUNDING)
    terms = terms_of(tariff, scheme, max(at for at in bands_of(tariff, scheme) if at <= hours))
    lines, network = _charged_lines(terms, metered)
    reduction, credits = _best_reduction(terms, metered, network)
    return terms, reduction, [*lines, *credits]


def _bill(metered: Metered, scheme: str | None) -> Bill:
    tariff = metered.tariff
    terms, reduction, lines = _reduced_lines(metered, scheme)
    lapsed = _lapsed_credits(lines) if metered.credits_can_lapse else []
    lines += lapsed
    amounts = _amounts_by_kind(lines)
    if lapsed:
        # Set exactly, since a rounding error would show as -0.00 in a month.
        amounts["export"] = -amounts["energy"]
    # This comes after the credits are settled, since none offsets it.
    non_bypassable = list(non_bypassable_lines(metered))
    lines += non_bypassable
    amounts["energy"] = amounts["energy"] + _by_month(non_bypassable)
    taxable = {kind: amounts[kind] for kind in _TAXED}
    taxable["energy"] = amounts["energy"] + amounts["export"] * tariff.is_net_metered
    energy_tax = float(taxable["energy"].sum()) * (terms.tax_factor("energy") - 1)

    taxes = list(_tax_lines(terms, taxable))
    amounts["tax"] = _by_month(taxes)
    top_ups = _minimum_lines(terms, metered, np.sum(list(amounts.values()), axis=0))
    amounts["minimum"] = _by_month(top_ups)
    # The surplus is paid out beside the bills, so neither a tax nor a minimum touches it.
    surplus = list(surplus_lines(metered))
    amounts["export"] = amounts["export"] + _by_month(surplus)
    return Bill(
        scheme=terms.scheme,
        variant=terms.variant(reduction),
        months=_months(metered, amounts),
        lines=tuple(sorted([*lines, *taxes, *top_ups, *surplus], key=_month_order)),
        energy_with_tax=float((amounts["energy"] + amounts["export"]).sum()) + energy_tax,
        warnings=warnings_of(terms, metered, reduction, bool(lapsed)),
    )


def _charged_lines(terms: Terms, metered: Metered) -> tuple[list[BillLine], list[BillLine]]:
    """All charges before reductions and taxes, and those of them that are network charges."""
    lines: list[BillLine] = []
    network: list[BillLine] = []
    for energy in terms.energy:
        found = list(energy_lines(energy, metered))
        lines += [*found, *export_lines(energy, metered)]
        network += found if energy.network else []
    lines += hourly_lines(terms, metered)
    for demand in terms.demand:
        found = list(demand_lines(demand, metered))
        lines += found
        network += found if demand.row.network else []
    lines += coincident_lines(terms, metered)
    lines += contracted_lines(terms, metered)
    lines += declared_lines(terms, metered)
    lines += fixed_lines(terms, metered)
    return lines, network


def _best_reduction(
    terms: Terms, metered: Metered, network: list[BillLine]
) -> tuple[Reduction | None, list[BillLine]]:
    """Of the reductions that the site qualifies for, the one that saves most, and its credits."""
    best: tuple[Reduction | None, list[BillLine]] = (None, [])
    best_saving = 0.0
    for _, reduction in terms.reductions:
        if (
            metered.full_load_hours * (1 + _ROUNDING) < reduction.least_full_load_hours
            or sum(metered.import_kwh()) <= reduction.above_kwh
        ):
            continue
        if reduction.kind == "intensive use":
            credits = _credits(reduction, network, 1 - reduction.floor)
        else:
            credits = _atypical_credits(reduction, metered, network)
        saving = -sum(line.amount for line in credits)
        if saving > best_saving and saving >= reduction.least_saving:
            best, best_saving = (reduction, credits), saving
    return best


def _atypical_credits(
    reduction: Reduction, metered: Metered, network: list[BillLine]
) -> list[BillLine]:
    peak_kw = max(metered.peak_kw())
    drop_kw = peak_kw - max(metered.peak_kw(reduction.period.casefold()))
    needed_kw = max(reduction.least_drop_kw, reduction.least_drop_share * peak_kw)
    demand = [line for line in network if line.kind == "demand"]
    demand_charge = sum(line.amount for line in demand)
    if drop_kw * (1 + _ROUNDING) < needed_kw or not demand_charge:
        return []
    down_to_floor = (1 - reduction.floor) * sum(line.amount for line in network)
    return _credits(reduction, demand, min(drop_kw / peak_kw, down_to_floor / demand_charge))


def _credits(reduction: Reduction, lines: list[BillLine], share: float) -> list[BillLine]:
    return [
        line._replace(name=f"{line.name}: {reduction.name}", quantity=-share * line.quantity)
        for line in lines
    ]


def _lapsed_credits(lines: list[BillLine]) -> list[BillLine]:
    """Lines that bring each month's energy charges to zero, if net metering covers the year's.

    Credits carry from month to month, and what is left at the end of the year is not paid out.
    """
    balances = _balances(lines)
    if balances.sum() >= 0:
        return []
    return [
        BillLine(month, "Net metering, settled over the year", "export", -balance, "", 1.0)
        for month, balance in enumerate(balances.tolist())
        if balance
    ]


def _balances(lines: list[BillLine]) -> Floats:
    return _by_month(line for line in lines if line.kind in ("energy", "export"))


def _tax_lines(terms: Terms, taxable: dict[Taxed, Floats]) -> Iterator[BillLine]:
    bases = {kind: terms.tax_bases(kind) for kind in _TAXED}
    for index, (path, tax) in enumerate(terms.taxes):
        levied_on = np.sum([taxable[kind] * bases[kind][index] for kind in _TAXED], axis=0)
        for month, base in enumerate(levied_on.tolist()):
            if base:
                yield BillLine(
                    month, tax.name, "tax", base, "", tax.rate, ("tariff", *path, "rate")
                )


def _minimum_lines(terms: Terms, metered: Metered, totals: Floats) -> list[BillLine]:
    """Top-ups to each minimum, which is taxed like a fixed charge. The yearly ones come last."""
    lines = []
    for _, row in sorted(terms.minimums, key=lambda each: each[1].per == "year"):
        least = row.amount * terms.tax_factor("fixed")
        short: list[tuple[int | None, float]]
        if row.per == "year":
            short = [(None, least - float(totals.sum()))]
        else:
            short = [
                (month, least * metered.layout.times_billed(row.per, month) - total)
                for month, total in enumerate(totals.tolist())
            ]
        found = [BillLine(at, row.name, "minimum", gap, "", 1.0) for at, gap in short if gap > 0]
        totals = totals + _by_month(found)
        lines += found
    return lines


def _by_month(lines: Iterable[BillLine]) -> Floats:
    amounts = [0.0] * 13
    for line in lines:
        amounts[_month_order(line)] += line.quantity * line.price
    return np.array(amounts[:12]) + amounts[12] / 12


def _month_order(line: BillLine) -> int:
    return 12 if line.month is None else line.month


def _amounts_by_kind(lines: list[BillLine]) -> dict[str, Floats]:
    return {
        kind: _by_month([line for line in lines if line.kind == kind])
        for kind in (*_TAXED, "export")
    }


def _months(metered: Metered, amounts: dict[str, Floats]) -> tuple[MonthBill, ...]:
    parts = [
        amounts["energy"] + amounts["export"],
        *(amounts[kind] for kind in ("demand", "fixed", "tax", "minimum")),
    ]
    readings = [metered.import_kwh(), metered.export_kwh(), metered.peak_kw()]
    columns = np.array([*readings, *parts, np.sum(parts, axis=0)])
    return tuple(MonthBill(month, *figures) for month, figures in enumerate(columns.T.tolist()))
