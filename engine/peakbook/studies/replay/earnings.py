"""What a replayed year saves, by the bill calculator, and what that is worth over the life."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from peakbook.arrays import Floats, without_dust
from peakbook.control.margins import Margins
from peakbook.control.setup import Controller, Design
from peakbook.finance.appraisal import appraise
from peakbook.finance.assets import assets_of
from peakbook.finance.project import Earnings, Project
from peakbook.load.series import Load
from peakbook.sizing.billed_solution import deferral_at
from peakbook.studies.replay.result import Policy
from peakbook.tariff.billing.calculator import Bill, bill


class ReplayedYear(NamedTuple):
    """What a controller earned in one year, and what it failed to hold."""

    earnings: Earnings
    deferral_value: float
    # The share of its thresholds that a peak passed.
    share_missed: float = 0.0
    breaks_limit: bool = False
    # The price of the wear beyond what the service life allows. It is already off the earnings.
    excess_wear_cost: float = 0.0

    @property
    def saving(self) -> float:
        return self.earnings.total

    @property
    def has_missed(self) -> bool:
        return bool(self.share_missed or self.breaks_limit)


def earnings(controllers: Sequence[Controller], years: Iterable[Load]) -> list[list[ReplayedYear]]:
    """By controller, then by year. No more than one year is held in memory."""
    design = controllers[0].setting.design
    by_year = []
    for year in years:
        bare = bill(design.tariff, year, scheme=design.sizing.baseline.scheme)
        by_year.append([_earned(controller, year, bare) for controller in controllers])
    return [list(each) for each in zip(*by_year, strict=True)]


def _earned(controller: Controller, year: Load, bare: Bill) -> ReplayedYear:
    setting, design = controller.setting, controller.setting.design
    run = controller.run(year.net_kw)
    grid_kw = without_dust(year.net_kw - run.battery_kw)
    after = bill(design.tariff, year, grid_kw, design.sizing.after.scheme)
    saving = after.saving_against(bare)
    # Running the battery down, or wearing it out early, is no saving.
    refill_cost = run.shortfall_kwh * setting.prices.highest
    wear_cost = run.excess_wear_kwh * design.technology.energy_cost_per_kwh
    shaved_kw = max(bare.peak_kw - after.peak_kw, 0)
    return ReplayedYear(
        Earnings(
            energy=saving.energy - refill_cost - wear_cost,
            demand=saving.demand,
            services=sum(setting.payments.income(run.battery_kw).values()),
        ),
        deferral_value=deferral_at(design.project_years, max(design.peak_kw - shaved_kw, 0)),
        share_missed=run.share_missed,
        breaks_limit=run.breaks_limit,
        excess_wear_cost=wear_cost,
    )


def project_of(design: Design, margins: Margins, year: ReplayedYear) -> Project:
    """The design's project, if every year of its life went as this one did."""
    [by_year] = _over_the_horizon(design, [year]).tolist()
    assets = assets_of(design.technology, design.sizes(margins.energy))
    return Project.of(assets, map(Earnings._make, by_year), year.deferral_value)


def npvs_of(design: Design, margins: Margins, years: Sequence[ReplayedYear]) -> Floats:
    """The NPV of `project_of` for each of the years, all at once."""
    weights = design.project_years.weights
    assets = assets_of(design.technology, design.sizes(margins.energy))
    energy, demand, services = np.moveaxis(_over_the_horizon(design, years), -1, 0)
    deferral = np.array([year.deferral_value for year in years])
    return weights.of_assets(assets) + weights.of_earnings(energy, demand, services, deferral)


def _over_the_horizon(design: Design, years: Sequence[ReplayedYear]) -> Floats:
    """Earnings by replayed year, by year of the horizon, and by stream.

    Only the first year is replayed. What it falls short of the ideal is taken off each later year
    too, scaled as the ideal total grows or fades.
    """
    project = design.sizing.project
    ideal = np.column_stack([project.energy_saving, project.demand_saving, project.service_income])
    totals = ideal.sum(axis=1)
    scale = totals / totals[0] if totals[0] > 0 else np.ones(len(totals))
    shortfalls = ideal[0] - np.array([year.earnings for year in years])
    return ideal - shortfalls[:, None, :] * scale[:, None]


def policy_of(design: Design, margins: Margins, years: Sequence[ReplayedYear]) -> Policy:
    """Sum up the years that one controller was replayed through."""
    savings, npvs = np.array([year.saving for year in years]), npvs_of(design, margins, years)
    # A quantile is one of the years, so that its saving and its NPV belong together.
    order = np.argsort(savings, kind="stable")
    median, p90 = (int(order[int(share * (len(years) - 1))]) for share in (0.5, 0.1))
    project = project_of(design, margins, years[median])
    appraisal = appraise(project, design.case.finance)
    return Policy(
        margins,
        **design.sizes(margins.energy)._asdict(),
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
