"""`peakbook quote`"""

from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from peakbook.errors import InputError, Problem
from peakbook.studies.quote.terms import QuoteTerms
from peakbook_addin.cli import terminal
from peakbook_addin.cli.options import (
    CaseFlags,
    Force,
    Json,
    Meter,
    MeterFlags,
    OptionGroup,
    SolveFlags,
    check_output,
    declared_flags,
    parsed_flags,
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


_DeclaredQuoteFlags: Any = declared_flags(QuoteTerms, "The quote")


@dataclass(frozen=True)
class QuoteFlags(_DeclaredQuoteFlags, OptionGroup):
    catalogue: Annotated[
        Path | None,
        Option(
            metavar="BOOK.xlsx",
            help="A workbook whose Catalogue sheet has your products.",
            rich_help_panel="The quote",
            show_default=False,
        ),
    ] = None


def quote(
    meter: Meter,
    reading: MeterFlags,
    flags: CaseFlags,
    solving: SolveFlags,
    offer: QuoteFlags,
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
    from peakbook.studies.quote.inputs import QuoteInputs
    from peakbook_sheets.sheets.studies.catalogue import read_catalogue
    from peakbook_sheets.words.quote import summary

    flags.check_tariff_is_spared(output, customer_copy)
    if output:
        check_output(output, may_replace=force)
    check_copy(customer_copy, force, output, offer.catalogue, meter)
    with terminal.showing_progress():
        inputs = parsed_flags(QuoteInputs, offer)
        case = flags.case(lambda: reading.read(meter), reading.settings, solving.settings)
        if offer.catalogue:
            inputs = inputs.changed(catalogue=read_catalogue(offer.catalogue, case.currency))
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
