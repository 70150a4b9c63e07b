"""The rows of a table, parted by meter, register or direction."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from peakbook.arrays import Ints
from peakbook.meter.channel import Role
from peakbook.meter.table.grid import is_filled
from peakbook.meter.table.row_times import Timing
from peakbook.meter.table.structure import Heading, Kind, ReadingsTable, kind_of, sample
from peakbook.meter.vocabulary import (
    DIRECTION,
    QUALITY,
    QUANTITY,
    REMARK,
    TOTAL,
    UNIT_LABEL,
    role_of,
    says,
    unit_in,
)

_MOST_LABELS = 1000
# A clock change repeats far fewer stamps than this share; a second meter repeats more.
_SHARE_REPEATED = 0.1
_DIRECTIONS = (Role.IMPORT, Role.CONSUMPTION, Role.EXPORT, Role.GENERATION, Role.NET)


@dataclass(frozen=True, eq=False)
class RowGroup:
    rows: Ints
    heading: Heading
    # What sets these rows apart, or tells their direction or unit.
    labels: tuple[str, ...] = ()
    # The label that stands in a column of units.
    unit_label: str = ""


def _repeats(stamps: Ints, keys: Ints | int = 0) -> int:
    return int((np.diff(np.sort(stamps + (keys << 34), kind="stable")) == 0).sum())


def is_repeated(timing: Timing) -> bool:
    return _repeats(timing.stamps[timing.known]) > _SHARE_REPEATED * timing.known.sum()


def find_parts(table: ReadingsTable, timing: Timing, values: list[int]) -> list[RowGroup]:
    """Part the rows into groups, one for each meter, register or direction.

    Rows are parted first by their block, and by any column of units or directions. While many
    stamps still repeat within a group, the column that removes most repeats parts them further.
    """
    rows = np.flatnonzero(timing.known)
    blocks, keys = _blocks(table, timing, rows)
    stamps = timing.stamps[rows]
    block_of = keys
    candidates = [
        at for at in table.columns(Kind.TEXT, Kind.NUMBER) if at not in (*timing.columns, *values)
    ]
    candidates = [at for at in candidates if at - 1 not in own_units(table)]
    flags = [at for at in candidates if _holds_remarks(table, at)]
    candidates = [at for at in candidates if at not in flags]
    labelling = [column for column in candidates if _tells_what_is_measured(table, column)]
    for column in labelling:
        keys = _refined(keys, _codes(table, column, rows))
    while (repeats := _repeats(stamps, keys)) > _SHARE_REPEATED * len(rows):
        tried = {
            at: _refined(keys, _codes(table, at, rows)) for at in candidates if at not in labelling
        }
        left = {
            at: _repeats(stamps, each) for at, each in tried.items() if each.max() < _MOST_LABELS
        }
        best = min(left, key=lambda at: (left[at], tried[at].max()), default=None)
        if best is not None and left[best] <= 0.9 * repeats:
            labelling.append(best)
            keys = tried[best]
        elif flags and values and _repeats_differ(table, values[0], rows, stamps + (keys << 34)):
            # Only the flag tells a provisional series from the final one, so the user must choose.
            candidates, flags = flags, []
        else:
            break
    order = np.argsort(keys, kind="stable")
    parts = []
    for members in sorted(
        np.split(order, np.flatnonzero(np.diff(keys[order])) + 1), key=lambda each: each[0]
    ):
        heading, label = blocks[block_of[members[0]]]
        cells = [str(table.cells(column)[rows[members[0]]]) for column in sorted(labelling)]
        names = (table.heading.names[column] for column in sorted(labelling))
        units = (cell for cell, name in zip(cells, names, strict=True) if says(UNIT_LABEL, name))
        labels = tuple(filter(None, (label, *cells)))
        parts.append(RowGroup(rows[members], heading, labels, next(units, "")))
    return parts


def _holds_remarks(table: ReadingsTable, column: int) -> bool:
    """Whether a column speaks of single readings, as a status does, and names no channel."""
    name = table.heading.names[column]
    if not (says(QUALITY, name) or says(REMARK, name)):
        return False
    roles = {role_of(cell) for cell in set(sample(table.cells(column))) if cell.isalpha()}
    return not (Role.EXPORT in roles and roles & {Role.IMPORT, Role.CONSUMPTION})


def _repeats_differ(table: ReadingsTable, column: int, rows: Ints, places: Ints) -> bool:
    order = np.argsort(places, kind="stable")
    moves = np.diff(table.numbers(column).values[rows[order]])[np.diff(places[order]) == 0]
    return bool((np.abs(moves) > 0).sum() > _SHARE_REPEATED * len(rows) / 2)


def own_units(table: ReadingsTable) -> dict[int, str]:
    """The unit of each column of numbers, where each is followed by a column of units."""
    names, numeric = table.heading.names, table.columns(Kind.NUMBER)
    found = {
        at - 1: {cell for cell in sample(table.cells(at)) if kind_of(cell) is Kind.TEXT}
        for at in table.columns(Kind.TEXT)
        if at - 1 in numeric and (says(UNIT_LABEL, names[at]) or not names[at])
    }
    is_plain = len(found) > 1 and all(len(units) == 1 for units in found.values())
    own = {at: units.pop() for at, units in found.items()} if is_plain else {}
    return own if any(map(unit_in, own.values())) else {}


def _codes(table: ReadingsTable, column: int, rows: Ints) -> Ints:
    codes: dict[str, int] = {}
    return np.array(
        [codes.setdefault(cell, len(codes)) for cell in table.cells(column)[rows].tolist()]
    )


def _refined(keys: Ints, codes: Ints) -> Ints:
    """A number for each distinct pair of key and code."""
    return np.unique(keys * (codes.max() + 1) + codes, return_inverse=True)[1]


def _tells_what_is_measured(table: ReadingsTable, column: int) -> bool:
    """Whether a column holds units or directions, and not just remarks such as "No consumption"."""
    if table.kinds[column] is not Kind.TEXT:
        return False
    seen, name = set(sample(table.cells(column))), table.heading.names[column]
    if (
        says(UNIT_LABEL, name)
        or says(DIRECTION, name)
        # A tariff block such as "0-500 kWh" is no unit.
        or any(unit_in(cell) and len(cell) > 1 and not says(QUANTITY, cell) for cell in seen)
    ):
        return len(seen) < 20
    # A code on some rows only may look like an OBIS code, but is none.
    if not any(map(str.isalpha, "".join(seen))) and not is_filled(table.cells(column)).mean() > 0.9:
        return False
    roles = {role_of(cell) for cell in seen}
    return len(seen) < 20 and bool(roles & {Role.IMPORT, Role.EXPORT, Role.GENERATION})


def _blocks(
    table: ReadingsTable, timing: Timing, rows: Ints
) -> tuple[list[tuple[Heading, str]], Ints]:
    """Each block's heading and label, and the block of each of `rows`."""
    breaks = np.flatnonzero(np.diff(rows) > 1) + 1
    headings = [table.heading]
    for at in breaks.tolist():
        found = table.heading_in(range(table.first + rows[at - 1] + 1, table.first + rows[at]))
        # A line such as "Meter, 2" is a title. Headings name the time column as the first did.
        is_heading = any(found.names) and (
            all(found.names[column] == table.heading.names[column] for column in timing.columns)
            or any(map(unit_in, found.names))
        )
        between = tuple(
            tuple(table.grid.row(table.first + row)) for row in range(rows[at - 1] + 1, rows[at])
        )
        headings.append(found if is_heading else Heading(headings[-1].names, between))
    overlap = len(breaks) > 0 and is_repeated(timing)
    labels = [_label(table, timing, heading) if overlap else "" for heading in headings]
    openings = set(timing.stamps[rows[np.r_[0, breaks]]].tolist())
    if (
        len(set(labels))
        == len({each.names for each in headings})
        == len(openings)
        == 1
        < len(labels)
    ):
        # Nothing but their order tells these blocks apart.
        labels = [f"block {number}" for number in range(1, len(labels) + 1)]
    numbers: dict[tuple[tuple[str, ...], str], int] = {}
    blocks: list[tuple[Heading, str]] = []
    keys = np.zeros(len(rows), dtype=np.int64)
    for heading, label, (first, last) in zip(
        headings, labels, pairwise([0, *breaks, len(rows)]), strict=True
    ):
        if (heading.names, label) not in numbers:
            numbers[heading.names, label] = len(blocks)
            blocks.append((heading, label))
        keys[first:last] = numbers[heading.names, label]
    return blocks, keys


def _label(table: ReadingsTable, timing: Timing, heading: Heading) -> str:
    """The nearest line above a block that tells its direction, or else the nearest line."""
    lines = [" ".join(filter(None, cells)) for cells in reversed(heading.title)]
    lines = [line for line in lines if any(map(str.isalnum, line)) and not says(TOTAL, line)]
    over_stamps = [heading.names[column] for column in timing.columns[:1]]
    telling = [line for line in (*over_stamps, *lines[:4]) if role_of(line) in _DIRECTIONS]
    return next(iter([*telling, *lines]), "")
