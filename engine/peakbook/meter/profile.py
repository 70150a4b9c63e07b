"""Checks that a load was read as meant: the figures of the data check, and signs of trouble."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from peakbook.arrays import Floats, Stamps
from peakbook.errors import InputError
from peakbook.load.series import Load
from peakbook.meter.timing.gaps import runs_of
from peakbook.text.times import SECONDS_A_DAY
from peakbook.text.words import counted, duration, moment

PEAKS_LISTED = 10
_TOO_SHORT = "The load covers less than a day, too little to make a year of."
# A spike stands this far above its neighbours, and this far above every other reading.
_ABOVE_NEIGHBOURS, _ABOVE_THE_REST = 1.5, 1.25
_WILDLY_ABOVE = 10
_SHORTEST_BILLED_STEP = 60


@dataclass(frozen=True)
class PeakReading:
    start: np.datetime64
    power_kw: float


@dataclass(frozen=True, eq=False)
class Profile:
    """Figures of the whole load, with the notes and warnings of the year that is made of it."""

    load: Load

    @property
    def notes(self) -> tuple[str, ...]:
        return (self._year or self.load).notes

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._year.warnings if self._year else (_TOO_SHORT, *self.load.warnings)

    @property
    def mean_kw(self) -> float:
        return float(self.load.import_kw.mean())

    @cached_property
    def _year(self) -> Load | None:
        try:
            return self.load.year
        except InputError:
            return None

    @property
    def full_load_hours(self) -> float | None:
        """The billed year's import over its peak. None without a year, or without any import."""
        year = self._year
        return year.import_kwh / year.peak_kw if year and year.peak_kw > 0 else None

    @property
    def headline(self) -> str:
        load, year = self.load, self._year
        headline = (
            f"{load.source or 'The load'}: {counted(len(load), 'interval')} of "
            f"{duration(load.step_seconds)}, from {moment(load.starts[0])} to {moment(load.end)}."
        )
        if year is None or year.metered_share == 1:
            return headline
        # A year with any gap must not be rounded up to 100%.
        return f"{headline} {min(year.metered_share, 0.999):.1%} of the billed year is metered."

    @property
    def lines(self) -> list[tuple[str, str]]:
        """The main figures, as label and text."""
        hours = self.full_load_hours
        return [
            ("Import", f"{self.load.import_kwh:,.1f} kWh"),
            ("Export", f"{self.load.export_kwh:,.1f} kWh"),
            ("Peak import", f"{self.load.peak_kw:,.2f} kW"),
            ("Mean import", f"{self.mean_kw:,.2f} kW"),
            ("Full-load hours", "undefined" if hours is None else f"{hours:,.0f} a year"),
        ]

    @cached_property
    def days(self) -> Stamps:
        dates = self.load.starts.astype("datetime64[D]")
        return np.arange(dates.min(), dates.max() + np.timedelta64(1, "D"))

    @cached_property
    def hourly_means_kw(self) -> Floats:
        """Mean net power, a row for each of `days` by 24 hours; NaN where there is no reading."""
        hours = (self.load.starts - self.days[0]).astype(np.int64) // 3600
        size = 24 * len(self.days)
        counts = np.bincount(hours, minlength=size)
        totals = np.bincount(hours, self.load.net_kw, size)
        return np.divide(totals, counts, out=np.full(size, np.nan), where=counts > 0).reshape(
            -1, 24
        )

    @cached_property
    def peaks(self) -> tuple[PeakReading, ...]:
        """The highest imports, one to a day so that a single event does not fill the list."""
        power_kw = self.load.import_kw.copy()
        days = self.load.starts.astype(np.int64) // SECONDS_A_DAY
        by_day = len(self.days) >= PEAKS_LISTED
        peaks = []
        for _ in range(min(PEAKS_LISTED, len(power_kw))):
            highest = int(power_kw.argmax())
            peaks.append(PeakReading(self.load.starts[highest], float(power_kw[highest])))
            power_kw[days == days[highest] if by_day else highest] = -np.inf
        return tuple(peaks)

    def to_dict(self) -> dict[str, Any]:
        load, minutes = self.load, self.load.step_seconds / 60
        return {
            "source": load.source,
            "intervals": len(load),
            "step_minutes": int(minutes) if minutes.is_integer() else minutes,
            "start": _iso(load.starts[0]),
            "end": _iso(load.end),
            "import_kwh": load.import_kwh,
            "export_kwh": load.export_kwh,
            "peak_kw": load.peak_kw,
            "mean_kw": self.mean_kw,
            "year_import_kwh": self._year.import_kwh if self._year else None,
            "year_metered_share": self._year.metered_share if self._year else None,
            "full_load_hours": self.full_load_hours,
            "peaks": [
                {"start": _iso(each.start), "power_kw": each.power_kw} for each in self.peaks
            ],
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }


def _iso(stamp: np.datetime64) -> str:
    return str(stamp.astype("datetime64[s]")).removesuffix(":00")


def doubts_about(load: Load) -> list[str]:
    """Warnings of whatever in a load looks more like a fault of the file than like a real site."""
    doubts = (
        _lone_spike(load),
        _export_spike(load),
        _zeros(load),
        _wrong_sign(load),
        _sawtooth(load),
    )
    return [doubt for doubt in doubts if doubt]


def _lone_spike(load: Load) -> str | None:
    year = load.part(slice(-366 * SECONDS_A_DAY // load.step_seconds, None))
    power_kw, at = year.import_kw, int(year.import_kw.argmax())
    if len(year) < 24 or load.step_seconds < _SHORTEST_BILLED_STEP or power_kw[at] <= 0:
        return None
    around = slice(max(at - 1, 0), at + 2)
    neighbour_kw, rest_kw = np.sort(power_kw[around])[-2], np.delete(power_kw, around).max()
    usual_kw = np.quantile(power_kw, 0.99)
    peak = f"The peak, {power_kw[at]:,.1f} kW at {moment(year.starts[at])},"
    advice = "It is kept. Check it against a bill, since it drives the battery's size."
    if power_kw[at] > max(_ABOVE_NEIGHBOURS * neighbour_kw, _ABOVE_THE_REST * rest_kw):
        next_kw = max(neighbour_kw, rest_kw)
        return f"{peak} is a lone spike: the next highest is {next_kw:,.1f} kW. {advice}"
    if power_kw[at] > _WILDLY_ABOVE * usual_kw > 0:
        return f"{peak} is a spike: 99% of the readings are below {usual_kw:,.1f} kW. {advice}"
    return None


def _export_spike(load: Load) -> str | None:
    at = int(load.export_kw.argmax())
    if load.export_kw[at] <= load.peak_kw or (load.export_kw > 0).mean() > 0.02:
        return None
    return (
        f"The site hardly exports, yet shows {load.export_kw[at]:,.1f} kW of export at "
        f"{moment(load.starts[at])}. If that is a code for a missing reading, clear it."
    )


def _zeros(load: Load) -> str | None:
    firsts, lengths = runs_of((load.import_kw == 0) & (load.export_kw == 0))
    if not len(lengths) or lengths.max() * load.step_seconds < SECONDS_A_DAY:
        return None
    return (
        f"The load is exactly zero for {duration(lengths.max() * load.step_seconds)} from "
        f"{moment(load.starts[firsts[lengths.argmax()]])}. "
        "If the meter was out, the true peak may be missing."
    )


def _wrong_sign(load: Load) -> str | None:
    if (load.net_kw < 0).mean() < 0.9:
        return None
    return "The site exports nearly all the time. Check that the file shows import as positive."


def _sawtooth(load: Load) -> str | None:
    days = len(load) * load.step_seconds / SECONDS_A_DAY
    rises = np.diff(load.import_kw)
    falls = np.flatnonzero(rises < 0)
    if days < 3 or not 0 < len(falls) <= days or (rises > 0).mean() < 0.9:
        return None
    return (
        "The load only rises until it drops back, as a total for the day or the month so far "
        "does. If that is what the file holds, export the readings of each interval instead."
    )
