"""Install, uninstall and doctor, against mock home folders of a Windows PC and a Mac."""

import csv
import json
import subprocess
import sys
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

import pytest

from peakbook.errors import InputError, PeakbookError
from peakbook_addin import faults
from peakbook_addin.cli.app import main
from peakbook_addin.functions import examples
from peakbook_addin.setup import doctor, installer, self_test
from peakbook_addin.setup.machine import Machine
from peakbook_addin.setup.program_folder import CONTENTS
from peakbook_addin.xlam import build, ribbon
from peakbook_sheets import template
from support.excel_rules import schema_faults

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")


def fake_python(path, script='echo "$@"'):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n", encoding="utf-8")
    path.chmod(0o755)
    return path


@pytest.fixture
def windows(tmp_path):
    home, environment = tmp_path / "Jürgen Müller", tmp_path / "My Python"
    (home / "AppData/Roaming/Microsoft").mkdir(parents=True)
    python = fake_python(environment / "Scripts/python.exe")
    for bits in (32, 64):
        (environment / f"xlwings{bits}-{version('xlwings')}.dll").touch()
    roaming = home / "AppData/Roaming"
    return Machine("windows", home, python, roaming, environment, environment, "cp1252")


@pytest.fixture
def mac(tmp_path):
    home = tmp_path / "anna"
    (home / "Library/Containers/com.microsoft.Excel/Data").mkdir(parents=True)
    return Machine("mac", home, fake_python(tmp_path / "Anna's Python/bin/python"))


@pytest.fixture(params=["windows", "mac"])
def machine(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def quick(monkeypatch):
    """The workbooks take seconds to build. One test builds the real ones."""
    for module, name in (
        (template, "new_workbook"),
        (examples, "write_workbook"),
        (self_test, "write_workbook"),
    ):
        monkeypatch.setattr(module, name, Path.touch)


def settings_in(machine):
    lines = machine.settings_file.read_text(encoding=machine.encoding).splitlines()
    return dict(csv.reader(lines))


def faults_of(machine):
    return [each for each in doctor.examine(machine) if each.state == "fault"]


def test_windows_gets_the_add_in_its_workbooks_and_absolute_paths(windows):
    installer.install(windows)
    assert build.is_current(windows.home / "AppData/Roaming/Microsoft/Excel/XLSTART/peakbook.xlam")
    assert windows.settings_file == windows.home / ".peakbook/peakbook.conf"
    settings = settings_in(windows)
    assert settings["INTERPRETER_WIN"] == str(windows.interpreter)
    assert settings["DLL FOLDER"] == str(windows.dll_folder)
    books = sorted(Path(settings["WORKBOOKS"]).iterdir())
    assert [each.name for each in books] == sorted(ribbon.WORKBOOKS)
    # The new workbook is the blank template, which has tests of its own.
    assert [schema_faults(each) for each in books if each.name != ribbon.NEW_WORKBOOK] == [[], []]


@posix_only
def test_a_mac_gets_the_applescript_and_a_python_that_needs_no_quotes(mac, quick):
    installer.install(mac)
    start_up = "Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel"
    assert (mac.home / "Library" / start_up / "peakbook.xlam").is_file()
    script = mac.home / "Library/Application Scripts/com.microsoft.Excel/peakbook.applescript"
    assert b"on VbaHandler" in script.read_bytes()
    command = f'{settings_in(mac)["INTERPRETER_MAC"]} -c "two words"'
    assert subprocess.check_output(["sh", "-c", command], text=True) == "-c two words\n"


def test_uninstalling_leaves_nothing_behind(machine, quick, monkeypatch):
    before = set(machine.home.rglob("*"))
    installer.install(machine)
    installer.install(machine)
    monkeypatch.setattr(Path, "home", lambda: machine.home)
    faults.described(ValueError("a fault that was logged"))
    cache = machine.home / "peakbook" / ("Cache" if machine.system == "windows" else "")
    (cache / "portfolios").mkdir(parents=True)
    (cache / "portfolios" / "interrupted.jsonl").touch()
    assert installer.uninstall(replace(machine, cache_folder=cache))
    assert set(machine.home.rglob("*")) == before
    assert installer.uninstall(machine) == []


def test_uninstalling_keeps_what_is_not_ours(machine, quick):
    installer.install(machine)
    theirs = machine.add_in.with_name("PERSONAL.XLSB")
    theirs.touch()
    installer.uninstall(machine)
    assert [each for each in machine.home.rglob("*") if each.is_file()] == [theirs]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"base_prefix": Path("C:/Program Files/WindowsApps/Python.3.12")}, "Microsoft Store"),
        ({"dll_folder": None}, "without its DLLs"),
        ({"interpreter": Path("C:/電力/python.exe")}, '"電"'),
    ],
)
def test_a_python_that_excel_could_not_use_is_refused_before_anything_is_written(
    windows, change, said
):
    before = set(windows.home.rglob("*"))
    with pytest.raises(InputError, match=said):
        installer.install(replace(windows, **change))
    assert set(windows.home.rglob("*")) == before


def test_an_add_in_that_excel_holds_open_asks_for_excel_to_be_closed(windows, quick, monkeypatch):
    installer.install(windows)

    def locked(original):
        def refuse(path, *arguments, **options):
            if windows.add_in in (path, *arguments):
                raise PermissionError(13, "Access is denied")
            return original(path, *arguments, **options)

        return refuse

    for method in ("open", "replace", "unlink"):
        monkeypatch.setattr(Path, method, locked(getattr(Path, method)))
    for step in (installer.install, installer.uninstall):
        with pytest.raises(InputError, match=r"Close .*Excel"):
            step(windows)
    assert list(windows.add_in.parent.iterdir()) == [windows.add_in]


def files_of(machine):
    return {path: path.is_file() and path.read_bytes() for path in machine.home.rglob("*")}


def test_an_upgrade_that_fails_at_its_last_file_keeps_the_earlier_files(
    windows, quick, monkeypatch
):
    last = installer.install(windows)[-1]
    assert last == windows.settings_file
    windows.add_in.write_bytes(b"an earlier add-in")
    before, original = files_of(windows), Path.replace

    def refusing_the_last(path, target):
        if target == last:
            raise OSError(28, "No space left on device")
        return original(path, target)

    monkeypatch.setattr(Path, "replace", refusing_the_last)
    with pytest.raises(InputError, match="No space"):
        installer.install(replace(windows, interpreter=fake_python(windows.base_prefix / "new")))
    assert files_of(windows) == before


@posix_only
def test_a_python_that_cannot_reach_excel_is_not_put_in_use(machine):
    fake_python(machine.interpreter, "echo DLL load failed >&2; exit 1")
    before = files_of(machine)
    with pytest.raises(PeakbookError, match="DLL load failed"):
        installer.install(machine)
    assert files_of(machine) == before


def test_install_promises_no_tab_that_a_policy_forbids(windows, quick, monkeypatch, capsys):
    blocked = replace(windows, registry=lambda key, name: int(name == "DisableAllAddins"))
    monkeypatch.setattr(Machine, "current", lambda: blocked)
    with pytest.raises(SystemExit, match="0"):
        main(["install"])
    printed = capsys.readouterr().out
    assert "All add-ins are disabled" in printed and "Self-test" not in printed


def test_the_zips_user_is_never_told_to_use_pip(windows, monkeypatch):
    python = fake_python(windows.home / "Peakbook/peakbook-release-1/python.exe", "exit 1")
    python.with_name(CONTENTS).touch()
    monkeypatch.setattr("peakbook.optimise.solvers.find_cbc", lambda: None)
    found = doctor.examine(replace(windows, interpreter=python, dll_folder=None))
    assert sum("double-click Install" in each.remedy for each in found) >= 5
    assert not [each for each in found if "pip" in each.remedy or "run:" in each.remedy]


@posix_only
def test_the_doctor_finds_faults_before_installing_and_none_after(machine, quick):
    assert {each.subject for each in faults_of(machine)} == {"Add-in", "Settings"}
    installer.install(machine)
    assert faults_of(machine) == []


@posix_only
def test_the_doctor_names_each_fault_with_its_remedy(windows, quick, monkeypatch):
    installer.install(windows)
    windows.add_in.write_bytes(b"not a zip")
    next(windows.dll_folder.glob("xlwings32*")).unlink()
    moved = fake_python(windows.home / "python.exe", "echo No module named peakbook >&2; exit 1")
    monkeypatch.setattr(
        doctor, "version", lambda name: "0.1" if name == "xlwings" else version(name)
    )
    found = faults_of(
        replace(
            windows, interpreter=moved, registry=lambda key, name: int(name == "RequireAddinSig")
        )
    )
    said = "\n".join(each.detail for each in found)
    for words in ("xlwings is 0.1", "damaged", "another Python", "No module", "32-bit", "signed"):
        assert words in said
    assert all(each.remedy for each in found)


@pytest.mark.parametrize("command", ["install", "uninstall", "doctor"])
def test_without_excel_the_commands_explain_the_command_line(
    command, tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr(
        Machine, "current", lambda: Machine("other", tmp_path, Path(sys.executable))
    )
    with pytest.raises(SystemExit, match="0"):
        main([command])
    assert "peakbook run" in capsys.readouterr().out
    assert list(tmp_path.iterdir()) == []


def test_the_doctor_exits_with_1_on_a_fault(mac, monkeypatch, capsys):
    monkeypatch.setattr(Machine, "current", lambda: mac)
    with pytest.raises(SystemExit, match="1"):
        main(["doctor", "--json"])
    assert json.loads(capsys.readouterr().out)["faults"] > 0


def test_exporting_installs_nothing(mac, quick, tmp_path, monkeypatch):
    monkeypatch.setattr(Machine, "current", lambda: mac)
    with pytest.raises(SystemExit, match="0"):
        main(["install", "--export", str(tmp_path / "review")])
    assert build.is_current(tmp_path / "review/peakbook.xlam")
    assert not mac.add_in.exists()
