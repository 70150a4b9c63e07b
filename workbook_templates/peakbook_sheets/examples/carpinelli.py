"""Carpinelli and others' first case: sixteen sizes, three futures, one cycle a day.

The paper prints neither its load nor its prices, so both are synthetic. The rest is the paper's.
"""

from dataclasses import replace

import numpy as np

from peakbook.case import Case, Site
from peakbook.finance.assumptions import Finance
from peakbook.load.series import Load
from peakbook.storage.rules import Rules
from peakbook.storage.technology import Technology
from peakbook.studies.decision.inputs import Alternative, DecisionInputs, Future
from peakbook.tariff.model import Tariff
from peakbook_sheets.declarations import Example

_PAPER = "Carpinelli, di Fazio, Khormali and Mottola, Energies 7"
_SIZES_KWH = (0, 100, 200, 300, 400, 500, 600, 625, 650, 675, 700, 725, 750, 775, 800, 900)
_FUTURES = (("Load -15%", 0.2, 0.85), ("Load as now", 0.3, 1.0), ("Load +15%", 0.5, 1.15))
_HOURLY_KW = (38, 37, 36, 36, 37, 42, 60, 92, 118, 126, 128, 124)
_LATER_KW = (104, 118, 124, 120, 108, 84, 62, 52, 46, 43, 41, 39)
# Name, from, to and price per kWh. The dearest hours bound the size, as they do in the paper.
_PRICES = (
    ("Night", "22:00", "08:00", 0.09),
    ("Morning", "08:00", "12:00", 0.23),
    ("Peak", "12:00", "16:00", 0.455),
    ("Afternoon", "16:00", "17:00", 0.40),
    ("Evening", "17:00", "22:00", 0.20),
)


def example() -> Example:
    day_kw = np.array([*_HOURLY_KW, *_LATER_KW])
    load = Load.from_net_kw(day_kw, "2025-01-01", 3600, "Synthetic typical day")
    tariff = Tariff.parse(
        {
            "tariff_name": "Time of use",
            "tariff_source": "Invented for this example",
            "periods": [
                {"name": name, "from_time": start, "to_time": end}
                for name, start, end, _ in _PRICES
            ],
            "energy_prices": [
                {"name": name, "period": name, "price_per_kwh": price}
                for name, _, _, price in _PRICES
            ],
        }
    )
    battery = Technology(
        name="Battery",
        energy_cost_per_kwh=1000,
        power_cost_per_kw=0,
        charge_efficiency=0.90,
        discharge_efficiency=0.93,
        soc_min=0.2,
        life_years=12,
        source=_PAPER,
        source_year=2014,
    )
    case = Case(
        load=replace(load, notes=("This load is synthetic. No real site was measured.",)),
        tariff=tariff,
        technologies=(battery,),
        site=Site(site_name="Carpinelli's factory (synthetic)", currency="USD"),
        finance=Finance(discount_rate=0.05, energy_escalation=0.05),
        rules=Rules(one_cycle_a_day=True),
    )
    inputs = DecisionInputs(
        futures=tuple(
            Future(name=name, probability=chance, load_scale=factor)
            for name, chance, factor in _FUTURES
        ),
        alternatives=tuple(Alternative(energy_kwh=kwh, power_kw=kwh / 4) for kwh in _SIZES_KWH),
    )
    return Example(case, {"decision": inputs}, study="decision")
