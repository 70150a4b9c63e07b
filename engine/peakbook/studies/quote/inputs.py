"""Whom a quote is for, and what it offers."""

from pydantic import Field

from peakbook.storage.catalogue import Catalogue
from peakbook.studies.quote.terms import QuoteTerms
from peakbook.studies.replay.inputs import ReplayInputs


class QuoteInputs(QuoteTerms):
    """Whom a quote is for, and the product, units and price if those are already agreed.

    docs/inputs.md lists the fields that are typed, with their units and defaults. Two more are
    objects: `catalogue`, a `Catalogue` of the products on sale, and `controller`, the
    `ReplayInputs` for the realistic saving.
    """

    # In a workbook, these two are read from the Catalogue and Controller sheets.
    catalogue: Catalogue = Field(default_factory=Catalogue)
    controller: ReplayInputs = Field(default_factory=ReplayInputs)
