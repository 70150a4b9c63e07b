"""What the sheets that vary an input share."""

from peakbook.parameters import SHARE
from peakbook.studies.sweep.variables import Variable, named_inputs
from peakbook_sheets.kit.canvas import Place
from peakbook_sheets.kit.page import Page, Sheet

_LABELS = "variable_labels"


def offer_inputs(page: Page, place: Place) -> None:
    """A drop-down list. A name, or a table's cell such as taxes.1.rate, may be typed."""
    rule = {"validate": "list", "source": f"={_LABELS}", "show_error": False}
    page.sheet.data_validation(*place.corners, rule)


def as_shown(variable: Variable, value: float) -> float:
    """A value for a cell that stands beside its unit, where 6% is 6."""
    return value * 100 if variable.declared.unit.startswith(SHARE) else value


def _layout(page: Page) -> None:
    labels = [declared.label for declared in named_inputs().values()]
    page.name(_LABELS, page.row, 0, len(labels))
    for label in labels:
        page.put(page.row, 0, label)
        page.skip()


CHOICES = Sheet(
    "Input list",
    "The numeric inputs that a study can vary.",
    _layout,
    backstage=True,
    key="input_list",
)
