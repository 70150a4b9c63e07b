"""Copying the sheets of a workbook that Peakbook built into another workbook."""

from copy import deepcopy
from itertools import count
from typing import Any

from lxml import etree

from peakbook_sheets.book.xlsx.document import Document
from peakbook_sheets.book.xlsx.package import MAIN, RELATIONSHIP_ID, Package

# Lower numbers are Excel's built-in number formats.
_FIRST_CUSTOM_FORMAT = 164
_STYLE_LISTS = (
    *("numFmts", "fonts", "fills", "borders"),
    *("cellStyleXfs", "cellXfs", "cellStyles", "dxfs"),
)


def transplant(source: Document, target: Package) -> list[Any]:
    """Copy every sheet of `source`, with its formats, tables and charts, but not its names.

    Returns an entry for each, which the caller puts into the target's list of sheets. The source
    is of no use afterwards, since its cells then refer to the target's formats.
    """
    styles = _StyleCopier(source.package, target)
    for title in source.parts:
        sheet = source.sheet(title)
        sheet.is_edited = True
        for row in sheet.rows.values():
            for cell in row.cells.values():
                cell.style = styles.cell_format(cell.style)
                source.inline(cell)
        for view in sheet.root.iter(f"{MAIN}sheetView"):
            view.attrib.pop("tabSelected", None)
        for rule in sheet.root.iterfind(".//*[@dxfId]"):
            rule.set("dxfId", styles.differential_format(rule.get("dxfId")))
    tables = [part for part in target.parts if "/tables/" in part and part.endswith(".xml")]
    table_ids = count(max((int(target.parse(part).get("id", 0)) for part in tables), default=0) + 1)
    for table in source.tables.values():
        table.element.set("id", str(next(table_ids)))
        for column in table.element.iterfind(".//*[@dataDxfId]"):
            column.set("dataDxfId", styles.differential_format(column.get("dataDxfId")))
    source.store_sheets()

    present = target.tree(target.workbook_part).iter(f"{MAIN}sheet")
    sheet_ids = count(max(int(entry.get("sheetId")) for entry in present) + 1)
    links, entries = source.package.links(source.package.workbook_part), deepcopy(source.entries)
    for entry in entries:
        part = target.copy_from(source.package, source.parts[entry.get("name")])
        link = links[entry.get(RELATIONSHIP_ID)]
        entry.set(RELATIONSHIP_ID, target.link(target.workbook_part, link, part))
        entry.set("sheetId", str(next(sheet_ids)))
    return entries


class _StyleCopier:
    """Appends formats to the target's lists, so that those which it has keep their numbers."""

    def __init__(self, source: Package, target: Package) -> None:
        self._source = source.parse(source.related(source.workbook_part, "styles")[0])
        parts = target.related(target.workbook_part, "styles")
        if not parts:
            raise target.damaged("its styles")
        self._target = target.tree(parts[0])
        self._positions: dict[str, dict[str, int]] = {}
        self._copied: dict[str | None, str | None] = {None: None}

    def cell_format(self, index: str | None) -> str | None:
        if index not in self._copied:
            found = self._source_item("cellXfs", index)
            for key, listing in (("fontId", "fonts"), ("fillId", "fills"), ("borderId", "borders")):
                found.set(key, self._append(listing, self._source_item(listing, found.get(key))))
            number = found.get("numFmtId")
            for each in self._source.iterfind(f"{MAIN}numFmts/*[@numFmtId='{number}']"):
                found.set("numFmtId", self._number_format(each))
            found.set("xfId", "0")
            self._copied[index] = self._append("cellXfs", found)
        return self._copied[index]

    def differential_format(self, index: str) -> str:
        """The kind of format that conditional formats and table columns use."""
        found = self._source_item("dxfs", index)
        for each in found.iter(f"{MAIN}numFmt"):
            each.set("numFmtId", self._number_format(each))
        return self._append("dxfs", found)

    def _number_format(self, element: Any) -> str:
        known = list(self._target.iter(f"{MAIN}numFmt"))
        for each in self._target.iterfind(f"{MAIN}numFmts/*"):
            if each.get("formatCode") == element.get("formatCode"):
                return each.get("numFmtId")
        added = deepcopy(element)
        numbers = [_FIRST_CUSTOM_FORMAT - 1, *(int(each.get("numFmtId")) for each in known)]
        added.set("numFmtId", str(max(numbers) + 1))
        self._append("numFmts", added)
        return added.get("numFmtId")

    def _source_item(self, listing: str, index: str | None) -> Any:
        return deepcopy(self._source.find(MAIN + listing)[int(index or 0)])

    def _append(self, listing: str, element: Any) -> str:
        """The position of an element in one of the lists. An equal one is used again."""
        parent = self._target.find(MAIN + listing)
        if parent is None:
            earlier = (MAIN + tag for tag in _STYLE_LISTS[: _STYLE_LISTS.index(listing)])
            position = sum(self._target.find(tag) is not None for tag in earlier)
            self._target.insert(position, parent := etree.Element(MAIN + listing))
        if listing not in self._positions:
            self._positions[listing] = {_key(each): at for at, each in enumerate(parent)}
        positions = self._positions[listing]
        if (key := _key(element)) not in positions:
            positions[key] = len(parent)
            parent.append(element)
            parent.set("count", str(len(parent)))
        return str(positions[key])


def _key(element: Any) -> str:
    return repr([(each.tag, sorted(each.items())) for each in element.iter()])
