"""Which sheets, names and tables of an old workbook are Peakbook's, and what each is now called."""

from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from itertools import count

from peakbook.errors import InputError
from peakbook_sheets import format_version
from peakbook_sheets.book.port import value_of
from peakbook_sheets.book.watch_list import watch_list
from peakbook_sheets.book.wording import Wording, wording_of
from peakbook_sheets.book.xlsx.book import ClosedBook
from peakbook_sheets.book.xlsx.references import mentions
from peakbook_sheets.upgrade.fingerprints import ANCHOR_PREFIX, Fingerprints, anchors_of, content_of

# A title has at most 31 characters, and this leaves room for " (own) 2".
_LONGEST_STEM = 22
# A customer's copy has fewer of Peakbook's sheets than this.
_FEWEST_SHEETS = 4
# A sheet of the user's might share a label or two with one of Peakbook's.
_FEWEST_LABELS = 3


class Ownership:
    """Names and tables are given in lower case, as `Document` keys them. Sheets go by title."""

    def __init__(self, old: ClosedBook, today: ClosedBook) -> None:
        self._old, self._today = old.document, today.document
        self.fingerprints = Fingerprints(today)
        self._today_names = {*self._today.names, *self._today.tables}
        self._today_anchors = anchors_of(self._today)
        # The inputs and the headings that the old workbook lists; empty if it has lost the list.
        self.listed_inputs: set[str] = set()
        self.wording: Wording = {}
        with suppress(InputError):
            self.wording = wording_of(old)
            self.listed_inputs = {watched.name for watched in watch_list(old)}
        self._today_inputs = {watched.name for watched in watch_list(today)}
        # Peakbook's sheets in the old workbook, each with the name of its title cell.
        self.anchors = self._find_sheets()
        self._refuse_strangers(old)

        self.names = {name for name in self._old.names if self._is_peakbooks_name(name)}
        # Those of them that still point at cells.
        self.placed_names = set(filter(self._old.locate, self.names))
        self.tables = {
            name
            for name, table in self._old.tables.items()
            if self._could_be_peakbooks(name) and table.sheet in self.anchors
        }
        # The user's names and tables that today's template needs, with what they become.
        taken = {*self._old.names, *self._old.tables, *self._today_names}
        ours = {*self.names, *self.tables}
        self.renamed_names = {
            name: first_free(f"{name}_own", "_", taken)
            for name in sorted(self._today_names - ours)
            if name in self._old.tables or self._definition(name) is not None
        }
        # The title that each of today's sheets takes in the upgraded workbook, by its anchor.
        self.titles = self._choose_titles()
        self.renamed_sheets = self._make_way()

    def successor(self, title: str) -> str | None:
        """What a sheet of the old workbook is now called; None if Peakbook no longer has it."""
        if title in self.anchors:
            return self.titles.get(self.anchors[title])
        return self.renamed_sheets.get(title, title)

    def is_retired(self, name: str) -> bool:
        """Whether a name or table was Peakbook's, and today's template lacks it."""
        return (name in self.names or name in self.tables) and name not in self._today_names

    def _find_sheets(self) -> dict[str, str]:
        found: dict[str, str] = {}
        for name in self._old.names:
            is_anchor = name.startswith(ANCHOR_PREFIX) and self.fingerprints.knows("name", name)
            if is_anchor and (place := self._old.locate(name)):
                found.setdefault(place[0], name)
        # A sheet whose title row was deleted is known by the names and labels that it still has.
        for title, anchor in self._today_anchors.items():
            if anchor not in found.values():
                names = (n for n in self._today_names if self._today.title_of(n) == title)
                homes = Counter(map(self._old.title_of, filter(self._could_be_peakbooks, names)))
                for home, _ in homes.most_common():
                    if home and home not in found and self._has_labels_of(anchor, home):
                        found[home] = anchor
                        break
        return found

    def _has_labels_of(self, anchor: str, title: str) -> bool:
        rows = self._old.sheet(title).rows.values()
        contents = {content_of(self._old, cell) for row in rows for cell in row.cells.values()}
        labels = (each for each in contents if each.startswith("'"))
        return (
            sum(self.fingerprints.knows("cell", anchor, each) for each in labels) >= _FEWEST_LABELS
        )

    def _refuse_strangers(self, old: ClosedBook) -> None:
        package, version = self._old.package, value_of(old, format_version.NAME)
        if version is None and len(self.anchors) < _FEWEST_SHEETS:
            remedy = "Give a workbook that was made by New workbook or `peakbook new`."
            raise package.refusal("This is not a Peakbook workbook.", remedy)
        # A release may add inputs without a new format, so the version alone does not tell.
        unknown = sorted(
            n for n in self.listed_inputs if n and not self.fingerprints.knows("name", n)
        )
        if unknown or (isinstance(version, float) and version > format_version.CURRENT):
            sign = f"has the input {unknown[0]}" if unknown else f"is in format {version:g}"
            message = f"The workbook was made by a newer Peakbook than this one: it {sign}."
            raise package.refusal(message, "Install a newer Peakbook.")

    def _could_be_peakbooks(self, name: str) -> bool:
        """Not if it is spelt like an input that came after this workbook: the user chose it."""
        came_later = name in self._today_inputs and name not in (self.listed_inputs or {name})
        return self.fingerprints.knows("name", name) and not came_later

    def _is_peakbooks_name(self, name: str) -> bool:
        definition = self._definition(name)
        if definition is None or not self._could_be_peakbooks(name):
            return False
        if place := self._old.locate(name):
            return place[0] in self.anchors
        tables = (self._old.tables.get(each.name.casefold()) for each in mentions(definition))
        return "#REF!" in definition or any(t and t.sheet in self.anchors for t in tables)

    def _definition(self, name: str) -> str | None:
        everywhere = (e for e in self._old.names.get(name, ()) if e.get("localSheetId") is None)
        return next((element.text or "" for element in everywhere), None)

    def _choose_titles(self) -> dict[str, str]:
        """A title that the user gave to one of Peakbook's sheets is kept."""
        titles = {
            anchor: title
            for title, anchor in self.anchors.items()
            if anchor in self._today_anchors.values()
            and not self.fingerprints.knows("title", anchor, title)
        }
        for title, anchor in self._today_anchors.items():
            if anchor not in titles:
                titles[anchor] = first_free(title, " ", titles.values())
        return titles

    def _make_way(self) -> dict[str, str]:
        """New titles for the user's sheets whose titles Peakbook's sheets need."""
        titles = [entry.get("name") for entry in self._old.entries]
        needed = {title.casefold() for title in self.titles.values()}
        return {
            title: first_free(f"{title[:_LONGEST_STEM]} (own)", " ", [*titles, *needed])
            for title in titles
            if title not in self.anchors and title.casefold() in needed
        }


def first_free(wanted: str, joint: str, taken: Collection[str]) -> str:
    """`wanted`, or else with `joint` and the first number that makes it free, in any case."""
    folded = {each.casefold() for each in taken}
    spellings = (f"{wanted}{joint}{number}" if number > 1 else wanted for number in count(1))
    return next(each for each in spellings if each.casefold() not in folded)
