"""A column of numbers, whose decimal mark is settled by the whole column."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from peakbook.arrays import Bools, Floats
from peakbook.meter.table.cell_shapes import Group, groups
from peakbook.meter.table.grid import Texts
from peakbook.meter.vocabulary import MISSING_MARKS, unit_in

_DRESSED = re.compile(r"[(+\-−–]? ?(?P<body>[.,]?0[0.,'’ ]*?(e[+-]?0+)?)[)-]? ?(?P<unit>[km]?wh?)?")
_WRITTEN_WITH = {
    mark: re.compile(rf"(0*|0{{1,3}}([{other}'’ ]000)+|0{{1,2}}(,00)+,000)(\{mark}0*)?(e[+-]?0+)?")
    for mark, other in (".,", ",.")
}


@dataclass(frozen=True)
class Numbers:
    """A column as numbers, with NaN for each cell that is missing or unreadable."""

    values: Floats
    # Cells that are neither a number nor a usual mark for a missing one.
    unreadable: Bools
    # The row of a cell such as 1,234, whose meaning nothing in the column settles.
    doubtful: int | None = None


@lru_cache(maxsize=4096)
def decimal_marks(shape: str) -> str:
    """The decimal marks under which a cell of this shape is a number: none, one or both."""
    dressed = _DRESSED.fullmatch(shape)
    if not dressed or shape.startswith("(") != (")" in shape):
        return ""
    return "".join(mark for mark, form in _WRITTEN_WITH.items() if form.fullmatch(dressed["body"]))


def unit_after(shape: str) -> str | None:
    """The unit in a cell such as "12.5 kWh"."""
    dressed = _DRESSED.fullmatch(shape)
    return unit_in(dressed["unit"]) if dressed and dressed["unit"] else None


def read_numbers(
    cells: Texts, typed: Bools | None, mark: str = "", fallback: Callable[[str], str] = str
) -> Numbers:
    """Read a column of numbers that share one decimal mark.

    `typed` marks the cells that held a number and not text. `mark` is the decimal mark, if it is
    known. Where the column does not settle whether cells like 1,234 have decimals, `fallback` is
    called with the mark in them. It returns the decimal mark, or "" to leave the cells in doubt.
    """
    found = list(groups(cells))
    doubtful = None
    if not mark:
        mark, doubtful = _settle_mark([group for group in found if _untyped(group, typed)])
    if doubtful is not None and (mark := fallback(mark)):
        doubtful = None
    units = [unit_after(group.shape) for group in sorted(found, key=lambda each: -len(each.rows))]
    unit = next(filter(None, units), None)
    values, unreadable = np.full(len(cells), np.nan), np.zeros(len(cells), dtype=bool)
    for group in found:
        is_typed = np.zeros(len(group.rows), bool) if typed is None else typed[group.rows]
        for chosen, own_mark in ((is_typed, "."), (~is_typed, mark or ".")):
            if own_mark in decimal_marks(group.shape) and unit_after(group.shape) in (None, unit):
                values[group.rows[chosen]] = _converted(group, chosen, own_mark)
            elif group.shape not in MISSING_MARKS:
                unreadable[group.rows[chosen]] = True
    unreadable |= np.isinf(values)
    return Numbers(np.where(unreadable, np.nan, values), unreadable, doubtful)


def _untyped(group: Group, typed: Bools | None) -> bool:
    return typed is None or not typed[group.rows].all()


def _settle_mark(found: list[Group]) -> tuple[str, int | None]:
    """The decimal mark and None; or, if the cells do not tell, the mark in doubt and its row."""
    votes = {".": 0, ",": 0}
    either, has_small_integers = [], False
    for group in found:
        marks = decimal_marks(group.shape)
        inner = re.search(r"0+([.,])", group.shape)
        if len(marks) == 1:
            votes[marks] += len(group.rows)
        elif marks and inner:
            either.append((group, inner))
            # No number with a thousands mark begins with a zero.
            votes[inner[1]] += int((group.integers((inner.start(), inner.start() + 1)) == 0).sum())
        elif marks and len(group.shape) <= 3:
            has_small_integers |= bool(
                group.integers((len(group.shape) - 1, len(group.shape))).any()
            )
    if any(votes.values()) or not either:
        return max(votes, key=lambda mark: votes[mark]), None
    group, inner = either[0]
    ends_in_zero = any(
        (each.integers((at.end() + 2, at.end() + 3)) == 0).any() for each, at in either
    )
    # A file that padded 1.23 to 1,230 would also pad 987 to 987,000. So beside a bare 987, the mark
    # in 1,230 is a thousands mark.
    if has_small_integers and ends_in_zero:
        return ("," if inner[1] == "." else "."), None
    return inner[1], int(group.rows[0])


def _converted(group: Group, chosen: Bools, mark: str) -> Floats:
    """Keep the digits, the decimal mark and the exponent of each cell, and let numpy read them."""
    dressed = _DRESSED.fullmatch(group.shape)
    assert dressed
    kept = [at for at in range(*dressed.span("body")) if group.shape[at] in f"0e+-{mark}"]
    plain = "".join(group.shape[at] for at in kept).replace(",", ".").encode("ascii")
    template = np.frombuffer(plain, dtype=np.uint8)
    digits = (group.codes[chosen][:, kept] & 15).astype(np.uint8)
    letters = np.ascontiguousarray(template + digits * (template == ord("0")))
    sign = -1 if re.search(r"^[(\-−–]|0 ?-", group.shape) else 1
    return sign * letters.view(f"S{len(kept)}").ravel().astype(np.float64)
