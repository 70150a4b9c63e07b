"""The fast path where costs are not convex: a real dispatch from above, and a bound from below."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from peakbook.optimise import convexity
from peakbook.optimise.benders.cut_pool import CutPool
from peakbook.optimise.benders.loop import Decomposition
from peakbook.optimise.problem import Infeasible, Judge, SizingProblem, Solution
from peakbook.optimise.solvers import EXACT_GAP, Solver

_MOST_REFINEMENTS = 4
_MOST_SPLITS = 10


def solve_from_below(
    problem: SizingProblem, solver: Solver, pool: CutPool, cutoff: float
) -> Solution:
    """The optimum at rates that never overcharge: the true optimum, if costs are convex."""
    rates = [convexity.underestimate(problem, year) for year in problem.years]
    return Decomposition(problem, rates, solver, pool, cutoff).solve()


def bracket(
    problem: SizingProblem, relaxed: Solution, solver: Solver, judge: Judge, gap: float
) -> Solution:
    """Close in on the optimum from a `relaxed` solution, stopping once within `gap`."""
    best = _improved(problem, relaxed, solver, judge)
    bound = relaxed.bound
    if any(convexity.export_premium(year).any() for year in problem.years):
        lowest = _split_on_power(
            problem, relaxed, solver, lambda b: problem.gap(best.cost, b) <= gap
        )
        bound = lowest.bound
        if lowest is not relaxed:
            best = min(best, _improved(problem, lowest, solver, judge), key=lambda each: each.cost)
    return replace(best, bound=bound)


def _improved(problem: SizingProblem, relaxed: Solution, solver: Solver, judge: Judge) -> Solution:
    """Solve again at rates that are exact near the last dispatch, while that helps."""
    best = last = replace(relaxed, cost=judge(relaxed))
    for _ in range(_MOST_REFINEMENTS):
        if problem.gap(best.cost, relaxed.bound) <= 10 * EXACT_GAP:
            break
        rates = [
            convexity.overestimate(year, problem.technology, near, last.sizes.power_kw)
            for year, near in zip(problem.years, last.operations, strict=True)
        ]
        found = Decomposition(problem, rates, solver, CutPool()).solve()
        cost_before, last = last.cost, replace(found, cost=judge(found))
        best = min(best, last, key=lambda each: each.cost)
        if abs(cost_before - last.cost) < (last.cost - relaxed.bound) / 20:
            break
    return best


def _split_on_power(
    problem: SizingProblem, relaxed: Solution, solver: Solver, is_enough: Callable[[float], bool]
) -> Solution:
    """Tighten the bound by splitting the range of the power, and solving each part.

    The stand-in prices lie nearer the true ones where the most power allowed is lower. The part
    with the lowest bound is split next, and is what is returned in the end.
    """
    branches = [(relaxed, problem.least_power_kw, problem.power_bound_kw)]
    for _ in range(_MOST_SPLITS):
        lowest, least_kw, most_kw = min(branches, key=lambda branch: branch[0].bound)
        if is_enough(lowest.bound) or most_kw <= 1.01 * least_kw:
            break
        branches = [branch for branch in branches if branch[0] is not lowest]
        width_kw = most_kw - least_kw
        split_kw = min(
            max(1.02 * lowest.sizes.power_kw, least_kw + width_kw / 8), most_kw - width_kw / 4
        )
        for between_kw in ((least_kw, split_kw), (split_kw, most_kw)):
            with suppress(Infeasible):
                narrower = problem.changed(power_between_kw=between_kw)
                found = solve_from_below(narrower, solver, CutPool(), float("inf"))
                branches.append((found, *between_kw))
    return min((branch[0] for branch in branches), key=lambda solution: solution.bound)
