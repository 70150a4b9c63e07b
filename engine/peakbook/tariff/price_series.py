"""Energy prices that change by the interval, and how they are matched to a load's calendar."""

from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo

import numpy as np

from peakbook.arrays import Floats, Ints, Stamps
from peakbook.errors import InputError, Problem
from peakbook.load.series import Load
from peakbook.tariff.calendar import calendar_of
from peakbook.text.times import SECONDS_A_DAY

_YEAR_DAYS = 365.2425
# A day borrows its prices from at most this many days away from its own place in the year.
_FURTHEST_DAYS = 7


@dataclass(frozen=True, eq=False)
class PriceSeries:
    """Energy prices over consecutive intervals of equal length.

    Attributes
    ----------
    starts : numpy.ndarray of datetime64[s]
        Each interval's start on the site's clock, like a load's.
    step_seconds : int
        The length of an interval. [s]
    price_per_kwh : numpy.ndarray
        The price in each interval. It may be negative. [currency/kWh]
    source : str
        The file or sheet that it was read from.
    currency : str
        Empty where the source does not say.
    warnings : tuple of str
        What the user must know before trusting a result.
    time_zone : datetime.tzinfo or None
        That of `starts`, if they were read from a pandas object whose stamps had one.
    """

    starts: Stamps
    step_seconds: int
    price_per_kwh: Floats
    source: str = ""
    currency: str = ""
    warnings: tuple[str, ...] = ()
    time_zone: tzinfo | None = None

    def is_on_another_clock_than(self, load: Load) -> bool:
        """Whether both have a time zone, and the two show different times in winter or summer."""
        if self.time_zone is None or load.time_zone is None:
            return False
        year = load.starts[-1].item().year
        moments = (datetime(year, month, 15, tzinfo=UTC) for month in (1, 7))
        return any(
            each.astimezone(self.time_zone).utcoffset()
            != each.astimezone(load.time_zone).utcoffset()
            for each in moments
        )


@dataclass(frozen=True, eq=False)
class AlignedPrices:
    price_per_kwh: Floats
    # Says how the two calendars were matched; empty where every day has its own prices.
    note: str


def aligned_prices(series: PriceSeries, year: Load) -> AlignedPrices:
    """A price for each interval of the load.

    A day that the series lacks takes the prices of the same weekday nearest to its place in the
    year, so that weekends stay weekends.
    """
    kept = calendar_of(year).kept
    if series not in kept:
        kept[series] = _align(series, year)
    return kept[series]


def _align(series: PriceSeries, year: Load) -> AlignedPrices:
    calendar = calendar_of(year)
    days = calendar.days.astype(np.int64)
    stamps = series.starts.astype("datetime64[s]").astype(np.int64)
    first_day = -(-int(stamps.min()) // SECONDS_A_DAY)
    end_day = (int(stamps.max()) + series.step_seconds) // SECONDS_A_DAY
    shifts = _shifts_in_days(days, np.arange(first_day, end_day), series)
    wanted = year.starts.astype("datetime64[s]").astype(np.int64)
    # Where the price changes inside a meter interval, that interval pays the mean.
    part = int(np.gcd(series.step_seconds, year.step_seconds))
    offsets = np.arange(0, year.step_seconds, part)
    moved = wanted + shifts[calendar.day] * SECONDS_A_DAY
    repeated = _is_repeated(wanted)
    prices = [_prices_at(stamps, series, moved + offset, repeated) for offset in offsets]
    return AlignedPrices(np.mean(prices, axis=0), _note(series, calendar.days, shifts))


def _is_repeated(seconds: Ints) -> np.ndarray:
    """Which stamps are the second pass through the hour that the clocks go back."""
    return np.concatenate(([False], seconds[1:] <= np.maximum.accumulate(seconds)[:-1]))


def _prices_at(stamps: Ints, series: PriceSeries, times: Ints, repeated: np.ndarray) -> Floats:
    """The price in force at each time. An hour that the series skips takes the one before."""
    order = np.argsort(stamps, kind="stable")
    ordered = stamps[order]
    last = np.searchsorted(ordered, times, side="right") - 1
    first = np.searchsorted(ordered, ordered[last], side="left")
    return series.price_per_kwh[order[np.where(repeated, last, first)]]


def _shifts_in_days(days: Ints, priced_days: Ints, series: PriceSeries) -> Ints:
    """For each day of the load, how many days away lies the day whose prices it takes."""
    shifts = np.zeros(len(days), dtype=np.int64)
    last_year, lacking = priced_days[-366:], []
    for index in np.flatnonzero(~np.isin(days, priced_days)):
        choices = last_year[(last_year - days[index]) % 7 == 0] - days[index]
        apart = np.abs(choices - np.rint(choices / _YEAR_DAYS) * _YEAR_DAYS)
        if apart.min(initial=np.inf) > _FURTHEST_DAYS + 0.5:
            lacking.append(days[index])
        else:
            shifts[index] = choices[apart.argmin()]
    if lacking:
        first, last = (np.datetime64(int(day), "D") for day in (lacking[0], lacking[-1]))
        message = (
            f"The price series has no prices for the time of year of {len(lacking)} days of the "
            f"load, between {first} and {last}."
        )
        where = series.source or "price series"
        raise InputError(Problem(where, message, "Give a whole year of prices."))
    return shifts


def _note(series: PriceSeries, days: Stamps, shifts: Ints) -> str:
    moved = np.flatnonzero(shifts)
    if not len(moved):
        return ""
    first, last = series.starts[[0, -1]].astype("datetime64[D]")
    example = days[moved[0]]
    weekday = f"{example.item():%A}"
    return (
        f"The prices run from {first} to {last}, and the load from {days[0]} to {days[-1]}. "
        f"{len(moved)} days of the load take the prices of the same weekday at the same time of "
        f"year: {weekday} {example} those of {weekday} {example + shifts[moved[0]]}. "
        "Holidays and weather are not matched."
    )
