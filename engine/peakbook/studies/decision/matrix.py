"""A cost for each alternative in each future, with probabilities, given or read from a file."""

import io
import re
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from peakbook.arrays import Floats
from peakbook.errors import InputError, InputPath, Problem, Problems
from peakbook.meter import limits
from peakbook.meter.formats.delimited import decode, grid_of_lines, split_if_one_column
from peakbook.meter.formats.spreadsheets import check_extents, workbook_grids
from peakbook.meter.table.grid import Grid
from peakbook.meter.table.numbers import read_numbers
from peakbook.meter.table.values import MOST_CELLS_NAMED, refuse_cells
from peakbook.text.numbers import parse_fraction

# How far probabilities may miss 100%, so that three times 33.3% is accepted.
ROUNDING_ALLOWED = 0.002
_LAYOUT = (
    "Put the futures' names in the first row, the alternatives' in the first column, "
    "and the costs between them."
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PROBABILITY = re.compile(r"(?i)^(p$|probab|wahrscheinl|weights?$)")
_TOTAL = re.compile(r"(?i)((grand )?totals?|sum(me)?|gesamt|min(imum)?|max(imum)?|mean|average)\W*")
_SIZE = re.compile(r"(?i)((power|capacity|size|energy)[ _(]*)?[km]wh?\)?|power|capacity|size")
_WORDS = re.compile(r"$|[^\W\d]")
_CURRENCY_SIGN = re.compile(r"[€$£¥]")


@dataclass(frozen=True, eq=False)
class CostMatrix:
    """The cost of each alternative in each future. Lower is better.

    Get a checked one from `CostMatrix.of` or `read_cost_matrix`.

    Attributes
    ----------
    costs : numpy.ndarray
        A row for each alternative and a column for each future, in any one currency.
    alternatives, futures : tuple of str
        The names of the rows and of the columns.
    probabilities : tuple of float or None
        Those that came with the costs, if any.
    warnings : tuple of str
        What was left out in reading a file.
    """

    costs: Floats
    alternatives: tuple[str, ...]
    futures: tuple[str, ...]
    probabilities: tuple[float, ...] | None = None
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, costs: ArrayLike, alternatives: Sequence[object] = (), futures: Sequence[object] = ()
    ) -> "CostMatrix":
        """A checked matrix from rows of numbers.

        Parameters
        ----------
        costs : array_like
            A row for each alternative and a column for each future, at least two of each.
        alternatives, futures : sequence, optional
            The names of the rows and of the columns. The default numbers them from 1.

        Returns
        -------
        CostMatrix

        Raises
        ------
        InputError
            If a cost is missing or no number, or the names do not fit the table.
        """
        try:
            values = np.array(costs, dtype=np.float64)
        except (TypeError, ValueError):
            values = np.array(np.nan)
        if values.ndim != 2 or not np.isfinite(values).all():
            remedy = "Give a row for each alternative, with a number for each future."
            raise InputError(Problem("costs", "This is not a full table of numbers.", remedy))
        problems, names = Problems(), []
        for what, given, count in zip(
            ("alternatives", "futures"), (alternatives, futures), values.shape, strict=True
        ):
            names.append(tuple(map(str, given if len(given) else range(1, count + 1))))
            if count < 2:
                problems.add("costs", f"A decision needs at least two {what}.", "Add another.")
            if len(names[-1]) != count:
                message = f"There are {len(names[-1])} names for {count} {what}."
                problems.add(what, message, "Give one for each.")
            elif len(set(names[-1])) != count:
                problems.add(what, "Two have the same name.", "Rename one.")
        problems.raise_if_any()
        return cls(values, *names)  # type: ignore[arg-type]


def checked_probabilities(
    typed: Sequence[object], count: int, where: str = "probabilities", path: InputPath = ()
) -> Floats:
    """`count` probabilities, typed as 0.2, "20%" or "1/5", and scaled to add up to exactly 1.

    Raises InputError if there are more or fewer, or if their sum is not within rounding of 1.
    """
    problems, shares = Problems(), []
    for number, each in enumerate(typed, start=1):
        try:
            shares.append(_share(each))
        except ValueError as error:
            problems.add(f"{where}, number {number}", str(error), path=path)
    if len(typed) != count:
        message = f"There are {len(typed)} probabilities for {count} futures."
        problems.add(where, message, "Give one for each future, in their order.", path)
    problems.raise_if_any()
    total = sum(shares)
    if abs(total - 1) > ROUNDING_ALLOWED + 1e-12:
        is_in_percent = abs(total / 100 - 1) <= ROUNDING_ALLOWED
        remedy = "Write 20% or 0.2, not 20." if is_in_percent else "They must add up to 100%."
        message = f"The probabilities add up to {total * 100:,.6g}%."
        raise InputError(Problem(where, message, remedy, path))
    return np.array(shares) / total


def _share(typed: object) -> float:
    if typed is None or typed == "":
        raise ValueError("The probability is blank. Type 0 for a future that will not happen.")
    with suppress(ZeroDivisionError):
        if (share := parse_fraction(typed)) >= 0:
            return share
    raise ValueError(f"A probability cannot be {typed}. Type one from 0 to 100%.")


def read_cost_matrix(path: str | PathLike[str]) -> CostMatrix:
    """Read a cost matrix from a CSV file, or from a workbook of one sheet.

    Parameters
    ----------
    path : str or os.PathLike
        The file has the futures' names in its first row and the alternatives' in its first column.
        A row named "probability" gives the probabilities.

    Returns
    -------
    CostMatrix
        Its `warnings` name the totals, notes and other columns that were left out.

    Raises
    ------
    InputError
        If the file cannot be read, or a name or a cost is missing. Each problem names its line or
        cell.
    """
    path = Path(path)
    grids = [split_if_one_column(grid) for grid in _grids(path) if len(grid)]
    if len(grids) > 1:
        message = f"The workbook has {len(grids)} filled sheets."
        raise InputError(Problem(path.name, message, "Save the matrix in a file of its own."))
    filled = grids[0].text != "" if grids else np.zeros((0, 0), dtype=np.bool_)
    # A title or a note fills one cell of its line.
    rows = np.flatnonzero(filled.sum(axis=1) > 1)
    if len(rows) < 2:
        raise InputError(Problem(path.name, "No cost matrix was found.", _LAYOUT))
    return _Table(grids[0], rows).matrix()


def _grids(path: Path) -> list[Grid]:
    try:
        limits.check_file_bytes(path.stat().st_size, path.name)
        data = path.read_bytes()
        if not data.startswith(_WORKBOOKS):
            return [grid_of_lines(decode(data), path.name)]
        if data.startswith(_WORKBOOKS[0]):
            archive = zipfile.ZipFile(io.BytesIO(data))
            limits.check_unpacked_bytes(sum(p.file_size for p in archive.infolist()), path.name)
            check_extents(archive, path.name)
    except (OSError, zipfile.BadZipFile, zlib.error) as error:
        message = f"The file cannot be read ({getattr(error, 'strerror', None) or error})."
        raise InputError(Problem(str(path), message, "Check its name, or save it again.")) from None
    return list(workbook_grids(data, path.name, ""))


class _Table:
    """The part of a grid that holds the matrix. `rows` are those with more than one filled cell."""

    def __init__(self, grid: Grid, rows: np.ndarray) -> None:
        self._grid, self._warnings = grid, list[str]()
        filled = grid.text != ""
        # The heading is the first line that is about as wide as the table.
        width = int(np.median(filled[rows].sum(axis=1)))
        self._heading = int(next(row for row in rows if filled[row].sum() >= max(width - 1, 2)))
        used = np.flatnonzero(filled[rows[rows >= self._heading]].any(axis=0)).tolist()
        self._label: int = used[0]
        self._columns: list[int] = used[1:]
        # Beneath the costs, a line that begins with a digit is a size that lacks them, not a note.
        end = int(rows[-1]) + 1
        while end < len(grid) and self._name(end)[:1].isdigit():
            end += 1
        self._rows = list(range(self._heading + 1, end))
        if end < len(grid):
            self._warnings.append(f"{grid.place(end, 0)} and below: no costs, so left out.")

    def matrix(self) -> CostMatrix:
        grid, problems = self._grid, Problems()
        self._leave_out_other_columns()
        probabilities = self._take_probabilities()
        for row in [row for row in self._rows if _TOTAL.fullmatch(self._name(row))]:
            self._rows.remove(row)
            self._warnings.append(f'"{self._name(row)}" is taken for a total, and left out.')
        if not (self._rows and self._columns):
            raise InputError(Problem(grid.name, "No alternative has costs.", _LAYOUT))
        named = {
            "alternative": [(row, self._label) for row in self._rows],
            "future": [(self._heading, column) for column in self._columns],
        }
        names = [self._names(what, cells, problems) for what, cells in named.items()]
        with problems.gathering():
            costs = self._numbers(self._rows, self._columns)
        problems.raise_if_any()
        self._check_names_are_no_costs(costs)
        try:
            matrix = CostMatrix.of(costs, *names)
        except InputError as error:
            found = (replace(each, where=grid.name, remedy=_LAYOUT) for each in error.problems)
            raise InputError(*found) from None
        return replace(matrix, probabilities=probabilities, warnings=tuple(self._warnings))

    def _name(self, row: int) -> str:
        return str(self._grid.text[row, self._label])

    def _leave_out_other_columns(self) -> None:
        """Leave out the columns that hold no costs, such as remarks or the alternatives' power."""
        for column in [*self._columns]:
            heading = str(self._grid.text[self._heading, column])
            is_wordy = all(
                _WORDS.match(cell) for cell in self._grid.text[self._rows, column].tolist()
            )
            if is_wordy or _SIZE.fullmatch(heading):
                self._columns.remove(column)
                name = f'"{heading}"' if heading else str(column + 1)
                self._warnings.append(f"Column {name} holds no costs, and is left out.")

    def _take_probabilities(self) -> tuple[float, ...] | None:
        found = [row for row in self._rows if _PROBABILITY.match(self._name(row))]
        if not found:
            return None
        where = self._grid.place(found[-1], self._label)
        if len(found) > 1:
            raise InputError(Problem(where, "This is a second row of probabilities.", "Keep one."))
        self._rows.remove(found[0])
        typed = self._grid.text[found[0], self._columns].tolist()
        return tuple(checked_probabilities(typed, len(typed), where).tolist())

    def _names(self, what: str, cells: list[tuple[int, int]], problems: Problems) -> list[str]:
        names = [" ".join(str(self._grid.text[cell]).split()) for cell in cells]
        for index, (name, cell) in enumerate(zip(names, cells, strict=True)):
            if not name:
                message = f"The {what} in column {cell[1] + 1} has no name."
                problems.add(self._grid.place(*cell), message, _LAYOUT)
            elif names.index(name) != index:
                message = f'There is already {"an" if what[0] == "a" else "a"} {what} "{name}".'
                problems.add(self._grid.place(*cell), message, "Rename or delete one.")
        return names

    def _read(self, rows: list[int], columns: list[int]) -> tuple[Floats, int | None]:
        grid, block = self._grid, np.ix_(rows, columns)
        cells = [_CURRENCY_SIGN.sub("", cell).strip() for cell in grid.text[block].ravel().tolist()]
        typed = None if grid.typed is None else grid.typed[block].ravel()
        numbers = read_numbers(np.array(cells, grid.text.dtype), typed, fallback=lambda _: "")
        return numbers.values.reshape(len(rows), -1), numbers.doubtful

    def _numbers(self, rows: list[int], columns: list[int]) -> Floats:
        grid = self._grid
        values, doubtful = self._read(rows, columns)
        cells = [(row, column) for row in rows for column in columns]
        if doubtful is not None:
            message = (
                f'Nothing shows whether "{grid.text[cells[doubtful]]}" has decimals or thousands.'
            )
            remedy = "Save the costs without a thousands mark, or with two decimals."
            raise InputError(Problem(grid.place(*cells[doubtful]), message, remedy))
        faulty = [cells[at] for at in np.flatnonzero(np.isnan(values))]
        problems = [
            Problem(
                grid.place(row, column),
                f'The cost for "{grid.text[self._heading, column]}" is '
                + (f'"{text[:40]}".' if (text := str(grid.text[row, column])) else "blank."),
                "Type a number, written like the others.",
            )
            for row, column in faulty[:MOST_CELLS_NAMED]
        ]
        if problems:
            raise refuse_cells(problems, len(faulty), grid.name)
        return values

    def _check_names_are_no_costs(self, costs: Floats) -> None:
        """Refuse a table whose first row or column seems to hold costs, and so lacks its names.

        Names may be numbers, such as sizes, but not numbers close to the costs beside them.
        """

        def are_like(names: Floats, lowest: Floats, highest: Floats) -> bool:
            reach = np.maximum(np.abs(lowest), np.abs(highest)) / 3
            return bool(((lowest - reach <= names) & (names <= highest + reach)).all())

        across = self._read([self._heading], self._columns)[0].ravel()
        down = self._read(self._rows, [self._label])[0].ravel()
        where = self._grid.place(self._heading, self._label)
        remedy = f"{_LAYOUT} If these are names, put a letter in one."
        if are_like(across, costs.min(axis=0), costs.max(axis=0)):
            raise InputError(Problem(where, "This row looks like costs, not names.", remedy))
        if are_like(down, costs.min(axis=1), costs.max(axis=1)):
            raise InputError(
                Problem(where, "The first column looks like costs, not names.", remedy)
            )
