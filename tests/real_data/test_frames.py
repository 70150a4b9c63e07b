"""Real files, opened with pandas as their users would, give the load that the file gives."""

import pandas as pd
import pytest

from peakbook import MeterOptions, load_tariff, read_meter

INDEXED = {"index_col": 0, "parse_dates": True}


@pytest.mark.parametrize(
    ("name", "opened_with", "unit"),
    [
        ("loads/uci_steel_korea_2018_15min.csv", {}, None),
        ("loads/uci_steel_korea_2018_15min.csv", {**INDEXED, "dayfirst": True}, None),
        ("loads/ch_aew_site_b_pv_export_2019_15min.csv", INDEXED, None),
        ("loads/dervet_site_2017_hourly.csv", {**INDEXED, "date_format": "%m/%d/%Y %H:%M"}, None),
        ("exports/be_fluvius_en_15min.csv", {"sep": ";", "decimal": ","}, None),
        (
            "exports/it_edistribuzione_day_by_96.csv",
            {"sep": ";", "dtype": str, "index_col": False},
            "kWh",
        ),
        ("made/rlm_autumn.csv", {"sep": ";", "header": None, "encoding": "cp1252"}, None),
        ("series/de_eta_cleaning_machine_3h_1s_extract.csv", INDEXED, "W"),
        ("years/eweld-U8.csv.gz", INDEXED, None),
    ],
)
def test_real_loads(shared_data, name, opened_with, unit):
    frame = pd.read_csv(shared_data / name, **opened_with)
    options = MeterOptions(unit=unit)
    of_frame, of_file = read_meter(frame, options), read_meter(shared_data / name, options)
    pd.testing.assert_frame_equal(of_frame.to_frame(), of_file.to_frame(), rtol=1e-12)
    assert of_frame.warnings == of_file.warnings


def test_a_real_load_with_a_time_zone(shared_data):
    path = shared_data / "loads/de_toolmaker_2018_15min_normalised.csv"
    power = pd.read_csv(path, index_col=0).iloc[:, 0]
    power.index = pd.to_datetime(power.index, utc=True).tz_convert("Europe/Berlin")
    pd.testing.assert_frame_equal(read_meter(power).to_frame(), read_meter(path).to_frame())


def test_real_prices(shared_data):
    path = shared_data / "series/smard_day_ahead_2024_hourly.csv"
    frame = pd.read_csv(path, sep=";", decimal=",", parse_dates=[0, 1], dayfirst=True)
    of_frame, of_file = (load_tariff("flat", each).price_series for each in (frame, path))
    assert of_frame.starts.tolist() == of_file.starts.tolist()
    assert of_frame.price_per_kwh.tolist() == of_file.price_per_kwh.tolist()
    assert of_frame.currency == "EUR"
