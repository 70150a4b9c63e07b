"""Replay a design with the controllers that see only the past."""

from collections.abc import Iterator
from dataclasses import replace
from typing import get_args

import numpy as np

from peakbook.case import Case, other_year_of
from peakbook.control.design import Design, Setting
from peakbook.control.fixed_threshold import FixedThreshold
from peakbook.control.margins import Margins
from peakbook.errors import InputError
from peakbook.load.billing_year import full_years
from peakbook.load.series import Load
from peakbook.realism.best_size import SizeSearch
from peakbook.realism.drawn_years import REPORTING, Resampler
from peakbook.realism.earnings import earnings
from peakbook.realism.expectation import controller_of, expect
from peakbook.realism.inputs import ReplayInputs
from peakbook.realism.result import Policy
from peakbook.realism.solar_years import solar_earned
from peakbook.realism.tuner import Tuner
from peakbook.sizing.result import Sizing
from peakbook.sizing.size import size
from peakbook.storage.rules import ControllerKind
from peakbook.studies.replay.result import MeteredYear, Replay
from peakbook.tariff.period_masks import in_demand_windows
from peakbook.text.words import moment

_MORE_LOAD = 0.03


def replay(
    case: Case, inputs: ReplayInputs | None = None, *, sizing: Sizing | None = None
) -> Replay:
    """Find what a battery saves without foresight, and the margins that its controller needs.

    docs/realistic.md gives the method, and how it did on real years.

    Parameters
    ----------
    case : Case
        The battery is its best one, or that whose sizes it fixes. Its `controller_kind` says which
        controller the three policies are of.
    inputs : ReplayInputs, optional
        The expected growth, and the years that a fixed threshold is tried on.
    sizing : Sizing, optional
        What `size(case)` returned, if that is already known.

    Returns
    -------
    Replay
        Yearly savings and NPVs, in the case's currency: with no margins, with the best margins for
        the same battery, and for the size that suits the controller best.
    """
    inputs, kind = inputs or ReplayInputs(), case.rules.controller_kind
    design = Design(case, sizing or size(case))
    tuner = Tuner(FixedThreshold(design, design.own_calendar), inputs)
    margins = {"fixed threshold": tuner.best()}
    by_kind = {k: expect(design, k, inputs, margins.get(k)) for k in get_args(ControllerKind)}
    tuned = by_kind[kind]
    plain = tuned if tuned.margins == Margins() else expect(design, kind, inputs, Margins())
    drawn = Resampler.of(design, inputs).years(REPORTING, inputs.tuning_years)
    warnings = [*design.sizing.warnings, *tuned.warnings]
    metered_years = tuple(_metered_years(design, tuned, warnings))
    return Replay(
        sizing=design.sizing,
        as_optimised=plain,
        tuned=tuned,
        recommended=_recommended(design, tuned, inputs),
        metered_years=metered_years,
        margin_curve=tuner.curve(margins["fixed threshold"]),
        new_peak_chance=float(np.mean([year.peak_kw > design.peak_kw for year in drawn])),
        warnings=tuple(warnings),
        by_controller=by_kind,
    )


def _recommended(design: Design, tuned: Policy, inputs: ReplayInputs) -> Policy:
    """The size of this technology that a quote would choose, if it beats the design's."""
    if not design.sizing.has_battery:
        return tuned
    free = {"technology": design.technology.name, "energy_kwh": None, "power_kw": None}
    best = SizeSearch(inputs).best([design.case.with_settings(free)])
    if best is None or best.policy.expected_npv <= tuned.expected_npv:
        return tuned
    more_kwh = best.policy.energy_kwh / tuned.energy_kwh - 1 if tuned.energy_kwh else 0.0
    return replace(best.policy, margins=replace(best.policy.margins, energy=more_kwh))


def _metered_years(design: Design, tuned: Policy, warnings: list[str]) -> Iterator[MeteredYear]:
    def replayed(name: str, setting: Setting, year: Load) -> MeteredYear:
        controller = controller_of(tuned.controller_kind, design, setting)
        [plain], [better] = earnings(controller, [Margins(), tuned.margins], [year])
        solar = solar_earned(design, setting, year).saving
        return MeteredYear(
            name,
            year.peak_kw,
            plain.saving + solar,
            plain.has_missed,
            better.saving + solar,
            better.has_missed,
        )

    yield replayed("The year it was sized on", design.own_calendar, design.year)
    grown = design.year.scaled(1 + _MORE_LOAD)
    yield replayed(f"The same with {_MORE_LOAD:.0%} more load", design.own_calendar, grown)
    for year in full_years(design.case.load)[:-1]:
        name = f"The year from {moment(year.starts[0])[:10]}"
        screening = other_year_of(design.case, year)
        if screening.suspects and screening.answer == "ask":
            suspects = screening.suspects.listed()
            warnings.append(f"{name} is not replayed, as it has suspect readings: {suspects}.")
            continue
        warnings += screening.dropped
        year = in_demand_windows(design.tariff, screening.unscaled.scaled(screening.factor))
        try:
            yield replayed(name, Setting(design, year), year)
        except InputError as error:
            lacking = "tariff or the solar data" if design.sizing.has_solar else "tariff"
            warnings.append(f"{name} is not replayed, as the {lacking} does not cover it. {error}")
