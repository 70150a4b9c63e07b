"""The controller that sees only the past."""

import numpy as np
import pytest
from peakbook.studies.replay.drawn_years import REPORTING, Resampler

from peakbook import Load, ReplayInputs, Tariff, size
from peakbook.control.margins import Margins
from peakbook.errors import ImpossibleError
from support.controllers import LOSSLESS, MONTHLY, controller_of, earned_in, with_net_kw
from support.random_tariffs import KINDS, random_tariff
from support.small_cases import (
    case_of,
    factory_case,
    fixed_at,
    hourly_factory,
    priced_hours,
    typical_day,
)


def random_case(kind):
    """A tariff with this kind of charge among others, and at times solar, leaks or wear."""
    rng = np.random.default_rng(KINDS.index(kind))
    year = hourly_factory()
    if kind in ("export", "net metering") or rng.random() < 0.3:
        sun = np.maximum(-np.cos(np.arange(8760) * np.pi / 12), 0)
        year = with_net_kw(year, year.net_kw - 250 * sun * rng.random(365).repeat(24))
    kinds = list(dict.fromkeys([kind, "periods", rng.choice(["monthly", "period demand"])]))
    settings = {
        "self_discharge_per_hour": rng.choice([0, 0.002]),
        "cycle_life": rng.choice([None, 1500]),
        "power_rated_at": rng.choice(["AC", "DC"]),
    }
    return fixed_at(case_of(year, random_tariff(rng, year, kinds), **settings), 300, 150), rng


@pytest.mark.parametrize("kind", KINDS)
def test_it_obeys_physics_sees_only_the_past_and_never_beats_the_optimum(kind):
    case, rng = random_case(kind)
    controller = controller_of(case, Margins(rng.choice([0, 0.03]), rng.choice([0, 0.25])))
    design = controller.setting.design
    [drawn] = Resampler(design.year, design.tariff.holidays, ReplayInputs()).years(REPORTING, 1)
    battery_kw = controller.run(drawn.net_kw).battery_kw

    battery, store = design.technology, design.battery(0)
    assert (battery_kw <= np.maximum(drawn.net_kw, 0) + 1e-9).all()
    assert -150 * battery.charge_kw_per_rated_kw - 1e-9 <= battery_kw.min()
    assert battery_kw.max() <= 150 * battery.discharge_kw_per_rated_kw + 1e-9
    stored_kwh, hours, levels_kwh = controller.start_kwh + store.floor_kwh, drawn.step_hours, []
    kept, (kwh_in, kwh_out) = battery.share_kept(hours), battery.kwh_per_kw(hours)
    for kw in battery_kw.tolist():
        stored_kwh = stored_kwh * kept - kw * (kwh_out if kw > 0 else kwh_in)
        levels_kwh.append(stored_kwh)
    assert battery.soc_min * 300 - 1e-6 <= min(levels_kwh)
    assert max(levels_kwh) <= battery.soc_max * 300 + 1e-6

    for now in rng.integers(1, len(drawn), 5):
        later_kw = drawn.net_kw[now:] * rng.uniform(-0.5, 3, len(drawn) - now)
        other_kw = controller.run(np.r_[drawn.net_kw[:now], later_kw]).battery_kw
        assert (other_kw[:now] == battery_kw[:now]).all()

    for year in (design.year, drawn):
        try:
            best = size(case.changed(load=year))
        except ImpossibleError:
            assert controller.run(year.net_kw).breaks_limit
            continue
        slack = (best.gap + 1e-7) * best.annual_cost
        assert earned_in(controller, year).saving <= best.battery_saving + slack


@pytest.mark.parametrize("kind", ["yearly", "monthly", "ratchet", "contracted", "declared"])
def test_it_holds_the_optimums_peaks_in_the_year_they_were_made_for(kind):
    tariff = random_tariff(np.random.default_rng(1), hourly_factory(), [kind])
    case = fixed_at(factory_case(tariff=tariff), 200, 100)
    controller = controller_of(case)
    earned = earned_in(controller, case.year())
    assert not earned.has_missed
    assert earned.earnings.demand == pytest.approx(
        controller.setting.design.sizing.project.demand_saving[0]
    )


def test_the_name_of_a_period_changes_no_threshold():
    def saving(name):
        tariff = Tariff(
            periods=[{"name": name, "from_time": "00:00", "to_time": "05:00"}],
            demand_charges=[
                {"name": "Demand", "price_per_kw": 20, "per": "month"},
                {"name": "Night demand", "period": name, "price_per_kw": 5, "per": "month"},
            ],
        )
        case = fixed_at(factory_case(tariff=tariff), 200, 100)
        return earned_in(controller_of(case), case.year()).saving

    assert saving("All hours") == pytest.approx(saving("Night"))


def test_a_missed_peak_raises_the_threshold_until_the_month_ends():
    load_kw = np.full(8760, 100.0)
    load_kw[300::730] = 200
    case = fixed_at(
        case_of(Load.from_net_kw(load_kw, "2025-01-01", 3600), MONTHLY, **LOSSLESS), 50, 50
    )
    load_kw[100] = 240
    grid_kw = load_kw - controller_of(case).run(load_kw).battery_kw
    # It gives its 50 kW, recharges beneath the new peak, and holds no less than that in January.
    assert grid_kw[[100, 101, 300, 1030]] == pytest.approx([190, 150, 190, 150])


def test_a_missed_peak_raises_later_months_by_the_ratchet():
    charge = {"name": "Demand", "price_per_kw": 20, "per": "month", "ratchet": 0.8}
    load_kw = np.full(8760, 100.0)
    load_kw[300::730] = 200
    year = Load.from_net_kw(load_kw, "2025-01-01", 3600)
    case = fixed_at(case_of(year, Tariff(demand_charges=[charge]), **LOSSLESS), 50, 50)
    load_kw[100] = 275
    grid_kw = load_kw - controller_of(case).run(load_kw).battery_kw
    assert grid_kw[[100, 1030]] == pytest.approx([225, 0.8 * 225])


def test_time_of_use_shifting_by_hand():
    prices = [0.1] * 8 + [0.2] * 8 + [0.4] * 2 + [0.2] * 6
    case = fixed_at(case_of(typical_day([40] * 24), priced_hours(prices), **LOSSLESS), 100, 50)
    # The dearest hours take 80 kWh, and the other 20 go at 0.2.
    saving = earned_in(controller_of(case), case.year()).saving
    assert saving == pytest.approx(365 * (80 * 0.3 + 20 * 0.1))


@pytest.mark.parametrize(
    ("rule", "daily"),
    [({}, 70), ({"one_cycle_a_day": True}, 30), ({"midnight_soc": 0.5}, 50)],
)
def test_it_keeps_the_daily_rules_of_the_optimum(rule, daily):
    prices = np.repeat([0.1, 0.4, 0.1, 0.5], 6)
    case = case_of(typical_day([60] * 24), priced_hours(prices), **LOSSLESS, **rule)
    controller = controller_of(fixed_at(case, 100, 50))
    saving = earned_in(controller, case.year()).saving
    # With one cycle it takes the first that pays; to be half full at midnight, it sells half.
    assert saving == pytest.approx(365 * daily)
    assert saving <= controller.setting.design.sizing.battery_saving + 1e-6


def test_solar_surplus_is_stored_for_the_night():
    tariff = Tariff(energy_price_per_kwh=0.3, export_price_per_kwh=0.05)
    day_kw = [20] * 10 + [-30] * 4 + [20] * 10
    case = fixed_at(case_of(typical_day(day_kw), tariff, **LOSSLESS), 100, 50)
    assert earned_in(controller_of(case), case.year()).saving == pytest.approx(365 * 100 * 0.25)


def test_shifting_keeps_within_the_cycle_life():
    prices = [0.1] * 12 + [0.4] * 12
    case = case_of(typical_day([40] * 24), priced_hours(prices), cycle_life=1500, **LOSSLESS)
    controller = controller_of(fixed_at(case, 100, 50))
    cycles = np.abs(controller.run(case.year().net_kw).battery_kw).sum() / 200
    assert cycles == pytest.approx(1500 / 15, abs=1)
