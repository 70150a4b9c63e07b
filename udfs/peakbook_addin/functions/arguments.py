"""An argument of a cell function: a value, an array or a range, always as rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from peakbook.errors import InputError, Problem, Problems
from peakbook.parameters import Declaration
from peakbook.text.numbers import parse_number
from peakbook_addin.live.values import ERROR_TEXTS, plain

Cell = float | str | datetime | None


@dataclass(frozen=True)
class Cells:
    """Hashable, so that answers can be cached. No rows means omitted, or all blank."""

    argument: str = ""
    rows: tuple[tuple[Cell, ...], ...] = ()

    @classmethod
    def of(cls, argument: str, sent: object) -> "Cells":
        """From what xlwings hands over, less the blank rows and columns at its end."""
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
        """As Excel's own functions do, so that an error is never taken for a name."""
        for down, row in enumerate(self.rows, start=1):
            for error in ERROR_TEXTS.intersection(row):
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
        """A row or column of numbers, which may have a heading. A blank would shift the rest."""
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
    """Words, as against a mistyped first number such as "EUR 100" or "TRUE"."""
    if not isinstance(cell, str) or cell in ("TRUE", "FALSE"):
        return False
    return cell[0].isalpha() and not any(map(str.isdigit, cell))
