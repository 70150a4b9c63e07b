"""What the zip's build refuses. tests/windows builds and installs the real one."""

import re
import tomllib
import zipfile

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from peakbook.errors import InputError, PeakbookError
from windows_zip import embeddable, libraries, notices
from windows_zip.build import build_zip


@pytest.mark.parametrize(
    ("names", "said"),
    [
        (None, "cannot be read as a zip"),
        (["tools/python.exe", "LICENSE.txt"], "not Python's embeddable package"),
        (["python.exe", "LICENSE.txt", "python39._pth"], "not of Python 3"),
        (["python.exe", "LICENSE.txt", embeddable.PATH_FILE], "not a program for 64-bit"),
    ],
)
def test_another_file_than_the_embeddable_package_is_refused(tmp_path, names, said):
    if names:
        with zipfile.ZipFile(tmp_path / "given.zip", "w") as archive:
            for name in names:
                archive.writestr(name, "text")
    with pytest.raises(InputError, match=f"{said}.*python.org"):
        build_zip(tmp_path / "given.zip", tmp_path / "dist/built.zip")
    assert not (tmp_path / "dist").exists()


def test_a_library_without_a_notice_stops_the_build(tmp_path):
    about = tmp_path / "some-1.0.dist-info"
    about.mkdir()
    (about / "METADATA").write_text("Name: some\nVersion: 1.0\n")
    (about / "RECORD").write_text("some-1.0.dist-info/COPYING,,\n")
    with pytest.raises(PeakbookError, match="for some"):
        notices.licences(tmp_path, "")
    (about / "COPYING").write_text("Keep this notice.")
    assert "Keep this notice." in notices.licences(tmp_path, "")


def test_the_lock_has_a_version_of_each_library_that_peakbook_asks_for():
    locked = dict(re.findall(r"^([\w-]+)==(\S+)", libraries.LOCK.read_text("ascii"), re.M))
    project = tomllib.loads((libraries.ROOT / "pyproject.toml").read_text("utf-8"))
    for needed in map(Requirement, project["project"]["dependencies"]):
        if not needed.marker or needed.marker.evaluate({"sys_platform": "win32"}):
            assert locked[canonicalize_name(needed.name)] in needed.specifier
