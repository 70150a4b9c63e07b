"""The kWh and kW of bills, as they were typed. All of them share one decimal mark."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import Literal
from unicodedata import normalize

from peakbook.meter.vocabulary import MISSING_MARKS, UNIT_SIZES, is_energy

DecimalMark = Literal["point", "comma"]
_MARKS = {"point": ".", "comma": ","}
_UNITS = {unit.casefold(): unit for unit in UNIT_SIZES}
_WITH_UNIT = re.compile(r"(.*?)\s*([km]?wh?)?", re.IGNORECASE | re.DOTALL)
# The whole part is plain, in thousands, in India's lakhs, or absent.
_WRITTEN_WITH = {
    mark: re.compile(
        rf"[+-]?(\d+|[1-9]\d?\d?([{other}'’\s]\d{{3}})+|[1-9]\d?([{other}]\d\d)+[{other}]\d{{3}}"
        rf"|(?=[{mark}]\d))([{mark}]\d*)?([eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def is_blank(cell: object) -> bool:
    if isinstance(cell, str):
        return cell.strip().casefold() in MISSING_MARKS
    # By name, so that pandas need not be imported.
    is_pandas_na = type(cell).__name__ in ("NAType", "NaTType")
    return cell is None or is_pandas_na or (isinstance(cell, Real) and math.isnan(cell))


def is_amount(cell: object) -> bool:
    return bool(_readings(cell))


def unit_of(cell: object) -> str | None:
    """The unit in a cell such as "82.4 MWh"."""
    return _parted(cell)[1] if isinstance(cell, str) and is_amount(cell) else None


def size_of(cell: object) -> float:
    """The number under the mark that makes it largest, or else 0. Only to compare columns."""
    return max(_readings(cell).values(), default=0.0)


def marks_for(cells: Iterable[object], given: DecimalMark | None) -> str:
    """The decimal marks that these cells leave open: one, or both."""
    if given:
        return _MARKS[given]
    told = {mark for found in map(_readings, cells) if len(found) == 1 for mark in found}
    return told.pop() if len(told) == 1 else ".,"


def read_amount(cell: object, marks: str, unit: str) -> float:
    """In kWh or kW, from the cell's own unit or else from `unit`. NaN if the cell is blank.

    Raises ValueError with a sentence and a remedy.
    """
    if is_blank(cell):
        return math.nan
    shown, own_unit = f'"{cell}"', unit_of(cell) or unit
    values = {value for mark, value in _readings(cell).items() if mark in marks}
    if not values:
        raise ValueError(f"{shown} is not a number. Type one such as 82400 or 310.5.")
    if len(values) > 1:
        raise ValueError(
            f"{shown} could be {min(values):.15g} or {max(values):.15g}. Write it without a "
            'thousands mark, or set --decimal-mark ("Decimal mark" on the Estimate sheet) to '
            "point or comma."
        )
    if is_energy(own_unit) != is_energy(unit):
        raise ValueError(f"{shown} is in {own_unit}, and not in {unit}. Are two columns swapped?")
    if (value := values.pop()) < 0:
        raise ValueError(f"{shown} is negative. Give what was drawn from the grid, without export.")
    return value * UNIT_SIZES[own_unit]


def _parted(cell: str) -> tuple[str, str | None]:
    found = _WITH_UNIT.fullmatch(normalize("NFKC", cell).strip().replace("−", "-"))
    assert found
    return found[1], _UNITS[found[2].casefold()] if found[2] else None


def _readings(cell: object) -> dict[str, float]:
    """The cell's value under each decimal mark that makes it a number."""
    found = {}
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
        found = dict.fromkeys(".,", float(cell))
    elif isinstance(cell, str):
        body = _parted(cell)[0]
        for mark, form in _WRITTEN_WITH.items():
            if form.fullmatch(body):
                found[mark] = float(re.sub(rf"[^\deE+\-{mark}]", "", body).replace(",", "."))
    return {mark: value for mark, value in found.items() if math.isfinite(value)}
