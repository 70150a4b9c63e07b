"""The vendor's products, and the best of them for this site."""

from pathlib import Path

from peakbook.case import Case
from peakbook.errors import InputError, Problem
from peakbook.storage.catalogue import Catalogue
from peakbook.studies.catalogue import ProductChoice, choose_product
from peakbook_sheets.book.input_cells import InputReader
from peakbook_sheets.book.port import Book, value_of
from peakbook_sheets.book.xlsx.book import ClosedBook
from peakbook_sheets.declarations import Study
from peakbook_sheets.kit import style
from peakbook_sheets.kit.canvas import CURRENCY
from peakbook_sheets.kit.charts import Chart, Charts, ChartSeries
from peakbook_sheets.kit.inputs import InputTable
from peakbook_sheets.kit.page import Page, Sheet
from peakbook_sheets.kit.results import Figure, Figures, Lines
from peakbook_sheets.kit.tables import Column, Table
from peakbook_sheets.words.catalogue import headline, summary

_PREFIX = "catalogue"
_WIDTHS = (26, *[12] * 10, 16)
_MONEY, _A_YEAR = "{currency}", "{currency}/year"
_HEADLINE = Lines("catalogue_headline", look="headline", width=sum(_WIDTHS))
_WARNINGS = Lines("catalogue_warnings", 8, "warning", sum(_WIDTHS))
_OFFERS = Table(
    "catalogue_offers",
    Column("system", "System"),
    Column("power_kw", "Power", style.WHOLE, "kW"),
    Column("energy_kwh", "Usable", style.WHOLE, "kWh"),
    Column("investment", "Price", style.MONEY, _MONEY),
    Column("battery_saving", "Ideal saving", style.MONEY, _A_YEAR),
    Column("npv", "NPV", style.MONEY, _MONEY),
    Column("irr", "IRR", style.PERCENT),
    Column("payback_years", "Payback", "0.0", "years"),
    Column("behind", "Behind by", style.MONEY, _A_YEAR),
    Column("vendor_margin", "Your margin", style.MONEY, _MONEY),
)
_FREE = Figures(
    "catalogue_free",
    Figure("power_kw", "Power", style.ONE_PLACE, "kW"),
    Figure("energy_kwh", "Nominal capacity", style.ONE_PLACE, "kWh"),
    Figure("npv", "Net present value", style.MONEY, _MONEY),
    Figure(
        "lead",
        "Lead over the best system",
        style.MONEY,
        _A_YEAR,
        "Negative where the catalogue is cheaper than the prices on Technologies.",
    ),
)
_CHARTS = Charts(
    Chart(
        "column",
        "Net present value, {currency}",
        _OFFERS["system"],
        [ChartSeries(_OFFERS["npv"], colour=style.TEAL)],
    ),
    height=280,
)


def layout(page: Page) -> None:
    page.add(_HEADLINE, _WARNINGS, InputTable(Catalogue, "products"))
    page.heading(
        "The best system and the runners-up",
        "Each product in its best number of units, and the first with one unit more and less. "
        "Ranked by yearly cost, within the budget and the limits on Assumptions. Savings assume "
        "perfect foresight: Quote adds the realistic one.",
    )
    page.add(_OFFERS, _CHARTS)
    page.heading("The free optimum", "Any kW and kWh, at the prices on Technologies.")
    page.add(_FREE)


def write(book: Book, case: Case, _: Catalogue, choice: ProductChoice) -> None:
    _HEADLINE.write(book, headline(choice))
    _WARNINGS.write(book, choice.warnings)
    rows = [
        offer.to_dict()
        | {
            "system": offer.name,
            "behind": offer.point.annual_cost - choice.offers[0].point.annual_cost,
        }
        | ({"vendor_margin": ""} if offer.vendor_margin is None else {})
        for offer in choice.offers
    ]
    _OFFERS.write_rows(
        book, rows + [{"system": f"{name}: outside the limits"} for name in choice.ruled_out]
    )
    free = choice.free_optimum
    figures = {key: free and getattr(free, key) for key in ("power_kw", "energy_kwh", "npv")}
    _FREE.write(book, **figures, lead=choice.yearly_cost_above_free_optimum)


def read_catalogue(path: Path, currency: str) -> Catalogue:
    """The products of another workbook, which must be priced in `currency`."""
    book = ClosedBook(path)
    reader = InputReader(book)
    catalogue = reader.parsed(Catalogue, (_PREFIX,), _PREFIX)
    try:
        reader.problems.raise_if_any()
    except InputError as error:
        raise error.located(reader.place_of).located(lambda _: path.name) from None
    if not catalogue.products:
        remedy = "Name a Peakbook workbook whose Catalogue sheet is filled in."
        raise InputError(Problem(str(path), "This workbook lists no product.", remedy))
    if (theirs := str(value_of(book, CURRENCY))).upper() != currency.upper():
        message = f"Its prices are in {theirs}, but the site's are in {currency}."
        raise InputError(Problem(str(path), message, "Use one currency for both."))
    return catalogue


STUDY = Study(
    (
        Sheet(
            "Catalogue",
            "The products on sale, and the best of them for this site.",
            layout,
            _WIDTHS,
            landscape=False,
            key="catalogue",
        ),
    ),
    run=choose_product,
    write=write,
    to_dict=ProductChoice.to_dict,
    summary=summary,
    inputs=Catalogue,
    propose=lambda _, catalogue: catalogue if catalogue.products else Catalogue.invented(),
)
