import json
from itertools import product

import numpy as np
import pytest

from peakbook import InputError, SolveError, Technology, audit, round_size, size
from peakbook.errors import ImpossibleError, SlowCaseError
from peakbook.load.series import Load
from peakbook.runtime import progress
from peakbook.sizing.size import Sizer, required_kwh
from peakbook.tariff.model import Tariff
from peakbook.tariff.sources import load_tariff
from support.small_cases import (
    ANNUITY,
    case_of,
    factory_case,
    fixed_at,
    hourly_factory,
    one_spike,
    priced_hours,
    typical_day,
)

DAY_KW = [40] * 8 + [100] * 3 + [160] + [100] * 6 + [40] * 6


def random_case(seed):
    random = np.random.default_rng(seed)
    tariff = priced_hours(
        random.choice([0.08, 0.15, 0.3], 24),
        demand_price_per_kw=random.uniform(5, 25),
        demand_period="month",
    )
    return factory_case(seed, tariff, energy_cost_per_kwh=random.uniform(150, 400))


def test_one_spike_is_shaved_as_worked_by_hand():
    sizing = size(case_of(one_spike(), max_power_kw=80))
    energy_kwh = 80 / 0.93 / 0.8
    saving = 80 * 139.12 - 0.13 * (80 / 0.93 / 0.95 - 80)
    investment = 250 * energy_kwh + 200 * 80
    assert (sizing.power_kw, sizing.energy_kwh) == pytest.approx((80, energy_kwh))
    assert sizing.bill_before - sizing.bill_after == pytest.approx(saving)
    assert sizing.npv == pytest.approx((saving - 9.5 * 80) * ANNUITY - investment)
    assert sizing.annual_cost == pytest.approx(sizing.bill_after + 9.5 * 80 + investment / ANNUITY)
    usage = sizing.usage
    assert (usage.peaks_capped, usage.share_of_peak_shaved) == (1, pytest.approx(0.4))
    assert usage.full_cycles == pytest.approx(0.8)
    assert usage.losses_kwh == pytest.approx(80 / 0.93 / 0.95 - 80)


def test_of_power_that_is_free_only_what_is_needed_is_taken():
    sizing = size(case_of(one_spike(), power_cost_per_kw=0, om_cost_per_kw_year=0, energy_kwh=50))
    assert sizing.power_kw == pytest.approx(50 * 0.8 * 0.93, rel=1e-4)


def test_a_dc_rating_counts_the_power_before_losses():
    sizing = size(case_of(one_spike(), power_rated_at="DC", power_kw=50))
    assert sizing.usage.peak_after_kw == pytest.approx(200 - 50 * 0.93)


@pytest.mark.parametrize("seed", range(5))
def test_energy_balances_and_the_bill_never_rises(seed):
    sizing = size(random_case(seed))
    dispatch = sizing.dispatch
    charge_kw, discharge_kw = -dispatch.battery_kw.clip(max=0), dispatch.battery_kw.clip(min=0)
    gained_kwh = dispatch.stored_kwh - np.roll(dispatch.stored_kwh, 1)
    assert gained_kwh == pytest.approx(0.95 * charge_kw - discharge_kw / 0.93, abs=1e-5)
    assert dispatch.grid_kw == pytest.approx(dispatch.load_kw + charge_kw - discharge_kw)
    assert dispatch.grid_kw.min() >= -1e-6
    assert (dispatch.grid_kw <= dispatch.threshold_kw).all()
    assert sizing.has_battery and sizing.bill_after < sizing.bill_before
    assert sizing.gap < 1e-7


@pytest.mark.parametrize("seed", range(3))
def test_a_dearer_battery_never_raises_the_npv(seed):
    case, sizer = random_case(seed), Sizer()
    costs = (100, 200, 400, 800, 20_000)
    npvs = [sizer.size(case.with_settings({"energy_cost_per_kwh": cost})).npv for cost in costs]
    assert npvs == sorted(npvs, reverse=True)
    assert npvs[0] > 0 == npvs[-1]


@pytest.mark.parametrize("seed", range(3))
def test_doubling_the_load_doubles_the_size(seed):
    case = random_case(seed)
    once, twice = size(case), size(case.with_settings({"load_scale": 2}))
    assert (twice.energy_kwh, twice.power_kw, twice.npv) == pytest.approx(
        (2 * once.energy_kwh, 2 * once.power_kw, 2 * once.npv), rel=1e-5
    )


@pytest.mark.parametrize(
    "finance",
    [
        {},
        {"income_tax_rate": 0.3, "inflation_rate": 0.03, "om_share_of_investment": 0.01},
        {"horizon_years": 25, "inverter_life_years": 10, "fixed_cost": 2000},
        {"load_growth": 0.03, "horizon_years": 4, "discount_rate": 0},
    ],
)
def test_no_nearby_size_has_a_higher_reported_npv(finance):
    case, sizer = random_case(0).with_settings(finance), Sizer()
    best = sizer.size(case)
    assert best.has_battery
    for energy, power in product((0.97, 1, 1.03), repeat=2):
        nearby = sizer.size(fixed_at(case, best.energy_kwh * energy, best.power_kw * power))
        assert nearby.npv <= best.npv * (1 + 1e-6)
        assert (nearby.npv == pytest.approx(best.npv, rel=1e-6)) == (energy == power == 1)


def test_no_battery_pays_is_an_answer():
    sizing = size(factory_case(demand_price_per_kw=10))
    figures = json.loads(json.dumps(sizing.to_dict(), allow_nan=False))
    assert [figures[key] for key in ("energy_kwh", "power_kw", "investment", "npv")] == [0] * 4
    assert figures["irr"] is None and figures["payback_years"] is None
    assert figures["annual_cost"] == figures["bill_after"] == figures["bill_before"]


def test_a_fixed_cost_is_paid_only_if_it_is_worth_it():
    free = size(factory_case())
    assert size(factory_case(fixed_cost=free.npv - 10)).npv == pytest.approx(10, abs=0.05)
    assert size(factory_case(fixed_cost=free.npv + 10)).investment == 0


def test_a_budget_below_the_fixed_cost_buys_nothing():
    assert size(factory_case(budget=1, fixed_cost=5000)).to_dict()["investment"] == 0


def test_a_fixed_size_is_reported_even_at_a_loss():
    sizing = size(factory_case(energy_kwh=5000))
    assert sizing.energy_kwh == pytest.approx(5000) and sizing.power_kw > 0 > sizing.npv


def test_a_budget_binds():
    budget = size(factory_case()).investment / 2
    assert size(factory_case(budget=budget)).investment == pytest.approx(budget)


def test_whole_steps_equal_a_search_of_every_step():
    case, sizer = factory_case(energy_step_kwh=90, power_step_kw=55), Sizer()
    whole = size(case.with_settings({"whole_steps": True}))
    sizes = product(range(90, 631, 90), range(55, 331, 55))
    searched = max((sizer.size(fixed_at(case, *each)) for each in sizes), key=lambda s: s.npv)
    assert (whole.energy_kwh, whole.power_kw) == pytest.approx(
        (searched.energy_kwh, searched.power_kw)
    )


def test_rounding_keeps_to_the_steps_and_never_gains():
    case = factory_case()
    best = size(case)
    rounded = round_size(case, best)
    assert rounded.energy_kwh % 10 == 0 and abs(rounded.energy_kwh - best.energy_kwh) < 10
    assert rounded.power_kw % 10 == 0 and abs(rounded.power_kw - best.power_kw) < 10
    assert 0.9 * best.npv < rounded.npv < best.npv


def test_rounding_holds_a_forced_capping():
    case = factory_case(peak_capping=0.3)
    assert round_size(case, size(case)).usage.share_of_peak_shaved >= 0.3 - 1e-7


def test_the_cheapest_technology_wins_unless_one_is_named():
    generic = Technology.preset("generic")
    case = factory_case().changed(
        technologies=[generic, generic.changed(name="cheap", energy_cost_per_kwh=200)]
    )
    assert size(case).technology.name == "cheap"
    assert size(case.with_settings({"technology": "Generic"})).technology.name == "generic"


def test_prices_in_another_currency_need_a_rate():
    with pytest.raises(InputError, match="exchange_rate"):
        factory_case(price_currency="CNY")
    foreign = {"energy_cost_per_kwh": 2000, "power_cost_per_kw": 1600, "om_cost_per_kw_year": 76}
    converted = size(factory_case(**foreign, price_currency="CNY", exchange_rate=0.125))
    assert converted.npv == pytest.approx(size(factory_case()).npv)


def test_the_battery_is_not_credited_with_a_change_of_scheme():
    tariff = Tariff(
        energy_price_per_kwh=0.13,
        billing_schemes=[{"name": "dear"}, {"name": "cheap"}],
        demand_charges=[
            {"name": "Peak", "price_per_kw": price, "per": "year", "scheme": scheme}
            for scheme, price in (("dear", 200), ("cheap", 139.12))
        ],
    )
    sizing = size(case_of(one_spike(), tariff, max_power_kw=80))
    assert sizing.after.scheme == "cheap"
    assert sizing.scheme_saving == pytest.approx(200 * (200 - 139.12))
    assert sizing.npv == pytest.approx(size(case_of(one_spike(), max_power_kw=80)).npv)


def test_a_battery_can_carry_a_site_into_the_next_band():
    net_kw = np.where(np.arange(8760) == 4000, 400.0, 100.0)
    sizing = size(case_of(Load.from_net_kw(net_kw, "2025-01-01", 3600), load_tariff("martins")))
    assert sizing.usage.full_load_hours_before < 2500 < sizing.usage.full_load_hours_after
    assert sizing.before.variant != sizing.after.variant and sizing.gap < 1e-6


def test_finer_data_is_averaged_to_the_demand_window_and_says_so():
    fine = Load.from_net_kw(np.repeat(DAY_KW, 12) * np.tile([0.5, 1, 1.5], 96), "2025-01-06", 300)
    sizing = size(case_of(fine, demand_window_minutes=15))
    assert sizing.npv == pytest.approx(size(case_of(typical_day(DAY_KW))).npv)
    assert any("15-minute demand window" in warning for warning in sizing.warnings)


def test_the_kwh_that_holds_a_threshold():
    generic = Technology.preset("generic")
    assert required_kwh(one_spike(), 150, generic) == pytest.approx(50 / 0.93 / 0.8)
    assert required_kwh(one_spike(), 250, generic) == 0
    with pytest.raises(ImpossibleError, match="of this power"):
        required_kwh(one_spike(), 150, generic, power_kw=40)


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"peak_capping": 0.9}, "peak_capping"),
        ({"grid_limit_kw": 150, "budget": 1000}, "grid_limit_kw = 150, budget = 1,000"),
        ({"energy_kwh": 10, "power_kw": 50, "max_c_rate": 3}, "at most 3 kW"),
        ({"midnight_soc": 1}, "usable window"),
        ({"objective": "wear"}, "calendar life"),
    ],
)
def test_what_cannot_be_met_is_refused_by_name(settings, named):
    with pytest.raises(InputError, match=named):
        size(case_of(one_spike(), **settings))


def test_prices_that_reward_an_endless_battery_are_refused():
    tariff = priced_hours([-5] * 12 + [0.1] * 12)
    with pytest.raises(InputError, match="ever larger"):
        size(case_of(typical_day([0] * 24), tariff, self_discharge_per_hour=0.3))


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize("method", ["fast", "full"])
def test_a_time_limit_gives_an_error_and_no_result(cbc, method, solver):
    case = factory_case(method=method, solver=solver, time_limit_seconds=1e-4)
    with pytest.raises(SolveError, match="time limit"):
        size(case)


def test_the_full_model_says_why_it_runs_and_can_be_declined():
    case = case_of(typical_day(DAY_KW), one_cycle_a_day=True)
    with pytest.raises(SlowCaseError, match="one cycle a day"):
        size(case, allow_slow=False)
    heard = []
    with progress.reporting_to(lambda activity, share: heard.append(activity)):
        sizing = size(case)
    assert sizing.method == "full" and "one cycle a day" in sizing.method_reason
    assert any(activity.startswith("Solving the full model") for activity in heard)


def test_an_audit_of_a_year_by_cbc_agrees(cbc):
    checked = audit(case_of(hourly_factory().averaged(7200), demand_price_per_kw=250))
    assert (checked.fast.method, checked.full.method, checked.full.solver) == (
        "fast",
        "full",
        "cbc",
    )
    assert checked.agrees and checked.difference < 1e-7 and checked.fast.has_battery


def test_finance_inputs_that_are_switched_off_are_named():
    schedule = [{"year": 1, "share": 1}]
    case = factory_case(loan_rate=0.05)
    case = case.changed(finance=case.finance.changed(depreciation_schedule=schedule))
    assert sum("not used" in warning for warning in size(case).warnings) == 2
