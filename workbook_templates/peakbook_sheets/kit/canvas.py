"""The workbook under construction: what its sheets share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range_abs

from peakbook_sheets.book.port import quoted_sheet
from peakbook_sheets.book.watch_list import Watched
from peakbook_sheets.kit.style import FONT, STYLES

# The name of the cell that works out the currency, which every unit repeats.
CURRENCY = "currency_in_use"
_LONGEST_PIECE = 240


@dataclass(frozen=True)
class Place:
    """Cells of the template. Rows and columns count from 0, as in XlsxWriter."""

    sheet: str
    row: int
    column: int
    height: int = 1
    width: int = 1

    @property
    def corners(self) -> tuple[int, int, int, int]:
        return self.row, self.column, self.row + self.height - 1, self.column + self.width - 1

    @property
    def formula(self) -> str:
        return f"={quoted_sheet(self.sheet)}!{xl_range_abs(*self.corners)}"

    def one_row(self, down: int) -> "Place":
        return replace(self, row=self.row + down, height=1)

    def one_column(self, across: int) -> "Place":
        return replace(self, column=self.column + across, width=1)


class Canvas:
    """The workbook being built: its names, its formats, and what the Run record will list."""

    def __init__(self, workbook: Workbook) -> None:
        self.workbook = workbook
        # By defined name, or by `table.column` for the cells under a header.
        self.places: dict[str, Place] = {}
        self.watched: list[Watched] = []
        # Each table's headings and each set of phrases, by name and key. The Run record lists them.
        self.wording: dict[str, Mapping[str, str]] = {}
        # A chart title can follow the currency only from a cell. The Run record has those cells.
        self.live_texts: list[str] = []
        # Steps that wait until every sheet is laid out, such as drawing charts.
        self.finishing: list[Callable[[], None]] = []
        self._taken: set[str] = set()
        self._formats: dict[str, Any] = {}

    def format(self, style: str = "plain", **changes: Any) -> Any:
        """An XlsxWriter format: one of `STYLES`, with some properties changed."""
        properties = {"font_name": FONT, "font_size": 10, "valign": "vcenter"}
        properties |= STYLES[style] | changes
        key = repr(sorted(properties.items()))
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(properties)
        return self._formats[key]

    def reserve(self, name: str) -> None:
        """Tables and defined names share one space of names, in which case does not count."""
        if name.casefold() in self._taken:
            raise ValueError(f"the workbook already has a range or table named {name}")
        self._taken.add(name.casefold())

    def define(self, name: str, place: Place) -> None:
        self.reserve(name)
        self.places[name] = place
        self.workbook.define_name(name, place.formula)


def quoted(text: str) -> str:
    """Text as it stands in a formula. Excel takes no more than 255 characters in one piece."""
    pieces = (text[at : at + _LONGEST_PIECE] for at in range(0, len(text) or 1, _LONGEST_PIECE))
    return "&".join('"' + piece.replace('"', '""') + '"' for piece in pieces)


def currency_formula(text: str) -> str:
    """A formula for `text` in which `{currency}` follows the workbook's currency."""
    joined = f"&{CURRENCY}&".join(quoted(part) for part in text.split("{currency}"))
    return "=" + joined.removeprefix('""&').removesuffix('&""')


def column_reference(table: str, header: str, *, this_row: bool = False) -> str:
    """A structured reference, in the long form that files hold."""
    escaped = "".join(f"'{each}" if each in "[]#'" else each for each in header)
    return f"{table}[[#This Row],[{escaped}]]" if this_row else f"{table}[{escaped}]"
