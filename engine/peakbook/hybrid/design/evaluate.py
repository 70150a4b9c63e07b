"""One design at a time: what it is asked to do, and what its simulation says that it is worth."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from peakbook.arrays import Floats
from peakbook.case import Case
from peakbook.finance.cash_flows import cash_flows
from peakbook.finance.measures import payback
from peakbook.finance.project import BATTERY, FIXED_COST, INVERTER, Asset, Earnings, Project
from peakbook.finance.weights import linear_npv
from peakbook.hybrid.design.module_count import Duty, Hardware, Sized, size
from peakbook.hybrid.design.spare_capacity import DailyPrices, Shift, Spare, spare_of
from peakbook.hybrid.equipment.banks import BatteryBank, Stress, SupercapacitorBank
from peakbook.hybrid.equipment.converter import Converters
from peakbook.hybrid.inputs import HybridInputs
from peakbook.hybrid.process.billing import Process, ShavedPeriods
from peakbook.tariff.billing.statement import BillSaving


@dataclass(frozen=True)
class Task:
    """A shaving level in some periods, with room kept for braking of up to `braking_kw`."""

    periods: ShavedPeriods
    shaved_kw: float
    braking_kw: float = 0.0


@dataclass(frozen=True, eq=False)
class SimulatedDesign:
    task: Task
    duty: Duty
    sized: Sized
    shift: Shift | None
    battery_life_years: float | None
    supercapacitor_life_years: float | None
    # Priced interval by interval, which is quick. Only the designs that are shown are billed.
    project: Project

    @property
    def life_years(self) -> float:
        return shorter(self.battery_life_years, self.supercapacitor_life_years)


def shorter(*lives_years: float | None) -> float:
    return min(life for life in lives_years if life is not None)


class Trials:
    """Simulates and values designs. It holds all that the designs of one study have in common."""

    def __init__(self, case: Case, inputs: HybridInputs) -> None:
        self.inputs = inputs
        self.process = Process.of(case, inputs)
        self.period_choices = self.process.period_choices(inputs.shaved_periods)
        self.valuation = Valuation(case, inputs)
        self.converters = Converters(inputs.converter_efficiency)
        self.prices = DailyPrices(self.process)
        self.batteries = [BatteryBank(module, inputs) for module in inputs.battery_modules]
        self.supercapacitors = [
            SupercapacitorBank(module, inputs) for module in inputs.supercapacitor_modules
        ]
        self._cost_today = {
            periods: periods.energy_cost(self.process.load_kw) for periods in self.period_choices
        }
        # A duty holds series as long as the load, so few are kept.
        self.duty = lru_cache(maxsize=2)(self._duty)
        self.shaving_saving = lru_cache(maxsize=None)(self._shaving_saving)

    def limit_kw(self, task: Task) -> float:
        return self.process.peak_kw - task.shaved_kw

    def limits_kw(self, task: Task) -> Floats:
        """For each interval of the year, the demand that the store keeps within."""
        billed_kw = self.process.billed_kw
        return np.where(
            task.periods.intervals, np.minimum(billed_kw, self.limit_kw(task)), billed_kw
        )

    def energy_saving(self, task: Task, storage_kw: Floats) -> float:
        return self._cost_today[task.periods] - task.periods.energy_cost(
            self.process.load_kw - storage_kw
        )

    def spare(self, task: Task, hardware: Hardware, slow: Stress) -> Spare | None:
        """None where there is no left-over charge, or spending it gains nothing."""
        if not (self.inputs.spend_leftover and hardware.battery and self.prices.widest_spread):
            return None
        lifetime_kwh = hardware.battery_modules * hardware.battery.module.lifetime_kwh
        years = max(self.inputs.shortest_life_years, self.valuation.horizon_years)
        kwh_per_year = lifetime_kwh / years - slow.discharged_kwh_per_year
        may_sleep = not task.periods.rota.always_works
        spare = spare_of(
            hardware, slow.swing_kwh, kwh_per_year, self.converters, may_sleep=may_sleep
        )
        return spare if self.prices.most_saving(spare) > 0 else None

    def run(self, task: Task, start: Hardware) -> SimulatedDesign | None:
        """None if no size of this hardware can do the task."""
        duty = self.duty(task)
        sized = size(duty, start, self.converters, self.inputs)
        if sized is None:
            return None
        hardware = sized.hardware
        energy_saving, demand_saving = self.shaving_saving(task.periods, task.shaved_kw)
        energy_saving += self.energy_saving(task, sized.run.storage_kw)
        shift, discharged_kwh = None, sized.slow.discharged_kwh_per_year
        if spare := self.spare(task, hardware, sized.slow):
            shift = self.prices.shift(spare, sized, duty, task.periods, self.limits_kw(task))
            energy_saving += shift.saving(self.process.charges.buy_per_kwh)
            discharged_kwh += shift.discharged_kwh
        battery, bank = hardware.battery, hardware.supercapacitors
        lives = (
            battery.life_years(hardware.battery_modules, discharged_kwh) if battery else None,
            bank.life_years(hardware.strings, sized.fast) if bank else None,
        )
        project = self.valuation.project_of(hardware, shorter(*lives), energy_saving, demand_saving)
        return SimulatedDesign(task, duty, sized, shift, *lives, project)

    def _shaving_saving(self, periods: ShavedPeriods, shaved_kw: float) -> BillSaving:
        """What lower peaks alone save on energy, through bands and tiers, and on all else."""
        after = self.process.bill_when_shaved(periods, self.process.peak_kw - shaved_kw)
        return after.saving_against(self.process.bill_today)

    def _duty(self, task: Task) -> Duty:
        schedule, load_kw = self.process.schedule, self.process.load_kw
        ceiling_kw = task.periods.ceilings.at(self.limit_kw(task))
        inverter_kw = max(float((load_kw - ceiling_kw).max()), task.braking_kw, 0.0)
        room_kwh = (
            _braking_kwh(load_kw, inverter_kw, schedule.step_hours) if task.braking_kw else 0.0
        )
        cycles = task.periods.rota.cycles_per_year
        return Duty(load_kw, ceiling_kw, schedule.step_seconds, cycles, inverter_kw, room_kwh)


def _braking_kwh(load_kw: Floats, inverter_kw: float, step_hours: float) -> float:
    """The most braking energy that waits in a store which serves the load as soon as it can."""
    taken_kwh = np.cumsum(np.tile(np.clip(-load_kw, -inverter_kw, inverter_kw), 2)) * step_hours
    return float((taken_kwh - np.minimum.accumulate(taken_kwh)).max())


def is_priced_abroad(case: Case, inputs: HybridInputs) -> bool:
    return inputs.module_currency.upper() not in ("", case.currency.upper())


@dataclass(frozen=True, eq=False)
class Valuation:
    """Turns a design's hardware and savings into a project, and checks the buyer's limits."""

    case: Case
    inputs: HybridInputs

    @cached_property
    def horizon_years(self) -> int:
        return self.case.finance.horizon_for(self.inputs.shortest_life_years)

    @cached_property
    def exchange_rate(self) -> float:
        abroad = is_priced_abroad(self.case, self.inputs)
        return (self.inputs.module_exchange_rate or 1.0) if abroad else 1.0

    def project(
        self,
        module_price: float,
        converter_kw: float,
        life_years: float,
        energy_saving: float,
        demand_saving: float,
    ) -> Project:
        """All the modules are replaced together, when the first of them wears out."""
        inputs, years = self.inputs, self.horizon_years
        modules = module_price * self.exchange_rate
        converters = converter_kw * inputs.converter_cost_per_kw * self.exchange_rate
        bought = (
            (BATTERY, modules, max(int(life_years + 1e-6), 1)),
            (INVERTER, converters, inputs.calendar_life_years),
            (FIXED_COST, inputs.fixed_cost, None),
        )
        assets = [Asset(name, price, life, inputs.om_share * price) for name, price, life in bought]
        return Project.of(assets, [Earnings(energy_saving, demand_saving)] * years)

    def project_of(
        self, hardware: Hardware, life_years: float, energy_saving: float, demand_saving: float
    ) -> Project:
        price = hardware.battery_price + hardware.supercapacitor_price
        return self.project(price, hardware.converter_kw, life_years, energy_saving, demand_saving)

    def npv(self, project: Project) -> float:
        return linear_npv(project, self.case.finance)

    def payback_years(self, project: Project) -> float | None:
        return payback(cash_flows(project, self.case.finance).net)

    def objection(
        self, project: Project, npv: float, payback_years: float | None, leeway: float = 0.0
    ) -> str:
        """Why a design cannot be recommended, in a few words; empty if it can."""
        longest, budget = self.inputs.longest_payback_years, self.case.rules.budget
        if npv <= 0:
            return "Not profitable"
        if longest is not None and (
            payback_years is None or payback_years > longest * (1 + leeway)
        ):
            return "Payback too long"
        if budget is not None and project.investment > budget * (1 + leeway):
            return "Over budget"
        return ""
