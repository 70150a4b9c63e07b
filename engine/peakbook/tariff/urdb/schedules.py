"""A record's hourly schedules, as rows of the Periods table."""

import re
from itertools import groupby

from peakbook.tariff.urdb.record import Record, Row
from peakbook.text.times import MINUTES_A_DAY, MONTHS, month_runs, show_minute

Hours = tuple[tuple[int, int], ...]
_LONGEST_LABEL = 18


def periods_by_month(record: Record, kind: str, count: int) -> list[set[int]]:
    """The numbers of the "energy" or "demand" periods that occur in each month."""
    days = (record.schedule(f"{kind}{day}schedule", count) or [] for day in ("weekday", "weekend"))
    return [{*weekday, *weekend} for weekday, weekend in zip(*days, strict=False)]


def scheduled_periods(record: Record, kind: str, count: int) -> tuple[dict[int, str], list[Row]]:
    """The name of each "energy" or "demand" period in use, and the rows that give its times.

    A period that holds the whole year needs no rows, and its name is empty.
    """
    weekdays = record.schedule(f"{kind}weekdayschedule", count)
    weekends = record.schedule(f"{kind}weekendschedule", count)
    if weekdays is None or weekends is None:
        return {}, []
    used = sorted({period for day in (*weekdays, *weekends) for period in day})
    if len(used) == 1:
        return {used[0]: ""}, []
    labels = _labels(record, kind, count)
    names = {period: f"{kind.title()} {labels[period]}".strip() for period in used}
    rows = [
        {"name": name, "calendar": kind, **row}
        for period, name in names.items()
        for row in _rows_of(period, weekdays, weekends)
    ]
    return names, rows


def _labels(record: Record, kind: str, count: int) -> list[str]:
    """The record's own names for its periods where each has one, or else their numbers."""
    labels = record.get(f"{kind}toulabels")
    if not isinstance(labels, list):
        named = {number: key for key, _, number in reversed(record.attributes(f"{kind}attrs"))}
        labels = [named.get(number, "") for number in range(1, count + 1)]
    labels = [" ".join(re.split(r"[:\s]+", str(each).removeprefix("TOU-"))) for each in labels]
    labels = [each.strip() for each in labels]
    fit = all(0 < len(each) <= _LONGEST_LABEL for each in labels) and len(labels) == count
    if fit and len({each.casefold() for each in labels}) == count:
        return labels
    return [str(number) for number in range(1, count + 1)]


def _rows_of(period: int, weekdays: list[list[int]], weekends: list[list[int]]) -> list[Row]:
    months_of: dict[tuple[str, tuple[int, int]], list[int]] = {}
    for month in range(12):
        working, free = _hours(period, weekdays[month]), _hours(period, weekends[month])
        for span in dict.fromkeys((*working, *free)):
            days = "working days" if span in working else "weekends and holidays"
            key = ("all days" if span in working and span in free else days, span)
            months_of.setdefault(key, []).append(month)
    return [
        {
            "from_date": MONTHS[first],
            "to_date": MONTHS[last],
            "days": days,
            "from_time": show_minute(start),
            "to_time": show_minute(end),
        }
        for (days, (start, end)), months in months_of.items()
        for first, last in month_runs(tuple(months))
    ]


def _hours(period: int, day: list[int]) -> Hours:
    """From and to, in minutes, of each spell of the period within one day."""
    spells, start = [], 0
    for number, run in groupby(day):
        end = start + len(list(run)) * MINUTES_A_DAY // len(day)
        if number == period:
            spells.append((start, end))
        start = end
    return tuple(spells)
