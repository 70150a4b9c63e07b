"""The numbers in the columns that are used, with every faulty cell named."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from peakbook.arrays import Bools, Floats
from peakbook.errors import InputError, Problem
from peakbook.meter.options import question
from peakbook.meter.table.cell_shapes import shape_of
from peakbook.meter.table.numbers import decimal_marks, read_numbers
from peakbook.meter.table.structure import Kind, ReadingsTable, sample

MOST_CELLS_NAMED = 10
_MARKS = {"point": ".", "comma": ",", None: ""}


def refuse_cells(problems: list[Problem], count: int, where: str) -> InputError:
    rest = count - len(problems)
    more = [Problem(where, f"{rest:,} more cells have the same fault.")] if rest else []
    return InputError(*problems, *more)


def read_values(
    table: ReadingsTable, columns: Sequence[int], rows: Bools
) -> tuple[Floats, tuple[str, ...]]:
    """A row of values for each row of the table, NaN outside `rows`; and what was assumed."""
    grid, used = table.grid, np.flatnonzero(rows)
    block: Any = np.ix_(table.first + used, np.array(columns))
    if len(columns) == 1 and used[-1] + 1 == len(used):
        # A slice spares copying the text.
        block = slice(table.first, table.first + len(used)), columns[0]
    cells = grid.text[block].reshape(-1)
    notes = []

    def usual_mark(mark: str) -> str:
        if decimal := _mark_elsewhere(table) or _usual_mark(mark, grid.delimiter):
            meaning = "the decimal mark" if decimal == mark else "a thousands mark"
            notes.append(f'In numbers such as 1{mark}234, "{mark}" is taken as {meaning}.')
        return decimal

    typed = None if grid.typed is None else grid.typed[block].ravel()
    numbers = read_numbers(cells, typed, _MARKS[table.options.decimal], usual_mark)

    def place(cell: int) -> str:
        return table.place(used[cell // len(columns)], columns[cell % len(columns)])

    if numbers.doubtful is not None:
        cell = cells[numbers.doubtful : numbers.doubtful + 1]
        point, comma = (f"{read_numbers(cell, None, mark).values[0]:.10g}" for mark in ".,")
        message = (
            f'Nothing shows whether "{cell[0]}" has decimals or thousands. It is {point} with a '
            f"decimal point, and {comma} with a decimal comma."
        )
        raise question(place(numbers.doubtful), message, "decimal")
    if len(faulty := np.flatnonzero(numbers.unreadable)):
        remedy = "Type the reading, or clear the cell to have it filled as a gap."
        problems = [
            Problem(place(cell), _fault_of(cells[cell]), remedy)
            for cell in faulty[:MOST_CELLS_NAMED]
        ]
        raise refuse_cells(problems, len(faulty), grid.name)
    _check_not_split(table, columns[-1], rows)
    values = np.full((len(table), len(columns)), np.nan)
    values[used] = numbers.values.reshape(-1, len(columns))
    return values, tuple(notes)


def _fault_of(cell: str) -> str:
    if cell.startswith("#"):
        return f"The cell shows the error {cell}."
    if decimal_marks(shape_of(cell)):
        return f'"{cell}" has another decimal mark or unit than the rest of its column.'
    return f'"{cell[:60]}" is not a number.'


def _mark_elsewhere(table: ReadingsTable) -> str:
    if table.grid.typed is not None:
        return ""
    cells = [cell for column in table.columns(Kind.NUMBER) for cell in sample(table.cells(column))]
    marks = {decimal_marks(shape_of(cell)) for cell in cells} & {".", ","}
    marks |= {cell[1] for cell in cells if cell.startswith(("0.", "0,"))}
    return marks.pop() if len(marks) == 1 else ""


def _usual_mark(mark: str, delimiter: str) -> str:
    """Semicolons part the fields where commas are decimal marks, and hardly anywhere else."""
    return mark if (mark == ",") == (delimiter == ";") else ""


def _check_not_split(table: ReadingsTable, column: int, rows: Bools) -> None:
    """Refuse 12,5 or 1,234.5 without quotes in a file whose fields are parted by commas."""
    names = table.heading.names
    beyond = max((at for at, name in enumerate(names) if name), default=len(names)) + 1
    if table.grid.delimiter != "," or not column < beyond < len(names) or len(names) > 20:
        return
    if len(spilt := np.flatnonzero(rows & ~np.isnan(table.numbers(beyond).values))):
        message = "The row has more fields than headings, so a number may be split at its comma."
        remedy = "Save the file with semicolons between the fields, or give each column a heading."
        raise InputError(Problem(table.place(spilt[0], beyond), message, remedy))
