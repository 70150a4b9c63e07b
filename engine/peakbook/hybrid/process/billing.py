"""A case's load as a process that repeats all year, and what the tariff charges for it."""

from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from peakbook.arrays import Bools, Floats
from peakbook.case import Case
from peakbook.errors import InputError, Problem
from peakbook.hybrid.inputs import HybridInputs
from peakbook.hybrid.process.schedule import (
    INTERVAL_SECONDS,
    Ceilings,
    ProcessSchedule,
    Rota,
    highest_behind,
    window_means,
    year_starts,
)
from peakbook.load.series import Load
from peakbook.tariff.billing.calculator import Bill, bill_as_metered
from peakbook.tariff.calendar import window_mask
from peakbook.tariff.compile.charges import Charges
from peakbook.tariff.compile.straight_lines import prices_near
from peakbook.tariff.model import Tariff
from peakbook.tariff.period_masks import layout_of


@dataclass(frozen=True, eq=False)
class ProcessYear:
    """A year of quarter hours, with the peak that the demand window shows in each."""

    load: Load
    demand_kw: Floats


@dataclass(frozen=True, eq=False)
class ShavedPeriods:
    """The periods in which the grid limit holds, and the cycles that the store works for that."""

    name: str
    intervals: Bools
    rota: Rota
    ceilings: Ceilings
    # What one more kW in each step of the cycle costs, or earns as export, in a year.
    buy_per_kw: Floats
    sell_per_kw: Floats

    def energy_cost(self, grid_kw: Floats) -> float:
        """The yearly cost of the energy of all the cycles worked."""
        imported_kw = np.maximum(grid_kw, 0)
        bought, sold = imported_kw * self.buy_per_kw, (imported_kw - grid_kw) * self.sell_per_kw
        return float(bought.sum() - sold.sum())


@dataclass(frozen=True, eq=False)
class Process:
    """A recording that repeats through the working hours of a year, under a tariff."""

    tariff: Tariff
    schedule: ProcessSchedule

    @classmethod
    def of(cls, case: Case, inputs: HybridInputs) -> "Process":
        load, idle_kw = case.load, inputs.idle_kw
        starts = year_starts(load.starts[0])
        running = np.ones(len(starts), dtype=np.bool_)
        if inputs.working_times:
            blank = Load.from_net_kw(np.zeros(len(starts)), starts[0], INTERVAL_SECONDS)
            masks = (window_mask(w, blank, case.tariff.holidays) for w in inputs.working_times)
            running = reduce(np.logical_or, masks)
        if not running.any():
            message = f"None of them falls in {starts[0].item().year}, the year of the recording."
            remedy = "Check their days, and the tariff's holidays."
            raise InputError(
                Problem("working_times", message, remedy, ("hybrid", "working_times", 0, "days"))
            )
        factor = case.site.load_scale
        if case.site.annual_kwh is not None:
            share = running.mean()
            mean_kw = share * np.maximum(load.net_kw, 0).mean() + (1 - share) * idle_kw
            whole = case.site.annual_kwh / (mean_kw * len(starts) * INTERVAL_SECONDS / 3600)
            factor, idle_kw = factor * whole, idle_kw * whole
        schedule = ProcessSchedule.of(
            load.net_kw * factor, load.starts[0], load.step_seconds, running, idle_kw
        )
        return cls(case.tariff, schedule)

    @property
    def load_kw(self) -> Floats:
        return self.schedule.load_kw

    @property
    def window_seconds(self) -> int:
        return max((self.tariff.demand_window_minutes or 0) * 60, self.schedule.step_seconds)

    @property
    def window_steps(self) -> int:
        return self.window_seconds // self.schedule.step_seconds

    @cached_property
    def peak_kw(self) -> float:
        """The highest demand of the process, as the tariff measures it."""
        return float(window_means(self.load_kw, self.window_steps).max())

    def metered(self, rota: Rota, grid_kw: Floats) -> ProcessYear:
        """The year in which the grid gives `grid_kw` in the cycles worked, and else the load."""
        schedule, load_kw = self.schedule, self.load_kw
        imported = rota.means(np.maximum(grid_kw, 0), np.maximum(load_kw, 0), schedule.idle_kw)
        exported = rota.means(np.maximum(-grid_kw, 0), np.maximum(-load_kw, 0), 0.0)
        # Differences of long sums can fall a rounding below zero.
        year = Load(
            schedule.starts, INTERVAL_SECONDS, np.maximum(imported, 0), np.maximum(exported, 0)
        )
        if self.window_seconds >= INTERVAL_SECONDS:
            return ProcessYear(year, layout_of(self.tariff, year).demand_kw(year.import_kw))
        working, resting = (window_means(kw, self.window_steps) for kw in (grid_kw, load_kw))
        return ProcessYear(year, rota.highest(working, resting, schedule.idle_kw))

    def bill(self, year: ProcessYear) -> Bill:
        return bill_as_metered(self.tariff, year.load, year.demand_kw)

    @cached_property
    def today(self) -> ProcessYear:
        never = self.schedule.cycles_touched(np.zeros_like(self.schedule.running))
        return self.metered(Rota(self.schedule, never), self.load_kw)

    @cached_property
    def bill_today(self) -> Bill:
        return self.bill(self.today)

    @cached_property
    def _variants(self) -> list[Charges]:
        return prices_near(self.tariff, self.today.load)

    @property
    def charges(self) -> Charges:
        return self._variants[0]

    def bill_when_shaved(self, periods: ShavedPeriods, limit_kw: float) -> Bill:
        """With lower peaks, and the same energy."""
        demand_kw = self.today.demand_kw
        lowered = periods.intervals & self.schedule.running & (demand_kw > limit_kw)
        return self.bill(ProcessYear(self.today.load, np.where(lowered, limit_kw, demand_kw)))

    @cached_property
    def peak_prices(self) -> Floats:
        """For each interval, the yearly price per kW of all the peaks that it counts towards."""
        prices = np.zeros(len(self.schedule.starts))
        for charges in self._variants:
            priced = [
                ([at for at, _ in demand.shares], max(price for _, price in demand.tiers))
                for demand in charges.billed_demands
            ]
            priced += [(list(d.peaks), d.price_per_kw) for d in charges.declared_demands]
            for peaks, price in priced:
                counted = np.zeros(len(prices), dtype=np.bool_)
                for at in peaks:
                    counted[charges.peaks[at].intervals] = True
                prices += price * counted
        return prices.round(9)

    @cached_property
    def billed_kw(self) -> Floats:
        """For each interval, the lowest of today's billed peaks that it counts towards."""
        demand_kw = self.today.demand_kw
        billed_kw = np.full(len(demand_kw), max(self.peak_kw, self.schedule.idle_kw))
        for peak in (peak for charges in self._variants for peak in charges.peaks):
            within = peak.intervals
            billed_kw[within] = np.minimum(billed_kw[within], demand_kw[within].max())
        return billed_kw

    def period_choices(self, wanted: str) -> list[ShavedPeriods]:
        """The sets of periods in which to try shaving.

        "all" is every period with a price on its peak, and "dear" leaves out the cheapest of them.
        If `wanted` is "best", both are tried.
        """
        prices = np.where(self.schedule.running, self.peak_prices, 0)
        priced = prices > 0 if prices.any() else self.schedule.running
        choices = {"all": priced, "dear": prices > prices[priced].min()}
        names = list(choices) if wanted == "best" else [wanted]
        names = [name for name in names if choices[name].any()] or ["all"]
        return [self._periods(name, choices[name]) for name in names]

    def _periods(self, name: str, intervals: Bools) -> ShavedPeriods:
        schedule = self.schedule
        rota = Rota(schedule, schedule.cycles_touched(intervals))
        billed_kw = np.full(schedule.steps, self.peak_kw)
        for kw in np.unique(self.billed_kw[self.billed_kw < self.peak_kw])[::-1]:
            billed_kw[schedule.steps_within(self.billed_kw == kw)] = kw
        # A load that meets one billed peak at one time of the year may pass it at another.
        billed_kw = np.maximum(billed_kw, self._own_demand_kw)
        return ShavedPeriods(
            name,
            intervals,
            rota,
            Ceilings(self.load_kw, self.window_steps, schedule.steps_within(intervals), billed_kw),
            rota.yearly_price_per_kw(self.charges.buy_per_kwh),
            rota.yearly_price_per_kw(self.charges.sell_per_kwh),
        )

    @cached_property
    def _own_demand_kw(self) -> Floats:
        """For each step, the highest mean of the demand windows that hold it."""
        return highest_behind(window_means(self.load_kw, self.window_steps), self.window_steps)
