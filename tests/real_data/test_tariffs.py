"""Real tariffs against NREL SAM's bills, and real day-ahead prices."""

import json

import pytest

from peakbook.case import Case
from peakbook.meter.reader import read_meter
from peakbook.sizing.size import size
from peakbook.storage.technology import Technology
from peakbook.tariff.billing.calculator import bill
from peakbook.tariff.sources import load_tariff

approx = pytest.approx


def test_the_reference_bills(shared_data):
    cases = json.loads((shared_data.parent / "acceptance/cases.json").read_text(encoding="utf-8"))
    cases = [case for case in cases if case["group"] == "bill"]
    assert cases
    years = {}
    for case in cases:
        _, meter, _, tariff = (part.format(data=shared_data) for part in case["args"].split())
        years[meter] = years.get(meter) or read_meter(meter).year
        found = bill(load_tariff(tariff), years[meter])
        for key, (expected, within) in case["expect"].items():
            assert getattr(found, key) == approx(expected, abs=within), case["name"]


def test_the_toolmaker_against_day_ahead_prices(shared_data):
    tariff = load_tariff("flat", shared_data / "series/smard_day_ahead_2024_hourly.csv")
    prices = tariff.price_series.price_per_kwh
    assert (len(prices), (prices < 0).sum()) == (8784, 457)
    assert prices.mean() == approx(0.07851, abs=5e-6)
    load = read_meter(shared_data / "loads/de_toolmaker_2018_15min_normalised.csv")
    case = Case(load=load, tariff=tariff, technologies=(Technology.preset("generic"),))
    settings = {"annual_kwh": 1e6, "energy_price_per_kwh": 0.08, "demand_price_per_kw": 139.12}
    sizing = size(case.with_settings(settings), allow_slow=False)
    assert sizing.has_battery
    assert sizing.gap < 1e-4
    assert "Monday 2018-01-01 those of Monday 2024-01-01" in " ".join(sizing.warnings)
