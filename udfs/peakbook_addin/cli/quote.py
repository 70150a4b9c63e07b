"""`peakbook quote`"""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from peakbook.errors import InputError, Problem
from peakbook.meter.options import flag
from peakbook_addin.cli import terminal
from peakbook_addin.cli.options import (
    CaseFlags,
    Force,
    Json,
    Meter,
    MeterFlags,
    SolveFlags,
    check_output,
)

if TYPE_CHECKING:
    from peakbook.case import Case
    from peakbook.studies.quote.inputs import QuoteInputs
    from peakbook.studies.quote.study import Quote

CustomerCopy = Annotated[
    Path | None,
    Option(
        "--customer-copy",
        metavar="COPY.xlsx",
        help="Also write the customer's copy, which has no costs of yours and no other products.",
    ),
]


def _option(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help, rich_help_panel="The quote", show_default=False)


def quote(
    meter: Meter,
    reading: MeterFlags,
    flags: CaseFlags,
    solving: SolveFlags,
    catalogue: Annotated[
        Path | None, _option("BOOK.xlsx", "A workbook whose Catalogue sheet has your products.")
    ] = None,
    product: Annotated[str | None, _option("NAME", "The default is the best one.")] = None,
    units: Annotated[str | None, _option("NUMBER", "The default is the best number.")] = None,
    price: Annotated[str | None, _option("NUMBER", "The default is the list price.")] = None,
    customer: Annotated[str | None, _option("TEXT", "Whom the quote is for.")] = None,
    vendor: Annotated[str | None, _option("TEXT", "Who offers it.")] = None,
    reference: Annotated[str | None, _option("TEXT", "Your number for it.")] = None,
    valid_days: Annotated[str | None, _option("NUMBER", "The default is 30.")] = None,
    terms: Annotated[str | None, _option("TEXT", "Printed at the foot.")] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="BOOK.xlsx", help="Also write your own workbook."),
    ] = None,
    customer_copy: CustomerCopy = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """From a meter file to a one-page proposal, with a realistic saving."""
    from peakbook.studies.quote import study
    from peakbook_sheets.sheets.studies.catalogue import read_catalogue
    from peakbook_sheets.words.quote import summary

    if output:
        check_output(output, may_replace=force)
    check_copy(customer_copy, force, output, catalogue, meter)
    named = {"product": product, "units": units, "price": price}
    parties = {"customer": customer, "vendor": vendor, "reference": reference}
    typed = {**named, **parties, "valid_days": valid_days, "terms": terms}
    with terminal.showing_progress():
        inputs = _parsed(typed)
        case = flags.case(reading.read(meter), reading.settings, solving.settings)
        if catalogue:
            inputs = inputs.changed(catalogue=read_catalogue(catalogue, case.currency))
        if output or customer_copy:
            result = _write(case, inputs, output, customer_copy)
        else:
            result = study.quote(case, inputs)
    report(result.to_dict(), summary(result), as_json, output, customer_copy)


def check_copy(copy: Path | None, force: bool, *others: Path | None) -> None:
    if copy is None:
        return
    if any(other and other.resolve() == copy.resolve() for other in others):
        message = "The customer's copy would replace a file of your own."
        raise InputError(Problem(str(copy), message, "Give it another name."))
    check_output(copy, may_replace=force)


def report(
    result: dict[str, Any], summary: Any, as_json: bool, workbook: Path | None, copy: Path | None
) -> None:
    written = {"customer_copy": str(copy)} if copy else {}
    terminal.report(result | written, summary, as_json, workbook)
    if copy and not as_json:
        print(f"\nWrote the customer's copy, {copy}")


def _parsed(typed: dict[str, str | None]) -> "QuoteInputs":
    from peakbook.studies.quote.inputs import QuoteInputs

    try:
        return QuoteInputs.parse({key: text for key, text in typed.items() if text is not None})
    except InputError as error:
        raise InputError(*(Problem(flag(p.where), p.message) for p in error.problems)) from None


def _write(case: "Case", inputs: "QuoteInputs", output: Path | None, copy: Path | None) -> "Quote":
    from peakbook_sheets.book.xlsx.book import ClosedBook
    from peakbook_sheets.customer_copy import save_customer_copy
    from peakbook_sheets.declarations import Example
    from peakbook_sheets.template import write_solved

    listed = {"catalogue": inputs.catalogue} if inputs.catalogue.products else {}
    example = Example(case, {"quote": inputs, **listed}, study="quote")
    with TemporaryDirectory() as scratch:
        workbook = output or Path(scratch) / "quote.xlsx"
        result = write_solved(example, workbook).result
        if copy:
            save_customer_copy(ClosedBook(workbook), copy)
    return result
