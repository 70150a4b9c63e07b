"""A project's business case: its cash flows and the figures that judge them."""

from dataclasses import dataclass
from typing import Any

from peakbook.finance import measures
from peakbook.finance.assumptions import Finance
from peakbook.finance.cash_flows import CashFlows, Financing, cash_flows, financing
from peakbook.finance.project import Project


@dataclass(frozen=True, eq=False)
class Appraisal:
    """After tax and, but for the last three figures, before financing. None means undefined."""

    flows: CashFlows
    financing: Financing
    npv: float
    irr: float | None
    # Why there is no IRR; empty if there is one.
    irr_note: str
    payback_years: float | None
    discounted_payback_years: float | None
    # 1 + NPV / investment.
    profitability_index: float | None
    # Present values, whose difference is the NPV.
    life_cycle_income: float
    life_cycle_cost: float
    # The life-cycle cost as one level sum a year.
    annualised_cost: float
    # These are None, or empty, without a loan.
    equity_irr: float | None
    equity_irr_note: str
    # In the worst of the loan's years.
    debt_service_cover: float | None

    @property
    def horizon_years(self) -> int:
        return len(self.flows.net) - 1

    @property
    def has_loan(self) -> bool:
        return bool(self.financing.drawn[0] > 0)

    def to_dict(self) -> dict[str, Any]:
        figures = {name: v for name, v in vars(self).items() if name not in ("flows", "financing")}
        return {
            **figures,
            "horizon_years": self.horizon_years,
            "cash_flows": (self.flows.net + 0.0).tolist(),
        }


def appraise(project: Project, finance: Finance) -> Appraisal:
    """The business case over the project's own horizon, the length of its yearly savings."""
    flows = cash_flows(project, finance)
    loan = financing(flows, finance)
    npv = measures.npv(finance.discount_rate, flows.net) + 0.0
    earned = flows.energy_saving + flows.demand_saving + flows.service_income
    after_tax = earned * (1 - finance.income_tax_rate)
    income = measures.npv(finance.discount_rate, after_tax + flows.deferral)
    recovery = measures.capital_recovery_factor(finance.discount_rate, project.horizon_years)
    irr, irr_note = _irr_or_reason(flows.net)
    equity_irr, equity_irr_note = _irr_or_reason(loan.equity) if loan.drawn[0] > 0 else (None, "")
    return Appraisal(
        flows=flows,
        financing=loan,
        npv=npv,
        irr=irr,
        irr_note=irr_note,
        payback_years=measures.payback(flows.net),
        discounted_payback_years=measures.payback(flows.discounted),
        profitability_index=1 + npv / project.investment if project.investment > 0 else None,
        life_cycle_income=income,
        life_cycle_cost=income - npv,
        annualised_cost=(income - npv) * recovery,
        equity_irr=equity_irr,
        equity_irr_note=equity_irr_note,
        debt_service_cover=float(loan.cover.min()) if len(loan.cover) else None,
    )


def _irr_or_reason(flows: measures.Flows) -> tuple[float | None, str]:
    irr = measures.irr(flows)
    return irr, measures.why_no_irr(flows) if irr is None else ""
