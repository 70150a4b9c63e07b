"""The best battery under one billing scheme, over all its bands and reductions."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from peakbook.optimise.optimiser import Optimiser
from peakbook.optimise.problem import Infeasible, Outbid, SizingProblem, Solution
from peakbook.optimise.solvers import EXACT_GAP
from peakbook.sizing.billed_solution import BilledSolution, bill_solution, bill_without_battery
from peakbook.sizing.formulation import BillingVariant, Formulation, import_limit_kw
from peakbook.sizing.project_years import ProjectYears

_MOST_ATTEMPTS = 5


@dataclass(frozen=True, eq=False)
class Best:
    """The cheapest solution under one scheme, which may be to buy nothing."""

    outcome: BilledSolution
    # No battery, in any band, can cost less than this.
    bound: float
    # The problem and the solve that came out best, even where buying nothing beat them.
    problem: SizingProblem
    solved: Solution
    variant_count: int


def best_under(project_years: ProjectYears, scheme: str, optimiser: Optimiser) -> Best | None:
    """None if nothing that the rules allow can hold the limits on import."""
    formulation = Formulation(project_years, scheme)
    variants = formulation.variants()
    bare = bill_without_battery(project_years, scheme) if _may_buy_nothing(project_years) else None
    found: list[tuple[BilledSolution, SizingProblem]] = []
    bound = bare.cost if bare else math.inf
    for variant in variants:
        cutoff = min([outcome.cost for outcome, _ in found], default=math.inf)
        with suppress(Infeasible, Outbid):
            attempts = _attempts(formulation, variant, optimiser, cutoff)
            found.append(min(attempts, key=lambda attempt: attempt[0].cost))
            bound = min(bound, attempts[-1][0].solution.bound)
    if not found:
        if bare is None:
            return None
        # A budget below the fixed cost rules out every battery, but not buying none.
        found.append((bare, formulation.problem(variants[0], [])))
    outcome, problem = min(found, key=lambda attempt: attempt[0].cost)
    solved = outcome.solution
    if bare and bare.cost <= outcome.cost + 2 * EXACT_GAP * problem.scale_cost:
        outcome = bare
    return Best(outcome, bound, problem, solved, len(variants))


def _may_buy_nothing(project_years: ProjectYears) -> bool:
    rules = project_years.case.rules
    limits_kw = [
        (import_limit_kw(project_years, group), group.load) for group in project_years.groups
    ]
    holds_limits = all(kw is None or load.peak_kw <= kw for kw, load in limits_kw)
    return holds_limits and not (rules.energy_kwh or rules.power_kw)


def _attempts(
    formulation: Formulation, variant: BillingVariant, optimiser: Optimiser, cutoff: float
) -> list[tuple[BilledSolution, SizingProblem]]:
    """Solve one variant, and solve again for as long as the solution changes the problem.

    It does so by moving a band's edge, a tier or a corner of the deferral curve. `cutoff` is the
    cost of the best variant so far.
    """
    judged: dict[int, BilledSolution] = {}

    def outcome(solution: Solution) -> BilledSolution:
        key = id(solution.operations)
        if key not in judged:
            judged[key] = bill_solution(formulation.project_years, variant.scheme, solution)
        return judged[key]

    attempts: list[tuple[BilledSolution, SizingProblem]] = []
    problem = formulation.problem(variant, [])
    for _ in range(_MOST_ATTEMPTS):
        try:
            # A band's limit on the peak rests on an estimate of the year's kWh, and a later attempt
            # may loosen it. So a variant is dropped only if it is clearly dearer than the cutoff.
            allowance = 1e-3 * problem.scale_cost
            solution = optimiser.solve(problem, lambda each: outcome(each).cost, cutoff + allowance)
        except (Infeasible, Outbid):
            if attempts:
                break
            raise
        attempts.append((replace(outcome(solution), solution=solution), problem))
        is_exact = abs(solution.cost - solution.bound) <= 10 * EXACT_GAP * problem.scale_cost
        if is_exact and not _rests_on_a_limit(problem, solution):
            break
        again = formulation.problem(variant, [each for each, _ in attempts])
        if np.allclose(_terms(again), _terms(problem), rtol=2e-7, atol=0):
            break
        problem = again
    return attempts


def _rests_on_a_limit(problem: SizingProblem, solution: Solution) -> bool:
    return any(
        (year.load_kw - operation.battery_kw)[peak.intervals].max(initial=0)
        > peak.limit_kw * 0.9999
        for year, operation in zip(problem.years, solution.operations, strict=True)
        for peak in year.charges.peaks
        if peak.limit_kw is not None
    )


def _terms(problem: SizingProblem) -> list[float]:
    """A few sums by which to tell whether an earlier solution has changed a problem."""
    charges = [year.charges for year in problem.years]
    return [
        sum(peak.limit_kw or 0 for each in charges for peak in each.peaks),
        sum(billed.floor_kw for each in charges for billed in each.billed_demands),
        sum(float(each.buy_per_kwh @ each.buy_per_kwh) for each in charges),
        sum(sum(each.fixed_per_month) for each in charges),
        sum(len(side.tiers) for side in problem.years[0].side_demands),
    ]
