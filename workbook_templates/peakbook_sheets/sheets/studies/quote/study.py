"""The quote as a study: its inputs, which never print with it, and its results."""

from dataclasses import replace

from peakbook.case import Case
from peakbook.studies.quote.inputs import QuoteInputs
from peakbook.studies.quote.study import Quote, quote
from peakbook_sheets.book.input_cells import InputReader
from peakbook_sheets.book.port import Book
from peakbook_sheets.declarations import Study
from peakbook_sheets.kit import style
from peakbook_sheets.kit.inputs import Inputs
from peakbook_sheets.kit.page import Page, Sheet
from peakbook_sheets.kit.results import Figure, Figures
from peakbook_sheets.registry import registration
from peakbook_sheets.sheets.studies.quote import proposal, series
from peakbook_sheets.words.quote import summary, words_of

# The studies whose inputs a quote reads too, by the field of its own inputs that takes them.
_BORROWED = {"catalogue": "catalogue", "controller": "replay"}
_VENDOR = Figures(
    "quote",
    Figure("list_price", "List price", style.MONEY, "{currency}"),
    Figure("discount", "Discount given", style.PERCENT),
    Figure(
        "vendor_margin",
        "Vendor's margin",
        style.MONEY,
        "{currency}",
        "At the quoted price. It needs the vendor's cost on Catalogue.",
    ),
)


def _lay_out_inputs(page: Page) -> None:
    page.heading("The parties and the terms")
    page.add(Inputs(QuoteInputs, ["customer", "vendor", "reference", "valid_days", "terms"]))
    page.heading("The system and its price")
    page.add(Inputs(QuoteInputs, ["product", "units", "price"]))
    page.heading(
        "For the vendor only", "These are in neither the proposal nor the customer's copy."
    )
    page.add(_VENDOR)
    # A change on those studies' sheets puts the quote out of date too.
    borrowed = [each for each in page.canvas.watched if each.study in _BORROWED.values()]
    page.canvas.watched += [replace(each, study=page.study) for each in borrowed]


def _read_borrowed(reader: InputReader, inputs: QuoteInputs) -> QuoteInputs:
    for field, name in _BORROWED.items():
        group = type(getattr(inputs, field))
        prefix = registration(name).prefix
        if typed := reader.parsed(group, (prefix,), prefix):
            inputs = inputs.changed(**{field: typed})
    return inputs


def _write(book: Book, case: Case, inputs: QuoteInputs, result: Quote) -> None:
    words, system = words_of(case, inputs, result), result.system
    if system is None:
        proposal.write(book, words, {})
        series.write(book, None)
        _VENDOR.write(book)
        return
    found = system.to_dict()
    figures = {
        f"quote_{outlook}_{key}": value
        for outlook in series.OUTLOOKS
        for key, value in found[outlook].items()
    }
    proposal.write(book, words, figures | {proposal.PRICE: system.price})
    seal = proposal.seal_of(proposal.read(book)[1])
    series.write(book, series.series_of(system, case.finance.discount_rate, seal))
    _VENDOR.write(
        book,
        list_price=system.list_price,
        discount=1 - system.price / system.list_price if system.list_price else None,
        vendor_margin="" if system.vendor_margin is None else system.vendor_margin,
    )


STUDY = Study(
    (
        proposal.SHEET,
        Sheet(
            "Quote inputs",
            "Whom the quote is for, and what it offers. Press Quote after a change.",
            _lay_out_inputs,
            widths=(24, 26, 16, 14, 14, 14, 14),
            key="quote_inputs",
        ),
        series.SHEET,
    ),
    run=quote,
    write=_write,
    to_dict=Quote.to_dict,
    summary=summary,
    inputs=QuoteInputs,
    read_undeclared=_read_borrowed,
)
