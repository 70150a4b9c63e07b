"""Turn a record of the OpenEI Utility Rate Database (URDB) into a tariff's tables."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from peakbook.errors import InputError, Problem
from peakbook.tariff.model import Tariff
from peakbook.tariff.urdb.demand import coincident_rows, demand_rows
from peakbook.tariff.urdb.energy import energy_rows, fuel_adjustment_rows
from peakbook.tariff.urdb.left_out import warn_of_what_is_left_out
from peakbook.tariff.urdb.record import KW_PER_HP, Record, Row, read_record


def read_urdb(path: Path) -> Tariff:
    """The tariff in a URDB file. Each field that is not modelled becomes one of its warnings."""
    record = read_record(path)
    is_net_metered = _is_net_metered(record)
    energy_periods, energy_prices = energy_rows(record, is_net_metered)
    demand_periods, demand_charges = demand_rows(record)
    fuel_periods, fuel_prices = fuel_adjustment_rows(record)
    coincident_charges = coincident_rows(record)
    if not (energy_prices or demand_charges or coincident_charges or record.problems.found):
        message = "The file has neither energy prices nor demand charges."
        raise InputError(Problem(path.name, message, "Download it again with detail=full."))
    values = {
        "tariff_name": ", ".join(filter(None, map(record.text, ("utility", "name")))) or path.stem,
        "tariff_source": _source(record),
        "tariff_currency": "USD" if record.text("country").upper() in ("", "USA", "US") else "",
        "export_credit": "net metering" if is_net_metered else "export price",
        "demand_window_minutes": record.number("demandwindow") or None,
        "periods": [*energy_periods, *demand_periods, *fuel_periods],
        "energy_prices": [*energy_prices, *fuel_prices],
        "demand_charges": demand_charges,
        "coincident_charges": coincident_charges,
        "fixed_charges": list(_fixed_charges(record)),
        **_eligibility(record),
    }
    warn_of_what_is_left_out(record)
    record.problems.raise_if_any()
    warnings = [{"text": text} for text in dict.fromkeys(record.warnings)]
    try:
        return Tariff.parse({**values, "tariff_warnings": warnings})
    except InputError as error:
        placed = (replace(each, where=f"{path.name}, {each.where}") for each in error.problems)
        raise InputError(*(replace(each, path=()) for each in placed)) from None


def _eligibility(record: Record) -> Row:
    """The range of sites that may take the tariff. It bills nothing, so a fault refuses nothing."""
    kw_per_unit = KW_PER_HP if "hp" in record.text("demandunits").casefold() else 1
    found = {}
    for unit, field, factor in (("kw", "peakkwcapacity", kw_per_unit), ("kwh", "peakkwhusage", 1)):
        least, most = (record.number_if_any(field + end) * factor for end in ("min", "max"))
        if least > most > 0:
            record.warn("Its range of sites ends below where it starts, and is left out.")
            continue
        found[f"eligible_from_{unit}"] = least if least > 0 else None
        found[f"eligible_to_{unit}"] = most if 0 < most < 1e30 else None
    return found


def _fixed_charges(record: Record) -> Iterator[Row]:
    fixed = _amount(record, "fixedchargefirstmeter", "fixedchargeunits", "fixedmonthlycharge")
    if fixed["amount"]:
        yield {"name": "Fixed charge", **fixed}
    minimum = _amount(record, "mincharge", "minchargeunits", "minmonthlycharge")
    if minimum["amount"]:
        yield {"name": "Minimum charge", "kind": "minimum bill", **minimum}
    if yearly := record.number("annualmincharge"):
        yield {"name": "Yearly minimum", "kind": "minimum bill", "amount": yearly, "per": "year"}


def _amount(record: Record, name: str, unit_field: str, old_name: str) -> Row:
    """An amount under its new name, or else under its old one, which was always monthly."""
    amount, old_amount = record.number(name), record.number(old_name)
    unit = record.text(unit_field) or "$/month"
    if not amount:
        return {"amount": old_amount, "per": "month"}
    per = unit.casefold().rpartition("/")[2].strip()
    if per not in ("day", "month", "year"):
        record.refuse(unit_field, f'The unit "{unit}" is not known.', "Use $/day, $/month, $/year.")
    if old_amount and (old_amount, "month") != (amount, per):
        record.warn(
            f"It gives one charge as {amount:g} a {per}, and as {old_amount:g} a month. "
            "The first is used."
        )
    return {"amount": amount, "per": per}


def _is_net_metered(record: Record) -> bool:
    rule, old_rule = record.text("dgrules").casefold(), record.text("usenetmetering").casefold()
    if rule not in ("", "net metering", "net billing instantaneous"):
        record.warn(
            f'Its rule for export, "{record.text("dgrules")}", is not modelled. Export is netted '
            "in each interval."
        )
    return rule == "net metering" or (not rule and old_rule in ("true", "1"))


def _source(record: Record) -> str:
    parts = [f"OpenEI Utility Rate Database {record.text('label')}".strip()]
    if start := _date(record.get("startdate")):
        parts.append(f"in force from {start}")
    if end := _date(record.get("enddate")):
        parts.append(f"until {end}")
        record.warn(f"Its prices end on {end}. Check for a newer tariff.")
    return ", ".join(parts)


def _date(value: Any) -> str:
    value = value.get("$date") if isinstance(value, dict) else value
    with suppress(TypeError, ValueError, OverflowError):
        seconds = float(value) / (1000 if abs(float(value)) > 1e11 else 1)
        return (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)).date().isoformat()
    return value[:10] if isinstance(value, str) else ""
