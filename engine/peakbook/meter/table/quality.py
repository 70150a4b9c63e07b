"""What a table says of its own readings: flags, substitutes, and codes for a missing value."""

from collections.abc import Sequence

import numpy as np

from peakbook.arrays import Bools, Floats
from peakbook.meter import vocabulary
from peakbook.meter.channel import Remarks, Role
from peakbook.meter.table.grid import Texts
from peakbook.meter.table.structure import Kind, ReadingsTable
from peakbook.meter.vocabulary import role_of, says
from peakbook.text.words import counted, listed

_MOST_FLAGS = 30
_LEAST_CHANCE = 0.01
_CODES_FOR_MISSING = (-999, -999.9, -999.99, -9999, -9999.9, -9999.99, -99999, -999999)


def screened(
    table: ReadingsTable, columns: Sequence[int], values: Floats, remarks: Remarks
) -> Floats:
    """The values, with NaN for those that the file flags as missing or gives a missing code."""
    negative = np.unique(values[values < 0])
    if len(negative) == 1 and negative[0] in _CODES_FOR_MISSING:
        count = counted(int((values < 0).sum()), "reading")
        remarks.warnings.append(
            f"Taken as a code for a missing reading: {count} of {negative[0]:g}."
        )
        values = np.where(values < 0, np.nan, values)
    if not (flagging := _flag_columns(table, columns) or _remarks_on_zeros(table, values)):
        return values
    flags = np.broadcast_to(table.grid.text[table.first :, flagging], values.shape)
    unusable = _unusable(flags, values, remarks)
    kept = np.where(unusable, np.nan, values)
    if unusable.any():
        names = listed(dict.fromkeys(flags[unusable].tolist()))
        remark = f"Taken as missing: {counted(int(unusable.sum()), 'reading')} flagged {names}."
        if values[unusable].max() > np.nan_to_num(kept).max():
            remarks.warnings.append(f"{remark} The file's highest reading is among them.")
        else:
            remarks.notes.append(remark)
    return kept


def substitute_column(table: ReadingsTable, column: int) -> int | None:
    """The next column, if it holds the utility's stand-ins for the readings that are blank."""
    beside = column + 1
    if beside not in table.columns(Kind.NUMBER):
        return None
    if not says(vocabulary.ESTIMATED, name := table.heading.names[beside]):
        return None
    both = ~np.isnan(table.numbers(column).values + table.numbers(beside).values)
    return None if both.any() or vocabulary.unit_in(name) else beside


def _flag_columns(table: ReadingsTable, columns: Sequence[int]) -> list[int]:
    """A column of flags for each of `columns`, one for all of them, or none."""
    names, kinds = table.heading.names, table.kinds
    beside = [column + 1 for column in columns if column + 1 < len(names)]
    named = [
        at
        for at, name in enumerate(names)
        if says(vocabulary.QUALITY, name) and at not in columns and kinds[at] is not Kind.BLANK
    ]
    if len(beside) == len(columns) and all(
        at in named or (len(columns) > 1 and kinds[at] is Kind.TEXT) for at in beside
    ):
        return beside
    # Between two columns of readings, a flag belongs to the one before it.
    numeric = [at for at in table.columns(Kind.NUMBER) if at not in named]
    is_anothers = len(named) == 1 and named[0] - 1 in numeric and columns[0] > named[0]
    return named if len(named) == 1 and not is_anothers else []


def _remarks_on_zeros(table: ReadingsTable, values: Floats) -> list[int]:
    """The first column that calls a reading of zero missing. It holds flags, whatever its name."""
    zeros = np.flatnonzero((values == 0).all(axis=1))
    return [
        at
        for at in table.columns(Kind.TEXT, Kind.BLANK)
        if any(says(vocabulary.UNUSABLE, cell) for cell in set(table.cells(at)[zeros].tolist()))
    ][:1]


def _unusable(flags: Texts, values: Floats, remarks: Remarks) -> Bools:
    known, unusable = ~np.isnan(values), np.zeros(values.shape, dtype=bool)
    distinct = dict.fromkeys(flags[known].tolist())
    for flag in distinct if len(distinct) <= _MOST_FLAGS else ():
        flagged = known & (flags == flag)
        is_estimate = says(vocabulary.ESTIMATED, flag)
        is_disowned = says(vocabulary.UNUSABLE, flag) and not is_estimate
        if is_disowned or _marks_padding(flag, values, flagged, known):
            unusable |= flagged
        elif is_estimate:
            count = counted(int(flagged.sum()), "reading")
            remarks.notes.append(f'Kept as they stand: {count} flagged "{flag}".')
    return unusable


def _marks_padding(flag: str, values: Floats, flagged: Bools, known: Bools) -> bool:
    """Whether a flag of no known meaning marks zeros that only pad out missing readings.

    It does if it stands beside nothing but zeros, more often than chance would explain.
    """
    others = values[known & ~flagged]
    return bool(
        not values[flagged].any()
        and len(others) > flagged.sum()
        and (others == 0).mean() ** flagged.sum() < _LEAST_CHANCE
        and role_of(flag) is not Role.CONSUMPTION
        and not says(vocabulary.OUTAGE, flag)
    )
