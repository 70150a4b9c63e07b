"""From a timeline and a way of being billed to the optimiser's problem."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from peakbook.optimise.problem import SizingProblem, Year
from peakbook.sizing.billed_solution import Outcome, deferral_at
from peakbook.sizing.project_years import Stage, Timeline
from peakbook.tariff.compile.charges import BilledDemand, Charges, Peak
from peakbook.tariff.compile.variants import charges_for

_DEFERRAL_PIECES = 16
# Enough to break a tie, and too little to show in a cost.
_TOKEN_SHARE = 5e-7


@dataclass(frozen=True)
class Aim:
    """A scheme, and the band or reduction aimed for under it and under any later scheme."""

    scheme: str
    variant: str
    later_variant: str


class Formulation:
    def __init__(self, timeline: Timeline, scheme: str) -> None:
        self.timeline, self.scheme = timeline, scheme
        self._options = [
            charges_for(timeline.tariff, stage.load, stage.later_scheme or scheme)
            for stage in timeline.stages
        ]

    def aims(self) -> list[Aim]:
        """The first is what applies with no battery."""
        variants: tuple[dict[str, None], dict[str, None]] = ({}, {})
        for stage, options in zip(self.timeline.stages, self._options, strict=True):
            variants[bool(stage.later_scheme)].update(dict.fromkeys(c.variant for c in options))
        return [Aim(self.scheme, *pair) for pair in product(variants[0], variants[1] or [""])]

    def problem(self, aim: Aim, earlier: list[Outcome]) -> SizingProblem:
        """What is not linear in the dispatch is made exact at the `earlier` outcomes."""
        timeline = self.timeline
        years = []
        for index, stage in enumerate(timeline.stages):
            options = self._charges_near(earlier[-1], index) if earlier else self._options[index]
            wanted = aim.later_variant if stage.later_scheme else aim.variant
            charges = next((each for each in options if each.variant == wanted), options[0])
            years.append(self._year(stage, charges))
        if timeline.case.services.deferral_cost_per_kw:
            years[0] = self._with_deferral(years[0], earlier)
        rules, technology = timeline.case.rules, timeline.technology
        must_last_years = 1 if timeline.is_for_wear else technology.life_years
        costs = timeline.size_costs
        return _with_token_prices(
            SizingProblem(tuple(years), technology, rules, costs, must_last_years)
        )

    def _charges_near(self, outcome: Outcome, index: int) -> list[Charges]:
        tariff, stage = self.timeline.tariff, self.timeline.stages[index]
        grid_kw = stage.load.net_kw - outcome.solution.operations[index].battery_kw
        scheme, import_kwh = stage.later_scheme or self.scheme, outcome.bills[index].import_kwh
        # A reduction is measured against the site's own peak, not one that a battery has moved.
        return charges_for(
            tariff, stage.load, scheme, import_kwh, None if tariff.reductions else grid_kw
        )

    def _year(self, stage: Stage, charges: Charges) -> Year:
        timeline, load = self.timeline, stage.load
        limit_kw = import_limit_kw(timeline, stage)
        if limit_kw is not None:
            charges, _ = _with_yearly_peak(charges, len(load), limit_kw)
        charge_pay, discharge_pay = timeline.payments.total_per_kwh
        return Year(
            load_kw=load.net_kw,
            step_hours=load.step_hours,
            month=timeline.year.month,
            day_starts=timeline.day_starts,
            charges=charges,
            charge_pay_per_kwh=charge_pay,
            discharge_pay_per_kwh=discharge_pay,
            energy_weight=stage.energy_weight,
            demand_weight=stage.demand_weight,
            service_weight=stage.service_weight,
            follows=stage.follows,
        )

    def _with_deferral(self, year: Year, earlier: list[Outcome]) -> Year:
        """Deferral as chords of its curve, which meet it at the peaks reached so far."""
        timeline, peak_kw = self.timeline, self.timeline.year.peak_kw
        charges, peak = _with_yearly_peak(year.charges, len(year.load_kw), None)
        reached_kw = [min(outcome.bills[0].peak_kw, peak_kw) for outcome in earlier]
        points_kw = np.sort([*np.linspace(0, peak_kw, _DEFERRAL_PIECES + 1), *reached_kw])
        points_kw = points_kw[np.diff(points_kw, prepend=-np.inf) > 1e-6 * peak_kw]
        costs = np.array([-timeline.recovery * deferral_at(timeline, kw) for kw in points_kw])
        prices = [*(np.diff(costs) / np.diff(points_kw)).tolist(), 0.0]
        tiers = tuple(zip(points_kw.tolist(), prices, strict=True))
        deferral = BilledDemand("Deferral", ((peak, 1.0),), tiers)
        return replace(year, charges=charges, side_demands=(deferral,), side_cost=float(costs[0]))


def _with_token_prices(problem: SizingProblem) -> SizingProblem:
    """A size that costs nothing gets a token price, so that the least that will do is chosen."""
    costs, rules = problem.costs, problem.rules
    token = _TOKEN_SHARE * problem.scale_cost / problem.scale_kw
    if rules.power_kw is None and not (costs.per_kw or problem.technology.duration_hours):
        costs = replace(costs, per_kw=token)
    if rules.energy_kwh is None and not (costs.per_kwh or costs.per_worn_kwh):
        costs = replace(costs, per_kwh=token)
    return problem if costs is problem.costs else problem.changed(costs=costs)


def import_limit_kw(timeline: Timeline, stage: Stage) -> float | None:
    """The lower of the connection's limit and a forced capping of the peak."""
    capping = timeline.case.rules.peak_capping
    limits_kw = [
        timeline.tariff.grid_limit_kw,
        stage.load.peak_kw * (1 - capping) if capping else None,
    ]
    return min((kw for kw in limits_kw if kw is not None), default=None)


def _with_yearly_peak(charges: Charges, count: int, limit_kw: float | None) -> tuple[Charges, int]:
    """Charges that have a peak over all intervals, at most `limit_kw`, and that peak's index."""
    peaks = [*charges.peaks]
    if not any(len(peak.intervals) == count for peak in peaks):
        peaks.append(Peak("Yearly peak", np.arange(count)))
    index = next(at for at, peak in enumerate(peaks) if len(peak.intervals) == count)
    limits_kw = [kw for kw in (limit_kw, peaks[index].limit_kw) if kw is not None]
    peaks[index] = replace(peaks[index], limit_kw=min(limits_kw, default=None))
    return replace(charges, peaks=tuple(peaks)), index
