"""What an estimate answers: ranges, the made loads that span them, and their months."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from peakbook.runtime.frames import frame_of
from peakbook.sizing.result import SizingFigures

if TYPE_CHECKING:
    import pandas

RANGES = "npv", "energy_kwh", "power_kw", "solar_kwp", "investment", "saving"


class Span(NamedTuple):
    """The lowest and the highest of the made loads' figures, and that of the usual load."""

    low: float
    middle: float
    high: float


@dataclass(frozen=True)
class MadeLoadSizing:
    """The best battery for one made load, with that load's peak and its yearly bill today."""

    name: str
    peak_kw: float
    bill_before: float
    figures: SizingFigures

    def to_dict(self) -> dict[str, Any]:
        figures = self.figures
        return {
            "name": self.name,
            "peak_kw": self.peak_kw,
            "bill_before": self.bill_before,
            "technology": figures.technology if figures.has_battery else None,
            **figures.sizes._asdict(),
            "investment": figures.investment,
            "saving": figures.solar_saving + figures.battery_saving,
            "npv": figures.npv,
            "payback_years": figures.payback_years,
        }


@dataclass(frozen=True)
class MatchedMonth:
    """One bill, beside what the tariff's calculator finds in the made loads.

    `kwh` is `billed_kwh`, unless the bill's period is no calendar month. `made_kwh` is that of the
    load which lies furthest from it.
    """

    month: str
    billed_kwh: float
    kwh: float
    made_kwh: float
    billed_peak_kw: float | None
    lowest_made_peak_kw: float
    highest_made_peak_kw: float


@dataclass(frozen=True)
class Estimate:
    """What a battery might be worth to a site of which only the bills are known. It is no offer.

    `npv`, `energy_kwh`, `power_kw`, `solar_kwp`, `investment` and `saving` are properties, each
    with a `low`, a `middle` and a `high`. All assume perfect foresight. The made loads themselves
    are not kept, so that none can be taken for a metered one.

    Attributes
    ----------
    currency : str
        The currency of every sum.
    kind : str or None
        The kind of site that was given.
    shape : str or None
        The source of the other site's load, if one gave the shape.
    loads : tuple of MadeLoadSizing
        The best battery for each made load.
    middle : MadeLoadSizing
        The one among them whose peaks are as usual.
    months : tuple of MatchedMonth
        Each bill beside the made loads, in the order of time.
    warnings : tuple of str
        What a reader should know. The first says that this is an estimate.
    has_fixed_size : bool
        Whether the case fixes the capacity or the power, so that the battery need not be the best.
    compares_technologies : bool
        Whether each load chose among several technologies.
    """

    currency: str
    kind: str | None
    shape: str | None
    loads: tuple[MadeLoadSizing, ...]
    middle: MadeLoadSizing
    months: tuple[MatchedMonth, ...]
    warnings: tuple[str, ...]
    has_fixed_size: bool = False
    compares_technologies: bool = False

    def span(self, key: str) -> Span:
        """The range of one of the loads' figures, by its key in `to_dict`."""
        values = [each.to_dict()[key] for each in self.loads]
        return Span(min(values), self.middle.to_dict()[key], max(values))

    @property
    def npv(self) -> Span:
        """The ideal net present value. [currency]"""
        return self.span("npv")

    @property
    def energy_kwh(self) -> Span:
        """The best battery's nominal capacity. [kWh]"""
        return self.span("energy_kwh")

    @property
    def power_kw(self) -> Span:
        """The best battery's rated power. [kW]"""
        return self.span("power_kw")

    @property
    def solar_kwp(self) -> Span:
        """The new array, if the case offers one. [kWp]"""
        return self.span("solar_kwp")

    @property
    def investment(self) -> Span:
        """What that costs to buy. [currency]"""
        return self.span("investment")

    @property
    def saving(self) -> Span:
        """What it saves on the first year's bill. [currency/year]"""
        return self.span("saving")

    @property
    def peaks_given(self) -> int:
        """How many of the twelve bills gave a peak."""
        return sum(each.billed_peak_kw is not None for each in self.months)

    @property
    def loads_where_a_battery_pays(self) -> int:
        """On how many of the made loads a battery adds to the NPV."""
        return sum(e.figures.has_battery and e.figures.battery_npv > 0 for e in self.loads)

    def to_dict(self) -> dict[str, Any]:
        """The figures under the keys that `--json` prints."""
        return {
            "is_estimate": True,
            "is_offer": False,
            "currency": self.currency,
            **{key: self.span(key)._asdict() for key in RANGES},
            "may_not_pay": self.loads_where_a_battery_pays < len(self.loads),
            "kind": self.kind,
            "shape": self.shape,
            "peaks_given": self.peaks_given,
            "loads": [each.to_dict() for each in self.loads],
            "months": [dict(vars(each)) for each in self.months],
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> "pandas.DataFrame":
        """The ranges as a table.

        Returns
        -------
        pandas.DataFrame
            `low`, `middle` and `high`, with a row for each figure. The index is named `estimate`.
        """
        records = ({"estimate": key, **self.span(key)._asdict()} for key in RANGES)
        return frame_of(records, ("estimate", *Span._fields), text=("estimate",), index="estimate")
