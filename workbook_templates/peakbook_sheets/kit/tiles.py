"""A row of large key figures, as at the top of the Summary and of the Quote."""

from dataclasses import dataclass
from typing import Any

from peakbook_sheets.kit import style
from peakbook_sheets.kit.page import Page

# In points: the rows of the label, the figure and the unit.
TILE_HEIGHTS = (20.0, 28.0, 18.0)


@dataclass(frozen=True)
class Tile:
    """One key figure. It shows its `formula`, or else what a run writes to the cell `name`."""

    label: str
    formula: str | None
    number_format: str
    unit: str
    name: str = ""
    columns: int = 1


class Tiles:
    """Tiles side by side. The first is dark, so that it stands out."""

    def __init__(self, *tiles: Tile) -> None:
        self.tiles = tiles

    def lay_out(self, page: Page) -> None:
        top, first = page.row, 0
        for tile in self.tiles:
            look: dict[str, Any] = {"align": "center", "shrink": True}
            if first:
                look |= {"bg_color": style.PALE, "font_color": style.NAVY}
                look |= {"left": 5, "left_color": "#FFFFFF"}
            else:
                look |= {"bg_color": style.NAVY, "font_color": "#FFFFFF"}
            large = {"font_size": 18, "bold": True, "num_format": tile.number_format}
            last = first + tile.columns - 1
            page.span(top, first, last, tile.label, "plain", **look)
            page.span(top + 1, first, last, tile.formula, "plain", **look, **large)
            page.span(top + 2, first, last, tile.unit, "plain", **look, font_size=9)
            if tile.name:
                page.name(tile.name, top + 1, first)
            first = last + 1
        for height in TILE_HEIGHTS:
            page.sheet.set_row(page.row, height)
            page.skip()
