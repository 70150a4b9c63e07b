"""The years that a controller is replayed on, and the report of what it earns."""

import numpy as np
import pytest
from peakbook.studies.replay.drawn_years import REPORTING, TUNING, Resampler
from peakbook.studies.replay.earnings import npvs_of

from peakbook import Load, ReplayInputs, replay, size
from peakbook.control.margins import Margins
from peakbook.load.intervals import weekday_of
from peakbook.load.synthetic import factory_load
from peakbook.tariff.calendar import Holidays
from support.controllers import LOSSLESS, MONTHLY, controller_of, earned_in, with_net_kw
from support.small_cases import (
    ANNUITY,
    NMC_AGEING,
    case_of,
    factory_case,
    fixed_at,
    hourly_factory,
    one_spike,
)

FEW = ReplayInputs(years=40, tuning_years=15)
STILL = {"year_noise": 0, "day_noise": 0, "interval_noise": 0}


def test_ending_the_year_empty_is_no_saving():
    case = fixed_at(case_of(one_spike(), **LOSSLESS), 100, 100)
    controller, year = controller_of(case), case.year()
    ends_high = with_net_kw(year, np.r_[year.net_kw[:-1], 200])
    assert controller.run(ends_high.net_kw).shortfall_kwh > 99
    assert earned_in(controller, ends_high).earnings.energy == pytest.approx(0, abs=1e-6)


def test_the_npv_of_the_ideal_saving_is_the_designs():
    case = factory_case(**NMC_AGEING, life_years=8, income_tax_rate=0.3, energy_cost_per_kwh=150)
    controller = controller_of(case)
    design = controller.setting.design
    project = design.sizing.project
    ideal = earned_in(controller, design.year)._replace(earnings=project.first_year)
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
