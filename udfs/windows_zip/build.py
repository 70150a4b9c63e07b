"""Puts the zip together.

Explorer is slow with thousands of files, and fails on long paths. So the user unpacks only a small
Python and one archive, which that Python unpacks where it belongs.
"""

import shutil
import tempfile
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from peakbook.runtime.files import written_whole
from peakbook_addin.setup.program_folder import CONTENTS, SCRIPTS_FOLDER, UNINSTALL, script
from peakbook_addin.setup.unpack import ARCHIVE
from windows_zip import embeddable, libraries, notices

_LICENCES = "Licences.txt"
_HERE = Path(__file__).parent


def build_zip(embeddable_package: Path, target: Path) -> None:
    python = embeddable.files_of(embeddable_package)
    with suppress(OSError):
        target.parent.mkdir(parents=True)
    with written_whole(target) as whole, tempfile.TemporaryDirectory() as scratch:
        release, top = Path(scratch, "release"), Path(scratch, "top")
        _lay_out_release(release, python)
        path_file = embeddable.path_file(f"{ARCHIVE}/{libraries.SITE}")
        _write(top / "files", python | {embeddable.PATH_FILE: path_file})
        _pack(release, top / "files" / ARCHIVE)
        scripts = (_HERE / "Install.cmd", _HERE / "Read me.txt", SCRIPTS_FOLDER / UNINSTALL)
        _write(top, {path.name: script(path) for path in scripts})
        shutil.copyfile(release / _LICENCES, top / _LICENCES)
        shutil.copytree(release / "docs", top / "docs")
        _pack(top, whole)


def _lay_out_release(release: Path, python: dict[str, bytes]) -> None:
    path_file = embeddable.path_file(*libraries.IMPORT_PATH)
    _write(release, python | {embeddable.PATH_FILE: path_file})
    libraries.add_to(release)
    site, pythons_notice = release / libraries.SITE, python[embeddable.LICENCE].decode()
    texts = {
        CONTENTS: notices.contents(site, embeddable.full_version(python)),
        _LICENCES: notices.licences(site, pythons_notice),
    }
    _write(release, {name: "\r\n".join(text.splitlines()).encode() for name, text in texts.items()})
    shutil.copytree(libraries.ROOT / "docs", release / "docs")


def _write(folder: Path, files: Mapping[str, bytes]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)


def _pack(folder: Path, target: Path) -> None:
    with zipfile.ZipFile(target, "w") as archive:
        for path in sorted(each for each in folder.rglob("*") if each.is_file()):
            entry = zipfile.ZipInfo(path.relative_to(folder).as_posix())
            entry.create_system = 0
            method = zipfile.ZIP_STORED if path.name == ARCHIVE else zipfile.ZIP_DEFLATED
            archive.writestr(entry, path.read_bytes(), method)
