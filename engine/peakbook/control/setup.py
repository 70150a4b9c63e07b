"""A controller that is set up from a design, and then sees only the past."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from peakbook.arrays import Floats
from peakbook.case import Case
from peakbook.control import rule_based
from peakbook.control.margins import Margins
from peakbook.control.rule_based import Guard, Orders
from peakbook.control.thresholds import Thresholds
from peakbook.control.timetable import (
    Habits,
    Prices,
    TimetableSlots,
    offers_of,
    shifting_levels_kwh,
)
from peakbook.load.series import Load
from peakbook.sizing.formulation import import_limit_kw
from peakbook.sizing.project_years import ProjectYears
from peakbook.sizing.result import Sizing
from peakbook.storage.per_interval import BatteryPerInterval
from peakbook.storage.services import payments_for
from peakbook.storage.sizes import Sizes
from peakbook.tariff.calendar import calendar_of
from peakbook.tariff.compile.variants import charges_for
from peakbook.tariff.period_masks import in_demand_windows

# A level that rises by less than this share was held, but for rounding.
_HELD_WITHIN = 1e-4


class Design:
    """A sized battery, and all that its controller may learn from the year it was sized on."""

    def __init__(self, case: Case, sizing: Sizing) -> None:
        self.case, self.sizing, self.technology = case, sizing, sizing.technology
        self.year = in_demand_windows(case.tariff, case.year())
        self.project_years = ProjectYears(case, self.technology, self.year)
        self.tariff, self.peak_kw = self.project_years.tariff, self.year.peak_kw
        self.limit_kw = import_limit_kw(self.project_years, self.project_years.groups[0])
        self.charges = charges_for(
            self.tariff, self.year, sizing.after.scheme, grid_kw=sizing.dispatch.grid_kw
        )[0]
        self.own_calendar = Setting(self, self.year)
        self.habits = Habits.of(
            self.year,
            self.own_calendar.clock,
            self.own_calendar.thresholds.by_interval_kw(),
            self.battery(0.0),
        )

    def sizes(self, energy_margin: float) -> Sizes:
        """With that share more kWh. The kW grow too only if the technology ties the two."""
        factor = 1 + energy_margin
        power_factor = factor if self.technology.duration_hours else 1.0
        sizes = self.sizing.sizes
        return sizes._replace(
            energy_kwh=sizes.energy_kwh * factor, power_kw=sizes.power_kw * power_factor
        )

    def battery(self, energy_margin: float) -> BatteryPerInterval:
        """As it is at the end of its first year, with that share more kWh."""
        sizes = self.sizes(energy_margin)
        healthy_kwh = sizes.energy_kwh * next(iter(self.sizing.usage.state_of_health), 1.0)
        hours = self.year.step_hours
        return BatteryPerInterval.of(self.technology, healthy_kwh, sizes.power_kw, hours)

    def midnight_kwh(self, battery: BatteryPerInterval) -> float | None:
        """The energy above the lowest charge that the rules demand at midnight, if they do."""
        soc, technology = self.case.rules.midnight_soc, self.technology
        if soc is None:
            return None
        return (
            battery.usable_kwh
            * (soc - technology.soc_min)
            / (technology.soc_max - technology.soc_min)
        )

    @cached_property
    def wear_by_month_kwh(self) -> Floats:
        """The capacity that use may wear out in each month.

        Each month gets what it wore in the optimum. What the service life allows beyond that is
        shared evenly.
        """
        technology, dispatch, battery = self.technology, self.sizing.dispatch, self.battery(0.0)
        kw = dispatch.battery_kw
        moved_kwh = np.where(kw > 0, kw * battery.kwh_out_per_kw, -kw * battery.kwh_in_per_kw)
        worn = (
            battery.wear_per_kwh_moved * moved_kwh + battery.wear_per_kwh_held * dispatch.stored_kwh
        )
        by_month = np.bincount(self.year.month, worn, 12)
        share = 1 / technology.life_years - technology.calendar_ageing_per_year
        return by_month + max(share * self.sizing.energy_kwh - by_month.sum(), 0) / 12


class Setting:
    """A design laid over the calendar of one year: its charges, prices and thresholds."""

    def __init__(self, design: Design, year: Load) -> None:
        self.design, self.year = design, year
        tariff, after, charges = design.tariff, design.sizing.after, design.charges
        if year is not design.year:
            options = charges_for(tariff, year, after.scheme)
            charges = next((each for each in options if each.variant == after.variant), options[0])
        self.clock = TimetableSlots(year, tariff.holidays)
        self.payments = payments_for(design.case.services.payments, year, tariff.holidays)
        self.prices = Prices.of(charges, self.payments, [each.import_kwh for each in after.months])
        grid_kw = design.sizing.dispatch.grid_kw
        self.thresholds = Thresholds(design.charges, grid_kw, charges, design.limit_kw)
        self._shifting_kwh: dict[float, Floats] = {}

    def shifting_kwh(self, energy_margin: float) -> Floats:
        if energy_margin not in self._shifting_kwh:
            design, battery = self.design, self.design.battery(energy_margin)
            threshold_kw, hours = self.thresholds.by_interval_kw(), self.year.step_hours
            offers = offers_of(self.clock, design.habits, self.prices, threshold_kw, battery, hours)
            self._shifting_kwh[energy_margin] = shifting_levels_kwh(
                self.year, offers, battery.usable_kwh, design.midnight_kwh(battery)
            )
        return self._shifting_kwh[energy_margin]

    def orders(self, margins: Margins) -> Orders:
        """What the controller is to do in each interval, by the clock alone."""
        design, month = self.design, self.year.month
        battery = design.battery(margins.energy)
        reserve = np.minimum(self.clock.read(design.habits.reserve) + margins.reserve, 1)
        *shifting_kwh, most_kwh = self.shifting_kwh(margins.energy)
        levels_kwh = np.maximum(shifting_kwh, np.minimum(reserve * battery.usable_kwh, most_kwh))
        pace_kwh = (design.wear_by_month_kwh / np.bincount(month, minlength=12))[month]
        # The allowance grows evenly, but a cycle uses it all at once. So it runs a cycle ahead.
        allowed_kwh = np.cumsum(pace_kwh) * (1 + margins.energy)
        year_kwh = allowed_kwh[-1]
        allowed_kwh += 2 * battery.usable_kwh * battery.wear_per_kwh_moved
        keep_kwh, fill_kwh, surplus_fill_kwh = levels_kwh
        is_midnight = np.diff(calendar_of(self.year).day, prepend=-1) != 0
        frees_a_cycle = is_midnight | (not design.case.rules.one_cycle_a_day)
        allowed_kwh = np.minimum(allowed_kwh, year_kwh)
        return Orders(keep_kwh, fill_kwh, surplus_fill_kwh, allowed_kwh, frees_a_cycle)

    @property
    def shifts_energy(self) -> bool:
        """Whether prices ever make it worth leaving the battery less than full."""
        return bool((self.shifting_kwh(0.0) < self.design.battery(0.0).usable_kwh)[:2].any())


@dataclass(frozen=True, eq=False)
class ControlledYear:
    """What a controller did in one year."""

    battery_kw: Floats
    # Of the charges' thresholds, the share that had to be raised.
    share_missed: float
    breaks_limit: bool
    # What must be bought to end the year as full as it began, and the wear beyond the allowance.
    shortfall_kwh: float
    excess_wear_kwh: float


class Controller:
    """Every setting is fixed before a year starts, so no action depends on later load."""

    def __init__(self, setting: Setting, margins: Margins) -> None:
        self.setting, self.margins = setting, margins
        design = setting.design
        self._battery = design.battery(margins.energy)
        self._orders = setting.orders(margins)
        self._guard: Guard = setting.thresholds.guard(margins.threshold)
        # A year starts with what the design year left, having itself started empty.
        if setting is design.own_calendar:
            self.start_kwh: float = self._control(design.year.net_kw, 0.0)[2]
        else:
            self.start_kwh = Controller(design.own_calendar, margins).start_kwh

    def run(self, load_kw: Floats) -> ControlledYear:
        battery_kw, level_kw, end_kwh, worn_kwh = self._control(load_kw, self.start_kwh)
        missed = level_kw > self._guard.level_kw * (1 + _HELD_WITHIN) + _HELD_WITHIN
        limit_kw = self._guard.limit_kw * (1 + _HELD_WITHIN)
        return ControlledYear(
            battery_kw=battery_kw,
            share_missed=float(missed.mean()) if len(missed) else 0.0,
            breaks_limit=bool(limit_kw < np.inf and (load_kw - battery_kw).max() > limit_kw),
            shortfall_kwh=max(self.start_kwh - end_kwh, 0)
            / self.setting.design.technology.charge_efficiency,
            excess_wear_kwh=max(worn_kwh - float(self._orders.allowed_wear_kwh[-1]), 0),
        )

    def _control(self, load_kw: Floats, start_kwh: float) -> tuple[Floats, Floats, float, float]:
        return rule_based.control(load_kw, start_kwh, self._battery, self._orders, self._guard)
