"""When each bill was for, as people write it: a month, a date in it, or a span of dates."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from peakbook.meter.vocabulary import words
from peakbook.text.cells import EXCEL_EPOCH
from peakbook.text.times import MONTH_NAMES

# Dutch, Portuguese, Austrian and Nordic names that the tariff's list lacks.
_MORE_NAMES = (
    "januari janeiro janner", "februari fevereiro febbraio feber", "marco marts", "aprile",
    "maio maj", "junho", "julho", "augustus augusti", "setembro setiembre", "", "novembro",
    "dezembro dicembre desember",
)  # fmt: skip
_NAMES = [words(" ".join(each)).split() for each in zip(MONTH_NAMES, _MORE_NAMES, strict=True)]
_YEARS = range(1990, 2100)
_GAP = r"(?:[-/.,' ]{1,3}| de )"
_YEAR, _SHORT = r"(?P<year>\d{4})", r"(?P<year>\d{4}|\d\d)"
_NAME, _DAY = r"(?P<name>[a-z]{3,10})", r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?"
_FORMS = [
    re.compile(rf"(?:{form})\.?")
    for form in (
        rf"{_YEAR}[-/.年](?P<month>\d\d?)[-/.月](?P<day>\d\d?)日?",
        rf"(?P<first>\d\d?)[-/.] ?(?P<second>\d\d?)[-/.] ?{_SHORT}",
        rf"{_DAY}{_GAP}?{_NAME}{_GAP}?{_SHORT}",
        rf"{_NAME}{_GAP}{_DAY}{_GAP}{_SHORT}",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)?",
        rf"{_YEAR}(?:[-/. 年]|-?m)(?P<month>\d\d?)月?",
        rf"(?P<month>\d\d?)[-/. ]{_YEAR}",
        r"(?P<month>\d\d?)[-/](?P<year>1[3-9]|[2-9]\d)",
        rf"{_NAME}(?:{_GAP}?{_SHORT})?",
        rf"{_SHORT}{_GAP}{_NAME}",
        r"(?P<month>\d\d?)月?",
    )
]
_TIME = re.compile(
    r"[ t]\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?( ?(z|utc|[+-]\d\d:?\d\d)(?![\d./-]))?"
)
_UNTIL = re.compile(r" (?:to|until|bis|au|al|a|tot|t/m|ate|hasta) | ?[-–—~] ?")


class BillPeriod(NamedTuple):
    """A month, whose year may be unknown. `day` is its one date, or else its first of two."""

    year: int | None
    month: int
    day: date | None = None
    last_day: date | None = None

    def __str__(self) -> str:
        if self.day:
            return f"{self.day} to {self.last_day}" if self.last_day else str(self.day)
        return f"{self.year}-{self.month:02}" if self.year else month_name(self.month)


def month_name(month: int) -> str:
    return _NAMES[month - 1][0].capitalize()


def twelve_months_from(first: str) -> list[str]:
    """Empty if `first` names no month."""
    [period] = read_periods([first])
    if period is None or period.last_day:
        return []
    later = (divmod(period.month - 1 + count, 12) for count in range(12))
    return [str(BillPeriod(period.year and period.year + years, at + 1)) for years, at in later]


def read_periods(cells: Sequence[str]) -> list[BillPeriod | None]:
    """None for a cell that is no period. Day and month are in the order that gives most months."""

    def months_in(found: list[BillPeriod | None]) -> tuple[int, int]:
        return sum(map(bool, found)), len({each[:2] for each in found if each})

    either = ([_period(cell, is_day_first) for cell in cells] for is_day_first in (True, False))
    return max(either, key=months_in)


@lru_cache(maxsize=4096)
def _period(cell: str, is_day_first: bool) -> BillPeriod | None:
    text = _TIME.sub("", words(cell))
    if found := _one(text, is_day_first):
        return found
    for until in _UNTIL.finditer(text):
        first, last = (
            _one(each, is_day_first) for each in (text[: until.start()], text[until.end() :])
        )
        if first and last and first.day and last.day:
            return first._replace(last_day=last.day)
    return None


def _one(text: str, is_day_first: bool) -> BillPeriod | None:
    # A date that was pasted into a cell for text shows as a count of days.
    if re.fullmatch(r"[3-6]\d{4}", text):
        day = (EXCEL_EPOCH + timedelta(int(text))).date()
        return BillPeriod(day.year, day.month, day)
    for form in _FORMS:
        if (match := form.fullmatch(text)) and (found := _of(match.groupdict(), is_day_first)):
            return found
    return None


def _of(parts: dict[str, str | None], is_day_first: bool) -> BillPeriod | None:
    numbers = {key: int(text) for key, text in parts.items() if text and key != "name"}
    if "first" in numbers:
        keys = ("day", "month") if is_day_first else ("month", "day")
        numbers |= dict(zip(keys, (numbers["first"], numbers["second"]), strict=True))
    month = _month_named(name) if (name := parts.get("name")) else numbers["month"]
    year = numbers.get("year")
    year = year + 2000 if year is not None and year < 100 else year
    if not 1 <= month <= 12 or (year is not None and year not in _YEARS):
        return None
    try:
        day = date(year, month, numbers["day"]) if year and "day" in numbers else None
    except ValueError:
        return None
    return BillPeriod(year, month, day)


def _month_named(word: str) -> int:
    """0 unless the word begins the names of exactly one month."""
    found = [at for at, names in enumerate(_NAMES, 1) if any(n.startswith(word) for n in names)]
    return found[0] if len(found) == 1 else 0
