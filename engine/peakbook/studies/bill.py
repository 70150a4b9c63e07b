"""What the site pays without a battery."""

from dataclasses import replace

from peakbook.case import Case
from peakbook.tariff.billing import calculator
from peakbook.tariff.billing.statement import Bill


def bill(case: Case, scheme: str | None = None) -> Bill:
    """The bill for the case's year, under today's scheme unless another is named."""
    year = case.year()
    found = calculator.bill(case.tariff, year, scheme=scheme)
    return replace(found, warnings=(*year.warnings, *found.warnings))
