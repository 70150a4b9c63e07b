"""The controller that sees only the past, and the years that it is replayed on."""

from dataclasses import replace

import numpy as np
import pytest

from peakbook import Load, ReplayInputs, Tariff, read_meter, replay, size
from peakbook.control.setup import Controller, Design
from peakbook.errors import ImpossibleError
from peakbook.load.series import weekday_of
from peakbook.load.synthetic import factory_load
from peakbook.studies.replay.drawn_years import REPORTING, TUNING, Resampler
from peakbook.studies.replay.earnings import earnings, npvs_of
from peakbook.studies.replay.result import Margins
from peakbook.tariff.billing.calculator import bill
from peakbook.tariff.calendar import Holidays
from support.random_tariffs import KINDS, random_tariff
from support.small_cases import (
    ANNUITY,
    NMC_AGEING,
    case_of,
    factory_case,
    fixed_at,
    hourly_factory,
    one_spike,
    priced_hours,
    typical_day,
)

FEW = ReplayInputs(years=40, tuning_years=15)
STILL = {"year_noise": 0, "day_noise": 0, "interval_noise": 0}
LOSSLESS = {"charge_efficiency": 1, "discharge_efficiency": 1, "soc_min": 0, "soc_max": 1}
MONTHLY = Tariff(energy_price_per_kwh=0.13, demand_price_per_kw=20, demand_period="month")


def controller_of(case, margins=None):
    return Controller(Design(case, size(case)).own_calendar, margins or Margins())


def with_net_kw(year, net_kw):
    return replace(year, import_kw=np.maximum(net_kw, 0), export_kw=np.maximum(-net_kw, 0))


def earned_in(controller, year):
    [[earned]] = earnings([controller], [year])
    return earned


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
    [drawn] = Resampler(design.year, design.tariff.holidays, FEW).years(REPORTING, 1)
    battery_kw = controller.run(drawn.net_kw).battery_kw

    battery, store = design.technology, design.store(0)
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
    assert earned.demand == pytest.approx(controller.setting.design.sizing.project.demand_saving[0])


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


def test_ending_the_year_empty_is_no_saving():
    case = fixed_at(case_of(one_spike(), **LOSSLESS), 100, 100)
    controller, year = controller_of(case), case.year()
    ends_high = with_net_kw(year, np.r_[year.net_kw[:-1], 200])
    assert controller.run(ends_high.net_kw).shortfall_kwh > 99
    assert earned_in(controller, ends_high).energy == pytest.approx(0, abs=1e-6)


def test_the_npv_of_the_ideal_saving_is_the_designs():
    case = factory_case(**NMC_AGEING, life_years=8, income_tax_rate=0.3, energy_cost_per_kwh=150)
    controller = controller_of(case)
    design = controller.setting.design
    project = design.sizing.project
    ideal = earned_in(controller, design.year)._replace(
        energy=project.energy_saving[0], demand=project.demand_saving[0]
    )
    assert design.sizing.has_battery
    assert npvs_of(design, Margins(), [ideal]) == pytest.approx([design.sizing.npv])


def test_drawn_days_keep_their_kind_and_season():
    day = np.arange(8760) // 24
    year = Load.from_net_kw(day + np.arange(8760) % 24 / 100, "2025-01-01", 3600)
    holidays = Holidays("DE")
    [drawn] = Resampler(year, holidays, ReplayInputs(**STILL)).years(TUNING, 1)
    source = np.floor(drawn.net_kw + 1e-9).astype(int)
    assert drawn.net_kw - source == pytest.approx(year.net_kw - day)
    apart = np.abs(source - day)
    assert np.minimum(apart, 365 - apart).max() == 14
    is_off = (weekday_of(year.starts) >= 5) | holidays.among(year.starts.astype("datetime64[D]"))
    assert (is_off[source * 24] == is_off).all()


def test_only_growth_and_noise_make_new_peaks():
    def peaks_kw(**inputs):
        years = Resampler(hourly_factory(), Holidays(), ReplayInputs(**inputs)).years(TUNING, 100)
        return np.array([year.peak_kw for year in years]) / hourly_factory().peak_kw

    assert peaks_kw(**STILL).max() == pytest.approx(1)
    assert peaks_kw(**STILL, growth=0.1).max() == pytest.approx(1.1)
    # Of two years alike, either is as likely to hold the higher peak.
    assert (peaks_kw() > 1).mean() >= 0.5


def test_drawn_years_save_about_what_fresh_years_of_the_same_factory_do():
    fresh = [with_net_kw(hourly_factory(), hourly_factory(seed).net_kw) for seed in range(10, 30)]
    shares = []
    for seed in range(1, 6):
        controller = controller_of(factory_case(seed, MONTHLY))
        design = controller.setting.design
        drawn = [
            Resampler(design.year, Holidays(), ReplayInputs(**inputs)).years(REPORTING, 20)
            for inputs in ({"year_noise": 0}, STILL)
        ]
        savings = [
            [earned_in(controller, each).saving for each in years] for years in (fresh, *drawn)
        ]
        shares.append(np.mean(savings, axis=1) / design.sizing.battery_saving)
    true, with_noise, without_noise = np.mean(shares, axis=0)
    assert with_noise == pytest.approx(true, abs=0.08)
    assert abs(with_noise - true) < without_noise - true


def test_the_report():
    case = factory_case(tariff=MONTHLY)
    result = replay(case, FEW)
    tuned, ideal = result.tuned, result.sizing
    assert tuned.p90_saving < tuned.median_saving < result.ideal_saving
    assert 0.85 <= (tuned.savings > tuned.p90_saving).mean() <= 0.9
    for figure in ("median", "p90", "expected"):
        lost = result.ideal_saving - getattr(tuned, f"{figure}_saving")
        assert getattr(tuned, f"{figure}_npv") == pytest.approx(ideal.npv - ANNUITY * lost)
    assert tuned.expected_npv > result.as_optimised.expected_npv
    assert tuned.share_of_thresholds_missed < result.as_optimised.share_of_thresholds_missed
    assert dict(result.margin_curve)[tuned.margins.threshold] == max(
        dict(result.margin_curve).values()
    )
    assert dict(result.margin_curve)[tuned.margins.threshold] != tuned.expected_npv
    assert replay(case, FEW, sizing=ideal).to_dict() == result.to_dict()


def test_a_battery_that_is_too_small_for_growth_gets_more_capacity_within_the_budget():
    case = fixed_at(factory_case(tariff=MONTHLY), 40, 100)
    result = replay(case, FEW.changed(growth=0.1))
    assert result.recommended.energy_kwh > 60
    assert result.recommended.expected_npv > result.tuned.expected_npv
    assert "above the ideal one" in result.warnings[-1]
    held = replay(case.with_settings({"max_energy_kwh": 50}), FEW.changed(growth=0.1))
    assert held.recommended.energy_kwh == 48
    on_sale = replay(case.with_settings({"whole_steps": True, "energy_step_kwh": 40}), FEW)
    assert round(on_sale.recommended.energy_kwh, 6) in (80, 120)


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


def test_a_broken_grid_limit_is_warned_of():
    result = replay(case_of(one_spike(), demand_price_per_kw=0, grid_limit_kw=150), FEW)
    assert result.tuned.limit_broken_chance > 0.1
    assert "passes its limit of 150 kW" in " ".join(result.warnings)


def test_with_no_battery_there_is_nothing_to_replay():
    result = replay(factory_case(demand_price_per_kw=1), FEW)
    assert "nothing to replay" in result.headline
    assert result.recommended.expected_npv == 0


def plain_controller_kw(load_kw, threshold_kw, store):
    """The import under thresholds that are never raised."""
    stored_kwh, grid_kw = store.usable_kwh, []
    for kw, most_kw in zip(load_kw.tolist(), threshold_kw.tolist(), strict=True):
        out_kw = min(max(kw - most_kw, 0), store.discharge_kw, stored_kwh / store.kwh_out_per_kw)
        room_kw = (store.usable_kwh - stored_kwh) / store.kwh_in_per_kw
        in_kw = min(max(most_kw - kw, 0), store.charge_kw, room_kw)
        stored_kwh += in_kw * store.kwh_in_per_kw - out_kw * store.kwh_out_per_kw
        grid_kw.append(kw + in_kw - out_kw)
    return np.array(grid_kw)


@pytest.mark.parametrize(
    ("period", "price", "plain", "raising"),
    [("year", 139.12, 0.46, 0.75), ("month", 23.19, 0.37, 0.57)],
)
def test_the_steel_works_with_three_per_cent_more_load(shared_data, period, price, plain, raising):
    load = read_meter(shared_data / "loads" / "uci_steel_korea_2018_15min.csv")
    case = case_of(load, demand_period=period, demand_price_per_kw=price)
    controller = controller_of(case)
    design, year = controller.setting.design, case.year().scaled(1.03)
    ideal = design.sizing.battery_saving
    grid_kw = plain_controller_kw(year.net_kw, design.sizing.dispatch.threshold_kw, design.store(0))
    saving = bill(case.tariff, year).total - bill(case.tariff, year, grid_kw).total
    assert saving / ideal == pytest.approx(plain, abs=0.01)
    assert earned_in(controller, year).saving / ideal == pytest.approx(raising, abs=0.01)
