"""A break-even in words, for its sheet and the terminal alike."""

import math

from peakbook.studies.breakeven import (
    BreakEvenCurves,
)


def headlines(result: BreakEvenCurves) -> list[str]:
    """A sentence for today's battery and one for the best size, or one if they agree."""
    held, free = result.held, result.free
    if held.value is not None and math.isclose(held.value, free.value or 0, rel_tol=1e-5):
        return [f"{held.note} It is the same if the size is chosen again."]
    return [held.note, free.note] if result.held_curve else [free.note]


def summary(result: BreakEvenCurves) -> tuple[str, list[tuple[str, str]]]:
    return " ".join(headlines(result)), []
