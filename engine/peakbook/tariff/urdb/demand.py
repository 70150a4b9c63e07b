"""A record's prices per kW, as rows of Demand charges and of Coincident-peak charges."""

from peakbook.tariff.urdb.record import KVA_AS_KW, KW_PER_HP, Record, Row, UrdbTier, with_starts
from peakbook.tariff.urdb.schedules import periods_by_month, scheduled_periods
from peakbook.text.times import show_months

_BY_PERIOD, _FLAT = "demandratestructure", "flatdemandstructure"


def demand_rows(record: Record) -> tuple[list[Row], list[Row]]:
    """The rows of Periods, and those of Demand charges. A ratchet goes on one for all hours."""
    ratchets = _ratchets(record)
    flat = _flat_demand(record, ratchets)
    if any(ratchets) and not flat and (seasonal := _seasonal_demand(record, ratchets)):
        return [], seasonal
    periods, by_period = _demand_by_period(record)
    if any(ratchets) and not flat:
        record.warn(
            "Its ratchet is left out, since no demand charge is for all hours. If it applies to "
            "a time-of-use charge, the saving is too high: set Ratchet in that row."
        )
    elif any(ratchets) and by_period:
        record.warn(
            "Its ratchet is put on only the flat demand charge. Check whether the others have it."
        )
    return periods, [*flat, *by_period]


def _priced(record: Record, name: str) -> list[list[UrdbTier]]:
    """The tiers of each period, or nothing if none has a price."""
    structure = record.structure(name)
    return structure if any(tier.price for tiers in structure for tier in tiers) else []


def _demand_by_period(record: Record) -> tuple[list[Row], list[Row]]:
    if not (structure := _priced(record, _BY_PERIOD)):
        return [], []
    names, periods = scheduled_periods(record, "demand", len(structure))
    charges = [
        {"name": period or "Demand", "period": period, **row}
        for number, period in names.items()
        for row in _demand_tiers(record, "demandrateunit", structure[number])
    ]
    charged = {row["period"] for row in charges}
    return [row for row in periods if row["name"] in charged], charges


def _seasonal_demand(record: Record, ratchets: list[Row]) -> list[Row]:
    """Periods that each take whole months are one charge for all hours, with a price by season.

    As charges on periods, each one's ratchet would see only the peaks of its own season.
    """
    structure = _priced(record, _BY_PERIOD)
    months = periods_by_month(record, "demand", len(structure)) if structure else []
    if not months or any(len(periods) > 1 for periods in months):
        return []
    by_month = [structure[min(periods)] for periods in months]
    return _by_season(record, "Demand", "demandrateunit", by_month, ratchets)


def _flat_demand(record: Record, ratchets: list[Row]) -> list[Row]:
    if not (structure := _priced(record, _FLAT)):
        return []
    if record.get("flatdemandmonths") is None and len(structure) > 1:
        record.refuse("flatdemandmonths", "This is missing, so the seasons have no months.")
    seasons = record.period_numbers(
        "flatdemandmonths", record.monthly("flatdemandmonths"), len(structure)
    )
    by_month = [structure[season] for season in seasons]
    return _by_season(record, "Monthly peak", "flatdemandunit", by_month, ratchets)


def _by_season(
    record: Record, name: str, unit_field: str, by_month: list[list[UrdbTier]], ratchets: list[Row]
) -> list[Row]:
    """One charge for each set of months that share their tiers and their ratchet."""
    alike, charges = list(zip(by_month, ratchets, strict=False)), []
    for first, (tiers, ratchet) in enumerate(alike):
        months = tuple(month for month, each in enumerate(alike) if each == (tiers, ratchet))
        if months[0] == first:
            shown = show_months(months)
            charges += [
                {"name": f"{name} {shown}".strip(), "months": shown, **ratchet, **row}
                for row in _demand_tiers(record, unit_field, tiers)
            ]
    return charges


def _demand_tiers(record: Record, unit_field: str, tiers: list[UrdbTier]) -> list[Row]:
    unit = (record.text(unit_field) or (tiers[0].unit if tiers else "") or "kw").casefold()
    power, _, daily = unit.partition(" ")
    if power not in ("kw", "kva", "hp") or daily not in ("", "daily"):
        record.refuse(unit_field, f'The unit "{unit}" is not known.', "Use kW, kVA or hp.")
    if not any(tier.price for tier in tiers):
        return []
    if power == "kva":
        record.warn(KVA_AS_KW)
    if daily:
        record.warn("A daily demand price is billed on the month's peak, for each day.")
    kw_per_unit = KW_PER_HP if power == "hp" else 1
    return [
        {
            "price_per_kw": tier.price / kw_per_unit,
            "per": "day" if daily else "month",
            "from_kw": start * kw_per_unit,
        }
        for start, _, tier in with_starts(record, "demand", tiers)
    ]


def coincident_rows(record: Record) -> list[Row]:
    """A charge for each price. URDB does not hold the hours, so the user must add those."""
    if not (structure := _priced(record, "coincidentratestructure")):
        return []
    schedule = record.schedule("coincidentrateschedule", len(structure)) or []
    charges = []
    for number, tiers in enumerate(structure):
        months = tuple(month for month, day in enumerate(schedule) if number in day)
        if not (months and (rows := _demand_tiers(record, "coincidentrateunit", tiers))):
            continue
        if len(rows) > 1:
            record.warn("Tiers of a coincident-peak price are not modelled. The last is used.")
        price = rows[-1]["price_per_kw"] * (365 / 12 if rows[-1]["per"] == "day" else 1)
        if price < 0:
            record.warn("A credit for demand at the grid's peak is left out.")
        elif price:
            shown = show_months(months)
            terms = {"price_per_kw": price, "per": "month", "hours_of": "month", "months": shown}
            charges.append({"name": f"Coincident peak {shown}".strip(), **terms})
    return charges


def _ratchets(record: Record) -> list[Row]:
    """The ratchet columns of each month's flat demand charge."""
    old = [_share(each) for each in record.monthly("demandratchetpercentage")]
    share, count = _share(record.number("lookbackpercent")), record.number("lookbackrange")
    months = tuple(month for month, on in enumerate(record.monthly("lookbackmonths")) if on)
    if not share:
        return [{"ratchet": each} if each else {} for each in old]
    if any(each not in (0, share) for each in old):
        record.warn(f"It gives two different ratchets. That of {share:.0%} is used.")
    if not count and not months:
        record.warn("Its ratchet names no months, so it looks at the last eleven.")
    ratchet = {
        "ratchet": share,
        "ratchet_lookback_months": count or None,
        "ratchet_months": show_months(months) if months else "",
    }
    return [ratchet] * 12


def _share(number: float) -> float:
    """Records hold a ratchet of 75% as 0.75 or as 75. No ratchet exceeds 100%."""
    return number / 100 if number > 1 else number
