"""The channels in a grid, whatever its layout."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise

import numpy as np

from peakbook.arrays import Floats, Ints
from peakbook.errors import Problem
from peakbook.meter import vocabulary
from peakbook.meter.channel import Channel, MeterFinding, Readings, Role
from peakbook.meter.options import MeterOptions
from peakbook.meter.table.cell_shapes import shape_of
from peakbook.meter.table.day_rows import DayColumns, find_day_columns
from peakbook.meter.table.grid import Grid
from peakbook.meter.table.numbers import unit_after
from peakbook.meter.table.quality import Wording, screened, substitute_column
from peakbook.meter.table.records import without_odd_ends, without_typed_records
from peakbook.meter.table.row_groups import RowGroup, find_parts, own_units
from peakbook.meter.table.row_times import Timing, find_timing
from peakbook.meter.table.structure import (
    FEWEST_DAY_COLUMNS,
    Heading,
    Kind,
    NoReadings,
    ReadingsTable,
    find_table,
    kind_of,
    sample,
)
from peakbook.meter.table.unstamped_rows import check_other_rows
from peakbook.meter.table.values import read_values
from peakbook.meter.vocabulary import UNIT_SIZES, role_of, says, unit_in, unit_labelled
from peakbook.text.cells import column_letters

_Values = Callable[[tuple[int, ...]], tuple[Floats, tuple[str, ...]]]
_CELLS_SHOWN = 3


def channels_in(grid: Grid, options: MeterOptions) -> list[Channel]:
    table = find_table(grid.transposed() if _runs_across(grid) else grid, options)
    table, notes = without_typed_records(table)
    return [channel for each in _side_by_side(table) for channel in _channels_of(each, notes)]


def _side_by_side(table: ReadingsTable) -> list[ReadingsTable]:
    """The tables in a grid that has several across, each with time stamps of its own."""
    dated, names = table.columns(Kind.STAMP, Kind.DATE), table.heading.names
    numeric = table.columns(Kind.NUMBER)
    opens = [
        column
        for before, column in pairwise(dated)
        if any(before < at < column for at in numeric)
        and column < numeric[-1]
        and (names[column] == names[dated[0]] or table.kinds[column - 1] is Kind.BLANK)
    ]
    if not opens:
        return [table]
    return [
        replace(
            table,
            kinds=[
                kind if first <= at < last else Kind.BLANK for at, kind in enumerate(table.kinds)
            ],
        )
        for first, last in pairwise([0, *opens, table.grid.width])
    ]


def _channels_of(table: ReadingsTable, notes: tuple[str, ...]) -> list[Channel]:
    timing = without_odd_ends(table, find_timing(table))
    if timing.is_daily:
        days = find_day_columns(table, timing)
        measured = [column for day in days for column in day.columns]
    else:
        numeric = [at for at in table.columns(Kind.NUMBER) if at not in timing.columns]
        measured = [
            column for column in numeric if _role(table, table.heading, column) is not Role.OTHER
        ]
    notes += check_other_rows(table, timing, measured or numeric)
    if not timing.known.any():
        raise NoReadings(Problem(table.grid.name, "No row has a date and time that can be read."))
    timing = replace(timing, notes=(*timing.notes, *notes))
    values: _Values = cache(partial(_values_in, table, timing))
    parts = find_parts(table, timing, measured)
    if timing.is_daily:
        return [_day_channel(table, timing, part, day, values) for part in parts for day in days]
    return [_channel(table, timing, part, at, values) for part in parts for at in numeric]


def _values_in(
    table: ReadingsTable, timing: Timing, columns: tuple[int, ...]
) -> tuple[Floats, tuple[str, ...]]:
    values, notes = read_values(table, columns, timing.known)
    if len(columns) == 1 and (beside := substitute_column(table, columns[0])):
        values = np.where(np.isnan(values), read_values(table, [beside], timing.known)[0], values)
        notes += (f'Blank readings are taken from "{table.heading.names[beside]}".',)
    return values, notes


def _runs_across(grid: Grid) -> bool:
    """Whether time runs along the rows: a column for each day, or all values in one line."""
    if grid.width >= FEWEST_DAY_COLUMNS and len(grid) <= 3:
        kinds = [kind_of(cell) for cell in grid.row(0)]
        if kinds.count(Kind.STAMP) > 2 or (len(grid) == 1 and Kind.DATE not in kinds):
            return True
    if len(grid) < FEWEST_DAY_COLUMNS or len(grid) > 1600:
        return False
    dates = [sum(kind_of(cell) is Kind.DATE for cell in grid.row(row)) for row in range(10)]
    times = [kind_of(cell) is Kind.TIME for cell in sample(grid.text[:, 0])]
    return (
        max(dates) >= max(2, grid.width - 2)
        and sum(map(bool, dates)) <= 3
        and sum(times) > 0.7 * len(times)
    )


def _role(table: ReadingsTable, heading: Heading, column: int) -> Role:
    name = heading.names[column]
    role = role_of(name)
    if role is not Role.UNNAMED or (unit_in(name) and name != "KW"):
        return role
    cells = sample(table.cells(column))
    if len(table.columns(Kind.NUMBER)) == 1 or not all(cell.isdecimal() for cell in cells):
        return role
    # A meter's number, a row's number, or the calendar week that German calls KW.
    moves = np.diff(table.numbers(column).values)
    is_label = min(map(len, cells)) >= 8 and len(set(cells)) < 20
    is_week = name == "KW" and 0 < max(map(int, cells)) <= 53 and (moves != 0).mean() < 0.01
    is_count = len(moves) > 0 and bool((moves == 1).all())
    is_named_label = says(vocabulary.METER, name) and len(set(cells)) < 20
    is_step = (
        says(vocabulary.STEP, name)
        and (moves != 0).sum() <= len(moves) / 10
        and len(set(cells)) < 4
    )
    return Role.OTHER if is_label or is_week or is_count or is_named_label or is_step else role


def _channel(
    table: ReadingsTable, timing: Timing, part: RowGroup, column: int, values: _Values
) -> Channel:
    def read() -> Readings:
        numbers, notes = values((column,))
        kept, found = screened(table, [column], part.rows, numbers[part.rows], channel.role)
        readings = replace(timing.readings(numbers[:, 0]).take(part.rows), values=kept[:, 0])
        return _remarked(table, readings, notes, readings.stamps, found)

    number = column + table.grid.first_column
    heading = part.heading.names[column]
    if own_unit := own_units(table).get(column):
        part = replace(part, labels=(own_unit, *part.labels))
    in_cells = (unit_after(shape_of(cell)) for cell in sample(table.cells(column)))
    unit = unit_in(heading) or _first(in_cells) or _unit_around(table, part, column)
    channel = _labelled(
        heading or f"column {number}", _role(table, part.heading, column), unit, part, read
    )
    aliases = (*channel.aliases, str(number), column_letters(number))
    cells = tuple(table.cells(column)[part.rows[:_CELLS_SHOWN]].tolist())
    return replace(
        channel,
        aliases=aliases,
        column_number=number,
        first_cells=cells,
        hints_at_a_unit=not unit and _hints_at_a_unit(table, part, heading),
    )


def _day_channel(
    table: ReadingsTable, timing: Timing, part: RowGroup, day: DayColumns, values: _Values
) -> Channel:
    def read() -> Readings:
        numbers, notes = values(tuple(day.columns))
        kept, found = screened(table, day.columns, part.rows, numbers[part.rows], channel.role)
        stamps = (timing.stamps[part.rows, None] + day.starts).ravel()
        return _remarked(table, day.readings(table, timing, part.rows, kept), notes, stamps, found)

    # The heading over the dates often holds the unit, but that of a total column proves nothing.
    corner = map(unit_in, (part.heading.names[column] for column in timing.columns))
    unit = unit_in(day.name) or _first(corner) or _unit_around(table, part, day.columns[0])
    channel = _labelled(day.name or "readings", role_of(day.name), unit, part, read)
    cells = (str(table.cells(column)[part.rows[0]]) for column in day.columns[:_CELLS_SHOWN])
    return replace(
        channel,
        first_cells=tuple(cells),
        hints_at_a_unit=not unit and _hints_at_a_unit(table, part, day.name),
    )


def _labelled(
    name: str, role: Role, unit: str | None, part: RowGroup, read: Callable[[], Readings]
) -> Channel:
    """The channel of one group of rows.

    If the rows' labels tell a direction, they overrule the heading of the column.
    """
    roles = {label: _role_of_label(label) for label in part.labels}
    told = [each for each in roles.values() if each is not Role.UNNAMED]
    if told and role in (Role.UNNAMED, Role.CONSUMPTION, Role.IMPORT):
        role = Role.OTHER if Role.OTHER in told else told[0]
    meter = ", ".join(
        label
        for label, each in roles.items()
        if each is Role.UNNAMED and not unit_in(label) and label != part.unit_label
    )
    return Channel(
        ", ".join(
            each for each in (name, *(label for label in part.labels if label != unit)) if each
        ),
        role,
        unit,
        read,
        meter,
        (name, *part.labels),
    )


def _role_of_label(label: str) -> Role:
    # As a row's label, AE is active export. As a heading, it is Spanish for import.
    role = Role.EXPORT if label.upper() == "AE" else role_of(label)
    # "Serial number 7" names a meter, where such a heading would name a column of no readings.
    return Role.UNNAMED if role is Role.OTHER and says(vocabulary.METER, label) else role


def _first(units: Iterable[str | None]) -> str | None:
    return next(filter(None, units), None)


def _unit_around(table: ReadingsTable, part: RowGroup, column: int) -> str | None:
    """The unit in the rows' labels or in a title, unless that names several."""
    if unit := _first(map(unit_in, part.labels)) or unit_labelled(part.unit_label):
        return unit
    for title in (part.heading.title, table.heading.title):
        labelled, loose = {}, set()
        for row, cells in enumerate(title):
            is_figure = any(
                kind_of(cell) is Kind.NUMBER or says(vocabulary.TOTAL, cell) for cell in cells
            )
            for at, cell in enumerate(cells):
                if not (unit := unit_labelled(cell)):
                    continue
                beside = (cell, cells[0], cells[at - 1], title[row - 1][at] if row else "")
                if any(map(partial(says, vocabulary.UNIT_LABEL), beside)):
                    labelled[at] = unit
                # "Contracted power: 500 kW" says nothing of the readings.
                elif unit_in(cell) and not is_figure and not says(vocabulary.QUANTITY, cell):
                    loose.add(unit)
        if column in labelled:
            return labelled[column]
        if units := set(labelled.values()) or loose:
            return units.pop() if len(units) == 1 else None
    return None


def _hints_at_a_unit(table: ReadingsTable, part: RowGroup, heading: str) -> bool:
    """Whether anything speaks of a unit, though none could be settled."""
    title = [cell for cells in (*part.heading.title, *table.heading.title) for cell in cells]
    return (
        vocabulary.may_hold_another_unit(heading)
        or any(says(vocabulary.UNIT_LABEL, cell) for cell in (*title, *table.heading.names))
        or any(UNIT_SIZES[unit_in(cell) or "kW"] != 1 for cell in (*title, *table.heading.names))
    )


def _remarked(
    table: ReadingsTable,
    readings: Readings,
    notes: tuple[str, ...],
    stamps_of_cells: Ints,
    found: list[Wording],
) -> Readings:
    return replace(
        readings,
        notes=(*readings.notes, *notes),
        warnings=(*readings.warnings, *_multipliers(table)),
        findings=tuple(MeterFinding(stamps_of_cells, worded) for worded in found),
    )


def _multipliers(table: ReadingsTable) -> tuple[str, ...]:
    """A warning for each transformer ratio, since the readings may or may not include it."""
    first_row = table.grid.row(table.first)
    pairs = list(zip(table.heading.names, first_row, strict=True))
    pairs += [pair for cells in table.heading.title for pair in pairwise(cells)]
    return tuple(
        f'The file gives "{name}" as {value}. The readings are not multiplied by it: '
        "compare the peak with a bill, and set load_scale if they should be."
        for name, value in pairs
        if says(vocabulary.MULTIPLIER, name)
        and kind_of(value) is Kind.NUMBER
        and not re.fullmatch(r"1([.,]0*)?", value)
    )
