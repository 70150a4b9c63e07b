"""Peakbook and its libraries, laid out for Windows' embeddable Python."""

import compileall
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from py_compile import PycInvalidationMode

import pefile

from peakbook.errors import PeakbookError
from windows_zip import embeddable

ROOT = Path(__file__).resolve().parents[2]
LOCK = Path(__file__).with_name("libraries.lock")
SITE = "Lib/site-packages"
# pywin32 adds its folders by a .pth file, which is read only if the user's own packages are too.
IMPORT_PATH = (SITE, f"{SITE}/win32", f"{SITE}/win32/lib")

_LEFT_OUT = (
    # These are not under xlwings' BSD licence.
    "xlwings/pro",
    "xlwings/xlwingslib*",
    "xlwings-*.dist-info/**/LICENSE_PRO.txt",
    # Macros of xlwings' own, which a scanner would have to judge.
    "xlwings/addin",
    "xlwings/quickstart*",
    # These need Microsoft libraries that the zip does not hold.
    "pythonwin",
    "numba/np/ufunc/omppool*",
    "numba/np/ufunc/tbbpool*",
    # These name the computer that built the zip.
    "bin",
    "*.dist-info/direct_url.json",
    "*.dist-info/uv_cache.json",
    # Never used.
    ".lock",
    "*.chm",
    "adodbapi",
    "isapi",
    "**/tests",
    "**/*.pyi",
)
# Microsoft's C++ libraries. They are no part of Windows, though many PCs and Wine have them.
_CPP_LIBRARY = re.compile(r"(msvcp|vcruntime|vcomp|concrt|mfc)\d{3}.*\.dll")


def add_to(release: Path) -> None:
    """Add them to the folder that holds python.exe."""
    site = release / SITE
    _install(site)
    for path in [path for pattern in _LEFT_OUT for path in site.glob(pattern)]:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)
    # Windows looks beside python.exe before it looks at any other program's copy of a DLL.
    for library in list(site.glob("pywin32_system32/*.dll")):
        library.rename(release / library.name)
    # numba needs this and does not bring it. Other wheels do, under a name of their own.
    newest = max(site.glob("*.libs/msvcp140-*.dll"), key=_file_version)
    shutil.copyfile(newest, release / "msvcp140.dll")
    # pywin32 would otherwise make this folder among the user's temporary files.
    (site / "win32com/gen_py").mkdir(exist_ok=True)
    (site / "win32com/gen_py/__init__.py").touch()
    if missing := missing_cpp_libraries(release):
        raise PeakbookError(f"On a new PC these would be missing: {', '.join(missing)}.")
    _compile(release)


def missing_cpp_libraries(release: Path) -> list[str]:
    binaries = [each for each in release.rglob("*") if each.suffix in (".pyd", ".dll")]
    held = {each.name.lower() for each in binaries}
    return [
        f"{needed} for {binary.name}"
        for binary in sorted(binaries)
        for needed in _imports_of(binary)
        if _CPP_LIBRARY.fullmatch(needed) and needed not in held
    ]


def _install(site: Path) -> None:
    install = ["uv", "pip", "install", "--quiet", "--no-python-downloads", "--target", str(site)]
    install += ["--python", sys.executable, "--python-platform", "x86_64-pc-windows-msvc"]
    install += ["--only-binary", ":all:", "--link-mode", "copy"]
    _run([*install, "--require-hashes", "-r", str(LOCK)], "The libraries cannot be fetched.")
    with tempfile.TemporaryDirectory() as scratch:
        _run(["hatchling", "build", "-t", "wheel", "-d", scratch], "Peakbook cannot be built.")
        # With no index, this fails if Peakbook needs anything that the lock did not bring.
        outdated = f"{LOCK.name} is out of date. Its first lines say how to renew it."
        _run([*install, "--no-index", *map(str, Path(scratch).iterdir())], outdated)


def _run(arguments: list[str], failure: str) -> None:
    command = [sys.executable, "-m", *arguments]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, check=False)
    if done.returncode:
        raise PeakbookError(f"{failure}\n{done.stderr.decode(errors='replace')}")


def _compile(release: Path) -> None:
    """Excel's Python writes no bytecode. Unpacking changes the files' times, so none is checked."""
    mode, site = PycInvalidationMode.UNCHECKED_HASH, release / SITE
    if not compileall.compile_dir(
        site, quiet=1, workers=0, invalidation_mode=mode, stripdir=str(release)
    ):
        raise PeakbookError(f"Python {embeddable.VERSION} cannot compile the files named above.")


def _imports_of(binary: Path) -> list[str]:
    with pefile.PE(binary, fast_load=True) as image:
        imports = pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_IMPORT"]
        image.parse_data_directories([imports], import_dllnames_only=True)
        return [each.dll.decode().lower() for each in getattr(image, "DIRECTORY_ENTRY_IMPORT", ())]


def _file_version(library: Path) -> tuple[int, int]:
    with pefile.PE(library) as image:
        return image.VS_FIXEDFILEINFO[0].FileVersionMS, image.VS_FIXEDFILEINFO[0].FileVersionLS
