"""Whom a quote is for, and what it offers."""

from pydantic import Field

from peakbook.parameters import Parameters, parameter
from peakbook.storage.catalogue import Catalogue
from peakbook.studies.replay.inputs import ReplayInputs


class QuoteInputs(Parameters):
    """Whom a quote is for, and the product, units and price if those are already agreed.

    docs/inputs.md lists the fields that are typed, with their units and defaults. Two more are
    objects: `catalogue`, a `Catalogue` of the products on sale, and `controller`, the
    `ReplayInputs` for the realistic saving.
    """

    customer: str = parameter("", "Customer", help="Whom the quote is for.")
    vendor: str = parameter("", "Offered by", help="Your company, and how to reach you.")
    reference: str = parameter("", "Reference", help="Your number for this quote.")
    valid_days: int = parameter(
        30, "Valid for", "days", help="From the day it is worked out.", at_least=1, at_most=3650
    )
    terms: str = parameter(
        "", "Terms", help="Printed at the foot, such as delivery, warranty and sales tax."
    )
    product: str = parameter(
        "",
        "Product",
        help="A name from the catalogue. Empty takes its best, or else the optimum in whole steps.",
    )
    units: int | None = parameter(
        None, "Units", help="Of that product. Empty takes the best number.", at_least=1
    )
    price: float | None = parameter(
        None,
        "Quoted price",
        "{currency}",
        help="For the whole system that you name, installed. Empty takes the list price.",
        above=0,
    )
    # In a workbook, these two are read from the Catalogue and Controller sheets.
    catalogue: Catalogue = Field(default_factory=Catalogue)
    controller: ReplayInputs = Field(default_factory=ReplayInputs)
