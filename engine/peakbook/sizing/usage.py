"""How the chosen battery works and ages."""

import numpy as np

from peakbook.arrays import without_dust
from peakbook.sizing.project_years import Timeline
from peakbook.sizing.result import Dispatch, Usage
from peakbook.sizing.variant_search import Best


def dispatch_of(timeline: Timeline, best: Best) -> Dispatch:
    year, operation = timeline.year, best.outcome.solution.operations[0]
    grid_kw = without_dust(year.net_kw - operation.battery_kw)
    threshold_kw = np.full(len(year), np.nan)
    for peak in best.problem.years[0].charges.peaks:
        reached_kw = grid_kw[peak.intervals].max(initial=0)
        threshold_kw[peak.intervals] = np.fmin(threshold_kw[peak.intervals], reached_kw)
    return Dispatch(
        starts=year.starts,
        step_hours=year.step_hours,
        load_kw=year.net_kw,
        grid_kw=grid_kw,
        # So that the three series balance to the last digit where the battery meets the load.
        battery_kw=np.where(grid_kw == 0, year.net_kw, operation.battery_kw),
        stored_kwh=operation.stored_kwh,
        threshold_kw=threshold_kw,
    )


def usage_of(timeline: Timeline, best: Best, dispatch: Dispatch) -> Usage:
    technology, outcome, hours = timeline.technology, best.outcome, dispatch.step_hours
    energy_kwh, battery_kw = outcome.solution.energy_kwh, dispatch.battery_kw
    before, after = timeline.bare_bill(timeline.stages[0], timeline.schemes[0]), outcome.bills[0]
    discharged_kwh = float(np.maximum(battery_kw, 0).sum()) * hours
    charged_kwh = float(np.maximum(-battery_kw, 0).sum()) * hours
    moved_kwh = charged_kwh * technology.charge_efficiency
    moved_kwh += discharged_kwh / technology.discharge_efficiency
    is_capped = dispatch.load_kw > dispatch.threshold_kw + 1e-6 * before.peak_kw
    ageing = [kwh / energy_kwh if energy_kwh else 0.0 for kwh in outcome.worn_kwh]
    health = _state_of_health(timeline, ageing)
    wear_cost = outcome.worn_kwh[0] * technology.energy_cost_per_kwh
    wear_cost += (
        outcome.solution.power_kw * technology.power_cost_per_kw / timeline.inverter_life_years
    )
    return Usage(
        peak_before_kw=before.peak_kw,
        peak_after_kw=after.peak_kw,
        share_of_peak_shaved=1 - after.peak_kw / before.peak_kw if before.peak_kw else None,
        peaks_capped=int(np.count_nonzero(is_capped & ~np.roll(is_capped, 1))),
        full_load_hours_before=before.full_load_hours,
        full_load_hours_after=after.full_load_hours,
        charged_kwh=charged_kwh,
        discharged_kwh=discharged_kwh,
        losses_kwh=charged_kwh - discharged_kwh,
        full_cycles=moved_kwh / 2 / energy_kwh if energy_kwh else 0.0,
        highest_c_rate=float(np.abs(battery_kw).max()) / energy_kwh if energy_kwh else None,
        ageing_per_year=ageing[0],
        end_of_life_years=_end_of_life_years(timeline, ageing),
        state_of_health=health if energy_kwh else (),
        wear_cost=wear_cost,
    )


def _ageing_by_year(timeline: Timeline, ageing: list[float]) -> list[float]:
    by_year = {
        year: share
        for stage, share in zip(timeline.stages, ageing, strict=True)
        for year in stage.years
    }
    return [by_year[year] for year in range(timeline.horizon_years)]


def _end_of_life_years(timeline: Timeline, ageing: list[float]) -> float | None:
    """At the mean rate at which the first battery ages."""
    rate = float(np.mean(_ageing_by_year(timeline, ageing)[: timeline.technology.life_years]))
    return 1 / rate if rate > 0 else None


def _state_of_health(timeline: Timeline, ageing: list[float]) -> tuple[float, ...]:
    health, aged = [], 0.0
    for year, share in enumerate(_ageing_by_year(timeline, ageing)):
        aged = share + (aged if year % timeline.technology.life_years else 0)
        health.append(1 - timeline.technology.fade_at_end_of_life * aged)
    return tuple(health)
