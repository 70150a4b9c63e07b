"""A first estimate from twelve monthly bills. It needs no load, and writes none."""

from contextlib import suppress
from typing import Any

from peakbook.case import Case
from peakbook.errors import InputError
from peakbook.studies.estimate import kept_remarks
from peakbook.studies.estimate.inputs import EstimateInputs
from peakbook.studies.estimate.result import Estimate, MadeLoadSizing, MatchedMonth
from peakbook.studies.estimate.study import estimate, with_bills_read, with_files_read
from peakbook_sheets.book.input_cells import InputReader
from peakbook_sheets.book.port import Book, value_of
from peakbook_sheets.declarations import Study
from peakbook_sheets.kit import style
from peakbook_sheets.kit.inputs import Inputs, InputTable
from peakbook_sheets.kit.optional import OptionalRows, show_rows
from peakbook_sheets.kit.page import Page, Sheet
from peakbook_sheets.kit.results import Lines
from peakbook_sheets.kit.tables import Column, Table
from peakbook_sheets.sheets.inputs import load as load_sheet
from peakbook_sheets.words.estimate import basis, headline, how_sure, narrowing, summary, winner_on

_WIDTHS = (32, *[15] * 7)
_MONEY, _A_YEAR = "{currency}", "{currency}/year"
_HEADLINE = Lines("estimate_headline", look="headline", width=sum(_WIDTHS))
_WARNINGS = Lines("estimate_warnings", 8, "warning", sum(_WIDTHS))
_ADVICE = Lines("estimate_advice", 3, "note", sum(_WIDTHS))
# Never shown: its row stays hidden.
_REMARKS = Lines("estimate_kept_remarks")
# By the key of each range: its label, number format and unit.
_RANGES = {
    "npv": ("Ideal net present value", style.MONEY, _MONEY),
    "energy_kwh": ("Capacity", style.ONE_PLACE, "kWh"),
    "power_kw": ("Power", style.ONE_PLACE, "kW"),
    "solar_kwp": ("New solar", style.ONE_PLACE, "kWp"),
    "investment": ("Investment", style.MONEY, _MONEY),
    "saving": ("Ideal saving on the bill", style.MONEY, _A_YEAR),
}
_LOADS = Table(
    "estimate_loads",
    Column("name", "Made load"),
    Column("peak_kw", "Peak", style.ONE_PLACE, "kW"),
    Column("bill_before", "Today's bill", style.MONEY, _A_YEAR),
    Column("energy_kwh", "Capacity", style.ONE_PLACE, "kWh"),
    Column("power_kw", "Power", style.ONE_PLACE, "kW"),
    Column("investment", "Investment", style.MONEY, _MONEY),
    Column("saving", "Ideal saving", style.MONEY, _A_YEAR),
    Column("npv", "Ideal NPV", style.MONEY, _MONEY),
    Column("winner", "Technology", width=22, optional=True),
)
_TOLERANCE = 0.001
_MONTHS = Table(
    "estimate_months",
    Column("month", "Bill"),
    Column("billed_kwh", "Billed energy", style.WHOLE, "kWh"),
    Column("kwh", "For the calendar month", style.WHOLE, "kWh"),
    Column("made_kwh", "Made energy", style.WHOLE, "kWh"),
    Column("billed_peak_kw", "Billed peak", style.ONE_PLACE, "kW"),
    Column("lowest_made_peak_kw", "Lowest made peak", style.ONE_PLACE, "kW"),
    Column("highest_made_peak_kw", "Highest made peak", style.ONE_PLACE, "kW"),
    Column(
        "matches",
        "Equal",
        formula='=IF({kwh}="","",IF(ABS({made_kwh}-{kwh})+IF({billed_peak_kw}="",0,'
        "ABS({lowest_made_peak_kw}-{billed_peak_kw})+ABS({highest_made_peak_kw}-{billed_peak_kw}))"
        f'<{_TOLERANCE},"yes","NO"))',
    ),
)


def _range_name(key: str) -> str:
    return f"estimate_{key}_range"


def _lay_out_ranges(page: Page) -> None:
    page.heading("The estimated range")
    for column, header in enumerate(("Estimate, not an offer", "Low", "Middle", "High", "")):
        page.put(page.row, column, header, "header", align="right" if column else "left")
    page.skip()
    for key, (label, number_format, unit) in _RANGES.items():
        look: dict[str, Any] = {"bold": key == "npv"}
        page.put(page.row, 0, label, "label", **look)
        for column in (1, 2, 3):
            page.put(page.row, column, None, "value", num_format=number_format, shrink=True, **look)
        page.put(page.row, 4, unit, "unit", shrink=True)
        page.name(_range_name(key), page.row, 1, 1, 3)
        page.skip()
    page.text(
        "Each line has its own lowest and highest over the made loads below, so a column need not "
        "be one battery. The middle is the load with usual peaks.",
        "note",
    )


_RESULTS = OptionalRows("estimate_range_rows", _lay_out_ranges, _ADVICE, Page.skip)


def _layout(page: Page) -> None:
    page.add(_HEADLINE, _WARNINGS, _REMARKS, _RESULTS)
    page.heading(
        "The site",
        "Choose its kind, or give a similar site's readings, or both. The tariff, technologies and "
        "assumptions are this workbook's. Changes to a file itself are not flagged.",
    )
    page.add(Inputs(EstimateInputs), InputTable(EstimateInputs, "bills"))
    page.heading(
        "The made loads",
        "All match the bills. They differ in what bills do not tell, and none was metered. If "
        "today's bill is far from the real one, check the tariff.",
    )
    page.add(_LOADS)
    page.heading(
        "The made loads against the bills",
        "As the tariff bills them. The made energy is that of the load which lies furthest off.",
    )
    page.add(_MONTHS)


def _with_the_loads_sheet(reader: InputReader, inputs: EstimateInputs) -> EstimateInputs:
    if inputs.shape_from_load:
        return inputs.changed(shape=load_sheet.read(reader))
    options = load_sheet.read_options(reader) if inputs.shape_file else None
    return inputs.changed(meter=options) if options else inputs


def keep_remarks(book: Book, inputs: EstimateInputs) -> None:
    """For later runs, which find the bills in the table and no longer see their file."""
    if book.has(_REMARKS.name):
        book.write(_REMARKS.name, [[kept_remarks.as_text(inputs) if inputs.remarks else None]])


def _with_remarks(book: Book, inputs: EstimateInputs) -> EstimateInputs:
    if inputs.bills_file:
        # Kept now, since a run may copy the bills and then be refused. It reports any fault too.
        with suppress(InputError):
            keep_remarks(book, with_bills_read(inputs))
        return inputs
    kept = kept_remarks.remarks_in(str(value_of(book, _REMARKS.name)), inputs)
    return inputs.changed(remarks=(*kept, *inputs.remarks)) if kept else inputs


def _load_row(load: MadeLoadSizing, result: Estimate) -> dict[str, Any]:
    row = load.to_dict()
    return row | {"winner": winner_on(load)} if result.compares_technologies else row


def _month_row(month: MatchedMonth) -> dict[str, Any]:
    apart = abs(month.made_kwh - month.kwh)
    if month.billed_peak_kw is not None:
        made_kw = month.lowest_made_peak_kw, month.highest_made_peak_kw
        apart += sum(abs(each - month.billed_peak_kw) for each in made_kw)
    return vars(month) | {"matches": "yes" if apart < _TOLERANCE else "NO"}


def _write(book: Book, _: Case, __: EstimateInputs, result: Estimate) -> None:
    _HEADLINE.write(book, headline(result))
    _WARNINGS.write(book, result.warnings)
    for key in _RANGES:
        book.write(_range_name(key), [list(result.span(key))])
    _RESULTS.show(book, True)
    show_rows(book, [_range_name("solar_kwp")], result.solar_kwp.high > 0)
    _ADVICE.write(book, [basis(result), how_sure(result), narrowing(result)])
    _LOADS.write_rows(book, (_load_row(each, result) for each in result.loads))
    _MONTHS.write_rows(book, map(_month_row, result.months))


STUDY = Study(
    (
        Sheet(
            "Estimate",
            "A first range from twelve monthly bills, for a site without a meter file. It is never "
            "an offer.",
            _layout,
            _WIDTHS,
            key="estimate",
        ),
    ),
    run=estimate,
    write=_write,
    to_dict=Estimate.to_dict,
    summary=summary,
    inputs=EstimateInputs,
    propose=lambda _, inputs: with_files_read(inputs),
    read_undeclared=lambda reader, inputs: _with_the_loads_sheet(
        reader, _with_remarks(reader.book, inputs)
    ),
    needs_load=False,
)
