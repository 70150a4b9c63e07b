"""What the readings of several channels show of how they belong together."""

import re
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from peakbook.arrays import Bools, Floats
from peakbook.errors import InputError
from peakbook.meter.channel import Channel, Readings, Role
from peakbook.meter.timing.clock_changes import HOUR
from peakbook.meter.vocabulary import (
    EXTREME,
    MEAN,
    PHASE,
    TARIFF_PERIOD,
    TOTAL,
    UNIT_SIZES,
    is_energy,
    says,
    words,
)
from peakbook.text.times import SECONDS_A_DAY

# Monthly sheets may share a midnight, and yet be one series.
_SHARE_OVERLAPPING = 0.02
# Two tariff registers both count in the interval in which the tariff changes.
_SHARE_AT_CHANGE = 0.15
_SHARE_WITHOUT_IMPORT = 0.2
_ROUNDING = 0.002


def as_one(channels: list[Channel]) -> list[Channel]:
    """The channels to add up, if together they are one quantity. An empty list if they are not.

    Copies of one load in several forms give the best of them. Channels that cover different times
    are joined into one.
    """
    first = channels[0]
    if len(channels) == 1 or all(each.adds_up and each.meter == first.meter for each in channels):
        return channels
    if all(map(is_readable, channels)) and (single := _only_load(channels)):
        return [single]
    kinds = {each.unit and is_energy(each.unit) for each in channels}
    if len(kinds) > 1 or not _take_turns(channels):
        return []
    return [replace(first, name=_name_of(channels), read=partial(_joined, channels))]


def is_empty(channel: Channel) -> bool:
    return is_readable(channel) and not np.nan_to_num(channel.readings.values).any()


def is_export_beside(load: Channel, other: Channel) -> bool:
    """Whether `other` runs only by day, and `load` then often falls to zero.

    Export does that to the import. Generation beside a gross load does not.
    """
    if not (is_readable(load) and is_readable(other)):
        return False
    stamps, draws = load.readings.stamps, _is_running(load)
    feeding = other.readings.stamps[_is_running(other)]
    if not len(feeding) or ((feeding + HOUR) % SECONDS_A_DAY < 4 * HOUR).any():
        return False
    otherwise = draws[~np.isin(stamps, feeding)]
    stops = ~np.isin(feeding, stamps[draws])
    return bool(otherwise.sum() > 0.9 * len(otherwise) and stops.mean() > _SHARE_WITHOUT_IMPORT)


def stops_for(load: Channel, other: Channel) -> bool:
    """Whether `load` is zero more often while `other` runs, as an import is beside its export."""
    if not (is_readable(load) and is_readable(other)):
        return False
    is_known = ~np.isnan(load.readings.values)
    stops = ~_is_running(load)[is_known]
    meanwhile = np.isin(load.readings.stamps[is_known], other.readings.stamps[_is_running(other)])
    if meanwhile.all() or not meanwhile.any():
        return False
    return bool(stops[meanwhile].mean() > stops[~meanwhile].mean() + _SHARE_WITHOUT_IMPORT)


def _only_load(channels: list[Channel]) -> Channel | None:
    """The one load that is left without the empty columns and its copies in other forms, if any."""
    live = [each for each in channels if not is_empty(each)] or channels[:1]
    if Role.IMPORT in {each.role for each in channels} - {each.role for each in live}:
        return None
    if any(says(MEAN, each.name) for each in live):
        live = [each for each in live if not says(EXTREME, each.name)]
    periods = [each for each in live if says(TARIFF_PERIOD, each.name)]
    if len(periods) > 1 and _are_tariff_registers(periods):
        live = _total_for(periods, live) or [_sum_of(periods), *_without(periods, live)]
    phases = [each for each in live if says(PHASE, each.name)]
    if len(phases) > 1 and _can_be_added(phases):
        live = _total_for(phases, live) or live
    if len({_form_of(each) for each in live}) < len(live) or not live:
        return None
    finest = min(live, key=_form_of)
    if not all(_agree(finest, each) for each in live if each is not finest):
        return None
    return replace(finest, role=min((each.role for each in live), key=lambda role: role.value))


def _without(parts: list[Channel], channels: list[Channel]) -> list[Channel]:
    return [each for each in channels if each not in parts]


def _total_for(parts: list[Channel], channels: list[Channel]) -> list[Channel]:
    """The channels other than `parts`, if one of them is headed as a total and equals their sum."""
    rest, whole = _without(parts, channels), _sum_of(parts)
    return rest if any(says(TOTAL, each.name) and _agree(each, whole) for each in rest) else []


def _sum_of(parts: list[Channel]) -> Channel:
    return replace(parts[0], name=_name_of(parts), read=partial(_summed, parts))


def is_readable(channel: Channel) -> bool:
    """Whether a channel has readings and no fault. A fault is raised only once it is chosen."""
    try:
        return len(channel.readings) > 1
    except InputError:
        return False


def _name_of(channels: list[Channel]) -> str:
    names = [each.name for each in channels]
    return " + ".join(names) if len(names) <= 3 else f"{names[0]} + {len(names) - 1} more"


def _share_stamps(channels: list[Channel]) -> bool:
    first, *others = (each.readings.stamps for each in channels)
    return all(np.array_equal(first, each) for each in others)


def _known(channel: Channel) -> Readings:
    """The readings that are not missing, oldest first."""
    known = channel.readings.take(~np.isnan(channel.readings.values))
    return (
        known.take(slice(None, None, -1)) if (known.stamps[:1] > known.stamps[-1:]).any() else known
    )


def _may_be_total(channel: Channel) -> bool:
    """Whether the values never fall. Those of a running total that is never used stand still."""
    return bool((np.diff(_known(channel).values) >= 0).all())


def is_running_total(channel: Channel) -> bool:
    values = _known(channel).values
    return _may_be_total(channel) and bool((values[-1:] > values[:1]).any())


def _is_running(channel: Channel) -> Bools:
    """For each reading, whether any energy flowed."""
    values = channel.readings.values
    is_register = _may_be_total(channel) and is_energy(channel.unit or "")
    amounts = np.diff(values, prepend=values[0]) if is_register else values
    return np.abs(np.nan_to_num(amounts)) > 0


def _form_of(channel: Channel) -> tuple[float, bool, bool]:
    """A channel's step, whether it is a running total, and whether it is energy.

    Of several forms of one load, the one that sorts first is used.
    """
    distances = np.abs(np.diff(_known(channel).stamps))
    step = float(np.median(distances)) if len(distances) else np.inf
    return step, is_running_total(channel), is_energy(channel.unit or "kWh")


def _energy_kwh(channel: Channel) -> float:
    (step, is_total, in_energy), values = _form_of(channel), _known(channel).values
    amount = values[-1] - values[0] if is_total else values.sum()
    return float(amount * UNIT_SIZES[channel.unit or "kWh"] * (1 if in_energy else step / HOUR))


def _agree(one: Channel, other: Channel) -> bool:
    """Whether two channels of one table hold the same energy."""
    # Rows of hours may stand among their quarters, and be told apart by a label.
    is_coarser = one.column_number == other.column_number and _form_of(one)[0] != _form_of(other)[0]
    if bool(one.unit) != bool(other.unit) or not (is_coarser or _share_stamps([one, other])):
        return False
    # A running total does not show its first interval.
    unshown = 2 / len(one.readings) * (is_running_total(one) != is_running_total(other))
    return bool(np.isclose(_energy_kwh(one), _energy_kwh(other), _ROUNDING + unshown))


def _can_be_added(channels: list[Channel]) -> bool:
    kinds = {(each.role, each.unit, _may_be_total(each)) for each in channels}
    return len(kinds) == 1 and _share_stamps(channels)


def _differ_by_tariff_period(channels: list[Channel]) -> bool:
    rests = {re.sub(r"[\W\d]", "", TARIFF_PERIOD.sub("", words(each.name))) for each in channels}
    return len(rests) == 1


def _are_tariff_registers(channels: list[Channel]) -> bool:
    if not (_differ_by_tariff_period(channels) and _can_be_added(channels)):
        return False
    running = np.sum([_is_running(each) for each in channels], axis=0)
    return bool((running > 1).sum() <= _SHARE_AT_CHANGE * (running > 0).sum())


def _summed(channels: list[Channel]) -> Readings:
    values: Floats = np.array([each.readings.values for each in channels])
    blank = np.isnan(values)
    is_gap = blank.any(axis=0) if _may_be_total(channels[0]) else blank.all(axis=0)
    remarked = Readings.joined([each.readings for each in channels])
    return replace(
        channels[0].readings,
        values=np.where(is_gap, np.nan, np.nansum(values, axis=0)),
        notes=remarked.notes,
        warnings=remarked.warnings,
        findings=remarked.findings,
    )


def _take_turns(channels: list[Channel]) -> bool:
    """Whether channels fill in for one another, as a day and a night register do, or months."""
    stamps = [np.unique(_known(each).stamps) for each in channels]
    spans = sorted((each[0], each[-1]) for each in stamps if len(each))
    follow_on = all(opens >= closes - SECONDS_A_DAY for (_, closes), (opens, _) in pairwise(spans))
    # Import and export take turns too.
    is_one_direction = {each.role for each in channels} in (
        {Role.IMPORT},
        {Role.EXPORT},
        {Role.CONSUMPTION},
    )
    if not (follow_on or is_one_direction or _differ_by_tariff_period(channels)):
        return False
    every = np.concatenate(stamps)
    return len(every) - len(np.unique(every)) <= _SHARE_OVERLAPPING * (
        len(every) - max(map(len, stamps))
    )


def _joined(channels: list[Channel]) -> Readings:
    sizes = [UNIT_SIZES[each.unit or "kW"] for each in channels]
    return Readings.joined(
        [
            replace(each.readings, values=each.readings.values * (size / sizes[0]))
            for each, size in zip(channels, sizes, strict=True)
        ]
    )
