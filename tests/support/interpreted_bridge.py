"""xlwings' VBA as we build it, in pyOpenVBA's interpreter."""

import re

from pyopenvba.apps.excel import ExcelApplication

from peakbook_addin.xlam.build import modules

# The interpreter has no files, shell or AppleScript. These stand in for them, and record.
OUTSIDE = """
Public Started As String, Told As String, Python As String
Public Calls As String, IsBlocked As Boolean, IsOutdated As Boolean
Public Const PEAKBOOK_VERSION = "1"
Public Const PEAKBOOK_ASK_THE_DOCTOR = "Ask the doctor."
Function GetConfigFilePath()
End Function
Function GetConfigFromFile(Path, Key, Found) As Boolean
    GetConfigFromFile = Left$(Key, 11) = "INTERPRETER"
    Found = Python
End Function
Function FileExists(Path) As Boolean
    FileExists = True
End Function
Function ReadFile(Path)
    ReadFile = Started
    If InStr(Started, "Traceback") = 0 Then ReadFile = ""
End Function
Function ToPosixPath(Path)
    ToPosixPath = Path
End Function
Function CreateGUID()
End Function
Function RunInShell(Command, Style, Wait)
    Started = Command
    RunInShell = 0
End Function
Function AppleScriptTask(Script, Handler, Parameters)
    Started = Script & "|" & Parameters
End Function
Sub Tell(Message)
    Told = Message
End Sub
Sub Remove(Path)
End Sub
Function XLPy()
    Calls = Calls & "start "
    If IsBlocked Then Err.Raise 1000
    Set XLPy = New Server
End Function
Sub Stopped()
    Calls = Calls & "kill "
    IsOutdated = False
End Sub
"""
FIXED = {
    " 'Adjust when using outside of Excel": "",
    "WScript.Run(": "RunInShell(",
    "Application.Hwnd": "77",
    "Application.PathSeparator": '"/"',
    "Application.Path": '"/Applications/Microsoft Excel.app"',
    'Environ("Temp")': '"T:"',
    'Environ("HOME")': '"/sandbox"',
    "Kill ": "Remove ",
    "    KillPy\n": "    Stopped\n",
    "Python.Call": "Python.Called",
    "Private Function": "Function",
    "Private Sub": "Sub",
}


def excel_with_bridge(python, on_mac=False):
    source = modules()["xlwings"].partition("Attribute VB_Exposed = False\n")[2]
    for name in re.findall(r"^Function (\w+)", OUTSIDE, re.MULTILINE):
        source = re.sub(
            rf"^(Public )?Function {name}\(.*?^End Function", "", source, flags=re.M | re.S
        )
    for old, new in FIXED.items():
        source = source.replace(old, new)
    excel = ExcelApplication()
    excel.add_workbook()
    excel.add_module(f"#Const Mac = {on_mac}\n{source}", name="xlwings")
    excel.add_module(f'{OUTSIDE}\nSub Configure()\nPython = "{python}"\nEnd Sub', name="Outside")
    excel.run("Configure")
    return excel
