"""How closely a tariff reproduces the site's real invoices."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from peakbook.errors import InputPath, Problems
from peakbook.runtime.frames import frame_of
from peakbook.tariff.billing.statement import Bill
from peakbook.text.numbers import parse_number
from peakbook.text.times import MONTHS, read_month

if TYPE_CHECKING:
    import pandas

# The tariff counts as reproducing the invoices while their sums differ by no more than this.
TOLERANCE = 0.02
_FIGURES = ("invoiced", "billed", "difference", "share")


@dataclass(frozen=True)
class InvoiceMatch:
    """An invoice beside the tariff's bill for the same time.

    Attributes
    ----------
    label : str
        The month's name, or "Total".
    invoiced, billed : float
        What the utility charged, and what the tariff comes to. [currency]
    """

    label: str
    invoiced: float
    billed: float

    @property
    def difference(self) -> float:
        """The tariff's bill less the invoice. [currency]"""
        return self.billed - self.invoiced

    @property
    def share(self) -> float | None:
        """The difference as a share of the invoice, or None if the invoice is zero."""
        return self.difference / self.invoiced if self.invoiced else None

    def to_dict(self) -> dict[str, Any]:
        """The result under the keys that `--json` prints.

        Returns
        -------
        dict
            Plain numbers, text and lists. An undefined figure is None.
        """
        return {key: getattr(self, key) for key in _FIGURES}


@dataclass(frozen=True)
class InvoiceComparison:
    """How near a bill is to real invoices.

    Attributes
    ----------
    months : dict of int to InvoiceMatch
        Only the months that have an invoice. January is 0.
    """

    months: dict[int, InvoiceMatch]

    @property
    def total(self) -> InvoiceMatch:
        """The sums over the months that have an invoice."""
        matches = self.months.values()
        invoiced, billed = sum(m.invoiced for m in matches), sum(m.billed for m in matches)
        return InvoiceMatch("Total", invoiced, billed)

    @property
    def agrees(self) -> bool:
        """Whether the sums differ by no more than 2% of the invoices."""
        return abs(self.total.difference) <= TOLERANCE * abs(self.total.invoiced)

    @property
    def warnings(self) -> tuple[str, ...]:
        """A warning if the sums do not agree."""
        if self.agrees:
            return ()
        return (
            f"The tariff bills {self.total.billed:,.0f} for the months whose invoices come to "
            f"{self.total.invoiced:,.0f}. Check the tariff before relying on any saving.",
        )

    def to_dict(self) -> dict[str, Any]:
        """The result under the keys that `--json` prints.

        Returns
        -------
        dict
            Plain numbers, text and lists. An undefined figure is None.
        """
        months = [{"month": month + 1, **match.to_dict()} for month, match in self.months.items()]
        return {**self.total.to_dict(), "agrees": self.agrees, "months": months}

    def to_frame(self) -> "pandas.DataFrame":
        """The months that have an invoice, as a table.

        Returns
        -------
        pandas.DataFrame
            `invoiced`, `billed`, `difference` and `share`, indexed by `month` with January as 1.
        """
        return frame_of(self.to_dict()["months"], ("month", *_FIGURES), index="month")


def compare_invoices(bill: Bill, invoices: Mapping[Any, object]) -> InvoiceComparison:
    """Compare a bill with the site's real invoices, to check that the tariff was entered rightly.

    Parameters
    ----------
    bill : Bill
        The bill without a battery.
    invoices : dict or pandas.Series
        The total of each invoice by its month, such as `{"Jan": 18250.40}`. A month is a name or a
        number from 1. Any months may be left out. [currency]

    Returns
    -------
    InvoiceComparison

    Raises
    ------
    InputError
        If a month or a total cannot be read, or a month stands twice.
    """
    problems, months = Problems(), {}
    for name, typed in invoices.items():
        path: InputPath = ()
        try:
            month = read_month(str(name).strip())
            path = ("invoices", month)
            if month in months:
                raise ValueError(f"{MONTHS[month]} has two invoices. Add them up.")
            months[month] = InvoiceMatch(
                MONTHS[month], parse_number(typed), bill.months[month].total
            )
        except ValueError as error:
            problems.add(f"invoice for {name}", str(error), path=path)
    problems.raise_if_any()
    return InvoiceComparison(dict(sorted(months.items())))
