"""The demonstration: a synthetic factory that pays for each month's peak."""

from peakbook.case import Case, Site
from peakbook.load.synthetic import factory_load
from peakbook.storage.technology import Technology
from peakbook.tariff.model import Tariff
from peakbook_sheets.declarations import Example


def example() -> Example:
    tariff = Tariff.parse(
        {
            "tariff_name": "Monthly peaks",
            "tariff_source": "Invented for this example",
            "energy_price_per_kwh": 0.15,
            "demand_price_per_kw": 15,
            "demand_period": "month",
        }
    )
    case = Case(
        load=factory_load(),
        tariff=tariff,
        technologies=(Technology.preset("generic"),),
        site=Site(site_name="Example factory (synthetic)"),
    )
    return Example(case)
