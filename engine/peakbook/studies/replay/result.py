"""What a replay finds."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from peakbook.arrays import Floats
from peakbook.control.margins import Margins
from peakbook.finance.appraisal import Appraisal
from peakbook.sizing.result import Sizing


@dataclass(frozen=True, eq=False)
class Policy:
    """One battery under one controller, over the drawn years.

    A saving is one year's, with any service income. The NPV that goes with it is the project's if
    every year of its life kept the same share of the ideal saving. `expected` is the mean of the
    drawn years, and nine in ten of them beat `p90`. Sums are in the case's currency.
    """

    margins: Margins
    energy_kwh: float
    power_kw: float
    investment: float
    savings: Floats
    median_saving: float
    p90_saving: float
    expected_saving: float
    median_npv: float
    p90_npv: float
    expected_npv: float
    # The standard error of the expected NPV, from sampling alone.
    expected_npv_error: float
    median_appraisal: Appraisal
    median_irr: float | None
    median_payback_years: float | None
    # The share of years in which any threshold is missed, and the share of thresholds missed.
    miss_chance: float
    share_of_thresholds_missed: float
    # The share of years in which import passes the grid limit or a forced capping.
    limit_broken_chance: float

    def saving_beaten(self, chances: Floats) -> Floats:
        """The savings that these shares of the years exceed."""
        return np.quantile(self.savings, np.round(1 - chances, 12), method="lower")

    def to_dict(self) -> dict[str, Any]:
        left_out = "margins", "savings", "median_appraisal"
        figures = {name: v for name, v in vars(self).items() if name not in left_out}
        return {f"{name}_margin": v for name, v in asdict(self.margins).items()} | figures


@dataclass(frozen=True)
class MeteredYear:
    """A year of the meter file under the design's battery, without and with its margins."""

    name: str
    peak_kw: float
    saving_as_optimised: float
    missed_as_optimised: bool
    saving_tuned: float
    missed_tuned: bool


@dataclass(frozen=True, eq=False)
class Replay:
    """What a battery saves under a controller without foresight, as `replay` returns it.

    Attributes
    ----------
    sizing : Sizing
        The battery with perfect foresight.
    as_optimised : Policy
        That battery, under a controller that holds the optimum's thresholds with no margin.
    tuned : Policy
        The same battery with the best margins.
    recommended : Policy
        The best margins when more capacity may be bought too.
    metered_years : tuple of MeteredYear
        The saving in each whole year of the meter file.
    margin_curve : tuple of (float, float)
        Threshold margins, each with its expected NPV on the years used for tuning.
    new_peak_chance : float
        The share of the drawn years whose peak is above the metered year's.
    warnings : tuple of str
        What a reader should know before relying on the figures.
    """

    sizing: Sizing
    as_optimised: Policy
    tuned: Policy
    recommended: Policy
    metered_years: tuple[MeteredYear, ...]
    margin_curve: tuple[tuple[float, float], ...]
    new_peak_chance: float
    warnings: tuple[str, ...]

    @property
    def ideal_saving(self) -> float:
        """The first year's saving and service income with perfect foresight. [currency/year]"""
        return self.sizing.project.first_year.total

    def share_kept(self, saving: float) -> float | None:
        """A yearly `saving` over the ideal one; None if nothing is saved even then."""
        return saving / self.ideal_saving if self.ideal_saving > 0 else None

    @property
    def headline(self) -> str:
        """The result in a sentence or two."""
        if not self.sizing.has_battery:
            return "No battery pays even with perfect foresight, so there is nothing to replay."
        currency, tuned = self.sizing.currency, self.tuned
        return (
            f"A real controller saves {tuned.median_saving:,.0f} {currency} in a median year and "
            f"more than {tuned.p90_saving:,.0f} nine years in ten, against "
            f"{self.ideal_saving:,.0f} with perfect foresight. {self.advice}"
        )

    @property
    def advice(self) -> str:
        """The recommended margins in a sentence."""
        best, currency = self.recommended, self.sizing.currency
        margins, steps = best.margins, []
        if margins.energy:
            steps.append(f"buy {margins.energy:.0%} more capacity ({best.energy_kwh:,.0f} kWh)")
        if margins.threshold:
            side = "higher" if margins.threshold > 0 else "lower"
            steps.append(f"set the thresholds {abs(margins.threshold) * 100:g}% {side}")
        if margins.reserve == 1:
            steps.append("keep the whole battery in reserve")
        elif margins.reserve:
            steps.append(f"keep {margins.reserve:.0%} more of the battery in reserve")
        advice = " and ".join(steps) or "keep the design as it is"
        worth = f"an expected NPV of {best.expected_npv:,.0f} {currency}"
        if best.expected_npv < 0:
            return f"It is not expected to pay: the best is to {advice}, for {worth}."
        return f"The best is to {advice}, for {worth}."

    def to_dict(self) -> dict[str, Any]:
        """The figures under the keys that `--json` prints."""
        return {
            "currency": self.sizing.currency,
            "energy_kwh": self.sizing.energy_kwh,
            "power_kw": self.sizing.power_kw,
            "ideal_saving": self.ideal_saving,
            "ideal_npv": self.sizing.npv,
            "as_optimised": self.as_optimised.to_dict(),
            "tuned": self.tuned.to_dict(),
            "recommended": self.recommended.to_dict(),
            "metered_years": [asdict(year) for year in self.metered_years],
            "years": len(self.tuned.savings),
            "new_peak_chance": self.new_peak_chance,
            "recommendation": self.advice if self.sizing.has_battery else self.headline,
            "warnings": list(self.warnings),
        }
