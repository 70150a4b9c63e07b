"""Import tariff, where the chosen file is another workbook."""

from collections.abc import Iterator
from pathlib import Path

from peakbook.case import DEFAULT_CURRENCY
from peakbook.errors import InputError, Problem, Problems
from peakbook.parameters import declarations
from peakbook.tariff.model import Tariff
from peakbook_sheets.book.input_cells import InputReader, write_inputs
from peakbook_sheets.book.input_names import columns_of
from peakbook_sheets.book.port import UPGRADE, Book
from peakbook_sheets.book.wording import heading_of
from peakbook_sheets.shared_tariff import site_figures, source_file
from peakbook_sheets.shared_tariff.reading import TARIFF, read_currency, taken_from
from peakbook_sheets.shared_tariff.site_figures import SITE_INPUTS, Typed
from peakbook_sheets.sheets.inputs import prices


def import_from(path: Path, reader: InputReader, title: str) -> tuple[str, tuple[str, ...]]:
    """Replace the tariff and prices of the reader's book. Returns the status and its warnings.

    `title` is that book's file name, if it is open in Excel. Every refusal comes before the first
    write, since half of one tariff and half of another would still give a bill.
    """
    # Excel cannot have two workbooks of one name open, but closed namesakes are common.
    if path.name.casefold() == title.casefold() and source_file.is_open(path):
        message = "This is the workbook that you are in, or an open one of the same name."
        raise InputError(Problem(str(path), message, "Choose another, or close that one."))
    book, own = reader.book, reader.values(Tariff, TARIFF)
    # A value that is about to be replaced may be at fault. A lost cell or column has no path.
    faults = reader.problems.found
    reader.problems.found = [p for p in faults if not p.path or site_figures.is_of_the_site(p.path)]
    currency = read_currency(reader)
    with reader.gathering():
        tariff = taken_from(path, own)
    reader.problems.raise_if_any()
    _check_fit(book, own, currency, tariff)
    news = tuple(_news(book, own, currency, tariff))
    # The site's own cells keep their formulas, and an older workbook lacks some inputs.
    written = {name: object() for name in own if name not in SITE_INPUTS}
    write_inputs(book, tariff, were=tariff.model_copy(update=written))
    if tariff.price_series is not None:
        prices.write(book, tariff.price_series)
    elif prices.is_filled(book):
        prices.clear(book)
    with_prices = " and its price series" if tariff.price_series else ""
    status = f"Imported the tariff of {path.name}{with_prices}, in {tariff.tariff_currency}."
    return status, (*news, *(row.text for row in tariff.tariff_warnings))


def _check_fit(book: Book, own: Typed, currency: str, tariff: Tariff) -> None:
    problems = Problems()
    if currency.upper() not in ("", tariff.tariff_currency.upper()):
        problems.add(
            "currency",
            f"The tariff is in {tariff.tariff_currency}, but this site in {currency}.",
            "Prices are never converted. Correct the currency here, or in the other workbook.",
            ("site", "currency"),
        )
    if lacking := list(_without_a_cell(book, own, tariff)):
        message = f"This workbook was made without what the tariff uses: {'; '.join(lacking)}."
        problems.add("", message, f"For a copy that has it, {UPGRADE}.")
    problems.raise_if_any()


def _without_a_cell(book: Book, own: Typed, tariff: Tariff) -> Iterator[str]:
    for name, declared in declarations(Tariff).items():
        value = getattr(tariff, name)
        if name not in own:
            if value != declared.default:
                yield declared.label
            continue
        for key, column in columns_of(declared).items():
            is_used = any(getattr(row, key) != column.default for row in value)
            if is_used and heading_of(book, name, key) is None:
                yield f'"{column.label}" in the table {declared.label}'
    if tariff.price_series is not None and not prices.has_table(book):
        yield "a price series"


def _news(book: Book, own: Typed, currency: str, tariff: Tariff) -> Iterator[str]:
    """What else the import changes in this workbook."""
    was = currency or str(own.get("tariff_currency") or "").strip() or DEFAULT_CURRENCY
    if was.upper() != tariff.tariff_currency.upper():
        yield (
            f"This workbook's currency changes from {was} to {tariff.tariff_currency}, and no sum "
            "is converted. Check the prices on Technologies and Assumptions."
        )
    if prices.is_filled(book):
        done = "replaced" if tariff.price_series else "removed, since the tariff has none"
        yield f"This workbook's earlier price series was {done}."
