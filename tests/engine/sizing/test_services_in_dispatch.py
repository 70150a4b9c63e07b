from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

from peakbook import InputError, size
from peakbook.sizing.size import Sizer
from peakbook.storage.services import Services
from peakbook.tariff.model import Tariff
from support.small_cases import case_of, factory_case, fixed_at, priced_hours, typical_day

EVENING = {"from_time": "18:00", "to_time": "20:00"}
# What 100 kWh gives in a day with one cycle.
DAILY_KWH = 100 * 0.8 * 0.93


def served(*payments, **settings):
    case = case_of(typical_day([100] * 24), Tariff(energy_price_per_kwh=0.1), **settings)
    return size(fixed_at(case.changed(services=Services(payments=payments)), 100, 50))


def test_demand_response_pays_for_what_is_discharged_in_its_window():
    sizing = served({"name": "Response", "price_per_kwh": 2, **EVENING})
    assert sizing.service_income == {"Response": pytest.approx(365 * DAILY_KWH * 2)}
    assert sizing.project.service_income[0] == pytest.approx(365 * DAILY_KWH * 2)
    assert sizing.gap < 1e-7


def test_an_event_pays_once_and_one_outside_the_load_is_pointed_out():
    event = {"name": "Event", "price_per_kwh": 5, **EVENING}
    sizing = served(event | {"on_date": "2025-07-14"}, event | {"on_date": "2019-07-14"})
    assert sizing.service_income["Event"] == pytest.approx(DAILY_KWH * 5)
    assert any("holds no interval" in warning for warning in sizing.warnings)


@pytest.mark.parametrize(("stacks", "lesser_price"), [(False, 0), (True, 1)])
def test_a_kwh_is_paid_twice_only_where_programmes_stack(stacks, lesser_price):
    sizing = served(
        {"name": "Better", "price_per_kwh": 2, **EVENING},
        {"name": "Lesser", "price_per_kwh": 1, "stacks": stacks, **EVENING},
        {"name": "Off", "price_per_kwh": 9, "enabled": False},
    )
    expected = {"Better": 365 * DAILY_KWH * 2, "Lesser": 365 * DAILY_KWH * lesser_price}
    assert sizing.service_income == pytest.approx(expected)


def test_a_kwh_is_not_paid_in_and_again_out_unless_one_programme_stacks():
    both = [
        {"name": "In", "pays_for": "charging", "price_per_kwh": 0.01},
        {"name": "Out", "price_per_kwh": 1, **EVENING},
    ]
    with pytest.raises(InputError, match="row 1, stacks: A kWh would be paid going in"):
        Services.parse({"payments": both})


def test_windows_of_one_service_do_not_stack_with_each_other():
    window = {"price_per_kwh": 2, "stacks": True, **EVENING}
    sizing = served({"name": "DR", **window}, {"name": "dr", **window})
    assert sizing.service_income == {"DR": pytest.approx(365 * DAILY_KWH * 2)}


def test_nothing_is_earned_by_charging_and_discharging_at_once():
    one_hour = {"price_per_kwh": 1, "from_time": "18:00", "to_time": "19:00"}
    sizing = served(
        {"name": "In", "pays_for": "charging", "stacks": True, **one_hour},
        {"name": "Out", "pays_for": "discharging", **one_hour},
        midnight_soc=0.5,
    )
    assert sum(sizing.service_income.values()) == pytest.approx(365 * 50)


def test_without_arbitrage_a_spread_earns_nothing():
    case = case_of(typical_day([100] * 24), priced_hours([0.05] * 12 + [0.4] * 12))
    with_it, without = size(case), size(case.with_settings({"time_of_use_arbitrage": False}))
    assert with_it.has_battery and not without.has_battery
    assert without.bill_before == pytest.approx(with_it.bill_before)


def test_deferral_is_optimised_with_the_bill():
    case, sizer = factory_case(deferral_cost_per_kw=1500, demand_price_per_kw=10), Sizer()
    best = sizer.size(case)
    shaved_kw = best.usage.peak_before_kw - best.usage.peak_after_kw
    years = np.log1p(best.usage.share_of_peak_shaved) / np.log(1.02)
    assert best.project.deferral_value == pytest.approx(1500 * shaved_kw * (1 - 1.06**-years))
    assert best.has_battery and not size(factory_case(demand_price_per_kw=10)).has_battery
    for factor in (0.5, 0.9, 1.1, 2):
        assert sizer.size(case.with_settings({"power_kw": factor * best.power_kw})).npv < best.npv


def best_window_saving(prices, load_kw):
    """One small LP for each possible spell of discharging, from 50 kWh to 50 kWh."""
    best = 0
    for first, end in combinations(range(25), 2):
        discharges = (np.arange(24) >= first) & (np.arange(24) < end)
        kwh_per_kw = np.where(discharges, -1 / 0.93, 0.95)
        so_far = np.tril(np.ones((24, 24))) * kwh_per_kw
        solved = linprog(
            prices * np.where(discharges, -1, 1),
            A_ub=np.vstack([so_far, -so_far]),
            b_ub=np.full(48, 40),
            A_eq=[kwh_per_kw],
            b_eq=[0],
            bounds=[
                (0, min(30, kw) if out else 30) for kw, out in zip(load_kw, discharges, strict=True)
            ],
        )
        best = max(best, -solved.fun)
    return best


@pytest.mark.parametrize("seed", range(2))
def test_one_cycle_a_day_equals_trying_every_window(seed):
    random = np.random.default_rng(seed)
    prices, load_kw = random.uniform(0.05, 0.4, 24).round(3), random.uniform(10, 60, 24)
    case = fixed_at(case_of(typical_day(load_kw), priced_hours(prices), midnight_soc=0.5), 100, 30)
    limited = size(case.with_settings({"one_cycle_a_day": True}))
    assert limited.battery_saving == pytest.approx(365 * best_window_saving(prices, load_kw))
    assert limited.battery_saving < size(case).battery_saving
