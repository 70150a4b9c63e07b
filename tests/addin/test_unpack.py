"""The zip's Install, with a stand-in for its Python. tests/windows runs the real one."""

import shutil
import sys
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest

from peakbook.errors import PeakbookError
from peakbook_addin.setup import unpack
from peakbook_addin.setup.program_folder import CONTENTS, ProgramFolder


@pytest.fixture
def folder(tmp_path):
    return ProgramFolder(tmp_path / "Zoë & Co" / "Peakbook")


@pytest.fixture
def install(tmp_path, folder, monkeypatch):
    """Install a release whose Python does or does not put itself in use, and ends with `code`."""
    with zipfile.ZipFile(tmp_path / unpack.ARCHIVE, "w") as archive:
        archive.writestr("python.exe", "a program")
        archive.writestr(CONTENTS, "")

    def install(code=0, switches=True):
        def run(command, **options):
            if isinstance(code, BaseException):
                raise code
            interpreter = Path(command[0])
            assert ProgramFolder.holding(interpreter) == folder
            for path, content in folder.scripts(interpreter).items() if switches else ():
                path.write_bytes(content)
            return SimpleNamespace(returncode=code)

        monkeypatch.setattr(unpack.subprocess, "run", run)
        unpack.install(tmp_path, folder)

    return install


def files_in(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.path.rglob("*")}


def test_an_upgrade_removes_earlier_and_unfinished_releases_and_nothing_else(install, folder):
    install()
    for name in ("peakbook-release-7", "peakbook-release-notes", "My sites"):
        (folder.path / name).mkdir()
    install()
    left = sorted(each.name for each in folder.path.iterdir() if each.is_dir())
    assert left == ["My sites", "peakbook-release-2", "peakbook-release-notes"]
    assert folder.release_in_use() == folder.path / "peakbook-release-2"


@pytest.mark.parametrize(
    ("code", "said"),
    [
        (2, "Mend what is said above"),
        (0xC0000005, "virus scanner"),
        (OSError(13, "This program is blocked by group policy"), "group policy.*IT department"),
    ],
)
def test_a_failure_leaves_the_folder_as_it_was(install, folder, code, said):
    with pytest.raises(PeakbookError, match=said):
        install(code, switches=False)
    assert not folder.path.exists()
    install()
    before = files_in(folder)
    with pytest.raises(PeakbookError, match=said):
        install(code, switches=False)
    with pytest.raises(KeyboardInterrupt):
        install(KeyboardInterrupt())
    assert files_in(folder) == before


def test_a_release_that_is_in_use_stays_even_if_its_python_then_crashes(install, folder):
    install()
    install(code=1)
    assert (folder.release_in_use() / "python.exe").is_file()
    assert folder.release_in_use().name == "peakbook-release-2"


def test_without_its_command_a_failure_keeps_the_release_that_excel_may_use(install, folder):
    install()
    folder.command.unlink()
    before = files_in(folder)
    with pytest.raises(PeakbookError):
        install(2, switches=False)
    assert files_in(folder) == before


def test_a_failure_is_one_even_if_the_command_names_a_release_that_has_gone(install, folder):
    install()
    shutil.rmtree(folder.release_in_use())
    with pytest.raises(PeakbookError):
        install(2, switches=False)


def test_an_interruption_after_the_switch_is_no_failure(install, folder, monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    install()
    monkeypatch.setattr(shutil, "rmtree", interrupted)
    install()
    assert folder.release_in_use().name == "peakbook-release-2"


def test_a_full_disk_is_named_before_anything_is_unpacked(install, folder, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=3e6))
    with pytest.raises(PeakbookError, match=r"needs 100 MB .* 3 MB are free"):
        install()
    assert not folder.path.exists()


def test_a_python_from_elsewhere_is_not_taken_for_the_zips(tmp_path):
    for interpreter in (tmp_path / "peakbook-release-1/python.exe", Path(sys.executable)):
        assert ProgramFolder.holding(interpreter) is None
