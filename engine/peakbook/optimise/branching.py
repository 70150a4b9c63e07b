"""Branch and bound over a linear program that stays loaded.

HiGHS's own search starts afresh each time, and spends a second on preparing for a hard model. The
master has a few dozen integers and is solved many times, so this is several times quicker on it.
"""

import heapq
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from peakbook.arrays import Floats, Ints

# A search that needs more is better left to HiGHS.
_MOST_NODES = 1500
_WHOLE_WITHIN = 1e-8


class Relaxed(NamedTuple):
    """The optimum with the integers between some bounds, as fractions."""

    cost: float
    values: Floats


# Takes the integers' lower and upper bounds, and returns None if nothing fits them.
Solve = Callable[[Floats, Floats], Relaxed | None]


class Tree:
    """The branches of a search, which between them hold every choice of the integers.

    New rows can only raise a branch's cost, so the next search goes on from these. A change to the
    costs, or to other bounds, needs a new tree.
    """

    def __init__(self, integers: Ints, lower: Floats, upper: Floats) -> None:
        self._integers, self._nodes = integers, 0
        # A heap of (least cost, tie-breaker, lower bounds, upper bounds).
        self._branches = [(-np.inf, 0, lower, upper)]

    def search(
        self, solve: Solve, guess: Floats | None, gap: float, enough_nodes: float
    ) -> tuple[Relaxed, float] | None:
        """The best solution and a bound, within `gap` of it unless `enough_nodes` came first.

        None if it finds no solution, or gives up.
        """
        best, first_node = None if guess is None else solve(guess, guess), self._nodes

        def can_improve(cost: float) -> bool:
            return best is None or cost < best.cost - gap * abs(best.cost)

        while self._branches and can_improve(self._branches[0][0]):
            if self._nodes - first_node > _MOST_NODES:
                return None
            if best and self._nodes - first_node > enough_nodes:
                break
            _, _, lower, upper = heapq.heappop(self._branches)
            while found := solve(lower, upper):
                self._nodes += 1
                values = found.values[self._integers].clip(lower, upper)
                fractions = np.abs(values - np.rint(values))
                at = fractions.argmax()
                if fractions[at] <= _WHOLE_WITHIN and can_improve(found.cost):
                    best = found
                if fractions[at] <= _WHOLE_WITHIN or not can_improve(found.cost):
                    heapq.heappush(self._branches, (found.cost, self._nodes, lower, upper))
                    break
                raised, lowered = lower.copy(), upper.copy()
                raised[at], lowered[at] = np.ceil(values[at]), np.floor(values[at])
                # Go on with the side that the value lies nearer to.
                sides = [(lower, lowered), (raised, upper)]
                lower, upper = sides.pop(int(values[at] % 1 > 0.5))
                heapq.heappush(self._branches, (found.cost, self._nodes, *sides[0]))
        if best is None or not self._branches:
            return None
        return best, min(self._branches[0][0], best.cost)
