"""Which of a file's channels are the site's import, its export and its generation."""

import re
from dataclasses import dataclass, replace

from peakbook.meter.channel import Channel, Remarks, Role
from peakbook.meter.channel_names import (
    LOAD_ROLES,
    column_question,
    matches,
    named,
    names_of,
    terms,
)
from peakbook.meter.channel_overlap import as_one, is_empty, is_export_beside, stops_for
from peakbook.meter.net_channel import nets_among, towards_the_site, with_roles
from peakbook.meter.options import MeterOptions, setting
from peakbook.meter.vocabulary import TARIFF_PERIOD, says
from peakbook.text.words import listed

_MOST_CHANNELS_OF_A_METER = 4


@dataclass(frozen=True)
class Choice:
    """The channels that are added up for each quantity."""

    load: list[Channel]
    export: list[Channel]
    generation: list[Channel]


def choose(channels: list[Channel], options: MeterOptions, source: str, remarks: Remarks) -> Choice:
    """The channels that the options name, or else those that headings and readings point to."""
    nets = [] if options.generation_column else nets_among(channels)
    if nets and options.column:
        asked_for = {
            each for name in terms(channels, options.column) for each in matches(channels, name)
        }
        nets = [each for each in nets if each.net not in asked_for or asked_for & {*each.drawn}]
    unused_nets = [each for each in nets if each.gives_way]
    choice = _chosen(with_roles(channels, unused_nets), options, source, remarks)
    load = [towards_the_site(each, channels, remarks) for each in choice.load]
    choice = replace(choice, load=load)
    for each in nets:
        if {each.net.meter, each.drawn[0].meter} & {channel.meter for channel in choice.load}:
            each.report_differences(load[0], remarks)
            if each in unused_nets:
                each.report_unused(remarks)
    if choice.load[0].role is Role.NET and not options.column:
        parts = (Role.IMPORT, Role.CONSUMPTION, Role.EXPORT, Role.GENERATION)
        used = {each.name for each in choice.export}
        if unused := [at.name for at in channels if at.role in parts and at.name not in used]:
            remarks.notes.append(
                f'"{choice.load[0].name}" is taken as what flows at the grid connection. '
                f"Not used: {listed(unused)}."
            )
    return choice


def _chosen(
    channels: list[Channel], options: MeterOptions, source: str, remarks: Remarks
) -> Choice:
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
    if options.column and matches(channels, options.column) != [load]:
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


def _load_among(
    channels: list[Channel], is_gross: bool, source: str, remarks: Remarks
) -> list[Channel]:
    candidates = [each for each in channels if each.role in LOAD_ROLES]
    if not candidates:
        message = "No column is headed as the active power or energy that the site draws."
        raise column_question(source, message, "column", channels)
    offered, candidates = candidates, _telling(candidates)
    roles = {each.role for each in channels}
    has_one_meter = len({each.meter for each in channels}) == 1
    if is_gross:
        preferred = [Role.CONSUMPTION]
    elif Role.EXPORT in roles:
        preferred = [Role.IMPORT, Role.NET] if has_one_meter else [Role.IMPORT]
    else:
        is_a_pair = len(candidates) == 2 and Role.NET in roles
        preferred = [Role.NET, Role.IMPORT] if Role.GENERATION in roles or is_a_pair else []
    best = next((role for role in preferred if role in roles), None)
    # One meter's import and export are the grid connection, whatever else it records.
    is_connection = best is Role.IMPORT and Role.EXPORT in roles and has_one_meter
    if best and (is_connection or Role.UNNAMED not in {each.role for each in candidates}):
        candidates = [each for each in candidates if each.role is best]
    if not (single := as_one(candidates)):
        message = "The file holds several meters or columns. Join names with + to add them up."
        raise column_question(source, message, "column", candidates)
    if unused := [each for each in offered if each.role is Role.UNNAMED and each not in candidates]:
        remarks.notes.append(f"Not used: {listed(names_of(unused))}.")
    return single


def _unused_export(exports: list[Channel]) -> str:
    remedy = f"To use it, name it in {setting('export_column')}."
    return f"{listed(names_of(exports))} is not used. {remedy}"


def _export_for(
    load: list[Channel], rest: list[Channel], source: str, remarks: Remarks
) -> list[Channel]:
    exports = [each for each in rest if each.role is Role.EXPORT]
    if not exports:
        return []
    # A Net with a sign holds the export already. One without must stop while the site exports.
    if load[0].role is Role.NET:
        is_signed = (load[0].readings.values < 0).any()
        if is_signed or all(map(is_empty, exports)):
            return []
        if not stops_for(load[0], exports[0]):
            remarks.warnings.append(_unused_export(exports))
            return []
    meters = {each.meter for each in load}
    if any(each.meter in meters for each in exports) and any(
        each.role in LOAD_ROLES for each in rest
    ):
        exports = [each for each in exports if each.meter in meters]
    rivals = [each for each in rest if each.role is Role.IMPORT]
    is_another_meters = all(
        any(each.meter == rival.meter != "" for rival in rivals) for each in exports
    ) and not meters & {each.meter for each in exports}
    if is_another_meters:
        return []
    if rivals and load[0].role is not Role.IMPORT:
        remarks.warnings.append(_unused_export(exports))
        return []
    if not (single := as_one(exports)):
        message = "Several columns hold export. Join names with + to add them up."
        raise column_question(source, message, "export_column", exports, "none")
    return single
