"""What a solution really costs: its dispatch, put through the bill calculator."""

from dataclasses import dataclass

import numpy as np

from peakbook.arrays import without_dust
from peakbook.finance.deferral import deferral_value
from peakbook.optimise.problem import Operation, Solution
from peakbook.sizing.project_years import Timeline
from peakbook.tariff.billing.calculator import Bill, bill


@dataclass(frozen=True, eq=False)
class Outcome:
    """The tuples hold one entry for each stage of the timeline."""

    scheme: str
    solution: Solution
    bills: tuple[Bill, ...]
    service_income: tuple[dict[str, float], ...]
    worn_kwh: tuple[float, ...]
    deferral_value: float
    # In the optimiser's terms: a level yearly sum.
    cost: float

    @property
    def has_battery(self) -> bool:
        return self.solution.energy_kwh > 0 or self.solution.power_kw > 0


def outcome_of(timeline: Timeline, scheme: str, solution: Solution) -> Outcome:
    technology, costs, hours = timeline.technology, timeline.size_costs, timeline.year.step_hours
    cost = costs.per_kwh * solution.energy_kwh + costs.per_kw * solution.power_kw + costs.fixed
    bills, incomes, worn_kwh = [], [], []
    for stage, operation in zip(timeline.stages, solution.operations, strict=True):
        grid_kw = without_dust(stage.load.net_kw - operation.battery_kw)
        bills.append(bill(timeline.tariff, stage.load, grid_kw, stage.later_scheme or scheme))
        incomes.append(timeline.payments.income(operation.battery_kw))
        worn_kwh.append(technology.calendar_ageing_per_year * solution.energy_kwh)
        if technology.ages:
            flow_kwh = operation.flow_kwh(technology, hours)
            worn_kwh[-1] += technology.worn_by_use_kwh(flow_kwh, operation.stored_kwh, hours)
        cost += stage.weighted(bills[-1]) - stage.service_weight * sum(incomes[-1].values())
        cost += costs.per_worn_kwh * worn_kwh[-1]
    deferral = deferral_at(timeline, bills[0].peak_kw)
    cost -= timeline.recovery * deferral
    return Outcome(scheme, solution, tuple(bills), tuple(incomes), tuple(worn_kwh), deferral, cost)


def outcome_without_battery(timeline: Timeline, scheme: str) -> Outcome:
    stages, cost, nothing = (
        timeline.stages,
        timeline.bare_cost(scheme),
        np.zeros(len(timeline.year)),
    )
    solution = Solution(
        0.0,
        0.0,
        (Operation(nothing, nothing),) * len(stages),
        cost,
        cost,
        timeline.case.solving.method,
    )
    bills = tuple(timeline.bare_bill(stage, scheme) for stage in stages)
    incomes = (timeline.payments.income(nothing),) * len(stages)
    return Outcome(scheme, solution, bills, incomes, (0.0,) * len(stages), 0.0, cost)


def deferral_at(timeline: Timeline, peak_after_kw: float) -> float:
    """The present value of the upgrade put off, if the first year's peak falls to this."""
    services, finance = timeline.case.services, timeline.case.finance
    if not services.deferral_cost_per_kw:
        return 0.0
    peak_kw = timeline.year.peak_kw
    shaved_kw, growth = peak_kw - peak_after_kw, services.deferral_load_growth
    # Nobody puts off an upgrade whose price rises faster than money earns.
    return max(
        deferral_value(services.deferral_cost_per_kw, shaved_kw, peak_kw, growth, finance), 0
    )
