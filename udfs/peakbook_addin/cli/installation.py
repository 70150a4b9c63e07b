"""The commands that look after the add-in: `peakbook install`, `uninstall` and `doctor`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from peakbook_addin.cli import terminal
from peakbook_addin.cli.options import Json


def install(
    export: Annotated[
        Path | None,
        Option(
            metavar="FOLDER",
            help="Install nothing; write the add-in and its workbooks here, to review or sign.",
        ),
    ] = None,
) -> None:
    """Add the Peakbook tab and cell functions to Excel, for this user alone."""
    from peakbook_addin.setup import installer
    from peakbook_addin.setup.doctor import office_blocks
    from peakbook_addin.setup.machine import NO_EXCEL_HERE, Machine

    machine = Machine.current()
    with terminal.showing_progress():
        if export:
            written, closing = installer.export(export), "Nothing was installed."
        elif machine.system == "other":
            installer.compile_kernel()
            written, closing = [], NO_EXCEL_HERE
        else:
            written = installer.install(machine)
            closing = "Start Excel afresh, and press Self-test on the Peakbook tab."
            if blocks := list(map(str, office_blocks(machine))):
                closing = "\n- ".join(["Excel will not show the Peakbook tab yet:", *blocks])
    print(*(f"Wrote {path}" for path in written), closing, sep="\n")


def uninstall() -> None:
    """Remove all that install wrote. Your workbooks are left alone."""
    from peakbook_addin.setup import installer
    from peakbook_addin.setup.machine import NO_EXCEL_HERE, Machine

    machine = Machine.current()
    removed = installer.uninstall(machine)
    if machine.system == "other":
        print(NO_EXCEL_HERE)
    elif not removed:
        print("The add-in was not installed.")
    folder = machine.program_folder
    step = (
        f"double-click Uninstall in {folder.path}" if folder else "python -m pip uninstall peakbook"
    )
    closing = f"To remove Peakbook itself: {step}"
    print(*(f"Removed {path}" for path in removed), closing, sep="\n")


def doctor(as_json: Json = False) -> None:
    """Check versions, paths and solvers, and say how to mend each fault."""
    from peakbook_addin.setup.doctor import examine
    from peakbook_addin.setup.machine import NO_EXCEL_HERE, Machine

    machine = Machine.current()
    with terminal.showing_progress():
        findings = examine(machine)
    faults = sum(finding.state == "fault" for finding in findings)
    if as_json:
        terminal.print_json({"faults": faults, "findings": list(map(asdict, findings))})
    else:
        lines = [
            (f"{each.state:<6}{each.subject}", f"{each.detail}\n{each.remedy}".strip())
            for each in findings
        ]
        terminal.print_summary(f"Faults found: {faults or 'none'}.", lines)
        if machine.system == "other":
            print(f"\n{NO_EXCEL_HERE}")
    if faults:
        raise Exit(1)
