"""python.org's embeddable package: the Python that the zip brings."""

import sys
import zipfile
from pathlib import Path

import pefile

from peakbook.errors import InputError, Problem

# Bytecode serves only the version of Python that compiled it, which is the one that builds the zip.
VERSION = f"{sys.version_info.major}.{sys.version_info.minor}"
_STEM = f"python{VERSION.replace('.', '')}"
PATH_FILE = f"{_STEM}._pth"
LICENCE = "LICENSE.txt"


def files_of(package: Path) -> dict[str, bytes]:
    """Its files by name. Raises InputError if it is not the package that this build needs."""
    try:
        with zipfile.ZipFile(package) as archive:
            files = {name: archive.read(name) for name in archive.namelist()}
    except (OSError, zipfile.BadZipFile) as error:
        raise _refusal(package, f"It cannot be read as a zip ({error}).") from error
    if not {"python.exe", LICENCE} <= files.keys() or any("/" in name for name in files):
        raise _refusal(package, "It is not Python's embeddable package.")
    if PATH_FILE not in files:
        raise _refusal(package, f"It is not of Python {VERSION}, which is running this build.")
    if not _is_for_amd64(files["python.exe"]):
        raise _refusal(package, "Its python.exe is not a program for 64-bit Intel or AMD.")
    return files


def path_file(*folders: str) -> bytes:
    """With this file Python imports from nowhere else, whatever other Pythons the PC has."""
    return "".join(f"{each}\r\n" for each in (f"{_STEM}.zip", ".", *folders)).encode("ascii")


def full_version(files: dict[str, bytes]) -> str:
    fixed = pefile.PE(data=files["python.exe"]).VS_FIXEDFILEINFO[0]
    # The third number is a thousand times the micro version, plus a code for the kind of release.
    return f"{VERSION}.{(fixed.FileVersionLS >> 16) // 1000}"


def _is_for_amd64(program: bytes) -> bool:
    try:
        machine = pefile.PE(data=program, fast_load=True).FILE_HEADER.Machine
    except pefile.PEFormatError:
        return False
    return machine == pefile.MACHINE_TYPE["IMAGE_FILE_MACHINE_AMD64"]


def _refusal(package: Path, message: str) -> InputError:
    remedy = f'Take python.org\'s "Windows embeddable package (64-bit)" of Python {VERSION}.'
    return InputError(Problem(str(package), message, remedy))
