"""Battery capacity that shaving does not need, filled in each day's cheapest hours and emptied
at the end of its dearest.

This flow passes the filters by and runs only in steps in which the store is otherwise quiet, at up
to half the smaller converter's rating. So it breaks no limit that the simulation has proven.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from peakbook.arrays import Bools, Floats
from peakbook.hybrid.design.module_count import Duty, Hardware, Sized
from peakbook.hybrid.equipment.converter import Converters, loss_kw
from peakbook.hybrid.process.billing import Process, ProcessYear, ShavedPeriods
from peakbook.hybrid.process.schedule import INTERVAL_HOURS, INTERVALS_PER_DAY
from peakbook.load.series import Load


@dataclass(frozen=True)
class Spare:
    """What a battery has to give, counted inside it, and how it is moved."""

    kwh: float
    kwh_per_year: float
    rate_kw: float
    one_way_efficiency: float


@dataclass(frozen=True, eq=False)
class Shift:
    """Mean powers at the meter in each interval of the year."""

    bought_kw: Floats
    spent_kw: Floats
    spare: Spare

    @property
    def discharged_kwh(self) -> float:
        return float(self.spent_kw.sum()) * INTERVAL_HOURS / self.spare.one_way_efficiency

    def saving(self, buy_per_kwh: Floats) -> float:
        return float(((self.spent_kw - self.bought_kw) * buy_per_kwh).sum()) * INTERVAL_HOURS

    def applied_to(self, year: ProcessYear, limits_kw: Floats) -> ProcessYear:
        """The year with this trading added.

        To be safe, discharging is taken to lower no peak, and charging to raise an interval's peak
        by its full rate, up to `limits_kw`.
        """
        load, demand_kw = year.load, year.demand_kw
        raised_kw = np.minimum(demand_kw + self.spare.rate_kw, limits_kw)
        import_kw = load.import_kw + self.bought_kw - self.spent_kw
        return ProcessYear(
            Load(load.starts, load.step_seconds, import_kw, load.export_kw),
            np.where(self.bought_kw > 0, np.maximum(demand_kw, raised_kw), demand_kw),
        )


def spare_of(
    hardware: Hardware,
    swing_kwh: float,
    kwh_per_year: float,
    converters: Converters,
    *,
    may_sleep: bool,
) -> Spare:
    """The capacity that a battery has beyond `swing_kwh`, and how efficiently it can be traded.

    With `may_sleep`, the store sometimes rests with its converters off. Trading must then wake
    them, and so bears their no-load losses too.
    """
    assert hardware.battery
    module, modules = hardware.battery.module, hardware.battery_modules
    rate_kw = min(hardware.inverter_kw, hardware.battery_converter_kw) / 2
    lost = 2000 * module.resistance_ohm / modules * rate_kw / module.voltage_v**2
    for rating_kw, voltage_share in (
        (hardware.inverter_kw, 1.0),
        (hardware.battery_converter_kw, module.voltage_v / hardware.battery.inputs.bus_voltage_v),
    ):
        losses = converters.losses(rating_kw)
        quiet, alone, both = (loss_kw(losses, n * rate_kw, voltage_share) for n in (0.5, 1.0, 1.5))
        lost += max(both - quiet, alone * may_sleep) / rate_kw
    kwh = max(hardware.battery.usable_kwh(modules) - swing_kwh, 0)
    return Spare(kwh, max(kwh_per_year, 0), rate_kw, max(1 - lost, 1e-3))


class DailyPrices:
    """Each day's dearest intervals while the process runs, and the cheapest before them."""

    def __init__(self, process: Process) -> None:
        self._process = process
        prices = process.charges.buy_per_kwh.reshape(-1, INTERVALS_PER_DAY)
        running = process.schedule.running.reshape(prices.shape)
        highest = np.where(running, prices, -np.inf).max(axis=1, keepdims=True)
        self.dearest: Bools = running & (prices == highest)
        earlier = np.cumsum(self.dearest, axis=1) == 0
        lowest = np.where(earlier, prices, np.inf).min(axis=1, keepdims=True)
        self.cheapest: Bools = earlier & (prices == lowest)
        usable = self.dearest.any(axis=1) & self.cheapest.any(axis=1)
        self._dear = np.where(usable, highest[:, 0], 0)
        self._cheap = np.where(usable, lowest[:, 0], 0)

    @cached_property
    def widest_spread(self) -> float:
        return max(float((self._dear - self._cheap).max()), 0.0)

    def _gains(self, spare: Spare) -> Floats:
        """Each day's gain for a kWh that passes through the battery."""
        return self._dear * spare.one_way_efficiency - self._cheap / spare.one_way_efficiency

    def _daily_kwh(self, spare: Spare) -> Floats:
        pays = self._gains(spare) > 0
        return np.where(pays, min(spare.kwh, spare.kwh_per_year / max(pays.sum(), 1)), 0.0)

    def most_saving(self, spare: Spare) -> float:
        """An upper limit on a year's gain: it ignores that the cheap or dear hours may be short."""
        return float(self._daily_kwh(spare) @ self._gains(spare))

    def shift(
        self, spare: Spare, sized: Sized, duty: Duty, periods: ShavedPeriods, limits_kw: Floats
    ) -> Shift:
        buying, spending = self._rooms_kw(spare.rate_kw, sized, duty, periods, limits_kw)
        efficiency = spare.one_way_efficiency
        daily_kw = np.minimum.reduce(
            [
                self._daily_kwh(spare) / INTERVAL_HOURS,
                buying.sum(axis=1) * efficiency,
                spending.sum(axis=1) / efficiency,
            ]
        )
        bought_kw = _filled(buying, daily_kw / efficiency)
        spent_kw = _filled(spending[:, ::-1], daily_kw * efficiency)[:, ::-1]
        return Shift(bought_kw.ravel(), spent_kw.ravel(), spare)

    def _rooms_kw(
        self, rate_kw: float, sized: Sized, duty: Duty, periods: ShavedPeriods, limits_kw: Floats
    ) -> tuple[Floats, Floats]:
        """The mean kW that can be bought, and spent, in each interval of each day."""
        run, load_kw, schedule = sized.run, duty.load_kw, self._process.schedule
        grid_kw = load_kw - run.storage_kw
        quiet = np.maximum(np.abs(run.storage_kw), np.abs(run.battery_bus_kw)) <= rate_kw / 2
        headroom_kw = np.clip(duty.ceiling_kw - grid_kw, 0, rate_kw) * (quiet & (grid_kw >= 0))
        # Converters that wake for this alone run at the full rate, or their losses would be more.
        fits_at_rest = (load_kw >= 0) & (load_kw + rate_kw <= periods.ceilings.at_rest)
        buying_kw = periods.rota.means(headroom_kw, np.where(fits_at_rest, rate_kw, 0.0), 0.0)
        buying_kw += rate_kw * (~schedule.running & (schedule.idle_kw + rate_kw <= limits_kw))
        served_kw = np.clip(grid_kw, 0, rate_kw) * quiet
        spending_kw = periods.rota.means(served_kw, np.where(load_kw >= rate_kw, rate_kw, 0.0), 0.0)
        shape = self.dearest.shape
        return buying_kw.reshape(shape) * self.cheapest, spending_kw.reshape(shape) * self.dearest


def _filled(rooms: Floats, totals: Floats) -> Floats:
    """Each row filled from the left until it holds its total."""
    before = np.cumsum(rooms, axis=1) - rooms
    return np.clip(totals[:, None] - before, 0, rooms)
