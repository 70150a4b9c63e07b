"""Chen, Wu and Xu's Jiangsu factory. Its load curve is not published, so this one is synthetic."""

import numpy as np

from peakbook.case import Case
from peakbook.load.series import Load
from peakbook.storage.technology import Technology
from peakbook.studies.services.inputs import ServicesInputs, with_scenarios
from peakbook.tariff.sources import load_tariff
from peakbook_sheets.declarations import Example

# As (hour, kW): three shifts, with a morning and an afternoon peak.
_DAY = (
    (0, 2300), (6, 2200), (8, 3100), (9, 3650), (9.75, 4150), (10.5, 4100), (11, 3700),
    (12, 2900), (13, 3200), (15, 3550), (17, 3300), (19, 3500), (21, 2900), (24, 2300),
)  # fmt: skip
_SUBSIDY, _SHAVING, _RESPONSE = "Subsidy", "Peak shaving", "Demand response"
_PAYMENTS = (
    {"name": _SUBSIDY, "pays_for": "charging", "price_per_kwh": 0.03, "stacks": True},
    *(
        {"name": _SHAVING, "price_per_kwh": 0.05, "from_time": start, "to_time": end}
        for start, end in (("08:00", "12:00"), ("17:00", "21:00"))
    ),
    # The paper does not say when the grid calls. These two hours of summer days are assumed.
    {
        "name": _RESPONSE,
        "price_per_kwh": 5,
        "from_date": "1 Jul",
        "to_date": "15 Aug",
        "from_time": "10:00",
        "to_time": "12:00",
    },
)


def typical_day() -> Load:
    hours = (np.arange(96) + 0.5) / 4
    noise = np.random.default_rng(2018).normal(0, 25, len(hours))
    at_hours, kw = np.array(_DAY).T
    load_kw = (np.interp(hours, at_hours, kw) + noise).round()
    return Load.from_net_kw(load_kw, "2018-01-01", 900, "Synthetic typical day (seed 2018)")


def example() -> Example:
    tariff = load_tariff("chen")
    names = ("vrla", "nas", "lfp", "v-redox")
    case = Case.parse(
        {
            "load": typical_day(),
            "tariff": tariff.changed(grid_limit_kw=tariff.transformer_kva),
            "technologies": [Technology.preset(f"chen-{name}") for name in names],
            "site": {"site_name": "Jiangsu factory (synthetic load, after Chen)"},
            "finance": {"discount_rate": 0.09, "inflation_rate": 0.015},
            "rules": {"midnight_soc": 0.5},
            "services": {"payments": _PAYMENTS},
        }
    )
    cell = ("technology", "cell_volts", "cell_amp_hours", "bus_volts")
    inputs = ServicesInputs.parse(
        {
            "break_even_scenario": _SHAVING,
            "break_even_technology": "LFP",
            # Only the lead-acid cell is the paper's.
            "cells": [
                dict(zip(cell, values, strict=True))
                for values in (("VRLA", 2, 1000, 400), ("LFP", 3.2, 280, 800))
            ],
        }
    )
    return Example(case, {"services": with_scenarios(case, inputs)}, "services")
