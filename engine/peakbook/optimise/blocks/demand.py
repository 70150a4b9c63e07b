"""Thresholds and all that is charged on them. Shared by the master and the full model."""

from collections.abc import Callable
from itertools import chain
from typing import Any

import numpy as np

from peakbook.optimise.blocks.regions import cost_in_tiers, demand_regions
from peakbook.optimise.blocks.tiers import Mix, add_regions, allow_tiers
from peakbook.optimise.problem import SizingProblem, Year
from peakbook.optimise.program import price_unit
from peakbook.optimise.pyomo_parts import Block, ConstraintList, NonNegativeReals, Var
from peakbook.storage.per_interval import BatteryPerInterval
from peakbook.storage.sizes import Sizes
from peakbook.tariff.compile.charges import BilledDemand, DeclaredDemand

_WHOLE_YEAR = 12


def demand_block(
    problem: SizingProblem, index: int, sizes: Sizes, marks_kw: Callable[[int], list[float]]
) -> Any:
    """Choose a `threshold_kw` for each peak of the year `index`, and price the thresholds.

        billed >= floor, and >= share x threshold for each of its peaks   (ratchets, contracts)
        excess >= threshold - (1 + tolerance) x declared

    `by_month` lists each charge, unweighted, with the month that it counts towards. Where a price
    falls, the threshold is listed in `mixes`, among whose values are the `marks_kw` of its peak.
    """
    year = problem.years[index]
    charges = year.charges
    block = Block(concrete=True)
    allow_tiers(block)
    block.mixes, block.marks_kw = [], marks_kw
    block.threshold_kw = Var(range(len(charges.peaks)), within=NonNegativeReals)
    for at, peak in enumerate(charges.peaks):
        block.threshold_kw[at].setub(peak.limit_kw)
    if problem.within:
        for at, (least_kw, most_kw) in enumerate(problem.within.peaks_kw[index]):
            block.limits.add((least_kw, block.threshold_kw[at], most_kw))
    charge_kw = _most_charging_kw(block, problem, year, sizes)
    _hold_down_rewarded_peaks(block, year, charge_kw)

    def cost(billed: BilledDemand) -> Any:
        return _billed_cost(block, billed, problem, index, charge_kw)

    block.by_month = [(billed.month, cost(billed)) for billed in charges.billed_demands]
    for declared in charges.declared_demands:
        months = [int(year.month[charges.peaks[peak].intervals[0]]) for peak in declared.peaks]
        block.by_month += zip(months, _declared_costs(block, declared), strict=True)
    block.by_month += enumerate(charges.fixed_per_month)
    side_cost = year.side_cost + sum(map(cost, year.side_demands))
    block.cost = year.demand_weight * sum(cost for _, cost in block.by_month) + side_cost
    return block


def _most_charging_kw(block: Any, problem: SizingProblem, year: Year, sizes: Sizes) -> Any:
    """The power, or what fills the store in one interval. Only a rewarded peak needs it."""
    if not year.steepest_peak_rewards.any():
        return None
    each = BatteryPerInterval.of(problem.technology, 1.0, 1.0, year.step_hours)
    room_kwh = (each.ceiling_kwh - each.share_kept * each.floor_kwh) * sizes.energy_kwh
    charge_kw = block.amounts.add()
    block.limits.add(charge_kw <= each.charge_limit_kw * sizes.power_kw)
    block.limits.add(charge_kw * each.kwh_in_per_kw <= room_kwh)
    return charge_kw


def _hold_down_rewarded_peaks(block: Any, year: Year, charge_kw: Any) -> None:
    """Where a higher peak pays, a threshold would rise with no dispatch behind it.

    No real peak is above the load's own plus the charging power, nor above a peak that includes it.
    """
    peaks = year.charges.peaks
    for at in np.flatnonzero(year.steepest_peak_rewards).tolist():
        block.limits.add(block.threshold_kw[at] <= float(year.load_peaks_kw[at]) + charge_kw)
        is_inside = np.bincount(peaks[at].intervals, minlength=len(year.load_kw))
        for other, peak in enumerate(peaks):
            if other != at and is_inside[peak.intervals].sum() == len(peaks[at].intervals):
                block.limits.add(block.threshold_kw[at] <= block.threshold_kw[other])


def _billed_cost(
    block: Any, billed: BilledDemand, problem: SizingProblem, index: int, charge_kw: Any
) -> Any:
    def billed_at(peaks_kw: Any) -> float:
        return float(max([billed.floor_kw, *(share * peaks_kw[at] for at, share in billed.shares)]))

    own_peaks_kw = problem.years[index].load_peaks_kw
    candidates = [share * block.threshold_kw[peak] for peak, share in billed.shares]
    if not candidates:
        return cost_in_tiers(billed.floor_kw, billed.tiers)
    if len(candidates) == 1 and not billed.floor_kw:
        billed_kw = candidates[0]
    else:
        billed_kw = block.amounts.add()
        billed_kw.setlb(billed.floor_kw)
        for candidate in candidates:
            block.limits.add(billed_kw >= candidate)
        if any(price < 0 for _, price in billed.tiers):
            most_share = max(share for _, share in billed.shares)
            block.limits.add(billed_kw <= billed_at(own_peaks_kw) + most_share * charge_kw)
    if len(billed.tiers) == 1:
        return billed.tiers[0][1] * billed_kw
    least_kw, most_kw = np.reshape(problem.ranges.peaks_kw[index], (-1, 2)).T
    span_kw = billed_at(least_kw), billed_at(most_kw)
    peak, share = max(billed.shares, key=lambda each: each[1])
    regions = demand_regions(billed.tiers, span_kw, [])
    if is_mixed := len(regions) > 1:
        regions = demand_regions(billed.tiers, span_kw, [share * kw for kw in block.marks_kw(peak)])
    cost, weights = add_regions(block, problem, regions, {"kw": billed_kw})
    if is_mixed:
        block.mixes.append(Mix(peak, [corner.kw / share for corner in chain(*regions)], weights))
    return cost


def _declared_costs(block: Any, declared: DeclaredDemand) -> list[Any]:
    declared_kw = block.amounts.add() if declared.declared_kw is None else declared.declared_kw
    costs = []
    for peak in declared.peaks:
        excess_kw = block.amounts.add()
        tolerated_kw = (1 + declared.tolerance) * declared_kw
        block.limits.add(excess_kw >= block.threshold_kw[peak] - tolerated_kw)
        costs.append(declared.price_per_kw * declared_kw + declared.penalty_per_kw * excess_kw)
    return costs


def minimum_block(problem: SizingProblem, year: Year, grid: Any, demand: Any) -> Any:
    """Top each month's bill up to its minimum, then the year's: bill + top_up >= minimum."""
    block = Block(concrete=True)
    block.top_up = Var(range(_WHOLE_YEAR + 1), within=NonNegativeReals)
    block.limits = ConstraintList()
    unit, charges = price_unit(problem), year.charges
    energy = [
        (month, cost / year.energy_weight) for month, cost in grid.by_month if month is not None
    ]
    bills = [block.top_up[month] for month in range(_WHOLE_YEAR)]
    for charged_month, cost in [*energy, *demand.by_month]:
        months = range(_WHOLE_YEAR) if charged_month is None else [charged_month]
        for month in months:
            bills[month] = bills[month] + cost / len(months) / unit
    for bill, minimum in zip(bills, charges.minimum_per_month or (), strict=False):
        block.limits.add(bill >= minimum / unit)
    if charges.minimum_per_year is not None:
        block.limits.add(sum(bills) + block.top_up[_WHOLE_YEAR] >= charges.minimum_per_year / unit)
    block.cost = year.demand_weight * unit * sum(block.top_up.values())
    return block
