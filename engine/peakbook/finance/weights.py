"""The NPV of one unit of each sum in a project: the optimiser's objective."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from peakbook.arrays import Floats
from peakbook.finance.assumptions import Finance
from peakbook.finance.cash_flows import cash_flows
from peakbook.finance.project import Project


@dataclass(frozen=True, eq=False)
class NpvWeights:
    """Signed as they enter the NPV, so costs are negative. The arrays start with year 1."""

    battery_investment: float
    inverter_investment: float
    fixed_investment: float
    om_per_year: float
    deferral_value: float
    energy_saving: Floats
    demand_saving: Floats
    service_income: Floats


@lru_cache(maxsize=256)
def npv_weights(
    finance: Finance, battery_life_years: int, inverter_life_years: int, horizon_years: int
) -> NpvWeights:
    """Found by putting each unit through the cash flow, so that the two cannot disagree."""
    zeros, ones = (0.0,) * horizon_years, (1.0,) * horizon_years
    nothing = Project(0, 0, 0, 0, battery_life_years, inverter_life_years, zeros, zeros, zeros)

    def discounted(**unit: Any) -> Floats:
        row = cash_flows(replace(nothing, **unit), finance).discounted
        # Every caller shares the cached arrays.
        row.setflags(write=False)
        return row

    return NpvWeights(
        battery_investment=float(discounted(battery_investment=1.0).sum()),
        inverter_investment=float(discounted(inverter_investment=1.0).sum()),
        fixed_investment=float(discounted(fixed_investment=1.0).sum()),
        om_per_year=float(discounted(om_per_year=1.0).sum()),
        deferral_value=float(discounted(deferral_value=1.0).sum()),
        # A year's saving touches no other year, so one pass gives every year's weight.
        energy_saving=discounted(energy_saving=ones)[1:],
        demand_saving=discounted(demand_saving=ones)[1:],
        service_income=discounted(service_income=ones)[1:],
    )
