"""How real next years differed from the metered one. The constants are in `real_years.toml`."""

import tomllib
from functools import cache
from importlib.resources import files
from math import inf, sqrt
from typing import Any, NamedTuple

import numpy as np

from peakbook.arrays import Floats
from peakbook.storage.rules import ControllerKind

# The share of years that fall below the cautious figure.
CAUTIOUS_CHANCE = 0.1
# Ten years that are equally likely, each by the share of years that are worse.
TENTHS = np.linspace(0.05, 0.95, 10)
_STRETCHES = np.geomspace(1, 4, 50)


class Ratios(NamedTuple):
    """What real next years earned, over what a controller's trial on the metered year gave."""

    cautious: float
    lower_quartile: float
    median: float
    mean: float

    def at(self, chances: Floats, most: float = inf) -> Floats:
        """The ratios that these shares of the years fall below. None is above `most`.

        Where that cuts off the best years, the middling ones rise to keep the mean: real sites
        whose trial used all of the battery's power kept as much of it as others did.
        """

        def stretched(ratios: Floats, factor: float | Floats) -> Floats:
            above = np.maximum(ratios - self.cautious, 0)
            return np.minimum(ratios + (factor - 1) * above, most)

        tenths = self._on_lines(TENTHS)
        means = stretched(tenths, _STRETCHES[:, None]).mean(axis=1)
        factor = float(np.interp(tenths.mean(), means, _STRETCHES)) if tenths[-1] > most else 1.0
        return stretched(self._on_lines(chances), factor)

    def scaled(self, cautious: float, others: float) -> "Ratios":
        return Ratios(self.cautious * cautious, *(each * others for each in self[1:]))

    def _on_lines(self, chances: Floats) -> Floats:
        """On straight lines through the three that are known. The last line gives the mean."""
        knots = np.array([0, CAUTIOUS_CHANCE, 0.25, 0.5, 1])
        # The share of the mean that each knot's ratio carries.
        weights = np.convolve(np.diff(knots), [0.5, 0.5])
        lowest = max(self.cautious - (self.median - self.cautious) / 2, 0.0)
        ratios = np.array([lowest, self.cautious, self.lower_quartile, self.median, self.median])
        lacking = self.mean - ratios @ weights
        if lacking > 0:
            ratios[-1] += lacking / weights[-1]
        else:
            # Bad years were worse than those lines, so all above the cautious one are lowered.
            above = np.maximum(ratios - self.cautious, 0)
            ratios += above * max(lacking / (above @ weights), -1)
        return np.interp(chances, knots, ratios)


class YearSpread(NamedTuple):
    """Standard deviations of a year's load against the last year's, and of a month's beyond it."""

    year: float
    month: float


@cache
def fitted() -> dict[str, Any]:
    path = files("peakbook.realism") / "real_years.toml"
    return tomllib.loads(path.read_text(encoding="utf-8"))


def year_spread() -> YearSpread:
    return YearSpread(**fitted()["spread"])


def peak_ratios(kind: ControllerKind, peak_count: float, metered_share: float) -> Ratios:
    """For the kW taken off peaks, if the saving rests on this many of them.

    Ratios were fitted for one peak a year and for twelve. Between the two, as under a ratchet,
    they move as the spread of a mean does: with one over the root of the count.
    """
    monthly, yearly = (np.array(Ratios(**fitted()[kind][key])) for key in ("monthly", "yearly"))
    to_yearly = np.interp(1 / sqrt(peak_count), (1 / sqrt(12), 1), (0, 1))
    return _wary(Ratios(*(monthly + to_yearly * (yearly - monthly))), metered_share)


def energy_ratios(kind: ControllerKind, metered_share: float, *, has_solar: bool) -> Ratios:
    """For what shifting energy and services earn.

    A season that was not metered may have no solar surplus at all. It is assumed, and not fitted,
    to earn half as much as the metered one, and nothing in the cautious figure.
    """
    ratios = Ratios(**fitted()[kind]["energy"])
    if has_solar:
        return ratios.scaled(cautious=metered_share, others=(1 + metered_share) / 2)
    return _wary(ratios, metered_share)


def wariness(metered_share: float, *, is_cautious: bool) -> float:
    """What is left of a figure, for the share of the year that was filled in or repeated."""
    fall: float = fitted()["unmetered"]["cautious" if is_cautious else "expected"]
    return 1 - fall * (1 - metered_share)


def _wary(ratios: Ratios, metered_share: float) -> Ratios:
    return ratios.scaled(*(wariness(metered_share, is_cautious=each) for each in (True, False)))
