"""The year that is never built, against one that is."""

import numpy as np
import pytest

from peakbook import size_hybrid
from peakbook.hybrid.process.schedule import Ceilings, ProcessSchedule, Rota, window_means
from peakbook.tariff.billing.calculator import bill
from peakbook.tariff.calendar import RecurringWindow, window_mask
from peakbook.tariff.period_masks import layout_of
from support.hybrid import case_of, coarse, load_of

STEP = 60
YEAR_STEPS = 365 * 86_400 // STEP
SHIFTS = {"days": "working days", "from_time": "06:00", "to_time": "22:00"}
CHEAP = {
    "name": "Cheap",
    "power_kw": 400,
    "energy_kwh": 400,
    "cost_per_kwh": 40,
    "rated_cycles": 3e4,
}


@pytest.mark.parametrize("steps", [1, 7, 45, 1440, 3001])
def test_sums_and_peaks_by_interval(steps):
    random = np.random.default_rng(steps)
    running = random.random(35_040) < 0.6
    working_kw, resting_kw = random.uniform(0, 9, (2, steps))
    line = ProcessSchedule.of(resting_kw, np.datetime64("2025-01-01T00:00:00"), STEP, running, 2.0)
    wanted = random.random(35_040) < 0.01
    rota = Rota(line, line.cycles_touched(wanted))

    runs = np.repeat(running, 15)
    cycle, place = np.divmod(np.cumsum(runs) - 1, steps)
    asked = np.repeat(wanted, 15) & runs
    works = runs & np.isin(cycle, cycle[asked])
    whole = np.where(works, working_kw[place], np.where(runs, resting_kw[place], 2.0))
    by_interval = whole.reshape(-1, 15)
    np.testing.assert_allclose(rota.means(working_kw, resting_kw, 2.0), by_interval.mean(axis=1))
    highest, partly = (
        rota.highest(working_kw, resting_kw, 2.0),
        np.ptp(1 * works.reshape(-1, 15), axis=1) > 0,
    )
    np.testing.assert_array_equal(highest[~partly], by_interval.max(axis=1)[~partly])
    assert (highest >= by_interval.max(axis=1)).all()
    assert rota.cycles_per_year == pytest.approx(works.sum() / steps)
    assert np.flatnonzero(line.steps_within(wanted)).tolist() == np.unique(place[asked]).tolist()
    price = random.random(35_040)
    cost = (np.repeat(price, 15) * works * whole).sum() / 60
    assert rota.yearly_price_per_kw(price) @ working_kw == pytest.approx(cost)


@pytest.mark.parametrize(("steps", "window"), [(60, 15), (61, 15), (40, 15), (7, 15), (200, 30)])
def test_a_ceiling_holds_every_window_of_the_clock(steps, window):
    random = np.random.default_rng(steps)
    load_kw = random.uniform(-40, 100, steps) + 200 * (np.arange(steps) < 4)

    def clock_means(kw):
        return np.tile(np.maximum(kw, 0), window).reshape(-1, window).mean(axis=1)

    peak_kw = window_means(load_kw, window).max()
    assert peak_kw == pytest.approx(clock_means(load_kw).max())
    ceilings = Ceilings(load_kw, window, np.ones(steps, bool), np.full(steps, peak_kw))
    ceiling_kw = ceilings.at(0.8 * peak_kw)
    assert ceiling_kw.min() >= 0
    assert clock_means(ceiling_kw).max() == pytest.approx(0.8 * peak_kw, rel=1e-5)


def whole_year(case, inputs, design):
    """The load and the grid power of every minute of 2025, with no left-over charge."""
    blank = load_of(np.zeros(YEAR_STEPS), STEP)
    runs = np.ones(YEAR_STEPS, bool)
    if inputs.working_times:
        runs = window_mask(RecurringWindow(**SHIFTS), blank, case.tariff.holidays)
    cycle, place = np.divmod(np.cumsum(runs) - 1, len(case.load))
    works = runs
    if design.shaved_periods == "dear":
        dear = runs & ~layout_of(case.tariff, blank).masks["p6"]
        works = runs & np.isin(cycle, cycle[dear])
    load_kw = np.where(runs, case.load.net_kw[place], inputs.idle_kw)
    return load_of(load_kw, STEP), np.where(works, design.operation.grid_kw[place], load_kw)


@pytest.mark.parametrize(
    ("window", "changes"),
    [
        (None, {"shaved_periods": "all"}),
        (None, {"shaved_periods": "dear", "working_times": [SHIFTS], "idle_kw": 50}),
        (5, {"shaved_periods": "dear"}),
        (15, {"shaved_periods": "all"}),
        (30, {"shaved_periods": "all"}),
    ],
)
def test_the_saving_is_what_the_bill_calculator_gives_for_the_whole_year(window, changes):
    net_kw = 1000 + np.random.default_rng(2).normal(0, 15, 367)
    net_kw[40:52] += 700
    net_kw[200:203] = -300
    case = case_of(load_of(net_kw, STEP), demand_window_minutes=window, export_price_per_kwh=0.02)
    inputs = coarse(battery_modules=[CHEAP], supercapacitor_modules=[], **changes)
    result = size_hybrid(case, inputs.changed(spend_leftover=False))
    design = result.designs["optimum"]
    year, grid_kw = whole_year(case, inputs, design)
    before, after = bill(case.tariff, year), bill(case.tariff, year, grid_kw)
    assert result.before.total == pytest.approx(before.total, abs=0.01)
    assert design.after.total == pytest.approx(after.total, abs=0.01)
    assert design.saving == pytest.approx(before.total - after.total, abs=0.01)
    assert design.appraisal.flows.net[1] == pytest.approx(design.saving)
    assert design.capacity_saving > 1000
    assert design.braking_saving > 0 or design.braking_room_kwh == 0


def test_a_recorded_day_keeps_its_times_and_night_peaks_are_left_alone():
    net_kw = np.full(1440, 1000.0)
    net_kw[3 * 60 : 5 * 60] = 1900
    net_kw[12 * 60 : 12 * 60 + 5] = 1600
    noon = load_of(np.roll(net_kw, -720), STEP, "2025-06-03T12:00")
    inputs = coarse(shaving_levels=12, battery_modules=[CHEAP], supercapacitor_modules=[])
    design = size_hybrid(
        case_of(noon), inputs.changed(most_shaved_kw=600, shaved_periods="dear")
    ).recommended
    assert design.shaved_kw == pytest.approx(1600 - design.grid_limit_kw)
    assert design.operation.grid_kw[:5] == pytest.approx(design.grid_limit_kw)
    contracted = [line.quantity for line in design.after.lines if line.kind == "demand"]
    assert contracted == pytest.approx([1.1 * design.grid_limit_kw] * 5 + [1.1 * 1900])


@pytest.mark.parametrize("periods", ["all", "dear"])
def test_left_over_charge_is_bought_cheap_and_spent_at_the_end_of_the_dearest_period(periods):
    case = case_of(load_of([1000] * 117 + [1500] * 3, STEP))
    inputs = coarse(battery_modules=[CHEAP], supercapacitor_modules=[], shaved_periods=periods)
    design = size_hybrid(case, inputs.changed(most_shaved_kw=300)).recommended
    days = design.leftover_kw.reshape(365, 96)
    wednesday, sunday = days[14], days[18]
    assert not sunday.any()
    assert np.flatnonzero(wednesday < 0).max() < 8 * 4
    assert np.flatnonzero(wednesday > 0).max() == 21 * 4 - 1
    spent_kwh, bought_kwh = wednesday.clip(0).sum() / 4, -wednesday.clip(None, 0).sum() / 4
    assert 0.6 < spent_kwh / bought_kwh < 0.95
    # What is inside the battery is the geometric mean of what goes in and what comes out.
    top = design.operation.battery_soc.max() + (spent_kwh * bought_kwh) ** 0.5 / design.battery_kwh
    assert top == pytest.approx(0.9)
    assert np.abs(days).max() <= design.battery_converter_kw / 2

    year, grid_kw = whole_year(case, inputs, design)
    # Each quarter hour's share goes into those of its minutes in which the store is quiet.
    quiet = (np.abs(year.net_kw - grid_kw) < 30) & (year.net_kw == 1000)
    minutes = np.maximum(quiet.reshape(-1, 15).sum(axis=1), 1)
    shifted_kw = grid_kw - quiet * np.repeat(design.leftover_kw * 15 / minutes, 15)
    with_it, without = (bill(case.tariff, year, kw) for kw in (shifted_kw, grid_kw))
    assert with_it.energy_with_tax == pytest.approx(design.after.energy_with_tax, abs=0.01)
    assert design.after.total == pytest.approx(with_it.total, abs=0.01)
    assert design.leftover_saving == pytest.approx(without.total - design.after.total)
    assert design.leftover_saving > 500
