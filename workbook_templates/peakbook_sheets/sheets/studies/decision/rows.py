"""A list of a fixed extent whose formulas may refer to the rows of a matrix."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from peakbook_sheets.book.cell_values import as_cells
from peakbook_sheets.book.port import Book
from peakbook_sheets.book.row_heights import ROW_HEIGHT
from peakbook_sheets.kit import style
from peakbook_sheets.kit.page import Page
from peakbook_sheets.kit.tables import Heat, heat_map


@dataclass(frozen=True)
class Field:
    """A column of the list. `formula(index)` gives its formula, which is blank in unused rows."""

    key: str
    header: str
    number_format: str = style.WHOLE
    unit: str = ""
    formula: Callable[[int], str] | None = None
    heat: Heat | None = None


class Rows:
    """A list of at most `most` rows, of which the unused ones are hidden.

    Each column is the range `prefix_key`. The first column holds the rows' names.
    """

    def __init__(self, prefix: str, most: int, *fields: Field) -> None:
        self.prefix, self.most, self.fields = prefix, most, fields

    def __getitem__(self, key: str) -> str:
        return f"{self.prefix}_{key}"

    def cell(self, key: str, index: int) -> str:
        return f"INDEX({self[key]},{index + 1})"

    def lay_out(self, page: Page) -> None:
        top = page.row + 2
        page.sheet.set_row(top - 1, 44)
        for across, field in enumerate(self.fields):
            side = "right" if across else "left"
            page.put(top - 2, across, field.unit, "column unit")
            page.put(top - 1, across, field.header, "header", align=side)
            page.name(self[field.key], top, across, self.most)
            for down in range(self.most):
                content = field.formula and f'=IF($A{top + down + 1}="","",{field.formula(down)})'
                look = {"num_format": field.number_format, "align": side, "shrink": True}
                page.put(top + down, across, content, "value", **look)
            if field.heat:
                heat_map(page, page.here(top, across, self.most), field.heat)
        hide_rows(page, top, self.most)
        page.row = top + self.most + 1

    def write(self, book: Book, columns: Mapping[str, Iterable[Any]]) -> None:
        for field in self.fields:
            rows = [[cell] for cell in as_cells(columns[field.key])]
            (book.cache if field.formula else book.write)(self[field.key], rows)
        heights = [ROW_HEIGHT] * len(rows) + [0] * (self.most - len(rows))
        book.fit_rows(self[self.fields[0].key], heights)


def hide_rows(page: Page, top: int, count: int) -> None:
    for row in range(top, top + count):
        page.sheet.set_row(row, ROW_HEIGHT, None, {"hidden": True})
