"""The rows that apply in one scheme and one band of full-load hours, gathered into charges."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

from peakbook.errors import InputError, InputPath, Problem, suggest
from peakbook.tariff import rows
from peakbook.tariff.inputs import TariffInputs
from peakbook.tariff.rows import Taxed
from peakbook.text.times import read_months

Tiered = TypeVar("Tiered", rows.EnergyPrice, rows.DemandCharge)


class Tier(NamedTuple):
    """A price that holds from `start` on: kWh in an energy charge, and kW in a demand charge."""

    start: float
    price: float
    # The input that holds the price; empty where a factor has changed it.
    path: InputPath
    # Whether an energy tier's start is for each day of the month, and for each kW of its peak.
    is_per_day: bool = False
    is_per_kw: bool = False
    # Whether it counts from the start of the last tier per kW before it.
    is_in_block: bool = False


class TierStart(NamedTuple):
    """The import at which an energy tier starts, as a straight line in the month's peak."""

    kwh: float
    kwh_per_kw: float = 0.0

    def at(self, peak_kw: float) -> float:
        return self.kwh + self.kwh_per_kw * peak_kw


@dataclass(frozen=True)
class EnergyTerm:
    """One energy charge: its tiers and its export price, in one period."""

    name: str
    # In lower case; empty for all hours.
    period: str
    tiers: tuple[Tier, ...]
    export: Tier
    network: bool = False

    def tier_starts(self, days: int) -> list[TierStart]:
        """Where each tier starts by its own row, in a month with so many days."""
        starts, block_kwh_per_kw = [], 0.0
        for tier in self.tiers:
            amount = tier.start * (days if tier.is_per_day else 1)
            if tier.is_per_kw:
                block_kwh_per_kw, amount = amount, 0.0
            is_on_peak = tier.is_per_kw or tier.is_in_block
            starts.append(TierStart(amount, block_kwh_per_kw if is_on_peak else 0.0))
        return starts

    def tier_starts_kwh(self, days: int, peak_kw: float) -> list[float]:
        """The kWh at which each tier starts, in a month with so many days and this peak.

        Tiers in kWh may lie within a block in kWh per kW. With a low peak the next block starts
        before some of them, which are then empty.
        """
        starts = [start.at(peak_kw) for start in self.tier_starts(days)]
        return [min(starts[index:]) for index in range(len(starts))]


@dataclass(frozen=True)
class DemandTerm:
    """One demand charge: its tiers, the months in which it is billed, and those of its ratchet."""

    # The first tier's row, which holds all that the tiers share.
    row: rows.DemandCharge
    period: str
    tiers: tuple[Tier, ...]
    months: tuple[int, ...]
    ratchet_months: tuple[int, ...]

    @property
    def is_plain(self) -> bool:
        """Whether it is one price on the year's peak at all hours."""
        simple = len(self.tiers) == 1 and not self.row.minimum_kw
        return simple and self.row.is_yearly and not self.period


@dataclass(frozen=True)
class Terms:
    """All charges of one scheme and band. Rows come with their paths, by which cells are found.

    The tiers' prices already include the tariff's price factors.
    """

    scheme: str
    band: str
    energy: tuple[EnergyTerm, ...]
    demand: tuple[DemandTerm, ...]
    contracted: tuple[tuple[InputPath, rows.ContractedCapacity], ...]
    declared: tuple[tuple[InputPath, rows.DeclaredCharge], ...]
    coincident: tuple[tuple[InputPath, rows.CoincidentCharge], ...]
    fixed: tuple[tuple[InputPath, rows.FixedCharge], ...]
    minimums: tuple[tuple[InputPath, rows.FixedCharge], ...]
    taxes: tuple[tuple[InputPath, rows.Tax], ...]
    reductions: tuple[tuple[InputPath, rows.Reduction], ...]

    def tax_bases(self, kind: Taxed) -> list[float]:
        """For each tax, what it is levied on when the charges of this kind come to 1."""
        bases, with_taxes = [], 1.0
        for _, tax in self.taxes:
            bases.append((with_taxes if tax.compounds else 1.0) if tax.is_levied_on(kind) else 0.0)
            with_taxes += bases[-1] * tax.rate
        return bases

    def tax_factor(self, kind: Taxed) -> float:
        """What charges of this kind are multiplied by to include all their taxes."""
        levied = zip(self.tax_bases(kind), self.taxes, strict=True)
        return 1 + sum(base * tax.rate for base, (_, tax) in levied)

    def variant(self, reduction: rows.Reduction | None) -> str:
        """The name of this band with a reduction. Empty where the tariff has neither."""
        return ", ".join(filter(None, (self.band, reduction.name if reduction else "")))


def scheme_named(tariff: TariffInputs, scheme: str | None) -> str:
    """The scheme as the tariff spells it. None means today's."""
    for name in tariff.schemes:
        if not scheme or name.casefold() == scheme.casefold():
            return name
    remedy = suggest(str(scheme), tariff.schemes)
    raise InputError(Problem(str(scheme), "The tariff has no such billing scheme.", remedy))


def bands_of(tariff: TariffInputs, scheme: str) -> list[float]:
    """The full-load hours at which each band starts, ascending from 0."""
    starts = {
        row.from_full_load_hours or 0.0
        for table in (tariff.energy_prices, tariff.demand_charges, tariff.fixed_charges)
        for row in table
        if row.scheme.casefold() in ("", scheme.casefold())
    }
    return sorted({0.0, *starts})


def charges_in_tiers(table: Sequence[Tiered]) -> list[list[tuple[int, Tiered]]]:
    """The table's rows with their indices, grouped by charge. A charge's rows are its tiers."""
    charges: dict[tuple[object, ...], list[tuple[int, Tiered]]] = {}
    for index, row in enumerate(table):
        names: list[str] = [text.casefold() for text in (row.name, row.period, row.scheme)]
        key = (*names, row.from_full_load_hours, vars(row).get("months"))
        charges.setdefault(key, []).append((index, row))
    return list(charges.values())


def terms_of(tariff: TariffInputs, scheme: str, band: float) -> Terms:
    """The charges under a scheme, in the band that starts at `band` full-load hours."""

    def applies(row: Any) -> bool:
        in_band = vars(row).get("from_full_load_hours") in (None, band)
        return in_band and row.scheme.casefold() in ("", scheme.casefold())

    def chosen(table: str) -> tuple[tuple[InputPath, Any], ...]:
        numbered = enumerate(getattr(tariff, table))
        return tuple(((table, index), row) for index, row in numbered if applies(row))

    energy = [tiers for tiers in charges_in_tiers(tariff.energy_prices) if applies(tiers[0][1])]
    demand = [tiers for tiers in charges_in_tiers(tariff.demand_charges) if applies(tiers[0][1])]
    fixed = chosen("fixed_charges")
    return Terms(
        scheme=scheme,
        band=_band_in_words(bands_of(tariff, scheme), band),
        energy=(_single_energy_price(tariff), *(_energy_term(tariff, each) for each in energy)),
        demand=(*_single_demand_price(tariff), *(_demand_term(tariff, each) for each in demand)),
        contracted=chosen("contracted_capacities"),
        declared=chosen("declared_demands"),
        coincident=chosen("coincident_charges"),
        fixed=tuple(each for each in fixed if each[1].kind != "minimum bill"),
        minimums=tuple(each for each in fixed if each[1].kind == "minimum bill"),
        taxes=chosen("taxes"),
        reductions=chosen("reductions"),
    )


def scaled(price: float, factor: float, *path: str | int) -> Tier:
    """A typed price times a factor. It keeps its input's path only if the factor is 1."""
    return Tier(0.0, price * factor, ("tariff", *path) if factor == 1 else ())


def _band_in_words(bands: list[float], band: float) -> str:
    if len(bands) == 1:
        return ""
    return f"from {band:,g} h" if band else f"below {bands[1]:,g} h"


def _single_energy_price(tariff: TariffInputs) -> EnergyTerm:
    price = scaled(tariff.energy_price_per_kwh, tariff.energy_price_scale, "energy_price_per_kwh")
    export = scaled(tariff.export_price_per_kwh, 1, "export_price_per_kwh")
    return EnergyTerm("Energy", "", (price,), export)


def _single_demand_price(tariff: TariffInputs) -> list[DemandTerm]:
    if not tariff.demand_price_per_kw:
        return []
    price = scaled(tariff.demand_price_per_kw, tariff.demand_price_scale, "demand_price_per_kw")
    every_month = read_months("")
    return [DemandTerm(_plain_row(tariff.demand_period), "", (price,), every_month, every_month)]


@lru_cache
def _plain_row(per: str) -> rows.DemandCharge:
    return rows.DemandCharge.parse({"name": "Demand", "price_per_kw": 0, "per": per})


def _energy_term(tariff: TariffInputs, tiers: list[tuple[int, rows.EnergyPrice]]) -> EnergyTerm:
    prices = tuple(
        scaled(
            row.price_per_kwh, tariff.energy_price_scale, "energy_prices", index, "price_per_kwh"
        )._replace(
            start=row.from_kwh,
            is_per_day=row.tier_is_per_day,
            is_per_kw=row.tier_is_per_kw,
            is_in_block=row.tier_is_in_block,
        )
        for index, row in tiers
    )
    index, first = tiers[0]
    export = scaled(first.export_price_per_kwh, 1, "energy_prices", index, "export_price_per_kwh")
    name = named_with_period(first.name, first.period)
    return EnergyTerm(name, first.period.casefold(), prices, export, first.network)


def _demand_term(tariff: TariffInputs, tiers: list[tuple[int, rows.DemandCharge]]) -> DemandTerm:
    prices = tuple(
        scaled(
            row.price_per_kw, tariff.demand_price_scale, "demand_charges", index, "price_per_kw"
        )._replace(start=row.from_kw)
        for index, row in tiers
    )
    first = tiers[0][1]
    months = (read_months(first.months), read_months(first.ratchet_months))
    return DemandTerm(first, first.period.casefold(), prices, *months)


def named_with_period(name: str, period: str) -> str:
    return name if period.casefold() in name.casefold() else f"{name}, {period}"
