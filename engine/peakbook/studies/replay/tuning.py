"""The margins with the best expected NPV, chosen on years that the report never sees."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import product

from peakbook.control.setup import Controller, Design
from peakbook.limits import is_within_limits
from peakbook.runtime import progress
from peakbook.studies.replay.drawn_years import TUNING, Resampler
from peakbook.studies.replay.earnings import earnings, npvs_of
from peakbook.studies.replay.result import Margins

THRESHOLD_MARGINS = tuple(
    percent / 100
    for percent in (-15, -10, -6, -4, -2, -1, 0, 1, 2, 3, 4, 6, 8, 10, 15, 20, 30, 50, 100)
)
RESERVE_MARGINS = (0.0, 0.1, 0.25, 0.5, 1.0)
ENERGY_MARGINS = (0.1, 0.2, 0.35, 0.5, 0.75, 1.0, 1.5, 2.0)
# These are always tried, so that the search does not stop on the first hump.
_CURVE = (-0.04, -0.02, 0.0, 0.02, 0.04, 0.06, 0.1)


class Tuner:
    """Climbs a ladder of each margin. Every candidate meets the same years."""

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
        """The margins themselves, then those one rung away."""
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
        """Of those that are worth the same, but for rounding, the first."""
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
        """Rounded up to what is on sale, if only whole steps are."""
        rules, energy_kwh = self._design.case.rules, self._design.sizing.energy_kwh
        if not (rules.whole_steps and energy_kwh):
            return list(ENERGY_MARGINS)
        steps = energy_kwh / rules.energy_step_kwh
        return sorted({math.ceil(steps * (1 + each) - 1e-6) / steps - 1 for each in ENERGY_MARGINS})

    def _is_allowed(self, energy_margin: float) -> bool:
        design = self._design
        within = is_within_limits(design.case, design.technology, *design.sizes(energy_margin))
        return within and design.sizing.has_battery


def _neighbours(ladder: tuple[float, ...], rung: float) -> list[float]:
    at = ladder.index(rung)
    return [rung, *ladder[max(at - 1, 0) : at], *ladder[at + 1 : at + 2]]
