"""The inputs that belong to neither the load, the tariff nor a technology."""

from peakbook.case import Outlook, Solving
from peakbook.finance.assumptions import Finance
from peakbook.meter.options import MeterOptions
from peakbook.storage.rules import Rules
from peakbook.storage.services import Services
from peakbook_sheets.kit.inputs import AllInputs
from peakbook_sheets.kit.page import Page, Sheet

GROUPS = (
    ("The battery", Rules),
    ("Finance", Finance),
    ("Income beside the bill", Services),
    ("Later years", Outlook),
    ("Solving", Solving),
)
METER_PREFIX = "meter"


def layout(page: Page) -> None:
    page.sheet.freeze_panes(2, 0)
    for heading, group in GROUPS:
        page.heading(heading)
        page.add(AllInputs(group))
    page.heading(
        "Reading meter data",
        "Leave these empty unless a message asks for one. An import uses them and clears them.",
    )
    page.add(AllInputs(MeterOptions, METER_PREFIX))


SHEET = Sheet(
    "Assumptions",
    "What the battery must do, and how its worth is counted.",
    layout,
    key="assumptions",
)
