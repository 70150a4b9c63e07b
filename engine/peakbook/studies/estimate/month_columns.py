"""Which of a table's columns of months or dates says what month each bill is for."""

import re
from statistics import median
from typing import NamedTuple

from peakbook.errors import InputError, Problem
from peakbook.meter.vocabulary import DATE_PARTS, marks_of, says
from peakbook.studies.estimate.bills import WrittenBills
from peakbook.studies.estimate.periods import BillPeriod
from peakbook.text.words import listed

OF_INVOICE = re.compile(r"due|fallig|invoice|rechnung|factur|fattur|issue|paid|bill date")
_OF_READING = re.compile(r"\bread|ables|relev|lectur|lettur")
_MID_MONTH = 15


class MonthColumn(NamedTuple):
    at: int
    heading: str
    # By row.
    periods: dict[int, BillPeriod]
    is_numbered: bool

    @property
    def days(self) -> list[int]:
        """Of the month, if it has single dates."""
        return [each.day.day for each in self.periods.values() if each.day and not each.last_day]

    @property
    def names_months(self) -> bool:
        return says(DATE_PARTS["month"], self.heading)

    @property
    def may_count_rows(self) -> bool:
        return self.is_numbered and not self.names_months


def choose_month(columns: list[MonthColumn], written: WrittenBills) -> MonthColumn:
    """Adds to the warnings of `written` what it assumes, and refuses what is in doubt."""
    columns = [each for each in columns if not each.may_count_rows] or columns
    columns = [e for e in columns if any(p.last_day for p in e.periods.values())] or columns
    # An invoice follows its month, so its date says nothing against that.
    columns = [e for e in columns if not (e.days and says(OF_INVOICE, e.heading))] or columns
    best = min(columns, key=lambda each: (bool(each.days), each.is_numbered))
    named = listed([best.heading or "no heading"])
    if other := next((each for each in columns if _disagree(best, each)), None):
        message = (
            f'The columns {named} and "{other.heading or "no heading"}" give different months.'
        )
        remedy = "Keep only the one with the month in which the power was used."
        raise InputError(Problem(written.where, message, remedy, written.path))
    if best.may_count_rows:
        written.warnings.append("The bills are only numbered, and 1 is taken as January.")
    if not best.days or marks_of(best.heading) == "start":
        return best
    is_after = says(OF_INVOICE, best.heading) or says(_OF_READING, best.heading)
    if (is_after or marks_of(best.heading) == "end") and median(best.days) < _MID_MONTH:
        message = f"The dates under {named} are early in a month, so may close the month before."
        remedy = 'Under "Month", give the month of use, or both dates: 2025-03-01 to 2025-03-31.'
        raise InputError(Problem(written.where, message, remedy, written.path))
    if set(best.days) == {1} and not best.names_months:
        written.warnings.append(
            "Each date is taken as its bill's first day. If the meter was read then, give the "
            "month before."
        )
    return best


def _disagree(one: MonthColumn, other: MonthColumn) -> bool:
    pairs = (
        (each, other.periods[row]) for row, each in one.periods.items() if row in other.periods
    )
    return any(a.month != b.month or (a.year and b.year and a.year != b.year) for a, b in pairs)
