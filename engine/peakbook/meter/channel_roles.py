"""Which of a file's channels are the site's import, its export and its generation."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from peakbook.meter.channel import Channel, Remarks, Role
from peakbook.meter.channel_overlap import as_one, is_empty, is_export_beside
from peakbook.meter.options import MeterOptions, question, setting
from peakbook.meter.vocabulary import TARIFF_PERIOD, says
from peakbook.text.words import listed

_LOAD_ROLES = (Role.IMPORT, Role.CONSUMPTION, Role.NET, Role.UNNAMED)
_MOST_CHANNELS_OF_A_METER = 4


@dataclass(frozen=True)
class Choice:
    """The channels that are added up for each quantity."""

    load: list[Channel]
    export: list[Channel]
    generation: list[Channel]


def choose(channels: list[Channel], options: MeterOptions, source: str, remarks: Remarks) -> Choice:
    """The channels that the options name, or else those that headings and readings point to."""
    export = (
        []
        if options.export_column.casefold() == "none"
        else named(channels, options.export_column, "export_column", source)
    )
    generation = named(channels, options.generation_column, "generation_column", source)
    if not options.export_column and not generation:
        export = _export_by_its_readings(channels, options, remarks)
    taken = {each.name for each in (*export, *generation)}
    rest = [each for each in channels if each.name not in taken]
    load = named(channels, options.column, "column", source) or _load_among(
        rest, bool(generation), source, remarks
    )
    rest = [each for each in rest if each.name not in {chosen.name for chosen in load}]
    if not (options.export_column or generation or export):
        export = _export_for(load, rest, source, remarks)
    if not (export or generation or load[0].role in (Role.NET, Role.IMPORT)):
        unused = [each.name for each in rest if each.role is Role.GENERATION]
        if unused:
            remarks.warnings.append(
                f"{listed(unused)} is not used. If the load is gross, name the generation in "
                f"{setting('generation_column')}; if it is export, in {setting('export_column')}."
            )
    return Choice(load, export, generation)


def _export_by_its_readings(
    channels: list[Channel], options: MeterOptions, remarks: Remarks
) -> list[Channel]:
    """Of two channels, the one whose readings show it to be export, though its name does not.

    Many portals call the export "generation", or something that could be either direction.
    """
    active = _telling([each for each in channels if each.role is not Role.OTHER])
    if len(active) > _MOST_CHANNELS_OF_A_METER or Role.EXPORT in {each.role for each in active}:
        return []
    active = [each for each in active if len(active) <= 2 or not is_empty(each)]
    if len(active) != 2:
        return []
    load, other = sorted(active, key=lambda each: each.role.value)
    if load.role in (other.role, Role.NET) or other.role not in (Role.GENERATION, Role.UNNAMED):
        return []
    if options.column and _matches(channels, options.column) != [load]:
        return []
    if says(TARIFF_PERIOD, other.name) or not is_export_beside(load, other):
        return []
    remarks.notes.append(
        f'"{other.name}" is taken as export, since it runs only by day and "{load.name}" then '
        f"falls to zero. If it is not, set {setting('export_column')} to none."
    )
    return [other]


def _telling(channels: list[Channel]) -> list[Channel]:
    """The channels that may hold power or energy.

    If some channels name their unit, one without a unit or a known name is something else.
    """
    headed = [each for each in channels if each.unit or each.role is not Role.UNNAMED]
    if not headed or not all(each.unit for each in headed):
        return channels
    # Of "Line 1" and "Line 2 (kW)", only one need carry the unit.
    stems = {_stem(each.name) for each in headed}
    return [each for each in channels if each.unit or _stem(each.name) in stems]


def _stem(name: str) -> str:
    return re.sub(r"\b[km]?wh?\b|[\W\d]", "", name.casefold())


def named(channels: list[Channel], wanted: str, option: str, source: str) -> list[Channel]:
    """The channels that an option names: one, or several joined by plus signs."""
    if not wanted:
        return []
    whole = _matches(channels, wanted)
    chosen = []
    for name in [wanted] if whole else wanted.split(" + " if " + " in wanted else "+"):
        matches = _matches(channels, name)
        # A meter's name fits both its directions.
        roles = {"column": _LOAD_ROLES, "export_column": (Role.EXPORT,)}.get(
            option, (Role.GENERATION,)
        )
        matches = [each for each in matches if each.role in roles] or matches
        if not (single := matches and as_one(matches)):
            message = (
                f'"{name}" fits several columns.'
                if matches
                else f'There is no column of readings "{name}".'
            )
            raise question(source, message, option, _names(matches or channels))
        chosen += single
    return chosen


def only_series(channels: list[Channel], source: str) -> Channel:
    """The one channel of a file that holds something other than a load."""
    if len(single := as_one(channels)) != 1:
        raise question(
            source, "The file has several columns of numbers.", "column", _names(channels)
        )
    return single[0]


def _matches(channels: list[Channel], wanted: str) -> list[Channel]:
    folded = " ".join(wanted.casefold().split())
    return (
        [each for each in channels if each.name.casefold() == folded]
        or [each for each in channels if folded and folded in map(str.casefold, each.aliases)]
        or [each for each in channels if len(folded) > 1 and folded in each.name.casefold()]
    )


def _names(channels: Sequence[Channel]) -> str:
    names = [each.name for each in channels]
    # Where names do not tell columns apart, their numbers do.
    return listed(
        str(each.column_number or name) if names.count(name) > 1 else name
        for each, name in zip(channels, names, strict=True)
    )


def _load_among(
    channels: list[Channel], is_gross: bool, source: str, remarks: Remarks
) -> list[Channel]:
    candidates = [each for each in channels if each.role in _LOAD_ROLES]
    if not candidates:
        message = "No column is headed as the active power or energy that the site draws."
        raise question(source, message, "column", _names(channels))
    offered, candidates = candidates, _telling(candidates)
    roles = {each.role for each in channels}
    if is_gross:
        preferred = [Role.CONSUMPTION]
    elif Role.EXPORT in roles:
        preferred = [Role.IMPORT, Role.CONSUMPTION] if Role.NET in roles else [Role.IMPORT]
    else:
        is_one_meter = len(candidates) == 2 and Role.NET in roles
        preferred = [Role.NET, Role.IMPORT] if Role.GENERATION in roles or is_one_meter else []
    best = next((role for role in preferred if role in roles), None)
    # One meter's import and export are the grid connection, whatever else it records.
    is_connection = (
        best is Role.IMPORT and Role.EXPORT in roles and len({each.meter for each in channels}) == 1
    )
    if best and (is_connection or Role.UNNAMED not in {each.role for each in candidates}):
        candidates = [each for each in candidates if each.role is best]
    if not (single := as_one(candidates)):
        message = "The file holds several meters or columns. Join names with + to add them up."
        raise question(source, message, "column", _names(candidates))
    if unused := [each for each in offered if each.role is Role.UNNAMED and each not in candidates]:
        remarks.notes.append(f"Not used: {_names(unused)}.")
    return single


def _export_for(
    load: list[Channel], rest: list[Channel], source: str, remarks: Remarks
) -> list[Channel]:
    exports = [each for each in rest if each.role is Role.EXPORT]
    if not exports or load[0].role is Role.NET:
        return []
    meters = {each.meter for each in load}
    if any(each.meter in meters for each in exports) and any(
        each.role in _LOAD_ROLES for each in rest
    ):
        exports = [each for each in exports if each.meter in meters]
    rivals = [each for each in rest if each.role is Role.IMPORT]
    is_another_meters = all(
        any(each.meter == rival.meter != "" for rival in rivals) for each in exports
    ) and not meters & {each.meter for each in exports}
    if is_another_meters:
        return []
    if rivals and load[0].role is not Role.IMPORT:
        remarks.warnings.append(
            f"{_names(exports)} is not used. To use it, name it in {setting('export_column')}."
        )
        return []
    if not (single := as_one(exports)):
        message = "Several columns hold export. Join names with + to add them up."
        raise question(source, message, "export_column", f"{_names(exports)}, none")
    return single
