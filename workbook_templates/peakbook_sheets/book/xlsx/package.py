"""An xlsx file as its parts. A part that is not edited is saved byte for byte."""

import posixpath
import zipfile
import zlib
from copy import copy
from io import BytesIO
from itertools import count
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from lxml import etree

from peakbook.errors import InputError, Problem
from peakbook.runtime.files import written_whole

MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
RELATIONSHIP_ID = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
# Excel writes the first, and LibreOffice the second.
XML_TRUE = ("1", "true")
SAFE_PARSING: dict[str, Any] = {"resolve_entities": False, "no_network": True}
MOST_UNPACKED_BYTES = 1 << 30
_CONTENT_TYPES = "[Content_Types].xml"
_LINKS = "http://schemas.openxmlformats.org/package/2006/relationships"
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_SAVE_AGAIN = "Open it in Excel and save it as an Excel Workbook (.xlsx)."


class Package:
    def __init__(self, source: Path | bytes) -> None:
        self.label = str(source) if isinstance(source, Path) else "The workbook"
        self.parts = self._unpack(self._read(source) if isinstance(source, Path) else source)
        self._trees: dict[str, Any] = {}
        documents = self.related("", "officeDocument")
        if not documents or not documents[0].endswith(".xml"):
            raise self.refusal("This is not an xlsx workbook.")
        self.workbook_part = documents[0]
        if self.tree(self.workbook_part).tag != f"{MAIN}workbook":
            raise self.refusal("This is not an xlsx workbook, or it is in the Strict format.")

    def refusal(self, message: str, remedy: str = _SAVE_AGAIN) -> InputError:
        return InputError(Problem(self.label, message, remedy))

    def damaged(self, part: str) -> InputError:
        return self.refusal(f"The workbook is damaged (in {part}).")

    def parse(self, part: str) -> Any:
        """A part's root element as it now stands, to be read only."""
        try:
            return etree.fromstring(self.content(part), etree.XMLParser(**SAFE_PARSING))
        except (KeyError, etree.XMLSyntaxError) as error:
            raise self.damaged(part) from error

    def tree(self, part: str) -> Any:
        """A part's root element. Changes to it are saved."""
        if part not in self._trees:
            self._trees[part] = self.parse(part)
        return self._trees[part]

    def relationships(self, part: str) -> dict[str, tuple[str, str]]:
        """By id: the kind of each relationship of a part, and the part that it leads to."""
        if _relationships_part(part) not in self.parts:
            return {}
        found = {}
        for each in self.tree(_relationships_part(part)):
            target = posixpath.join("/" + posixpath.dirname(part), unquote(each.get("Target", "")))
            target = posixpath.normpath(target).lstrip("/")
            if each.get("TargetMode") != "External" and target in self.parts:
                found[each.get("Id")] = (each.get("Type", "").rpartition("/")[2], target)
        return found

    def related(self, part: str, *kinds: str) -> list[str]:
        return [target for kind, target in self.relationships(part).values() if kind in kinds]

    def links(self, part: str) -> dict[str, Any]:
        """By id: the element of each relationship of a part, including those that lead outside."""
        if _relationships_part(part) not in self.parts:
            return {}
        return {each.get("Id"): each for each in self.tree(_relationships_part(part))}

    def link(self, part: str, model: Any, target: str = "", identifier: str = "") -> str:
        """Give a part a relationship like `model`, one of `links`, and return its id.

        It leads to the part `target`. Without one, it leads where the model does.
        """
        listing = _relationships_part(part)
        self.parts.setdefault(listing, f'<Relationships xmlns="{_LINKS}"/>'.encode())
        taken = self.links(part)
        identifier = identifier or next(f"rId{n}" for n in count(1) if f"rId{n}" not in taken)
        added = etree.SubElement(self.tree(listing), model.tag, dict(model.attrib), Id=identifier)
        if target:
            added.set("Target", quote(posixpath.relpath(f"/{target}", f"/{part}/..")))
        return identifier

    def unlink(self, part: str, identifier: str) -> None:
        _remove_children(self.tree(_relationships_part(part)), "Id", identifier)

    def remove_related(self, part: str, kind: str) -> None:
        for identifier, (its_kind, target) in self.relationships(part).items():
            if its_kind == kind:
                self.unlink(part, identifier)
                self.remove(target)

    def copy_from(self, source: "Package", part: str) -> str:
        """Add a part of another package, and all that it leads to. Returns its name here."""
        stem, ending = posixpath.splitext(part)
        taken = {each.casefold() for each in self.parts}
        numbered = (f"{stem.rstrip('0123456789')}{number}{ending}" for number in count(1))
        name = next(each for each in numbered if each.casefold() not in taken)
        self.parts[name] = source.content(part)
        for each in source.tree(_CONTENT_TYPES):
            if each.get("PartName") == f"/{part}":
                etree.SubElement(
                    self.tree(_CONTENT_TYPES), each.tag, dict(each.attrib), PartName=f"/{name}"
                )
        inside = source.relationships(part)
        for identifier, link in source.links(part).items():
            target = self.copy_from(source, inside[identifier][1]) if identifier in inside else ""
            self.link(name, link, target, identifier)
        return name

    def remove(self, part: str) -> None:
        for each in (part, _relationships_part(part)):
            self.parts.pop(each, None)
            self._trees.pop(each, None)
            _remove_children(self.tree(_CONTENT_TYPES), "PartName", f"/{each}")

    def reached_from(self, *parts: str) -> set[str]:
        """These parts and all that they lead to. The package itself is the part ""."""
        reached, waiting = set(), list(parts)
        while waiting:
            if (part := waiting.pop()) not in reached:
                reached.add(part)
                waiting += [target for _, target in self.relationships(part).values()]
        return reached

    def content(self, part: str) -> bytes:
        """A part as it would be saved."""
        return to_bytes(self._trees[part]) if part in self._trees else self.parts[part]

    def copy(self) -> "Package":
        """A package that can be changed without changing this one."""
        twin = copy(self)
        twin.parts, twin._trees = {part: self.content(part) for part in self.parts}, {}
        return twin

    def save(self, path: Path) -> None:
        with written_whole(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
            for part in self.parts:
                # A bare ZipInfo has a fixed date, so equal contents give equal files.
                archive.writestr(zipfile.ZipInfo(part), self.content(part), zipfile.ZIP_DEFLATED, 1)

    def _read(self, path: Path) -> bytes:
        try:
            with path.open("rb") as file:
                return file.read(MOST_UNPACKED_BYTES)
        except OSError as error:
            message = f"The file cannot be read ({error.strerror or error})."
            is_locked = isinstance(error, PermissionError)
            remedy = "Close it if it is open in Excel, or use a copy of it."
            remedy = remedy if is_locked else "Check its name and folder."
            raise self.refusal(message, remedy) from error

    def _unpack(self, data: bytes) -> dict[str, bytes]:
        if data.startswith(_OLE_SIGNATURE):
            message = "This workbook has a password, or is in the old xls format."
            raise self.refusal(message, "Save it as .xlsx, with no password to open.")
        try:
            with zipfile.ZipFile(BytesIO(data)) as archive:
                entries = [entry for entry in archive.infolist() if not entry.is_dir()]
                if sum(entry.file_size for entry in entries) > MOST_UNPACKED_BYTES:
                    remedy = "Move large sheets of your own to another workbook."
                    raise self.refusal("The workbook unpacks to more than 1 GB.", remedy)
                parts = {entry.filename: archive.read(entry) for entry in entries}
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
            message = "This is not an xlsx workbook, or it is cut short."
            remedy = "Give a workbook made by `peakbook new`. A meter file goes to `peakbook size`."
            raise self.refusal(message, remedy) from error
        if any(b"<!ENTITY" in content for part, content in parts.items() if part.endswith(".xml")):
            raise self.refusal("The workbook defines XML entities, which no spreadsheet writes.")
        return parts


def to_bytes(root: Any) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)


def _relationships_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _remove_children(parent: Any, attribute: str, value: str) -> None:
    for child in [each for each in parent if each.get(attribute) == value]:
        parent.remove(child)
