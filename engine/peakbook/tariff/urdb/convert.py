"""Turn a record of the OpenEI Utility Rate Database (URDB) into a tariff's tables.

The record's hourly schedules become rows of Periods, and its rate structures become prices.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import groupby
from pathlib import Path
from typing import Any

from peakbook.errors import InputError, Problem
from peakbook.tariff.model import Tariff
from peakbook.tariff.urdb.record import Record, UrdbTier, read_record
from peakbook.text.times import MINUTES_A_DAY, MONTHS, month_runs, show_minute, show_months

Row = dict[str, Any]
Hours = tuple[tuple[int, int], ...]
_LONGEST_LABEL = 18
_KW_PER_HP = 0.7457
_TIER_UNITS = {
    "": "kWh a month",
    "kwh": "kWh a month",
    "kwh daily": "kWh a day",
    **{f"kwh/{power}": "kWh per kW" for power in ("kw", "kva", "hp")},
    **{f"kwh/{power} daily": "kWh per kW a day" for power in ("kw", "kva", "hp")},
}
_NOT_MODELLED = {
    "demandreactivepowercharge": "the charge for reactive power is not modelled.",
    "coincidentratestructure": (
        "demand at the utility's own peak is not modelled, since its hours are not known. "
        "If you know them, add a period and a demand charge."
    ),
    "fixedchargeeaaddl": "the charge for further meters is not included. One meter is assumed.",
    "energyattrs": "these further energy terms are not modelled",
    "demandattrs": "these further demand terms are not modelled",
    "fixedattrs": "these further fixed terms are not modelled",
}
# Fields that say who may take the tariff or where it comes from, by how their names start or end.
_DESCRIPTIVE = (
    "label uri id eiaid approved isdefault revisions supersedes supercedes sector description "
    "source voltage phasewiring peakkw demandunits country energymin energymax minenergy "
    "maxenergy servicemax coincident"
)
_TERMS_IN_WORDS = {
    r"ratchet|minimum\s+billing\s+demand": ("lookbackpercent", "demandratchetpercentage"),
    r"minimum\s+(monthly\s+)?(charge|bill)\b": ("mincharge", "minmonthlycharge", "annualmincharge"),
}
_DESCRIPTIVE_ENDINGS = ("comments", "history", "labels")


def scheduled_periods(record: Record, kind: str, count: int) -> tuple[dict[int, str], list[Row]]:
    """The name of each "energy" or "demand" period in use, and the rows that give its times.

    A period that holds the whole year needs no rows, and its name is empty.
    """
    weekdays = record.schedule(f"{kind}weekdayschedule", count)
    weekends = record.schedule(f"{kind}weekendschedule", count)
    if weekdays is None or weekends is None:
        return {}, []
    used = sorted({period for day in (*weekdays, *weekends) for period in day})
    if len(used) == 1:
        return {used[0]: ""}, []
    labels = _labels(record, kind, count)
    names = {period: f"{kind.title()} {labels[period]}".strip() for period in used}
    rows = [
        {"name": name, "calendar": kind, **row}
        for period, name in names.items()
        for row in _rows_of(period, weekdays, weekends)
    ]
    return names, rows


def _labels(record: Record, kind: str, count: int) -> list[str]:
    """The record's own names for its periods where each has one, or else their numbers."""
    labels = record.get(f"{kind}toulabels")
    if not isinstance(labels, list):
        named = {number: key for key, _, number in reversed(record.attributes(f"{kind}attrs"))}
        labels = [named.get(number, "") for number in range(1, count + 1)]
    labels = [" ".join(re.split(r"[:\s]+", str(each).removeprefix("TOU-"))) for each in labels]
    labels = [each.strip() for each in labels]
    fit = all(0 < len(each) <= _LONGEST_LABEL for each in labels) and len(labels) == count
    if fit and len({each.casefold() for each in labels}) == count:
        return labels
    return [str(number) for number in range(1, count + 1)]


def _rows_of(period: int, weekdays: list[list[int]], weekends: list[list[int]]) -> list[Row]:
    months_of: dict[tuple[str, tuple[int, int]], list[int]] = {}
    for month in range(12):
        working, free = _hours(period, weekdays[month]), _hours(period, weekends[month])
        for span in dict.fromkeys((*working, *free)):
            days = "working days" if span in working else "weekends and holidays"
            key = ("all days" if span in working and span in free else days, span)
            months_of.setdefault(key, []).append(month)
    return [
        {
            "from_date": MONTHS[first],
            "to_date": MONTHS[last],
            "days": days,
            "from_time": show_minute(start),
            "to_time": show_minute(end),
        }
        for (days, (start, end)), months in months_of.items()
        for first, last in month_runs(tuple(months))
    ]


def _hours(period: int, day: list[int]) -> Hours:
    """From and to, in minutes, of each spell of the period within one day."""
    spells, start = [], 0
    for number, run in groupby(day):
        end = start + len(list(run)) * MINUTES_A_DAY // len(day)
        if number == period:
            spells.append((start, end))
        start = end
    return tuple(spells)


def read_urdb(path: Path) -> Tariff:
    """The tariff in a URDB file. Each field that is not modelled becomes one of its warnings."""
    record = read_record(path)
    is_net_metered = _is_net_metered(record)
    energy_periods, energy_prices = _energy(record, is_net_metered)
    demand_periods, demand_charges = _demand(record)
    fuel_periods, fuel_prices = _fuel_adjustments(record)
    if not (energy_prices or demand_charges or record.problems.found):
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
        "fixed_charges": list(_fixed_charges(record)),
    }
    _warn_of_terms_in_words(record)
    _warn_of_the_rest(record)
    record.problems.raise_if_any()
    warnings = [{"text": text} for text in dict.fromkeys(record.warnings)]
    try:
        return Tariff.parse({**values, "tariff_warnings": warnings})
    except InputError as error:
        placed = (replace(each, where=f"{path.name}, {each.where}") for each in error.problems)
        raise InputError(*(replace(each, path=()) for each in placed)) from None


def _energy(record: Record, is_net_metered: bool) -> tuple[list[Row], list[Row]]:
    name = "energyratestructure"
    if not (structure := record.structure(name)):
        return [], []
    names, periods = scheduled_periods(record, "energy", len(structure))
    prices = []
    for number, period in names.items():
        if not (tiers := _nested_tiers_in_line(record, structure[number])):
            record.refuse(name, f"Period {number} is in the schedule but has no price.")
        if is_net_metered and any(tier.sell for tier in tiers):
            message = (
                "sell prices are left out, since the rate has net metering. If they pay for all "
                "export, enter them as export prices and change export_credit."
            )
            record.warn(name, message)
        elif len({tier.sell for tier in tiers if tier.sell}) > 1:
            record.warn(name, "sell prices in tiers are not modelled. The first tier's is used.")
        for start, unit, tier in _with_starts(record, name, tiers):
            if unit not in _TIER_UNITS:
                record.refuse(name, f'The unit "{unit}" is not known.', "Use kWh or kWh/kW.")
            if "kva" in unit:
                record.warn(name, "kVA is taken as kW, as if the power factor were 1.")
            prices.append(
                {
                    "name": period or "Energy",
                    "period": period,
                    "price_per_kwh": tier.price,
                    "export_price_per_kwh": 0 if start or is_net_metered else tier.sell,
                    "from_kwh": start / _KW_PER_HP if "hp" in unit else start,
                    "tier_unit": _TIER_UNITS.get(unit, ""),
                }
            )
    return periods, prices


def _nested_tiers_in_line(record: Record, tiers: list[UrdbTier]) -> list[UrdbTier]:
    """The tiers as one sequence, where the record nests some within another.

    A first tier in kWh/kW with no price, followed by tiers in kWh, only says where those end. It is
    dropped, and the last of them takes its end.
    """
    if len({"/" in tier.unit for tier in tiers if tier.end}) > 1:
        message = "tiers in kWh are taken to lie within the first tier in kWh/kW. Check them."
        record.warn("energyratestructure", message)
    if len(tiers) < 2 or tiers[0].price or "/" not in tiers[0].unit or "/" in tiers[1].unit:
        return tiers
    heading, *rest = tiers
    count = next((index for index, tier in enumerate(rest) if "/" in tier.unit), len(rest))
    closing = replace(rest[count - 1], end=heading.end, unit=heading.unit)
    return [*rest[: count - 1], closing, *rest[count:]]


def _with_starts(
    record: Record, name: str, tiers: list[UrdbTier]
) -> Iterator[tuple[float, str, UrdbTier]]:
    """Each tier with its start and that start's unit. The last tier has no end."""
    start, unit = 0.0, ""
    for count, tier in enumerate(tiers, start=1):
        yield start, unit, tier
        if tier.end is None:
            if any(later.price not in (0, tier.price) for later in tiers[count:]):
                record.warn(name, "a tier has no max, so the tiers after it are never reached.")
            return
        start, unit = tier.end, tier.unit


def _fuel_adjustments(record: Record) -> tuple[list[Row], list[Row]]:
    amounts = record.monthly("fueladjustmentsmonthly")
    if not any(amounts):
        return [], []
    message = "these are added to the energy prices. Delete their rows if those already hold them."
    record.warn("fueladjustmentsmonthly", message)
    if len(set(amounts)) == 1:
        return [], [{"name": "Fuel adjustment", "price_per_kwh": amounts[0]}]
    periods = [{"name": at, "from_date": at, "to_date": at, "calendar": "months"} for at in MONTHS]
    return periods, [
        {"name": f"Fuel adjustment {month}", "period": month, "price_per_kwh": amount}
        for month, amount in zip(MONTHS, amounts, strict=True)
    ]


def _demand(record: Record) -> tuple[list[Row], list[Row]]:
    """The periods and all demand charges. A ratchet goes on the charge for all hours."""
    periods, by_period = _demand_by_period(record)
    ratchets = _ratchets(record)
    flat = _flat_demand(record, ratchets)
    if not any(ratchets):
        return periods, [*flat, *by_period]
    if by_period and not (flat or periods) and ratchets == [ratchets[0]] * 12:
        return periods, [row | ratchets[0] for row in by_period]
    field = "lookbackpercent" if record.number("lookbackpercent") else "demandratchetpercentage"
    if not flat:
        message = "there is no flat demand charge to ratchet. Set it on the charges it is for."
        record.warn(field, message)
    elif by_period:
        message = "only the flat demand charge is ratcheted. Check whether the others are too."
        record.warn(field, message)
    return periods, [*flat, *by_period]


def _demand_by_period(record: Record) -> tuple[list[Row], list[Row]]:
    name = "demandratestructure"
    structure = record.structure(name)
    if not any(tier.price for tiers in structure for tier in tiers):
        return [], []
    names, periods = scheduled_periods(record, "demand", len(structure))
    charges = [
        {"name": period or "Demand", "period": period, **row}
        for number, period in names.items()
        for row in _demand_tiers(record, name, "demandrateunit", structure[number])
    ]
    charged = {row["period"] for row in charges}
    return [row for row in periods if row["name"] in charged], charges


def _flat_demand(record: Record, ratchets: list[Row]) -> list[Row]:
    name = "flatdemandstructure"
    structure = record.structure(name)
    if not any(tier.price for tiers in structure for tier in tiers):
        return []
    if record.get("flatdemandmonths") is None and len(structure) > 1:
        record.refuse("flatdemandmonths", "This is missing, so the seasons have no months.")
    seasons = record.period_numbers(
        "flatdemandmonths", record.monthly("flatdemandmonths"), len(structure)
    )
    alike: list[tuple[list[UrdbTier], Row]] = [
        (structure[season], ratchets[month]) for month, season in enumerate(seasons)
    ]
    charges = []
    for first, (tiers, ratchet) in enumerate(alike):
        months = tuple(month for month, each in enumerate(alike) if each == (tiers, ratchet))
        if months[0] == first:
            shown = show_months(months)
            charges += [
                {"name": f"Monthly peak {shown}".strip(), "months": shown, **ratchet, **row}
                for row in _demand_tiers(record, name, "flatdemandunit", tiers)
            ]
    return charges


def _demand_tiers(record: Record, name: str, unit_field: str, tiers: list[UrdbTier]) -> list[Row]:
    unit = (record.text(unit_field) or (tiers[0].unit if tiers else "") or "kw").casefold()
    power, _, daily = unit.partition(" ")
    if power not in ("kw", "kva", "hp") or daily not in ("", "daily"):
        record.refuse(unit_field, f'The unit "{unit}" is not known.', "Use kW, kVA or hp.")
    if any(tier.price < 0 for tier in tiers):
        record.warn(name, "a negative demand price is not modelled, and is taken as 0.")
    if not any(tier.price > 0 for tier in tiers):
        return []
    if power == "kva":
        record.warn(unit_field, "kVA is taken as kW, as if the power factor were 1.")
    if daily:
        record.warn(unit_field, "the daily price is billed on the month's peak, for each day.")
    kw_per_unit = _KW_PER_HP if power == "hp" else 1
    return [
        {
            "price_per_kw": max(tier.price, 0) / kw_per_unit,
            "per": "day" if daily else "month",
            "from_kw": start * kw_per_unit,
        }
        for start, _, tier in _with_starts(record, name, tiers)
    ]


def _ratchets(record: Record) -> list[Row]:
    """The ratchet columns of each month's flat demand charge."""
    old = [_share(each) for each in record.monthly("demandratchetpercentage")]
    share, count = _share(record.number("lookbackpercent")), record.number("lookbackrange")
    months = tuple(month for month, on in enumerate(record.monthly("lookbackmonths")) if on)
    if not share:
        return [{"ratchet": each} if each else {} for each in old]
    if any(each not in (0, share) for each in old):
        record.warn("demandratchetpercentage", "this is left out, since lookbackpercent is given.")
    if not count and not months:
        record.warn("lookbackpercent", "no months are given, so the last eleven are used.")
    ratchet = {
        "ratchet": share,
        "ratchet_lookback_months": count or None,
        "ratchet_months": show_months(months) if months else "",
    }
    return [ratchet] * 12


def _share(number: float) -> float:
    """Records hold a ratchet of 75% as 0.75 or as 75. No ratchet exceeds 100%."""
    return number / 100 if number > 1 else number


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
        record.warn(old_name, f"this is left out, since {name} is given.")
    return {"amount": amount, "per": per}


def _is_net_metered(record: Record) -> bool:
    rule, old_rule = record.text("dgrules").casefold(), record.text("usenetmetering").casefold()
    if rule not in ("", "net metering", "net billing instantaneous"):
        message = f"{record.text('dgrules')} is not modelled. Export is netted in each interval."
        record.warn("dgrules", message)
    return rule == "net metering" or (not rule and old_rule in ("true", "1"))


def _source(record: Record) -> str:
    parts = [f"OpenEI Utility Rate Database {record.text('label')}".strip()]
    if start := _date(record.get("startdate")):
        parts.append(f"in force from {start}")
    if end := _date(record.get("enddate")):
        parts.append(f"until {end}")
        record.warn("enddate", f"these prices end on {end}. Check for a newer tariff.")
    return ", ".join(parts)


def _date(value: Any) -> str:
    value = value.get("$date") if isinstance(value, dict) else value
    with suppress(TypeError, ValueError, OverflowError):
        seconds = float(value) / (1000 if abs(float(value)) > 1e11 else 1)
        return (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)).date().isoformat()
    return value[:10] if isinstance(value, str) else ""


def _warn_of_terms_in_words(record: Record) -> None:
    """Many records give a ratchet or a minimum only in their comments."""
    texts = [name for name in record.values if name.endswith(("description", "comments"))]
    for words, fields in _TERMS_IN_WORDS.items():
        if any(_holds_anything(record.values.get(field)) for field in fields):
            continue
        for name in texts:
            if found := re.search(words, record.text(name), re.IGNORECASE):
                record.warn(name, f'this speaks of a "{found[0]}", which is not billed. Check it.')


def _warn_of_the_rest(record: Record) -> None:
    service = record.text("servicetype").casefold().removesuffix(" only")
    if service in ("delivery", "energy"):
        record.warn("servicetype", f"this tariff is for {service} only. Add the rest of the bill.")
    if any(record.monthly("demandratchetpercentage")) or record.number("lookbackpercent"):
        structure = record.structure("energyratestructure")
        if any("/" in tier.unit for tiers in structure for tier in tiers):
            message = "tiers in kWh/kW use the month's own peak, without the ratchet."
            record.warn("energyratestructure", message)
    for name, value in record.values.items():
        if name in record.asked or not _holds_anything(value):
            continue
        if name.endswith("attrs") and name in _NOT_MODELLED:
            terms = [f"{key} = {text}" for key, text, names in record.attributes(name) if not names]
            if terms:
                record.warn(name, f"{_NOT_MODELLED[name]}: {'; '.join(terms)[:300]}.")
        elif name in _NOT_MODELLED:
            record.warn(name, _NOT_MODELLED[name])
        elif not _is_descriptive(name):
            record.warn(name, "this field is not known, and is left out. Check what it means.")


def _is_descriptive(name: str) -> bool:
    # A schedule or unit is left unread only where its prices are absent or all 0.
    endings = (*_DESCRIPTIVE_ENDINGS, "weekdayschedule", "weekendschedule")
    unread = ("flatdemandmonths", "flatdemandunit", "demandrateunit")
    return name.startswith((*_DESCRIPTIVE.split(), *unread)) or name.endswith(endings)


def _holds_anything(value: Any) -> bool:
    if isinstance(value, list):
        return any(map(_holds_anything, value))
    return any(map(_holds_anything, value.values())) if isinstance(value, dict) else bool(value)
