"""What must hold between the tariff's tables for a bill to mean one thing."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from peakbook.errors import suggest
from peakbook.tariff.applicable import Terms, bands_of, charges_in_tiers, terms_of
from peakbook.tariff.inputs import TariffInputs
from peakbook.tariff.periods import Fault, overlaps, uncovered
from peakbook.tariff.rows import DemandCharge, EnergyPrice

_PRICED_TABLES = (
    "energy_prices",
    "demand_charges",
    "fixed_charges",
    "contracted_capacities",
    "declared_demands",
    "coincident_charges",
)
# These columns describe a whole charge, so its tiers cannot differ in them.
_WHOLE_CHARGE = {
    "energy_prices": ("export_price_per_kwh", "network"),
    "demand_charges": (
        "per",
        "peak_of",
        "minimum_kw",
        "ratchet",
        "ratchet_lookback_months",
        "ratchet_months",
        "network",
    ),
}


def faults_of(tariff: TariffInputs) -> list[Fault]:
    """Every way in which the tariff's inputs contradict each other, each with its input's path."""
    unknown = list(_unknown_names(tariff))
    faults = [
        *unknown,
        *overlaps(tariff.periods, bool(tariff.holidays)),
        *_repeats(tariff),
        *_tier_faults(tariff, "energy_prices", "from_kwh"),
        *_tier_faults(tariff, "demand_charges", "from_kw"),
        *_block_faults(tariff),
        *_coincident_faults(tariff),
        *_lone_inputs(tariff),
    ]
    for index, row in enumerate(tariff.demand_charges):
        faults += [(("demand_charges", index, at), text) for at, text in _demand_faults(row)]
    if not unknown:
        for scheme in tariff.schemes:
            faults += _band_faults(tariff, scheme)
            for band in bands_of(tariff, scheme):
                terms = terms_of(tariff, scheme, band)
                faults += [*_unpriced_hours(tariff, terms), *_scheme_faults(terms)]
    return list(dict.fromkeys(faults))


def _unknown_names(tariff: TariffInputs) -> Iterator[Fault]:
    known = {
        "period": ("Periods", [row.name for row in tariff.periods]),
        "scheme": ("Billing schemes", [row.name for row in tariff.billing_schemes]),
    }
    for column, (label, names) in known.items():
        folded = {"", *(name.casefold() for name in names)}
        for table in (*_PRICED_TABLES, "taxes", "reductions", "earlier_peaks"):
            for index, row in enumerate(getattr(tariff, table)):
                name = vars(row).get(column, "")
                if name.casefold() not in folded:
                    remedy = suggest(name, names, most_listed=99) if names else "Add it there."
                    yield (table, index, column), f'The {label} table has no "{name}". {remedy}'


def _repeats(tariff: TariffInputs) -> Iterator[Fault]:
    keys = {
        "billing_schemes": ("name",),
        "earlier_peaks": ("month", "period"),
        "contracted_capacities": ("period", "scheme"),
    }
    for table, columns in keys.items():
        seen = [
            tuple(getattr(row, column).casefold() for column in columns)
            for row in getattr(tariff, table)
        ]
        for index, key in enumerate(seen):
            if seen.index(key) < index:
                message = f"Row {seen.index(key) + 1} has the same {columns[0]}. Keep one of them."
                yield (table, index, columns[0]), message


def _tier_faults(tariff: TariffInputs, table: str, start: str) -> Iterator[Fault]:
    for tiers in charges_in_tiers(getattr(tariff, table)):
        first_index, first = tiers[0]
        if getattr(first, start) != 0:
            message = (
                f"The first tier of {first.name} must start from 0. "
                "Add that row above, with the same name and period."
            )
            yield (table, first_index, start), message
        for (before_index, before), (index, row) in pairwise(tiers):
            same_unit = vars(row).get("tier_unit") == vars(before).get("tier_unit")
            if getattr(row, start) <= (getattr(before, start) if same_unit else 0):
                message = (
                    f"{row.name} is already priced in row {before_index + 1}. Start this tier "
                    "higher, or give a charge that comes on top another name."
                )
                yield (table, index, start), message
            for column in _WHOLE_CHARGE[table]:
                if _differs(row, first, column):
                    message = f"This differs from the first tier, in row {first_index + 1}."
                    yield (table, index, column), f"{message} Make them equal."


def _block_faults(tariff: TariffInputs) -> Iterator[Fault]:
    """After a tier per kW, kWh could count from nothing or from that tier. The row must say."""
    for tiers in charges_in_tiers(tariff.energy_prices):
        block: EnergyPrice | None = None
        for (_, before), (index, row) in pairwise(tiers):
            block = before if before.tier_is_per_kw and before.from_kwh else block
            if block and not (row.tier_is_per_kw or row.tier_is_in_block):
                message = (
                    "A tier in kWh cannot follow a tier per kW. Put the tiers in kWh first, or "
                    'choose "kWh into the block" to count from the tier per kW.'
                )
                yield ("energy_prices", index, "tier_unit"), message
            is_next_block = block and block is not before and block.tier_unit == row.tier_unit
            if block and is_next_block and row.from_kwh <= block.from_kwh:
                message = f"The block above starts at {block.from_kwh:,g}. Start this one higher."
                yield ("energy_prices", index, "from_kwh"), message


def _coincident_faults(tariff: TariffInputs) -> Iterator[Fault]:
    charges = tariff.coincident_charges
    for index, row in enumerate(charges):
        if row.per == "year" and (row.months or row.hours_of == "month"):
            message = "A yearly price is for the year's hours, in all months. Use a monthly price."
            yield ("coincident_charges", index, "per"), message
    window_minutes = tariff.demand_window_minutes
    for index, hour in enumerate(tariff.coincident_hours):
        earlier = enumerate(tariff.coincident_hours[:index], start=1)
        if number := next((at for at, other in earlier if hour.overlaps(other)), None):
            message = f"Row {number} has some of the same time. Keep one of them."
            yield ("coincident_hours", index, "date"), message
        if window_minutes and not hour.fits_steps_of(window_minutes):
            message = (
                f"This begins or ends inside a {window_minutes}-minute demand window, and only "
                "whole windows are billed. Shorten demand_window_minutes, or type whole windows."
            )
            yield ("coincident_hours", index, "from_time"), message
        if hour.minutes[1] <= hour.minutes[0]:
            message = "This is not after From time. Type the end on the same day, or clear it."
            yield ("coincident_hours", index, "to_time"), message
        if not any(map(hour.belongs_to, charges)):
            names = [row.name for row in charges]
            remedy = (
                suggest(hour.charge, names, most_listed=99) if names else "Add its price there."
            )
            message = f"The Coincident-peak charges table has no charge for this hour. {remedy}"
            yield ("coincident_hours", index, "charge"), message


def _differs(row: Any, first: Any, column: str) -> bool:
    return getattr(row, column) not in (
        getattr(first, column),
        type(row).model_fields[column].default,
    )


def _demand_faults(row: DemandCharge) -> Iterator[tuple[str, str]]:
    if row.is_yearly and row.ratchet:
        yield "ratchet", "A ratchet needs monthly peaks. Bill the month's peak, or clear it."
    if row.per == "year" and row.months:
        yield "months", "A yearly price is billed in all months. Use a period, or a monthly price."
    if not row.ratchet and not row.from_kw and (row.ratchet_lookback_months or row.ratchet_months):
        yield "ratchet", "The ratchet has months but no share. Give its share, or clear them."


def _lone_inputs(tariff: TariffInputs) -> Iterator[Fault]:
    if tariff.transformer_kva is None and any(r.kind == "per kVA" for r in tariff.fixed_charges):
        yield ("transformer_kva",), "A charge is per kVA. Give the transformer's size."
    if tariff.export_credit == "price series" and tariff.price_series is None:
        yield ("export_credit",), "There is no price series. Add one, or choose export price."
    if tariff.surplus_price_per_kwh and not tariff.is_net_metered:
        message = (
            "Only net metering leaves a surplus. Choose it as export_credit, or set this to 0."
        )
        yield ("surplus_price_per_kwh",), message
    for unit in ("kw", "kwh"):
        least, most = (getattr(tariff, f"eligible_{end}_{unit}") for end in ("from", "to"))
        if least and most and most < least:
            message = f"This is below eligible_from_{unit}. Swap the two, or clear one."
            yield (f"eligible_to_{unit}",), message
    priced_in = tariff.price_series.currency if tariff.price_series else ""
    if priced_in and tariff.tariff_currency.upper() not in ("", priced_in):
        message = f"The price series is in {priced_in}. Convert it, or correct the currency."
        yield ("tariff_currency",), message
    if tariff.demand_window_minutes and 1440 % tariff.demand_window_minutes:
        yield ("demand_window_minutes",), "The window must divide the day, as 15, 30 or 60 do."
    for index, row in enumerate(tariff.reductions):
        if (row.kind == "atypical use") != bool(row.period):
            message = "Atypical use needs the period of its high-load windows; intensive use none."
            yield ("reductions", index, "period"), message
        if row.kind == "intensive use" and not row.least_full_load_hours:
            message = "Intensive use needs its full-load hours, such as 7000."
            yield ("reductions", index, "least_full_load_hours"), message


def _band_faults(tariff: TariffInputs, scheme: str) -> Iterator[Fault]:
    """A table with price pairs needs a row in each band, or a charge would vanish unseen."""
    bands = bands_of(tariff, scheme)
    for table in ("energy_prices", "demand_charges", "fixed_charges"):
        paired = {
            row.from_full_load_hours: index
            for index, row in enumerate(getattr(tariff, table))
            if row.from_full_load_hours is not None
            and row.scheme.casefold() in ("", scheme.casefold())
        }
        for band in bands:
            if paired and band not in paired:
                message = (
                    f"This table has no price from {band:,g} full-load hours. "
                    "Add a row for that band, with a price of 0 if it is free."
                )
                yield (table, min(paired.values()), "from_full_load_hours"), message


def _unpriced_hours(tariff: TariffInputs, terms: Terms) -> Iterator[Fault]:
    priced = {charge.period for charge in terms.energy}
    within = f" in the scheme {terms.scheme}" if tariff.billing_schemes else ""
    calendars: dict[str, set[str]] = {}
    for row in tariff.periods:
        if row.name.casefold() in priced:
            calendars.setdefault(row.calendar.casefold(), set()).add(row.name.casefold())
    for names in calendars.values():
        if hours := uncovered(tariff.periods, frozenset(names), bool(tariff.holidays)):
            index = next(i for i, row in enumerate(tariff.periods) if row.name.casefold() in names)
            message = (
                f"No period with an energy price{within} covers {hours}. "
                "Add these times to a period, and give that period a price, even if it is 0."
            )
            yield ("periods", index, "name"), message


def _scheme_faults(terms: Terms) -> Iterator[Fault]:
    monthly_minimum = [path for path, row in terms.minimums if row.per != "year"]
    if monthly_minimum and terms.declared:
        message = "A monthly minimum cannot be combined with declared demand. Make it yearly."
        yield (*monthly_minimum[0], "per"), message
    network = [charge for charge in terms.demand if charge.row.network]
    for path, row in terms.reductions:
        if not network:
            message = "No demand charge is marked as a network charge, so nothing can be reduced."
            yield (*path, "kind"), f"{message} Mark one, or name the scheme that this is for."
        elif row.kind == "atypical use" and not all(charge.is_plain for charge in network):
            message = (
                "Atypical use needs network demand charges on the year's peak at all hours, "
                "without tiers or a least kW. Name the scheme that this is for."
            )
            yield (*path, "kind"), message
        elif any(tier.price < 0 for charge in network for tier in charge.tiers):
            yield (*path, "kind"), "A negative demand price cannot be reduced. Unmark it."
        if any(charge.network and len(charge.tiers) > 1 for charge in terms.energy):
            yield (*path, "kind"), "An energy price in tiers cannot be reduced. Unmark it."
