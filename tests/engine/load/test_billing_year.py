from dataclasses import replace

import numpy as np
import pytest

from peakbook.errors import InputError
from peakbook.load.billing_year import billing_year, full_years
from peakbook.load.intervals import weekday_of
from peakbook.load.series import Load
from peakbook.load.synthetic import factory_load
from peakbook.meter.profile import Profile
from peakbook.meter.screening import Screening
from support.meter_files import moments, plain, powers, read, refusal


def hourly(first, hours):
    return Load.from_net_kw(powers(hours), first, 3600)


@pytest.mark.parametrize(
    ("first", "hours", "opens", "days"),
    [
        ("2023-01-01", 8760, "2023-01-01T00", 365),
        ("2024-01-01", 8784, "2024-01-01T00", 366),
        ("2024-01-01", 8760, "2024-01-01T00", 365),
        ("2023-01-01", 8761, "2023-01-01T01", 365),
        ("2023-01-01", 8759, "2023-01-01T00", 365),
        ("2023-01-01T01", 8759, "2023-01-01T00", 365),
        ("2023-07-15", 8784, "2023-07-15T00", 366),
        ("2021-03-01", 24 * 1095, "2023-03-01T00", 365),
    ],
)
def test_a_year_is_the_last_365_or_366_days(first, hours, opens, days):
    year = hourly(first, hours).year
    assert (year.starts[0], len(year)) == (np.datetime64(opens), 24 * days)
    assert not any("may be missing" in warning for warning in year.warnings)
    assert billing_year(year) is year


def test_a_year_with_only_the_spring_change_is_whole():
    load = hourly("2023-01-01", 8760)
    load = load.part(load.starts != np.datetime64("2023-03-12T02"))
    assert load.year is load


@pytest.mark.parametrize(("hours", "weight"), [(24, 365), (168, 365 / 7)])
@pytest.mark.parametrize("first", ["2024-03-14", "2023-12-29T06"])
def test_a_typical_day_or_week_is_weighted_exactly(first, hours, weight):
    load = hourly(first, hours)
    year = load.year
    assert year.import_kwh == pytest.approx(weight * load.import_kwh, rel=1e-12)
    assert year.peak_kw == load.peak_kw and "typical" in year.warnings[0]
    at = int(np.flatnonzero(year.starts == load.starts[0])[0])
    assert year.import_kw[at : at + 24].tolist() == load.import_kw[:24].tolist()


@pytest.mark.parametrize("hours", [50, 130, 24 * 31, 24 * 300])
@pytest.mark.parametrize("first", ["2023-03-03", "2023-11-17"])
def test_a_part_year_keeps_its_readings_and_its_weekends(first, hours):
    load = hourly(first, hours)
    load = replace(load, import_kw=load.import_kw * (weekday_of(load.starts) < 5))
    year = load.year
    assert len(year) in (8760, 8784) and (np.diff(year.starts) == np.timedelta64(1, "h")).all()
    assert year.import_kw[np.isin(year.starts, load.starts)].tolist() == load.import_kw.tolist()
    assert ((year.import_kw > 0) == (weekday_of(year.starts) < 5)).all()
    assert "true peak of the year may be missing" in year.warnings[0]


def test_less_than_a_day_makes_no_year_but_can_be_inspected():
    load = hourly("2023-01-01", 5)
    with pytest.raises(InputError, match="5 hours"):
        billing_year(load)
    assert Profile(load).to_dict()["full_load_hours"] is None


def test_import_and_export_in_one_interval_are_netted():
    load = replace(hourly("2023-01-01", 8760), export_kw=np.full(8760, 300.0))
    assert load.year.net_kw.tolist() == load.net_kw.tolist()
    assert (
        not (load.year.import_kw * load.year.export_kw).any() and "netted" in load.year.warnings[0]
    )


def test_full_years_and_a_higher_peak_before_the_last():
    load = hourly("2021-07-01", 24 * 914)
    load.import_kw[9000] = 5000
    assert [str(year.starts[0])[:10] for year in full_years(load)] == ["2022-01-01", "2023-01-01"]
    assert "5,000.0 kW" in load.year.warnings[0]


def test_a_calendar_year_can_be_chosen(tmp_path):
    text = plain(moments("2023-12-30", 5, 60), powers(120))
    assert read(tmp_path, text, year=2024).import_kw.tolist() == powers(120)[48:].tolist()
    assert "2023 to 2024" in refusal(tmp_path, text, year=2020)


def test_scaling_is_by_the_billed_year():
    assert Screening(
        hourly("2023-03-06", 168), annual_kwh=1e6
    ).whole.year.import_kwh == pytest.approx(1e6)


def test_averaging_keeps_the_repeated_hour_apart(tmp_path):
    starts = moments("2024-10-27", 1, 15, "Europe/Berlin")
    load = read(tmp_path, plain(starts, powers(100))).averaged(3600)
    assert load.import_kw.tolist() == powers(100).reshape(25, 4).mean(axis=1).tolist()


def test_the_profile_by_hand():
    power_kw = np.tile(np.arange(96.0), 12) + np.repeat(np.arange(12), 96)
    profile = Profile(Load.from_net_kw(power_kw, "2023-01-01", 900))
    assert [peak.power_kw for peak in profile.peaks] == list(range(106, 96, -1))
    assert profile.hourly_means_kw[2, :2].tolist() == [3.5, 7.5]
    assert profile.to_dict()["peaks"][0] == {"start": "2023-01-12T23:45", "power_kw": 106}


@pytest.mark.parametrize("minutes", [5, 15, 60])
def test_the_synthetic_factory_is_seeded_labelled_and_peaky(minutes):
    load = factory_load(3, 2024, minutes, annual_kwh=2e6)
    assert len(load) == 366 * 1440 // minutes and load.import_kwh == pytest.approx(2e6)
    assert load.peak_kw > 3 * load.import_kw.mean() and "Synthetic" in load.source
    assert (load.import_kw == factory_load(3, 2024, minutes, 2e6).import_kw).all()
    assert (load.import_kw != factory_load(4, 2024, minutes, 2e6).import_kw).any()
