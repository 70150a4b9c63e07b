"""`peakbook size`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from peakbook.runtime.files import free_name, written_whole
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
from peakbook_sheets import registry

if TYPE_CHECKING:
    from peakbook.case import Case
    from peakbook.load.series import Load
    from peakbook.studies.size_answer import SizeAnswer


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
    from peakbook.studies.size_answer import size_answer

    flags.check_tariff_is_spared(output)
    if output:
        check_output(output, may_replace=force)
    with terminal.showing_progress():
        case = flags.case(lambda: reading.read(meter), reading.settings, solving.settings)
        answer = write_solved(case, output) if output else size_answer(case, with_rounded=False)
    report(answer, as_json, output)


def write_solved(case: "Case", path: Path) -> "SizeAnswer":
    from peakbook_sheets import template
    from peakbook_sheets.declarations import Example

    return template.write_solved(Example(case), path).result


def report(answer: "SizeAnswer", as_json: bool, workbook: Path | None) -> None:
    from peakbook_sheets.words.sizing import summary

    terminal.report(answer.to_dict(), summary(answer), as_json, workbook)


def demo(solving: SolveFlags, as_json: Json = False) -> None:
    """Size a battery for a synthetic factory, and write its workbook and meter file here."""
    workbook = free_name(Path("peakbook-demo.xlsx"))
    with terminal.showing_progress():
        case = registry.example("factory").case.with_settings(solving.settings)
        answer = write_solved(case, workbook)
        meter = _write_meter_file(case.load, Path("peakbook-demo-load.csv"))
    report(answer, as_json, workbook)
    if not as_json:
        print(f"Its synthetic load is in {meter}. Next, try: peakbook size {meter}")


def _write_meter_file(load: "Load", path: Path) -> Path:
    from peakbook.meter.reader import HEADINGS

    rows = zip(load.starts.tolist(), load.import_kw.tolist(), strict=True)
    lines = [",".join(HEADINGS[:2]), *(f"{start:%Y-%m-%d %H:%M},{kw!r}" for start, kw in rows), ""]
    content = "\n".join(lines).encode()
    if not (path.is_file() and path.read_bytes() == content):
        path = free_name(path)
        with written_whole(path) as scratch:
            scratch.write_bytes(content)
    return path
