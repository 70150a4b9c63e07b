"""Where a user finds the zip's scripts again: in the Start menu, and under Apps in Settings."""

import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from peakbook import __version__
from peakbook_addin.setup.program_folder import DOCTOR, TERMINAL, UNINSTALL, ProgramFolder

# The script that each shortcut starts.
SHORTCUTS = {"Peakbook Doctor.lnk": DOCTOR, "Peakbook Terminal.lnk": TERMINAL}
_APPS_KEY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\Peakbook"


def shortcut_to(target: Path) -> bytes:
    import pythoncom
    from win32com.shell import shell

    link = pythoncom.CoCreateInstance(
        shell.CLSID_ShellLink, None, pythoncom.CLSCTX_INPROC_SERVER, shell.IID_IShellLink
    )
    link.SetPath(str(target))
    with tempfile.TemporaryDirectory() as scratch:
        saved = Path(scratch) / "shortcut.lnk"
        link.QueryInterface(pythoncom.IID_IPersistFile).Save(str(saved), 0)
        return saved.read_bytes()


def list_among_apps(folder: ProgramFolder) -> None:
    """Where policy forbids this, the zip's own Uninstall still serves."""
    if sys.platform == "win32":
        import winreg

        values = {
            "DisplayName": "Peakbook",
            "DisplayVersion": __version__,
            "InstallLocation": str(folder.path),
            "UninstallString": f'cmd.exe /C ""{folder.path / UNINSTALL}""',
        }
        with suppress(OSError), winreg.CreateKey(winreg.HKEY_CURRENT_USER, _APPS_KEY) as key:
            for name, value in values.items():
                winreg.SetValueEx(key, name, 0, winreg.REG_SZ, value)
            for name in ("NoModify", "NoRepair"):
                winreg.SetValueEx(key, name, 0, winreg.REG_DWORD, 1)


def remove_from_apps() -> None:
    if sys.platform == "win32":
        import winreg

        with suppress(OSError):
            winreg.DeleteKey(winreg.HKEY_CURRENT_USER, _APPS_KEY)
