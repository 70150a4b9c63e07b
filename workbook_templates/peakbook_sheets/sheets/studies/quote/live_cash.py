"""The customer's own check of the proposal: its cash flows under a discount rate of theirs."""

import numpy as np

from peakbook.finance import measures
from peakbook_sheets.book.port import Book
from peakbook_sheets.book.row_heights import ROW_HEIGHT
from peakbook_sheets.kit import style
from peakbook_sheets.kit.canvas import CURRENCY, column_reference, quoted
from peakbook_sheets.kit.page import Page, Sheet
from peakbook_sheets.kit.results import UNDEFINED, Figure, Figures
from peakbook_sheets.kit.tables import Column, Table
from peakbook_sheets.sheets.studies.quote.proposal import RETURNS
from peakbook_sheets.sheets.studies.quote.series import FLOWS, PARTS, YEAR, ProposalSeries

RATE = "discount_rate"
_QUOTED_RATE, _VERDICT = "quoted_discount_rate", "live_verdict"
_AGREES = "These figures agree with the proposal."
_DIFFERS = "These figures are your own: they differ from the proposal, which stays as quoted."
_UNDEFINED = quoted(UNDEFINED)
_OUTLOOKS = {
    "realistic": "Every year has the expected saving: the average of good years and bad.",
    "ideal": "With perfect foresight, which no controller has.",
}
_DASHED = "#,##0;-#,##0;–"


def _table(stored: Table) -> Table:
    """The vendor's stored cash flow, with columns of formulas added.

    It keeps the stored table's name and keys, since the proposal's chart is bound to them.
    """

    def money(key: str, header: str, formula: str = "") -> Column:
        return Column(key, header, _DASHED, "{currency}", formula)

    net_cash = money("net", "Net cash", "=" + "+".join(f"{{{key}}}" for key in PARTS))
    years, net = stored.reference("year"), column_reference(stored.name, net_cash.header)
    return Table(
        stored.name,
        YEAR,
        *(money(key, header) for key, header in PARTS.items()),
        net_cash,
        Column("factor", "Discount factor", "0.0000", formula=f"=1/(1+{RATE})^{{year}}"),
        money("discounted", "Present value", "={net}*{factor}"),
        money("cumulative", "Cumulative cash", f'=SUMIF({years},"<="&{{year}},{net})'),
    )


def _figures(outlook: str, table: Table) -> Figures:
    years, net, cumulative = map(table.reference, ("year", "net", "cumulative"))
    in_the_red = f"SUMPRODUCT(MAX(({cumulative}<0)*{years}))"
    never = f"OR(MIN({cumulative})>=0,{in_the_red}=MAX({years}))"
    payback = f"{in_the_red}-INDEX({cumulative},{in_the_red}+1)/INDEX({net},{in_the_red}+2)"
    # A spreadsheet's IRR silently gives one of several, so it is asked only where there is one.
    known = f"quote_{outlook}_irr"
    irr = f"IF(ISNUMBER({known}),IFERROR(IRR({net},{known}),{_UNDEFINED}),{_UNDEFINED})"
    formulas = {
        "npv": (f"SUM({table.reference('discounted')})", "The sum of the present values."),
        "irr": (irr, "The rate at which the NPV is zero. Undefined if there is none, or several."),
        "payback_years": (
            f"IF({never},{_UNDEFINED},{payback})",
            "Until the cumulative cash is out of the red for good. Undefined if it never is.",
        ),
    }
    return Figures(
        f"live_{outlook}",
        *(
            Figure(key, *RETURNS[key], note, f"={formula}", bold=True)
            for key, (formula, note) in formulas.items()
        ),
    )


_TABLES = {outlook: _table(stored) for outlook, stored in FLOWS.items()}
_FIGURES = {outlook: _figures(outlook, table) for outlook, table in _TABLES.items()}


def _layout(page: Page) -> None:
    row = page.line("Your discount rate", "a year", "Yours to change.")
    page.put(row, 1, None, "input", num_format="0.0#%", align="right")
    page.name(RATE, row, 1)
    rule = {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": 0.99}
    page.validate(page.here(row, 1), rule | {"error_message": "Type 0% to 99%."})
    for name, label, number_format in (
        (_QUOTED_RATE, "The proposal's rate", "0.0#%"),
        (CURRENCY, "Currency", style.TEXT),
    ):
        page.name(name, page.line(label), 1)
        page.put(page.row - 1, 1, None, "value", num_format=number_format)
    # The proposal shows a loss of less than a half as 0.
    gaps = "+".join(
        f"ABS(IF(AND({npv}<0,{npv}>-0.5),0,{npv})-quote_{outlook}_npv)"
        for outlook, npv in ((outlook, each["npv"]) for outlook, each in _FIGURES.items())
    )
    page.name(_VERDICT, page.row, 0)
    page.text(f"=IF({gaps}<0.005,{quoted(_AGREES)},{quoted(_DIFFERS)})", bold=True)
    page.sheet.set_row(page.row - 1, ROW_HEIGHT)
    for outlook, table in _TABLES.items():
        page.heading(outlook.capitalize(), _OUTLOOKS[outlook])
        page.add(_FIGURES[outlook], table)


SHEET = Sheet(
    "Cash flow",
    "Live formulas on the quoted price: change the shaded cell and every present value follows. "
    "Inflows are positive, in the money of their year, and fall at year ends. Year 0 is the "
    "purchase. Tax, grants and renewals are amounts, and do not follow the other columns. Credits "
    "include the worth of any grid upgrade put off, at the proposal's rate.",
    _layout,
    widths=(29, 10, 10, 9, 11, 12, 10, 10, 9, 13, 15),
    landscape=False,
    key="cash_flow",
)


def write(book: Book, series: ProposalSeries) -> None:
    rate = series.discount_rate
    book.write(RATE, [[rate]])
    book.write(_QUOTED_RATE, [[rate]])
    book.write(CURRENCY, [[series.currency]])
    for outlook, flows in series.flows.items():
        net = np.sum([flows[key] for key in PARTS], axis=0)
        factor = (1 + rate) ** -np.array(flows["year"])
        _TABLES[outlook].write(book, **flows, net=net, factor=factor, discounted=factor * net)
        _FIGURES[outlook].write(
            book,
            npv=measures.npv(rate, net),
            irr=measures.irr(net),
            payback_years=measures.payback(net),
        )
    book.cache(_VERDICT, [[_AGREES]])
