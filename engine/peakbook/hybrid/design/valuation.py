"""What a store costs and what its savings are worth, by the product's own finance."""

from dataclasses import dataclass
from functools import cached_property

from peakbook.case import Case
from peakbook.finance.cash_flows import cash_flows
from peakbook.finance.measures import payback
from peakbook.finance.project import Project
from peakbook.finance.weights import npv_weights
from peakbook.hybrid.design.module_count import Hardware
from peakbook.hybrid.inputs import HybridInputs


def is_priced_abroad(case: Case, inputs: HybridInputs) -> bool:
    return inputs.module_currency.upper() not in ("", case.currency.upper())


@dataclass(frozen=True, eq=False)
class Valuation:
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
        return Project(
            battery_investment=modules,
            inverter_investment=converters,
            fixed_investment=inputs.fixed_cost,
            om_per_year=inputs.om_share * (modules + converters + inputs.fixed_cost),
            battery_life_years=max(int(life_years + 1e-6), 1),
            inverter_life_years=inputs.calendar_life_years,
            energy_saving=(energy_saving,) * years,
            demand_saving=(demand_saving,) * years,
            service_income=(0.0,) * years,
        )

    def project_of(
        self, hardware: Hardware, life_years: float, energy_saving: float, demand_saving: float
    ) -> Project:
        price = hardware.battery_price + hardware.supercapacitor_price
        return self.project(price, hardware.converter_kw, life_years, energy_saving, demand_saving)

    def npv(self, project: Project) -> float:
        lives = project.battery_life_years, project.inverter_life_years
        weights = npv_weights(self.case.finance, *lives, self.horizon_years)
        return float(
            weights.battery_investment * project.battery_investment
            + weights.inverter_investment * project.inverter_investment
            + weights.fixed_investment * project.fixed_investment
            + weights.om_per_year * project.om_per_year
            + weights.energy_saving.sum() * project.energy_saving[0]
            + weights.demand_saving.sum() * project.demand_saving[0]
        )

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
