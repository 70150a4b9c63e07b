"""Builds peakbook.xlam. The same sources give the same bytes, on any machine."""

import hashlib
import io
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path

from pyopenvba import ExcelFile, VBAModuleKind

from peakbook import __version__
from peakbook_addin.faults import ASK_THE_DOCTOR
from peakbook_addin.xlam import bridge, ribbon, wrappers
from peakbook_addin.xlam.identity import ADD_IN, VBA_FOLDER, add_in_version
from peakbook_sheets.book.port import LAST_ROW, TABLE_GAP

RIBBON_PART = "customUI/customUI.xml"

# This type goes with the ribbon's namespace of 2006. The type of 2007 is for that of 2009.
_RIBBON_RELATIONSHIP = (
    f'<Relationship Id="peakbookRibbon" Target="{RIBBON_PART}" '
    'Type="http://schemas.microsoft.com/office/2006/relationships/ui/extensibility"/>'
)
_PROPERTIES_PART = "docProps/core.xml"
_PROPERTIES = (
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n<cp:coreProperties '
    'xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties" '
    'xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>Peakbook</dc:title>'
    "<dc:description>{}</dc:description></cp:coreProperties>"
)


def modules() -> dict[str, str]:
    """The VBA source of each module, by name."""
    constants: dict[str, str | int] = {
        "VERSION": add_in_version(),
        "LAST_ROW": LAST_ROW,
        "TABLE_GAP": TABLE_GAP,
        "SELF_TEST_WORKBOOK": ribbon.SELF_TEST_WORKBOOK,
        "ASK_THE_DOCTOR": ASK_THE_DOCTOR,
    }
    return {
        "ThisWorkbook": _text("ThisWorkbook.cls"),
        "PeakbookButtons": _text("PeakbookButtons.bas"),
        "PeakbookCells": _text("PeakbookCells.bas"),
        "PeakbookExchange": _text("PeakbookExchange.bas"),
        "PeakbookLetters": _text("PeakbookLetters.bas"),
        "PeakbookTables": _text("PeakbookTables.bas"),
        "PeakbookFunctions": wrappers.functions_module(),
        "PeakbookBuild": wrappers.build_module(constants),
        "xlwings": bridge.bridge_source(_text("xlwings.cls")),
    }


def build_xlam() -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / ADD_IN
        with ExcelFile.create_new(path) as book:
            project = book.vba_project()
            project.delete_module("Module1")
            for name, text in modules().items():
                source = text.replace("\n", "\r\n")
                if name in project.module_names():
                    book.set_module(name, source)
                elif source.startswith("VERSION"):
                    project.add_module(name, source, kind=VBAModuleKind.other)
                else:
                    project.add_module(name, source)
            book.save()
        with zipfile.ZipFile(path) as package:
            parts = {name: package.read(name) for name in package.namelist()}
    end = b"</Relationships>"
    parts["_rels/.rels"] = parts["_rels/.rels"].replace(end, _RIBBON_RELATIONSHIP.encode() + end)
    parts[RIBBON_PART] = ribbon.ribbon_xml()
    parts[_PROPERTIES_PART] = _PROPERTIES.format(_stamp()).encode()
    return _zipped(parts)


def is_current(path: Path) -> bool:
    """Whether an add-in file was built from these sources.

    Its stamp is compared and not its bytes, since an IT department may have signed it.
    """
    try:
        with zipfile.ZipFile(path) as package:
            return _stamp().encode() in package.read(_PROPERTIES_PART)
    except (zipfile.BadZipFile, KeyError):
        return False


def _stamp() -> str:
    digest = hashlib.sha256(repr(modules()).encode() + ribbon.ribbon_xml()).hexdigest()
    return f"Peakbook {__version__}, build {digest[:12]}"


def _text(name: str) -> str:
    return (VBA_FOLDER / name).read_text(encoding="ascii")


def _zipped(parts: Mapping[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as package:
        for name, content in parts.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 0
            package.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()
