"""From each scheme's best solution to the result that is reported, with its dispatch and usage."""

from collections.abc import Iterator

import numpy as np

from peakbook.arrays import without_dust
from peakbook.finance.appraisal import appraise
from peakbook.finance.assets import assets_of
from peakbook.finance.project import Earnings, Project
from peakbook.sizing.billed_solution import BilledSolution
from peakbook.sizing.formulation import import_limit_kw
from peakbook.sizing.project_years import ProjectYears
from peakbook.sizing.result import Dispatch, SchemeOutcome, Sizing, Usage
from peakbook.sizing.variant_search import Best
from peakbook.tariff.coincident import typed_hours

# A peak that rises by less than this share is not worth a warning.
_PEAK_RISE_WORTH_TELLING = 0.05


def business_case(project_years: ProjectYears, bests: list[Best]) -> Sizing:
    """`bests` holds each scheme's best. Of schemes that cost the same, the earlier is kept.

    The gap is left for `with_gap`, since other technologies count in it.
    """
    first_group = project_years.groups[0]
    best = min(bests, key=lambda each: each.outcome.cost)
    outcome = best.outcome
    bare_scheme = min(project_years.schemes, key=project_years.bare_cost)
    baseline = project_years.bare_bill(first_group, bare_scheme)
    appraised = {}
    for each in bests:
        project = _project(project_years, each.outcome, bare_scheme)
        appraisal = appraise(project, project_years.case.finance)
        appraised[each] = (
            project,
            appraisal,
            baseline.total - appraisal.npv * project_years.recovery,
        )
    project, appraisal, annual_cost = appraised[best]
    dispatch = dispatch_of(project_years, best)
    before = project_years.bare_bill(first_group, project_years.schemes[0])
    warnings = [
        *project_years.year.warnings,
        *before.warnings,
        *outcome.bills[0].warnings,
        *project_years.payments.warnings,
        *_cautions(project_years, best),
    ]
    return Sizing(
        technology=project_years.technology,
        currency=project_years.case.currency,
        **outcome.sizes._asdict(),
        before=before,
        baseline=baseline,
        after=outcome.bills[0],
        schemes=tuple(
            SchemeOutcome(
                scheme=each.outcome.scheme,
                bill_without_battery=project_years.bare_bill(
                    first_group, each.outcome.scheme
                ).total,
                bill_with_battery=each.outcome.bills[0].total,
                **each.outcome.sizes._asdict(),
                annual_cost=appraised[each][2],
            )
            for each in bests
        ),
        service_income=outcome.service_income[0],
        project=project,
        appraisal=appraisal,
        annual_cost=annual_cost,
        dispatch=dispatch,
        usage=usage_of(project_years, best, dispatch),
        gap=0.0,
        method=best.solved.method,
        method_reason=best.solved.method_reason,
        solver=project_years.case.solving.solver,
        solve_seconds=0.0,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _project(project_years: ProjectYears, outcome: BilledSolution, bare_scheme: str) -> Project:
    """The battery is credited with what it saves against `bare_scheme` without one."""
    by_year: dict[int, Earnings] = {}
    for group, after, income in zip(
        project_years.groups, outcome.bills, outcome.service_income, strict=True
    ):
        saving = after.saving_against(project_years.bare_bill(group, bare_scheme))
        earnings = Earnings(saving.energy, saving.demand, float(sum(income.values())))
        by_year |= dict.fromkeys(group.years, earnings)
    return Project.of(
        assets_of(project_years.technology, outcome.sizes),
        [by_year[year] for year in range(project_years.horizon_years)],
        outcome.deferral_value,
    )


def _cautions(project_years: ProjectYears, best: Best) -> Iterator[str]:
    case, technology, outcome = project_years.case, project_years.technology, best.outcome
    if project_years.year.step_seconds > case.load.year.step_seconds:
        yield (
            f"The load is averaged to the {project_years.year.step_seconds / 60:g}-minute demand "
            "window, for both bills and the dispatch. Import and export within a window are netted."
        )
    if not case.services.time_of_use_arbitrage:
        yield "Time-of-use arbitrage is off: both bills price every hour at the site's mean price."
    if not outcome.sizes.has_battery:
        return
    yield from case.finance.unused
    for charge in case.tariff.coincident_charges:
        if typed_hours(case.tariff, charge) and charge.hours_of == "year":
            yield (
                f'The cash flow counts the saving on "{charge.name}" from the first year. If the '
                "utility bills a year's peaks in the year after, it starts a year later."
            )
    is_limited = any(
        import_limit_kw(project_years, group) is not None for group in project_years.groups
    )
    if is_limited and outcome.cost > project_years.bare_cost(outcome.scheme):
        yield "This battery does not pay for itself. It is bought to hold the limit on import."
    was_kw, peak_kw = project_years.year.peak_kw, outcome.bills[0].peak_kw
    is_unchecked = not is_limited and case.tariff.transformer_kva is None
    if is_unchecked and peak_kw > (1 + _PEAK_RISE_WORTH_TELLING) * was_kw:
        yield (
            f"Charging raises the highest import from {was_kw:,.0f} to {peak_kw:,.0f} kW. "
            "If the connection cannot carry that, set grid_limit_kw, which may cost nothing."
        )
    if technology.fades and not case.outlook.fade_year_by_year:
        yield "The first year's saving is counted in every year, although capacity fades."
    is_priced = technology.energy_cost_per_kwh and technology.power_cost_per_kw
    is_chosen = case.rules.energy_kwh is None or case.rules.power_kw is None
    if is_chosen and project_years.is_for_wear:
        yield "This size has the least bill plus wear cost. Another may have a higher NPV."
    if is_chosen and not is_priced and not technology.duration_hours:
        yield "Capacity or power has no price, so as much of it is taken as is of any use."
    if outcome.sizes.power_kw > 0 and not outcome.solution.operations[0].battery_kw.any():
        yield "This battery is never used: nothing in the tariff rewards it."


def dispatch_of(project_years: ProjectYears, best: Best) -> Dispatch:
    year, operation = project_years.year, best.outcome.solution.operations[0]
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


def usage_of(project_years: ProjectYears, best: Best, dispatch: Dispatch) -> Usage:
    technology, outcome, hours = project_years.technology, best.outcome, dispatch.step_hours
    energy_kwh, battery_kw = outcome.sizes.energy_kwh, dispatch.battery_kw
    before, after = (
        project_years.bare_bill(project_years.groups[0], project_years.schemes[0]),
        outcome.bills[0],
    )
    discharged_kwh = float(np.maximum(battery_kw, 0).sum()) * hours
    charged_kwh = float(np.maximum(-battery_kw, 0).sum()) * hours
    moved_kwh = charged_kwh * technology.charge_efficiency
    moved_kwh += discharged_kwh / technology.discharge_efficiency
    is_capped = dispatch.load_kw > dispatch.threshold_kw + 1e-6 * before.peak_kw
    ageing = [kwh / energy_kwh if energy_kwh else 0.0 for kwh in outcome.worn_kwh]
    health = _state_of_health(project_years, ageing)
    wear_cost = outcome.worn_kwh[0] * technology.energy_cost_per_kwh
    wear_cost += (
        outcome.sizes.power_kw * technology.power_cost_per_kw / project_years.inverter_life_years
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
        end_of_life_years=_end_of_life_years(project_years, ageing),
        state_of_health=health if energy_kwh else (),
        wear_cost=wear_cost,
    )


def _ageing_by_year(project_years: ProjectYears, ageing: list[float]) -> list[float]:
    by_year = {
        year: share
        for group, share in zip(project_years.groups, ageing, strict=True)
        for year in group.years
    }
    return [by_year[year] for year in range(project_years.horizon_years)]


def _end_of_life_years(project_years: ProjectYears, ageing: list[float]) -> float | None:
    """When the first battery would be worn out, at its mean rate of ageing."""
    rate = float(
        np.mean(_ageing_by_year(project_years, ageing)[: project_years.technology.life_years])
    )
    return 1 / rate if rate > 0 else None


def _state_of_health(project_years: ProjectYears, ageing: list[float]) -> tuple[float, ...]:
    technology, health, aged = project_years.technology, [], 0.0
    for year, share in enumerate(_ageing_by_year(project_years, ageing)):
        age_years = year % technology.life_years + 1
        aged = share + (aged if age_years > 1 else 0)
        left_by_age = 1 - technology.fade_per_year * age_years
        health.append(left_by_age - technology.fade_at_end_of_life * aged)
    return tuple(health)
