"""The command lines that xlwings' VBA, as we build it, hands to Windows and to a Mac."""

import re
import subprocess
import sys

import pytest

from peakbook.errors import PeakbookError
from peakbook_addin.xlam import bridge
from support.interpreted_bridge import excel_with_bridge

SERVER = """
Function Module(Name)
End Function
Function Tuple(Excel, Button, Version, Path, LetterFile)
    Tuple = ":" & Button
End Function
Function Called(Served, Name, Optional Arguments = "")
    Calls = Calls & Name & Arguments & " "
    Called = IsOutdated
End Function
Function Bool(Value)
    Bool = Value
End Function
"""


def test_windows_quotes_the_interpreter_and_is_told_no_path_of_a_workbook():
    excel = excel_with_bridge(r"C:\Users\Anna Müller\R&D\python.exe")
    excel.run("RunPython", "print('size')")
    start, _, end = excel.evaluate("Started").partition("import sys;")
    assert start == (
        r'cmd.exe /C C: & cd "C:\Users\Anna Müller\R&D" & "C:\Users\Anna Müller\R&D\python.exe" '
        '-B -P -c "'
    )
    assert r"""prepare_sys_path(\"false\"); print('size')"  --wb="Book1" --from_xl=1""" in end
    served = excel.evaluate("XLPyCommand()")
    assert served.startswith(r'cmd.exe /C ""C:\Users\Anna Müller\R&D\python.exe" -B -P -c "import')
    assert served.endswith('''warm_python import serve; serve('$(CLSID)') #0""''')


@pytest.mark.parametrize(
    ("state", "calls", "is_pressed"),
    [
        ("", "start is_outdated press:size ", True),
        ("IsOutdated = True", "start is_outdated kill start is_outdated press:size ", True),
        ("IsBlocked = True", "start kill start ", False),
    ],
)
def test_the_warm_python_is_replaced_if_outdated_and_done_without_if_blocked(
    state, calls, is_pressed
):
    excel = excel_with_bridge("python.exe")
    excel.add_module(SERVER, name="Server", kind="class")
    excel.add_module(f"Sub Script()\n{state}\nEnd Sub", name="Test")
    excel.run("Script")
    assert (excel.run("IsPressedWarm", "size", "", ""), excel.evaluate("Calls")) == (
        is_pressed,
        calls,
    )
    assert f" #{calls.count('kill')}" in excel.evaluate("XLPyCommand()")
    if not is_pressed:
        assert (excel.run("IsPressedWarm", "size", "", ""), excel.evaluate("Calls")) == (
            False,
            calls,
        )


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
def test_what_a_mac_is_given_runs_in_a_shell():
    excel = excel_with_bridge(sys.executable, on_mac=True)
    imported = "print(sys.argv[1], 'xlwings' in sys.modules, 'pandas' in sys.modules)"
    excel.run("RunPython", f"import sys; {imported}; import pandas")
    script, path, python, code, name, _, log = excel.evaluate("Started").split("|")
    assert (script, log) == (bridge.APPLESCRIPT, "/sandbox/peakbook.log")
    # As the AppleScript puts them together.
    applescript = bridge.applescript().decode()
    start = re.search(r'-c \\"(.*)" & PYTHONPATH', applescript)[1] + f"{path}');"
    exported = re.search(r'do shell script "(.*)" & ShellCommand', applescript)[1]
    command = f'{exported}{python} -B -u -W ignore -c "{start}{code} " "--wb={name}"'
    assert subprocess.check_output(["sh", "-c", command], text=True) == "--wb=Book1 True False\n"
    assert "source ~" not in applescript


def test_a_python_that_cannot_load_peakbook_is_reported_without_its_traceback():
    excel = excel_with_bridge("python.exe")
    log = 'Started = "Traceback:" & vbCrLf & "  File x" & vbCrLf & "No module named x" & vbCrLf'
    excel.add_module(f'Sub Script()\n{log}\nShowError "log"\nEnd Sub', name="Test")
    excel.run("Script")
    assert "No module named x" in excel.evaluate("Told")
    assert "Traceback" not in excel.evaluate("Told")


def test_another_xlwings_is_refused(tmp_path, monkeypatch):
    module = bridge.xlwings_file("xlwings_custom_addin.bas").read_text(encoding="cp1252")
    (tmp_path / "other.bas").write_text(module.replace(" -B -c ", " -c "), encoding="cp1252")
    monkeypatch.setattr(bridge, "xlwings_file", lambda name: tmp_path / "other.bas")
    with pytest.raises(PeakbookError, match="not the version"):
        bridge.bridge_source("")
