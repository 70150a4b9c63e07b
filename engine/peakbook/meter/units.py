"""The unit of a channel: as given, as the file says, or else asked for unless it cannot matter."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from peakbook.arrays import Floats
from peakbook.errors import InputError
from peakbook.meter.channel import Channel, Remarks, Role
from peakbook.meter.options import question, setting
from peakbook.meter.timing.clock_changes import HOUR
from peakbook.meter.timing.intervals import Placer
from peakbook.meter.vocabulary import UNIT_SIZES, is_energy

_LABELS = {Role.IMPORT: "Import", Role.EXPORT: "Export", Role.GENERATION: "Generation"}
_HOURS_A_YEAR = 8760
# Few sites draw more than this, so larger bare numbers are likelier to be W, Wh or J.
_LARGEST_ASSUMED_KW = 20_000
_LEAST_JOULES = 100_000


def unit_of_load(first: Channel, others: Sequence[Channel], placer: Placer) -> str:
    """The unit of the first channel, which the `others` share unless they name their own."""
    return placer.options.unit or first.unit or _assumed_or_asked(first, others, placer)


def noted_unit(channel: Channel, role: Role, usual_unit: str, placer: Placer) -> str:
    """The option's unit, or else the channel's own, or else `usual_unit`. It is noted as read."""
    given, remarks = placer.options.unit, placer.remarks
    unit = given or channel.unit or usual_unit
    if given and channel.unit and given != channel.unit:
        remarks.warnings.append(
            f'"{channel.name}" is read as {given}, as asked, but the file says {channel.unit}.'
        )
    meaning = "the energy in each interval" if is_energy(unit) else "mean power"
    remarks.notes += [
        f'{_LABELS[role]} is "{channel.name}", read as {meaning} in {unit}.',
        *channel.readings.notes,
    ]
    remarks.warnings += channel.readings.warnings
    return unit


def _assumed_or_asked(first: Channel, others: Sequence[Channel], placer: Placer) -> str:
    trial = replace(placer, remarks=Remarks())
    interval_grid, as_kwh = trial.first(first, "kWh")
    # A running total can only be energy.
    is_total = interval_grid.convention.is_register
    ways = {"kWh": as_kwh} if is_total else {"kW": trial.first(first, "kW")[1], "kWh": as_kwh}
    is_hourly = interval_grid.step == HOUR and (is_total or _are_alike(ways["kW"], as_kwh))
    if not is_hourly or not (np.abs(as_kwh) > 0).any():
        raise _unit_question(first, ways, placer.source)
    peak_kw = float(np.nanmax(np.abs(as_kwh)))
    is_plain = first.role is not Role.OTHER and not first.hints_at_a_unit
    is_shared = all(
        UNIT_SIZES[each.unit] == 1 if each.unit else _is_hourly(each) for each in others
    )
    if peak_kw > _LARGEST_ASSUMED_KW or not (is_plain and is_shared):
        raise _unit_question(first, {"kWh": as_kwh} if is_shared else ways, placer.source)
    placer.remarks.warnings.append(
        f'Nothing names the unit of "{first.name}". It is taken as kWh, which in hourly readings '
        f"is the same as kW. Compare the import with a bill: if it is Wh or MWh, set "
        f"{setting('unit')}."
    )
    return "kWh"


def _are_alike(one_kw: Floats, other_kw: Floats) -> bool:
    return len(one_kw) == len(other_kw) and np.allclose(one_kw, other_kw, equal_nan=True)


def _is_hourly(channel: Channel) -> bool:
    return bool((np.diff(np.unique(channel.readings.stamps)) > HOUR - 300).all())


def _unit_question(channel: Channel, ways: dict[str, Floats], source: str) -> InputError:
    """`ways` holds the load in kW if its numbers are kWh and, if that differs, if they are kW."""
    loads_kw = {
        scale + unit[1:]: np.abs(ways[unit]) * UNIT_SIZES[scale + unit[1:]]
        for scale in ("k", "", "M")
        for unit in ways
    }
    if np.nan_to_num(loads_kw["kWh"]).max() > _LEAST_JOULES:
        loads_kw["J"] = loads_kw["kWh"] * UNIT_SIZES["J"]
    figures = "; ".join(f"as {unit}, {_peak_and_year(each)}" for unit, each in loads_kw.items())
    doubt = (
        "is power (kW) or the energy in each interval (kWh)"
        if len(ways) > 1
        else "is in kWh (which is kW, in hourly readings) or a smaller or larger unit"
    )
    message = (
        f'Nothing says whether "{channel.name}" {doubt}, and the wrong one would multiply the '
        f"load. Its peak and its energy in a year would be: {figures}."
    )
    return question(source, message, "unit", list(loads_kw))


def _peak_and_year(power_kw: Floats) -> str:
    known_kw = power_kw[~np.isnan(power_kw)] if (power_kw > 0).any() else np.zeros(1)
    peak, energy = (
        f"{each:,.0f}" if each >= 100 else f"{each:.3g}"
        for each in (known_kw.max(), known_kw.mean() * _HOURS_A_YEAR)
    )
    return f"{peak} kW and {energy} kWh"
