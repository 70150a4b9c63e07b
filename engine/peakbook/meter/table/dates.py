"""A column of dates and times, with the order of day and month settled by the whole column.

`forms_of` finds where the parts of a date stand in one shape of cell. `read_moments` then reads
them from every cell of that shape.
"""

import re
from dataclasses import dataclass
from datetime import datetime
from enum import IntEnum
from functools import lru_cache

import numpy as np

from peakbook.arrays import Bools, Floats, Ints
from peakbook.errors import InputError
from peakbook.meter.options import question
from peakbook.meter.table.cell_shapes import Group, groups
from peakbook.meter.table.grid import Texts
from peakbook.meter.vocabulary import MONTH_OF_STEM, WEEKDAY_STEMS
from peakbook.text.cells import EXCEL_EPOCH
from peakbook.text.times import SECONDS_A_DAY

_MONTH = rf"(?P<name>{'|'.join(MONTH_OF_STEM)})[a-z]{{0,7}}\.?"
_WEEKDAY = (
    rf"(?:(?:{'|'.join(WEEKDAY_STEMS.split())})[a-z-]{{0,10}}|mo|di|mi|do|fr|sa|so|ma|wo|vr|za|zo)"
    r"\.?"
)
_GAP = r"(?:[-/., ]{0,2}| de )"
# Without a year, only the time that follows shows that these are dates.
_YEARLESS = [
    re.compile(rf"(?:{_WEEKDAY},? )?(?:{form})(?=,? +00?:00)")
    for form in (
        r"(?P<first>00?)(?P<mark>[-/.])(?P<second>00?)\.?",
        rf"(?P<day>00?)[-/. ]{{0,2}}{_MONTH}",
        rf"{_MONTH}[-/. ]?(?P<day>00?)",
    )
]
# Such dates are first placed in a year that has every day.
STAND_IN_YEAR = 2000
_DATES = [
    re.compile(rf"(?:{_WEEKDAY},? )?(?:{form})(?:,? \(?{_WEEKDAY}\)?(?![a-z]))?")
    for form in (
        r"(?P<year>0000) ?[-/.年] ?(?P<month>00?) ?[-/.月] ?(?P<day>00?)(?!0)[日.]?",
        r"(?P<first>00?)(?P<mark>[-/.]) ?(?P<second>00?)[-/.] ?(?P<year>0000|00)(?!0)\.?",
        rf"(?P<day>00?)(?:st|nd|rd|th|er)?{_GAP}{_MONTH}{_GAP}(?P<year>0000|00)(?!0)",
        rf"{_MONTH}{_GAP}(?P<day>00?)(?:st|nd|rd|th)?[-/., ]{{1,2}}(?P<year>0000|00)(?!0)",
        rf"(?P<year>0000){_GAP}{_MONTH}{_GAP}(?P<day>00?)(?!0)",
        r"^(?P<first>00)(?P<mark>)(?P<second>00)(?P<year>00)$",
        r"(?P<year>0000)(?P<month>00)(?P<day>00)(?=$|[t _-]0|0000$|000000z?$)",
    )
]
_HALF = r"(?: ?(?P<half>[ap])\.? ?m\b\.?)"
_TIMES = [
    re.compile(form)
    for form in (
        r"(?:(?P<chinese_half>[上下])午 ?)?(?P<hour>00?)[ab]?[:h.时] ?(?P<minute>00)(?!0)分?"
        rf"(?:[:.]?(?P<second>00)(?:[.,](?P<fraction>0)0*)?秒?)?{_HALF}?"
        r"(?: ?uhr| ?h\b| ?[ab]$|\*)?",
        rf"(?P<hour>00?){_HALF}",
    )
]
_BARE_TIME = re.compile(r"(?P<hour>00?)(?:(?P<minute>00)(?P<second>00)?)?(?![0.,])(?:h| uhr|时)?")
_BEFORE_TIME = re.compile(r" - |,? +(?:at |um )?|[t_:,-]|")
_ZONE = re.compile(
    r" ?(?:(?:utc|gmt)?(?P<sign>[+-])(?P<hours>00?)(?::?(?P<minutes>00))?(?![0:])"
    r"|\(?(?P<utc>z|utc)\b\)?|\(?(?:[a-z]{1,3}[sd]t|[cewg][em]t|mes?z)\b\)?)(?:\[[a-z/_]+\])?"
)
_UNTIL = re.compile(r" ?(?:[-–—~/至到]|to|bis|a|au|al|tot|ate|hasta) ?")
ABSENT = np.iinfo(np.int32).min
_EXCEL_DAYS_TO_1970 = (datetime(1970, 1, 1) - EXCEL_EPOCH).days
_SERIAL = re.compile(r"00000([.,]0+)?")
_EPOCH = re.compile(r"(0{10})(000|\.0+)?")
_MOST_OFFSETS = 4


@dataclass(frozen=True)
class Form:
    """Where the parts of one moment stand in a cell."""

    date: re.Match[str] | None
    time: re.Match[str] | None
    zone: re.Match[str] | None
    end: int


@lru_cache(maxsize=4096)
def forms_of(shape: str) -> tuple[Form, ...]:
    """One form for a moment, two for a period from one moment to another, or else none."""
    first = _form_at(shape, 0, with_zone=True)
    if first and first.end == len(shape):
        return (first,)
    for opening in (first, _form_at(shape, 0, with_zone=False)):
        until = opening and _UNTIL.match(shape, opening.end)
        second = until and _form_at(shape, until.end(), with_zone=True)
        if opening and second and second.end == len(shape):
            return opening, second
    return ()


def _form_at(shape: str, position: int, with_zone: bool) -> Form | None:
    date = next(filter(None, (form.match(shape, position) for form in (*_YEARLESS, *_DATES))), None)
    if date:
        position = date.end()
        between = _BEFORE_TIME.match(shape, position)
        assert between
        patterns, at = [*_TIMES, _BARE_TIME], between.end()
        if any(form.match(shape, at) for form in _DATES[:-1]):
            patterns = []
    else:
        patterns, at = _TIMES, position
    time = next(filter(None, (form.match(shape, at) for form in patterns)), None)
    if not time:
        return Form(date, None, None, position) if date else None
    zone = _ZONE.match(shape, time.end()) if with_zone else None
    # After a time alone, "-00:15" is the end of a period and no offset.
    if zone and not date and zone["sign"] == "-":
        zone = None
    return Form(date, time, zone, (zone or time).end())


class _Style(IntEnum):
    NO_DATE = 0
    YEAR_MONTH_DAY = 1
    YEAR_LAST = 2
    SHORT_YEAR = 3
    DAYS = 4


@dataclass(frozen=True, eq=False)
class Moments:
    """Days since 1970, seconds into the day and offsets from UTC; ABSENT where a cell has none."""

    days: Ints
    seconds: Ints
    offsets: Ints
    # Where cells hold a period, its ends.
    until: "Moments | None" = None
    notes: tuple[str, ...] = ()
    # Whether the days are those of STAND_IN_YEAR.
    lacks_year: bool = False


class _Fields:
    """The numbers in each cell, before it is known which is the day and which the month."""

    def __init__(self, count: int) -> None:
        self.style = np.zeros(count, dtype=np.int8)
        self.date = np.zeros((3, count), dtype=np.int32)
        self.seconds = np.full(count, ABSENT, dtype=np.int64)
        self.offsets = np.full(count, ABSENT, dtype=np.int64)
        self.is_dotted = False
        self.lacks_year = np.zeros(count, dtype=bool)

    def fill(self, group: Group, form: Form) -> None:
        if form.date:
            self._fill_date(group, form.date)
        if form.time:
            self.seconds[group.rows] = _seconds(group, form.time)
        if form.zone and (form.zone["sign"] or form.zone["utc"]):
            hours, minutes = (group.integers(form.zone.span(name)) for name in ("hours", "minutes"))
            sign = -1 if form.zone["sign"] == "-" else 1
            self.offsets[group.rows] = sign * (hours * 3600 + minutes * 60)

    def fill_seconds_since_1970(self, rows: Ints, seconds: Ints) -> None:
        self.style[rows] = _Style.DAYS
        self.date[0, rows], self.seconds[rows] = np.divmod(seconds, SECONDS_A_DAY)

    def _fill_date(self, group: Group, date: re.Match[str]) -> None:
        named = date.groupdict()
        part = {name: group.integers(date.span(name)) for name in named.keys() - {"name", "mark"}}
        if "year" not in named:
            part["year"] = np.full(len(group.rows), STAND_IN_YEAR)
            self.lacks_year[group.rows] = True
        if "first" in named:
            style = _Style.SHORT_YEAR if named.get("year") == "00" else _Style.YEAR_LAST
            triple = (part["first"], part["second"], part["year"])
            self.is_dotted |= date["mark"] == "."
        else:
            style = _Style.YEAR_MONTH_DAY
            month = part.get(
                "month", np.full(len(group.rows), MONTH_OF_STEM.get(named.get("name", ""), 0))
            )
            triple = (part["year"], month, part["day"])
        self.style[group.rows] = style
        self.date[:, group.rows] = triple

    def days(self, order: str, swapped: bool = False) -> Ints:
        """Each cell's days since 1970, with day, month and year read in this `order`.

        `swapped` exchanges day and month in the dates that are written year first. It mends a file
        in which a spreadsheet took 1 February for 2 January wherever it could.
        """
        # For speed, only the rows in which the date changes are worked out.
        changes = np.r_[True, (np.diff(self.date) != 0).any(axis=0) | (np.diff(self.style) != 0)]
        style, (first, second, third) = self.style[changes], self.date[:, changes].astype(np.int64)
        is_plain = style == _Style.YEAR_MONTH_DAY
        year_first = is_plain | ((style == _Style.SHORT_YEAR) & (order == "ymd"))
        year = np.where(year_first, first, third)
        month = np.where(~year_first & (order == "mdy"), first, second)
        day = np.where(year_first, third, second if order == "mdy" else first)
        if swapped:
            month, day = np.where(is_plain, day, month), np.where(is_plain, month, day)
        days = days_of(
            np.where(year < 100, year + np.where(year < 70, 2000, 1900), year), month, day
        )
        days = np.where(
            style == _Style.DAYS, first, np.where(style == _Style.NO_DATE, ABSENT, days)
        )
        return days[np.cumsum(changes) - 1]


def days_of(year: Ints, month: Ints, day: Ints) -> Ints:
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    exists = (month >= 1) & (month <= 12) & (dates.astype("datetime64[M]") == months)
    return np.where(exists & (year >= 1970) & (year <= 2200), dates.astype(np.int64), ABSENT)


def read_moments(cells: Texts, order: str | None, where: str) -> Moments:
    """Read a column of dates, times or both. `order` is the user's date order, if one is given."""
    opening, closing = _Fields(len(cells)), None
    for group in groups(cells):
        forms = forms_of(group.shape)
        if _SERIAL.fullmatch(group.shape):
            serials = np.strings.replace(cells[group.rows], ",", ".").astype(np.float64)
            opening.fill_seconds_since_1970(group.rows, _seconds_of_serials(serials))
        elif epoch := _EPOCH.fullmatch(group.shape):
            opening.fill_seconds_since_1970(group.rows, group.integers(epoch.span(1)))
            opening.offsets[group.rows] = 0
        elif forms:
            opening.fill(group, forms[0])
        if len(forms) == 2:
            closing = closing or _Fields(len(cells))
            closing.fill(group, forms[1])
    # In "2025-01-01 00:00-00:15" what looked like an offset is the period's end.
    if closing is None and len(np.unique(opening.offsets[:5000])) > _MOST_OFFSETS:
        closing = _Fields(len(cells))
        closing.seconds = np.where(opening.offsets == ABSENT, ABSENT, -opening.offsets)
        opening.offsets[:] = ABSENT
    # Among dates of the other sort, a few with or without a year are no dates.
    is_dated = opening.style != _Style.NO_DATE
    lacks_year = bool(opening.lacks_year.sum() > is_dated.sum() / 2)
    opening.style[opening.lacks_year != lacks_year] = _Style.NO_DATE
    order, swapped, notes = _settle_order(opening, order, cells, where)
    until = Moments(closing.days(order), closing.seconds, closing.offsets) if closing else None
    days = opening.days(order, swapped)
    return Moments(days, opening.seconds, opening.offsets, until, notes, lacks_year)


def _seconds_of_serials(serials: Floats) -> Ints:
    return np.rint((serials - _EXCEL_DAYS_TO_1970) * SECONDS_A_DAY).astype(np.int64)


def _seconds(group: Group, time: re.Match[str]) -> Ints:
    named = time.groupdict()
    hour, minute, second, tenths = (
        group.integers(time.span(name) if name in named else (0, 0))
        for name in ("hour", "minute", "second", "fraction")
    )
    if half := named.get("half") or named.get("chinese_half"):
        hour = np.where(hour > 12, hour, hour % 12 + (12 if half in "p下" else 0))
    # Excel's 00:14:59.999 is 00:15, but a logger's half seconds must not move.
    total = hour * 3600 + minute * 60 + second + ((tenths == 9) & (second == 59))
    # An impossible time, such as 27:00, is -1. A cell without a time is ABSENT.
    return np.where((hour <= 25) & (minute < 60) & (second <= 60), total, -1)


def _settle_order(
    fields: _Fields, given: str | None, cells: Texts, where: str
) -> tuple[str, bool, tuple[str, ...]]:
    """The date order that fits best, whether day and month were swapped, and notes on both."""
    in_doubt = (fields.style == _Style.YEAR_LAST) | (fields.style == _Style.SHORT_YEAR)
    if not in_doubt.any():
        return "ymd", False, ()
    # EnergyPlus puts two spaces before the time, and the month first.
    if not given and re.fullmatch(r"\d\d/\d\d  \d\d:\d\d:\d\d", cells[in_doubt.argmax()]):
        given = "mdy"
    orders = ["dmy", "mdy", *(["ymd"] if (fields.style == _Style.SHORT_YEAR).any() else [])]
    swaps = [False, True] if (fields.style == _Style.YEAR_MONTH_DAY).any() else [False]
    tried = {
        (order, swapped): fields.days(order, swapped)
        for order in ([given] if given else orders)
        for swapped in swaps
    }
    faults = {reading: _faults(days) for reading, days in tried.items()}
    best = [reading for reading in tried if faults[reading] == min(faults.values())]
    order, swapped = best[0]
    rivals = [
        each for each, _ in best if each != order and (tried[each, _] != tried[best[0]]).any()
    ]
    if rivals and not (fields.is_dotted and order == "dmy"):
        ways = {each: tried[each, _] for each, _ in reversed(best) if each in (order, *rivals)}
        raise _order_question(dict(sorted(ways.items())), cells, fields, where)
    letters = order.replace("y", "") if fields.lacks_year.any() else order
    spelt = "/".join({"d": "day", "m": "month", "y": "year"}[letter] for letter in letters)
    notes = [f"Dates are read as {spelt}."]
    if swapped:
        notes.append("A spreadsheet had swapped day and month in some dates. They are put back.")
    return order, swapped, tuple(notes)


def _order_question(ways: dict[str, Ints], cells: Texts, fields: _Fields, where: str) -> InputError:
    """Asks for the order, with the first cell that the `ways` of reading it make different days."""
    days = np.array(list(ways.values()))
    row = int(((days != days[0]).any(axis=0) & (days != ABSENT).all(axis=0)).argmax())
    form = "%B" if fields.lacks_year[row] else "%B %Y"
    dates = {
        order: np.datetime64(max(int(each[row]), 0), "D").item() for order, each in ways.items()
    }
    meanings = ", and ".join(
        f"{each.day} {each:{form}} as {order}" for order, each in dates.items()
    )
    message = (
        f'Nothing shows whether the day or the month comes first in "{cells[row]}". '
        f"It is {meanings}."
    )
    return question(where, message, "date_order", list(ways))


def _faults(days: Ints) -> tuple[int, int]:
    """How many cells are no date, and how often the dates leap by more than a week."""
    exists: Bools = days != ABSENT
    return int((~exists).sum()), int((np.abs(np.diff(days[exists])) > 7).sum())
