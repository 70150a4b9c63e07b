"""Cuts kept from earlier solves. They stay true when the prices of equipment or of peaks change."""

from collections import deque
from dataclasses import dataclass, field

import numpy as np

from peakbook.arrays import Bools, Floats, Ints
from peakbook.optimise.benders.master import Master

# A larger pool saves rounds, but makes the master's first solve slower than they were.
_MOST_IDLE_SOLVES = 12
_MOST_YEARS_KEPT = 50


@dataclass(eq=False)
class YearCuts:
    """The cuts of one year. `signature` is all that they depend on."""

    signature: tuple[object, ...]
    # The cuts that keep a master bounded, which are never dropped.
    base: Floats | None = None
    # Batches of: each cut's part of the year, the cuts, and the solves since each was binding.
    _batches: list[tuple[Ints, Floats, Ints]] = field(default_factory=list)

    def add(self, parts: Ints, cuts: Floats) -> None:
        """They are kept through one more solve, and for longer if they bind in it."""
        self._batches.append((parts, cuts, np.full(len(parts), _MOST_IDLE_SOLVES)))

    def all(self) -> tuple[Ints, Floats]:
        if len(self._batches) > 1:
            parts, cuts, idle = map(np.concatenate, zip(*self._batches, strict=True))
            self._batches = [(parts, cuts, idle)]
        return self._batches[0][:2] if self._batches else (np.empty(0, np.int64), np.empty((0, 0)))

    def drop_idle(self, is_binding: Bools) -> None:
        """`is_binding` tells which of `all()` held up the latest optimum."""
        for parts, cuts, idle in self._batches:
            idle = np.where(is_binding, 0, idle + 1)
            kept = idle <= _MOST_IDLE_SOLVES
            self._batches = [(parts[kept], cuts[kept], idle[kept])]


class CutPool:
    """The cuts of the latest years that were solved, and the latest master."""

    def __init__(self) -> None:
        self._years: deque[YearCuts] = deque(maxlen=_MOST_YEARS_KEPT)
        # The last master built, and what it was built from.
        self.latest: tuple[list[object], Master] | None = None

    def cuts_for(self, signature: tuple[object, ...]) -> YearCuts:
        """The cuts of the year that has exactly this signature, to read and to add to."""
        for year in self._years:
            if all(map(_are_equal, signature, year.signature)):
                return year
        self._years.appendleft(YearCuts(signature))
        return self._years[0]


def _are_equal(one: object, other: object) -> bool:
    return np.array_equal(one, other) if isinstance(one, np.ndarray) else one == other  # type: ignore[arg-type]
