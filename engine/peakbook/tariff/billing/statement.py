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
    """`amount = quantity * price`. A credit has a negative quantity."""

    # January is 0. None is a charge for the year, of which each month bears a twelfth.
    month: int | None
    name: str
    kind: LineKind
    quantity: float
    # Empty where the quantity is money, as under a tax.
    unit: str
    price: float
    # The input that holds the price, within a case; empty where no one input does.
    path: InputPath = ()

    @property
    def amount(self) -> float:
        return self.quantity * self.price


class BillSaving(NamedTuple):
    """The difference of two bills, in the two parts whose prices may escalate differently."""

    # Energy less export, with the taxes on them.
    energy: float
    # All the rest: demand, capacity, fixed and minimum charges, with their taxes.
    demand: float


@dataclass(frozen=True)
class MonthBill:
    """`total = energy + demand + fixed + taxes + minimum_top_up`. January is month 0."""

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
        return MONTHS[self.month]


@dataclass(frozen=True)
class Bill:
    """What a year costs. `energy` is net of export; it, `demand` and `fixed` are before taxes."""

    scheme: str
    # The band of full-load hours and the reduction that applied; empty if the tariff has none.
    variant: str
    months: tuple[MonthBill, ...]
    lines: tuple[BillLine, ...]
    energy_with_tax: float
    warnings: tuple[str, ...] = ()

    @property
    def total(self) -> float:
        return sum(month.total for month in self.months)

    @property
    def energy(self) -> float:
        return sum(month.energy for month in self.months)

    @property
    def demand(self) -> float:
        return sum(month.demand for month in self.months)

    @property
    def fixed(self) -> float:
        return sum(month.fixed for month in self.months)

    @property
    def taxes(self) -> float:
        return sum(month.taxes for month in self.months)

    @property
    def minimum_top_up(self) -> float:
        return sum(month.minimum_top_up for month in self.months)

    @property
    def import_kwh(self) -> float:
        return sum(month.import_kwh for month in self.months)

    @property
    def export_kwh(self) -> float:
        return sum(month.export_kwh for month in self.months)

    @property
    def peak_kw(self) -> float:
        return max(month.peak_kw for month in self.months)

    @property
    def full_load_hours(self) -> float | None:
        return self.import_kwh / self.peak_kw if self.peak_kw else None

    @property
    def all_but_energy(self) -> float:
        """The total less `energy_with_tax`: demand, fixed and minimum charges, with their taxes."""
        return self.total - self.energy_with_tax

    def saving_against(self, other: "Bill") -> BillSaving:
        """By how much this bill is lower than `other`, on energy and on all the rest."""
        energy = other.energy_with_tax - self.energy_with_tax
        return BillSaving(energy, other.total - self.total - energy)

    def to_dict(self) -> dict[str, Any]:
        """The figures under the keys that `--json` prints. There, January is month 1."""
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
