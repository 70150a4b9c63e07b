"""`peakbook new`"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from peakbook.errors import InputError, Problem
from peakbook_addin.cli import terminal
from peakbook_addin.cli.options import CaseFlags, Force, Json, MeterFlags, SolveFlags
from peakbook_addin.cli.outputs import check_output
from peakbook_sheets import registry


def new(
    book: Annotated[Path, Argument(metavar="BOOK.xlsx", help="The workbook to make.")],
    reading: MeterFlags,
    flags: CaseFlags,
    solving: SolveFlags,
    meter: Annotated[
        Path | None, Option("--load", metavar="METER", help="A meter file for the Load sheet.")
    ] = None,
    example: Annotated[
        str | None,
        Option(metavar="NAME", help=f"Start from one of: {', '.join(registry.EXAMPLES)}."),
    ] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Make a workbook to fill in: blank, from a meter file, or from an example."""
    from peakbook_sheets.declarations import Example
    from peakbook_sheets.template import blank_case, new_workbook

    check_output(book, may_replace=force)
    if not meter and reading.options.model_fields_set:
        message = "Options for reading a meter file were given, but no meter file."
        raise InputError(Problem("", message, "Add --load METER."))
    with terminal.showing_progress():
        start = registry.example(example) if example else Example(blank_case())
        load = reading.read(meter) if meter else start.case.load
        case = flags.case(load, reading.settings, solving.settings, base=start.case)
        new_workbook(book, replace(start, case=case))
    button = registry.registration(start.study).label
    advice = f"Check the inputs, then press {button}, or type: peakbook run {book}"
    terminal.report({"warnings": list(load.warnings)}, (advice, ()), as_json, book)
