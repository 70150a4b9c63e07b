"""What the site pays without a battery."""

from dataclasses import replace

from peakbook.case import Case
from peakbook.tariff.billing import calculator
from peakbook.tariff.billing.statement import Bill


def bill(case: Case, scheme: str | None = None) -> Bill:
    """The bill for the case's year without a battery.

    Parameters
    ----------
    case : Case
        Its load, its site's scaling and its tariff are used.
    scheme : str, optional
        One of the tariff's billing schemes. The default is today's, the first.

    Returns
    -------
    Bill
        Its warnings include those of the load.

    Raises
    ------
    InputError
        If there is no such scheme, or if the load cannot be billed under the tariff.
    """
    year = case.year()
    found = calculator.bill(case.tariff, year, scheme=scheme)
    return replace(found, warnings=(*year.warnings, *found.warnings))
