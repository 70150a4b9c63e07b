"""What the Windows zip's Install runs: it unpacks a new release, which then installs the add-in.

It is imported from inside the archive that it unpacks, where no compiled library can be loaded.
So only the standard library is used here.
"""

import os
import shutil
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from peakbook import __version__
from peakbook.errors import PeakbookError
from peakbook_addin.setup.program_folder import ProgramFolder, remove_release

ARCHIVE = "program.zip"
# Install.cmd takes any other code to mean that Python itself could not run.
_EXPLAINED = 2
# For the compiled solver, the workbooks, and the unused part of each small file's last block.
_SPARE_BYTES = 100_000_000
_DOWNLOAD_AGAIN = "Download the zip again, unpack all of it, and double-click Install."


def install(source: Path, folder: ProgramFolder) -> None:
    """`source` holds Python and the archive. Raises PeakbookError if nothing was installed."""
    try:
        with _installing_alone(folder):
            # What an install that was cut off has left.
            folder.remove_unused_releases()
            release = folder.new_release()
            try:
                _unpack(source, release)
                _put_in_use(release, folder)
            except BaseException:
                # The command names this release only once the add-in does too. Whatever went
                # wrong after that, it is installed.
                if folder.release_in_use() != release:
                    remove_release(release)
                    raise
            with suppress(KeyboardInterrupt):
                print("Tidying up", flush=True)
                folder.remove_unused_releases()
    except (zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise PeakbookError(f"{source / ARCHIVE} is damaged. {_DOWNLOAD_AGAIN}") from error
    except OSError as error:
        raise PeakbookError(
            f"{error.filename or folder.path}: {error.strerror}. Try again. If that fails too, ask "
            f"your IT department to let you keep and run programs in {folder.path}."
        ) from error


@contextmanager
def _installing_alone(folder: ProgramFolder) -> Iterator[None]:
    """A second Install, as from a second double-click, would remove the first one's release."""
    folder.path.mkdir(parents=True, exist_ok=True)
    lock = folder.path / "installing"
    try:
        # Windows refuses this only while the install that made the file is still running.
        lock.unlink(missing_ok=True)
        held = lock.open("x")
    except (PermissionError, FileExistsError) as error:
        if not lock.exists():
            raise
        raise PeakbookError("Install is running in another window. Wait for that one.") from error
    try:
        with held:
            yield
    finally:
        with suppress(OSError):
            lock.unlink()
            folder.path.rmdir()


def _unpack(source: Path, release: Path) -> None:
    with zipfile.ZipFile(source / ARCHIVE) as archive:
        entries = archive.infolist()
        needed = sum(entry.file_size for entry in entries) + _SPARE_BYTES
        if (free := shutil.disk_usage(release.parent).free) < needed:
            raise PeakbookError(
                f"Peakbook needs {needed / 1e6:,.0f} MB in {release.parent}, and {free / 1e6:,.0f} "
                "MB are free. Make room there, and double-click Install again."
            )
        print(f"Unpacking {len(entries):,} files into {release}", flush=True)
        archive.extractall(release)


def _put_in_use(release: Path, folder: ProgramFolder) -> None:
    command = [str(release / "python.exe"), "-m", "peakbook_addin", "install"]
    code = subprocess.run(command, cwd=folder.path, check=False).returncode
    if folder.release_in_use() == release:
        return
    if code == _EXPLAINED:
        raise PeakbookError("Mend what is said above, and double-click Install again.")
    raise PeakbookError(
        f"Python stopped with code {code}. Double-click Install again. If that fails too, ask your "
        f"IT department whether a virus scanner or a policy blocks programs in {folder.path}."
    )


def main() -> None:
    # A Windows code page lacks most of the letters that a folder's name may hold.
    sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    local = Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local")
    folder = ProgramFolder(local / "Programs" / "Peakbook")
    print(f"Installing Peakbook {__version__}. This takes a few minutes.", flush=True)
    try:
        install(Path(sys.executable).parent, folder)
    except (PeakbookError, KeyboardInterrupt) as error:
        earlier = " Your earlier Peakbook is as it was." if folder.command.exists() else ""
        print(f"\nPeakbook was not installed.{earlier}\n{error}")
        sys.exit(_EXPLAINED)
    print("\nPeakbook is installed. You may delete the zip and the folder that you unpacked.")


if __name__ == "__main__":
    main()
