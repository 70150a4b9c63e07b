"""The demonstration: a synthetic factory that pays for each month's peak.

The papers' examples stretch the same factory's load to the consumption and peak that they state.
"""

from dataclasses import replace

from peakbook.case import Case, Site
from peakbook.load.series import Load
from peakbook.load.synthetic import factory_load
from peakbook.storage.technology import HOURS_PER_YEAR, Technology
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


def stretched_to(load: Load, annual_kwh: float, peak_kw: float, source: str) -> Load:
    """The load's shape, shifted and scaled to a given yearly consumption and peak."""
    mean_kw, swing_kw = annual_kwh / HOURS_PER_YEAR, load.import_kw - load.import_kw.mean()
    import_kw = mean_kw + swing_kw * (peak_kw - mean_kw) / swing_kw.max()
    return replace(load, import_kw=import_kw.round(2), source=source)
