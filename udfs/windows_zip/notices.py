"""What the zip holds of other people's work, and the notices that their licences ask for."""

import re
from importlib.metadata import Distribution, distributions
from pathlib import Path

from peakbook.errors import PeakbookError

_NOTICE = re.compile(r"(licen[cs]e|copying|copyright|notice|authors)", re.IGNORECASE)
_CODE = (".py", ".pyc", ".pyd", ".pyi")
_MICROSOFT = (
    "msvcp140.dll and the vcruntime140 files are Microsoft's Visual C++ runtime, as Python and the "
    "libraries distribute it. Python's notice gives the conditions for such files."
)


def contents(site: Path, python_version: str) -> str:
    held = [f"Python {python_version}", *(f"{d.name} {d.version}" for d in _installed(site))]
    return "\n".join(held) + "\n"


def licences(site: Path, pythons_notice: str) -> str:
    """Raises PeakbookError if a library has none."""
    sections = {"Python": pythons_notice, "Microsoft": _MICROSOFT}
    libraries = [each for each in _installed(site) if each.name != "peakbook"]
    if without := [each.name for each in libraries if not _notices_of(each)]:
        raise PeakbookError(f"No licence notice was found for {', '.join(without)}.")
    for library in libraries:
        for name, text in _notices_of(library).items():
            sections[f"{library.name} {library.version}: {name}"] = text
    rule = "=" * 79
    return "".join(f"{rule}\n{title}\n{rule}\n\n{text}\n\n" for title, text in sections.items())


def _installed(site: Path) -> list[Distribution]:
    return sorted(distributions(path=[str(site)]), key=lambda each: each.name.casefold())


def _notices_of(library: Distribution) -> dict[str, str]:
    """Its own, and those of the code that it holds from others."""
    return {
        str(file): Path(file.locate()).read_text(encoding="utf-8", errors="replace")
        for file in sorted(library.files or ())
        if (_NOTICE.search(file.name) or "licenses" in file.parts)
        and file.suffix not in _CODE
        and Path(file.locate()).is_file()
    }
