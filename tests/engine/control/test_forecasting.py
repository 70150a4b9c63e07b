"""The controller that plans each new peak from a forecast."""

import numpy as np
import pytest

from peakbook import Tariff
from support.controllers import (
    FIXED,
    FORECASTING,
    LOSSLESS,
    MONTHLY,
    controller_of,
    earned_in,
    grid_kw_under,
)
from support.small_cases import case_of, factory_case, fixed_at, hourly_factory, typical_day

HUMP_KW = [100] * 10 + [195, 200, 200, 195] + [100] * 10


def test_it_spreads_its_energy_over_a_hump_that_it_has_seen_before():
    case = fixed_at(case_of(typical_day(HUMP_KW), MONTHLY, **LOSSLESS), 80, 80)
    # 80 kWh take 20 kW off the hump's mean. Giving all that it could would empty it in an hour.
    assert grid_kw_under(controller_of(case, FORECASTING), case.year().net_kw).max() == (
        pytest.approx(177.5)
    )


@pytest.mark.parametrize("factor", [0.8, 1.25])
def test_it_follows_a_load_that_has_changed_where_a_fixed_threshold_saves_nothing(factor):
    case = fixed_at(case_of(typical_day(HUMP_KW), MONTHLY, **LOSSLESS), 80, 80)
    year = case.year().scaled(factor)
    assert earned_in(controller_of(case, FIXED), year).saving == pytest.approx(0, abs=1e-6)
    grid_kw = grid_kw_under(controller_of(case, FORECASTING), year.net_kw)
    assert grid_kw[year.month >= 2].max() == pytest.approx(197.5 * factor - 20, rel=1e-3)


@pytest.mark.parametrize(("hours", "least", "most"), [(1, 0.2, 0.3), (10, 0.8, 0.9)])
def test_it_learns_how_long_the_sites_surprises_last(hours, least, most):
    starts = np.random.default_rng(1).random(8760) < 0.01
    load_kw = 100 + 80 * np.convolve(starts, np.ones(hours))[:8760].clip(0, 1)
    year = hourly_factory().with_net_kw(load_kw)
    controller = controller_of(fixed_at(case_of(year, MONTHLY), 80, 80), FORECASTING)
    assert least <= np.median(controller.learn(load_kw).past.persistence) <= most


def test_the_metered_year_is_only_its_past():
    case = fixed_at(factory_case(tariff=MONTHLY), 200, 100)
    year, later_kw = case.year(), hourly_factory(2).net_kw
    other = case.changed(load=year.with_net_kw(year.net_kw * np.where(year.month < 10, 1.5, 1)))
    first, second = (grid_kw_under(controller_of(c, FORECASTING), later_kw) for c in (case, other))
    assert (first == second).all()


def test_it_keeps_its_energy_for_the_dearer_of_two_peaks():
    tariff = Tariff(
        periods=[
            {"name": "Morning", "from_time": "08:00", "to_time": "12:00"},
            {"name": "Afternoon", "from_time": "12:00", "to_time": "16:00"},
        ],
        demand_charges=[
            {"name": "Morning", "period": "Morning", "price_per_kw": 5, "per": "month"},
            {"name": "Afternoon", "period": "Afternoon", "price_per_kw": 20, "per": "month"},
        ],
    )
    day_kw = [50] * 8 + [200] * 8 + [50] * 8
    case = fixed_at(case_of(typical_day(day_kw), tariff, **LOSSLESS), 80, 80)
    grid_kw = grid_kw_under(controller_of(case, FORECASTING), case.year().net_kw).reshape(-1, 24)
    assert (grid_kw[:, 8:12].max(), grid_kw[:, 12:16].max()) == pytest.approx((200, 180))


def test_it_spends_nothing_beneath_what_a_ratchet_bills_anyway():
    charge = {"name": "Demand", "price_per_kw": 20, "per": "month", "ratchet": 0.8}
    case = case_of(typical_day(HUMP_KW), Tariff(demand_charges=[charge]), **LOSSLESS)
    year = case.year()
    load_kw = np.where(np.arange(8760) == 100, 400, year.net_kw)
    grid_kw = grid_kw_under(controller_of(fixed_at(case, 80, 80), FORECASTING), load_kw)
    assert 320 <= grid_kw[100] < 400
    assert (grid_kw == load_kw)[year.month > 0].all()
