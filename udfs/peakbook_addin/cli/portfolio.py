"""`peakbook portfolio`"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from peakbook.parameters import declarations
from peakbook.runtime.files import free_name
from peakbook_addin.cli import terminal
from peakbook_addin.cli.options import (
    CaseFlags,
    Force,
    Json,
    MeterFlags,
    SolveFlags,
    check_output,
    settings_of,
)


def portfolio(
    folder: Annotated[
        Path, Argument(metavar="FOLDER", help="A meter file for each site.", show_default=False)
    ],
    reading: MeterFlags,
    flags: CaseFlags,
    solving: SolveFlags,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="BOOK.xlsx", help="The default is portfolio.xlsx."),
    ] = None,
    scheduler: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="Work on this Dask cluster, not on this machine."),
    ] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Size every meter file in a folder, and rank the sites in one workbook."""
    from peakbook.load.series import Load
    from peakbook.studies.portfolio.inputs import PortfolioInputs
    from peakbook_sheets.declarations import Example
    from peakbook_sheets.template import write_solved

    output = output or free_name(Path("portfolio.xlsx"))
    flags.check_tariff_is_spared(output)
    check_output(output, may_replace=force)
    settings = settings_of(flags.assignments)
    own = {name: settings.pop(name) for name in declarations(PortfolioInputs) if name in settings}
    inputs = PortfolioInputs.parse({**own, "folder": str(folder.resolve())})
    flags = replace(flags, assignments=[f"{name}={value}" for name, value in settings.items()])
    case = flags.case(Load.empty, reading.settings, solving.settings)
    example = Example(case, {"portfolio": inputs}, "portfolio", meter=reading.options)
    with terminal.showing_progress():
        outcome = write_solved(example, output, scheduler=scheduler)
    terminal.report(outcome.to_dict(), (outcome.headline, outcome.lines), as_json, output)
