"""Checks versions, paths and solvers, and says how to mend each fault."""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, requires, version
from pathlib import Path
from typing import Literal

from peakbook import __version__
from peakbook.errors import InputError, PeakbookError
from peakbook.runtime import progress
from peakbook_addin.setup.machine import Machine
from peakbook_addin.setup.settings import settings_files
from peakbook_addin.xlam.ribbon import WORKBOOKS

_REACHES_EXCEL = {
    "windows": "import win32com.client, peakbook_addin.warm_python, peakbook_addin.buttons",
    # xlwings' exit hook there would run a macro in the user's Excel, as if a press had ended.
    "mac": "import appscript, atexit, xlwings; atexit.unregister(xlwings._xlmac.cleanup); "
    "import peakbook_addin.buttons",
}
_POLICIES = r"Software\Policies\Microsoft\Office\16.0"
_OPTIONS = r"Software\Microsoft\Office\16.0"
# Office settings that keep the add-in from loading when they are 1.
_BLOCKS = (
    (r"Common", "VBAOff", "VBA is switched off."),
    (r"Excel\Security", "DisableAllAddins", "All add-ins are disabled."),
    (r"Excel\Security", "RequireAddinSig", "Add-ins must be signed, and this one is not."),
    (r"Excel\Security\Trusted Locations", "AllLocationsDisabled", "No folder is trusted."),
)


@dataclass(frozen=True)
class Finding:
    """One line of the report. The state "note" is worth knowing, but nothing is broken."""

    subject: str
    state: Literal["ok", "note", "fault"]
    detail: str
    remedy: str = ""

    def __str__(self) -> str:
        return f"{self.subject}: {self.detail} {self.remedy}".strip()


Check = Callable[[Machine], Iterator[Finding]]


def examine(machine: Machine) -> list[Finding]:
    """Run every check that applies to this computer."""
    checks: dict[str, Check] = {"Libraries": _libraries, "Solver": _solver, "CBC": _cbc}
    if machine.system != "other":
        checks |= {"Add-in": _add_in, "Settings": _settings, "Python for Excel": _interpreter}
    if machine.system == "windows":
        checks |= {"Cell functions": _dlls, "Office": office_blocks}
    release = Finding("Peakbook", "ok", f"{__version__}, on Python {sys.version.split()[0]}")
    return [release, *_findings(machine, checks)]


def require_working_python(machine: Machine) -> None:
    """Raises PeakbookError if no button could work with this Python."""
    found = _findings(machine, {"Python for Excel": _interpreter, "Solver": _solver})
    if faults := [str(each) for each in found if each.state == "fault"]:
        raise PeakbookError("\n".join(faults))


def _findings(machine: Machine, checks: Mapping[str, Check]) -> Iterator[Finding]:
    """A check that crashes is reported as a fault."""
    for subject, check in checks.items():
        progress.report(f"Checking: {subject}")
        try:
            yield from check(machine)
        except InputError as error:
            yield from (Finding(subject, "fault", p.message, p.remedy) for p in error.problems)
        except Exception as error:
            detail = f"{type(error).__name__}: {error}"
            yield Finding(subject, "fault", detail, machine.libraries_remedy)


def _libraries(machine: Machine) -> Iterator[Finding]:
    """Check that each required library is installed, in its pinned version if it has one."""
    faults = []
    for requirement in requires("peakbook") or ():
        if needed := re.fullmatch(r"([\w.-]+)(?:==([\w.]+)|[^;]*)", requirement):
            try:
                found = version(needed[1])
            except PackageNotFoundError:
                faults.append(f"{needed[1]} is missing.")
                continue
            if needed[2] not in (None, found):
                faults.append(f"{needed[1]} is {found}, but must be {needed[2]}.")
    if faults:
        yield Finding("Libraries", "fault", " ".join(faults), machine.libraries_remedy)
    else:
        shown = ("xlwings", "pyomo", "highspy", "numba")
        yield Finding("Libraries", "ok", ", ".join(f"{name} {version(name)}" for name in shown))


def _solver(machine: Machine) -> Iterator[Finding]:
    from peakbook.sizing.size import size
    from peakbook_addin.setup import known_case

    npv = size(known_case.case()).npv
    if known_case.agrees(npv, known_case.NPV):
        yield Finding("Solver", "ok", "HiGHS and the compiled kernel solve the built-in case")
    else:
        detail = f"The built-in case gives an NPV of {npv:,.2f}, not {known_case.NPV:,.2f}."
        yield Finding("Solver", "fault", detail, machine.libraries_remedy)


def _cbc(machine: Machine) -> Iterator[Finding]:
    from peakbook.optimise.solvers import find_cbc

    if path := find_cbc():
        yield Finding("CBC", "ok", path)
    else:
        add = (
            "put cbc.exe on the PATH" if machine.program_folder else "python -m pip install cbcbox"
        )
        remedy = f"Only --solver cbc needs it. To add it: {add}"
        yield Finding("CBC", "note", "Not installed.", remedy)


def _add_in(machine: Machine) -> Iterator[Finding]:
    from peakbook_addin.xlam.build import is_current

    if not machine.add_in.is_file():
        yield Finding("Add-in", "fault", f"{machine.add_in} is missing.", machine.add_in_remedy)
    elif not is_current(machine.add_in):
        yield Finding(
            "Add-in", "fault", "It is damaged, or of another version.", machine.add_in_remedy
        )
    else:
        yield Finding("Add-in", "ok", str(machine.add_in))
    for path in (machine.workbooks_folder / name for name in WORKBOOKS):
        if not path.is_file():
            yield Finding("Add-in", "fault", f"{path} is missing.", machine.add_in_remedy)


def _settings(machine: Machine) -> Iterator[Finding]:
    for path, content in settings_files(machine).items():
        if not path.is_file():
            yield Finding("Settings", "fault", f"{path} is missing.", machine.add_in_remedy)
        elif path.read_bytes() != content:
            detail = f"{path} was changed, or written for another Python."
            yield Finding("Settings", "fault", detail, machine.add_in_remedy)
        else:
            yield Finding("Settings", "ok", str(path))


def _interpreter(machine: Machine) -> Iterator[Finding]:
    """Start Python as Excel does: without the terminal's current folder and PYTHONPATH."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    command = [str(machine.interpreter), "-P", "-c", _REACHES_EXCEL[machine.system]]
    # With a pipe, this would also wait for any program that COM starts and that inherits it.
    with tempfile.TemporaryFile() as said:
        done = subprocess.run(
            command, env=environment, stdout=said, stderr=said, timeout=300, check=False
        )
        said.seek(0)
        last = said.read().decode(machine.encoding, errors="replace").strip().rpartition("\n")[2]
    if done.returncode:
        yield Finding(
            "Python for Excel",
            "fault",
            f"{machine.interpreter} says: {last}",
            machine.libraries_remedy,
        )
    else:
        yield Finding("Python for Excel", "ok", str(machine.interpreter))


def _dlls(machine: Machine) -> Iterator[Finding]:
    # 32-bit Excel loads the 32-bit library even beside a 64-bit Python, so both must be there.
    for bits in (32, 64):
        library = Path(machine.dll_folder or "") / f"xlwings{bits}-{version('xlwings')}.dll"
        if not library.is_file():
            detail = f"{library} is missing, so in {bits}-bit Excel cell functions fail, "
            detail += "and every press of a button waits for Python to start."
            yield Finding("Cell functions", "fault", detail, machine.dll_remedy)


def office_blocks(machine: Machine) -> Iterator[Finding]:
    """The settings of Office for Windows that would keep the tab from appearing."""
    for key, name, effect in _BLOCKS:
        if machine.registry(rf"{_POLICIES}\{key}", name) == 1:
            remedy = "Show your IT department the note for them in docs/excel.md."
            yield Finding("Office policy", "fault", f"{effect} ({name})", remedy)
        elif machine.registry(rf"{_OPTIONS}\{key}", name) == 1:
            remedy = "Change it in Excel under File, Options, Trust Center."
            yield Finding("Trust Center", "fault", f"{effect} ({name})", remedy)
