"""Sizes the converters and counts the modules for one shaving level and one cut-off.

Losses depend on the sizes and the sizes on the losses. So the sizes start from a store that loses
nothing, and grow until a simulation with those very sizes keeps every limit.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from peakbook.arrays import Floats
from peakbook.hybrid.design.simulation import Plant, SettledCycle, simulate, smoothing
from peakbook.hybrid.equipment.banks import BatteryBank, Stress, SupercapacitorBank
from peakbook.hybrid.equipment.converter import Converters
from peakbook.hybrid.inputs import HybridInputs

_MOST_ROUNDS = 12
# A converter is rated this much above the last run's peak, so that the next run stays below it.
_RATING_SLACK = 1.002


@dataclass(frozen=True, eq=False)
class Duty:
    """What a store is asked to do in each cycle that it works."""

    load_kw: Floats
    ceiling_kw: Floats
    step_seconds: int
    cycles_per_year: float
    inverter_kw: float
    braking_room_kwh: float

    def run(self, plant: Plant) -> SettledCycle | None:
        return simulate(self.load_kw, self.ceiling_kw, self.step_seconds, plant)

    @cached_property
    def lossless(self) -> SettledCycle | None:
        return self.run(Plant(self.inverter_kw, self.braking_room_kwh))


@dataclass(frozen=True)
class Hardware:
    """A store as it is bought. A bank of None has no modules and no converter."""

    cut_off_hz: float
    inverter_kw: float
    battery: BatteryBank | None
    supercapacitors: SupercapacitorBank | None
    battery_modules: int = 0
    battery_converter_kw: float = 0.0
    strings: int = 0
    supercapacitor_converter_kw: float = 0.0
    # What the supercapacitors hold when the store is full and at rest.
    rest_kwh: float = 1.0

    @property
    def supercapacitor_modules(self) -> int:
        return self.strings * self.supercapacitors.modules_per_string if self.supercapacitors else 0

    @property
    def converter_kw(self) -> float:
        return self.inverter_kw + self.battery_converter_kw + self.supercapacitor_converter_kw

    @property
    def battery_price(self) -> float:
        return self.battery_modules * self.battery.module.price if self.battery else 0.0

    @property
    def supercapacitor_price(self) -> float:
        bank = self.supercapacitors
        return self.supercapacitor_modules * bank.module.price if bank else 0.0

    def grown_for(self, slow: Stress, fast: Stress) -> "Hardware":
        """Enlarged to bear the stress on the battery, `slow`, and on the supercapacitors, `fast`.

        No count is ever lowered, or sizing could swing between two counts for ever.
        """
        grown = self
        if self.battery:
            modules = max(self.battery_modules, self.battery.modules_for(slow))
            rating_kw = slow.converter_kw * _RATING_SLACK
            grown = replace(grown, battery_modules=modules, battery_converter_kw=rating_kw)
        if bank := self.supercapacitors:
            strings = max(self.strings, bank.strings_for(fast))
            off_middle_kwh = (fast.lowest_kwh + fast.highest_kwh) / 2 - bank.middle_kwh(strings)
            grown = replace(
                grown,
                strings=strings,
                supercapacitor_converter_kw=fast.converter_kw * _RATING_SLACK,
                rest_kwh=self.rest_kwh - off_middle_kwh,
            )
        return grown

    def bears(self, slow: Stress, fast: Stress) -> bool:
        battery_bears = self.battery is None or (
            slow.converter_kw <= self.battery_converter_kw
            and self.battery.modules_for(slow) <= self.battery_modules
        )
        supercapacitors_bear = self.supercapacitors is None or (
            fast.converter_kw <= self.supercapacitor_converter_kw
            and self.supercapacitors.bears(self.strings, fast)
        )
        return battery_bears and supercapacitors_bear


@dataclass(frozen=True, eq=False)
class Sized:
    """Hardware with the simulation that proves it."""

    hardware: Hardware
    run: SettledCycle
    slow: Stress
    fast: Stress


def size(duty: Duty, start: Hardware, converters: Converters, inputs: HybridInputs) -> Sized | None:
    """None if, with its losses, the store cannot recharge between the peaks."""
    hardware = start
    for _ in range(_MOST_ROUNDS):
        run = duty.run(plant_of(hardware, duty, converters, inputs))
        if run is None:
            return None
        slow, fast = _stresses(run, duty)
        if hardware.bears(slow, fast):
            return Sized(hardware, run, slow, fast)
        hardware = hardware.grown_for(slow, fast)
    return None


def plant_of(hardware: Hardware, duty: Duty, converters: Converters, inputs: HybridInputs) -> Plant:
    plant = Plant(
        inverter_kw=hardware.inverter_kw,
        braking_room_kwh=duty.braking_room_kwh,
        smoothing=smoothing(hardware.cut_off_hz, duty.step_seconds),
        inverter=converters.losses(hardware.inverter_kw),
        battery_converter=converters.losses(hardware.battery_converter_kw),
        supercapacitor_converter=converters.losses(hardware.supercapacitor_converter_kw),
        bus_v=inputs.bus_voltage_v,
    )
    if battery := hardware.battery:
        ohm = battery.module.resistance_ohm / hardware.battery_modules
        plant = plant._replace(battery_v=battery.module.voltage_v, battery_ohm=ohm)
    if bank := hardware.supercapacitors:
        plant = plant._replace(
            supercapacitor_ohm=bank.string_ohm / hardware.strings,
            volts_squared_per_kwh=bank.rated_v**2 / (hardware.strings * bank.string_kwh),
            rest_kwh=hardware.rest_kwh,
            least_kwh=bank.window_kwh(hardware.strings)[0],
            thermal_smoothing=-math.expm1(-duty.step_seconds / 60 / inputs.thermal_time_minutes),
        )
    return plant


def largest(values: Floats) -> float:
    """The greatest magnitude, either way."""
    return float(max(values.max(), -values.min()))


def _stresses(run: SettledCycle, duty: Duty) -> tuple[Stress, Stress]:
    def discharged_kwh_per_year(stored_kwh: Floats) -> float:
        travelled_kwh = np.abs(np.diff(stored_kwh)).sum() + abs(stored_kwh[0] - stored_kwh[-1])
        return float(travelled_kwh) / 2 * duty.cycles_per_year

    slow = Stress(
        largest(run.battery_bus_kw),
        largest(run.battery_terminal_kw),
        float(run.battery_kwh.min()),
        float(run.battery_kwh.max()),
        discharged_kwh_per_year(run.battery_kwh),
    )
    # Without current the terminals show the inner voltage, so that must keep the window too.
    fast = Stress(
        largest(run.supercapacitor_bus_kw),
        largest(run.supercapacitor_terminal_kw),
        float(min(run.supercapacitor_terminal_kwh.min(), run.supercapacitor_kwh.min())),
        float(max(run.supercapacitor_terminal_kwh.max(), run.supercapacitor_kwh.max())),
        discharged_kwh_per_year(run.supercapacitor_kwh),
        float(run.heating_a2.max()),
    )
    return slow, fast
