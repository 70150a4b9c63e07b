"""Synthetic hourly cases that solve in a few milliseconds, some simple enough to work by hand."""

from functools import cache

import numpy as np

from peakbook.case import Case
from peakbook.load.series import Load
from peakbook.load.synthetic import factory_load
from peakbook.storage.technology import Technology
from peakbook.tariff.model import Tariff

# Six per cent over fifteen years.
ANNUITY = sum(1.06**-year for year in range(1, 16))
NMC_AGEING = {
    "cycle_life": 4500,
    "calendar_life_years": 1 / (8760 * 6.246e-6),
    "ageing_per_hour_when_full": 3.676e-7,
    "fade_at_end_of_life": 0.2,
}


def case_of(load, tariff=None, **settings):
    tariff = tariff or Tariff(energy_price_per_kwh=0.13, demand_price_per_kw=139.12)
    case = Case(load=load, tariff=tariff, technologies=[Technology.preset("generic")])
    return case.with_settings(settings)


@cache
def hourly_factory(seed=1):
    return factory_load(seed=seed, step_minutes=60)


def hourly_week():
    """The factory's first week from a Monday, for a workbook that is quick to read."""
    return hourly_factory().part(slice(5 * 24, 12 * 24))


def factory_case(seed=1, tariff=None, **settings):
    return case_of(hourly_factory(seed), tariff, **settings)


def one_spike():
    """100 kW all year, but for one hour of 200 kW."""
    return Load.from_net_kw(np.where(np.arange(8760) == 4000, 200.0, 100.0), "2025-01-01", 3600)


def typical_day(hourly_kw):
    return Load.from_net_kw(np.array(hourly_kw, dtype=float), "2025-01-06", 3600)


def priced_hours(prices_per_kwh, **more):
    """A tariff with a price for each hour of the day."""
    return Tariff(
        periods=[
            {"name": f"h{hour}", "from_time": f"{hour:02}:00", "to_time": f"{hour + 1:02}:00"}
            for hour in range(24)
        ],
        energy_prices=[
            {"name": f"h{hour}", "period": f"h{hour}", "price_per_kwh": price}
            for hour, price in enumerate(prices_per_kwh)
        ],
        **more,
    )


def fixed_at(case, energy_kwh, power_kw):
    return case.with_settings({"energy_kwh": energy_kwh, "power_kw": power_kw})
