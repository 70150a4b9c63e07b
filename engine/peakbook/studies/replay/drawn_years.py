"""Years that the site might have: its own days drawn anew, with growth and noise."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from peakbook.arrays import Floats
from peakbook.control.timetable import kind_of_days
from peakbook.load.series import Load
from peakbook.studies.replay.inputs import ReplayInputs
from peakbook.tariff.calendar import Holidays, calendar_of
from peakbook.text.times import SECONDS_A_DAY

# Each purpose has its own stream of random numbers, so no year serves both.
TUNING, REPORTING = range(2)


class Resampler:
    """Each day is replaced by one of its kind from the same season, on the same calendar.

    Drawing alone could never pass the metered peak, and would leave its day out of a third of
    the years. The noise is what makes peaks that the meter has not shown.
    """

    def __init__(self, year: Load, holidays: Holidays, inputs: ReplayInputs) -> None:
        self._year, self._inputs = year, inputs
        self._day = calendar_of(year).day
        seconds = year.starts.astype("datetime64[s]").astype(np.int64)
        self._slot = seconds % SECONDS_A_DAY // year.step_seconds
        self._days_kw = np.full((self._day.max() + 1, self._slot.max() + 1), np.nan)
        self._days_kw[self._day, self._slot] = year.net_kw

        number, kind = np.arange(len(self._days_kw)), kind_of_days(year, holidays)
        apart = np.abs(number[:, None] - number)
        in_season = np.minimum(apart, len(number) - apart) <= inputs.season_days
        # A part day, such as that on which the clocks go forward, can stand only for itself.
        is_whole = ~np.isnan(self._days_kw).any(axis=1)
        may_stand_in = (in_season & (kind[:, None] == kind) & is_whole) | (apart == 0)
        self._counts = may_stand_in.sum(axis=1)
        self._stand_ins = np.argsort(~may_stand_in, axis=1, kind="stable")

    def years(self, purpose: int, count: int) -> Iterator[Load]:
        for index in range(count):
            net_kw = self._drawn_kw(np.random.default_rng([self._inputs.seed, purpose, index]))
            import_kw = np.maximum(net_kw, 0)
            yield replace(self._year, import_kw=import_kw, export_kw=import_kw - net_kw)

    def _drawn_kw(self, random: np.random.Generator) -> Floats:
        inputs, count = self._inputs, len(self._counts)
        days = self._stand_ins[np.arange(count), random.integers(self._counts)]
        level = (1 + inputs.growth) * _factors(random, inputs.year_noise, 1)
        days_kw = self._days_kw[days] * (level * _factors(random, inputs.day_noise, count))[:, None]
        noise = _factors(random, inputs.interval_noise, len(self._day))
        return days_kw.ravel()[self._day * days_kw.shape[1] + self._slot] * noise


def _factors(random: np.random.Generator, deviation: float, count: int) -> Floats:
    """Log-normal, so always positive, with a mean of 1."""
    variance = np.log1p(deviation**2)
    return np.exp(random.standard_normal(count) * np.sqrt(variance) - variance / 2)
