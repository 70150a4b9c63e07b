"""Loads that match the bills exactly, and differ in what bills do not tell. Nothing is random.

Each month has one day that reaches the peak, and falls away from it as sharply as is asked. The
other days do the same from lower down. The idle hours then sink until the month has its kWh.
"""

from dataclasses import dataclass

import numpy as np

from peakbook.arrays import Floats, Ints, Stamps
from peakbook.errors import InputError, Problem
from peakbook.load.intervals import weekday_of
from peakbook.load.series import Load
from peakbook.studies.estimate import real_peaks
from peakbook.studies.estimate.billed_year import BilledYear
from peakbook.studies.estimate.real_peaks import SHARPNESS_HOURS, Constants
from peakbook.tariff.model import Tariff

MADE_FROM_BILLS = "Made from monthly bills"
NOT_METERED = "Not an offer: this is an estimate, on a load that was made from monthly bills."
_SUNDAY = 6
# Its multiples spread evenly between 0 and 1, and never repeat.
_GOLDEN = (5**0.5 - 1) / 2
# Beyond this many hours from its peak, a day falls no further until the site goes idle.
_LONGEST_FALL_HOURS = 12
# At this depth the idle hours hold next to nothing.
_DEEPEST = 40.0
_MOST_STEPS = 200


@dataclass(frozen=True)
class Habits:
    """What one made load assumes."""

    name: str
    # From -1 for low and flat peaks to 1 for high and sharp ones.
    leaning: float
    # Where in the busy hours the month's peak falls, from 0 to 1.
    peak_time: float
    # How far the slackest working day sinks, if the idle hours sink by 1.
    unevenness: float
    # How far the days off are like working days.
    weekend_work: float = 0.0

    @property
    def may_earn_least(self) -> bool:
        """Flat peaks do under a demand charge, and uneven days under dear hours."""
        return self.leaning < 0 or self.unevenness > 1


USUAL = Habits("Usual peaks", 0, 0.55, 0.4, 0.2)
_HABITS = (
    Habits("Flat peaks, uneven days", -1, 0.3, 2, 0.8),
    Habits("Flat peaks, even days", -1, 0.6, 0.05),
    USUAL,
    Habits("Sharp peaks, even days", 1, 0.6, 0.05),
)
# Low peaks leave no room for uneven days, so this matters where the peaks are guessed.
_WITH_GUESSED_PEAKS = Habits("Sharp peaks, uneven days", 1, 0.3, 2, 0.8)


def habits_for(year: BilledYear) -> tuple[Habits, ...]:
    return _HABITS if year.has_peak.all() else (*_HABITS, _WITH_GUESSED_PEAKS)


class LoadMaker:
    """Makes loads for one year of bills, in steps of the tariff's demand window."""

    def __init__(self, year: BilledYear, kind: str, tariff: Tariff, constants: Constants) -> None:
        self._year, self._kind, self._constants = year, kind, constants
        self._limit_kw = tariff.grid_limit_kw
        self._step_seconds = 60 * _step_minutes(tariff)
        self._a_day = 86400 // self._step_seconds
        self._days = year.first_month.astype("datetime64[D]") + np.arange(year.days.sum())
        self._weekdays = np.where(
            tariff.holidays.among(self._days), _SUNDAY, weekday_of(self._days)
        )
        # All loads share these very stamps, so that their calendar is worked out once.
        steps = np.arange(len(self._days) * self._a_day) * np.timedelta64(self._step_seconds, "s")
        self._starts = self._days[0].astype("datetime64[s]") + steps
        ends = np.cumsum(year.days)
        self._months = [slice(end - days, end) for end, days in zip(ends, year.days, strict=True)]

    def on_week(self, week: Floats, habits: Habits) -> Load:
        peak_kw = self._peaks_kw(habits.leaning)
        sharpness = real_peaks.sharpness_of(self._year, peak_kw, habits.leaning, self._constants)
        week = self._in_steps(week)
        shares = []
        for month, days in enumerate(self._months):
            roundness = real_peaks.roundness_of(sharpness[month], self._constants)
            falls = _falls(week, self._weekdays[days], habits, sharpness[month], roundness)
            shares.append(_sunk(*falls, self._load_factor(month, peak_kw)))
        return self._through_the_bills(shares, peak_kw)

    def on_readings(self, other: Load) -> Load:
        """Another site's year, day for day, stretched to the bills. It keeps that site's spikes."""
        other = other.averaged(self._step_seconds)
        seconds = np.maximum.accumulate(other.starts.astype(np.int64))
        wanted = 86400 * _nearest_days(self._days, other)[:, None] + self._step_seconds * np.arange(
            self._a_day
        )
        taken = np.maximum(np.searchsorted(seconds, wanted, "right") - 1, 0)
        shapes = [other.import_kw[taken[days]].ravel() for days in self._months]
        shares = [each / each.max() if each.any() else each + 1 for each in shapes]
        return self._through_the_bills(shares, self._peaks_kw(0))

    def _peaks_kw(self, leaning: float) -> Floats:
        return real_peaks.peaks_kw(self._year, self._kind, leaning, self._limit_kw, self._constants)

    def _load_factor(self, month: int, peak_kw: Floats) -> float:
        return float(self._year.mean_kw[month] / peak_kw[month]) if peak_kw[month] else 1.0

    def _in_steps(self, week: Floats) -> Floats:
        by_minute = np.repeat(week, 15, axis=1)
        return by_minute.reshape(7, self._a_day, -1).mean(axis=2)

    def _through_the_bills(self, shares: list[Floats], peak_kw: Floats) -> Load:
        months = [
            peak_kw[month] * _with_mean(each, self._load_factor(month, peak_kw))
            for month, each in enumerate(shares)
        ]
        import_kw = np.concatenate(months)
        return Load(
            self._starts,
            self._step_seconds,
            import_kw,
            np.zeros_like(import_kw),
            MADE_FROM_BILLS,
            warnings=(NOT_METERED,),
            filled=np.ones(len(import_kw), dtype=np.bool_),
        )


def _step_minutes(tariff: Tariff) -> int:
    """A billed peak is a mean over the demand window, so a shorter step would add nothing."""
    minutes = tariff.demand_window_minutes or 15
    if 1440 % minutes:
        message = f"A day is no whole number of demand windows of {minutes} minutes."
        path = ("tariff", "demand_window_minutes")
        raise InputError(Problem("demand_window_minutes", message, "Check it on a bill.", path))
    return minutes


def _falls(
    week: Floats, weekdays: Ints, habits: Habits, sharpness: float, roundness: float
) -> tuple[Floats, Floats]:
    """For each interval of a month: the logarithm of its fall from the peak, and its idleness."""
    count, a_day = len(weekdays), week.shape[1]
    spread = np.arange(count) * _GOLDEN % 1
    # The busiest kinds of day come first. Of equals, the peak falls from Monday to Friday.
    slackness = np.round(week.max() - week.max(axis=1), 1)[weekdays] + 0.01 * (weekdays > 4)
    rank = np.lexsort((np.roll(spread, count // 2), slackness)).argsort()
    busy = week[weekdays]
    busy = busy + habits.weekend_work * np.maximum(busy[rank.argmin()] - busy, 0)

    is_busiest = busy >= busy.max(axis=1, keepdims=True) - 0.05
    passed = np.cumsum(is_busiest, axis=1) / is_busiest.sum(axis=1, keepdims=True)
    peak_at = (passed > ((habits.peak_time + rank * _GOLDEN) % 1)[:, None]).argmax(axis=1)
    apart = np.abs(np.arange(a_day) - peak_at[:, None] - 0.25)
    order = np.argsort(apart + a_day * np.where(is_busiest, 0, 2 - busy), axis=1, kind="stable")
    hours = np.minimum(order.argsort(axis=1) * 24 / a_day, _LONGEST_FALL_HOURS)

    top_hours = np.arange(max(SHARPNESS_HOURS * a_day // 24, 2)) * 24 / a_day
    if habits.leaning < 0:
        # A flat peak lasts a whole hour.
        hours, top_hours = np.floor(hours), np.floor(top_hours)
    depth = -np.log1p(-sharpness)
    fall = depth * (hours**roundness / np.mean(top_hours**roundness) + np.log1p(rank)[:, None] / 2)
    slack_days = np.sin(np.pi / 2 * (rank * _GOLDEN**2 % 1)) ** 4
    idleness = np.where(is_busiest, 1 - busy.max(axis=1, keepdims=True), 1 - busy)
    idleness = idleness - idleness.min() + habits.unevenness * slack_days[:, None]
    return fall.ravel(), idleness.ravel()


def _with_mean(shares: Floats, mean: float) -> Floats:
    """Shares of a peak, raised to the power that gives them this mean. The highest stays 1."""
    peak_at = int(shares.argmax())
    # No power moves a 0 or a 1, and only one interval has to stay at the peak.
    falls = -np.log(np.clip(shares / shares[peak_at], 1e-6, 1 - 1e-6))
    falls[peak_at] = 0
    return _sunk(np.zeros_like(falls), falls, mean, np.inf)


def _sunk(fall: Floats, idleness: Floats, mean: float, deepest: float = _DEEPEST) -> Floats:
    """`exp(-fall - depth * idleness)`, at the depth that gives this mean or comes nearest."""
    depth = 0.0
    # The mean's logarithm is convex in the depth, so Newton's steps from 0 never overshoot.
    for _ in range(_MOST_STEPS):
        shares = np.exp(-fall - depth * idleness)
        too_high, slope = np.log(shares.mean() / mean), np.average(idleness, weights=shares)
        if too_high < 1e-13 or slope < 1e-18 or depth == deepest:
            break
        depth = min(depth + too_high / slope, deepest)
    return shares


def _nearest_days(days: Stamps, other: Load) -> Ints:
    """For each day, the other load's day of that weekday which is nearest in the year."""
    own = days.astype(np.int64)[:, None]
    first = -(-int(other.starts[0].astype(np.int64)) // 86400)
    theirs = np.arange(first, int(other.end.astype(np.int64)) // 86400)
    apart = np.abs((theirs - own + 182.62) % 365.2425 - 182.62)
    return theirs[np.where((theirs - own) % 7 == 0, apart, np.inf).argmin(axis=1)]
