"""xlwings' own VBA, taken from the installed package and made into a class.

A cell formula can call any function of an add-in's ordinary modules, so with xlwings' module as
it comes, a mailed workbook could run `=RunPython(...)`. It cannot reach the members of a class.
"""

import re
from importlib.metadata import distribution, version
from pathlib import Path

from peakbook.errors import PeakbookError

APPLESCRIPT = "peakbook.applescript"
# xlwings imports these if it finds them, which would take longer than all the rest of it.
_NOT_NEEDED = ("pandas", "polars", "matplotlib", "plotly", "PIL", "jinja2", "mistune")
_XLWINGS_IMPORT = "import xlwings.utils;"
_HIDE = (
    f"import sys;hidden=dict.fromkeys('{' '.join(_NOT_NEEDED)}'.split());"
    "sys.modules.update(hidden);"
)
_REVEAL = "list(map(sys.modules.pop,hidden));"

_CLASS_HEADER = """\
VERSION 1.0 CLASS
BEGIN
  MultiUse = -1
END
Attribute VB_Name = "xlwings"
Attribute VB_GlobalNameSpace = False
Attribute VB_Creatable = False
Attribute VB_PredeclaredId = True
Attribute VB_Exposed = False
"""

# The rest of xlwings' module reads settings and code from workbooks, or is never called.
_PROCEDURES_KEPT = (
    "ExecuteMac",
    "ExecuteWindows",
    "XLPy",
    "KillPy",
    "GetConfigFilePath",
    "GetConfigFromFile",
    "WScript",
    "FileExists",
    "FileExistsOnWindows",
    "FileOrFolderExistsOnMac",
    "ParentFolder",
    "ToMacPath",
    "GetMacDir",
    "ToPosixPath",
    "ExpandEnvironmentStrings",
    "ReadFile",
    "CreateGUID",
    "CheckConda",
)

_CHANGES = {
    'Attribute VB_Name = "xlwings"\n': "",
    'PROJECT_NAME As String = "myaddin"': 'PROJECT_NAME As String = "peakbook"',
    # A class may have no public constants or declarations.
    "Public Const ": "Private Const ",
    "    Declare ": "    Private Declare ",
    # Without -P, Python would import from the current folder.
    " -B -c ": " -B -P -c ",
    # Files of our own, which uninstalling can remove without harm to another use of xlwings.
    '"xlwings-" & XLWINGS_VERSION & ".applescript"': f'"{APPLESCRIPT}"',
    '"/xlwings.log"': '"/" + PROJECT_NAME + ".log"',
    "'xlwings runpython install'": "'peakbook install'",
    # Ours comes first, so that xlwings' exit hook is gone even if the rest of Peakbook fails.
    _XLWINGS_IMPORT: f"{_HIDE}import peakbook_addin.xlwings_import;{_XLWINGS_IMPORT}{_REVEAL}",
}
_APPLESCRIPT_CHANGES = {
    _XLWINGS_IMPORT: _HIDE + _XLWINGS_IMPORT + _REVEAL,
    # xlwings runs the user's shell profile twice, which can take seconds. Peakbook needs nothing
    # of it but the folders where Homebrew may have put CBC.
    '\t\tdo shell script "source ~/.bash_profile"\n': "",
    "source ~/.bash_profile;": "export PATH=$PATH:/opt/homebrew/bin:/usr/local/bin;",
}


def xlwings_file(name: str) -> Path:
    """A file of the xlwings package, found without importing it: that would talk to Excel."""
    return Path(str(distribution("xlwings").locate_file(f"xlwings/{name}")))


def bridge_source(our_part: str) -> str:
    module = xlwings_file("xlwings_custom_addin.bas").read_text(encoding="cp1252")
    declarations = module.partition("Public Function RunPython")[0]
    source = "\n".join([declarations, *(_procedure(module, name) for name in _PROCEDURES_KEPT)])
    return _CLASS_HEADER + _changed(source + our_part, _CHANGES)


def applescript() -> bytes:
    """What starts Python on a Mac."""
    # Latin-1 hands every byte back as it was.
    source = xlwings_file(f"xlwings-{version('xlwings')}.applescript").read_text("latin-1")
    return _changed(source, _APPLESCRIPT_CHANGES).encode("latin-1")


def _changed(source: str, changes: dict[str, str]) -> str:
    for old, new in changes.items():
        if old not in source:
            raise _unexpected(old)
        source = source.replace(old, new)
    return source


def _procedure(module: str, name: str) -> str:
    pattern = rf"^(?:Public )?(Sub|Function) {name}\(.*?^End \1\n"
    if found := re.search(pattern, module, re.MULTILINE | re.DOTALL):
        return found[0]
    raise _unexpected(name)


def _unexpected(text: str) -> PeakbookError:
    return PeakbookError(
        f"This xlwings is not the version that Peakbook needs: its VBA lacks {text.strip()}. "
        "Install Peakbook again with pip, which brings the right one."
    )
