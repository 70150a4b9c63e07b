"""Windows of time, and which intervals of a load fall in them on the site's real calendar."""

import weakref
from collections.abc import Hashable
from dataclasses import dataclass, field
from datetime import date
from functools import cache, lru_cache
from typing import Any, Literal, Self

import numpy as np
from pydantic import ValidationInfo, field_validator, model_validator

from peakbook.arrays import Bools, Ints, Stamps
from peakbook.load.intervals import weekday_of
from peakbook.load.series import Load
from peakbook.parameters import Conflict, Parameters, parameter
from peakbook.text import times
from peakbook.text.times import LEAP_YEAR, MINUTES_A_DAY

# A public holiday is a kind of day of its own, whichever weekday it falls on.
HOLIDAY = 7
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
Days = Literal[
    "all days",
    "working days",
    "weekends and holidays",
    "Monday to Saturday",
    "Sundays and holidays",
    "weekends",
    "holidays",
    "Monday",
    "Tuesday",
    "Wednesday",
    "Thursday",
    "Friday",
    "Saturday",
    "Sunday",
]
DAY_KINDS: dict[str, tuple[int, ...]] = {
    "all days": tuple(range(8)),
    "working days": (0, 1, 2, 3, 4),
    "weekends and holidays": (5, 6, HOLIDAY),
    "Monday to Saturday": (0, 1, 2, 3, 4, 5),
    "Sundays and holidays": (6, HOLIDAY),
    "weekends": (5, 6),
    "holidays": (HOLIDAY,),
    **{name: (number,) for number, name in enumerate(WEEKDAYS)},
}
# Every time that a window can name: day of a leap year, kind of day, quarter hour.
PATTERN_SHAPE = (366, 8, 96)
_FIRST_OF_MONTH = np.cumsum([0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30])


class RecurringWindow(Parameters):
    """Some hours of some days, each year. Its dates may pass New Year, and its hours midnight."""

    from_date: str = parameter("", "From date", help="Such as 16 Jun. Empty means 1 Jan.")
    to_date: str = parameter("", "To date", help="The last day, such as 30 Sep. Empty: 31 Dec.")
    days: Days = parameter(
        "all days", "Days", help="A public holiday counts as a holiday, not as its weekday."
    )
    from_time: str = parameter("", "From time", help="Such as 08:00. Empty means midnight.")
    to_time: str = parameter("", "To time", help="When it ends, such as 17:30. Empty: midnight.")

    @field_validator("from_date", "to_date")
    @classmethod
    def _tidy_day(cls, text: str, info: ValidationInfo) -> str:
        is_end = info.field_name == "to_date"
        return text and times.show_day(times.read_day(text, is_end=is_end))

    @field_validator("from_time", "to_time")
    @classmethod
    def _tidy_time(cls, text: str, info: ValidationInfo) -> str:
        is_end = info.field_name == "to_time"
        return text and times.show_minute(times.read_minute(text, is_end=is_end))

    @model_validator(mode="after")
    def _check_length(self) -> Self:
        if self.from_time and self.from_time == self.to_time:
            message = "The window ends when it starts. For the whole day, leave both times empty."
            raise Conflict((("to_time",), message))
        return self

    def pattern(self) -> Bools:
        """Whether each time of `PATTERN_SHAPE` lies in the window."""
        first = _day_number(times.read_day(self.from_date or "Jan"))
        last = _day_number(times.read_day(self.to_date or "Dec", is_end=True))
        # Whoever ends a season on 28 February means the month's end.
        last += last == _day_number(date(LEAP_YEAR, 2, 28)) and first != last
        start = times.read_minute(self.from_time or "00:00") // 15
        end = times.read_minute(self.to_time or "24:00", is_end=True) // 15
        inside = np.zeros(PATTERN_SHAPE, dtype=np.bool_)
        days = (first + np.arange((last - first) % 366 + 1)) % 366
        one_day = np.zeros(PATTERN_SHAPE[1:], dtype=np.bool_)
        quarters = (start + np.arange((end - start - 1) % 96 + 1)) % 96
        one_day[np.ix_(np.array(DAY_KINDS[self.days]), quarters)] = True
        inside[days] = one_day
        return inside


class TimeWindow(RecurringWindow):
    """A recurring window, or one dated event."""

    on_date: str = parameter(
        "", "Only on", help="One day, such as 2025-07-14, for an event. Empty means each year."
    )

    @field_validator("on_date")
    @classmethod
    def _tidy_date(cls, text: str) -> str:
        return text and times.read_date(text).isoformat()

    @model_validator(mode="after")
    def _check_event(self) -> Self:
        if self.on_date and (self.from_date or self.to_date or self.days != "all days"):
            message = "Give either one date, or a range of dates and its days. Clear the other."
            raise Conflict((("on_date",), message))
        return self


@dataclass(frozen=True)
class Holidays:
    """A country's public holidays, and more days as "25 Dec" (each year) or "2025-12-24"."""

    country: str = ""
    more_days: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.country or self.more_days)

    def among(self, days: Stamps) -> Bools:
        found = np.zeros(len(days), dtype=np.bool_)
        if self.country:
            for year in np.unique(days.astype("datetime64[Y]").astype(np.int64) + 1970):
                found |= np.isin(days, public_holidays(self.country, int(year)))
        for text in self.more_days:
            if times.names_a_year(text):
                found |= days == np.datetime64(text)
            else:
                found |= _day_numbers(days) == _day_number(times.read_day(text))
        return found


@cache
def public_holidays(country: str, year: int) -> Stamps:
    """The holidays of a country, such as DE, or of a region, such as DE-BW."""
    import holidays

    code, _, region = country.upper().partition("-")
    try:
        days = holidays.country_holidays(code, subdiv=region or None, years=year)
    except NotImplementedError:
        regions = holidays.list_supported_countries().get(code)
        remedy = (
            f"Its regions are {', '.join(regions)}."
            if regions
            else "Type a two-letter code such as DE, or DE-BW for a region."
        )
        raise ValueError(f'No public holidays are known for "{country}". {remedy}') from None
    return np.array(sorted(days), dtype="datetime64[D]")


@dataclass(frozen=True, eq=False)
class Calendar:
    """Where a load's intervals lie in the year. Loads that share their stamps share one."""

    days: Stamps
    # For each interval: its place in `days`, its quarter hour of the day, its month from 0.
    day: Ints
    quarter: Ints
    month: Ints
    days_in_month: tuple[int, ...]
    # A cache for whatever else depends on the stamps alone. It is dropped when they are.
    kept: dict[Hashable, Any] = field(default_factory=dict)

    def places(self, holidays: Holidays) -> Ints:
        """Each interval's index in a pattern of `PATTERN_SHAPE` that has been flattened."""
        if holidays not in self.kept:
            kind = np.where(holidays.among(self.days), HOLIDAY, weekday_of(self.days))
            self.kept[holidays] = (_day_numbers(self.days) * 8 + kind)[self.day] * 96 + self.quarter
        return self.kept[holidays]


_CALENDARS: dict[int, Calendar] = {}


def calendar_of(load: Load) -> Calendar:
    key = id(load.starts)
    if key not in _CALENDARS:
        _CALENDARS[key] = _build_calendar(load)
        weakref.finalize(load.starts, _CALENDARS.pop, key, None)
    return _CALENDARS[key]


def _build_calendar(load: Load) -> Calendar:
    minutes = load.starts.astype("datetime64[s]").astype(np.int64) // 60
    number, minute = np.divmod(minutes, MINUTES_A_DAY)
    days = np.arange(number.min(), number.max() + 1).astype("datetime64[D]")
    day = number - number.min()
    month = (days.astype("datetime64[M]").astype(np.int64) % 12)[day]
    # Rounded, so that the hour of a clock change is not billed as part of a day.
    lengths = np.rint(np.bincount(month, minlength=12) * load.step_hours / 24)
    return Calendar(days, day, minute // 15, month, tuple(int(each) for each in lengths))


def window_mask(window: RecurringWindow, load: Load, holidays: Holidays | None = None) -> Bools:
    """Which intervals start in the window. `holidays` is usually `Tariff.holidays`."""
    calendar = calendar_of(load)
    inside = _flat_pattern(window)[calendar.places(holidays or Holidays())]
    if isinstance(window, TimeWindow) and window.on_date:
        on_day = (calendar.days == np.datetime64(window.on_date))[calendar.day]
        if window.to_time and window.to_time < window.from_time:
            # An event that passes midnight ends on the next day.
            late = calendar.quarter >= times.read_minute(window.from_time) // 15
            next_day = (calendar.days == np.datetime64(window.on_date) + 1)[calendar.day]
            on_day = np.where(late, on_day, next_day)
        inside &= on_day
    return inside


@lru_cache(maxsize=32)
def _flat_pattern(window: RecurringWindow) -> Bools:
    return window.pattern().ravel()


def _day_number(day: date) -> int:
    return (day - date(LEAP_YEAR, 1, 1)).days


def _day_numbers(days: Stamps) -> Ints:
    months = days.astype("datetime64[M]")
    return _FIRST_OF_MONTH[months.astype(np.int64) % 12] + (days - months).astype(np.int64)
