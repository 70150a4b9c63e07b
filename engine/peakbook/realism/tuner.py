"""The margins of a fixed threshold."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import product

from peakbook.control.fixed_threshold import FixedThreshold
from peakbook.control.margins import Margins
from peakbook.realism.drawn_years import TUNING, Resampler
from peakbook.realism.earnings import earnings, npvs_of
from peakbook.realism.inputs import ReplayInputs
from peakbook.runtime import progress

_THRESHOLD_PERCENTS = (
    -30,
    -20,
    -15,
    -10,
    -6,
    -4,
    -2,
    -1,
    0,
    1,
    2,
    3,
    4,
    6,
    8,
    10,
    15,
    20,
    30,
    50,
    100,
)
_RESERVES = (0.0, 0.1, 0.25, 0.5, 1.0)
# These are always tried, so that the search does not stop on the first hump.
_CURVE = (-0.1, -0.04, -0.02, 0.0, 0.02, 0.04, 0.1)


class Tuner:
    """Finds the margins with the highest mean NPV over drawn years.

    Each margin has a list of values, and the search moves to a neighbour for as long as that is
    better. Every candidate is tried on the same years.
    """

    def __init__(self, controller: FixedThreshold, inputs: ReplayInputs) -> None:
        self._controller, self._years = controller, inputs.tuning_years
        self._resampler = Resampler.of(controller.design, inputs)
        self._npvs: dict[Margins, float] = {}
        has_thresholds = controller.setting.levels.exist and controller.design.sizes.has_battery
        self._thresholds = tuple(p / 100 for p in _THRESHOLD_PERCENTS) if has_thresholds else (0.0,)
        self._reserves = _RESERVES if has_thresholds and controller.shifts_energy else (0.0,)

    def best(self) -> Margins:
        if len(self._thresholds) == 1:
            return Margins()
        best = self._best_of(Margins(reserve=share) for share in self._reserves)
        best = self._best_of(self._along_curve(best))
        while best != (better := self._best_of(self._near(best))):
            best = better
        return best

    def curve(self, through: Margins) -> tuple[tuple[float, float], ...]:
        """Mean NPV by threshold margin, with the other margins held."""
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
            Margins(threshold, reserve)
            for threshold, reserve in rungs
            if threshold == margins.threshold or reserve == margins.reserve
        ]

    def _best_of(self, candidates: Iterable[Margins]) -> Margins:
        """The candidate with the highest mean NPV. Of those that tie, the first."""
        design, candidates = self._controller.design, list(candidates)
        if new := [each for each in candidates if each not in self._npvs]:
            progress.report(f"Choosing margins ({len(self._npvs)} tried)")
            earned = earnings(self._controller, new, self._resampler.years(TUNING, self._years))
            for margins, years in zip(new, earned, strict=True):
                self._npvs[margins] = float(npvs_of(design, years).mean())
        highest = max(self._npvs[each] for each in candidates)
        rounding = 1e-7 * (abs(highest) + design.sizing.investment)
        return next(each for each in candidates if self._npvs[each] >= highest - rounding)


def _neighbours(ladder: tuple[float, ...], rung: float) -> list[float]:
    at = ladder.index(rung)
    return [rung, *ladder[max(at - 1, 0) : at], *ladder[at + 1 : at + 2]]
