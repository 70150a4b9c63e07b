"""Cell functions that judge a row of cash flows, by the same rules as the Cash flow sheet."""

from peakbook.finance import measures
from peakbook.finance.assumptions import Finance
from peakbook.parameters import declarations
from peakbook_addin.functions.arguments import OMITTED, Cells
from peakbook_addin.functions.declare import Sample, Undefined, cell_function

_LONGEST_LIFE_YEARS = 100
_RATE = "The yearly discount rate, such as 6% or 0.06."
_CASH_FLOWS = (
    "A row or column. The first flow is today's, usually the investment as a negative sum; "
    "the rest fall at the ends of years 1, 2 and so on."
)

CASH_FLOWS = Sample(
    "cash_flows", "Cash flows, years 0 to 10", lambda: [[-100_000.0]] + [[22_000.0]] * 10
)


@cell_function(rate=_RATE, cash_flows=_CASH_FLOWS, examples=[(0.06, CASH_FLOWS)])
def pb_npv(rate: Cells, cash_flows: Cells) -> float:
    """The net present value. Unlike Excel's NPV, it does not discount the first flow."""
    return measures.npv(_rate(rate), cash_flows.numbers())


@cell_function(cash_flows=_CASH_FLOWS, examples=[(CASH_FLOWS,)])
def pb_irr(cash_flows: Cells) -> float | None:
    """The internal rate of return. #N/A if the flows have none, or more than one."""
    flows = cash_flows.numbers()
    if len(flows) > 10 * _LONGEST_LIFE_YEARS:
        raise cash_flows.refusal(f"It has {len(flows):,} cells.", "Give one flow for each year.")
    if reason := measures.why_no_irr(flows):
        raise Undefined(reason)
    return measures.irr(flows)


@cell_function(
    cash_flows=_CASH_FLOWS,
    rate="Optional. With a discount rate, the payback is the discounted one.",
    examples=[(CASH_FLOWS,), (CASH_FLOWS, 0.06)],
)
def pb_payback(cash_flows: Cells, rate: Cells = OMITTED) -> float:
    """The years until the cumulative cash is out of the red for good. #N/A if it never is."""
    growth = 1 + _rate(rate) if rate else 1
    flows = [flow * growth**-year for year, flow in enumerate(cash_flows.numbers())]
    years = measures.payback(flows)
    if years is None:
        raise Undefined("The cash flows do not pay back, or there is nothing to pay back.")
    return years


@cell_function(rate=_RATE, years="The life in whole years.", examples=[(0.06, 15)])
def pb_crf(rate: Cells, years: Cells) -> float:
    """The capital recovery factor: the level yearly sum that repays 1 with interest."""
    life = years.number()
    if not life.is_integer() or not 1 <= life <= _LONGEST_LIFE_YEARS:
        remedy = f"Type a whole number from 1 to {_LONGEST_LIFE_YEARS}."
        raise years.refusal(f"The life cannot be {life:g} years.", remedy)
    return measures.capital_recovery_factor(_rate(rate), int(life))


def _rate(rate: Cells) -> float:
    """Read as the workbook's discount rate is, so that 6 is not taken for 600%."""
    return rate.as_declared(declarations(Finance)["discount_rate"])
