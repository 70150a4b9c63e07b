"""The figures of one optimum, without its year of dispatch."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from peakbook.sizing.result import Sizing


@dataclass(frozen=True)
class Point:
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

    @property
    def has_battery(self) -> bool:
        return self.energy_kwh > 0 or self.power_kw > 0

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "warnings"}


def point_of(sizing: Sizing) -> Point:
    usage, om_per_year = sizing.usage, sizing.project.om_per_year
    return Point(
        technology=sizing.technology.name,
        scheme=sizing.after.scheme,
        energy_kwh=sizing.energy_kwh,
        power_kw=sizing.power_kw,
        investment=sizing.investment,
        om_per_year=om_per_year,
        bill_after=sizing.bill_after,
        battery_saving=sizing.battery_saving,
        net_saving=sizing.battery_saving + sum(sizing.service_income.values()) - om_per_year,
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


def warnings_of(points: Iterable[Point]) -> list[str]:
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
