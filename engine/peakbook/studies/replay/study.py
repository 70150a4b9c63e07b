"""Replay a design with a controller that sees only the past, and choose its margins."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from peakbook.case import Case, is_within_limits
from peakbook.control.margins import Margins
from peakbook.control.setup import Controller, Design, Setting
from peakbook.errors import InputError
from peakbook.load.billing_year import full_years
from peakbook.load.series import Load
from peakbook.runtime import progress
from peakbook.sizing.result import Sizing
from peakbook.sizing.size import size
from peakbook.studies.replay.drawn_years import REPORTING, TUNING, Resampler
from peakbook.studies.replay.earnings import ReplayedYear, earnings, npvs_of, policy_of
from peakbook.studies.replay.inputs import ReplayInputs
from peakbook.studies.replay.result import MeteredYear, Policy, Replay
from peakbook.tariff.period_masks import in_demand_windows
from peakbook.text.words import moment

_MORE_LOAD = 0.03
THRESHOLD_MARGINS = tuple(
    percent / 100
    for percent in (-15, -10, -6, -4, -2, -1, 0, 1, 2, 3, 4, 6, 8, 10, 15, 20, 30, 50, 100)
)
RESERVE_MARGINS = (0.0, 0.1, 0.25, 0.5, 1.0)
ENERGY_MARGINS = (0.1, 0.2, 0.35, 0.5, 0.75, 1.0, 1.5, 2.0)
# These are always tried, so that the search does not stop on the first hump.
_CURVE = (-0.04, -0.02, 0.0, 0.02, 0.04, 0.06, 0.1)


def replay(
    case: Case, inputs: ReplayInputs | None = None, *, sizing: Sizing | None = None
) -> Replay:
    """Find what a battery saves without foresight, and the margins that its controller needs.

    The controller is run through many years that are drawn from the site's own days.
    docs/controller.md gives the method and its limits.

    Parameters
    ----------
    case : Case
        The battery is its best one, or that whose sizes it fixes.
    inputs : ReplayInputs, optional
        How many years are drawn, and how they differ from the metered one.
    sizing : Sizing, optional
        What `size(case)` returned, if that is already known.

    Returns
    -------
    Replay
        Yearly savings and NPVs, in the case's currency: with no margins, with the best margins for
        the same battery, and with more capacity if that pays.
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


def _cautions(design: Design, tuned: Policy, years: list[ReplayedYear]) -> Iterator[str]:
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
    if len(design.project_years.years_alike) > 1:
        yield "The first year is replayed. Later years keep the same share of their ideal saving."


class Tuner:
    """Finds the margins with the highest expected NPV.

    Each margin has a list of values, and the search moves to a neighbour for as long as that is
    better. Every candidate is tried on the same drawn years.
    """

    def __init__(self, design: Design, resampler: Resampler, years: int) -> None:
        self._design, self._resampler, self._years = design, resampler, years
        self._npvs: dict[Margins, float] = {}
        setting = design.own_calendar
        has_thresholds = setting.thresholds.exist and design.sizing.has_battery
        self._thresholds = THRESHOLD_MARGINS if has_thresholds else (0.0,)
        self._reserves = RESERVE_MARGINS if has_thresholds and setting.shifts_energy else (0.0,)

    def for_same_battery(self) -> Margins:
        best = self._best_of(Margins(reserve=share) for share in self._reserves)
        best = self._best_of(self._along_curve(best))
        while best != (better := self._best_of(self._near(best))):
            best = better
        return best

    def with_more_capacity(self, best: Margins) -> Margins:
        for share in filter(self._is_allowed, self._energy_margins()):
            larger = replace(best, energy=share)
            while larger != (better := self._best_of(self._near(larger))):
                larger = better
            if self._best_of([best, larger]) == best:
                break
            best = larger
        return best

    def curve(self, through: Margins) -> tuple[tuple[float, float], ...]:
        """Expected NPV by threshold margin, with the other margins held."""
        self._best_of(self._along_curve(through))
        alike = (
            each for each in self._npvs if replace(each, threshold=through.threshold) == through
        )
        return tuple(sorted((each.threshold, self._npvs[each]) for each in alike))

    def _along_curve(self, margins: Margins) -> list[Margins]:
        shares = sorted(set(_CURVE) & set(self._thresholds), key=abs)
        return [replace(margins, threshold=share) for share in shares]

    def _near(self, margins: Margins) -> list[Margins]:
        """The margins themselves, then those that differ from them by one step in one margin."""
        rungs = product(
            _neighbours(self._thresholds, margins.threshold),
            _neighbours(self._reserves, margins.reserve),
        )
        return [
            Margins(threshold, reserve, margins.energy)
            for threshold, reserve in rungs
            if threshold == margins.threshold or reserve == margins.reserve
        ]

    def _best_of(self, candidates: Iterable[Margins]) -> Margins:
        """The candidate with the highest expected NPV. Of those that tie, the first."""
        design, candidates = self._design, list(candidates)
        if new := [each for each in candidates if each not in self._npvs]:
            progress.report(f"Choosing margins ({len(self._npvs)} tried)")
            controllers = [Controller(design.own_calendar, each) for each in new]
            earned = earnings(controllers, self._resampler.years(TUNING, self._years))
            for margins, years in zip(new, earned, strict=True):
                self._npvs[margins] = float(npvs_of(design, margins, years).mean())
        highest = max(self._npvs[each] for each in candidates)
        rounding = 1e-7 * (abs(highest) + design.sizing.investment)
        return next(each for each in candidates if self._npvs[each] >= highest - rounding)

    def _energy_margins(self) -> list[float]:
        """The shares of extra capacity to try, rounded up to whole steps if only those are sold."""
        rules, energy_kwh = self._design.case.rules, self._design.sizing.energy_kwh
        if not (rules.whole_steps and energy_kwh):
            return list(ENERGY_MARGINS)
        steps = energy_kwh / rules.energy_step_kwh
        return sorted({math.ceil(steps * (1 + each) - 1e-6) / steps - 1 for each in ENERGY_MARGINS})

    def _is_allowed(self, energy_margin: float) -> bool:
        design = self._design
        within = is_within_limits(design.case, design.technology, design.sizes(energy_margin))
        return within and design.sizing.has_battery


def _neighbours(ladder: tuple[float, ...], rung: float) -> list[float]:
    at = ladder.index(rung)
    return [rung, *ladder[max(at - 1, 0) : at], *ladder[at + 1 : at + 2]]
