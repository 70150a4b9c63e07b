"""Which column holds the quality flags of a column of readings."""

import re
from collections.abc import Sequence

import numpy as np

from peakbook.arrays import Ints
from peakbook.meter.channel import Role
from peakbook.meter.table.grid import is_filled
from peakbook.meter.table.structure import Kind, ReadingsTable
from peakbook.meter.vocabulary import METER, QUALITY, UNUSABLE, role_of, says, unit_in, words

_WORD = re.compile(r"[\w.]+(?:[+-](?!\w))?")
_ROUNDING = 0.02
_GENERAL_WORDS = {"of", "de", "the", "code", "data", "value", "reading", "read", "meter", "wert"}
_DIRECTIONS = {
    Role.IMPORT: Role.IMPORT,
    Role.CONSUMPTION: Role.IMPORT,
    Role.EXPORT: Role.EXPORT,
    Role.GENERATION: Role.EXPORT,
}


def flag_columns(table: ReadingsTable, columns: Sequence[int], zero_rows: Ints) -> list[int]:
    """A column of flags for each of `columns`, one for all of them, or none."""
    names, kinds = table.heading.names, table.kinds
    headed = [at for at, name in enumerate(names) if says(QUALITY, name) and at not in columns]
    beside = [column + 1 for column in columns if column + 1 < len(names)]
    if len(beside) == len(columns) > 1 and all(
        kinds[at] is Kind.TEXT or (at in headed and kinds[at] is Kind.NUMBER) for at in beside
    ):
        return beside
    measured = [at for at in table.columns(Kind.NUMBER) if at not in headed]
    owners = {
        flag: _named_in(names[flag], table, measured) or _by_place(flag, headed, measured)
        for flag in headed
    }
    own = [
        flag for flag in headed if columns[0] in owners[flag] and is_filled(table.cells(flag)).any()
    ] or [
        flag
        for flag in headed
        if any(_is_same_in_another_unit(table, columns[0], at) for at in owners[flag])
    ]
    # The status of an export that is not in the file is nobody's.
    direction = _DIRECTIONS.get(role_of(names[columns[0]]))
    own = [flag for flag in own if not direction or direction_in(names[flag]) in (None, direction)]
    if own:
        return [min(own, key=lambda flag: (len(owners[flag]), abs(flag - columns[0] - 0.5)))]
    # A column that calls a reading of zero missing holds flags, whatever its name.
    return [
        at
        for at in table.columns(Kind.TEXT, Kind.BLANK)
        if at not in headed
        and columns[0] in (_named_in(names[at], table, measured) or columns)
        and any(says(UNUSABLE, cell) for cell in set(table.cells(at)[zero_rows].tolist()))
    ][:1]


def direction_in(text: str) -> Role | None:
    """Import or export, if a flag or its heading names one, as "Status A-" does."""
    rest = (word for word in words(text).split() if not QUALITY.search(word))
    return _DIRECTIONS.get(role_of(" ".join(rest)))


def _is_same_in_another_unit(table: ReadingsTable, column: int, other: int) -> bool:
    """Whether two columns are one load, as its kWh and its kW are."""
    units = {unit_in(table.heading.names[at]) for at in (column, other)}
    one, two = (np.abs(np.nan_to_num(table.numbers(at).values)) for at in (column, other))
    if len(units) == 1 or not one.any() or not two.any():
        return False
    ratio = np.median(one[two > 0] / two[two > 0])
    return bool(ratio and np.isclose(one, ratio * two, _ROUNDING).mean() > 0.9)


def _named_in(heading: str, table: ReadingsTable, measured: list[int]) -> list[int]:
    """The columns that a flag's heading names, by their direction or by words of their own."""
    names, direction = table.heading.names, direction_in(heading)
    said = set(_WORD.findall(words(heading))) - _GENERAL_WORDS
    fitting = [
        at for at in measured if direction and _DIRECTIONS.get(role_of(names[at])) is direction
    ]
    shared = {
        at: len(said & set(_WORD.findall(words(names[at]))))
        for at in fitting or measured
        if not (says(METER, names[at]) and role_of(names[at]) is Role.OTHER)
    }
    best = [at for at, count in shared.items() if count == max(shared.values()) > 0]
    # One meter's energy and power share a flag, but the columns of two meters do not.
    is_one_of_several = sum(
        direction_in(name) is direction for name in names if says(QUALITY, name)
    )
    return (best or fitting) if is_one_of_several > 1 else (fitting or best)


def _by_place(flag: int, flags: list[int], measured: list[int]) -> list[int]:
    """The columns that a flag belongs to, where its heading names none."""
    if len(flags) == 1:
        # Between two columns of readings, a flag belongs to the one before it.
        return [at for at in measured if at < flag or flag - 1 not in measured]
    if (np.diff(flags) == 1).all():
        # The flags follow the readings, in the same order.
        before = flags[0] - len(flags)
        in_order = all(at in measured for at in range(before, flags[0]))
        return [before + flags.index(flag)] if in_order else [flag - 1] * (flag - 1 in measured)
    leads = all(at + 1 in measured for at in flags) and flags[0] - 1 not in measured
    return [flag + 1 if leads else flag - 1]
