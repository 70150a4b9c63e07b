"""What a table says of its own readings: flags, substitutes, and codes for a missing value."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from peakbook.arrays import Bools, Floats, Ints
from peakbook.meter import vocabulary
from peakbook.meter.channel import Remark, Role
from peakbook.meter.table.flag_columns import direction_in, flag_columns
from peakbook.meter.table.grid import Texts
from peakbook.meter.table.structure import Kind, ReadingsTable
from peakbook.meter.vocabulary import role_of, says
from peakbook.text.words import counted, listed

# A finding's words, from which cells to speak of, row after row.
Wording = Callable[[Bools], Remark | None]
_MOST_FLAGS = 30
_LEAST_CHANCE = 0.01
_CODES_FOR_MISSING = (-999, -999.9, -999.99, -9999, -9999.9, -9999.99, -99999, -999999)


def screened(
    table: ReadingsTable,
    columns: Sequence[int],
    rows: Ints,
    values: Floats,
    role: Role,
) -> tuple[Floats, list[Wording]]:
    """One channel's values in `rows`, with NaN for those that the file disowns; and what to say."""
    found: list[Wording] = []
    if (is_error := _errors(table, columns, rows, values)).any():
        found.append(partial(_of_errors, table, columns, rows, is_error))
    negative = np.unique(values[values < 0])
    if len(negative) == 1 and negative[0] in _CODES_FOR_MISSING:
        found.append(partial(_of_codes, values < 0, negative[0]))
        values = np.where(values < 0, np.nan, values)
    if not (flagging := flag_columns(table, columns, rows[(values == 0).all(axis=1)])):
        return values, found
    flags = np.broadcast_to(
        table.grid.text[np.ix_(table.first + rows, np.array(flagging))], values.shape
    )
    unusable = _unusable(flags, values, role, found)
    if unusable.any():
        found.append(partial(_of_flags, flags, values, unusable))
    return np.where(unusable, np.nan, values), found


def substitute_column(table: ReadingsTable, column: int) -> int | None:
    """The next column, if it holds the utility's stand-ins for the readings that are blank."""
    beside = column + 1
    if beside not in table.columns(Kind.NUMBER):
        return None
    if not says(vocabulary.ESTIMATED, name := table.heading.names[beside]):
        return None
    both = ~np.isnan(table.numbers(column).values + table.numbers(beside).values)
    return None if both.any() or vocabulary.unit_in(name) else beside


def _errors(table: ReadingsTable, columns: Sequence[int], rows: Ints, values: Floats) -> Bools:
    """The cells that show #N/A. Any other error has been refused."""
    is_error = np.isnan(values)
    down, across = np.nonzero(is_error)
    cells = table.grid.text[table.first + rows[down], np.array(columns)[across]]
    is_error[down, across] = np.strings.startswith(cells, "#")
    return is_error


def _of_errors(
    table: ReadingsTable, columns: Sequence[int], rows: Ints, is_error: Bools, among: Bools
) -> Remark | None:
    down, across = np.nonzero(is_error & among.reshape(is_error.shape))
    if not len(down):
        return None
    row, column = int(rows[down[0]]), columns[across[0]]
    text = (
        f"Taken as missing: {counted(len(down), 'cell')} with {table.cells(column)[row]}, "
        f"the first at {table.place(row, column)}."
    )
    return Remark(text, is_warning=True)


def _of_codes(is_code: Bools, code: float, among: Bools) -> Remark | None:
    count = int((is_code.ravel() & among).sum())
    text = f"Taken as a code for a missing reading: {counted(count, 'reading')} of {code:g}."
    return Remark(text, is_warning=True) if count else None


def _of_estimates(flag: str, flagged: Bools, among: Bools) -> Remark | None:
    count = int((flagged.ravel() & among).sum())
    text = f'Kept as they stand: {counted(count, "reading")} flagged "{flag}".'
    return Remark(text) if count else None


def _of_flags(flags: Texts, values: Floats, unusable: Bools, among: Bools) -> Remark | None:
    among = among.reshape(values.shape)
    if not (lost := unusable & among).any():
        return None
    names = listed(dict.fromkeys(flags[lost].tolist()))
    text = f"Taken as missing: {counted(int(lost.sum()), 'reading')} flagged {names}."
    if values[lost].max() > np.nan_to_num(values[among & ~lost]).max(initial=0):
        return Remark(f"{text} The highest reading is among them.", is_warning=True)
    return Remark(text)


def _unusable(flags: Texts, values: Floats, role: Role, found: list[Wording]) -> Bools:
    known, unusable = ~np.isnan(values), np.zeros(values.shape, dtype=bool)
    distinct = dict.fromkeys(flags[known].tolist())
    own = Role.EXPORT if role in (Role.EXPORT, Role.GENERATION) else Role.IMPORT
    for flag in distinct if len(distinct) <= _MOST_FLAGS else ():
        # "Export missing" says nothing of the import.
        if any(map(str.isalpha, flag)) and direction_in(flag) not in (None, own):
            continue
        flagged = known & (flags == flag)
        is_estimate = says(vocabulary.ESTIMATED, flag)
        is_disowned = says(vocabulary.UNUSABLE, flag) and not is_estimate
        if is_disowned or _marks_padding(flag, values, flagged, known):
            unusable |= flagged
        elif is_estimate:
            found.append(partial(_of_estimates, flag, flagged))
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
