"""The last guard: no battery is sized on readings that no site could have drawn, unconfirmed."""

from dataclasses import replace

import numpy as np
import pytest

import peakbook
from peakbook.errors import InputError
from peakbook.load.series import Load
from peakbook.meter.suspects import suspects_in
from support.small_cases import case_of, hourly_factory, typical_day

AT = [744, 1416, 5000]
MOMENTS = ["2025-02-01 00:00", "2025-03-01 00:00", "2025-07-28 08:00"]


def hourly(power_kw, start="2025-01-01"):
    return Load.from_net_kw(power_kw, start, 3600, "site.csv")


def shop_kw(seed=0, years=1):
    """Between 2 and 5 kW."""
    return np.random.default_rng(seed).uniform(2, 5, 8760 * years)


def with_readings(power_kw, at, values):
    changed = np.array(power_kw, dtype=float)
    changed[at] = values
    return changed


def shop_with_totals():
    return hourly(with_readings(shop_kw(), AT, [1900, 1700, 1800]))


def read_back(load):
    return peakbook.read_meter(load.to_frame())


STUDIES = {
    "size": peakbook.size,
    "audit": peakbook.audit,
    "backup": lambda case: peakbook.backup(case.with_settings({"backup_hours": 1})),
    "break_even": lambda case: peakbook.break_even(case, "energy_cost_per_kwh"),
    "choose_product": lambda case: peakbook.choose_product(case, peakbook.Catalogue.invented()),
    "compare": peakbook.compare,
    "compare_services": peakbook.compare_services,
    "decide_size": peakbook.decide_size,
    "lookup": lambda case: peakbook.lookup(case, "demand_price_per_kw", [100, 150]),
    "quote": peakbook.quote,
    "replay": peakbook.replay,
    "sensitivity": peakbook.sensitivity,
    "backtest": lambda case: peakbook.backtest(case, hourly(shop_kw(1), "2026-01-01")),
}


@pytest.mark.parametrize("study", STUDIES)
def test_no_study_gives_a_battery_before_the_readings_are_answered_for(study):
    with pytest.raises(InputError) as refused:
        STUDIES[study](case_of(shop_with_totals()))
    [problem] = refused.value.problems
    assert problem.where == "site.csv" and "suspect_readings=drop" in problem.remedy
    assert f"1,900.0 kW at {MOMENTS[0]}; 1,800.0 kW at {MOMENTS[2]}; 1,700.0" in problem.message


@pytest.mark.parametrize("study", STUDIES)
def test_no_study_gives_a_battery_for_a_load_too_small_to_be_a_site(study):
    with pytest.raises(InputError, match=r"peaks at only 0\.04 kW.*--annual-kwh"):
        STUDIES[study](case_of(hourly(shop_kw() * 0.008)))


def test_a_portfolio_gives_the_reason_for_that_site_and_sizes_the_others():
    loads = {"shop": shop_with_totals(), "works": hourly_factory()}
    found = peakbook.size_portfolio(case_of(Load.empty()), loads=loads)
    sites = {site.file: site for site in found.sites}
    assert "dwarf all others" in sites["shop"].reason and sites["shop"].today is None
    assert sites["works"].today.energy_kwh > 0


def test_dropped_readings_are_filled_as_gaps_and_named():
    sizing = peakbook.size(case_of(shop_with_totals(), suspect_readings="drop"))
    mended_kw = shop_kw()
    mended_kw[AT] = [(mended_kw[at - 1] + mended_kw[at + 1]) / 2 for at in AT]
    expected = peakbook.size(case_of(hourly(mended_kw)))
    assert sizing.before.total == pytest.approx(expected.before.total)
    assert sizing.npv == pytest.approx(expected.npv) and sizing.power_kw < 5
    assert "Dropped" in sizing.warnings[0] and all(at in sizing.warnings[0] for at in MOMENTS)


def test_confirmed_readings_are_sized_and_named():
    case = case_of(read_back(shop_with_totals()), suspect_readings="keep")
    sizing = peakbook.size(case)
    assert sizing.before.peak_kw == 1900 and sizing.power_kw > 1000
    [warning] = [each for each in sizing.warnings if MOMENTS[0] in each]
    assert "as you confirmed" in warning and "No battery is sized" not in warning


def test_an_answer_changes_nothing_where_nothing_is_suspect():
    load = read_back(hourly_factory())
    plain = case_of(load).year()
    for answer in ("drop", "keep"):
        year = case_of(load, suspect_readings=answer).year()
        assert (year.net_kw == plain.net_kw).all() and year.warnings == plain.warnings


def test_a_small_load_is_sized_once_scaled_or_confirmed_but_not_by_dropping():
    load = read_back(hourly(shop_kw() * 0.008))
    scaled = peakbook.size(case_of(load, annual_kwh=1e6))
    assert scaled.has_battery and not any("too small" in each for each in scaled.warnings)
    assert "as you confirmed" in peakbook.size(case_of(load, suspect_readings="keep")).warnings[0]
    with pytest.raises(InputError, match="too small"):
        peakbook.size(case_of(load, suspect_readings="drop"))


def test_joules_read_as_kilowatts_are_too_large():
    with pytest.raises(InputError, match="too large"):
        peakbook.size(case_of(hourly(shop_kw() * 3.6e6)))


def test_the_annual_consumption_is_met_without_the_dropped_readings():
    year = case_of(shop_with_totals(), suspect_readings="drop", annual_kwh=1e6).year()
    assert year.import_kwh == pytest.approx(1e6) and year.peak_kw < 170
    assert np.flatnonzero(year.filled).tolist() == AT


def test_a_gap_that_was_filled_from_a_dropped_reading_is_filled_again():
    frame = shop_with_totals().to_frame()
    frame.iloc[AT[0] + 1, 0] = np.nan
    assert case_of(peakbook.read_meter(frame), suspect_readings="drop").year().peak_kw <= 5


def test_the_bill_is_given_with_the_readings_in_its_warnings():
    billed = peakbook.bill(case_of(read_back(shop_with_totals())))
    assert billed.peak_kw == 1900 and MOMENTS[0] in billed.warnings[0]


@pytest.mark.parametrize("seed", range(40))
def test_faults_of_any_number_and_size_are_found_and_nothing_else_is(seed):
    random = np.random.default_rng(seed)
    power_kw = hourly_factory().net_kw[: random.choice([48, 168, 2000, 8760])]
    power_kw = power_kw * 10 ** random.uniform(-4, 2)
    assert not suspects_in(hourly(power_kw))
    count = random.integers(1, max(3, len(power_kw) // 25) + 1)
    at = random.choice(len(power_kw), count, replace=False)
    least_kw = max(25 * power_kw.max(), 111)
    faults_kw = least_kw * 10 ** random.uniform(0, 3, count) * random.choice([1, 1, -1], count)
    found = suspects_in(hourly(with_readings(power_kw, at, faults_kw)))
    assert sorted(found.intervals) == sorted(at)


@pytest.mark.parametrize(
    "power_kw",
    [
        pytest.param(with_readings(np.ones(8760), 21, 100), id="a pump at a quiet site"),
        pytest.param(with_readings(np.full(8760, 100), AT, 1500), id="a furnace"),
        pytest.param(with_readings(np.zeros(8760), AT, [150, 140, 90]), id="a rare charger"),
        pytest.param(with_readings(np.full(8760, 5), slice(600), 500), id="a harvest"),
        pytest.param(
            with_readings(np.full(8760, 10), slice(300), np.geomspace(10, 900, 300)),
            id="a test rig at every level",
        ),
        pytest.param(np.zeros(8760), id="no load at all"),
    ],
)
def test_what_a_process_could_draw_is_no_suspect(power_kw):
    assert not suspects_in(hourly(power_kw))


def test_real_spikes_are_not_dropped_with_a_fault():
    power_kw = with_readings(np.full(8760, 10), slice(300), np.geomspace(10, 900, 300))
    assert suspects_in(hourly(with_readings(power_kw, 999, 65535))).intervals.tolist() == [999]


@pytest.mark.parametrize("outage", [0.0, np.nan])
def test_a_meter_that_catches_up_after_an_outage_is_suspect(outage):
    true_kw = shop_kw() * 50
    frame = hourly(true_kw).to_frame()
    frame.iloc[3000:3008, 0] = outage
    frame.iloc[3008, 0] = true_kw[3000:3009].sum()
    assert suspects_in(peakbook.read_meter(frame)).intervals.tolist() == [3008]


def test_false_readings_do_not_shield_each_other():
    at = [100, 200, 300, 400, 500]
    found = suspects_in(hourly(with_readings(shop_kw(), at, [1900, 800, 400, 200, 70])))
    assert found.intervals.tolist() == at


def test_weeks_in_another_unit_are_suspect():
    power_kw = shop_kw() * 30
    power_kw[1000:2000] *= 1000
    assert sorted(suspects_in(hourly(power_kw)).intervals) == list(range(1000, 2000))
    with pytest.raises(InputError, match=r"up to 41\.7 days on end"):
        peakbook.size(case_of(hourly(power_kw)))


@pytest.mark.parametrize("hours_kept", [0, 23])
def test_a_days_total_among_hours_is_suspect(hours_kept):
    true_kw = hourly_factory().net_kw
    frame, at = hourly(true_kw).to_frame(), 24 * 14 + 6
    frame.iloc[at + 1 + hours_kept : at + 24, 0] = np.nan
    frame.iloc[at, 0] = true_kw[at : at + 24].sum()
    assert suspects_in(peakbook.read_meter(frame)).intervals.tolist() == [at]


def test_a_small_load_with_a_spike_is_told_of_both_at_once():
    with pytest.raises(InputError) as refused:
        peakbook.size(case_of(hourly(with_readings(shop_kw() / 100, 744, 20))))
    spike, size = refused.value.problems
    assert "20.0 kW" in spike.message and "0.05 kW" in size.message and "keep" not in size.remedy


def test_a_typical_day_with_its_total_is_refused():
    with pytest.raises(InputError, match="1 reading dwarfs"):
        peakbook.size(case_of(typical_day([100] * 23 + [2300])))


def test_only_the_billed_year_counts_but_a_backtest_asks_of_every_year():
    load = read_back(hourly(with_readings(shop_kw(years=2) * 50, 744, 99999)))
    assert peakbook.size(case_of(load)).before.peak_kw <= 250
    with pytest.raises(InputError, match=MOMENTS[0]):
        peakbook.backtest(case_of(load))


def test_a_backtest_drops_the_readings_of_the_later_year():
    case, later_kw = case_of(hourly(shop_kw() * 50)), shop_kw(1) * 50
    later = hourly(with_readings(later_kw, 744, 99999), "2026-01-01")
    with pytest.raises(InputError, match="2026-02-01 00:00"):
        peakbook.backtest(case, later)
    found = peakbook.backtest(case.with_settings({"suspect_readings": "drop"}), later)
    assert found.grid_kw.max() < 300 and "Dropped" in found.warnings[0]


def test_a_recording_of_seconds_is_guarded_too():
    power_kw = with_readings(np.tile([200.0, 300, 250], 200), 77, 65535)
    recording = Load.from_net_kw(power_kw, "2025-01-06", 1)
    with pytest.raises(InputError, match=r"65,535\.0 kW at 2025-01-06 00:01:17"):
        peakbook.size_hybrid(case_of(recording))


@pytest.mark.parametrize(("peak_kw", "is_told"), [(9, False), (11, True)])
def test_only_a_spike_of_twice_the_rest_is_pointed_out(peak_kw, is_told):
    load = read_back(hourly(with_readings(shop_kw(), 744, peak_kw)))
    assert any("spike" in each for each in load.warnings) == is_told


def test_warnings_give_the_figures_of_the_scaled_load():
    power_kw = with_readings(shop_kw(years=2) / 1000, [744, 9504], [0.03, 0.02])
    load = replace(hourly(power_kw), export_kw=np.full(len(power_kw), 0.001))
    told = " ".join(case_of(read_back(load), load_scale=1e5).year().warnings)
    assert "The highest load, 3,000.0 kW" in told and "The peak, 2,000.0 kW" in told
    assert "876,000 kWh a year" in told and "too small" not in told


def test_warnings_leave_out_what_lies_before_the_billed_year():
    power_kw = with_readings(shop_kw(years=2), slice(100, 200), 0)
    assert read_back(hourly(power_kw)).warnings == ()
    assert "exactly zero" in read_back(hourly(power_kw[::-1])).warnings[0]


@pytest.mark.parametrize("seed", range(5))
def test_a_pumps_runs_are_no_totals_though_some_equal_the_days_sum(seed):
    random = np.random.default_rng(seed)
    power_kw = random.uniform(2, 5, 8760)
    power_kw[random.choice(8760, 52, replace=False)] += random.uniform(40, 90, 52)
    assert not len(suspects_in(Load.from_net_kw(power_kw, "2025-01-01", 3600)))
