"""Carrying the charts, pictures, shapes and comments that the user put on Peakbook's sheets."""

import re
from collections import Counter
from copy import deepcopy
from typing import Any

from lxml import etree

from peakbook.errors import Problem
from peakbook.text.cells import column_letters
from peakbook_sheets.book.xlsx.document import Document
from peakbook_sheets.book.xlsx.package import MAIN, RELATIONSHIP_ID
from peakbook_sheets.book.xlsx.references import parse_area
from peakbook_sheets.book.xlsx.worksheet import Worksheet
from peakbook_sheets.upgrade.addresses import AddressMap
from peakbook_sheets.upgrade.alignment import Position
from peakbook_sheets.upgrade.fingerprints import Fingerprints, columns_shown, series_of
from peakbook_sheets.upgrade.own_parts import ReferenceMender
from peakbook_sheets.upgrade.report import address, in_original
from peakbook_sheets.upgrade.sheet_map import SheetMap

_VML_SHAPE = re.compile(rb"<(\w+):shape\b.*?</\1:shape>", re.DOTALL)
_VML_CELL = re.compile(rb"(<\w+:(Row|Column)>)\s*(\d+)")
_VML_ANCHOR = re.compile(rb"(<\w+:Anchor>)([^<]+)")
_COPY_IT = "Copy it from the original if you still need it."


class DrawingCarrier:
    """Moves the user's charts, pictures and comments from an old sheet to today's.

    Their parts are still in the package, so they are only attached to the new sheet.
    """

    def __init__(
        self,
        old: Document,
        new: Document,
        addresses: AddressMap,
        fingerprints: Fingerprints,
        mender: ReferenceMender,
        notes: list[Problem],
    ) -> None:
        self._old, self._new, self._package = old, new, new.package
        self._addresses, self._fingerprints = addresses, fingerprints
        self._mender, self._notes = mender, notes
        # Peakbook gives each of its charts a description, but openpyxl drops them all.
        self._has_descriptions = any(
            self._is_described_as_peakbooks(source, anchor)
            for source in addresses.sheets.values()
            for part in self._package.related(source.sheet.part, "drawing")
            for anchor in self._package.tree(part)
        )

    def carry_drawings(self, source: SheetMap) -> None:
        package = self._package
        for identifier, (kind, part) in package.relationships(source.sheet.part).items():
            if kind != "drawing":
                continue
            self._remove_peakbooks_charts(source, part)
            for anchor in package.tree(part):
                if source.title:
                    _move_anchor(source, anchor)
                else:
                    where = in_original(source.sheet.title, *_corner(anchor))
                    message = "A chart or picture was here, on a sheet that Peakbook no longer has."
                    self._notes.append(Problem(where, message, _COPY_IT))
            if source.title and len(package.tree(part)):
                self._mender.mend_part(kind, part, source.sheet.title, source.title)
                sheet = self._new.sheet(source.title)
                self._take_in_todays_charts(sheet, part)
                link = package.link(sheet.part, package.links(source.sheet.part)[identifier], part)
                sheet.add(etree.Element(f"{MAIN}drawing", {RELATIONSHIP_ID: link}))

    def carry_comments(self, source: SheetMap) -> None:
        package, old_part = self._package, source.sheet.part
        parts = package.related(old_part, "comments", "threadedComment")
        moves: dict[Position, Position] = {}
        for comment in (e for part in parts for e in package.tree(part).iterfind(".//*[@ref]")):
            was = parse_area(comment.get("ref"))[:2]
            if was not in moves:
                moves[was] = self._place_comment(source, was, comment, set(moves.values()))
            comment.set("ref", f"{column_letters(moves[was][1])}{moves[was][0]}")
        if not moves or source.title is None:
            return
        sheet, links = self._new.sheet(source.title), package.links(old_part)
        boxes = source.sheet.root.find(f"{MAIN}legacyDrawing")
        for identifier, (_, part) in package.relationships(old_part).items():
            if part in parts:
                package.link(sheet.part, links[identifier], part)
            elif boxes is not None and identifier == boxes.get(RELATIONSHIP_ID):
                package.parts[part] = _VML_SHAPE.sub(
                    lambda shape: _moved_box(shape[0], moves), package.parts[part]
                )
                link = package.link(sheet.part, links[identifier], part)
                sheet.add(etree.Element(f"{MAIN}legacyDrawing", {RELATIONSHIP_ID: link}))

    def _place_comment(
        self, source: SheetMap, was: Position, comment: Any, taken: set[Position]
    ) -> Position:
        target = self._addresses.cell(source.sheet.title, *was)
        if target and target.sheet == source.title and target[1:] not in taken:
            return target[1:]
        row, column = _nearest(source, was)
        while (row, column) in taken:
            column += 1
        text = f'The cell of your comment "{"".join(comment.itertext()).strip()}" is not there now.'
        if source.title:
            remedy = "The comment was put on the nearest cell. Move it where it belongs."
            self._notes.append(Problem(address(source.title, row, column), text, remedy))
        else:
            self._notes.append(Problem(in_original(source.sheet.title, *was), text, _COPY_IT))
        return row, column

    def _remove_peakbooks_charts(self, source: SheetMap, part: str) -> None:
        """Each of today's charts replaces one old one. A second of the same is the user's copy."""
        package, root = self._package, self._package.tree(part)
        drawings = package.related(self._new.parts.get(source.title or "", "none"), "drawing")
        todays = Counter(self._data_of(each, a) for each in drawings for a in package.tree(each))
        replaced: dict[Any, str] = {}
        described = [a for a in root if self._is_described_as_peakbooks(source, a)]
        for anchor in described if self._has_descriptions else root:
            data = frozenset(self._addresses.cell(*each) for each in self._data_of(part, anchor))
            if todays[data] > 0:
                todays[data] -= 1
                replaced[anchor] = _description(anchor)
        for anchor in described:
            if anchor not in replaced and _description(anchor) not in replaced.values():
                replaced[anchor] = _description(anchor)
                if source.title and not self._is_as_once_built(source, part, anchor):
                    where = address(source.title, *_nearest(source, _corner(anchor)))
                    message = f'The chart "{_description(anchor)}" showed other cells before.'
                    remedy = "Peakbook's own is back. If you had changed it, copy yours over."
                    self._notes.append(Problem(where, message, remedy))
        for anchor in replaced:
            package.unlink(part, anchor.find(".//{*}chart").get(RELATIONSHIP_ID))
            root.remove(anchor)

    def _is_described_as_peakbooks(self, source: SheetMap, anchor: Any) -> bool:
        is_chart = anchor.find(".//{*}chart") is not None and anchor.find("{*}grpSp") is None
        return is_chart and self._fingerprints.knows("chart", source.anchor, _description(anchor))

    def _is_as_once_built(self, source: SheetMap, part: str, anchor: Any) -> bool:
        """Whether a chart differs from today's only because a release has changed its series."""
        columns = columns_shown(self._old, series_of(self._package, part, anchor))
        return self._fingerprints.is_former("series", source.anchor, _description(anchor), *columns)

    def _data_of(self, part: str, anchor: Any) -> frozenset[Any]:
        """The first cell of each series of the chart at an anchor."""
        found = series_of(self._package, part, anchor)
        return frozenset((title, area.top, area.left) for title, area in found)

    def _take_in_todays_charts(self, sheet: Worksheet, part: str) -> None:
        """A sheet has one drawing, so the user's takes the place of the template's."""
        package, root = self._package, self._package.tree(part)
        for element in sheet.root.findall(f"{MAIN}drawing"):
            todays = package.relationships(sheet.part)[element.get(RELATIONSHIP_ID)][1]
            for position, anchor in enumerate(deepcopy(package.tree(todays))[:]):
                chart = anchor.find(".//{*}chart")
                was = chart.get(RELATIONSHIP_ID)
                model, target = package.links(todays)[was], package.relationships(todays)[was][1]
                chart.set(RELATIONSHIP_ID, package.link(part, model, target))
                highest = max(int(each.get("id", 0)) for each in root.iter("{*}cNvPr"))
                anchor.find(".//{*}cNvPr").set("id", str(highest + 1))
                root.insert(position, anchor)
            package.unlink(sheet.part, element.get(RELATIONSHIP_ID))
            package.remove(todays)
            sheet.root.remove(element)


def _description(anchor: Any) -> str:
    return next((each.get("descr", "") for each in anchor.iter("{*}cNvPr")), "")


def _corner(anchor: Any) -> Position:
    row, column = (int(anchor.findtext(f".//{{*}}from/{{*}}{tag}", "0")) for tag in ("row", "col"))
    return row + 1, column + 1


def _nearest(source: SheetMap, was: Position) -> Position:
    alignment = source.alignment
    return max(alignment.rows.nearest(was[0]), 1), max(alignment.columns.nearest(was[1]), 1)


def _move_anchor(source: SheetMap, anchor: Any) -> None:
    was = _corner(anchor)
    for tag, before, after in zip(("row", "col"), was, _nearest(source, was), strict=True):
        for corner in anchor.iter("{*}from", "{*}to"):
            for element in corner.iterchildren(f"{{*}}{tag}"):
                element.text = str(int(element.text) + after - before)


def _moved_box(shape: bytes, moves: dict[Position, Position]) -> bytes:
    """The box of a comment, at its new cell. A control's shape has no cell, and is removed."""
    cell = {found[2]: int(found[3]) + 1 for found in _VML_CELL.finditer(shape)}
    was = (cell.get(b"Row", 0), cell.get(b"Column", 0))
    if was not in moves:
        return b""
    down, across = (after - before for before, after in zip(was, moves[was], strict=True))

    def moved_anchor(found: re.Match[bytes]) -> bytes:
        # Twice over: a column, an offset in it, a row and an offset in it.
        numbers = zip(found[2].split(b","), (across, 0, down, 0) * 2, strict=False)
        return found[1] + b", ".join(b"%d" % max(int(n) + step, 0) for n, step in numbers)

    shape = _VML_CELL.sub(lambda m: b"%s%d" % (m[1], moves[was][m[2] == b"Column"] - 1), shape)
    return _VML_ANCHOR.sub(moved_anchor, shape)
