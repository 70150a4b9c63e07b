"""The rows of the tariff's tables."""

from typing import Any, Literal

from pydantic import ValidationInfo, field_validator

from peakbook.parameters import REQUIRED, SHARE, Parameters, parameter
from peakbook.tariff.calendar import RecurringWindow
from peakbook.text import times

TierUnit = Literal[
    "kWh a month", "kWh a day", "kWh per kW", "kWh per kW a day", "kWh into the block"
]
# The units in which a tier's start is multiplied by the month's days, and by its peak.
_UNITS_PER_DAY: tuple[TierUnit, ...] = ("kWh a day", "kWh per kW a day")
_UNITS_PER_KW: tuple[TierUnit, ...] = ("kWh per kW", "kWh per kW a day")
Taxed = Literal["energy", "demand", "fixed"]
TaxScope = Literal["everything", "energy and demand", "energy", "demand", "fixed"]
_TAXED_IN_SCOPE: dict[TaxScope, tuple[Taxed, ...]] = {
    "everything": ("energy", "demand", "fixed"),
    "energy and demand": ("energy", "demand"),
    "energy": ("energy",),
    "demand": ("demand",),
    "fixed": ("fixed",),
}


def _name(label: str = "Charge") -> Any:
    return parameter(REQUIRED, label, help="Its name on the bill.")


def _period() -> Any:
    return parameter("", "Period", help="A name from the Periods table. Empty means all hours.")


def _scheme() -> Any:
    return parameter("", "Scheme", help="The billing scheme that it belongs to. Empty means all.")


def _band() -> Any:
    return parameter(
        None,
        "From full-load hours",
        "h",
        help="For price pairs: 0 in the lower pair, 2500 in the upper. Empty means always.",
        at_least=0,
        at_most=8784,
    )


class BillingScheme(Parameters):
    name: str = parameter(REQUIRED, "Scheme", help="The first row is how the site is billed today.")


class _NamedPeriod(Parameters):
    name: str = parameter(REQUIRED, "Period", help="Rows with one name make up one period.")


class Period(RecurringWindow, _NamedPeriod):
    only_if_free: bool = parameter(
        False, "Other times only", help="Yes takes only the times that no other period has."
    )
    calendar: str = parameter(
        "",
        "Calendar",
        help="Periods may overlap only if their calendars differ, such as energy and demand.",
    )


class Holiday(Parameters):
    date: str = parameter(
        REQUIRED, "Date", help="2025-12-24 for that day alone, or 24 Dec as text for each year."
    )
    name: str = parameter("", "Holiday", help="A name to know it by.")

    @field_validator("date")
    @classmethod
    def _tidy_date(cls, text: str) -> str:
        if times.names_a_year(text):
            return times.read_date(text).isoformat()
        if times.read_day(text) != times.read_day(text, is_end=True):
            raise ValueError(f'"{text}" is a whole month. Type one day, such as 24 Dec.')
        return times.show_day(times.read_day(text))


class EnergyPrice(Parameters):
    name: str = _name()
    period: str = _period()
    price_per_kwh: float = parameter(
        REQUIRED, "Price", "{currency}/kWh", help="Paid on top of the energy price at all hours."
    )
    export_price_per_kwh: float = parameter(
        0.0, "Export price", "{currency}/kWh", help="Received on top of the export price."
    )
    from_kwh: float = parameter(
        0.0,
        "Tier from",
        help="For tiers, repeat the charge's name. They count the month's import in all periods.",
        at_least=0,
    )
    tier_unit: TierUnit = parameter(
        "kWh a month",
        "Tier unit",
        help="Per kW is for each kW of the month's peak. A block starts at the tier per kW above.",
    )
    network: bool = parameter(
        False, "Network charge", help="Yes if the Reductions table applies to it."
    )
    from_full_load_hours: float | None = _band()
    scheme: str = _scheme()

    @property
    def tier_is_per_day(self) -> bool:
        return self.tier_unit in _UNITS_PER_DAY

    @property
    def tier_is_per_kw(self) -> bool:
        return self.tier_unit in _UNITS_PER_KW

    @property
    def tier_is_in_block(self) -> bool:
        return self.tier_unit == "kWh into the block"


class DemandCharge(Parameters):
    name: str = _name()
    period: str = _period()
    price_per_kw: float = parameter(
        REQUIRED, "Price", "{currency}/kW", help="Paid for each kW of the peak. Negative: a credit."
    )
    per: Literal["year", "month", "day"] = parameter(
        REQUIRED, "Price is per", help="The time that the price pays for."
    )
    peak_of: Literal["year", "month"] | None = parameter(
        None, "Peak of the", help="Empty means the year's for a yearly price, else the month's."
    )
    months: str = parameter("", "Months", help="When it is billed, such as Jun-Sep. Empty: all.")
    from_kw: float = parameter(
        0.0, "Tier from", "kW", help="For tiers, repeat the charge's name.", at_least=0
    )
    minimum_kw: float = parameter(
        0.0, "Least billed", "kW", help="Billed even if the peak is lower.", at_least=0
    )
    ratchet: float = parameter(
        0.0,
        "Ratchet",
        SHARE,
        help="At least this share of the highest earlier monthly peak is billed.",
        at_least=0,
        at_most=1,
    )
    ratchet_lookback_months: int | None = parameter(
        None,
        "Looks back",
        "months",
        help="How many earlier months the ratchet sees. Empty means 11.",
        at_least=1,
        at_most=60,
    )
    ratchet_months: str = parameter(
        "", "Looks only at", help="The months whose peaks set the ratchet. Empty means all."
    )
    network: bool = parameter(
        True, "Network charge", help="Yes if the Reductions table applies to it."
    )
    from_full_load_hours: float | None = _band()
    scheme: str = _scheme()

    @field_validator("months", "ratchet_months")
    @classmethod
    def _tidy_months(cls, text: str) -> str:
        return times.show_months(times.read_months(text))

    @property
    def is_yearly(self) -> bool:
        """Whether the year's peak is billed, and not each month's."""
        return (self.peak_of or self.per) == "year"


class CoincidentCharge(Parameters):
    name: str = _name()
    price_per_kw: float = parameter(
        REQUIRED, "Price", "{currency}/kW", help="Paid for each kW in its hours.", at_least=0
    )
    per: Literal["year", "month"] = parameter(
        REQUIRED, "Price is per", help="The time that the price pays for."
    )
    billed_on: Literal["mean", "highest"] = parameter(
        "mean", "Billed on their", help="The mean import over its hours, or the highest in any."
    )
    hours_of: Literal["year", "month"] = parameter(
        "year",
        "Hours of the",
        help="Year: all its hours together, as in Texas and PJM. Month: each month's own.",
    )
    months: str = parameter("", "Months", help="When it is billed, such as Jun-Sep. Empty: all.")
    share_caught: float = parameter(
        0.75,
        "Hours caught",
        SHARE,
        help="For the realistic saving: the share that a battery is warned of, such as 75%.",
        at_least=0,
        at_most=1,
    )
    scheme: str = _scheme()

    @field_validator("months")
    @classmethod
    def _tidy_months(cls, text: str) -> str:
        return times.show_months(times.read_months(text))


class CoincidentHour(Parameters):
    date: str = parameter(REQUIRED, "Date", help="The day of the grid's peak, such as 2025-07-30.")
    from_time: str = parameter(
        REQUIRED, "From time", help="On the site's clock. The hour ending 18 is from 17:00."
    )
    to_time: str = parameter("", "To time", help="Empty means one hour later.")
    charge: str = parameter(
        "", "Charge", help="A name from the Coincident-peak charges table. Empty means all."
    )

    @field_validator("date")
    @classmethod
    def _tidy_date(cls, text: str) -> str:
        try:
            return times.read_date(text).isoformat()
        except ValueError:
            raise ValueError(
                "This is not one day of one year. Type it as 2025-07-30, with no time of day."
            ) from None

    @field_validator("from_time", "to_time")
    @classmethod
    def _tidy_time(cls, text: str, info: ValidationInfo) -> str:
        is_end = info.field_name == "to_time"
        if not is_end and times.is_end_of_day(text):
            raise ValueError("This is the day's end. Type 00:00, and the next day's date.")
        return times.show_minute(times.read_minute(text, is_end=is_end)) if text else ""

    @property
    def minutes(self) -> tuple[int, int]:
        """Its start and end, in minutes after midnight."""
        start = times.read_minute(self.from_time)
        return start, times.read_minute(self.to_time, is_end=True) if self.to_time else start + 60

    def fits_steps_of(self, step_minutes: float) -> bool:
        return not any(minute % step_minutes for minute in self.minutes)

    def overlaps(self, other: "CoincidentHour") -> bool:
        """Whether one charge would count some time in both rows."""
        (start, end), (other_start, other_end) = self.minutes, other.minutes
        names = {self.charge.casefold(), other.charge.casefold()} - {""}
        is_alike = self.date == other.date and len(names) < 2
        return is_alike and start < other_end and other_start < end

    def belongs_to(self, charge: CoincidentCharge) -> bool:
        return self.charge.casefold() in ("", charge.name.casefold())


class ContractedCapacity(Parameters):
    name: str = _name()
    period: str = _period()
    price_per_kw_year: float = parameter(
        REQUIRED, "Price", "{currency}/kW/year", help="Paid for each kW contracted.", at_least=0
    )
    minimum_kw: float = parameter(
        0.0,
        "Least contracted",
        "kW",
        help="A contract that cannot be lowered. 0 contracts just what the load needs.",
        at_least=0,
    )
    scheme: str = _scheme()


class DeclaredCharge(Parameters):
    name: str = _name()
    period: str = _period()
    price_per_kw: float = parameter(
        REQUIRED, "Price", "{currency}/kW/month", help="Paid for each kW declared.", at_least=0
    )
    penalty_per_kw: float = parameter(
        REQUIRED,
        "Penalty",
        "{currency}/kW/month",
        help="Paid for each kW of a month's peak beyond the tolerance.",
        at_least=0,
    )
    tolerance: float = parameter(
        0.0, "Tolerance", SHARE, help="How far the peak may pass it freely.", at_least=0, at_most=1
    )
    declared_kw: float | None = parameter(
        None, "Declared", "kW", help="Empty declares what is cheapest.", at_least=0
    )
    declared_each: Literal["year", "month"] = parameter(
        "year", "Declared each", help="How often the site may declare anew."
    )
    scheme: str = _scheme()


class FixedCharge(Parameters):
    name: str = _name()
    kind: Literal["fixed", "per kVA", "minimum bill"] = parameter(
        "fixed", "Kind", help="Per kVA is paid for each kVA of the transformer."
    )
    amount: float = parameter(REQUIRED, "Amount", "{currency}", help="Before taxes.")
    per: Literal["year", "month", "day"] = parameter(
        REQUIRED, "Per", help="The time that the amount pays for."
    )
    from_full_load_hours: float | None = _band()
    scheme: str = _scheme()


class Tax(Parameters):
    name: str = _name("Tax")
    rate: float = parameter(
        REQUIRED, "Rate", SHARE, help="A negative rate is a discount.", above=-1, at_most=1
    )
    applies_to: TaxScope = parameter(
        "everything", "Applies to", help="The charges that it is levied on."
    )
    compounds: bool = parameter(
        True, "Compounds", help="Yes if it is also levied on the taxes in the rows above."
    )
    scheme: str = _scheme()

    def is_levied_on(self, kind: Taxed) -> bool:
        return kind in _TAXED_IN_SCOPE[self.applies_to]


class Reduction(Parameters):
    name: str = _name("Reduction")
    kind: Literal["atypical use", "intensive use"] = parameter(
        REQUIRED,
        "Kind",
        help="Atypical use bills the peak in high-load windows. Intensive use bills the floor.",
    )
    floor: float = parameter(
        REQUIRED,
        "Floor",
        SHARE,
        help="The least share of the normal network charge that is still paid.",
        at_least=0,
        at_most=1,
    )
    period: str = parameter("", "High-load period", help="Atypical use: the published windows.")
    least_drop_kw: float = parameter(
        0.0,
        "Least drop",
        "kW",
        help="Atypical use: how far the windows' peak must lie below the year's.",
        at_least=0,
    )
    least_drop_share: float = parameter(
        0.0,
        "Least drop, share",
        SHARE,
        help="Atypical use: the same, as a share of the year's peak.",
        at_least=0,
        below=1,
    )
    least_saving: float = parameter(
        0.0, "Least saving", "{currency}", help="A smaller reduction is not granted.", at_least=0
    )
    least_full_load_hours: float = parameter(
        0.0, "Least full-load hours", "h", help="Needed to qualify.", at_least=0, at_most=8784
    )
    above_kwh: float = parameter(
        0.0, "Import above", "kWh", help="The year's import must exceed this.", at_least=0
    )
    scheme: str = _scheme()


class EarlierPeak(Parameters):
    month: str = parameter(REQUIRED, "Month", help="A month of the year before the meter data.")
    peak_kw: float = parameter(REQUIRED, "Peak", "kW", help="Its measured peak.", at_least=0)
    period: str = _period()

    @field_validator("month")
    @classmethod
    def _tidy_month(cls, text: str) -> str:
        return times.MONTHS[times.read_month(text)]


class TariffWarning(Parameters):
    text: str = parameter(REQUIRED, "Warning", help="Delete the row once it is dealt with.")
