"""Whole battery modules and whole supercapacitor strings: what they hold and how long they last."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from peakbook.hybrid.inputs import HybridInputs
from peakbook.hybrid.modules import JOULES_PER_KWH, BatteryModule, SupercapacitorModule

# Sizes aim this far inside the voltage window, so that the next simulation lands inside it too.
_VOLTAGE_SLACK = 1.002


class Stress(NamedTuple):
    """What a duty asks of all the modules of one kind together."""

    converter_kw: float
    terminal_kw: float
    # The range of stored energy. For supercapacitors, as their terminal voltage shows it.
    lowest_kwh: float
    highest_kwh: float
    discharged_kwh_per_year: float
    heating_a2: float = 0.0

    @property
    def swing_kwh(self) -> float:
        return self.highest_kwh - self.lowest_kwh


def _whole(count: float) -> int:
    return max(math.ceil(count - 1e-9), 1)


@dataclass(frozen=True, eq=False)
class BatteryBank:
    """Any number of one battery module, in parallel."""

    module: BatteryModule
    inputs: HybridInputs

    def usable_kwh(self, modules: int) -> float:
        window = self.inputs.battery_soc_max - self.inputs.battery_soc_min
        return modules * self.module.energy_kwh * window

    def life_years(self, modules: int, discharged_kwh_per_year: float) -> float:
        by_cycles = modules * self.module.lifetime_kwh / max(discharged_kwh_per_year, 1e-9)
        return min(by_cycles, self.inputs.calendar_life_years)

    def modules_for(self, stress: Stress) -> int:
        worn_kwh = stress.discharged_kwh_per_year * self.inputs.shortest_life_years
        by_power = stress.terminal_kw / self.module.power_kw
        by_energy = stress.swing_kwh / self.usable_kwh(1)
        return _whole(max(by_power, by_energy, worn_kwh / self.module.lifetime_kwh))


@dataclass(frozen=True, eq=False)
class SupercapacitorBank:
    """Equal strings in parallel (Eqs. 2 and 4). They work around the middle of their range."""

    module: SupercapacitorModule
    inputs: HybridInputs

    @cached_property
    def modules_per_string(self) -> int:
        return _whole(self.inputs.bus_voltage_v / self.module.voltage_v)

    @property
    def rated_v(self) -> float:
        return self.modules_per_string * self.module.voltage_v

    @cached_property
    def string_kwh(self) -> float:
        return self.modules_per_string * self.module.energy_kwh

    @property
    def string_ohm(self) -> float:
        return self.modules_per_string * self.module.resistance_ohm

    @property
    def sag_hours(self) -> float:
        """Resistance times capacitance, as a factor that turns kW into kWh.

        Under load, the voltage at the terminals sags below the inner one. The bank then seems to
        hold less energy than it does, by about its power times this.
        """
        return self.module.resistance_ohm * self.module.capacitance_f * 1000 / JOULES_PER_KWH

    def window_kwh(self, strings: int) -> tuple[float, float]:
        """The energy held at the lowest voltage allowed, and at the highest."""
        full_kwh = strings * self.string_kwh
        return (
            full_kwh * self.inputs.supercapacitor_voltage_min**2,
            full_kwh * self.inputs.supercapacitor_voltage_max**2,
        )

    def middle_kwh(self, strings: int) -> float:
        return sum(self.window_kwh(strings)) / 2

    def voltage_v(self, strings: int, stored_kwh: float) -> float:
        return self.rated_v * math.sqrt(stored_kwh / (strings * self.string_kwh))

    def temperature_c(self, strings: int, stress: Stress) -> float:
        """A cell's temperature at its warmest moment (Eq. 14)."""
        cell_w = self.module.cell_resistance_ohm * stress.heating_a2 / strings**2
        return self.inputs.ambient_temperature_c + cell_w * self.module.thermal_resistance_k_per_w

    def cycles_to_end_of_life(self, cell_v: float, temperature_c: float) -> float:
        """The rated cycles, halved for each step of voltage or heat above the rating (Eq. 15)."""
        over_v = cell_v - self.module.voltage_v / self.module.cells
        over_k = temperature_c - self.module.rated_temperature_c
        halvings = over_v / self.inputs.life_halving_v + over_k / self.inputs.life_halving_k
        return self.module.rated_cycles * 0.5 ** max(halvings, -100)

    def life_years(self, strings: int, stress: Stress) -> float:
        """The life if every cycle reached the highest voltage and temperature."""
        cells = self.modules_per_string * self.module.cells
        cell_v = self.voltage_v(strings, stress.highest_kwh) / cells
        cycles = self.cycles_to_end_of_life(cell_v, self.temperature_c(strings, stress))
        # A rated cycle runs down to half the voltage, and so moves three quarters of the energy.
        lifetime_kwh = cycles * 0.75 * strings * self.string_kwh
        by_cycles = lifetime_kwh / max(stress.discharged_kwh_per_year, 1e-9)
        return min(by_cycles, self.inputs.calendar_life_years)

    def bears(self, strings: int, stress: Stress) -> bool:
        least_kwh, most_kwh = self.window_kwh(strings)
        return (
            least_kwh <= stress.lowest_kwh <= stress.highest_kwh <= most_kwh
            and stress.terminal_kw <= strings * self.modules_per_string * self.module.power_kw
            and self.temperature_c(strings, stress) <= self.module.highest_temperature_c
            and self.life_years(strings, stress) >= self.inputs.shortest_life_years
        )

    def strings_for(self, stress: Stress) -> int:
        """The fewest strings that bear the stress, with its swing centred in their energy range."""
        half_kwh = stress.swing_kwh / 2 * _VOLTAGE_SLACK

        def enough(strings: int) -> bool:
            middle = self.middle_kwh(strings)
            moved = stress._replace(lowest_kwh=middle - half_kwh, highest_kwh=middle + half_kwh)
            return self.bears(strings, moved)

        least_kwh, most_kwh = self.window_kwh(1)
        high = _whole(2 * half_kwh / (most_kwh - least_kwh))
        low = high - 1
        while not enough(high):
            low, high = high, 2 * high
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if enough(middle) else (middle, high)
        return high
