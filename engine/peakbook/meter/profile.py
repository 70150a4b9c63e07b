"""The figures of the data check, by which a user sees that a load was read as meant."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from peakbook.arrays import Floats, Stamps
from peakbook.errors import InputError
from peakbook.load.series import Load
from peakbook.text.times import SECONDS_A_DAY
from peakbook.text.words import counted, duration, moment

PEAKS_LISTED = 10
_TOO_SHORT = "The load covers less than a day, too little to make a year of."


@dataclass(frozen=True)
class PeakReading:
    start: np.datetime64
    power_kw: float


@dataclass(frozen=True, eq=False)
class Profile:
    """Figures of the whole load, with the notes and warnings of the year that is made of it."""

    load: Load
    # Stand in for the year's own, where a case scales it or drops readings.
    billed_warnings: tuple[str, ...] | None = None

    @property
    def notes(self) -> tuple[str, ...]:
        return (self._year or self.load).notes

    @property
    def warnings(self) -> tuple[str, ...]:
        if self._year is None:
            return (_TOO_SHORT, *self.load.warnings)
        return self._year.warnings if self.billed_warnings is None else self.billed_warnings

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
