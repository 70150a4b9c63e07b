"""The fast path: Benders decomposition, until the master's bound meets a real dispatch."""

from dataclasses import dataclass

import numpy as np

from peakbook.arrays import Floats
from peakbook.errors import SolveError
from peakbook.optimise.benders.cut_pool import CutPool
from peakbook.optimise.benders.master import Master, model_terms
from peakbook.optimise.benders.subproblem import (
    DispatchResult,
    Proposal,
    Subproblem,
    dispatch_within_allowance,
)
from peakbook.optimise.blocks.tiers import cost_in_tiers, marginal_price
from peakbook.optimise.convexity import ConvexRates
from peakbook.optimise.problem import Infeasible, Outbid, SizingProblem, Solution
from peakbook.optimise.solvers import EXACT_GAP, Optimum, Solver

_MOST_ROUNDS = 3000
# A master that has grown past this is slower than a new one with the pool's best cuts.
_MOST_CUTS_REUSED = 700
# Factors on the penalty for breaking a limit. The next is tried if the optimum still breaks one.
_HARDNESSES = (1.0, 30.0, 900.0)


@dataclass(frozen=True, eq=False)
class _Candidate:
    cost: float
    values: Floats
    trials: list[DispatchResult]


class Decomposition:
    """Solves a problem at convex rates. Raises Outbid once it cannot cost less than `cutoff`."""

    def __init__(
        self,
        problem: SizingProblem,
        rates: list[ConvexRates],
        solver: Solver,
        pool: CutPool,
        cutoff: float = np.inf,
    ) -> None:
        self._problem, self._constant = problem, sum(each.constant for each in rates)
        self._cutoff = cutoff - self._constant
        self._tolerance = EXACT_GAP * problem.scale_cost
        self._years = [
            Subproblem(problem, year, each.rates)
            for year, each in zip(problem.years, rates, strict=True)
        ]
        # Years of one load that differ only in the battery's age each keep their own cuts.
        self._pooled = [pool.cuts_for((i, *year.signature)) for i, year in enumerate(self._years)]
        self._wear_prices = [problem.costs.per_worn_kwh] * len(self._years)
        self._rounds = 0
        per_kw = sum(each.per_kw for each in rates)
        terms = [*self._pooled, per_kw, *model_terms(problem)]
        if (
            pool.latest
            and pool.latest[0] == terms
            and pool.latest[1].cuts_added < _MOST_CUTS_REUSED
        ):
            self._master: Master = pool.latest[1]
            self._master.reuse_for(problem, solver)
        else:
            self._master = Master(problem, self._years, per_kw, solver)
            self._add_pooled_cuts()
            pool.latest = terms, self._master

    def solve(self) -> Solution:
        for hardness in _HARDNESSES:
            for year in self._years:
                year.hardness = hardness
            best, bound = self._converge()
            proposals = [self._master.proposal(i, best.values) for i in range(len(self._years))]
            rounding = self._tolerance / (100 * len(self._years))
            dispatched = [
                (
                    year,
                    trial
                    if len(trial.flow_kwh)
                    else year.recovered(proposal, trial.cost + rounding),
                    proposal,
                )
                for year, trial, proposal in zip(self._years, best.trials, proposals, strict=True)
            ]
            sizes = self._master.sizes(best.values)
            if not any(year.breaks_a_limit(trial, at) for year, trial, at in dispatched):
                operations = tuple(year.operation(trial) for year, trial, _ in dispatched)
                cost, bound = best.cost + self._constant, bound + self._constant
                return Solution(sizes, operations, cost, bound, "fast", "", self._rounds)
            if self._problem.is_at_bound(sizes):
                break
        raise Infeasible

    def _add_pooled_cuts(self) -> None:
        for index, (year, pooled) in enumerate(zip(self._years, self._pooled, strict=True)):
            if pooled.base is None:
                pooled.base = _base_cuts(year, self._problem.scale_kw)
            self._master.add_cuts(index, np.arange(year.part_count), pooled.base)
            self._master.add_cuts(index, *pooled.all())

    def _drop_idle_cuts(self, values: Floats) -> None:
        for index, pooled in enumerate(self._pooled):
            shortfalls = self._master.shortfalls(index, *pooled.all(), values)
            pooled.drop_idle(shortfalls > -self._tolerance)

    def _converge(self) -> tuple[_Candidate, float]:
        """Run rounds until the bound meets the best dispatch. Returns both.

        A master with integers is slow. So after each solve of it the integers are held where they
        are, and rounds go on as quick linear programs until those settle. Only a solve with free
        integers gives a bound.
        """
        program = self._master.program
        best, bound, is_holding = _Candidate(np.inf, np.empty(0), []), -np.inf, False
        previous = np.empty(0)
        while self._rounds < _MOST_ROUNDS:
            optimum = program.solve()
            if not is_holding:
                bound = max(bound, optimum.bound)
                sizes = self._master.sizes(optimum.values)
                if bound > self._cutoff and not self._problem.is_at_bound(sizes):
                    raise Outbid
            # Cuts that the solver's own tolerance forgives no longer move it.
            is_stuck, previous = np.array_equal(optimum.values, previous), optimum.values
            is_settled = is_stuck or best.cost - optimum.cost <= self._tolerance
            if not is_settled:
                candidate, has_new_cuts = self._try(optimum, best.cost - optimum.cost)
                best = min(best, candidate, key=lambda each: each.cost)
                is_settled = not has_new_cuts or best.cost - optimum.cost <= self._tolerance
            if is_settled and not is_holding:
                self._drop_idle_cuts(optimum.values)
                return best, bound
            if len(program.integers) and is_settled == is_holding:
                is_holding, previous = not is_holding, np.empty(0)
                program.hold_integers(optimum.values if is_holding else None)
        raise SolveError(
            "The fast method did not converge, so there is no result. Try the full one."
        )

    def _try(self, optimum: Optimum, gap: float) -> tuple[_Candidate, bool]:
        """Dispatch every year as the master proposes, and add the cuts that it breaks."""
        self._rounds += 1
        cost, trials, has_new_cuts = optimum.cost, [], False
        precision = max(min(gap, self._problem.scale_cost / 100) / 10, self._tolerance / 4)
        for index, year in enumerate(self._years):
            trial, year_cost, all_cuts = self._dispatch(index, optimum.values, precision)
            trials.append(trial)
            every_part = np.arange(year.part_count)
            shortfalls = [
                self._master.shortfalls(index, every_part, c, optimum.values) for c in all_cuts
            ]
            if self._master.holds_minimum[index]:
                # A month that costs less than its estimate may only be topped up again.
                cost += float(shortfalls[0].clip(min=0).sum())
            else:
                cost += year_cost - self._master.estimated_cost(index, optimum.values)
            noise = self._tolerance / (4 * year.part_count * len(self._years))
            for cuts, shortfall in zip(all_cuts, shortfalls, strict=True):
                parts = every_part[shortfall > noise]
                if len(parts):
                    self._master.add_cuts(index, parts, cuts[parts])
                    self._pooled[index].add(parts, cuts[parts])
                    has_new_cuts = True
        if not has_new_cuts and self._problem.technology.ages and precision > self._tolerance / 4:
            # A rough search for the price of wear proves nothing by finding no cut.
            return self._try(optimum, 0)
        return _Candidate(cost, optimum.values, trials), has_new_cuts

    def _dispatch(
        self, index: int, values: Floats, precision: float
    ) -> tuple[DispatchResult, float, list[Floats]]:
        """A year's dispatch, what it costs beyond the master's own blocks, and its cuts.

        Energy tiers are priced at the tier that the master expects, and again at the tier that
        the dispatch reaches if that is another.
        """
        year, proposal = self._years[index], self._master.proposal(index, values)
        if not year.year.charges.energy_tiers:
            estimate = self._master.estimated_cost(index, values)
            trial, cuts = self._run(index, proposal, np.zeros(year.part_count), precision, estimate)
            return trial, trial.cost, cuts
        surcharges, expected_cost = _tier_prices(year, self._master.imported_kwh(index, values))
        outcomes, all_cuts = [], []
        for _ in range(2):
            trial, cuts = self._run(index, proposal, surcharges, precision, np.inf)
            imported_kwh = year.imported_kwh(trial)
            reached, tier_cost = _tier_prices(year, imported_kwh)
            outcomes.append((trial, trial.cost - surcharges @ imported_kwh + tier_cost))
            all_cuts += cuts
            if np.array_equal(reached, surcharges):
                break
            surcharges = reached
        trial, cost = min(outcomes, key=lambda outcome: outcome[1])
        return trial, float(cost - expected_cost), all_cuts

    def _run(
        self, index: int, proposal: Proposal, surcharges: Floats, precision: float, estimate: float
    ) -> tuple[DispatchResult, list[Floats]]:
        year = self._years[index]
        if not year.technology.ages:
            trial = year.run(proposal, surcharges, recover=bool(year.year.charges.energy_tiers))
            return trial, [trial.cuts]
        trial, cuts = dispatch_within_allowance(
            year,
            proposal,
            surcharges,
            self._wear_prices[index],
            precision / len(self._years),
            estimate,
        )
        self._wear_prices[index] = trial.wear_price
        return trial, cuts


def _base_cuts(year: Subproblem, scale_kw: float) -> Floats:
    """Cuts with no threshold in reach, which keep the master bounded."""
    power_kw, healthy_kwh = scale_kw / 4, scale_kw / 2
    levels_kwh = np.full(year.part_count, year.technology.soc_max * healthy_kwh)
    out_of_reach_kw = np.full(len(year.year.charges.peaks), 100 * scale_kw)
    proposal = Proposal(power_kw, healthy_kwh, levels_kwh, out_of_reach_kw)
    return year.run(proposal, np.zeros(year.part_count)).cuts


def _tier_prices(year: Subproblem, imported_kwh: Floats) -> tuple[Floats, float]:
    """The surcharge on each part's next kWh, and all that the tiers add to these imports."""
    surcharges, cost = np.zeros(year.part_count), 0.0
    for tiered, tiers in zip(
        year.year.charges.energy_tiers, year.year.tier_surcharges, strict=True
    ):
        parts = year.parts_of(tiered.intervals)
        kwh = float(imported_kwh[parts].sum())
        surcharges[parts] += marginal_price(kwh, tiers)
        cost += cost_in_tiers(kwh, tiers)
    return surcharges, cost
