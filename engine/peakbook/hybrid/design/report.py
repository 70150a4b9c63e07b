"""A design that is to be shown: billed by the bill calculator and appraised in full."""

import math
from typing import Any

import numpy as np

from peakbook.arrays import Floats
from peakbook.finance.appraisal import appraise
from peakbook.hybrid.design.evaluate import SimulatedDesign, Trials
from peakbook.hybrid.process.schedule import INTERVAL_HOURS
from peakbook.hybrid.result import HybridDesign, HybridOperation


def design_of(trial: SimulatedDesign, trials: Trials) -> HybridDesign:
    process, valuation, task = trials.process, trials.valuation, trial.task
    hardware, before = trial.sized.hardware, process.bill_today
    year = process.metered(task.periods.rota, process.load_kw - trial.sized.run.storage_kw)
    after = without_leftover = process.bill(year)
    leftover_kw = np.zeros(len(year.load))
    if trial.shift:
        shifted = trial.shift.applied_to(year, trials.limits_kw(task))
        if (with_leftover := process.bill(shifted)).total < after.total:
            year, after = shifted, with_leftover
            leftover_kw = trial.shift.spent_kw - trial.shift.bought_kw

    saving = after.saving_against(before)
    project = valuation.project_of(hardware, trial.life_years, saving.energy, saving.demand)
    appraisal = appraise(project, valuation.case.finance)

    # A lower peak may also move the site into a cheaper band of energy prices.
    capacity_saving = saving.demand + trials.shaving_saving(task.periods, task.shaved_kw).energy
    kept_kwh = (process.today.load.export_kw - year.load.export_kw) * INTERVAL_HOURS
    braking_saving = float(kept_kwh @ (process.charges.buy_per_kwh - process.charges.sell_per_kwh))
    leftover_saving = after.saving_against(without_leftover).energy
    return HybridDesign(
        objection=valuation.objection(project, appraisal.npv, appraisal.payback_years),
        shaved_kw=_shaved_kw(trial, trials),
        grid_limit_kw=trials.limit_kw(task),
        shaved_periods=task.periods.name,
        cut_off_hz=hardware.cut_off_hz if 0 < hardware.cut_off_hz < math.inf else None,
        braking_room_kwh=trial.duty.braking_room_kwh,
        **_equipment(trial, valuation.exchange_rate),
        capacity_saving=capacity_saving,
        braking_saving=braking_saving,
        leftover_saving=leftover_saving,
        loss_cost=capacity_saving + braking_saving + leftover_saving - before.total + after.total,
        project=project,
        appraisal=appraisal,
        after=after,
        operation=_operation(trial, trials),
        grid=year.load,
        demand_kw=year.demand_kw,
        leftover_kw=leftover_kw,
    )


def _shaved_kw(trial: SimulatedDesign, trials: Trials) -> float:
    """By how much the peak of the shaved periods really falls.

    A task's level is counted down from the year's peak, which may lie in a period that is not
    shaved.
    """
    process, task = trials.process, trial.task
    peak_kw = float(process.today.demand_kw[task.periods.intervals].max())
    return min(max(peak_kw - trials.limit_kw(task), 0.0), task.shaved_kw)


def _equipment(trial: SimulatedDesign, exchange_rate: float) -> dict[str, Any]:
    hardware = trial.sized.hardware
    battery, bank = hardware.battery, hardware.supercapacitors
    return {
        "inverter_kw": hardware.inverter_kw,
        "battery": battery.module.name if battery else "",
        "battery_modules": hardware.battery_modules,
        "battery_kwh": hardware.battery_modules * battery.module.energy_kwh if battery else 0.0,
        "battery_converter_kw": hardware.battery_converter_kw,
        "battery_life_years": trial.battery_life_years,
        "battery_investment": hardware.battery_price * exchange_rate,
        "supercapacitor": bank.module.name if bank else "",
        "supercapacitor_strings": hardware.strings,
        "supercapacitor_modules": hardware.supercapacitor_modules,
        "supercapacitor_kwh": hardware.strings * bank.string_kwh if bank else 0.0,
        "supercapacitor_converter_kw": hardware.supercapacitor_converter_kw,
        "supercapacitor_life_years": trial.supercapacitor_life_years,
        "supercapacitor_temperature_c": (
            bank.temperature_c(hardware.strings, trial.sized.fast) if bank else None
        ),
        "supercapacitor_investment": hardware.supercapacitor_price * exchange_rate,
    }


def _operation(trial: SimulatedDesign, trials: Trials) -> HybridOperation:
    """The battery works at the bottom of its window, which leaves the top for left-over charge."""
    run, hardware, duty = trial.sized.run, trial.sized.hardware, trial.duty
    soc = volts = np.zeros(len(duty.load_kw))
    if battery := hardware.battery:
        capacity_kwh = hardware.battery_modules * battery.module.energy_kwh
        above_lowest_kwh = run.battery_kwh - trial.sized.slow.lowest_kwh
        soc = trials.inputs.battery_soc_min + above_lowest_kwh / capacity_kwh
    if bank := hardware.supercapacitors:
        volts = bank.voltage_v(hardware.strings, 1.0) * np.sqrt(run.supercapacitor_kwh)

    def as_recorded(series: Floats) -> Floats:
        return np.roll(series, -trials.process.schedule.first_recorded)

    return HybridOperation(
        step_seconds=duty.step_seconds,
        load_kw=as_recorded(duty.load_kw),
        grid_kw=as_recorded(duty.load_kw - run.storage_kw),
        ceiling_kw=as_recorded(duty.ceiling_kw),
        storage_kw=as_recorded(run.storage_kw),
        battery_kw=as_recorded(run.battery_bus_kw),
        supercapacitor_kw=as_recorded(run.supercapacitor_bus_kw),
        battery_soc=as_recorded(soc),
        supercapacitor_v=as_recorded(volts),
    )
