"""Cases for the hybrid study, and a second simulation that shares no code with it."""

import math
from types import SimpleNamespace

import numpy as np

from peakbook import Case, HybridInputs, load_tariff
from peakbook.finance.assumptions import Finance
from peakbook.load.series import Load

SUBSTEPS = 4


def case_of(load, tariff="pelaez", **tariff_changes):
    tariff = load_tariff(tariff).changed(**tariff_changes)
    return Case(load=load, tariff=tariff, finance=Finance(discount_rate=0.01))


def load_of(net_kw, step_seconds=1, start="2025-01-01T00:00"):
    return Load.from_net_kw(np.array(net_kw, dtype=float), start, step_seconds)


def coarse(**changes):
    return HybridInputs.parse({"shaving_levels": 4, "cut_offs": 3, **changes})


def converter_loss(rated_kw, inputs):
    """Loss in kW against kW, from a parabola through each rating's losses."""
    if not rated_kw:
        return lambda kw: 0.0
    ratings = sorted({point.rated_kw for point in inputs.converter_efficiency})
    fits = []
    for rating in ratings:
        points = [p for p in inputs.converter_efficiency if p.rated_kw == rating]
        load = np.array([p.load_share for p in points])
        lost = load * [1 - p.efficiency for p in points]
        fits.append(np.polyfit(load, lost, 2, w=1 / load))
    a, b, c = (np.interp(math.log(rated_kw), np.log(ratings), f) for f in np.transpose(fits))
    return lambda kw: float(a * kw * kw / rated_kw + b * abs(kw) + c * rated_kw)


def amperes(kw, volts, ohms):
    """The smaller root of `watts = volts * i - ohms * i * i`."""
    return (volts - math.sqrt(volts * volts - 4000 * ohms * kw)) / (2 * ohms)


def replay(design, inputs, cycles):
    """Run the design's controller on circuits, in volts and amperes, for several cycles.

    It starts in the state in which the study's cycle ends, and is on its own from there.
    """
    shown = design.operation
    dt = shown.step_seconds
    battery = next((m for m in inputs.battery_modules if m.name == design.battery), None)
    cap = next((m for m in inputs.supercapacitor_modules if m.name == design.supercapacitor), None)
    inverter_loss = converter_loss(design.inverter_kw, inputs)
    battery_loss = converter_loss(design.battery_converter_kw, inputs)
    cap_loss = converter_loss(design.supercapacitor_converter_kw, inputs)
    share = (
        1 - math.exp(-2 * math.pi * design.cut_off_hz * dt) if battery and cap else bool(battery)
    )
    series = farads = ohms = 0
    if cap:
        series = design.supercapacitor_modules // design.supercapacitor_strings
        farads = 7200 * cap.energy_wh / cap.voltage_v**2 / series * design.supercapacitor_strings
        ohms = cap.cell_resistance_ohm * cap.cells * series / design.supercapacitor_strings

    def stored_kwh(soc, volts):
        return soc * design.battery_kwh + farads * volts**2 / 7.2e6

    # The level that the controller aims for shows in any step in which nothing holds it back.
    held = stored_kwh(shown.battery_soc, shown.supercapacitor_v)
    floor_kw = np.maximum(shown.load_kw - shown.ceiling_kw, -design.inverter_kw)
    is_free = (shown.storage_kw > floor_kw + 1) & (shown.storage_kw < shown.load_kw - 1)
    is_free &= (shown.storage_kw < design.inverter_kw - 1) & (shown.load_kw > 0)
    free = np.flatnonzero(is_free)[-1]
    aimed_kwh = held[free - 1] - shown.storage_kw[free] * dt / 3600
    full_kwh = aimed_kwh + design.braking_room_kwh

    soc, volts, slow = shown.battery_soc[-1], shown.supercapacitor_v[-1], shown.battery_kw[-1]
    lost, warming, rows = cap_loss(shown.supercapacitor_kw[-1]), 0.0, []
    for load, ceiling in [
        *zip(shown.load_kw.tolist(), shown.ceiling_kw.tolist(), strict=True)
    ] * cycles:
        held_kwh = stored_kwh(soc, volts)
        wanted = (held_kwh - aimed_kwh) * 3600 / dt
        if wanted > load:
            wanted = min(wanted, max(load, min(held_kwh - full_kwh, 0) * 3600 / dt))
        # Clipped to the rating, so that too small an inverter shows at the grid.
        ac = min(max(wanted, load - ceiling, -design.inverter_kw), design.inverter_kw)
        bus = ac + inverter_loss(ac)
        slow += share * (bus + lost - slow)
        fast = bus - slow
        battery_kw, cap_kw = slow + battery_loss(slow), fast + cap_loss(fast)
        if battery:
            ohms_of_all = battery.resistance_ohm / design.battery_modules
            current = amperes(battery_kw, battery.voltage_v, ohms_of_all)
            soc -= current * battery.voltage_v * dt / 3.6e6 / design.battery_kwh
        terminal_v, before_kwh = 0.0, stored_kwh(0, volts)
        for _ in range(SUBSTEPS if cap else 0):
            midway_v = volts - amperes(cap_kw, volts, ohms) * dt / SUBSTEPS / 2 / farads
            current = amperes(cap_kw, midway_v, ohms)
            volts -= current * dt / SUBSTEPS / farads
            cell_w = cap.cell_resistance_ohm * (current / design.supercapacitor_strings) ** 2
            settled = cell_w * cap.thermal_resistance_k_per_w
            warming += (settled - warming) * dt / SUBSTEPS / 60 / inputs.thermal_time_minutes
        if cap:
            terminal_v = volts - amperes(cap_kw, volts, ohms) * ohms
            lost = (before_kwh - stored_kwh(0, volts)) * 3600 / dt - fast
        rows.append(
            (load - ac, ac, slow, fast, battery_kw, cap_kw, soc, volts, terminal_v, warming)
        )
    names = "grid_kw ac_kw slow_kw fast_kw battery_kw cap_kw soc volts terminal_v warming_k"
    traces = dict(zip(names.split(), np.transpose(rows), strict=True))
    return SimpleNamespace(battery=battery, cap=cap, series=series, farads=farads, **traces)
