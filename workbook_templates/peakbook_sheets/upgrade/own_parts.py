"""Finding the references in the user's own sheets, charts, names and other parts."""

import re
from typing import Any
from xml.sax.saxutils import escape, unescape

from peakbook_sheets.book.port import quoted_sheet
from peakbook_sheets.book.xlsx.book import ClosedBook
from peakbook_sheets.book.xlsx.package import MAIN, RELATIONSHIP_ID
from peakbook_sheets.book.xlsx.references import sole_area
from peakbook_sheets.upgrade.formulas import BROKEN, FormulaFollower
from peakbook_sheets.upgrade.report import address

_FORMULA_TAGS = (
    *("{*}f", "{*}formula", "{*}formula1", "{*}formula2"),
    *("{*}calculatedColumnFormula", "{*}totalsRowFormula"),
)
# Those of hyperlinks, of text boxes, and of check boxes and their like.
_FORMULA_ATTRIBUTES = ("location", "textlink", "fmlaLink", "fmlaRange", "linkedCell")
_CONTROL_FORMULA = re.compile(rb"(<\w+:Fmla(?:Link|Range|Pict)>)([^<]+)")
_MAY_REFER = re.compile(rb"[<:]f[ >]|[<:]formula|location=|linkedCell=")
_KINDS = {"chart": "a chart", "chartEx": "a chart", "table": "a table", "drawing": "a shape"}


class ReferenceMender:
    """Puts every formula that it finds through a `FormulaFollower`."""

    def __init__(self, book: ClosedBook, follower: FormulaFollower) -> None:
        self._book, self._follower = book, follower
        self._package = book.document.package
        self._done: set[str] = set()

    def mend_sheet(self, entry: Any, was_called: str) -> None:
        """One of the user's sheets, which may be a chart sheet, by its entry in the workbook."""
        title, package = entry.get("name"), self._package
        related = package.relationships(package.workbook_part).get(entry.get(RELATIONSHIP_ID))
        if related is None:
            return
        if title in self._book.document.parts and _MAY_REFER.search(package.parts[related[1]]):
            sheet = self._book.document.sheet(title)
            for row, column, cell in sheet.formulas():
                where = address(title, row, column)
                new, is_sure = self._follower.follow(cell.formula or "", was_called, title, where)
                sheet.is_edited |= new != cell.formula
                cell.formula = new
                if not is_sure:
                    cell.kind = cell.value = None
                    self._book.staleness.note_change(sheet, column, [row])
            where = f"{title} (a conditional format, validation or link)"
            sheet.is_edited |= self.mend_element(sheet.root, was_called, title, where)
        for kind, part in package.relationships(related[1]).values():
            self.mend_part(kind, part, was_called, title)

    def mend_part(self, kind: str, part: str, was_on: str, now_on: str) -> None:
        """A part that a sheet leads to, and those that it leads to in turn."""
        if part in self._done:
            return
        self._done.add(part)
        package, where = self._package, f"{now_on} ({_KINDS.get(kind, 'a control')})"

        def follow(formula: str) -> str:
            return self._follower.follow(formula, was_on, now_on, where)[0]

        if kind == "vmlDrawing":
            # It need not be well-formed XML.
            package.parts[part] = _CONTROL_FORMULA.sub(
                lambda m: m[1] + escape(follow(unescape(m[2].decode(errors="replace")))).encode(),
                package.parts[part],
            )
        elif kind in (*_KINDS, "ctrlProp"):
            self.mend_element(package.tree(part), was_on, now_on, where)
            for link in package.links(part).values():
                if link.get("Target", "").startswith("#"):
                    link.set("Target", f"#{follow(link.get('Target')[1:])}")
            for its_kind, target in package.relationships(part).values():
                self.mend_part(its_kind, target, was_on, now_on)

    def mend_element(self, root: Any, was_on: str, now_on: str, where: str) -> bool:
        """Returns whether anything in it was changed."""
        changed = False

        def follow(formula: str) -> str:
            nonlocal changed
            new = self._follower.follow(formula, was_on, now_on, where)[0]
            changed |= new != formula
            return new

        for element in root.iter(*_FORMULA_TAGS):
            if element.text:
                element.text = follow(element.text)
        for element in root.iter("{*}*"):
            # The location of a link that has a relationship is in another file.
            if element.tag != f"{MAIN}hyperlink" or element.get(RELATIONSHIP_ID) is None:
                keys = (*_FORMULA_ATTRIBUTES, *["val"] * (element.tag == f"{MAIN}cfvo"))
                for key in filter(element.get, keys):
                    element.set(key, follow(element.get(key)))
        return changed

    def mend_names(self, names: list[Any]) -> None:
        """Do this first, so that a formula which uses a broken name loses its stored result."""
        follower = self._follower
        for element in names:
            where = f"The name {element.get('name')}"
            element.text, is_sure = follower.follow(element.text or "", "", "", where)
            if not is_sure:
                follower.doubtful_names.add(element.get("name").casefold())
        # A name may be defined by way of another.
        using = {e.get("name").casefold(): e.text for e in names}
        while more := {n for n, text in using.items() if follower.uses_doubtful_name(text)}:
            follower.doubtful_names |= more
            using = {name: text for name, text in using.items() if name not in more}

    def mend_pivot_sources(self) -> None:
        package = self._package
        for part in package.related(package.workbook_part, "pivotCacheDefinition"):
            for source in package.tree(part).iter(f"{MAIN}worksheetSource", f"{MAIN}rangeSet"):
                if source.get(RELATIONSHIP_ID) is None:
                    self._mend_pivot_source(source)

    def _mend_pivot_source(self, source: Any) -> None:
        where = "A pivot table's source"
        if source.get("name"):
            new = self._follower.follow(source.get("name"), "", "", where)[0]
            if new != BROKEN:
                source.set("name", new)
        elif source.get("sheet") and source.get("ref"):
            old = f"{quoted_sheet(source.get('sheet'))}!{source.get('ref')}"
            found = sole_area(self._follower.follow(old, "", "", where)[0])
            # A source must be an address. One on no sheet fails when the table is refreshed.
            source.set("sheet", found[0] if found else "Lost in the upgrade")
            source.set("ref", str(found[1]) if found else source.get("ref"))
