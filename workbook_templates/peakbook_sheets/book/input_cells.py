"""Reading and writing declared inputs by name, and knowing the cell of each."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from peakbook.errors import InputError, InputPath, Problem, Problems
from peakbook.parameters import Declaration, Parameters, declarations, describe
from peakbook_sheets.book.cell_values import as_cell
from peakbook_sheets.book.input_names import SPARE_ROWS, columns_of, input_name, surroundings_name
from peakbook_sheets.book.port import NOT_CALCULATED, UPGRADE, Block, Book, Cell, missing
from peakbook_sheets.book.row_heights import height_of
from peakbook_sheets.book.watch_list import inputs_built_with
from peakbook_sheets.book.wording import as_built

_NOTE_WIDTH = 70
# A spreadsheet leaves "50.000" as text where it comes from another locale than its own.
_DOTTED = re.compile(r"[\s€$£¥+-]*[1-9]\d{0,2}\.\d{3}[\s€$£¥]*")
_UNCALCULATED = (
    "The cell holds a formula whose result is not stored in the file.",
    "Open the workbook in Excel or LibreOffice and save it, or replace the formula with a value.",
)


class InputReader:
    """Reads inputs as they were typed, and notes each one's cell and every fault that it meets."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self.problems = Problems()
        # The address of each input, and of each table's corner.
        self.places: dict[InputPath, str] = {}
        # Which row of its table each row of inputs stands in, counted from 1. Empty rows count.
        self.table_rows: dict[InputPath, int] = {}
        self._built_with = inputs_built_with(book)

    def values(self, group: type[Parameters], path: InputPath, prefix: str = "") -> dict[str, Any]:
        """A group's inputs as typed, by name.

        An input that is newer than the workbook is left out, so that it takes its default. `path`
        leads the paths of the faults, and `prefix` the names of the cells.
        """
        found = {}
        for declared in declarations(group).values():
            name = input_name(prefix, declared.name)
            read = self.book.read_table if declared.row_type else self.book.read
            at = (*path, declared.name)
            if block := read(name):
                self.places[at] = block.address()
                is_table = declared.row_type is not None
                found[declared.name] = (
                    self._rows(name, declared, block, at)
                    if is_table
                    else self._typed(block.value, declared, at)
                )
            elif any(built == name for built, _ in self._built_with):
                self.problems.found += missing(name, declared.label, is_input=True).problems
        return found

    def parsed(self, group: type[Parameters], path: InputPath, prefix: str = "") -> Any:
        """A group's inputs, validated; None if they are at fault."""
        with self.gathering():
            return group.parse(self.values(group, path, prefix), path)
        return None

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Catch an InputError and keep its problems, but report no input twice."""
        try:
            yield
        except InputError as error:
            known = {problem.path for problem in self.problems.found if problem.path}
            self.problems.found += [each for each in error.problems if each.path not in known]

    def place_of(self, path: InputPath) -> str | None:
        """The address of an input, or else of the row or table that holds it."""
        leads = (path[:length] for length in range(len(path), 0, -1))
        return next((self.places[lead] for lead in leads if lead in self.places), None)

    def _rows(
        self, name: str, declared: Declaration, block: Block, path: InputPath
    ) -> list[dict[str, Cell]]:
        headings, columns = _headings(self.book, name, declared), columns_of(declared)
        across = _positions(headings, block)
        for key, column in columns.items():
            if key not in across and (key in headings or (name, key) in self._built_with):
                heading = headings.get(key, column.label)
                message = f'The table {declared.label} has lost its column "{heading}".'
                self.problems.add(block.address(), message, "Restore it, under that heading.")
        self._refuse_stray_rows(name, declared, block, across)
        rows: list[dict[str, Cell]] = []
        for down in _filled_rows(block, across):
            at, cells = (*path, len(rows)), block.rows[down]
            self.places[at], self.table_rows[at] = block.address(down), down
            self.places |= {(*at, key): block.address(down, n) for key, n in across.items()}
            rows.append(
                {key: self._typed(cells[n], columns[key], (*at, key)) for key, n in across.items()}
            )
        return rows

    def _refuse_stray_rows(
        self, name: str, declared: Declaration, table: Block, across: dict[str, int]
    ) -> None:
        """Refuse rows typed beneath a table after an empty row, since the table leaves them out."""
        around = self.book.read(surroundings_name(name))
        if around is None or around.sheet != table.sheet:
            return
        # A name alone changes no figure, and is more likely the user's own note.
        columns = {table.column + n - around.column for key, n in across.items() if key != "name"}
        # Skip the row directly beneath, which is empty or holds totals, and the range's last
        # row, which belongs to whatever follows the table.
        beneath = table.row + len(table.rows) - around.row
        for down in range(max(beneath + 1, 0), len(around.rows) - 1):
            cells = enumerate(around.rows[down])
            if filled := [n for n, cell in cells if n in columns and not _is_blank(cell)]:
                self.problems.add(
                    around.address(down, filled[0]),
                    f"This row is beneath the table {declared.label}, and not in it.",
                    "Move it up into the table. If it is your own note, move it to the right.",
                )

    def _typed(self, cell: Cell, declared: Declaration, path: InputPath) -> Cell:
        if cell == NOT_CALCULATED:
            self.problems.add(describe(path), *_UNCALCULATED, path)
        elif declared.is_number and isinstance(cell, str) and _DOTTED.fullmatch(cell):
            message = f'The text "{cell.strip()}" could have a decimal point or a thousands mark.'
            self.problems.add(describe(path), message, "Type it again, as a number.", path)
        return cell


def refuse_uncalculated(block: Block) -> None:
    """Raise an InputError if a cell holds a formula whose result the file does not store."""
    for down, row in enumerate(block.rows):
        if NOT_CALCULATED in row:
            raise InputError(
                Problem(block.address(down, row.index(NOT_CALCULATED)), *_UNCALCULATED)
            )


def write_inputs(
    book: Book, inputs: Parameters, prefix: str = "", *, were: Parameters | None = None
) -> None:
    """Write a group's inputs. Given what they `were`, write only those that have changed."""
    for declared in declarations(type(inputs)).values():
        name, value = input_name(prefix, declared.name), getattr(inputs, declared.name)
        if were is not None and value == getattr(were, declared.name):
            continue
        if declared.row_type:
            write_input_table(book, name, declared, value, getattr(were, declared.name, None))
            continue
        book.write(name, [[_as_typed(value)]])
        if declared.advanced and value != declared.default:
            # An input that changes the answer must not stay folded away.
            book.fit_rows(name, [height_of(declared.help, _NOTE_WIDTH, 9)])


def write_input_table(
    book: Book, name: str, declared: Declaration, rows: Any, were: object = None
) -> None:
    """Write a table of inputs. Given the rows as they `were`, write only the changed columns.

    That keeps the user's formulas in the other columns. If the number of rows has changed, the
    whole table is written.
    """
    block = book.read_table(name) if isinstance(were, tuple) and len(were) == len(rows) else None
    headings = _headings(book, name, declared)
    across = _positions(headings, block) if block else {}
    columns: dict[str, list[Cell]] = {}
    for key, column in columns_of(declared).items():
        cells = [_as_typed(getattr(row, key)) for row in rows]
        if key not in headings:
            if any(getattr(row, key) != column.default for row in rows):
                message = f'The table {declared.label} was made without "{column.label}".'
                raise InputError(Problem("", message, f"For a copy that has it, {UPGRADE}."))
        elif block is None:
            columns[headings[key]] = [*cells, *[None] * SPARE_ROWS]
        elif cells != [_as_typed(getattr(row, key)) for row in were]:  # type: ignore[attr-defined]
            by_row = dict(zip(_filled_rows(block, across), cells, strict=True))
            columns[headings[key]] = [by_row.get(down) for down in range(1, len(block.rows))]
    if columns:
        book.write_table(name, columns)


def _headings(book: Book, name: str, declared: Declaration) -> dict[str, str]:
    """The workbook's own heading for each declared column that it was built with."""
    labels = {key: column.label for key, column in columns_of(declared).items()}
    return {key: text for key, text in as_built(book, name, labels).items() if key in labels}


def _positions(headings: dict[str, str], block: Block) -> dict[str, int]:
    """Where in a table each declared column stands. The user may add and move columns."""
    found = {key: block.position_of(heading) for key, heading in headings.items()}
    return {key: position for key, position in found.items() if position is not None}


def _filled_rows(block: Block, across: dict[str, int]) -> list[int]:
    return [
        down
        for down, cells in enumerate(block.rows)
        if down and not all(_is_blank(cells[position]) for position in across.values())
    ]


def _as_typed(value: object) -> Cell:
    return ("yes" if value else "no") if isinstance(value, bool) else as_cell(value)


def _is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())
