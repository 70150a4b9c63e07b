"""`peakbook bill`"""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import peakbook
from peakbook.errors import Problems
from peakbook_addin.cli import terminal
from peakbook_addin.cli.options import CaseFlags, Json, Meter, MeterFlags

if TYPE_CHECKING:
    from peakbook.tariff.billing.invoices import InvoiceComparison
    from peakbook.tariff.billing.statement import Bill

_PARTS = {
    "energy": "Energy",
    "demand": "Demand",
    "fixed": "Fixed",
    "taxes": "Taxes",
    "minimum_top_up": "Top-up",
}


def bill(
    meter: Meter,
    reading: MeterFlags,
    flags: CaseFlags,
    scheme: Annotated[
        str | None, Option(metavar="NAME", help="A billing scheme. The default is today's.")
    ] = None,
    invoices: Annotated[
        list[str] | None,
        Option(
            "--invoice",
            metavar="MONTH=TOTAL",
            help="A real invoice to compare with, such as Jan=18250.40. Repeatable.",
        ),
    ] = None,
    lines: Annotated[bool, Option("--lines", help="Show every line of the bill.")] = False,
    as_json: Json = False,
) -> None:
    """The year's bill without a battery."""
    case = flags.case(lambda: reading.read(meter), reading.settings)
    found = peakbook.bill(case, scheme)
    totals = {name: peakbook.bill(case, name).total for name in case.tariff.schemes}
    comparison = peakbook.compare_invoices(found, _by_month(invoices or []))
    warnings = [*found.warnings, *comparison.warnings]
    if as_json:
        result = {"currency": case.currency, **found.to_dict(), "schemes": totals}
        compared = comparison.to_dict() if invoices else None
        terminal.print_json({**result, "invoices": compared, "warnings": warnings})
        return
    billed_as = [case.tariff.tariff_name, found.scheme * (len(totals) > 1), found.variant]
    terminal.print_summary(
        f"The bill is {found.total:,.2f} {case.currency} a year.",
        [("Tariff", ", ".join(filter(None, billed_as))), *_other_schemes(found, totals)],
    )
    _print_table(*_month_table(found))
    if lines:
        _print_table(*_line_table(found))
    if invoices:
        _print_table(*_invoice_table(comparison))
    terminal.print_warnings(warnings)


def _by_month(invoices: list[str]) -> dict[str, str]:
    problems, totals = Problems(), {}
    for typed in invoices:
        month, equals, total = typed.partition("=")
        if not equals or month in totals:
            remedy = "Give each month once, as --invoice Jan=18250.40."
            problems.add(f"--invoice {typed}", "This is not one month's total.", remedy)
        totals[month] = total
    problems.raise_if_any()
    return totals


def _other_schemes(found: "Bill", totals: dict[str, float]) -> list[tuple[str, str]]:
    return [
        (f"Under {name}", f"{total:,.2f} ({total - found.total:+,.2f})")
        for name, total in totals.items()
        if name != found.scheme
    ]


def _month_table(found: "Bill") -> list[list[str]]:
    parts = {key: label for key, label in _PARTS.items() if getattr(found, key)}

    def row(name: str, of: Any) -> list[str]:
        amounts = (f"{getattr(of, key):,.2f}" for key in (*parts, "total"))
        return [name, f"{of.import_kwh:,.0f}", f"{of.peak_kw:,.1f}", *amounts]

    header = ["Month", "Import kWh", "Peak kW", *parts.values(), "Total"]
    return [header, *(row(month.name, month) for month in found.months), row("Year", found)]


def _line_table(found: "Bill") -> list[list[str]]:
    rows = [
        [
            f"{'Year' if line.month is None else found.months[line.month].name}  {line.name}",
            f"{line.quantity:,.2f} {line.unit}",
            f"{line.price:,.6g}",
            f"{line.amount:,.2f}",
        ]
        for line in found.lines
    ]
    return [["Charge", "Quantity", "Price", "Amount"], *rows]


def _invoice_table(comparison: "InvoiceComparison") -> list[list[str]]:
    rows = [
        [
            match.label,
            f"{match.invoiced:,.2f}",
            f"{match.billed:,.2f}",
            f"{match.difference:+,.2f}",
            "" if match.share is None else f"{match.share:+.1%}",
        ]
        for match in (*comparison.months.values(), comparison.total)
    ]
    return [["Month", "Invoice", "Tariff", "Difference", "Share"], *rows]


def _print_table(*rows: list[str]) -> None:
    """Plain columns, so that no figure is ever cut short to fit the terminal."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    print()
    for first, *others in rows:
        figures = (cell.rjust(width) for cell, width in zip(others, widths[1:], strict=True))
        print(first.ljust(widths[0]), *figures, sep="  ")
