"""Today's sheets: giving them the user's titles, and putting them in place of the old ones."""

from collections.abc import Mapping
from typing import Any

from lxml import etree

from peakbook.errors import Problem
from peakbook_sheets.book.port import quoted_sheet
from peakbook_sheets.book.xlsx.book import ClosedBook
from peakbook_sheets.book.xlsx.document import Document
from peakbook_sheets.book.xlsx.package import MAIN, RELATIONSHIP_ID, Package
from peakbook_sheets.book.xlsx.references import Mention, rewritten
from peakbook_sheets.book.xlsx.transplant import transplant
from peakbook_sheets.upgrade.fingerprints import anchors_of
from peakbook_sheets.upgrade.ownership import Ownership

_BEFORE_NAMES = ("sheets", "functionGroups", "externalReferences")
# Excel's own names for a sheet's print area, filter and so on.
_BUILT_IN = "_xlnm."


def retitled(template: ClosedBook, titles: Mapping[str, str]) -> ClosedBook:
    """The template with these titles, given by anchor, and with its references following."""
    document = template.document
    new = {old: titles[name] for old, name in anchors_of(document).items() if titles[name] != old}
    if not new:
        return template

    def follow(mention: Mention) -> str:
        if mention.sheet not in new:
            return mention.text
        return f"{quoted_sheet(new[mention.sheet])}!{mention.text.rpartition('!')[2]}"

    roots = [document.root, *document.charts()]
    for sheet in map(document.sheet, document.parts):
        sheet.is_edited = True
        roots.append(sheet.root)
        for _, _, cell in sheet.formulas():
            cell.formula = rewritten(cell.formula or "", follow)
    for root in roots:
        for element in root.iter("{*}definedName", "{*}f", "{*}formula", "{*}formula1"):
            element.text = rewritten(element.text or "", follow)
    for entry in document.entries:
        entry.set("name", new.get(entry.get("name"), entry.get("name")))
    document.store_sheets()
    return ClosedBook(document.package)


def swap_sheets(
    package: Package, today: Document, ownership: Ownership, notes: list[Problem]
) -> list[Any]:
    """Replace Peakbook's sheets and names in the user's package. Returns the user's names.

    The old sheets' parts stay in the package, so that comments and charts can be taken from them.
    """
    old = Document(package)
    _rename_what_is_in_the_way(old, ownership, notes)
    own_names = _remove_peakbooks_names(old, ownership, notes)
    scopes = {name: old.entries[int(name.get("localSheetId"))] for name in _local(own_names)}
    todays_names = [element for same in today.names.values() for element in same]
    entries = transplant(today, package)
    scopes |= {name: entries[int(name.get("localSheetId"))] for name in _local(todays_names)}

    listing, by_title = old.root.find(f"{MAIN}sheets"), {e.get("name"): e for e in entries}
    for entry in old.entries:
        title = entry.get("name")
        if title not in ownership.anchors:
            entry.set("name", ownership.successor(title))
            continue
        package.unlink(package.workbook_part, entry.get(RELATIONSHIP_ID))
        if (successor := by_title.get(ownership.successor(title))) is not None:
            successor.attrib.pop("state", None)
            successor.attrib.update({k: v for k, v in entry.items() if k in ("sheetId", "state")})
            entry.addnext(successor)
            scopes = {name: successor if e is entry else e for name, e in scopes.items()}
        listing.remove(entry)
    # A sheet that is new follows the one that it follows in the template.
    for before, entry in zip([None, *entries], entries, strict=False):
        if entry.getparent() is None:
            listing.insert(0 if before is None else listing.index(before) + 1, entry)

    for name, entry in scopes.items():
        name.set("localSheetId", str(listing.index(entry)))
    names = old.root.find(f"{MAIN}definedNames")
    if names is None:
        *_, last = old.root.iterchildren(*(MAIN + tag for tag in _BEFORE_NAMES))
        last.addnext(names := etree.Element(f"{MAIN}definedNames"))
    names.extend(todays_names)
    return own_names


def append_sheet(document: Document, source: Document) -> None:
    """Add the one sheet of a workbook that Peakbook built, as the last sheet."""
    package = document.package
    [entry] = transplant(source, package)
    document.root.find(f"{MAIN}sheets").append(entry)
    document.entries.append(entry)
    part = package.relationships(package.workbook_part)[entry.get(RELATIONSHIP_ID)][1]
    document.parts[entry.get("name")] = part


def remove_old_parts(package: Package, old_sheets: list[str]) -> None:
    """Remove what only the replaced sheets led to, and the file's own list of its sheets."""
    for part in package.reached_from(*old_sheets) - package.reached_from(""):
        package.remove(part)
    for part in package.related("", "extended-properties"):
        root = package.tree(part)
        for stale in list(root.iterchildren("{*}HeadingPairs", "{*}TitlesOfParts")):
            root.remove(stale)


def _rename_what_is_in_the_way(old: Document, ownership: Ownership, notes: list[Problem]) -> None:
    for title, new in ownership.renamed_sheets.items():
        message = f'Peakbook now has a sheet "{title}" too, so yours is renamed "{new}".'
        notes.append(Problem(new, message, "Nothing: your formulas follow it."))
    for name, new in ownership.renamed_names.items():
        for element in old.names.get(name, ()):
            if element.get("localSheetId") is None:
                element.set("name", new)
        if table := old.tables.get(name):
            table.element.attrib.update({"name": new, "displayName": new})
        message = f"Peakbook needs this name on its own sheets, so yours is renamed {new}."
        remedy = "Your formulas follow it, but Peakbook does not read it under that name."
        notes.append(Problem(f"The name {name}", message, remedy))


def _remove_peakbooks_names(old: Document, ownership: Ownership, notes: list[Problem]) -> list[Any]:
    own = []
    for name, same in old.names.items():
        for element in same:
            scope = element.get("localSheetId")
            title = None if scope is None else old.entries[int(scope)].get("name")
            is_replaced = title in ownership.anchors and name.startswith(_BUILT_IN)
            if title and not is_replaced and ownership.successor(title) is None:
                message = f"It belonged to the sheet {title}, which Peakbook no longer has."
                remedy = f"Define it again if you need it. It was ={element.text}"
                notes.append(Problem(f"The name {element.get('name')}", message, remedy))
                is_replaced = True
            if is_replaced or (title is None and name in ownership.names):
                element.getparent().remove(element)
            else:
                own.append(element)
    return own


def _local(names: list[Any]) -> list[Any]:
    return [element for element in names if element.get("localSheetId") is not None]
