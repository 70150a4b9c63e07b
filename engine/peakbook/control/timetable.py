"""The controller's timetable: the reserve to keep for peaks, and when to shift energy above it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from peakbook.arrays import Floats, Ints
from peakbook.control import rule_based
from peakbook.load.intervals import weekday_of
from peakbook.load.series import Load
from peakbook.storage.per_interval import BatteryPerInterval
from peakbook.storage.services import Payments
from peakbook.tariff.calendar import Holidays, calendar_of
from peakbook.tariff.compile.charges import Charges
from peakbook.text.times import SECONDS_A_DAY

WORKING_DAY, SATURDAY, SUNDAY_OR_HOLIDAY = range(3)
_SHAPE = (12, 3, 24)
_QUARTER_HOUR = 900


def kind_of_days(year: Load, holidays: Holidays) -> Ints:
    """For each day of the load's calendar."""
    days = calendar_of(year).days
    by_weekday = np.maximum(weekday_of(days) - 4, WORKING_DAY)
    return np.where(holidays.among(days), SUNDAY_OR_HOLIDAY, by_weekday)


class TimetableSlots:
    """Turns a series into a timetable by month, kind of day and hour, and back."""

    def __init__(self, year: Load, holidays: Holidays) -> None:
        calendar = calendar_of(year)
        kind = kind_of_days(year, holidays)[calendar.day]
        self._cell = np.ravel_multi_index((calendar.month, kind, calendar.quarter // 4), _SHAPE)

    def highest(self, values: Floats) -> Floats:
        timetable = np.zeros(_SHAPE)
        np.maximum.at(timetable.ravel(), self._cell, values)
        return timetable

    def mean(self, values: Floats) -> Floats:
        size = int(np.prod(_SHAPE))
        counts = np.maximum(np.bincount(self._cell, minlength=size), 1)
        return (np.bincount(self._cell, values, size) / counts).reshape(_SHAPE)

    def read(self, timetable: Floats) -> Floats:
        return timetable.ravel()[self._cell]


@dataclass(frozen=True, eq=False)
class Habits:
    """What the design year showed, by month, kind of day and hour."""

    mean_import_kw: Floats
    highest_surplus_kw: Floats
    # As a share of the usable energy.
    reserve: Floats

    @classmethod
    def of(
        cls, year: Load, clock: TimetableSlots, threshold_kw: Floats, battery: BatteryPerInterval
    ) -> "Habits":
        needed_kwh = rule_based.needed_kwh(year.net_kw - threshold_kw, battery)
        reserve = clock.highest(needed_kwh / (battery.usable_kwh or 1))
        # Peaks do not keep to the hour, so the reserve stands an hour earlier and later too.
        reserve = np.max([np.roll(reserve, hours, axis=2) for hours in (-1, 0, 1)], axis=0)
        return cls(clock.mean(year.import_kw), clock.highest(year.export_kw), reserve)


@dataclass(frozen=True, eq=False)
class Prices:
    """For a kWh at the site's side: what discharging earns, and charging costs."""

    discharge: Floats
    charge: Floats
    charge_from_surplus: Floats

    @cached_property
    def highest(self) -> float:
        return float(self.discharge.max(initial=0))

    @classmethod
    def of(cls, charges: Charges, payments: Payments, monthly_import_kwh: list[float]) -> "Prices":
        """Tiers count at the price of the one that the design year's month ended in."""
        buy = charges.buy_per_kwh.copy()
        for tiered in charges.energy_tiers:
            kwh = (
                sum(monthly_import_kwh)
                if tiered.month is None
                else monthly_import_kwh[tiered.month]
            )
            buy[tiered.intervals] += [price for start, price in tiered.tiers if start <= kwh][-1]
        charge_pay, discharge_pay = payments.total_per_kwh
        return cls(buy + discharge_pay, buy - charge_pay, charges.sell_per_kwh - charge_pay)


def offers_of(
    clock: TimetableSlots,
    habits: Habits,
    prices: Prices,
    threshold_kw: Floats,
    battery: BatteryPerInterval,
    hours: float,
) -> tuple[Floats, Floats]:
    """What the battery can expect to trade in each interval: prices per stored kWh, and kWh.

    Each has three rows: discharging to the site, charging from the grid, and storing surplus.
    """
    import_kw = clock.read(habits.mean_import_kw)
    surplus_kw = clock.read(habits.highest_surplus_kw)
    kwh_per_kw = np.array(
        [[battery.kwh_out_per_kw], [battery.kwh_in_per_kw], [battery.kwh_in_per_kw]]
    )
    offered_kw = [
        np.minimum(import_kw, battery.discharge_limit_kw),
        np.clip(threshold_kw - import_kw, 0, battery.charge_limit_kw),
        np.minimum(surplus_kw, battery.charge_limit_kw),
    ]
    per_kwh = np.array([prices.discharge, prices.charge, prices.charge_from_surplus])
    return per_kwh * hours / kwh_per_kw, np.array(offered_kw) * kwh_per_kw


def shifting_levels_kwh(
    year: Load, offers: tuple[Floats, Floats], usable_kwh: float, midnight_kwh: float | None
) -> Floats:
    """Four rows: the level to discharge to, to charge to, to store surplus to, and never to pass.

    They look 24 hours ahead, and leave the battery full unless something cheaper would refill it;
    or they look to midnight, if a level is set for then. Of `year`, only the calendar is read.
    """
    # No timetable is finer than a quarter of an hour.
    calendar = calendar_of(year)
    opens = np.flatnonzero(np.diff(calendar.day * 96 + calendar.quarter, prepend=-1))
    prices, day = np.ascontiguousarray(offers[0][:, opens]), calendar.day[opens]
    if midnight_kwh is None:
        last = np.arange(len(opens)) + SECONDS_A_DAY // max(year.step_seconds, _QUARTER_HOUR)
    else:
        last = np.searchsorted(day, day, side="right") - 1
    outlook = rule_based.LookAhead(
        prices,
        np.add.reduceat(offers[1], opens, axis=1),
        np.array([True, False, False]),
        last,
        usable_kwh if midnight_kwh is None else midnight_kwh,
        usable_kwh,
    )
    levels_kwh = np.array(
        [
            rule_based.worth_holding_kwh(row, outlook)
            for row in (*prices, np.full(len(opens), -np.inf))
        ]
    )
    # Where charging is paid for, it must still not undo what was just discharged.
    levels_kwh[1] = np.minimum(levels_kwh[1], levels_kwh[0])
    return np.repeat(levels_kwh, np.diff(opens, append=len(year)), axis=1)
