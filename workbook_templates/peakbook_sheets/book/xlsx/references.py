"""The references in a formula's text: finding them and moving them. Nothing is evaluated."""

import re
from collections.abc import Callable, Iterator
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
            area = parse_area(token["area"]) if token["area"] else None
            yield Mention(_sheet_of(token), area, token["name"] or "", bool(token["call"]))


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


def _sheet_of(token: re.Match[str]) -> str:
    sheet = token["sheet"] or ""
    return sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet
