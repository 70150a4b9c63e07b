"""Find the value of an input at which a margin, such as the NPV, changes sign.

scipy's root finders, such as `brentq`, do not fit. They need a bracket and a margin that is defined
all over it, and they stop at any zero. Here no bracket is known, some values give no valid case,
and some inputs are whole numbers. Above all, the NPV is exactly zero wherever no battery is bought,
so the answer is the edge of that range, and not any point within it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import zip_longest

from peakbook.parameters import Declaration

# Positive where the battery pays. None where the value gives no valid case.
Margin = Callable[[float], float | None]

_PRECISION = 1e-6
# Steps away from the start, as multiples of it: up to a thousandfold, and down to 0 and beyond.
_STEPS_UP = (0.25, 1, 3, 9, 99, 999)
_STEPS_DOWN = (0.25, 0.5, 0.75, 0.95, 1, 2, 11)
_STEPS_FROM_ZERO = tuple(10.0**power for power in range(-2, 9))
_TRIES_AT_A_WALL = 6
_MOST_TRIES = 80


@dataclass(frozen=True)
class Crossing:
    """Two values as close as can be told apart, of which only the first pays."""

    paying: float
    failing: float


def nearest_crossing(margin: Margin, start: float, declared: Declaration) -> Crossing | None:
    """The first change of sign that is met in stepping away from `start`, up and down in turn.

    None if there is none within the steps and the limits that `declared` sets.
    """
    pays = (margin(start) or 0) > 0
    walks = [_walk(margin, start, direction, declared) for direction in (1, -1)]
    for steps in zip_longest(*walks):
        found = [
            _narrowed(margin, *((near, far) if pays else (far, near)), declared.kind is int)
            for near, far in filter(None, steps)
            if ((margin(far) or 0) > 0) != pays
        ]
        if found:
            return min(found, key=lambda crossing: abs(crossing.paying - start))
    return None


def _walk(
    margin: Margin, start: float, direction: int, declared: Declaration
) -> Iterator[tuple[float, float]]:
    """Each step away from `start` in one direction, as the values at its two ends.

    Where a step lands on a value that gives no valid case, the walk closes in on that by halves.
    """
    near = start
    for far in _steps(start, direction, declared):
        if margin(far) is None:
            for _ in range(_TRIES_AT_A_WALL):
                middle = _middle(near, far, declared.kind is int)
                if margin(middle) is None:
                    far = middle
                else:
                    yield near, middle
                    near = middle
            return
        yield near, far
        near = far


def _steps(start: float, direction: int, declared: Declaration) -> list[float]:
    shares = _STEPS_UP if direction * start > 0 else _STEPS_DOWN
    offsets = [abs(start) * share for share in shares] if start else _STEPS_FROM_ZERO
    values = [_within_limits(start + direction * offset, start, declared) for offset in offsets]
    if declared.kind is int:
        values = [round(value) for value in values]
    return [value for value in dict.fromkeys(values) if value != start]


def _within_limits(value: float, start: float, declared: Declaration) -> float:
    """The value, held within the input's limits.

    Where the limit itself is not allowed, it stops a thousandth of the way from there to `start`.
    """
    lows = [declared.at_least, _short_of(declared.above, start)]
    highs = [declared.at_most, _short_of(declared.below, start)]
    value = max([value, *(low for low in lows if low is not None)])
    return min([value, *(high for high in highs if high is not None)])


def _short_of(limit: float | None, start: float) -> float | None:
    return None if limit is None else limit + (start - limit) / 1000


def _middle(one: float, other: float, is_whole: bool) -> float:
    return (one + other) // 2 if is_whole else (one + other) / 2


def _narrowed(margin: Margin, paying: float, failing: float, is_whole: bool) -> Crossing:
    """Close in on the crossing between a paying and a failing value.

    It takes secant steps, and halves the bracket whenever two of them have failed to halve it.
    """
    least = _PRECISION * abs(paying - failing) / 1000
    earlier_paying, widths = None, [float("inf")] * 2
    for _ in range(_MOST_TRIES):
        width = abs(paying - failing)
        tolerance = 1 if is_whole else max(_PRECISION * abs(paying), least)
        if width <= tolerance:
            break
        value = _middle(paying, failing, is_whole)
        # Where no battery is bought the margin is flat, and only the paying side shows a slope.
        other = failing if margin(failing) else earlier_paying
        if other is not None and not is_whole and width <= widths[-2] / 2:
            value = _secant(margin, paying, other, failing, 0.9 * tolerance) or value
        widths.append(width)
        if (margin(value) or 0) > 0:
            earlier_paying, paying = paying, value
        else:
            failing = value
    return Crossing(paying, failing)


def _secant(
    margin: Margin, paying: float, other: float, failing: float, inset: float
) -> float | None:
    """Where the line through two margins is zero, kept `inset` inside the bracket."""
    at_paying, at_other = margin(paying) or 0, margin(other) or 0
    if at_paying == at_other:
        return None
    value = paying + (other - paying) * at_paying / (at_paying - at_other)
    low, high = sorted((paying, failing))
    if not low - inset <= value <= high + inset:
        return None
    return min(max(value, low + inset), high - inset)
