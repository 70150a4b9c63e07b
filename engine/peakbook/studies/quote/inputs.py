"""Whom a quote is for, and what it offers."""

from pydantic import Field

from peakbook.realism.inputs import ReplayInputs
from peakbook.storage.catalogue import Catalogue
from peakbook.studies.quote.terms import QuoteTerms


class QuoteInputs(QuoteTerms):
    """Whom a quote is for, and the product, units and price if those are already agreed.

    docs/inputs.md lists the fields that are typed, with their units and defaults. Two more are
    objects: `catalogue`, a `Catalogue` of the products on sale, and `controller`, the
    `ReplayInputs` for the realistic saving.
    """

    # In a workbook, these two are read from the Catalogue and Controller sheets.
    catalogue: Catalogue = Field(default_factory=Catalogue)
    controller: ReplayInputs = Field(default_factory=ReplayInputs)
