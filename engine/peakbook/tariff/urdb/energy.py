"""A record's energy prices, with their tiers and blocks, as rows of the Energy prices table."""

from dataclasses import replace
from itertools import takewhile

from peakbook.tariff.urdb.record import KVA_AS_KW, KW_PER_HP, Record, Row, UrdbTier, with_starts
from peakbook.tariff.urdb.schedules import scheduled_periods
from peakbook.text.times import MONTHS

_FIELD = "energyratestructure"
_TIER_UNITS = {
    "": "kWh a month",
    "kwh": "kWh a month",
    "kwh daily": "kWh a day",
    **{f"kwh/{power}": "kWh per kW" for power in ("kw", "kva", "hp")},
    **{f"kwh/{power} daily": "kWh per kW a day" for power in ("kw", "kva", "hp")},
}


def energy_rows(record: Record, is_net_metered: bool) -> tuple[list[Row], list[Row]]:
    """The rows of Periods, and those of Energy prices."""
    if not (structure := record.structure(_FIELD)):
        return [], []
    names, periods = scheduled_periods(record, "energy", len(structure))
    prices = []
    for number, period in names.items():
        if not (tiers := _in_one_sequence(record, structure[number])):
            record.refuse(_FIELD, f"Period {number} is in the schedule but has no price.")
        if is_net_metered and any(tier.sell for tier in tiers):
            record.warn(
                "Its sell prices are left out, since the rate has net metering. If they pay for "
                "all export, enter them as export prices and change export_credit. If they pay for "
                "the year's surplus, set surplus_price_per_kwh."
            )
        elif len({tier.sell for tier in tiers if tier.sell}) > 1:
            record.warn("Sell prices in tiers are not modelled. The first tier's is used.")
        is_in_block = False
        for start, unit, tier in with_starts(record, "energy", tiers):
            is_in_block |= "/" in unit
            prices.append(
                {
                    "name": period or "Energy",
                    "period": period,
                    "price_per_kwh": tier.price,
                    "export_price_per_kwh": 0 if start or is_net_metered else tier.sell,
                    "from_kwh": start / KW_PER_HP if "hp" in unit else start,
                    "tier_unit": _tier_unit(record, unit, is_in_block),
                }
            )
    return periods, prices


def _tier_unit(record: Record, unit: str, is_in_block: bool) -> str:
    if unit not in _TIER_UNITS:
        record.refuse(_FIELD, f'The unit "{unit}" is not known.', "Use kWh or kWh/kW.")
    if "kva" in unit:
        record.warn(KVA_AS_KW)
    if is_in_block and _TIER_UNITS.get(unit) == "kWh a month":
        return "kWh into the block"
    return _TIER_UNITS.get(unit, "")


def _in_one_sequence(record: Record, tiers: list[UrdbTier]) -> list[UrdbTier]:
    """The tiers in the order in which they fill, where the record nests some within others.

    A tier in kWh/kW with no rate of its own, followed by tiers in kWh, is a heading that only says
    where those end. It is dropped, and the last of them takes its end.
    """
    if len({tier.is_per_kw for tier in tiers if tier.end}) > 1:
        record.warn(
            "Energy tiers in kWh are taken to lie within the blocks in kWh per kW, and to count "
            "from each block's start. Check them against the rate sheet."
        )
    sequence, rest = [], list(tiers)
    while rest:
        tier = rest.pop(0)
        nested = list(takewhile(lambda each: not each.is_per_kw, rest))
        is_just_the_last_tier = len(rest) == 1 and not rest[0].end
        if tier.rate or not tier.is_per_kw or not nested or is_just_the_last_tier:
            sequence.append(tier)
            continue
        rest = rest[len(nested) :]
        # Some records list a block's open last tier after all the other blocks.
        if nested[-1].end and len(rest) > 1 and not (rest[-2].end or rest[-1].is_per_kw):
            nested.append(rest.pop())
        nested = [replace(each, adjustment=each.adjustment or tier.adjustment) for each in nested]
        sequence += [*nested[:-1], replace(nested[-1], end=tier.end, unit=tier.unit)]
    return sequence


def fuel_adjustment_rows(record: Record) -> tuple[list[Row], list[Row]]:
    """The rows of Periods, and those of Energy prices."""
    amounts = record.monthly("fueladjustmentsmonthly")
    if not any(amounts):
        return [], []
    record.warn(
        "Its fuel adjustments are added to the energy prices. Delete their rows if those prices "
        "already hold them."
    )
    if len(set(amounts)) == 1:
        return [], [{"name": "Fuel adjustment", "price_per_kwh": amounts[0]}]
    periods = [{"name": at, "from_date": at, "to_date": at, "calendar": "months"} for at in MONTHS]
    return periods, [
        {"name": f"Fuel adjustment {month}", "period": month, "price_per_kwh": amount}
        for month, amount in zip(MONTHS, amounts, strict=True)
    ]
