"""The arguments of cell functions: a value, an array or a range, always read as rows.

A tariff, technologies or settings come from a preset's name or from a block of cells. A block
holds rows of name and value; further columns are free for units and notes. A row with a table's
name alone begins that table: its header follows, and a blank row ends it. An input may be
called by its name, by its label in the workbook, or by a label of an earlier release.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import takewhile
from typing import Any

from peakbook.errors import InputError, Problem, Problems, suggest
from peakbook.parameters import Declaration, Parameters, declarations
from peakbook.presets import read_preset
from peakbook.storage.technology import Technology
from peakbook.tariff.model import Tariff
from peakbook.tariff.sources import names_a_workbook
from peakbook.text.cells import ERROR_TEXTS
from peakbook.text.numbers import parse_number
from peakbook_addin.functions.values import plain

Cell = float | str | datetime | None
PRESET = "preset"
_Row = Sequence[Cell]


@dataclass(frozen=True)
class Cells:
    """One argument's cells. It has no rows if the argument was omitted or is all blank.

    It is hashable, so that answers can be cached.
    """

    argument: str = ""
    rows: tuple[tuple[Cell, ...], ...] = ()

    @classmethod
    def of(cls, argument: str, sent: object) -> "Cells":
        """Make one from what xlwings hands over, without trailing blank rows and columns."""
        grid: Sequence[Sequence[object]]
        if not isinstance(sent, list | tuple):
            grid = [[sent]]
        else:
            grid = sent if sent and isinstance(sent[0], list | tuple) else [sent]
        end = len(grid)
        while end and all(value is None or value == "" for value in grid[end - 1]):
            end -= 1
        rows = [tuple(map(_cell, row)) for row in grid[:end]]
        width = len(rows[0]) if rows else 0
        while width and all(row[width - 1] is None for row in rows):
            width -= 1
        return cls(argument, tuple(row[:width] for row in rows))

    def __bool__(self) -> bool:
        return bool(self.rows)

    @property
    def is_single(self) -> bool:
        return len(self.rows) == 1 and len(self.rows[0]) == 1

    def refusal(self, message: str, remedy: str = "") -> InputError:
        return InputError(Problem(self.argument, message, remedy))

    def require(self) -> None:
        if not self:
            raise self.refusal("It is empty.", "Fill it in.")

    def refuse_errors(self) -> None:
        """Refuse any error value, as Excel's own functions do, so none is taken for a name."""
        for down, row in enumerate(self.rows, start=1):
            for error in (cell for cell in row if cell in ERROR_TEXTS):
                where = "It" if self.is_single else f"Its row {down}"
                raise self.refusal(f"{where} shows the error {error}.", "Mend that cell.")

    def single(self) -> Cell:
        self.require()
        if not self.is_single:
            raise self.refusal("It has several cells.", "Give one value.")
        return self.rows[0][0]

    def number(self) -> float:
        try:
            return parse_number(self.single())
        except ValueError as error:
            raise self.refusal(str(error)) from None

    def as_declared(self, declared: Declaration) -> Any:
        """A single value, held to the type and limits of one of the case's inputs."""
        try:
            return declared.read(self.single())
        except ValueError as error:
            raise self.refusal(str(error)) from None

    def text(self) -> str:
        """The text of a single cell, or nothing if the argument was omitted."""
        return as_text(self.single()) if self else ""

    def line(self) -> tuple[Cell, ...]:
        """The cells of one row or of one column."""
        self.require()
        if len(self.rows) > 1 and len(self.rows[0]) > 1:
            raise self.refusal("It has several rows and columns.", "Give one row or one column.")
        return tuple(cell for row in self.rows for cell in row)

    def numbers(self) -> tuple[float, ...]:
        """A row or column of numbers, which may have a heading.

        A blank is refused, since skipping it would shift the numbers after it.
        """
        cells = self.line()
        first = 1 if len(cells) > 1 and _is_heading(cells[0]) else 0
        numbers, problems = [], Problems()
        for position, cell in enumerate(cells[first:], start=first + 1):
            where = f"{self.argument}, cell {position}"
            try:
                numbers.append(parse_number(cell))
            except ValueError as error:
                problems.add(where, "It is blank. Type 0 for none." if cell is None else str(error))
        problems.raise_if_any()
        return tuple(numbers)


OMITTED = Cells()


def as_text(cell: Cell) -> str:
    if cell is None:
        return ""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()


def _cell(sent: object) -> Cell:
    value = plain(sent)
    # As a cache key, True would equal 1.
    return str(value).upper() if isinstance(value, bool) else value


def _is_heading(cell: Cell) -> bool:
    """Whether a first cell is a heading, and not a mistyped number such as "EUR 100"."""
    if not isinstance(cell, str) or cell in ("TRUE", "FALSE"):
        return False
    return cell[0].isalpha() and not any(map(str.isdigit, cell))


def tariff_of(tariff: Cells) -> Tariff:
    """A tariff from a preset's name or a block of cells.

    A file's name is not accepted, since Excel would not recalculate when that file changed.
    """
    tariff.require()
    if tariff.is_single and names_a_workbook(tariff.text()):
        message = "A function reads no workbook, since Excel would not notice a change in it."
        raise tariff.refusal(message, "Give the tariff's cells, or press Import tariff and Size.")
    return Tariff.parse(_values(tariff, Tariff, "tariffs"), ("tariff",))


def technologies_of(technology: Cells) -> tuple[Technology, ...]:
    """One technology, or a table of several, such as the workbook's `technologies[#All]`."""
    technology.require()
    names = _names(Technology)
    first = technology.rows[0]
    if len(first) == 1 or _key(first[1]) not in names:
        return (Technology.parse(_values(technology, Technology, "technologies")),)
    rows = table_of(technology, Technology)
    if not rows:
        raise technology.refusal("The table has only its header.", "Give a row for each battery.")
    found, problems = [], Problems()
    for number, row in enumerate(rows):
        with problems.gathering():
            found.append(Technology.parse(row, ("technologies", number)))
    problems.raise_if_any()
    return tuple(found)


def table_of(table: Cells, row_type: type[Parameters]) -> list[dict[str, Cell]]:
    """The rows beneath a header, by the names of `row_type`'s inputs. Blank rows are skipped."""
    table.require()
    return _table(table, [row for row in table.rows if not _is_blank(row)], row_type)


def settings_of(settings: Cells) -> dict[str, Cell]:
    """Rows of name and value, by the names that `--set` takes."""
    found: dict[str, Cell] = {}
    for row in settings.rows:
        if not _is_blank(row):
            _keep(settings, found, as_text(row[0]), row)
    return found


def _values(block: Cells, group: type[Parameters], presets: str) -> dict[str, Any]:
    block.require()
    typed = {PRESET: block.text()} if block.is_single else _typed(block, group)
    if PRESET not in typed:
        return typed
    try:
        return read_preset(presets, as_text(typed.pop(PRESET))) | typed
    except InputError as error:
        problem = error.problems[0]
        raise block.refusal(f'There is no preset "{problem.where}".', problem.remedy) from None


def _typed(block: Cells, group: type[Parameters]) -> dict[str, Any]:
    names, rows = _names(group) | {PRESET: PRESET}, iter(block.rows)
    typed: dict[str, Any] = {}
    for row in rows:
        if _is_blank(row):
            continue
        name = _known(block, row[0], names)
        row_type = declarations(group)[name].row_type if name != PRESET else None
        _keep(block, typed, name, row)
        if row_type:
            body = list(takewhile(lambda each: not _is_blank(each), rows))
            typed[name] = _table(block, body, row_type)
    return typed


def _table(block: Cells, rows: Sequence[_Row], row_type: type[Parameters]) -> list[dict[str, Cell]]:
    columns: dict[str, int] = {}
    for across, column in enumerate(zip(*rows, strict=True)):
        if not _is_blank(column):
            name = _known(block, column[0], _names(row_type))
            if columns.setdefault(name, across) != across:
                raise block.refusal(f"It has two columns for {name}.", "Remove one.")
    return [{name: row[across] for name, across in columns.items()} for row in rows[1:]]


def _keep(block: Cells, found: dict[str, Any], name: str, row: _Row) -> None:
    if not name:
        raise block.refusal("A value has no name beside it.", "Give rows of name and value.")
    if name in found:
        raise block.refusal(f"It gives {name} twice.", "Remove one.")
    found[name] = row[1] if len(row) > 1 else None


def _known(block: Cells, cell: Cell, names: Mapping[str, str]) -> str:
    if _key(cell) not in names:
        remedy = suggest(as_text(cell), dict.fromkeys(names.values()))
        raise block.refusal(f'There is no input named "{as_text(cell)}".', remedy)
    return names[_key(cell)]


def _names(group: type[Parameters]) -> dict[str, str]:
    """Each input's name, by that name and by each of its labels in lower case."""
    declared = declarations(group)
    by_label = {label.casefold(): name for name, each in declared.items() for label in each.labels}
    return by_label | {name: name for name in declared}


def _key(cell: Cell) -> str:
    return as_text(cell).casefold()


def _is_blank(cells: Sequence[Cell]) -> bool:
    return all(cell is None for cell in cells)
