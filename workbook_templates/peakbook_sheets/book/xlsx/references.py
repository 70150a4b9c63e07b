"""The references in a formula's text: finding them and moving them. Nothing is evaluated."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from peakbook.text.cells import column_letters, column_number
from peakbook_sheets.book.port import LAST_ROW

LAST_COLUMN = 16_384

_CELL = r"\$?[A-Z]{1,3}\$?\d+"
_BRACKETS = r"\[(?:'.|[^\[\]']|\[(?:'.|[^\[\]'])*\])*\]"
_TOKEN = re.compile(
    rf"""(?P<text>"(?:[^"]|"")*")
    | (?:(?P<sheet>'(?:[^']|'')+'|(?:\[\d+\])?[\w.]+(?::[\w.]+)?|\[\d+\])!)?
      (?: (?P<area>{_CELL}(?::{_CELL})?|\$?[A-Z]{{1,3}}:\$?[A-Z]{{1,3}}|\$?\d+:\$?\d+)(?![\w.(\[!])
        | (?P<name>(?:[^\W\d]|\\)[\w.\\?]*)(?P<call>\()?(?P<columns>{_BRACKETS})? )
    | \d+\.?\d*(?:[eE][+-]?\d+)? | \#[A-Z/0]+[!?]? | {_BRACKETS}""",
    re.VERBOSE,
)
_NUMBER = re.compile(r"\d+\.?\d*(?:[eE][+-]?\d+)?")
_CORNER = re.compile(r"(\$?)([A-Z]*)(\$?)(\d*)")


class Area(NamedTuple):
    """A rectangle of cells, counted from 1, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int

    @property
    def rows(self) -> range:
        return range(self.top, self.bottom + 1)

    @property
    def columns(self) -> range:
        return range(self.left, self.right + 1)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.columns)

    def cells(self) -> Iterator[tuple[int, int]]:
        return product(self.rows, self.columns)

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right

    def overlap(self, other: "Area") -> "Area | None":
        top, left = max(self.top, other.top), max(self.left, other.left)
        bottom, right = min(self.bottom, other.bottom), min(self.right, other.right)
        return Area(top, left, bottom, right) if top <= bottom and left <= right else None

    def shifted(self, down: int, across: int) -> "Area":
        return Area(self.top + down, self.left + across, self.bottom + down, self.right + across)

    def __str__(self) -> str:
        return f"{column_letters(self.left)}{self.top}:{column_letters(self.right)}{self.bottom}"


# Gives an area's new place. Its second argument says whether it is written as a lone cell.
Move = Callable[[Area, bool], Area]


class Mention(NamedTuple):
    """An area, a defined name, a table or a function in a formula."""

    sheet: str
    area: Area | None
    name: str
    is_function: bool
    # The brackets after a table's name, such as `[[#This Row],[Price]]`.
    columns: str
    # All of it as the formula has it, with the sheet.
    text: str


@lru_cache(maxsize=8192)
def parse_area(text: str) -> Area:
    corners = [_corner(corner) for corner in text.split(":")]
    (_, left, _, top), (_, right, _, bottom) = corners[0], corners[-1]
    return Area(
        int(top or 1),
        column_number(left) or 1,
        int(bottom or LAST_ROW),
        column_number(right) or LAST_COLUMN,
    )


def mentions(formula: str) -> Iterator[Mention]:
    for token in _TOKEN.finditer(formula):
        if token["area"] or token["name"]:
            yield _mention(token)


def rewritten(formula: str, rewrite: Callable[[Mention], str]) -> str:
    """A formula in which each mention is replaced by the text that `rewrite` gives for it."""
    return _TOKEN.sub(
        lambda token: rewrite(_mention(token)) if token["area"] or token["name"] else token[0],
        formula,
    )


def written_like(model: str, area: Area) -> str:
    """An area's address, with the `$` signs of the address `model` and as many corners."""
    ends = ((area.top, area.left), (area.bottom, area.right))
    corners = model.split(":") * (1 if ":" in model or area.shape == (1, 1) else 2)
    parts = []
    for corner, (row, column) in zip(corners, ends, strict=False):
        fixed_column, letters, fixed_row, digits = _corner(corner)
        letters, digits = letters and column_letters(column), digits and str(row)
        parts.append(f"{fixed_column}{letters}{fixed_row}{digits}")
    return ":".join(parts)


def with_plain_numbers(formula: str) -> str:
    """A formula with each number in one spelling, since programs write 1E-06 in several ways."""
    return _TOKEN.sub(
        lambda token: f"{float(token[0]):.12g}" if _NUMBER.fullmatch(token[0]) else token[0],
        formula,
    )


@lru_cache(maxsize=8192)
def sole_area(formula: str) -> tuple[str, Area] | None:
    """The sheet and area of a formula that is one plain reference and nothing else."""
    token = _TOKEN.fullmatch(formula.strip())
    return (_sheet_of(token), parse_area(token["area"])) if token and token["area"] else None


def moved(formula: str, own_sheet: str, sheet: str, move: Move) -> str:
    """A formula on `own_sheet`, with its references to rows of `sheet` moved."""

    def rewrite(token: re.Match[str]) -> str:
        if not token["area"] or (_sheet_of(token) or own_sheet).casefold() != sheet.casefold():
            return token[0]
        return token[0].removesuffix(token["area"]) + moved_area(token["area"], move)

    return _TOKEN.sub(rewrite, formula)


def moved_area(text: str, move: Move) -> str:
    old = parse_area(text)
    new = move(old, ":" not in text)
    if new == old or not text[-1].isdigit():
        return text
    first, _, last = text.partition(":")
    corners = [(first, new.top)] + [(last or first, new.bottom)] * bool(last or new.rows[1:])
    return ":".join(f"{corner.rstrip('0123456789')}{row}" for corner, row in corners)


def copied(formula: str, down: int, across: int) -> str:
    """A formula as it reads when copied to another cell."""

    def shift(corner: str) -> str:
        fixed_column, letters, fixed_row, digits = _corner(corner)
        if letters and not fixed_column:
            letters = column_letters((column_number(letters) + across - 1) % LAST_COLUMN + 1)
        if digits and not fixed_row and (letters or not fixed_column):
            digits = str((int(digits) + down - 1) % LAST_ROW + 1)
        return f"{fixed_column}{letters}{fixed_row}{digits}"

    def rewrite(token: re.Match[str]) -> str:
        if not token["area"]:
            return token[0]
        return token[0].removesuffix(token["area"]) + ":".join(map(shift, token["area"].split(":")))

    return _TOKEN.sub(rewrite, formula)


def _corner(text: str) -> tuple[str, ...]:
    found = _CORNER.fullmatch(text)
    if found is None:
        raise ValueError(f"{text} is not a cell")
    return found.groups()


def _mention(token: re.Match[str]) -> Mention:
    area = parse_area(token["area"]) if token["area"] else None
    name, columns = token["name"] or "", token["columns"] or ""
    return Mention(_sheet_of(token), area, name, bool(token["call"]), columns, token[0])


def _sheet_of(token: re.Match[str]) -> str:
    sheet = token["sheet"] or ""
    return sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet
