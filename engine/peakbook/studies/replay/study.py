"""Replay a design with a controller that sees only the past."""

from collections.abc import Iterable, Iterator

import numpy as np

from peakbook.case import Case
from peakbook.control.setup import Controller, Design, Setting
from peakbook.errors import InputError
from peakbook.load.billing_year import full_years
from peakbook.load.series import Load
from peakbook.runtime import progress
from peakbook.sizing.result import Sizing
from peakbook.sizing.size import size
from peakbook.studies.replay.drawn_years import REPORTING, Resampler
from peakbook.studies.replay.earnings import Earned, earnings, policy_of
from peakbook.studies.replay.inputs import ReplayInputs
from peakbook.studies.replay.result import Margins, MeteredYear, Policy, Replay
from peakbook.studies.replay.tuning import Tuner
from peakbook.tariff.period_masks import in_demand_windows
from peakbook.text.words import moment

_MORE_LOAD = 0.03


def replay(
    case: Case, inputs: ReplayInputs | None = None, *, sizing: Sizing | None = None
) -> Replay:
    """What the case's battery saves without foresight, and the margins that it needs.

    The battery is the best one, or that whose sizes the case fixes. Pass the case's `sizing` if
    it is already known.
    """
    inputs = inputs or ReplayInputs()
    design = Design(case, sizing or size(case))
    resampler = Resampler(design.year, design.tariff.holidays, inputs)
    tuner = Tuner(design, resampler, inputs.tuning_years)
    tuned = tuner.for_same_battery()
    recommended = tuner.with_more_capacity(tuned)

    chosen = list(dict.fromkeys([Margins(), tuned, recommended]))
    peaks_kw: list[float] = []
    years = _watched(resampler.years(REPORTING, inputs.years), inputs.years, peaks_kw)
    controllers = [Controller(design.own_calendar, margins) for margins in chosen]
    earned = dict(zip(chosen, earnings(controllers, years), strict=True))
    policies = {margins: policy_of(design, margins, earned[margins]) for margins in chosen}

    warnings = [*design.sizing.warnings, *_cautions(design, policies[tuned], earned[tuned])]
    if policies[recommended].expected_npv > design.sizing.npv + 1e-6 * design.sizing.investment:
        warnings.append(
            "The expected NPV is above the ideal one. That comes from a larger battery, or from "
            "the growth and noise assumed here, which leave more to shave than the metered year."
        )
    return Replay(
        sizing=design.sizing,
        as_optimised=policies[Margins()],
        tuned=policies[tuned],
        recommended=policies[recommended],
        metered_years=tuple(_metered_years(design, tuned, warnings)),
        margin_curve=tuner.curve(tuned),
        new_peak_chance=float(np.mean(np.array(peaks_kw) > design.peak_kw)),
        warnings=tuple(warnings),
    )


def replay_as_sized(case: Case, inputs: ReplayInputs, sizing: Sizing) -> tuple[Policy, list[str]]:
    """Only the `tuned` policy of `replay` and its warnings, which is quicker."""
    design = Design(case, sizing)
    resampler = Resampler(design.year, design.tariff.holidays, inputs)
    margins = Tuner(design, resampler, inputs.tuning_years).for_same_battery()
    years = _watched(resampler.years(REPORTING, inputs.years), inputs.years, [])
    [earned] = earnings([Controller(design.own_calendar, margins)], years)
    tuned = policy_of(design, margins, earned)
    return tuned, [*sizing.warnings, *_cautions(design, tuned, earned)]


def _watched(years: Iterable[Load], count: int, peaks_kw: list[float]) -> Iterator[Load]:
    for index, year in enumerate(years):
        if index % 25 == 0:
            progress.report(f"Replaying {count:,} years", index / count)
        peaks_kw.append(year.peak_kw)
        yield year


def _metered_years(design: Design, tuned: Margins, warnings: list[str]) -> Iterator[MeteredYear]:
    def replayed(name: str, setting: Setting, year: Load) -> MeteredYear:
        controllers = [Controller(setting, margins) for margins in (Margins(), tuned)]
        [plain], [better] = earnings(controllers, [year])
        return MeteredYear(
            name, year.peak_kw, plain.saving, plain.has_missed, better.saving, better.has_missed
        )

    yield replayed("The year it was sized on", design.own_calendar, design.year)
    grown = design.year.scaled(1 + _MORE_LOAD)
    yield replayed(f"The same with {_MORE_LOAD:.0%} more load", design.own_calendar, grown)
    for year in _earlier_years(design):
        name = f"The year from {moment(year.starts[0])[:10]}"
        try:
            yield replayed(name, Setting(design, year), year)
        except InputError as error:
            warnings.append(f"{name} is not replayed, as the tariff does not cover it. {error}")


def _earlier_years(design: Design) -> list[Load]:
    """The file's other whole years, scaled and averaged as the design year is."""
    load = design.case.load
    metered_kw = np.abs(load.year.net_kw).max()
    factor = np.abs(design.case.year().net_kw).max() / metered_kw if metered_kw else 1.0
    return [in_demand_windows(design.tariff, year.scaled(factor)) for year in full_years(load)[:-1]]


def _cautions(design: Design, tuned: Policy, years: list[Earned]) -> Iterator[str]:
    case, sizing = design.case, design.sizing
    if not sizing.has_battery:
        return
    if tuned.limit_broken_chance:
        yield (
            f"Import passes its limit of {design.limit_kw:,.0f} kW in "
            f"{tuned.limit_broken_chance:.0%} of the years. No cost is counted for that."
        )
    wear_cost = float(np.mean([year.excess_wear_cost for year in years]))
    if wear_cost > 0.01 * abs(tuned.expected_saving):
        yield (
            "The controller wears the battery faster than its service life allows. That costs "
            f"{wear_cost:,.0f} {sizing.currency} a year, which is taken off every saving."
        )
    has_daily_rule = case.rules.one_cycle_a_day or case.rules.midnight_soc is not None
    if has_daily_rule and design.own_calendar.thresholds.exist:
        yield (
            "The controller puts a threshold before one cycle a day or the charge at midnight, "
            "which the optimum keeps to without fail."
        )
    chooses_kw = any(each.declared_kw is None for each in design.charges.declared_demands)
    if chooses_kw or design.tariff.contracted_capacities:
        yield (
            "Each year is billed as if the site had declared or contracted the kW that suit it "
            "best. A contract that is fixed beforehand can only cost more."
        )
    if len(design.timeline.years_alike) > 1:
        yield "The first year is replayed. Later years keep the same share of their ideal saving."
