"""Price series: reading them, and laying another year's on the load."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from peakbook.errors import InputError
from peakbook.load.series import Load
from peakbook.tariff.billing.calculator import bill
from peakbook.tariff.model import Tariff
from peakbook.tariff.price_reader import PriceOptions, read_prices
from peakbook.tariff.price_series import PriceSeries, aligned_prices
from peakbook.tariff.sources import load_tariff, with_series

approx = pytest.approx


def rows(heading, price=50.0):
    hours = (datetime(2024, 1, 1) + timedelta(hours=hour) for hour in range(72))
    return [["Start", heading], *([hour, price - hour.hour * 3] for hour in hours)]


def level(start, days=365, minutes=60):
    return Load.from_net_kw(np.full(days * 1440 // minutes, 100.0), start, minutes * 60)


def series_of(like, prices):
    return PriceSeries(like.starts, like.step_seconds, np.asarray(prices, dtype=float), "p.csv")


@pytest.mark.parametrize(
    ("heading", "per_kwh", "currency"),
    [
        ("Price [€/MWh]", 0.05, "EUR"),
        ("price_eur_per_mwh", 0.05, ""),
        ("price_ct_kwh", 0.5, ""),
        ("LMP ($/MWh)", 0.05, ""),
        ("Preis ct/kWh", 0.5, ""),
        ("Rate (p/kWh)", 0.5, ""),
        ("Eurocent per kWh", 0.5, ""),
        ("Price ¢/kWh", 0.5, ""),
        ("Price CHF/kWh", 50, "CHF"),
        ("Price GBP/kWh", 50, "GBP"),
    ],
)
def test_the_unit_is_read_from_the_heading(heading, per_kwh, currency):
    series = read_prices(rows(heading))
    assert (series.price_per_kwh[0], series.currency) == (approx(per_kwh), currency)
    assert series.price_per_kwh.min() < 0


def test_the_unit_is_never_guessed():
    for heading in ("Price", "Usage_kWh"):
        with pytest.raises(InputError, match="--price-unit"):
            read_prices(rows(heading))
    assert read_prices(rows("Price"), PriceOptions(price_unit="MWh")).price_per_kwh[0] == 0.05


def test_a_choice_of_columns_is_asked_for_by_the_price_option():
    two = [[*row, "FR €/MWh" if row[0] == "Start" else 7.0] for row in rows("DE €/MWh")]
    with pytest.raises(InputError, match="--price-column") as raised:
        read_prices(two)
    assert raised.value.problems[0].path == ("prices", "price_column")
    assert read_prices(two, PriceOptions(price_column="FR €/MWh")).price_per_kwh[0] == 0.007


def test_prices_in_another_currency_are_refused():
    with pytest.raises(InputError, match="series is in EUR"):
        with_series(load_tariff("chen"), read_prices(rows("€/MWh")))


@pytest.mark.parametrize("start", ["2018-01-01", "2021-01-01", "2023-09-13", "2027-01-01"])
def test_another_year_is_matched_by_weekday_hour_and_season(start):
    priced, year = level("2024-01-01", 366), level(start, minutes=15)
    aligned = aligned_prices(series_of(priced, np.arange(len(priced))), year)
    taken = priced.starts[aligned.price_per_kwh.astype(int)]
    for own, other in zip(year.starts[::37].tolist(), taken[::37].tolist(), strict=True):
        assert (own.weekday(), own.hour) == (other.weekday(), other.hour)
        apart = abs(own.timetuple().tm_yday - other.timetuple().tm_yday)
        assert min(apart, 366 - apart) <= 5
        assert own.year != 2024 or own.date() == other.date()
    assert "same weekday" in aligned.note


def test_the_same_year_needs_no_note_and_finer_prices_are_averaged():
    fine, year = level("2023-01-01", minutes=15), level("2023-01-01")
    aligned = aligned_prices(series_of(fine, np.arange(len(fine))), year)
    assert not aligned.note
    assert aligned.price_per_kwh == approx(np.arange(8760) * 4 + 1.5)


def test_the_hour_that_stands_twice_has_two_prices():
    year = level("2023-01-01")
    starts = year.starts - (year.starts > np.datetime64("2023-10-29T02")) * np.timedelta64(
        3600, "s"
    )
    longer = Load(np.r_[starts, year.starts[-1]], 3600, np.ones(8761), np.zeros(8761))
    aligned = aligned_prices(series_of(longer, np.arange(8761)), longer)
    assert aligned.price_per_kwh.tolist() == list(range(8761))


def test_part_of_a_year_of_prices_is_refused():
    half = level("2024-01-01", 180)
    with pytest.raises(InputError, match="whole year of prices"):
        bill(Tariff(price_series=series_of(half, np.ones(len(half)))), level("2023-01-01"))


def test_a_series_with_an_adder_negative_hours_and_export():
    year = level("2023-01-01")
    prices = np.tile([-0.02, 0.1], 4380)
    tariff = Tariff(price_series=series_of(year, prices), energy_price_per_kwh=0.05)
    assert bill(tariff, year).total == approx(876_000 * 0.09)
    grid_kw = np.tile([-100.0, 100], 4380)
    following = tariff.changed(export_credit="price series")
    assert bill(following, year, grid_kw).total == approx(438_000 * (0.15 + 0.02))
