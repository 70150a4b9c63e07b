"""A project's business case: its cash flows and the figures that judge them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from peakbook.finance import measures
from peakbook.finance.assumptions import Finance
from peakbook.finance.cash_flows import CashFlows, Financing, cash_flows, financing
from peakbook.finance.project import Project

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False)
class Appraisal:
    """A project's cash flow, and the figures that judge it.

    Figures are after tax and, except for the last three, before financing. None means undefined.

    Attributes
    ----------
    flows : CashFlows
        The cash, year by year. `to_frame` gives it as a table.
    financing : Financing
        The loan's cash, which is all zero without one.
    npv : float
        Net present value. [currency]
    irr : float or None
        Internal rate of return: 0.08 is 8% a year.
    irr_note : str
        Why there is no IRR; empty if there is one.
    payback_years, discounted_payback_years : float or None
        The time until the cumulative cash, or its present value, stays above zero.
    profitability_index : float or None
        1 + NPV / investment.
    life_cycle_income, life_cycle_cost : float
        Present values, whose difference is the NPV. [currency]
    annualised_cost : float
        The life-cycle cost as one level sum a year. [currency/year]
    equity_irr : float or None
        The IRR of the owners' cash. None without a loan.
    equity_irr_note : str
        Why there is a loan and yet no equity IRR; otherwise empty.
    debt_service_cover : float or None
        Cash after tax over interest and repayment, in the worst of the loan's years.
    """

    flows: CashFlows
    financing: Financing
    npv: float
    irr: float | None
    irr_note: str
    payback_years: float | None
    discounted_payback_years: float | None
    profitability_index: float | None
    life_cycle_income: float
    life_cycle_cost: float
    annualised_cost: float
    equity_irr: float | None
    equity_irr_note: str
    debt_service_cover: float | None

    @property
    def horizon_years(self) -> int:
        return len(self.flows.net) - 1

    @property
    def has_loan(self) -> bool:
        return bool(self.financing.drawn[0] > 0)

    def to_dict(self) -> dict[str, Any]:
        """The figures under the keys that `--json` prints."""
        figures = {name: v for name, v in vars(self).items() if name not in ("flows", "financing")}
        return {
            **figures,
            "horizon_years": self.horizon_years,
            "cash_flows": (self.flows.net + 0.0).tolist(),
        }

    def to_frame(self) -> "pandas.DataFrame":
        """The cash flow as a table.

        Returns
        -------
        pandas.DataFrame
            The columns of `CashFlows.to_frame`, with a row for each `year` from 0. With a loan,
            `loan_drawn`, `loan_interest`, `loan_repayment`, `interest_tax_relief` and the owners'
            cash, `equity`, follow them. [currency]
        """
        frame, loan = self.flows.to_frame(), self.financing
        if not self.has_loan:
            return frame
        with_loan = frame.assign(
            loan_drawn=loan.drawn,
            loan_interest=loan.interest,
            loan_repayment=loan.repayment,
            interest_tax_relief=loan.interest_tax_relief,
            equity=loan.equity,
        )
        return with_loan + 0.0


class Appraised:
    """Gives a result that holds a `project` and its `appraisal` their headline figures."""

    project: Project
    appraisal: Appraisal

    @property
    def investment(self) -> float:
        """The installed price of all that is bought, before any grant. [currency]"""
        return self.project.investment

    @property
    def npv(self) -> float:
        """The net present value, after tax and before financing. [currency]"""
        return self.appraisal.npv

    @property
    def irr(self) -> float | None:
        """The internal rate of return as a share; None if there is none, or there are several."""
        return self.appraisal.irr

    @property
    def payback_years(self) -> float | None:
        """The simple payback; None if it does not come within the horizon."""
        return self.appraisal.payback_years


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
