"""The report of what a battery earns under each controller."""

import numpy as np
import pytest

from peakbook import Load, ReplayInputs, realistic, replay, size
from peakbook.load.synthetic import factory_load
from support.controllers import CONTROLLER_KINDS, FIXED, FORECASTING, MONTHLY
from support.small_cases import ANNUITY, case_of, factory_case, fixed_at, hourly_factory, one_spike

FEW = ReplayInputs(years=40, tuning_years=15)


@pytest.mark.parametrize("kind", CONTROLLER_KINDS)
def test_the_report(kind):
    case = factory_case(tariff=MONTHLY, controller_kind=kind)
    result = replay(case, FEW)
    tuned, ideal = result.tuned, result.sizing
    assert tuned is result.by_controller[kind] and f"With a {kind} controller" in result.headline
    assert tuned.p90_saving < tuned.median_saving < result.ideal_saving
    assert 0.85 <= (tuned.savings > tuned.p90_saving).mean() <= 0.9
    assert tuned.savings.mean() == pytest.approx(tuned.expected_saving, rel=0.02)
    for figure in ("median", "p90", "expected"):
        lost = result.ideal_saving - getattr(tuned, f"{figure}_saving")
        assert getattr(tuned, f"{figure}_npv") == pytest.approx(ideal.npv - ANNUITY * lost)
    assert replay(case, FEW, sizing=ideal).to_dict() == result.to_dict()


def test_it_expects_what_size_shows_beside_its_optimum():
    case = factory_case(tariff=MONTHLY)
    assert replay(case).tuned.realistic == realistic(case)


def test_for_a_growing_load_a_fixed_threshold_is_raised_and_earns_less_than_a_forecast():
    result = replay(factory_case(tariff=MONTHLY, controller_kind=FIXED), FEW.changed(growth=0.4))
    tuned, curve = result.tuned, dict(result.margin_curve)
    assert tuned.margins.threshold > 0.1 and tuned.expected_npv > result.as_optimised.expected_npv
    assert curve[tuned.margins.threshold] == max(curve.values()) != tuned.expected_npv
    assert tuned.expected_saving < result.by_controller[FORECASTING].expected_saving


def test_a_battery_that_is_too_small_gets_more_capacity_within_the_limits():
    case = fixed_at(factory_case(tariff=MONTHLY), 10, 20)
    result = replay(case, FEW)
    assert result.recommended.energy_kwh > 30
    assert result.recommended.expected_npv > result.tuned.expected_npv
    assert replay(case.with_settings({"max_energy_kwh": 30}), FEW).recommended.energy_kwh <= 30
    on_sale = replay(case.with_settings({"whole_steps": True, "energy_step_kwh": 40}), FEW)
    assert on_sale.recommended.energy_kwh % 40 == 0


def test_an_earlier_year_in_the_file_is_replayed_on_its_own_calendar():
    earlier, last = factory_load(seed=2, year=2024, step_minutes=60), hourly_factory()
    both = Load.from_net_kw(np.r_[earlier.net_kw, last.net_kw], "2024-01-01", 3600)
    case = case_of(both, MONTHLY, load_scale=2)
    result = replay(case, FEW)
    year = result.metered_years[-1]
    assert (year.name, year.peak_kw) == ("The year from 2024-01-01", 2 * earlier.peak_kw)
    best = size(
        fixed_at(case.changed(load=earlier), result.tuned.energy_kwh, result.tuned.power_kw)
    )
    assert best.battery_saving / 2 < year.saving_tuned < best.battery_saving


@pytest.mark.parametrize("kind", CONTROLLER_KINDS)
def test_a_broken_grid_limit_is_warned_of(kind):
    case = case_of(one_spike(), demand_price_per_kw=0, grid_limit_kw=150, controller_kind=kind)
    result = replay(case, FEW)
    assert result.tuned.limit_broken_chance > 0.1
    assert "passes its limit of 150 kW" in " ".join(result.warnings)


def test_with_no_battery_there_is_nothing_to_replay():
    result = replay(factory_case(demand_price_per_kw=1), FEW)
    assert "nothing to replay" in result.headline
    assert result.recommended.expected_npv == 0
