"""The years that a fixed threshold is tried on."""

import numpy as np
import pytest

from peakbook import Load, ReplayInputs
from peakbook.load.intervals import weekday_of
from peakbook.realism.drawn_years import REPORTING, TUNING, Resampler
from peakbook.realism.real_years import YearSpread
from peakbook.tariff.calendar import Holidays
from support.controllers import FIXED, MONTHLY, controller_of, earned_in
from support.small_cases import factory_case, hourly_factory

STILL = {"year_noise": 0, "day_noise": 0, "interval_noise": 0}
NO_SPREAD = YearSpread(0, 0)


def drawn(year, count, spread=NO_SPREAD, purpose=TUNING, **inputs):
    return Resampler(year, Holidays(), ReplayInputs(**inputs), spread).years(purpose, count)


def test_drawn_days_keep_their_kind_and_season():
    day = np.arange(8760) // 24
    year = Load.from_net_kw(day + np.arange(8760) % 24 / 100, "2025-01-01", 3600)
    holidays = Holidays("DE")
    [other] = Resampler(year, holidays, ReplayInputs(**STILL), NO_SPREAD).years(TUNING, 1)
    source = np.floor(other.net_kw + 1e-9).astype(int)
    assert other.net_kw - source == pytest.approx(year.net_kw - day)
    apart = np.abs(source - day)
    assert np.minimum(apart, 365 - apart).max() == 14
    is_off = (weekday_of(year.starts) >= 5) | holidays.among(year.starts.astype("datetime64[D]"))
    assert (is_off[source * 24] == is_off).all()


def test_only_growth_and_noise_make_new_peaks():
    def peaks_kw(**inputs):
        years = drawn(hourly_factory(), 100, **inputs)
        return np.array([year.peak_kw for year in years]) / hourly_factory().peak_kw

    assert peaks_kw(**STILL).max() == pytest.approx(1)
    assert peaks_kw(**STILL, growth=0.1).max() == pytest.approx(1.1)
    # Of two years alike, either is as likely to hold the higher peak.
    assert (peaks_kw() > 1).mean() >= 0.5


def test_years_and_months_differ_by_the_spread_that_is_given():
    year = Load.from_net_kw(np.ones(8760), "2025-01-01", 3600)
    years = drawn(year, 200, YearSpread(0.1, 0.05), **STILL)
    levels = np.array([np.bincount(y.month, y.net_kw) / np.bincount(y.month) for y in years])
    assert levels.mean() == pytest.approx(1, abs=0.005)
    assert levels.mean(axis=1).std() == pytest.approx(0.1, rel=0.05)
    assert np.log(levels).std(axis=1, ddof=1).mean() == pytest.approx(0.05, rel=0.05)


def test_drawn_years_save_about_what_fresh_years_of_the_same_factory_do():
    fresh = [hourly_factory(seed) for seed in range(10, 30)]
    shares = []
    for seed in range(1, 6):
        controller = controller_of(factory_case(seed, MONTHLY), FIXED)
        design = controller.design
        noisy, still = (
            drawn(design.year, 20, purpose=REPORTING, **inputs)
            for inputs in ({"year_noise": 0}, STILL)
        )
        savings = [
            [earned_in(controller, each).saving for each in years]
            for years in (fresh, noisy, still)
        ]
        shares.append(np.mean(savings, axis=1) / design.sizing.battery_saving)
    true, with_noise, without_noise = np.mean(shares, axis=0)
    assert with_noise == pytest.approx(true, abs=0.08)
    assert abs(with_noise - true) < without_noise - true
