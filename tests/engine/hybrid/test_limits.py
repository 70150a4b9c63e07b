"""Every design that is shown, replayed second by second by a separate simulation."""

from functools import cache

import numpy as np
import pytest

from peakbook import size_hybrid
from peakbook.hybrid.process.synthetic import process_load
from support.hybrid import case_of, coarse, replay

INPUTS = coarse(shaved_periods="all", lowest_cut_off_hz=0.003, spend_leftover=False)
# The replay integrates in quarter seconds, so it differs from the study by this much.
SLACK = 1.002
ROLES = ("battery_only", "supercapacitors_only", "first_guess", "optimum", "smallest")


@cache
def study(process):
    seconds = {"pickling": 14_400, "galvanising": 600, "rolling mill": 600}[process]
    return size_hybrid(case_of(process_load(process, seconds=seconds)), INPUTS)


def yearly_kwh(stored_kwh, step_seconds):
    falls = np.diff(stored_kwh).clip(None, 0)
    return -falls.mean() * 365 * 86_400 / step_seconds


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize("process", ["pickling", "galvanising", "rolling mill"])
def test_a_design_holds_every_limit_cycle_after_cycle(process, role):
    design = study(process).designs[role]
    steps = len(design.operation.load_kw)
    run = replay(design, INPUTS, cycles=max(3, 12_000 // steps))
    assert run.grid_kw.max() <= design.grid_limit_kw + 1e-6
    assert (
        run.grid_kw >= np.resize(design.operation.load_kw, len(run.grid_kw)).clip(None, 0)
    ).all()
    assert np.abs(run.slow_kw).max() <= design.battery_converter_kw * SLACK
    assert np.abs(run.fast_kw).max() <= design.supercapacitor_converter_kw * SLACK + 1e-9
    assert run.grid_kw[-steps:].mean() == pytest.approx(design.operation.grid_kw.mean(), rel=1e-4)
    if battery := run.battery:
        assert np.abs(run.battery_kw).max() <= design.battery_modules * battery.power_kw
        assert 0.1 / SLACK <= run.soc.min() <= run.soc.max() <= 0.9
        assert run.soc[-1] == pytest.approx(run.soc[-1 - steps], abs=1e-6)
        life = battery.rated_cycles * 0.8 / yearly_kwh(run.soc, 1)
        assert min(life, 15) == pytest.approx(design.battery_life_years, rel=0.01)
        assert design.battery_life_years >= 10
    if cap := run.cap:
        rated_v = run.series * cap.voltage_v
        assert rated_v - cap.voltage_v < 400 <= rated_v
        assert np.abs(run.cap_kw).max() <= design.supercapacitor_modules * cap.power_kw
        for volts in (run.volts, run.terminal_v):
            assert rated_v / 2 / SLACK <= volts.min() <= volts.max() <= rated_v * SLACK
        assert run.volts[-1] == pytest.approx(run.volts[-1 - steps], abs=0.01)
        warmest_c = 25 + run.warming_k.max()
        assert warmest_c == pytest.approx(design.supercapacitor_temperature_c, abs=0.3)
        assert warmest_c <= 65
        over_v = (max(run.terminal_v.max(), run.volts.max()) - rated_v) / run.series / cap.cells
        cycles = cap.rated_cycles / 2 ** (over_v / 0.2 + (warmest_c - 25) / 10)
        life = cycles * 0.75 / yearly_kwh((run.volts / rated_v) ** 2, 1)
        assert min(life, 15) == pytest.approx(design.supercapacitor_life_years, rel=0.03)
        assert design.supercapacitor_life_years >= 10


def test_the_replays_cover_a_true_hybrid_and_braking():
    assert any(design.cut_off_hz for design in study("pickling").designs.values())
    assert study("rolling mill").recommended.braking_saving > 10_000


def test_the_study_finds_the_cycle_of_each_process():
    assert study("pickling").cycle_seconds == 600
    assert study("rolling mill").cycle_seconds == 200
