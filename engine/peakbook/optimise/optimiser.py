"""The one place that chooses between the fast path and the full model, and says why."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from peakbook.case import Solving
from peakbook.errors import InputError, Problem, SlowCaseError
from peakbook.optimise import convexity
from peakbook.optimise.benders.cut_pool import CutPool
from peakbook.optimise.benders.nonconvex import bracket, solve_from_below
from peakbook.optimise.problem import Infeasible, Judge, SizingProblem, Solution, Year
from peakbook.optimise.solvers import EXACT_GAP, Solver, TimeLimitError

# Each is how many times the first bounds a size may reach: up to a year of the peak load.
_REACHES = (1.0, 30.0, 900.0)


@dataclass
class Optimiser:
    """Solves problems with one pool of cuts, and within one time limit for them all."""

    solving: Solving = field(default_factory=Solving)
    pool: CutPool = field(default_factory=CutPool)
    allow_slow: bool = True

    def __post_init__(self) -> None:
        self._solver = Solver(
            self.solving.solver, time.monotonic() + self.solving.time_limit_seconds
        )

    def solve(self, problem: SizingProblem, judge: Judge, cutoff: float = math.inf) -> Solution:
        """The best solution, with `cost` as judged. May raise Infeasible, or Outbid by `cutoff`."""
        if reason := self._why_full(problem):
            return self._solve_full(problem, judge, reason)
        solution, has_converged = self._solve_fast(problem, judge, cutoff)
        inexact = _why_inexact(problem) or (
            "" if has_converged else "the fast method stopped short"
        )
        gap = problem.gap(solution.cost, solution.bound)
        if not inexact or gap <= 100 * EXACT_GAP:
            return solution
        if gap <= self.solving.accepted_gap:
            return replace(solution, method_reason=f"A small gap is left because {inexact}.")
        try:
            reason = f"{inexact}, which left the fast method a gap of {gap:.2%}"
            return self._solve_full(problem, judge, reason)
        except TimeLimitError as error:
            is_paid = any(year.discharge_pay_per_kwh.any() for year in problem.years)
            raise TimeLimitError(
                f"{error} Or raise accepted_gap to {math.ceil(gap * 1e4) / 1e4:.2%}, and take the "
                "fast method's answer, which is proven to be that near the best."
                + ' A service that pays for "net discharging" leaves no such gap.'
                * is_paid
            ) from error

    def _why_full(self, problem: SizingProblem) -> str:
        if self.solving.method == "full":
            return "it was asked for"
        if problem.rules.one_cycle_a_day:
            return "the limit of one cycle a day needs a yes-or-no choice in every interval"
        if not all(map(_tiers_span_whole_months, problem.years)):
            return "an energy tier counts the kWh of only some hours of a month"
        return ""

    def _solve_full(self, problem: SizingProblem, judge: Judge, reason: str) -> Solution:
        from peakbook.optimise.full_model import solve_full

        if not self.allow_slow:
            raise SlowCaseError(f"This case needs the full model, as {reason}. That takes minutes.")
        method_reason = f"The full model was used because {reason}."
        solution, _ = _widening(
            problem,
            lambda wider: solve_full(wider, self._solver, self.solving.accepted_gap, method_reason),
        )
        return replace(solution, cost=judge(solution))

    def _solve_fast(
        self, problem: SizingProblem, judge: Judge, cutoff: float
    ) -> tuple[Solution, bool]:
        """The solution, and whether the decomposition closed its own gap."""
        solution, problem = _widening(
            problem, lambda wider: solve_from_below(wider, self._solver, self.pool, cutoff)
        )
        has_converged = problem.gap(solution.cost, solution.bound) <= 100 * EXACT_GAP
        if convexity.why_not_convex(problem.years, problem.technology):
            near_enough = self.solving.accepted_gap / 4
            return bracket(problem, solution, self._solver, judge, near_enough), has_converged
        return replace(solution, cost=judge(solution)), has_converged


def _widening(
    problem: SizingProblem, solve: Callable[[SizingProblem], Solution]
) -> tuple[Solution, SizingProblem]:
    """Solve within wider and wider bounds on the sizes, until they hold nothing back."""
    narrower: tuple[Solution, SizingProblem] | None = None
    for reach in _REACHES:
        problem = problem.changed(reach=reach) if reach != problem.reach else problem
        try:
            solution = solve(problem)
        except Infeasible:
            if reach == _REACHES[-1] or None not in (
                problem.rules.energy_kwh,
                problem.rules.power_kw,
            ):
                raise
            continue
        if narrower and narrower[0].cost - solution.cost <= 10 * EXACT_GAP * problem.scale_cost:
            return narrower
        if not problem.is_at_bound(solution.sizes):
            return solution, problem
        narrower = solution, problem
    raise InputError(
        Problem(
            "max_energy_kwh",
            "At these prices an ever larger battery earns ever more, so no size is the best.",
            "Check the prices and payments, or set a largest capacity or a budget.",
            ("rules", "max_energy_kwh"),
        )
    )


def _why_inexact(problem: SizingProblem) -> str:
    reasons = convexity.why_not_convex(problem.years, problem.technology)
    if any(year.has_minimum_charge for year in problem.years):
        reasons.append("the tariff has a minimum charge")
    return " and ".join(reasons)


def _tiers_span_whole_months(year: Year) -> bool:
    """The fast method knows each month's import only as a whole, so it needs this to hold.

    Every tariff compiles to such tiers today. The check keeps a new kind from being sized wrongly.
    """
    return all(
        np.isin(year.month, year.month[tiered.intervals]).sum() == len(tiered.intervals)
        for tiered in year.charges.energy_tiers
    )
