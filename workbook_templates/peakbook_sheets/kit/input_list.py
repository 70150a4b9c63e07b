"""The drop-down list of inputs, for the sheets of studies that vary one."""

from peakbook.parameters import SHARE
from peakbook.studies.sweep.variables import SYSTEM_COST, Variable, named_inputs
from peakbook_sheets.kit.canvas import Place
from peakbook_sheets.kit.page import Page, Sheet

_LABELS = "variable_labels"
# As the list has it, since a sheet shows no input by its name.
SYSTEM_COST_LABEL = named_inputs()[SYSTEM_COST].label


def offer_inputs(page: Page, place: Place) -> None:
    """Give cells the drop-down list. It allows other text too, such as `taxes.1.rate`."""
    rule = {"validate": "list", "source": f"={_LABELS}", "show_error": False}
    page.validate(place, rule)


def as_shown(variable: Variable, value: float) -> float:
    """A value for a cell whose unit stands in another cell: a share of 0.06 is shown as 6."""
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
