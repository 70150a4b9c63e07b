"""What a controller knows of an interval in advance: its month, kind of day and hour."""

import numpy as np

from peakbook.arrays import Floats, Ints
from peakbook.load.series import Load, weekday_of
from peakbook.tariff.calendar import Holidays, calendar_of

WORKING_DAY, SATURDAY, SUNDAY_OR_HOLIDAY = range(3)
_SHAPE = (12, 3, 24)


def kind_of_days(year: Load, holidays: Holidays) -> Ints:
    """For each day of the load's calendar."""
    days = calendar_of(year).days
    by_weekday = np.maximum(weekday_of(days) - 4, WORKING_DAY)
    return np.where(holidays.among(days), SUNDAY_OR_HOLIDAY, by_weekday)


class Clock:
    """Turns a series into a timetable by month, kind of day and hour, and back."""

    def __init__(self, year: Load, holidays: Holidays) -> None:
        calendar = calendar_of(year)
        kind = kind_of_days(year, holidays)[calendar.day]
        self._cell = np.ravel_multi_index((calendar.month, kind, calendar.quarter // 4), _SHAPE)

    def highest(self, values: Floats) -> Floats:
        timetable = np.zeros(_SHAPE)
        np.maximum.at(timetable.ravel(), self._cell, values)
        return timetable

    def mean(self, values: Floats) -> Floats:
        size = int(np.prod(_SHAPE))
        counts = np.maximum(np.bincount(self._cell, minlength=size), 1)
        return (np.bincount(self._cell, values, size) / counts).reshape(_SHAPE)

    def read(self, timetable: Floats) -> Floats:
        return timetable.ravel()[self._cell]
