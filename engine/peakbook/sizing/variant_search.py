"""The best battery under one billing scheme, over all its bands and reductions."""

from dataclasses import dataclass
from math import inf

from peakbook.optimise.optimiser import Optimiser
from peakbook.optimise.problem import SizingProblem, Solution
from peakbook.optimise.solvers import EXACT_GAP, TimeLimitError
from peakbook.sizing.attempts import Attempt, Attempts, leader
from peakbook.sizing.billed_solution import BilledSolution, bill_without_battery
from peakbook.sizing.formulation import Formulation, import_limit_kw
from peakbook.sizing.project_years import ProjectYears
from peakbook.sizing.proof import Proof, prove


@dataclass(frozen=True, eq=False)
class Best:
    """The cheapest solution under one scheme, which may be to buy nothing."""

    outcome: BilledSolution
    proof: Proof
    # The problem and the solve that came out best, even where buying nothing beat them.
    problem: SizingProblem
    solved: Solution


def best_under(project_years: ProjectYears, scheme: str, optimiser: Optimiser) -> Best | None:
    """None if nothing that the rules allow can hold the limits on import.

    Raises TimeLimitError if time is up before any solution, and buying nothing is not one.
    """
    formulation = Formulation(project_years, scheme)
    bare = bill_without_battery(project_years, scheme) if _may_buy_nothing(project_years) else None
    tried = [Attempts(formulation, variant, optimiser) for variant in formulation.variants()]

    for attempts in tried:
        attempts.run(min((each.cheapest.outcome.cost for each in tried if each.found), default=inf))
    if not any(attempts.found for attempts in tried):
        if bare is None and any(attempts.is_cut_short for attempts in tried):
            raise TimeLimitError
        if bare is None:
            return None
        # A budget below the fixed cost rules out every battery, but not buying none.
        tried[0].found.append(Attempt(bare, formulation.problem(tried[0].variant, [])))
    proof = prove(formulation, optimiser, tried, bare.cost if bare else inf)
    best = leader(tried).cheapest
    is_bare = bare and bare.cost <= best.outcome.cost + 2 * EXACT_GAP * best.problem.scale_cost
    outcome = bare if bare and is_bare else best.outcome
    return Best(outcome, proof, best.problem, best.outcome.solution)


def _may_buy_nothing(project_years: ProjectYears) -> bool:
    rules = project_years.case.rules
    limits_kw = [
        (import_limit_kw(project_years, group), group.load) for group in project_years.groups
    ]
    holds_limits = all(kw is None or load.peak_kw <= kw for kw, load in limits_kw)
    return holds_limits and not (rules.energy_kwh or rules.power_kw)
