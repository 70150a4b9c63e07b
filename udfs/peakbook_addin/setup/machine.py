"""The user's computer, as far as the add-in cares, and where its files go there."""

import locale
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib.metadata import distribution, version
from pathlib import Path
from typing import Literal

from peakbook.runtime.files import cache_folder
from peakbook_addin.setup.program_folder import ProgramFolder
from peakbook_addin.xlam.bridge import APPLESCRIPT
from peakbook_addin.xlam.identity import ADD_IN

NO_EXCEL_HERE = """\
Excel does not run on this system, so there is no add-in. The command line does the same work:
  peakbook new site.xlsx --load meter.csv   make a workbook, and fill in its inputs in LibreOffice
  peakbook run site.xlsx                    solve it, as the Size button would
  peakbook size meter.csv -o site.xlsx      or do both in one step"""

_INSTALL_THE_ZIP = "Close Excel, and double-click Install in Peakbook's zip again."
_MAC_START_UP = (
    "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel"
)


def _user_registry(key: str, name: str) -> object:
    if sys.platform == "win32":
        import winreg

        try:
            with winreg.OpenKey(winreg.HKEY_CURRENT_USER, key) as opened:
                return winreg.QueryValueEx(opened, name)[0]
        except OSError:
            pass
    return None


@dataclass(frozen=True)
class Machine:
    system: Literal["windows", "mac", "other"]
    home: Path
    # Links are not resolved: a virtual environment's Python works only under its link's name.
    interpreter: Path
    cache_folder: Path | None = field(default=None, kw_only=True)
    # The rest concerns Windows alone.
    roaming: Path = Path()
    base_prefix: Path = Path()
    dll_folder: Path | None = None
    # The code page in which VBA reads a text file.
    encoding: str = "utf-8"
    registry: Callable[[str, str], object] = _user_registry

    @classmethod
    def current(cls) -> "Machine":
        home, interpreter = Path.home(), Path(sys.executable).absolute()
        if sys.platform != "win32":
            system: Literal["mac", "other"] = "mac" if sys.platform == "darwin" else "other"
            return cls(system, home, interpreter, cache_folder=cache_folder())
        libraries = [each for each in distribution("xlwings").files or () if each.suffix == ".dll"]
        return cls(
            "windows",
            home,
            interpreter,
            Path(os.environ.get("APPDATA") or home / "AppData" / "Roaming"),
            Path(sys.base_prefix),
            Path(libraries[0].locate()).resolve().parent if libraries else None,
            locale.getencoding(),
            cache_folder=cache_folder(),
        )

    @property
    def program_folder(self) -> ProgramFolder | None:
        """None if Peakbook was installed with pip, and not from the Windows zip."""
        return ProgramFolder.holding(self.interpreter)

    @property
    def add_in_remedy(self) -> str:
        return _INSTALL_THE_ZIP if self.program_folder else "Close Excel and run: peakbook install"

    @property
    def libraries_remedy(self) -> str:
        pip = "Install Peakbook again with pip, which brings the versions that it needs."
        return _INSTALL_THE_ZIP if self.program_folder else pip

    @property
    def dll_remedy(self) -> str:
        pip = f"Run: python -m pip install --force-reinstall xlwings=={version('xlwings')}"
        return _INSTALL_THE_ZIP if self.program_folder else pip

    @property
    def own_folder(self) -> Path:
        return self.home / ".peakbook"

    @property
    def settings_folder(self) -> Path:
        """Where xlwings' VBA looks for settings. On a Mac that is inside Excel's sandbox."""
        if self.system == "mac":
            return self.home / "Library/Containers/com.microsoft.Excel/Data"
        return self.own_folder

    @property
    def settings_file(self) -> Path:
        return self.settings_folder / "peakbook.conf"

    @property
    def workbooks_folder(self) -> Path:
        return self.settings_folder / "peakbook-workbooks"

    @property
    def add_in(self) -> Path:
        """The add-in's path, in the folder whose files Excel opens and trusts when it starts."""
        if self.system == "mac":
            return self.home / _MAC_START_UP / ADD_IN
        return self.roaming / "Microsoft" / "Excel" / "XLSTART" / ADD_IN

    @property
    def start_menu(self) -> Path:
        return self.roaming / "Microsoft" / "Windows" / "Start Menu" / "Programs"

    @property
    def applescript(self) -> Path:
        return self.home / "Library/Application Scripts/com.microsoft.Excel" / APPLESCRIPT

    @property
    def launcher(self) -> Path:
        return self.own_folder / "python"
