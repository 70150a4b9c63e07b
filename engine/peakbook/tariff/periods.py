"""The times that each period covers, and the words for times that overlap or are missing."""

from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from peakbook.arrays import Bools
from peakbook.errors import InputPath
from peakbook.tariff.calendar import DAY_KINDS, HOLIDAY, PATTERN_SHAPE, WEEKDAYS
from peakbook.tariff.rows import Period
from peakbook.text.times import LEAP_YEAR, show_day, show_minute

Fault = tuple[InputPath, str]
_MOST_SPANS_NAMED = 4


@lru_cache(maxsize=16)
def period_patterns(periods: tuple[Period, ...]) -> dict[str, Bools]:
    """The times of each period as an array of `PATTERN_SHAPE`, by its name in lower case."""
    patterns = {row.name.casefold(): np.zeros(PATTERN_SHAPE, dtype=np.bool_) for row in periods}
    for row, times in zip(periods, _row_patterns(periods), strict=True):
        patterns[row.name.casefold()] |= times
    return patterns


def _row_patterns(periods: tuple[Period, ...]) -> list[Bools]:
    patterns = [row.pattern() for row in periods]
    for row, times in zip(periods, patterns, strict=True):
        if row.only_if_free:
            for other, taken in zip(periods, patterns, strict=True):
                if not other.only_if_free and other.calendar.casefold() == row.calendar.casefold():
                    times &= ~taken
    return patterns


@lru_cache(maxsize=16)
def overlaps(periods: tuple[Period, ...], has_holidays: bool) -> tuple[Fault, ...]:
    """A fault for each row that claims times of an earlier row's period in its calendar."""
    faults = []
    seen: dict[tuple[str, str], tuple[str, Bools]] = {}
    for index, (row, times) in enumerate(zip(periods, _row_patterns(periods), strict=True)):
        key = (row.calendar.casefold(), row.name.casefold())
        for (calendar, name), (shown, taken) in seen.items():
            if calendar != key[0] and name == key[1]:
                message = f"Another calendar has a period named {shown}. Rename one of the two."
                faults.append((("periods", index, "calendar"), message))
            if calendar != key[0] or name == key[1]:
                continue
            if hours := describe_times(times & taken, has_holidays):
                message = (
                    f"{row.name} overlaps {shown}: {hours}. Give each time to one period, "
                    "or put the two in different calendars."
                )
                faults.append((("periods", index, "from_time"), message))
        seen[key] = (row.name, times | seen[key][1] if key in seen else times)
    return tuple(faults)


@lru_cache(maxsize=64)
def uncovered(periods: tuple[Period, ...], names: frozenset[str], has_holidays: bool) -> str:
    """The times that none of the named periods covers, in words. Empty if there are none."""
    patterns = period_patterns(periods)
    return describe_times(~np.logical_or.reduce([patterns[name] for name in names]), has_holidays)


def describe_times(times: Bools, has_holidays: bool) -> str:
    """Such as "1 Jun to 30 Sep, working days, 12:00-14:00". Empty for no times at all."""
    times = times if has_holidays else times[:, :HOLIDAY]
    if not times.any():
        return ""
    changes = np.flatnonzero((times[1:] != times[:-1]).any(axis=(1, 2))) + 1
    spans = []
    for first, end in zip([0, *changes], [*changes, len(times)], strict=True):
        dates = "all year" if end - first == len(times) else _dates_in_words(first, end - 1)
        kinds_by_hours: dict[str, list[int]] = {}
        for kind, quarters in enumerate(times[first]):
            if quarters.any():
                kinds_by_hours.setdefault(_hours_in_words(quarters), []).append(kind)
        spans += [
            f"{dates}, {_days_in_words(kinds, has_holidays)}, {hours}"
            for hours, kinds in kinds_by_hours.items()
        ]
    more = len(spans) - _MOST_SPANS_NAMED
    return "; ".join(spans[:_MOST_SPANS_NAMED]) + (f"; and {more} more" if more > 0 else "")


def _dates_in_words(first: int, last: int) -> str:
    days = (date(LEAP_YEAR, 1, 1) + timedelta(int(number)) for number in (first, last))
    return " to ".join(dict.fromkeys(map(show_day, days)))


def _hours_in_words(quarters: Bools) -> str:
    edges = np.flatnonzero(np.diff(quarters, prepend=False, append=False)).reshape(-1, 2) * 15
    return " and ".join(f"{show_minute(start)}-{show_minute(end)}" for start, end in edges)


def _days_in_words(kinds: list[int], has_holidays: bool) -> str:
    if len(kinds) == HOLIDAY + has_holidays:
        return "all days"
    named = (name for name, meant in DAY_KINDS.items() if list(meant) == kinds)
    return next(named, " and ".join((*WEEKDAYS, "holidays")[kind] for kind in kinds))
