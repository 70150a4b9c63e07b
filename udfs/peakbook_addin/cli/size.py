"""`peakbook size`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from peakbook_addin.cli import terminal
from peakbook_addin.cli.options import CaseFlags, Force, Json, Meter, MeterFlags, SolveFlags
from peakbook_addin.cli.outputs import check_output

if TYPE_CHECKING:
    from peakbook.case import Case
    from peakbook.sizing.result import Sizing


def size(
    meter: Meter,
    reading: MeterFlags,
    flags: CaseFlags,
    solving: SolveFlags,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="BOOK.xlsx", help="Also write a solved workbook."),
    ] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """From a meter file to a sized battery and its business case."""
    from peakbook.sizing import size as engine

    if output:
        check_output(output, may_replace=force)
    with terminal.showing_progress():
        case = flags.case(reading.read(meter), reading.settings, solving.settings)
        sizing = write_solved(case, output) if output else engine.size(case)
    report(sizing, as_json, output)


def write_solved(case: "Case", path: Path) -> "Sizing":
    from peakbook_sheets import template
    from peakbook_sheets.declarations import Example

    sizing, _ = template.write_solved(Example(case), path).result
    return sizing


def report(sizing: "Sizing", as_json: bool, workbook: Path | None) -> None:
    from peakbook_sheets.words.sizing import summary

    terminal.report(sizing.to_dict(), summary(sizing), as_json, workbook)
