"""Carrying, or else listing, the rules, links and tables that the user put on Peakbook's sheets."""

from copy import deepcopy
from typing import Any

from lxml import etree

from peakbook.errors import InputError, Problem
from peakbook_sheets.book.port import quoted_sheet
from peakbook_sheets.book.xlsx.document import Document, StoredTable
from peakbook_sheets.book.xlsx.package import MAIN, RELATIONSHIP_ID, XML_TRUE
from peakbook_sheets.book.xlsx.references import Area, parse_area, written_like
from peakbook_sheets.book.xlsx.worksheet import Worksheet
from peakbook_sheets.upgrade.addresses import AddressMap
from peakbook_sheets.upgrade.fingerprints import rule_of
from peakbook_sheets.upgrade.own_parts import ReferenceMender
from peakbook_sheets.upgrade.ownership import Ownership
from peakbook_sheets.upgrade.sheet_map import SheetMap

# What is listed and not carried, by its element.
_NOT_CARRIED = {
    "sheetProtection": "The sheet's protection",
    "autoFilter": "A filter",
    "scenario": "A what-if scenario",
    "customSheetView": "A custom view",
    "legacyDrawingHF": "A picture in the header or footer",
    "picture": "A background picture",
    "oleObject": "An embedded object",
    "control": "A button or other control",
    "sparkline": "A sparkline",
}
_AGAIN = "Set it up again if you still need it."


def refuse_slicers(old: Document, ownership: Ownership) -> None:
    """A slicer is tied to parts all over the file, and Excel would call the result damaged."""
    package = old.package
    sliced = {
        cache.get("tableId")
        for part in package.related(package.workbook_part, "slicerCache")
        for cache in package.parse(part).iter("{*}tableSlicerCache")
    }
    tables = (old.tables[name] for name in ownership.tables)
    titles = {table.sheet for table in tables if table.element.get("id") in sliced}
    titles |= {t for t in ownership.anchors if package.related(old.parts[t], "slicer", "timeline")}
    message = "A slicer or timeline is on this sheet of Peakbook's, or filters one of its tables."
    if titles:
        remedy = "Delete it, upgrade, and then insert it again."
        raise InputError(*(Problem(title, message, remedy) for title in sorted(titles)))


class FeatureCarrier:
    """Moves the user's rules, links, tables and merged cells from an old sheet to today's."""

    def __init__(
        self,
        new: Document,
        ownership: Ownership,
        addresses: AddressMap,
        mender: ReferenceMender,
        notes: list[Problem],
    ) -> None:
        self._new, self._package, self._ownership = new, new.package, ownership
        self._addresses, self._mender, self._notes = addresses, mender, notes

    def carry(self, source: SheetMap) -> None:
        root = source.sheet.root
        self._list_the_rest(source)
        self._carry_tables(source)
        for element in root.iterfind(f"{MAIN}conditionalFormatting"):
            own = deepcopy(element)
            is_aside = not any(map(source.touches_peakbooks, _areas(element)))
            rules = own.findall(f"{MAIN}cfRule")
            own[:] = [rule for rule in rules if is_aside or self._is_own(source, rule)]
            if len(own) and (sheet := self._moved(source, own, "sqref", "A conditional format")):
                for number, rule in enumerate(own, len(sheet.root.findall(f".//{MAIN}cfRule")) + 1):
                    rule.set("priority", str(number))
                    rule[:] = [each for each in rule if each.tag != f"{MAIN}extLst"]
                sheet.add(own)
        for element in root.iterfind(f"{MAIN}dataValidations/*"):
            own = deepcopy(element)
            if not self._is_own(source, element):
                # The user may have made or copied a rule like Peakbook's, for cells of their own.
                texts = element.get("sqref", "").split()
                aside = (each for each in texts if not source.touches_peakbooks(parse_area(each)))
                own.set("sqref", " ".join(aside))
            if own.get("sqref"):
                self._carry_validation(source, own)
        for element in root.iterfind(f"{MAIN}hyperlinks/*"):
            is_aside = not source.touches_peakbooks(parse_area(element.get("ref")))
            if is_aside or self._is_own(source, element):
                self._carry_link(source, deepcopy(element))
        if source.title:
            self._carry_merged_cells(source, self._new.sheet(source.title))
            self._carry_code_name(source, self._new.sheet(source.title))

    def _is_own(self, source: SheetMap, rule: Any) -> bool:
        return not self._ownership.fingerprints.knows("rule", source.anchor, rule_of(rule))

    def _moved(self, source: SheetMap, element: Any, key: str, what: str) -> Worksheet | None:
        """Move an element to today's sheet, and return that. One that cannot be is listed."""
        title, texts = source.sheet.title, element.get(key, "").split()
        found = [self._addresses.range(title, parse_area(text)) for text in texts]
        areas = [each.area for each in found if each and each.sheet == source.title]
        if not source.title or not areas or len(areas) < len(found):
            self._list(source, what, element.get(key, ""))
            return None
        # Excel's marks of revision need a declaration that today's sheet lacks.
        for mark in [k for k in element.attrib if k.startswith("{") and k != RELATIONSHIP_ID]:
            del element.attrib[mark]
        element.set(key, " ".join(map(written_like, texts, areas)))
        where = f"{quoted_sheet(source.title)}!{element.get(key)} ({what.lower()})"
        self._mender.mend_element(element, title, source.title, where)
        return self._new.sheet(source.title)

    def _carry_validation(self, source: SheetMap, element: Any) -> None:
        cells = element.get("sqref", "")
        if sheet := self._moved(source, element, "sqref", "A validation"):
            taken = [a for e in sheet.root.iterfind(f"{MAIN}dataValidations/*") for a in _areas(e)]
            if any(one.overlap(other) for one in _areas(element) for other in taken):
                self._list(source, "A validation, where Peakbook has its own,", cells)
            else:
                sheet.add_to("dataValidations", element)

    def _carry_link(self, source: SheetMap, element: Any) -> None:
        model = self._package.links(source.sheet.part).get(element.get(RELATIONSHIP_ID))
        leads_to = element.get("location") if model is None else model.get("Target")
        if sheet := self._moved(source, element, "ref", f"A link to {leads_to}"):
            if model is not None:
                element.set(RELATIONSHIP_ID, self._package.link(sheet.part, model))
            sheet.add_to("hyperlinks", element)

    def _carry_tables(self, source: SheetMap) -> None:
        """The user's own tables and pivot tables, whose cells are carried with the others."""
        package, old_part = self._package, source.sheet.part
        for identifier, (kind, part) in package.relationships(old_part).items():
            if kind not in ("table", "pivotTable"):
                continue
            root = package.tree(part)
            name = root.get("displayName", "").casefold()
            extent = root if kind == "table" else root.find(f"{MAIN}location")
            if name in self._ownership.tables:
                if package.related(part, "queryTable"):
                    self._list(source, f"The query that filled {name}", root.get("ref"))
                if root.find(f"{MAIN}autoFilter/{MAIN}filterColumn/*") is not None:
                    self._list(source, "A filter, whose rows stay hidden,", root.get("ref"))
                continue
            old = parse_area(extent.get("ref"))
            new = self._addresses.whole(source.sheet.title, old)
            if new is None or source.title is None:
                self._list(source, "Your table" if name else "Your pivot table", str(old))
                continue
            for element in root.iter("{*}*"):
                if element.get("ref"):
                    moved = parse_area(element.get("ref")).shifted(*_step(old, new))
                    element.set("ref", str(moved))
            sheet = self._new.sheet(source.title)
            link = package.link(sheet.part, package.links(old_part)[identifier], part)
            if kind == "table":
                self._mender.mend_part(kind, part, source.sheet.title, sheet.title)
                self._new.tables[name] = StoredTable(sheet.title, root)
                sheet.add_to(
                    "tableParts", etree.Element(f"{MAIN}tablePart", {RELATIONSHIP_ID: link})
                )

    def _carry_merged_cells(self, source: SheetMap, sheet: Worksheet) -> None:
        for old in source.sheet.merged_areas():
            new = self._addresses.whole(source.sheet.title, old) if old[:2] in source.own else None
            tables = [t.area for t in self._new.tables.values() if t.sheet == sheet.title]
            if new and not any(new.overlap(other) for other in (*sheet.merged_areas(), *tables)):
                sheet.add_to("mergeCells", etree.Element(f"{MAIN}mergeCell", ref=str(new)))

    def _carry_code_name(self, source: SheetMap, sheet: Worksheet) -> None:
        """Keep the sheet's code name, by which macros find it."""
        for old in source.sheet.root.iterfind(f"{MAIN}sheetPr[@codeName]"):
            sheet.root.find(f"{MAIN}sheetPr").set("codeName", old.get("codeName"))
            sheet.is_edited = True

    def _list_the_rest(self, source: SheetMap) -> None:
        for element in source.sheet.root.iter("{*}*"):
            tag = etree.QName(element).localname
            cells = element.get("ref") or element.findtext("{*}sqref") or ""
            is_off = tag == "sheetProtection" and element.get("sheet") not in XML_TRUE
            if tag in _NOT_CARRIED and not is_off:
                self._list(source, _NOT_CARRIED[tag], cells)
            # Excel keeps rules that read other sheets in an extension, apart from the rest.
            elif tag in ("conditionalFormatting", "dataValidation") and element.tag != MAIN + tag:
                rules = element.findall("{*}cfRule") or [element]
                if any(self._is_own(source, rule) for rule in rules):
                    self._list(source, "A conditional format or validation", cells)

    def _list(self, source: SheetMap, what: str, cells: str) -> None:
        sheet = source.sheet.title
        where = f"{quoted_sheet(sheet)}!{cells}" if cells else f"The sheet {sheet}"
        self._notes.append(Problem(f"{where} of the original", f"{what} was not carried.", _AGAIN))


def _areas(element: Any) -> list[Area]:
    return [parse_area(text) for text in element.get("sqref", "").split()]


def _step(old: Area, new: Area) -> tuple[int, int]:
    return new.top - old.top, new.left - old.left
