"""The folder in which the Windows zip keeps Peakbook and its Python.

Each install unpacks a new release beside the one in use. `peakbook.cmd` names the one in use, and
is written together with the add-in. So an install that fails has touched nothing that works.

Only the standard library is used here, since this runs before the libraries are unpacked.
"""

import re
import shutil
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

# The file by which a Python is known to have come from the zip. It lists what the zip holds.
CONTENTS = "Contents.txt"
SCRIPTS_FOLDER = Path(__file__).with_name("scripts")
DOCTOR, TERMINAL, UNINSTALL = "Doctor.cmd", "Terminal.cmd", "Uninstall.cmd"

_RELEASE = re.compile(r"peakbook-release-\d+", re.ASCII)


@dataclass(frozen=True)
class ProgramFolder:
    path: Path

    @classmethod
    def holding(cls, interpreter: Path) -> "ProgramFolder | None":
        """None if this Python did not come from the zip."""
        release = interpreter.parent
        is_ours = _RELEASE.fullmatch(release.name) and (release / CONTENTS).is_file()
        return cls(release.parent) if is_ours else None

    @property
    def command(self) -> Path:
        return self.path / "peakbook.cmd"

    def scripts(self, interpreter: Path) -> dict[Path, bytes]:
        """The contents, by path, of the scripts that put this Python in use."""
        # The path is relative, since cmd.exe would misread an accent in a script.
        start = f'@"%~dp0{interpreter.parent.name}\\python.exe" -m peakbook_addin %*\r\n'
        fixed = {self.path / n: script(SCRIPTS_FOLDER / n) for n in (DOCTOR, TERMINAL, UNINSTALL)}
        return fixed | {self.command: start.encode("ascii")}

    def release_in_use(self) -> Path | None:
        try:
            named = _RELEASE.search(self.command.read_text(encoding="latin-1"))
        except FileNotFoundError:
            return None
        return self.path / named[0] if named else None

    def new_release(self) -> Path:
        """A folder that does not exist yet, and that `peakbook.cmd` does not name."""
        taken = {*self._releases(), self.release_in_use()}
        # Uninstall.cmd looks for the numbers up to 999. The lowest free one stays far below that.
        numbered = (self.path / f"peakbook-release-{number}" for number in count(1))
        return next(each for each in numbered if each not in taken)

    def remove_unused_releases(self) -> None:
        """If `peakbook.cmd` is lost, Excel may be using any of them, so all are kept."""
        if in_use := self.release_in_use():
            for release in self._releases() - {in_use}:
                remove_release(release)

    def _releases(self) -> set[Path]:
        return {each for each in self.path.glob("*") if _RELEASE.fullmatch(each.name)}


def remove_release(release: Path) -> None:
    """One whose Python is running is left whole, for the next install or uninstall."""
    with suppress(OSError):
        # Windows refuses to delete a program that is running.
        (release / "python.exe").unlink(missing_ok=True)
        shutil.rmtree(release, ignore_errors=True)


def script(path: Path) -> bytes:
    """A script or text with Windows' line ends, without which cmd.exe can miss a label."""
    return path.read_text(encoding="ascii").replace("\n", "\r\n").encode("ascii")
