"""A year's bill, line by line."""

from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from peakbook.errors import InputPath
from peakbook.runtime.frames import frame_of
from peakbook.text.times import MONTHS

if TYPE_CHECKING:
    import pandas

LineKind = Literal["energy", "export", "demand", "fixed", "tax", "minimum"]


class BillLine(NamedTuple):
    """One line of a bill: `amount = quantity * price`.

    Attributes
    ----------
    month : int or None
        January is 0. None is a charge for the year, of which each month bears a twelfth.
    name : str
        What the line is called on the bill.
    kind : str
        "energy", "export", "demand", "fixed", "tax" or "minimum".
    quantity : float
        How much is billed, in `unit`. It is negative for a credit.
    unit : str
        Such as "kWh" or "kW". Empty where the quantity is money, as under a tax.
    price : float
        The price of one unit. [currency]
    path : tuple
        The input that holds the price, within a case. Empty where no one input does.
    """

    month: int | None
    name: str
    kind: LineKind
    quantity: float
    unit: str
    price: float
    path: InputPath = ()

    @property
    def amount(self) -> float:
        """The quantity times the price. [currency]"""
        return self.quantity * self.price


class BillSaving(NamedTuple):
    """The difference of two bills, in the two parts whose prices may escalate differently."""

    # Energy less export, with the taxes on them.
    energy: float
    # All the rest: demand, capacity, fixed and minimum charges, with their taxes.
    demand: float


@dataclass(frozen=True)
class MonthBill:
    """One month of a bill: `total = energy + demand + fixed + taxes + minimum_top_up`.

    Attributes
    ----------
    month : int
        January is 0.
    import_kwh, export_kwh : float
        The energy drawn and fed in. [kWh]
    peak_kw : float
        The highest import, as a mean over the tariff's demand window. [kW]
    energy : float
        Energy charges less export credits, before taxes. [currency]
    demand, fixed : float
        Charges per kW, and those that do not depend on the load, before taxes. [currency]
    taxes : float
        All taxes, less any discounts. [currency]
    minimum_top_up : float
        What is added to reach a minimum bill. [currency]
    total : float
        What the month costs. [currency]
    """

    month: int
    import_kwh: float
    export_kwh: float
    peak_kw: float
    energy: float
    demand: float
    fixed: float
    taxes: float
    minimum_top_up: float
    total: float

    @property
    def name(self) -> str:
        """The month's name, such as "Jan"."""
        return MONTHS[self.month]


@dataclass(frozen=True)
class Bill:
    """What a year of load costs under one billing scheme. Money is in the case's currency.

    Attributes
    ----------
    scheme : str
        The billing scheme.
    variant : str
        The band of full-load hours and the reduction that applied. Empty if the tariff has none.
    months : tuple of MonthBill
        Twelve, from January.
    lines : tuple of BillLine
        Every charge and credit, month by month, and then those for the whole year.
    energy_with_tax : float
        `energy` and the taxes on it. [currency/year]
    warnings : tuple of str
        What the user must know before trusting the bill.
    """

    scheme: str
    variant: str
    months: tuple[MonthBill, ...]
    lines: tuple[BillLine, ...]
    energy_with_tax: float
    warnings: tuple[str, ...] = ()

    @property
    def total(self) -> float:
        """What the year costs, with taxes. [currency/year]"""
        return sum(month.total for month in self.months)

    @property
    def energy(self) -> float:
        """Energy charges less export credits, before taxes. [currency/year]"""
        return sum(month.energy for month in self.months)

    @property
    def demand(self) -> float:
        """All charges per kW, before taxes. [currency/year]"""
        return sum(month.demand for month in self.months)

    @property
    def fixed(self) -> float:
        """The charges that do not depend on the load, before taxes. [currency/year]"""
        return sum(month.fixed for month in self.months)

    @property
    def taxes(self) -> float:
        """All taxes, less any discounts. [currency/year]"""
        return sum(month.taxes for month in self.months)

    @property
    def minimum_top_up(self) -> float:
        """What is added to reach a minimum bill. [currency/year]"""
        return sum(month.minimum_top_up for month in self.months)

    @property
    def import_kwh(self) -> float:
        """The energy drawn in the year. [kWh]"""
        return sum(month.import_kwh for month in self.months)

    @property
    def export_kwh(self) -> float:
        """The energy fed in during the year. [kWh]"""
        return sum(month.export_kwh for month in self.months)

    @property
    def peak_kw(self) -> float:
        """The year's highest import, as a mean over the tariff's demand window. [kW]"""
        return max(month.peak_kw for month in self.months)

    @property
    def full_load_hours(self) -> float | None:
        """The year's import over its peak, or None if nothing is imported. [h]"""
        return self.import_kwh / self.peak_kw if self.peak_kw else None

    @property
    def all_but_energy(self) -> float:
        """The total less `energy_with_tax`: demand, fixed and minimum charges, with their taxes."""
        return self.total - self.energy_with_tax

    def saving_against(self, other: "Bill") -> BillSaving:
        """By how much this bill is lower than another.

        Parameters
        ----------
        other : Bill
            Usually the bill without a battery.

        Returns
        -------
        BillSaving
            The saving on `energy`, and on all the rest as `demand`, with taxes. [currency/year]
        """
        energy = other.energy_with_tax - self.energy_with_tax
        return BillSaving(energy, other.total - self.total - energy)

    def to_dict(self) -> dict[str, Any]:
        """The bill under the keys that `--json` prints.

        Returns
        -------
        dict
            The year's figures, with a list of `months` and one of `lines`. There, January is 1.
        """
        keys = (
            "scheme variant energy demand fixed taxes minimum_top_up total "
            "import_kwh export_kwh peak_kw full_load_hours"
        )
        lines = [
            {
                "month": None if line.month is None else line.month + 1,
                **{key: getattr(line, key) for key in ("name", "kind", "quantity", "unit")},
                "price": line.price,
                "amount": line.amount,
            }
            for line in self.lines
        ]
        return {
            **{key: getattr(self, key) for key in keys.split()},
            "months": [asdict(month) | {"month": month.month + 1} for month in self.months],
            "lines": lines,
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> "pandas.DataFrame":
        """The twelve monthly bills as a table.

        Returns
        -------
        pandas.DataFrame
            Indexed by `month`, with January as 1. The columns are the figures of `MonthBill`.
        """
        columns = [each.name for each in fields(MonthBill)]
        return frame_of(self.to_dict()["months"], columns, index="month")

    def lines_to_frame(self) -> "pandas.DataFrame":
        """Every line of the bill as a table.

        Returns
        -------
        pandas.DataFrame
            `month`, `name`, `kind`, `quantity`, `unit`, `price` and `amount`, as in `BillLine`.
            January is month 1, and a charge for the whole year has no month.
        """
        columns = ("month", "name", "kind", "quantity", "unit", "price", "amount")
        lines = frame_of(self.to_dict()["lines"], columns, text=("name", "kind", "unit"))
        return lines.astype({"month": "Int64"})
