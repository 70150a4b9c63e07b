"""The answer to "which battery?", and its parts."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from peakbook.arrays import Floats, Stamps
from peakbook.finance.appraisal import Appraisal, Appraised
from peakbook.finance.project import Project
from peakbook.storage.sizes import HasSizes
from peakbook.storage.technology import Technology
from peakbook.tariff.billing.calculator import Bill

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False)
class Dispatch:
    """The first year, interval by interval. `grid_kw = load_kw - battery_kw`."""

    starts: Stamps
    step_hours: float
    load_kw: Floats
    grid_kw: Floats
    # Positive when discharging, at the site's side.
    battery_kw: Floats
    # At each interval's end. The year starts at the level at which it ends.
    stored_kwh: Floats
    # The lowest billed peak that covers the interval; NaN where no demand charge applies.
    threshold_kw: Floats

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each interval, indexed by its start on the site's clock."""
        import pandas

        series = {name: each for name, each in vars(self).items() if name.endswith(("_kw", "_kwh"))}
        return pandas.DataFrame(series, index=pandas.DatetimeIndex(self.starts, name="start"))


@dataclass(frozen=True)
class Usage:
    """How the battery works in the first year, and how it ages. None where undefined."""

    peak_before_kw: float
    peak_after_kw: float
    share_of_peak_shaved: float | None
    peaks_capped: int
    full_load_hours_before: float | None
    full_load_hours_after: float | None
    charged_kwh: float
    discharged_kwh: float
    losses_kwh: float
    full_cycles: float
    highest_c_rate: float | None
    # The share of its life used in the first year, and the years that it lasts at that rate.
    ageing_per_year: float
    end_of_life_years: float | None
    # At the end of each year of the horizon.
    state_of_health: tuple[float, ...]
    wear_cost: float


@dataclass(frozen=True)
class SchemeOutcome:
    """One billing scheme, without a battery and with the battery that suits it best."""

    scheme: str
    bill_without_battery: float
    bill_with_battery: float
    energy_kwh: float
    power_kw: float
    annual_cost: float


@dataclass(frozen=True, eq=False)
class Sizing(HasSizes, Appraised):
    """A battery and its business case. Sizes of zero mean that no battery pays.

    `bill_before - bill_after = scheme_saving + battery_saving`. The battery is credited only with
    what it saves against the cheapest scheme without one.
    """

    technology: Technology
    currency: str
    energy_kwh: float
    power_kw: float
    # First-year bills: today's scheme; the cheapest scheme with no battery; with the battery.
    before: Bill
    baseline: Bill
    after: Bill
    schemes: tuple[SchemeOutcome, ...]
    # First-year income of each service, by name.
    service_income: dict[str, float]
    project: Project
    appraisal: Appraisal
    # The bill and the battery's net cost as one level yearly sum.
    annual_cost: float
    dispatch: Dispatch
    usage: Usage
    # How far the cost of this very dispatch can be above the best possible, as a share of it.
    gap: float
    method: str
    method_reason: str
    solver: str
    solve_seconds: float
    warnings: tuple[str, ...]

    @property
    def bill_before(self) -> float:
        return self.before.total

    @property
    def bill_after(self) -> float:
        return self.after.total

    @property
    def scheme_saving(self) -> float:
        return self.before.total - self.baseline.total

    @property
    def battery_saving(self) -> float:
        return self.baseline.total - self.after.total

    def to_dict(self) -> dict[str, Any]:
        """The figures under the keys that `--json` prints."""
        return {
            "technology": self.technology.name,
            "currency": self.currency,
            "energy_kwh": self.energy_kwh,
            "power_kw": self.power_kw,
            "investment": self.investment,
            "om_per_year": self.project.om_per_year,
            "bill_before": self.bill_before,
            "bill_after": self.bill_after,
            "scheme": self.after.scheme,
            "scheme_saving": self.scheme_saving,
            "battery_saving": self.battery_saving,
            "service_income": self.service_income,
            "deferral_value": self.project.deferral_value,
            "annual_cost": self.annual_cost,
            **self.appraisal.to_dict(),
            "usage": vars(self.usage),
            "schemes": [vars(outcome) for outcome in self.schemes],
            "gap": self.gap,
            "method": self.method,
            "method_reason": self.method_reason,
            "solver": self.solver,
            "solve_seconds": self.solve_seconds,
            "warnings": list(self.warnings),
        }


@dataclass(frozen=True)
class SizingFigures(HasSizes):
    """Yearly sums are the first year's. None means undefined."""

    technology: str
    scheme: str
    energy_kwh: float
    power_kw: float
    investment: float
    om_per_year: float
    bill_after: float
    battery_saving: float
    # The battery's saving and service income, less O&M.
    net_saving: float
    annual_cost: float
    npv: float
    irr: float | None
    payback_years: float | None
    peak_after_kw: float
    share_of_peak_shaved: float | None
    peaks_capped: int
    full_load_hours_after: float | None
    full_cycles: float
    end_of_life_years: float | None
    gap: float
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "warnings"}


def figures_of(sizing: Sizing) -> SizingFigures:
    usage, om_per_year = sizing.usage, sizing.project.om_per_year
    return SizingFigures(
        technology=sizing.technology.name,
        scheme=sizing.after.scheme,
        energy_kwh=sizing.energy_kwh,
        power_kw=sizing.power_kw,
        investment=sizing.investment,
        om_per_year=om_per_year,
        bill_after=sizing.bill_after,
        battery_saving=sizing.battery_saving,
        net_saving=sizing.project.first_year.total - om_per_year,
        annual_cost=sizing.annual_cost,
        npv=sizing.npv,
        irr=sizing.irr,
        payback_years=sizing.payback_years,
        peak_after_kw=usage.peak_after_kw,
        share_of_peak_shaved=usage.share_of_peak_shaved,
        peaks_capped=usage.peaks_capped,
        full_load_hours_after=usage.full_load_hours_after,
        full_cycles=usage.full_cycles,
        end_of_life_years=usage.end_of_life_years,
        gap=sizing.gap,
        warnings=sizing.warnings,
    )


def warnings_of(points: Iterable[SizingFigures]) -> list[str]:
    """What the points warn of. Warnings that differ only in their numbers are told once."""
    alike: dict[str, dict[str, int]] = {}
    count = 0
    for point in points:
        count += 1
        for warning in point.warnings:
            texts = alike.setdefault(re.sub(r"\d[\d,.]*", "", warning), {})
            texts[warning] = texts.get(warning, 0) + 1
    told = []
    for texts in alike.values():
        text, times = next(iter(texts)), sum(texts.values())
        lead = f"In {times:,} of {count:,} results{', for example' * (len(texts) > 1)}: "
        told.append(text if texts[text] >= count else lead + text)
    return told
