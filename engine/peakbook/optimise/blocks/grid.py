"""What the meter sees, and what its energy costs, in the full model."""

from typing import Any

from peakbook.arrays import Ints
from peakbook.optimise.blocks.steps import Steps
from peakbook.optimise.blocks.tiers import allow_tiers, energy_tier_costs
from peakbook.optimise.problem import SizingProblem
from peakbook.optimise.pyomo_parts import Block, quicksum
from peakbook.tariff.compile.charges import EnergyTiers


def grid_block(problem: SizingProblem, index: int, steps: Steps, storage: Any, demand: Any) -> Any:
    """Price import and export, and keep the import under each threshold.

        import[t] - export[t] = load[t] + charge[t] - discharge[t] <= threshold

    `by_month` lists each energy charge, weighted, with the month that it counts towards.
    """
    year = problem.years[index]
    block = Block(concrete=True)
    allow_tiers(block)
    hours = (steps.repeats * year.step_hours).tolist()
    imports, flows = [], []
    costs: list[list[Any]] = [[] for _ in range(12)]
    for step, interval in enumerate(steps.intervals.tolist()):
        load_kw = float(year.load_kw[interval])
        buy, sell = (
            float(year.rates.buy_per_kwh[interval]),
            float(year.rates.sell_per_kwh[interval]),
        )
        grid_kw = load_kw + storage.charge_kw[step] - storage.discharge_kw[step]
        flows.append(grid_kw)
        month_costs = costs[year.month[interval]]
        if load_kw >= 0:
            imports.append(grid_kw)
        else:
            imports.append(_import_beside_export(block, problem, grid_kw, -load_kw, sell > buy))
            month_costs.append(hours[step] * sell * (grid_kw - imports[step]))
        month_costs.append(hours[step] * buy * imports[step])
    for at, peak in enumerate(year.charges.peaks):
        for step in steps.among(peak.intervals):
            block.limits.add(imports[step] <= demand.threshold_kw[at])
    block.by_month = [(month, quicksum(terms)) for month, terms in enumerate(costs)]

    def kwh_of(tiered: EnergyTiers) -> tuple[Any, list[Any]]:
        def total(kw: list[Any], intervals: Ints) -> Any:
            return quicksum(hours[step] * kw[step] for step in steps.among(intervals))

        counted_kwh = total(flows if year.charges.tiers_count_export else imports, tiered.intervals)
        return counted_kwh, [total(imports, each) for each in tiered.hours]

    block.by_month += energy_tier_costs(block, problem, index, demand, kwh_of)
    block.cost = sum(cost for _, cost in block.by_month)
    return block


def _import_beside_export(
    block: Any, problem: SizingProblem, grid_kw: Any, surplus_kw: float, both_would_pay: bool
) -> Any:
    import_kw = block.amounts.add()
    export_kw = import_kw - grid_kw
    block.limits.add(export_kw >= 0)
    if both_would_pay:
        exports = block.switches.add()
        most_kw = problem.power_bound_kw * problem.technology.charge_kw_per_rated_kw
        block.limits.add(export_kw <= surplus_kw * exports)
        block.limits.add(import_kw <= most_kw * (1 - exports))
    return import_kw
