"""xlwings' exit hook kills every Excel that has no window. No way into Python may leave it set."""

import ast
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import peakbook_addin
from peakbook_addin.setup import doctor
from peakbook_addin.setup.machine import Machine
from support.interpreted_bridge import excel_with_bridge

HOOK = """import atexit, pathlib
@atexit.register
def cleanup():
    pathlib.Path(__file__).with_name("hook has run").touch()
"""


@pytest.fixture
def site(tmp_path):
    """Stand-ins for xlwings on either system, and for what it reaches Excel with."""
    files = {"xlwings/__init__.py": "from . import _xlwindows", "xlwings/_xlwindows.py": HOOK}
    files |= dict.fromkeys(["xlwings/utils.py", "win32com/client.py", "appscript.py"], "")
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    return tmp_path


def hook_runs(site, code):
    environment = {**os.environ, "PYTHONPATH": str(site)}
    subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, check=False)
    return (site / "xlwings/hook has run").exists()


def commands_of_the_add_in():
    excel = excel_with_bridge(r"C:\Peakbook\python.exe")
    excel.run("RunPython", "print()")
    started = excel.evaluate("Started"), excel.evaluate("XLPyCommand()")
    return [re.search(r'-c "(.*?hidden\)\);)', each)[1] for each in started]


def test_the_stand_in_has_such_a_hook(site):
    assert hook_runs(site, "import xlwings")


def test_the_add_in_leaves_none_even_where_peakbook_or_xlwings_is_broken(site):
    for code in commands_of_the_add_in():
        assert not hook_runs(site, f"{code}import no_such_module")
        assert not hook_runs(site, f"import sys;sys.modules['peakbook_addin']=None;{code}")
    with (site / "xlwings/__init__.py").open("a") as source:
        source.write("\nraise ImportError")
    assert not any(hook_runs(site, code) for code in commands_of_the_add_in())


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
@pytest.mark.parametrize("system", ["windows", "mac"])
def test_the_doctor_leaves_none(site, system):
    if system == "mac":
        (site / "xlwings/_xlwindows.py").rename(site / "xlwings/_xlmac.py")
        (site / "xlwings/__init__.py").write_text("from . import _xlmac")
    python = site / "python"
    python.write_text(f'#!/bin/sh\nPYTHONPATH="{site}" exec "{sys.executable}" "$@"\n')
    python.chmod(0o755)
    [finding] = doctor._interpreter(Machine(system, site, python))
    assert finding.state == "ok" and not (site / "xlwings/hook has run").exists()


def test_one_module_alone_imports_xlwings():
    def imported(path):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [getattr(node, "module", None) or each.name for each in node.names]
                yield from (name.partition(".")[0] for name in names)

    sources = Path(peakbook_addin.__file__).parent.rglob("*.py")
    assert [each.name for each in sources if "xlwings" in imported(each)] == ["xlwings_import.py"]
