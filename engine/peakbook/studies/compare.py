"""Every technology at its own optimum, ranked, after Li et al."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from peakbook.case import Case
from peakbook.errors import InputError, Problem
from peakbook.finance.measures import capital_recovery_factor
from peakbook.runtime.frames import frame_of
from peakbook.sizing.result import Sizing, SizingFigures, figures_of, warnings_of
from peakbook.studies.sweep.batch import FIGURE_KEYS, TEXT_KEYS, Unmet, size_each
from peakbook.studies.sweep.variables import with_technology

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Contender:
    """A technology's optimum. The six yearly costs below add up to `point.annual_cost`."""

    point: SizingFigures
    horizon_years: int
    shaved_kw: float
    losses_kwh: float
    energy_bill: float
    # All of the bill that is not energy.
    demand_bill: float
    # The investment as a level yearly sum.
    storage_cost: float
    om_cost: float
    # Negative, as it is income.
    service_cost: float
    # What the first year does not show: tax, price changes, fade, replacements and deferral.
    later_cost: float
    # The NPV as a level yearly sum.
    annual_gain: float
    # The battery's yearly cost over the fall in the year's peak.
    cost_per_kw_shaved: float | None

    def to_dict(self) -> dict[str, Any]:
        own = {name: value for name, value in vars(self).items() if name != "point"}
        return self.point.to_dict() | own


@dataclass(frozen=True)
class Comparison:
    """`ranking` has the lowest yearly cost first, since NPVs over unlike lives do not compare."""

    currency: str
    ranking: tuple[Contender, ...]
    # Why each of the other technologies cannot meet the limits, by name.
    unmet: dict[str, str]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "currency": self.currency,
            "ranking": [each.to_dict() for each in self.ranking],
            "unmet": self.unmet,
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> "pandas.DataFrame":
        """The ranking as a table.

        Returns
        -------
        pandas.DataFrame
            Indexed by `technology`, with the figures of `SizingFigures` and of `Contender`.
            The technologies that cannot meet the limits come last, with the reason in `unmet`.
        """
        own = (each.name for each in fields(Contender) if each.name != "point")
        unmet = ({"technology": name, "unmet": reason} for name, reason in self.unmet.items())
        return frame_of(
            [*(each.to_dict() for each in self.ranking), *unmet],
            (*FIGURE_KEYS, *own, "unmet"),
            text=(*TEXT_KEYS, "unmet"),
            index="technology",
        )


def compare(case: Case, *, all_cores: bool = False) -> Comparison:
    """Size each row of the Technologies table, whichever of them the rules name."""
    names = [technology.name for technology in case.technologies]
    if not names:
        raise InputError(
            Problem("technologies", "There is no technology.", "Add a row.", ("technologies",))
        )
    cases = [with_technology(case, name) for name in names]
    figures_of = _Breakdown(case.finance.discount_rate)
    found = size_each(cases, figures_of, "Comparing technologies", all_cores=all_cores)
    contenders = [each for each in found if isinstance(each, Contender)]
    ranking = sorted(contenders, key=lambda each: each.point.annual_cost)
    unmet = {
        n: each.reason for n, each in zip(names, found, strict=True) if isinstance(each, Unmet)
    }
    warnings = warnings_of(each.point for each in ranking)
    warnings += [f"{name}: {reason}" for name, reason in unmet.items()]
    return Comparison(case.currency, tuple(ranking), unmet, tuple(warnings))


@dataclass(frozen=True)
class _Breakdown:
    discount_rate: float

    def __call__(self, sizing: Sizing) -> Contender:
        horizon_years, usage = sizing.project.horizon_years, sizing.usage
        recovery = capital_recovery_factor(self.discount_rate, horizon_years)
        costs = {
            "energy_bill": sizing.after.energy_with_tax,
            "demand_bill": sizing.after.all_but_energy,
            "storage_cost": sizing.investment * recovery,
            "om_cost": sizing.project.om_per_year,
            "service_cost": 0 - sum(sizing.service_income.values()),
        }
        shaved_kw = usage.peak_before_kw - usage.peak_after_kw
        shaves = sizing.has_battery and shaved_kw > 1e-6 * usage.peak_before_kw
        return Contender(
            point=figures_of(sizing),
            horizon_years=horizon_years,
            shaved_kw=shaved_kw,
            losses_kwh=usage.losses_kwh,
            **costs,
            later_cost=round(sizing.annual_cost - sum(costs.values()), 6) + 0.0,
            annual_gain=sizing.npv * recovery,
            cost_per_kw_shaved=sizing.appraisal.annualised_cost / shaved_kw if shaves else None,
        )
