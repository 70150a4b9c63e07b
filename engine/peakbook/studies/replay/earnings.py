"""What a replayed year saves, by the bill calculator, and what that is worth over the life."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from peakbook.arrays import Floats, without_dust
from peakbook.control.margins import Margins
from peakbook.control.setup import Controller, Design
from peakbook.finance.appraisal import appraise
from peakbook.finance.project import Project
from peakbook.load.series import Load
from peakbook.sizing.billed_solution import deferral_at
from peakbook.studies.replay.result import Policy
from peakbook.tariff.billing.calculator import Bill, bill


class Earned(NamedTuple):
    """One replayed year. The first three are the streams of a project."""

    energy: float
    demand: float
    services: float
    deferral_value: float
    share_missed: float = 0.0
    breaks_limit: bool = False
    excess_wear_cost: float = 0.0

    @property
    def saving(self) -> float:
        return self.energy + self.demand + self.services

    @property
    def has_missed(self) -> bool:
        return bool(self.share_missed or self.breaks_limit)


def earnings(controllers: Sequence[Controller], years: Iterable[Load]) -> list[list[Earned]]:
    """By controller, then by year. No more than one year is held in memory."""
    design = controllers[0].setting.design
    by_year = []
    for year in years:
        bare = bill(design.tariff, year, scheme=design.sizing.baseline.scheme)
        by_year.append([_earned(controller, year, bare) for controller in controllers])
    return [list(each) for each in zip(*by_year, strict=True)]


def _earned(controller: Controller, year: Load, bare: Bill) -> Earned:
    setting, design = controller.setting, controller.setting.design
    run = controller.run(year.net_kw)
    grid_kw = without_dust(year.net_kw - run.battery_kw)
    after = bill(design.tariff, year, grid_kw, design.sizing.after.scheme)
    energy = bare.energy_with_tax - after.energy_with_tax
    # Running the battery down, or wearing it out early, is no saving.
    refill_cost = run.shortfall_kwh * setting.prices.highest
    wear_cost = run.excess_wear_kwh * design.technology.energy_cost_per_kwh
    shaved_kw = max(bare.peak_kw - after.peak_kw, 0)
    return Earned(
        energy=energy - refill_cost - wear_cost,
        demand=bare.total - after.total - energy,
        services=sum(setting.payments.income(run.battery_kw).values()),
        deferral_value=deferral_at(design.project_years, max(design.peak_kw - shaved_kw, 0)),
        share_missed=run.share_missed,
        breaks_limit=run.breaks_limit,
        excess_wear_cost=wear_cost,
    )


def project_of(design: Design, margins: Margins, earned: Earned) -> Project:
    """The design's project, with every year keeping the share of the ideal that this one kept."""
    ideal, technology = design.sizing.project, design.technology
    streams = np.array([ideal.energy_saving, ideal.demand_saving, ideal.service_income])
    totals = streams.sum(axis=0)
    course = totals / totals[0] if totals[0] > 0 else np.ones(len(totals))
    streams += np.outer(np.array(earned[:3]) - streams[:, 0], course)
    energy_kwh, power_kw = design.sizes(margins.energy)
    bought = replace(
        ideal,
        battery_investment=technology.energy_cost_per_kwh * energy_kwh,
        inverter_investment=technology.power_cost_per_kw * power_kw,
    )
    return replace(
        bought,
        om_per_year=technology.om_cost_per_kw_year * power_kw
        + technology.om_share_of_investment * bought.investment,
        energy_saving=tuple(streams[0].tolist()),
        demand_saving=tuple(streams[1].tolist()),
        service_income=tuple(streams[2].tolist()),
        deferral_value=earned.deferral_value,
    )


def npvs_of(design: Design, margins: Margins, years: Sequence[Earned]) -> Floats:
    """NPV is linear in what is earned, so five cash flows give every year's."""

    def npv(streams: Floats) -> float:
        project = project_of(design, margins, Earned(*streams))
        return appraise(project, design.case.finance).npv

    idle = npv(np.zeros(4))
    return idle + np.array(years)[:, :4] @ [npv(unit) - idle for unit in np.eye(4)]


def policy_of(design: Design, margins: Margins, years: Sequence[Earned]) -> Policy:
    savings, npvs = np.array([year.saving for year in years]), npvs_of(design, margins, years)
    # A quantile is one of the years, so that its saving and its NPV belong together.
    order = np.argsort(savings, kind="stable")
    median, p90 = (int(order[int(share * (len(years) - 1))]) for share in (0.5, 0.1))
    project = project_of(design, margins, years[median])
    appraisal = appraise(project, design.case.finance)
    return Policy(
        margins,
        *design.sizes(margins.energy),
        investment=project.investment,
        savings=savings,
        median_saving=float(savings[median]),
        p90_saving=float(savings[p90]),
        expected_saving=float(savings.mean()),
        median_npv=appraisal.npv,
        p90_npv=float(npvs[p90]),
        expected_npv=float(npvs.mean()),
        expected_npv_error=float(npvs.std(ddof=1) / np.sqrt(len(npvs))),
        median_appraisal=appraisal,
        median_irr=appraisal.irr,
        median_payback_years=appraisal.payback_years,
        miss_chance=float(np.mean([year.has_missed for year in years])),
        share_of_thresholds_missed=float(np.mean([year.share_missed for year in years])),
        limit_broken_chance=float(np.mean([year.breaks_limit for year in years])),
    )
