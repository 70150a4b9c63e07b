"""Rewriting the user's formulas, so that each reference still means what it meant.

A reference that cannot be followed is listed, and becomes #REF! as if its cell were deleted.
"""

import re
from collections.abc import Mapping

from peakbook.errors import Problem
from peakbook_sheets.book.port import quoted_sheet
from peakbook_sheets.book.xlsx.document import Document
from peakbook_sheets.book.xlsx.references import Mention, mentions, rewritten, written_like
from peakbook_sheets.upgrade.addresses import AddressMap, NewRange
from peakbook_sheets.upgrade.ownership import Ownership
from peakbook_sheets.upgrade.tables import TablePair

BROKEN = "#REF!"
_COLUMN = re.compile(r"\[((?:'.|[^\[\]'#])(?:'.|[^\[\]'])*)\]")
# These reach cells by an address that they work out, which cannot be rewritten.
_WORK_OUT_ADDRESSES = ("INDIRECT", "OFFSET", "HYPERLINK")
# Each with its remedy.
_LOST = (
    "{} has no single place in today's layout, so the reference is now #REF!.",
    "Point it at the right cells again.",
)
_RESHAPED = (
    "{} was followed, but rows, columns or labels within it have changed.",
    "Check any sum over it, and any look-up in it.",
)
_WORKED_OUT = (
    "{} works out an address, which cannot be followed, and some cells have moved.",
    "Check that it still reaches the cells that you mean.",
)


class FormulaFollower:
    """Rewrites formulas for the upgraded workbook, and notes each reference that is in doubt."""

    def __init__(
        self,
        old: Document,
        ownership: Ownership,
        addresses: AddressMap,
        pairs: Mapping[str, TablePair],
        notes: list[Problem],
    ) -> None:
        self._old, self._ownership, self._addresses = old, ownership, addresses
        self._pairs, self._notes = pairs, notes
        self._order = [entry.get("name") for entry in old.entries]
        self._local_names = {
            (self._order[int(element.get("localSheetId"))], name)
            for name, same in old.names.items()
            for element in same
            if int(element.get("localSheetId", len(self._order))) < len(self._order)
        }
        self._doubts: list[tuple[str, tuple[str, str]]] = []
        # The user's names that may now mean something else, in lower case. Each has its own note.
        self.doubtful_names: set[str] = set()

    def follow(self, formula: str, was_on: str, now_on: str, where: str) -> tuple[str, bool]:
        """The formula for the upgraded workbook, and whether it is sure to give the same result.

        `was_on` and `now_on` are the titles of its own sheet, and `where` is its place for a note.
        """
        self._doubts = []
        new = rewritten(formula, lambda mention: self._mention(mention, was_on, now_on))
        for text, (message, remedy) in self._doubts:
            message = f"In the formula ={formula}, {message.format(text)}"
            self._notes.append(Problem(where, message, remedy))
        return new, not self._doubts and not self.uses_doubtful_name(new)

    def uses_doubtful_name(self, formula: str) -> bool:
        names = self.doubtful_names
        return bool(names) and any(each.name.casefold() in names for each in mentions(formula))

    def _mention(self, mention: Mention, was_on: str, now_on: str) -> str:
        # [0] is this workbook, and any other number is a linked one.
        if mention.sheet.startswith("[") and mention.sheet != "[0]":
            return mention.text
        if mention.is_function:
            if mention.name.upper() in _WORK_OUT_ADDRESSES and self._addresses.has_moved_anything:
                self._doubts.append((mention.name, _WORKED_OUT))
            return mention.text
        if mention.area is None:
            return self._name(mention, was_on)
        if ":" in mention.sheet:
            return self._through_sheets(mention)
        title = self._old.titles.get((mention.sheet or was_on).casefold())
        if title is None:
            return mention.text
        new = self._addresses.range(title, mention.area)
        if new is None:
            return self._lost(mention)
        if new.is_reshaped:
            self._doubts.append((mention.text, _RESHAPED))
        prefix, _, address = mention.text.rpartition("!")
        if new.sheet != (title if prefix else now_on):
            prefix = quoted_sheet(new.sheet)
        if new.area != mention.area:
            address = written_like(address, new.area)
        return f"{prefix}!{address}" if prefix else address

    def _through_sheets(self, mention: Mention) -> str:
        """A reference such as North:South!B7 holds only if that cell stays put on each sheet."""
        ends = [self._old.titles.get(each.casefold()) for each in mention.sheet.split(":")]
        if None in ends or mention.area is None:
            return mention.text
        first, last = sorted(map(self._order.index, ends))
        titles = self._order[first : last + 1]
        for title in titles:
            in_place = NewRange(self._ownership.successor(title) or "", mention.area)
            if self._addresses.range(title, mention.area) != in_place:
                return self._lost(mention)
        if any(title in self._ownership.anchors for title in titles):
            self._doubts.append((mention.text, _RESHAPED))
        new = [self._ownership.successor(title or "") or "" for title in ends]
        address = mention.text.rpartition("!")[2]
        return mention.text if new == ends else f"{quoted_sheet(':'.join(new))}!{address}"

    def _name(self, mention: Mention, was_on: str) -> str:
        ownership, name = self._ownership, mention.name.casefold()
        prefix = mention.text.removesuffix(mention.name + mention.columns)
        title = self._old.titles.get(mention.sheet.casefold())
        if title and (successor := ownership.successor(title)) != title:
            prefix = f"{quoted_sheet(successor)}!" if successor else ""
        if (title or was_on, name) in self._local_names:
            return prefix + mention.name + mention.columns
        if name in ownership.renamed_names:
            return prefix + ownership.renamed_names[name] + mention.columns
        if ownership.is_retired(name) or name in self._addresses.lost_tables:
            return self._lost(mention)
        if name in ownership.tables and name in self._pairs:
            columns = self._columns(mention, self._pairs[name])
            return self._lost(mention) if columns is None else prefix + mention.name + columns
        return prefix + mention.name + mention.columns

    def _columns(self, mention: Mention, pair: TablePair) -> str | None:
        """The brackets after a table's name, with today's headings. None if a column is gone."""
        named = [_unescaped(each) for each in _COLUMN.findall(mention.columns)]
        if any(heading not in pair.headings for heading in named):
            return None
        has_headings = re.search(r"\[#(all|headers)\]", mention.columns, re.IGNORECASE)
        if (len(named) != 1 and pair.has_moved_columns) or (has_headings and pair.reworded_columns):
            self._doubts.append((mention.text, _RESHAPED))

        def reworded(found: re.Match[str]) -> str:
            heading = pair.headings[_unescaped(found[1])]
            if heading.casefold() == _unescaped(found[1]):
                return found[0]
            return "[" + re.sub(r"([\[\]#'])", r"'\1", heading) + "]"

        return _COLUMN.sub(reworded, mention.columns)

    def _lost(self, mention: Mention) -> str:
        self._doubts.append((mention.text, _LOST))
        return BROKEN


def _unescaped(heading: str) -> str:
    return re.sub(r"'(.)", r"\1", heading).casefold()
