"""The batteries on offer, a row for each."""

from peakbook.case import Case
from peakbook_sheets.kit.inputs import InputTable
from peakbook_sheets.kit.page import Page, Sheet


def layout(page: Page) -> None:
    page.text(
        "Select a cell to see what its column means. Ageing, C-rate, duration, currency and "
        "source are folded away to the right: press + above the columns.",
        "note",
        italic=True,
    )
    widths = {"source": 60}
    page.add(InputTable(Case, "technologies", widths=widths, fold_columns=True, heading=False))
    page.freeze(page.canvas.places["technologies.name"].row, 1)


SHEET = Sheet(
    "Technologies",
    "The batteries on offer. Size picks the best, unless Assumptions names one.",
    layout,
    widths=(24, *[12] * 10),
    key="technologies",
)
