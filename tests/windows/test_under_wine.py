"""The zip on a new PC: install, use, upgrade and uninstall. Its figures equal this system's."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

from peakbook_addin.functions.registry import FUNCTIONS
from peakbook_addin.setup import known_case
from peakbook_addin.xlam import build
from peakbook_addin.xlam.identity import add_in_version
from peakbook_sheets.book.xlsx.book import ClosedBook
from peakbook_sheets.declarations import Example
from peakbook_sheets.template import new_workbook
from support.calc_addin import AddIn
from support.excel_rules import excel_faults
from support.function_examples import assert_alike, sent
from support.interpreted_bridge import excel_with_bridge
from support.pressing import command
from support.same_cells import differing_cells
from support.windows_xlwings import MISSING, call_from_excel
from support.wine import ExcelStandIn

INSIDE = Path(__file__).with_name("inside")
ADD_IN = "AppData/Roaming/Microsoft/Excel/XLSTART/peakbook.xlam"
START_MENU = "AppData/Roaming/Microsoft/Windows/Start Menu/Programs"
APPS_KEY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\Peakbook"
QUOTE = ["quote", "peakbook-demo-load.csv", "-o", "quote.xlsx", "--customer-copy", "copy.xlsx"]
QUOTE += ["--set", "demand_price_per_kw=139.12", "--set", "energy_cost_per_kwh=280"]


def json_in(printed):
    return json.JSONDecoder().raw_decode(printed, printed.index("{"))[0]


def peakbook(pc, *arguments, **options):
    variables = {"WINEPATH": pc.named(pc.program)}
    code, printed = pc.run("cmd", "/C", "peakbook", *arguments, variables=variables, **options)
    assert code == 0, printed
    return printed


def assert_same_figures(found, expected):
    if isinstance(expected, dict):
        assert found.keys() == expected.keys()
        for key in expected.keys() - {"solve_seconds"}:
            assert_same_figures(found[key], expected[key])
    elif isinstance(expected, list):
        for one, other in zip(found, expected, strict=True):
            assert_same_figures(one, other)
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=1e-9, abs=1e-6)
    else:
        assert found == expected


def installed_files(pc):
    """Each file outside the release, with its content."""
    folders = (pc.home / ".peakbook", (pc.home / ADD_IN).parent, pc.home / START_MENU)
    paths = [*(path for folder in folders for path in folder.rglob("*")), *pc.program.iterdir()]
    return {path: path.is_file() and path.read_bytes() for path in paths}


@contextmanager
def holding(pc, code, *arguments):
    """Another program runs this code, and stays."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    staying = f"{code}; print(flush=True); input()"
    with pc.start(pc.python, "-c", staying, *arguments, **pipes) as holder:
        assert holder.stdout.readline()
        try:
            yield
        finally:
            holder.stdin.write(b"\n")


def holding_open(pc, path):
    """As Excel holds an add-in: others may read it, and no more."""
    code = "import sys, win32file as w; held = w.CreateFileW(sys.argv[1], w.GENERIC_READ, "
    return holding(pc, code + "w.FILE_SHARE_READ, None, w.OPEN_EXISTING, 0, None)", path)


def uninstall_command(pc, unpacked):
    """That of the entry under Apps in Settings. Empty if there is none."""
    key = "winreg.OpenKey(winreg.HKEY_CURRENT_USER, sys.argv[1])"
    read = f"import sys, winreg; print(winreg.QueryValueEx({key}, 'UninstallString')[0])"
    code, printed = pc.run(unpacked / "files/python.exe", "-c", read, APPS_KEY)
    return "" if code and "FileNotFoundError" in printed else printed.strip()


def is_listening(pc):
    """Under Wine a program's sockets belong to Wine's server, so every process is asked."""
    return any(s.status == "LISTEN" for each in pc.processes("") for s in each.net_connections())


class Excel(ExcelStandIn):
    """It starts Python with the command that the add-in's VBA makes from the installed settings."""

    def __init__(self, pc):
        super().__init__(pc, INSIDE / "excel_stand_in.py")
        settings = pc.settings()
        self.vba = excel_with_bridge(settings["INTERPRETER_WIN"])
        name = re.search(r'"(xlwings64.*\.dll)"', build.modules()["xlwings"])[1]
        self.library = f"{settings['DLL FOLDER']}\\{name}"

    def __call__(self, question, *arguments):
        return self.ask(question, self.library, self.vba.evaluate("XLPyCommand()"), *arguments)

    def give_up_python(self):
        self("stop")
        self.vba.run("PythonsGivenUp", 1)


@pytest.fixture
def excel(pc, installed):
    excel = Excel(pc)
    yield excel
    excel.quit()
    assert psutil.wait_procs(pc.processes("warm_python"), timeout=30)[1] == []


def test_the_zip_holds_bytecode_and_every_notice_and_nothing_of_this_computer(unpacked):
    with zipfile.ZipFile(unpacked / "files/program.zip") as archive:
        names, contents = set(archive.namelist()), archive.read("Contents.txt").decode()
        for source in (Path(name) for name in names if name.endswith(".py")):
            cached = f"{source.parent}/__pycache__/{source.stem}.{sys.implementation.cache_tag}.pyc"
            compiled = archive.read(cached)
            # The flags of bytecode that is used without a look at its source.
            assert compiled[4] == 1 and b"/release/Lib/" not in compiled
    notices = (unpacked / "Licences.txt").read_text(encoding="utf-8")
    python, *libraries = contents.splitlines()
    assert re.fullmatch(r"Python 3\.\d+\.\d+", python) and "PYTHON SOFTWARE FOUNDATION" in notices
    assert len(libraries) == sum(name.endswith(".dist-info/METADATA") for name in names)
    assert [each.split()[0] for each in libraries if f"\n{each}: " not in notices] == ["peakbook"]
    assert not [name for name in names if re.search("xlwings/pro/|xlwingslib|_PRO", name)]
    # Windows allows a path 259 characters. This leaves 50 for the user's name.
    assert max(map(len, names)) <= 259 - 50 - len(
        r"C:\Users\\AppData\Local\Programs\Peakbook\peakbook-release-99/"
    )


def test_install_from_inside_the_zip_asks_for_it_to_be_unpacked(pc, unpacked, tmp_path):
    code, printed = pc.double_click(Path(shutil.copy(unpacked / "Install.cmd", tmp_path)))
    assert code == 2 and "Extract All" in printed


def test_install_gives_excel_the_same_add_in_as_here_and_a_python(pc, installed):
    assert "Peakbook is installed" in installed
    assert (pc.home / ADD_IN).read_bytes() == build.build_xlam()
    assert pc.python == pc.program / "peakbook-release-1/python.exe"
    for name in ("Doctor", "Terminal"):
        shortcut = (pc.home / START_MENU / f"Peakbook {name}.lnk").read_bytes()
        assert pc.named(pc.program / f"{name}.cmd").encode("cp1252") in shortcut


def test_the_doctor_finds_no_fault_and_looks_for_no_excel_to_kill(pc, installed):
    # Wine then names each program that is started. xlwings' exit hook starts tasklist.
    traced = {"variables": {"WINEDEBUG": "-all,trace+process"}}
    assert "tasklist" in pc.run(pc.python, "-c", "import xlwings", **traced)[1]
    code, printed = pc.double_click(pc.program / "Doctor.cmd", **traced)
    assert code == 0 and "Faults found: none" in printed
    assert "peakbook_addin.buttons" in printed and "tasklist" not in printed


def test_the_terminal_knows_the_command(pc, installed):
    # Wine's cmd reads one line from a pipe.
    typed = "peakbook install\r\n"
    printed = pc.run("cmd", "/C", "Terminal.cmd", cwd=pc.program, typed=typed)[1]
    assert "press Self-test" in printed, printed


def test_the_demo_and_a_quote(pc, installed, work, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for arguments in (["demo"], QUOTE):
        printed = peakbook(pc, *arguments, "--json", cwd=work)
        assert "Compiling" not in printed
        assert_same_figures(json_in(printed), expected := command(capsys, *arguments))
        assert expected.get("system", expected)["energy_kwh"] > 0
    for name in ("peakbook-demo.xlsx", "quote.xlsx", "copy.xlsx"):
        assert differing_cells(ClosedBook(work / name), ClosedBook(tmp_path / name)) == {}
    assert excel_faults(work / "copy.xlsx") == []


def test_a_lookup_on_two_cores(pc, installed):
    script = INSIDE / "lookup_on_two_cores.py"
    found = json_in(pc.run(pc.python, script)[1])
    expected = json.loads(subprocess.check_output([sys.executable, script]))
    assert found["solved_elsewhere"] > 0 and len(found["cells"]) == 12
    assert_same_figures(found["cells"], expected["cells"])


def test_every_cell_function_and_a_press_through_the_real_dll(pc, excel, open_in_calc, tmp_path):
    def as_lists(answer):
        return list(map(as_lists, answer)) if isinstance(answer, tuple) else answer

    for function in FUNCTIONS:
        for example in function.examples:
            # The VBA sends an omitted argument as an empty one.
            arguments = tuple(None if each is MISSING else each for each in sent(example))
            answer = excel("function", function.name, arguments)
            assert_alike(as_lists(answer), call_from_excel(function.name, *arguments))
    assert excel("function", "PB_CRF", ("Müller €", 10.0)).startswith("#VALUE! ")

    new_workbook(tmp_path / "site.xlsx", Example(known_case.case()))
    add_in = AddIn(open_in_calc(tmp_path / "site.xlsx"))
    excel.macro = add_in.run_for_python
    add_in.run("PeakbookExchange", "HoldActiveWorkbook")
    letter = pc.named(Path(add_in.run("PeakbookExchange", "LetterFile"))).encode("utf-16-be")
    assert excel("press", "size", add_in_version(), "", letter.hex()), "Python still holds Excel"
    assert known_case.agrees(add_in.cell("live_npv").Value, known_case.NPV)
    assert add_in.cell("checks_flag").String == "All checks pass"

    assert len([each for each in pc.processes("warm_python") if "python" in each.name()]) == 1
    assert not is_listening(pc)
    with holding(pc, "import socket; held = socket.create_server(('127.0.0.1', 0))"):
        assert is_listening(pc)


def test_the_warm_python_is_replaced_once_outdated_or_dead(pc, excel):
    assert not excel("is_outdated")
    os.utime(pc.python.parent / "Lib/site-packages/peakbook/errors.py")
    assert excel("is_outdated")
    excel.give_up_python()
    assert not excel("is_outdated")
    for server in pc.processes("warm_python"):
        server.kill()
    excel.give_up_python()
    assert excel("function", "PB_CRF", (0.0, 10.0)) == pytest.approx(0.1)


def test_an_install_that_fails_leaves_the_earlier_one_working(pc, installed, unpacked, tmp_path):
    before = installed_files(pc)
    with holding_open(pc, pc.home / ADD_IN):
        code, printed = pc.double_click(unpacked / "Install.cmd")
        assert code == 2 and "Close Excel" in printed and "earlier Peakbook is as it was" in printed
        code, printed = pc.double_click(unpacked / "Uninstall.cmd")
        assert code == 1 and "Close Excel" in printed
    with holding_open(pc, Path(shutil.copy(__file__, pc.program / "installing"))):
        assert "another window" in pc.double_click(unpacked / "Install.cmd")[1]

    damaged = shutil.copytree(unpacked, tmp_path / "damaged")
    with (damaged / "files/program.zip").open("rb+") as archive:
        archive.seek(1_000_000)
        archive.write(bytes(1000))
    code, printed = pc.double_click(damaged / "Install.cmd")
    assert code == 2 and "is damaged. Download" in printed
    os.truncate(damaged / "files/program.zip", 1000)
    code, printed = pc.double_click(damaged / "Install.cmd")
    assert code and "Download the zip again" in printed

    assert installed_files(pc) == before
    assert json_in(peakbook(pc, "doctor", "--json"))["faults"] == 0


def test_a_second_install_replaces_the_first(pc, installed, unpacked):
    (pc.home / ADD_IN).write_bytes(b"an older add-in")
    code, printed = pc.double_click(unpacked / "Install.cmd")
    assert code == 0, printed
    assert [each.name for each in pc.program.glob("peakbook-release-*")] == ["peakbook-release-2"]
    assert pc.python == pc.program / "peakbook-release-2/python.exe"
    assert json_in(peakbook(pc, "doctor", "--json"))["faults"] == 0


def test_uninstall_claims_nothing_if_peakbook_is_damaged(pc, installed, unpacked, tmp_path):
    command = shutil.move(pc.program / "peakbook.cmd", tmp_path)
    code, printed = pc.double_click(unpacked / "Uninstall.cmd")
    shutil.move(command, pc.program)
    assert code == 1 and "Double-click Install" in printed and pc.python.exists()


def test_uninstall_leaves_only_the_users_workbooks(
    pc, installed, unpacked, work, before_installing
):
    # As Settings runs the entry under Apps.
    run = "import subprocess, sys; sys.exit(subprocess.call(sys.argv[1]))"
    from_settings = unpacked / "files/python.exe", "-c", run, uninstall_command(pc, unpacked)
    with holding_open(pc, pc.python):
        code, printed = pc.run(*from_settings, typed="\r\n")
    assert code == 1 and "Some files are in use" in printed
    code, printed = pc.run(*from_settings, typed="\r\n")
    assert code == 0 and "Peakbook is removed" in printed, printed
    # Wine's services inherit open files, so one that is deleted on closing may still be there.
    pc.restart()
    left = pc.contents() - before_installing
    assert left == {*work.iterdir()} and before_installing <= pc.contents()
    assert uninstall_command(pc, unpacked) == ""
    assert "not installed" in pc.double_click(unpacked / "Uninstall.cmd")[1]


def test_uninstall_keeps_what_the_user_put_among_its_own_files(pc, unpacked):
    theirs = pc.program / "peakbook-release-notes/mine.xlsx"
    for path in (
        theirs,
        pc.program / "peakbook-release-3/python.exe",
        pc.program / "Uninstall.cmd",
    ):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    assert pc.double_click(unpacked / "Uninstall.cmd")[0] == 0
    assert set(pc.program.rglob("*")) == {theirs, theirs.parent}
