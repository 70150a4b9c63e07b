"""Which intervals are real readings, through every way in which a load is rebuilt."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from peakbook import Case, Load, MeterOptions, Tariff, read_meter
from peakbook.case import Site
from peakbook.load.billing_year import calendar_year, full_years
from peakbook.meter.screening import Screening
from peakbook.tariff.period_masks import in_demand_windows


def steady(first, days, step_seconds=3600):
    count = days * 86400 // step_seconds
    return Load.from_net_kw(100.0 + np.arange(count) % 17, first, step_seconds)


def with_gap(load, gap):
    filled = np.zeros(len(load), dtype=bool)
    filled[gap] = True
    return replace(load, filled=filled)


def test_a_whole_year_of_readings_is_all_metered():
    year = steady("2023-01-01", 365).year
    assert (year.filled, year.metered_share) == (None, 1)
    assert Load.empty().metered_share == 1


@pytest.mark.parametrize("first", ["2023-01-01", "2023-06-14T06", "2023-12-28", "2022-12-31"])
@pytest.mark.parametrize("days", [1, 3, 7, 61, 200])
def test_a_made_up_year_counts_each_reading_once(first, days):
    load = with_gap(steady(first, days), slice(2, 5))
    year = load.year
    assert year.metered_share == pytest.approx((24 * days - 3) / len(year))
    assert sorted(year.import_kw[~year.filled]) == sorted(load.import_kw[~load.filled])


@pytest.mark.parametrize("days", [1, 7, 61])
def test_the_readings_of_a_made_up_year_keep_their_dates(days):
    load = steady("2023-06-14", days)
    assert load.year.starts[~load.year.filled].tolist() == load.starts.tolist()


@pytest.mark.parametrize("seed", range(5))
def test_the_reader_marks_exactly_the_readings_that_were_missing(seed):
    random = np.random.default_rng(seed)
    index = pd.date_range("2022-01-01", "2024-01-01", freq="h", inclusive="left")
    # A lone hour that is missing at night may be read as a change of the clocks.
    missing = (random.random(len(index)) < 0.01) & (index.hour > 5) & (index.hour < 22)
    missing[9000 : 9000 + random.integers(3, 900)] = True
    missing[[0, 8760, -1]] = False
    series = pd.Series(random.uniform(50, 90, len(index)), index, name="Load (kW)")
    for given in (series.mask(missing), series[~missing]):
        load = read_meter(given)
        assert load.filled.tolist() == missing.tolist()
    second = missing[8760:].tolist()
    assert [year.filled.tolist() for year in full_years(load)] == [missing[:8760].tolist(), second]
    assert calendar_year(load, 2023).filled.tolist() == second
    assert read_meter(series.mask(missing), MeterOptions(year=2023)).filled.tolist() == second
    assert Screening(load, annual_kwh=1e6).whole.year.filled.tolist() == second
    case = Case(load=load, tariff=Tariff(), site=Site(annual_kwh=1e6, load_scale=2))
    assert case.year().filled.tolist() == second
    assert read_meter(series).filled is None


def test_netting_keeps_the_marks():
    load = with_gap(steady("2023-01-01", 365), slice(100, 830))
    year = replace(load, export_kw=np.full(len(load), 5.0)).year
    assert not year.export_kw.any()
    assert year.metered_share == pytest.approx(11 / 12)


def test_a_longer_interval_is_filled_if_half_of_it_was():
    load = with_gap(steady("2023-01-01", 365, 900), [0, 4, 5, 8, 9, 10, 11])
    for hourly in (load.averaged(3600), in_demand_windows(Tariff(demand_window_minutes=60), load)):
        assert len(hourly.filled) == 8760
        assert np.flatnonzero(hourly.filled).tolist() == [1, 2]


def test_a_day_of_seconds_keeps_its_gap():
    year = with_gap(steady("2023-01-01", 1, 1), slice(0, 21600)).year
    assert year.metered_share == pytest.approx(0.75 / 365)
