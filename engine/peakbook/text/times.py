"""Dates, months and times of day, as people type them and as Excel delivers them.

Each reader takes the cell as text and raises ValueError with a sentence and a remedy.
"""

import re
from datetime import date, timedelta

from peakbook.text.cells import EXCEL_EPOCH

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
MINUTES_A_DAY = 1440
SECONDS_A_DAY = 86_400
# A day of the year is held as a date in a leap year, so that 29 February has its place.
LEAP_YEAR = 2000

# Each month's spellings in the languages of typed dates and of meter files, from January on.
MONTH_NAMES = (
    "january januar janvier enero gennaio",
    "february februar février febrero",
    "march märz maerz mrz mars marzo maart mrt",
    "april avril abril",
    "may mai mayo maggio mei",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august août agosto",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
_ISO_DATE = re.compile(r"(\d{4})-(\d\d)-(\d\d)([ T]00:00(:00)?)?")
_DOTTED_DATE = re.compile(r"(\d\d?)\.(\d\d?)\.(\d{4})?")
_WORDED_DATE = re.compile(r"(?:(\d\d?)[. -]*)?([^\W\d]+)\.?(?:[ -]*(\d\d?)\b)?(?:[, -]+(\d{4}))?")
_CLOCK = re.compile(r"(\d\d?)(?::(\d\d)(?::(\d\d(?:\.\d+)?))?)? ?(am|pm|h)?")
# How the libraries that read Excel files spell the day before a time, and the days that adds.
_DAY_PREFIXES = {"1899-12-30 ": 0, "1899-12-31 ": 1, "1900-01-01 ": 1, "1 day, ": 1}


def read_minute(text: str, *, is_end: bool = False) -> int:
    """Minutes after midnight, on a quarter hour. Midnight is 1,440 at the end of a window."""
    minutes = _minutes(text.casefold(), is_end)
    if minutes is None or not 0 <= minutes <= MINUTES_A_DAY:
        raise ValueError(f'"{text}" is not a time of day. Type it as 08:00 or 17:30.')
    quarters = round(minutes / 15)
    if abs(minutes - quarters * 15) > 0.1:
        raise ValueError(
            f"{show_minute(round(minutes))} is not on a quarter hour. "
            "Type a time such as 08:00 or 08:15; a window that ends at 12:00 leaves 12:00 out."
        )
    return quarters * 15 % MINUTES_A_DAY or (MINUTES_A_DAY if is_end else 0)


def is_end_of_day(text: str) -> bool:
    """Whether it is 24:00, and not the midnight that begins a day."""
    return _minutes(text.casefold(), is_end=False) == MINUTES_A_DAY


def _minutes(text: str, is_end: bool) -> float | None:
    # Excel holds a time as a fraction of a day, and so 24:00 as 1.
    if re.fullmatch(r"0|0\.\d+", text) or (text == "1" and is_end):
        return float(text) * MINUTES_A_DAY
    prefix = next((each for each in _DAY_PREFIXES if text.startswith(each)), "")
    clock = _CLOCK.fullmatch(text.removeprefix(prefix))
    if not clock or not (clock[2] or clock[4]) or int(clock[2] or 0) > 59:
        return None
    hour = int(clock[1])
    if clock[4] in ("am", "pm"):
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + 12 * (clock[4] == "pm")
    minutes = hour * 60 + int(clock[2] or 0) + float(clock[3] or 0) / 60
    return minutes or _DAY_PREFIXES.get(prefix, 0) * MINUTES_A_DAY


def show_minute(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"


def read_day(text: str, *, is_end: bool = False) -> date:
    """A day of any year. A bare month means its first day, or its last at the end of a range."""
    _, month, day = _date_parts(text)
    if day is None:
        first = date(LEAP_YEAR, month, 1)
        return (first + timedelta(31)).replace(day=1) - timedelta(1) if is_end else first
    return _real_date(text, LEAP_YEAR, month, day)


def show_day(day: date) -> str:
    return f"{day.day} {MONTHS[day.month - 1]}"


def read_date(text: str) -> date:
    """One day of one year."""
    year, month, day = _date_parts(text)
    if year is None or day is None:
        raise ValueError(f'"{text}" does not name one day of one year. Type it as 2025-06-16.')
    return _real_date(text, year, month, day)


def names_a_year(text: str) -> bool:
    return _date_parts(text)[0] is not None


def read_month(text: str) -> int:
    """A month, with January as 0."""
    try:
        return _date_parts(re.sub(r"^\d{4}-(?=\d\d$)", "", text))[1] - 1
    except ValueError:
        raise ValueError(f'"{text}" is not a month. Type it as Jan.') from None


def read_months(text: str) -> tuple[int, ...]:
    """Months such as "Jun-Sep" or "Nov-Feb, Jul", with January as 0. Empty means all twelve."""
    if not text:
        return tuple(range(12))
    months: set[int] = set()
    for part in re.split(r"[,;]", text):
        ends = [_month_number(end.strip()) for end in re.split(r"[-–]| to ", part)]
        if len(ends) > 2 or not all(ends):
            raise ValueError(f'"{text}" is not a list of months. Type it as Jun-Sep or Jan, Dec.')
        months.update((ends[0] - 1 + step) % 12 for step in range((ends[-1] - ends[0]) % 12 + 1))
    return tuple(sorted(months))


def month_runs(months: tuple[int, ...]) -> list[tuple[int, int]]:
    """The first and last month of each unbroken run, which may pass New Year."""
    if len(months) == 12:
        return [(0, 11)]
    runs = []
    for first in (month for month in months if (month - 1) % 12 not in months):
        last = first
        while (last + 1) % 12 in months:
            last = (last + 1) % 12
        runs.append((first, last))
    return runs


def show_months(months: tuple[int, ...]) -> str:
    """The inverse of `read_months`."""
    if len(months) == 12:
        return ""
    return ", ".join(
        MONTHS[first] if first == last else f"{MONTHS[first]}-{MONTHS[last]}"
        for first, last in month_runs(months)
    )


def _month_number(word: str) -> int:
    """From 1 to 12, or 0 if `word` names no one month."""
    if word.isdecimal():
        return int(word) if int(word) <= 12 else 0
    word = word.casefold().removesuffix(".")
    found = [
        number
        for number, names in enumerate(MONTH_NAMES, start=1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return found[0] if len(found) == 1 else 0


def _date_parts(text: str) -> tuple[int | None, int, int | None]:
    year = day = None
    if re.fullmatch(r"\d{5}", text):
        serial = EXCEL_EPOCH.date() + timedelta(int(text))
        return serial.year, serial.month, serial.day
    if found := _ISO_DATE.fullmatch(text):
        year, month, day = found[1], found[2], found[3]
    elif found := _DOTTED_DATE.fullmatch(text):
        day, month, year = found.groups()
    elif (found := _WORDED_DATE.fullmatch(text)) and not (found[1] and found[3]):
        day, month, year = found[1] or found[3], found[2], found[4]
    else:
        month = text
    if not (number := _month_number(month)):
        raise ValueError(f'"{text}" is not a date that can be read one way. Type it as 16 Jun.')
    return int(year) if year else None, number, int(day) if day else None


def _real_date(text: str, year: int, month: int, day: int) -> date:
    try:
        return date(year, month, day)
    except ValueError:
        raise ValueError(f'There is no such day as "{text}". Type it as 16 Jun.') from None
