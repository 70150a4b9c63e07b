"""The store and its controller, step by step, until one process cycle is like the next.

In each step the controller
1. discharges what the load has above the grid's ceiling;
2. otherwise moves the stored energy back towards `braking_room_kwh` below full, as fast as the
   ceiling and the inverter allow, and never into export;
3. takes in braking energy until the store is full;
4. gives the battery the low-pass part of the bus power and of the supercapacitors' losses, which
   would otherwise drain them, and gives the supercapacitors the rest.

Powers are positive when discharging. The low-pass filter, and the paper's first guess at its
cut-off, stand at the end.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from peakbook.arrays import Floats
from peakbook.hybrid.equipment.converter import Losses, loss_kw
from peakbook.runtime.compiled import compiled

# A filter has forgotten its start after this many time constants.
_SETTLING = 14
_MOST_CYCLES = 6
# The two ends of the range of cut-offs, at which one kind of storage does everything.
SUPERCAPACITORS_ONLY = 0.0
BATTERY_ONLY = math.inf


class Plant(NamedTuple):
    """A store as plain numbers. With the defaults it is a battery that loses nothing."""

    inverter_kw: float
    braking_room_kwh: float = 0.0
    smoothing: float = 1.0
    inverter: Losses = Losses()
    battery_converter: Losses = Losses()
    supercapacitor_converter: Losses = Losses()
    bus_v: float = 1.0
    battery_v: float = 1.0
    battery_ohm: float = 0.0
    supercapacitor_ohm: float = 0.0
    volts_squared_per_kwh: float = 1.0
    # The supercapacitors' energy when the store is full and at rest, and at their lowest voltage.
    rest_kwh: float = 1.0
    least_kwh: float = 1.0
    thermal_smoothing: float = 1.0


@dataclass(frozen=True, eq=False)
class SettledCycle:
    """One settled cycle. Energies and voltages are those at the end of each step."""

    # At the inverter's AC side.
    storage_kw: Floats
    # At the bus side of each DC/DC converter, and at the modules' terminals.
    battery_bus_kw: Floats
    supercapacitor_bus_kw: Floats
    battery_terminal_kw: Floats
    supercapacitor_terminal_kw: Floats
    # The battery's energy counts from its level when the store is full and at rest.
    battery_kwh: Floats
    supercapacitor_kwh: Floats
    # What the supercapacitors would hold at the voltage that their terminals show.
    supercapacitor_terminal_kwh: Floats
    # The square of their total current, smoothed as a cell's temperature is.
    heating_a2: Floats


def simulate(
    load_kw: Floats, ceiling_kw: Floats, step_seconds: int, plant: Plant
) -> SettledCycle | None:
    """None if the store cannot recharge below the ceiling as fast as it is emptied."""
    steps, hours = len(load_kw), step_seconds / 3600
    traces = np.empty((len(SettledCycle.__dataclass_fields__), steps))
    state = np.array([0.0, plant.rest_kwh, 0.0, 0.0, 0.0])
    slowest = min(plant.smoothing or 1.0, plant.thermal_smoothing)
    lead_in = math.ceil(_SETTLING / slowest) + min(steps, 3600)
    _advance(load_kw, ceiling_kw, -lead_in % steps, lead_in, hours, plant, state, traces)
    tolerance_kwh = 1e-5 * plant.inverter_kw * hours
    for _ in range(_MOST_CYCLES):
        before = state[:2].copy()
        _advance(load_kw, ceiling_kw, 0, steps, hours, plant, state, traces)
        run = SettledCycle(*traces)
        if np.abs(state[:2] - before).max() <= tolerance_kwh:
            return run
        if _never_refills(run, load_kw, ceiling_kw, plant) and state[:2].sum() < before.sum():
            return None
        if steps < lead_in:
            whole_cycles = lead_in - lead_in % steps
            _advance(load_kw, ceiling_kw, 0, whole_cycles, hours, plant, state, traces)
    return None


def _never_refills(run: SettledCycle, load_kw: Floats, ceiling_kw: Floats, plant: Plant) -> bool:
    return bool((run.storage_kw <= np.maximum(load_kw - ceiling_kw, -plant.inverter_kw)).all())


@compiled
def _terminal_share(terminal_kw: float, ohm_per_volt_squared: float) -> float:
    """Terminal over inner voltage, from `power = (inner - current * resistance) * current`."""
    return 0.5 + 0.5 * math.sqrt(max(1 - 4000 * ohm_per_volt_squared * terminal_kw, 0.0))


@compiled
def _advance(
    load_kw: Floats,
    ceiling_kw: Floats,
    step: int,
    count: int,
    hours: float,
    plant: Plant,
    state: Floats,
    traces: Floats,
) -> None:
    """Run `count` steps from `step` on, round the cycle, changing `state` and `traces`."""
    battery_kwh, fast_kwh, slow_kw, fast_loss_kw, heating = state
    per_hour = 1 / hours
    battery_drop = plant.battery_ohm / plant.battery_v**2
    fast_drop = plant.supercapacitor_ohm / plant.volts_squared_per_kwh
    for _ in range(count):
        missing_kwh = plant.rest_kwh - fast_kwh - battery_kwh
        ac_kw = (plant.braking_room_kwh - missing_kwh) * per_hour
        ac_kw = min(ac_kw, max(load_kw[step], -max(missing_kwh, 0.0) * per_hour), plant.inverter_kw)
        ac_kw = max(ac_kw, load_kw[step] - ceiling_kw[step], -plant.inverter_kw)
        bus_kw = ac_kw + loss_kw(plant.inverter, ac_kw, 1.0)
        slow_kw += plant.smoothing * (bus_kw + fast_loss_kw - slow_kw)
        fast_kw = bus_kw - slow_kw

        voltage_share = plant.battery_v / plant.bus_v
        battery_kw = slow_kw + loss_kw(plant.battery_converter, slow_kw, voltage_share)
        battery_kwh -= hours * battery_kw / _terminal_share(battery_kw, battery_drop)

        # Too small a store is held at its lowest voltage, so that the run tells by how much.
        midway_kwh = max(fast_kwh - 0.5 * hours * fast_kw, plant.least_kwh)
        volts_squared = midway_kwh * plant.volts_squared_per_kwh
        voltage_share = math.sqrt(volts_squared) / plant.bus_v
        terminal_kw = fast_kw + loss_kw(plant.supercapacitor_converter, fast_kw, voltage_share)
        inner_kw = terminal_kw / _terminal_share(terminal_kw, fast_drop / midway_kwh)
        fast_kwh -= hours * inner_kw
        fast_loss_kw = inner_kw - fast_kw
        heating += plant.thermal_smoothing * (1e6 * inner_kw**2 / volts_squared - heating)
        held_kwh = max(fast_kwh, plant.least_kwh)
        sag_kwh = held_kwh * (1 - _terminal_share(terminal_kw, fast_drop / held_kwh) ** 2)

        traces[0, step], traces[1, step], traces[2, step] = ac_kw, slow_kw, fast_kw
        traces[3, step], traces[4, step], traces[5, step] = battery_kw, terminal_kw, battery_kwh
        traces[6, step], traces[7, step], traces[8, step] = fast_kwh, fast_kwh - sag_kwh, heating
        step = step + 1 if step + 1 < len(load_kw) else 0
    state[0], state[1], state[2] = battery_kwh, fast_kwh, slow_kw
    state[3], state[4] = fast_loss_kw, heating


def smoothing(cut_off_hz: float, step_seconds: float) -> float:
    """The share of the gap to its input that a first-order low-pass filter closes in one step."""
    return -math.expm1(-2 * math.pi * cut_off_hz * step_seconds)


def split(power_kw: Floats, cut_off_hz: float, step_seconds: float) -> tuple[Floats, Floats]:
    """The slow and the fast part of a power that repeats for ever. They add up to it."""
    if cut_off_hz == SUPERCAPACITORS_ONLY:
        return np.zeros_like(power_kw), power_kw
    share = smoothing(cut_off_hz, step_seconds)
    keep = 1 - share
    from_rest = lfilter([share], [1, -keep], power_kw)
    # What all earlier cycles leave in the filter fades from the first step on.
    fading = min(len(power_kw), math.ceil(40 / share))
    left = from_rest[-1] / (1 - keep ** len(power_kw))
    from_rest[:fading] += left * keep ** np.arange(1, fading + 1)
    return from_rest, power_kw - from_rest


def price_ratio(battery_cost_per_kwh: float, supercapacitor_cost_per_kwh: float) -> float:
    """Eq. 21: the battery's share of the energy at which both kinds cost the same."""
    both = battery_cost_per_kwh + supercapacitor_cost_per_kwh
    return supercapacitor_cost_per_kwh / both if both else 1.0


def first_guess_hz(cut_offs_hz: Floats, energy_ratios: Floats, price_ratio: float) -> float:
    """The cut-off at which the battery's share of the energy (Eq. 20) meets the price ratio.

    Where the two do not meet, the paper takes a battery alone.
    """
    gap = energy_ratios - price_ratio
    crossings = np.flatnonzero((gap[:-1] < 0) & (gap[1:] >= 0))
    if not len(crossings):
        return BATTERY_ONLY
    around = slice(crossings[0], crossings[0] + 2)
    return float(np.exp(np.interp(0, gap[around], np.log(cut_offs_hz[around]))))
