"""The values that an input takes along one side of a lookup table."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from peakbook.errors import InputError, InputPath, Problem, Problems
from peakbook.parameters import SHARE
from peakbook.studies.sweep.variables import EXACT_CAPPING, Variable
from peakbook.text.numbers import parse_number, split_list

MOST_CELLS = 10_000
Values = str | Iterable[object] | None

_RANGE = re.compile(r"(.+?)\s+to\s+(.+?)(?:\s+(?:by|step)\s+(.+))?", re.IGNORECASE)
_STEPS_IN_A_RANGE = 10
_SHARES_OF_TODAY = tuple(tenths / 10 for tenths in range(5, 16))
# Martins et al., Eq. 25.
_CAPPINGS = (0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3)
_HOW_TO_TYPE = 'Type values such as "100; 150; 200" or "100 to 400 by 50".'


@dataclass(frozen=True)
class Axis:
    """One side of a lookup table.

    Attributes
    ----------
    variable : Variable
        The input, with its `name` and `label`.
    values : tuple of float
        Rising, each one once, and in the input's own unit.
    value_today : float or None
        None if the input is empty today.
    """

    variable: Variable
    values: tuple[float, ...]
    value_today: float | None


def axis_of(variable: Variable, typed: Values, today: float | None, path: InputPath) -> Axis:
    """The axis for typed values. Without any, they run from 50% to 150% of today's value."""
    problems = Problems()
    where, values = str(path[-1]), set()
    try:
        listed = _values(typed, partial(_number, variable, today)) or _around(variable, today)
    except ValueError as error:
        raise InputError(Problem(where, str(error), path=path)) from None
    for each in listed:
        try:
            values.add(variable.declared.read(parse_number(each)))
        except ValueError as error:
            problems.add(where, str(error), path=path)
    if len(problems.found) > 5:
        problems.found[4:] = [Problem(where, "More of the values are at fault.", path=path)]
    problems.raise_if_any()
    return Axis(variable, tuple(sorted(values)), today)  # type: ignore[arg-type]


def _number(variable: Variable, today: float | None, text: str) -> float:
    """One typed value. A percentage is a share of today's, unless the input is itself a share."""
    if not text.endswith("%") or variable.declared.unit.startswith((SHARE, "×")):
        return parse_number(text)
    if not today:
        raise ValueError(f"{variable.label} has no value to take {text} of. {_HOW_TO_TYPE}")
    return variable.rounded(float(f"{parse_number(text) * today:.12g}"))


def _values(typed: Values, number: Callable[[str], float]) -> list[object]:
    if not isinstance(typed, str):
        return [] if typed is None else list(typed)
    values: list[object] = []
    for part in split_list(typed):
        if re.search(r"[\d%]\s+[-+.\d]", part) or part.count(",") > 1:
            raise ValueError(f'"{part}" could be one number or several. {_HOW_TO_TYPE}')
        found = _RANGE.fullmatch(part)
        values += _range(*map(number, filter(None, found.groups()))) if found else [number(part)]
    return values


def _range(first: float, last: float, step: float | None = None) -> list[float]:
    low, high = sorted((first, last))
    stride = (high - low) / _STEPS_IN_A_RANGE if step is None else abs(step)
    if low == high:
        return [low]
    if (high - low) > stride * MOST_CELLS:
        raise ValueError(f"This makes more than {MOST_CELLS:,} values. Take larger steps.")
    count = math.floor((high - low) / stride + 1e-9) + 1
    # Rounded, so that 0.1 + 2 x 0.1 is the 0.3 that the user will look up.
    return [float(f"{round(low + at * stride, 14):.12g}") for at in range(count)]


def _around(variable: Variable, today: float | None) -> list[float]:
    if variable.name in ("peak_capping", EXACT_CAPPING):
        return list(_CAPPINGS)
    if not today:
        raise ValueError(f"{variable.label} has no value to start from. {_HOW_TO_TYPE}")
    values = [variable.rounded(float(f"{today * share:.4g}")) for share in _SHARES_OF_TODAY]
    return [value for value in values if variable.declared.allows(value)]
