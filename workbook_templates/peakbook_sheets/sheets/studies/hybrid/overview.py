"""What to buy, beside the designs that it beats."""

from collections import defaultdict
from typing import Any

from peakbook.case import Case
from peakbook.hybrid.result import HybridSizing
from peakbook.tariff.billing.statement import Bill
from peakbook_sheets.book.port import Book
from peakbook_sheets.declarations import Check
from peakbook_sheets.kit import style
from peakbook_sheets.kit.charts import Chart, Charts, ChartSeries
from peakbook_sheets.kit.page import Page, Sheet
from peakbook_sheets.kit.results import Figure, Figures, Lines
from peakbook_sheets.kit.tables import Column, Table
from peakbook_sheets.sheets.studies.hybrid import designs
from peakbook_sheets.sheets.studies.hybrid.chart_data import CYCLE, ENGINE
from peakbook_sheets.words.sizing import subject_line

_WIDTHS = (36, 12, 19, 19, 19, 19, 19)
_A_YEAR = "{currency}/year"
_SUBJECT = Lines("hybrid_subject", width=sum(_WIDTHS))
_HEADLINE = Lines("hybrid_headline", look="headline", width=sum(_WIDTHS))
_FINDINGS = Lines("hybrid_findings", 3, width=sum(_WIDTHS))
_WARNINGS = Lines("hybrid_warnings", 10, "warning", sum(_WIDTHS))
_CHARGES = Table(
    "hybrid_charges",
    Column("name", "Charge"),
    Column("unit", "Unit"),
    Column("quantity_before", "Quantity today", style.WHOLE),
    Column("quantity_after", "Quantity with the best design", style.WHOLE),
    Column("before", "Today", style.MONEY, _A_YEAR),
    Column("after", "With the best design", style.MONEY, _A_YEAR),
    Column("saving", "Saving", style.MONEY, _A_YEAR, '=IF({name}="","",{before}-{after})'),
)


def _total(key: str, label: str) -> Figure:
    column = _CHARGES.reference(key)
    return Figure(
        key, label, style.MONEY, _A_YEAR, formula=f'=IF(COUNT({column})=0,"",SUM({column}))'
    )


_TOTALS = Figures(
    "hybrid_bill",
    _total("before", "Bill today"),
    _total("after", "Bill with the best design"),
    _total("saving", "Saving"),
)
_TIME: dict[str, Any] = {
    "x_title": "Seconds",
    "y_title": "kW",
    "x_axis": {"min": 0, "num_format": style.WHOLE},
}
_CHARTS = Charts(
    Chart(
        "scatter",
        "The best design over one process cycle: load and grid",
        CYCLE["seconds"],
        [
            ChartSeries(CYCLE["load"], colour=style.GREY),
            ChartSeries(CYCLE["grid"], colour=style.NAVY),
        ],
        **_TIME,
    ),
    Chart(
        "scatter",
        "Battery and supercapacitors (discharging is positive)",
        CYCLE["seconds"],
        [
            ChartSeries(CYCLE["supercapacitors"], colour=style.ORANGE),
            ChartSeries(CYCLE["battery"], colour=style.TEAL),
        ],
        **_TIME,
    ),
    height=340,
)
CHECKS = (
    Check(
        "Hybrid: the best design's NPV, by formula and by the engine",
        designs.optimum_cell("npv"),
        ENGINE["npv"],
    ),
    Check(
        "Hybrid: the best design's savings add up to the gap between the bills",
        designs.optimum_cell("saving"),
        ENGINE["saving"],
    ),
    Check("Hybrid: the charges add up to today's bill", _TOTALS["before"], ENGINE["bill_before"]),
)


def layout(page: Page) -> None:
    page.row -= 1
    page.add(_SUBJECT, _HEADLINE, _FINDINGS, _WARNINGS, _CHARTS)
    page.heading(
        "The designs side by side",
        "The first guess takes its cut-off from the ratio of the prices per kWh. Where no design "
        "of a kind meets the limits, its nearest miss is shown.",
    )
    page.add(designs.SideBySide())
    page.sheet.set_h_pagebreaks([page.row])
    page.heading("The first year's bill")
    page.add(_TOTALS, _CHARGES)
    page.heading(
        "Net cash flow",
        "After O&M, replacements and tax, under the terms on Assumptions. Inflows are positive.",
    )
    page.add(designs.CASH)


SHEET = Sheet(
    "Hybrid",
    "Which battery and supercapacitors to buy for a process with short, sharp peaks.",
    layout,
    _WIDTHS,
    landscape=False,
    key="hybrid",
)


def write(book: Book, case: Case, result: HybridSizing) -> None:
    _SUBJECT.write(book, subject_line(case))
    _HEADLINE.write(book, result.verdict)
    _FINDINGS.write(book, result.findings)
    _WARNINGS.write(book, result.warnings)
    designs.write(book, result)
    after = result.designs["optimum"].after if result.designs else result.before
    _write_charges(book, result.before, after)
    saving = result.before.total - after.total
    _TOTALS.write(book, before=result.before.total, after=after.total, saving=saving)


def _write_charges(book: Book, before: Bill, after: Bill) -> None:
    sums: dict[tuple[str, str], dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for side, bill in (("before", before), ("after", after)):
        for line in bill.lines:
            is_monthly_peak = line.unit == "kW" and line.month is not None
            row = sums[line.name, "kW-months" if is_monthly_peak else line.unit]
            row[side] += line.amount
            row[f"quantity_{side}"] += line.quantity
    _CHARGES.write_rows(
        book,
        (
            {
                **{key: row[key] for key in ("before", "after")},
                **{key: row[key] for key in ("quantity_before", "quantity_after") if unit},
                "name": name,
                "unit": unit,
                "saving": row["before"] - row["after"],
            }
            for (name, unit), row in sorted(
                sums.items(), key=lambda each: (not each[0][1], each[0])
            )
        ),
    )
