"""Real exports of meters and of a power exchange."""

import pytest

from peakbook.meter.options import MeterOptions
from peakbook.meter.reader import read_meter, read_series


# Intervals, kWh and peak kW, from the data's own acceptance cases.
@pytest.mark.parametrize(
    ("name", "unit", "expected"),
    [
        ("loads/uci_steel_korea_2018_15min.csv", None, (35040, 959636.71, 628.72)),
        ("exports/au_nem12_month_solar.csv", None, (8928, 270.738, 5.988)),
        ("exports/be_fluvius_en_15min.csv", None, (6820, 1462.321, 4.388)),
        ("exports/it_edistribuzione_day_by_96.csv", "kWh", (2880, 269.281, 2.396)),
        ("exports/pt_eredes_15min.xlsx", None, (35040, 12632.109, 9.408)),
        ("exports/us_greenbutton_sample.xml", None, (362, 291.018, 1.29)),
        ("made/rlm_autumn.csv", None, (1348, 391703.125, 1425)),
        ("made/rlm_spring.csv", None, (1340, 389412.5, 1425)),
    ],
)
def test_real_exports(shared_data, name, unit, expected):
    load = read_meter(shared_data / name, MeterOptions(unit=unit))
    assert (len(load), load.import_kwh, load.peak_kw) == pytest.approx(expected, abs=0.2)
    assert load.peak_kw == pytest.approx(expected[2])


def test_real_prices(shared_data):
    prices = read_series(shared_data / "series/smard_day_ahead_2024_hourly.csv").values
    assert (len(prices), round(prices.mean(), 2), (prices < 0).sum()) == (8784, 78.51, 457)
