"""The year that is billed: the last twelve months of a load, or a shorter load made up to them."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from peakbook.arrays import Floats, Ints
from peakbook.errors import InputError, Problem
from peakbook.load.intervals import PowerIntervals, weekday_of
from peakbook.text.times import SECONDS_A_DAY
from peakbook.text.words import duration, kilowatts, moment

# `Load` imports this module, so it cannot be named here. A function given a `Load` returns one.
AnyLoad = TypeVar("AnyLoad", bound=PowerIntervals)

_DAY = SECONDS_A_DAY
_WEEK = 7 * _DAY
_COMMON_YEAR = 365 * _DAY
FINEST_STEP_SECONDS = 60
_NETTING_WORTH_A_WARNING = 0.001


def billing_year(load: AnyLoad) -> AnyLoad:
    """365 or 366 days in which no interval both imports and exports."""
    if _span(load) < _DAY:
        message = f"The load covers only {duration(_span(load))}, so no year can be made of it."
        raise InputError(Problem(load.source, message, "Give at least one whole day.", ("load",)))
    if load.step_seconds < FINEST_STEP_SECONDS:
        load = _noted(load.averaged(FINEST_STEP_SECONDS), "The year holds one-minute means.")
    return _netted(_last_year(load) if _span(load) >= _COMMON_YEAR else _made_up(load))


def full_years(load: AnyLoad) -> list[AnyLoad]:
    """Every whole year in the load, oldest first, counted back from its end."""
    years: list[AnyLoad] = []
    while len(load) and _span(load) >= _COMMON_YEAR:
        first = opening_of_last_year(load)
        years.insert(0, _netted(load.part(slice(first, None))))
        load = load.part(slice(first))
    return years


def calendar_year(load: AnyLoad, year: int) -> AnyLoad:
    """The part of the load that lies in one calendar year."""
    years = load.starts.astype("datetime64[Y]").astype(np.int64) + 1970
    if not (years == year).any():
        message = f"The load runs from {moment(load.starts[0])} to {moment(load.end)}."
        remedy = f"Choose a year from {years[0]} to {years[-1]}, or none."
        raise InputError(Problem("year", message, remedy, ("meter", "year")))
    return _noted(load.part(years == year), f"Only the readings of {year} are used.")


def factor_for(year: PowerIntervals, annual_kwh: float) -> float:
    """The factor by which `year` must be multiplied to import `annual_kwh`."""
    if year.import_kwh <= 0:
        message = "The load imports nothing, so it cannot be scaled."
        raise InputError(Problem("annual_kwh", message, "Clear it.", ("site", "annual_kwh")))
    return annual_kwh / year.import_kwh


def _span(load: PowerIntervals) -> int:
    """The load's length in seconds on the site's clock, so that no clock change shortens a year."""
    return int((load.end - load.starts[0]).astype(np.int64))


def _years_later(stamp: np.datetime64, years: int) -> np.datetime64:
    month = stamp.astype("datetime64[M]")
    return month + np.timedelta64(12 * years, "M") + (stamp - month)


def opening_of_last_year(load: PowerIntervals) -> int:
    """The first interval of the load's last twelve months."""
    return int(np.argmax(load.starts >= _years_later(load.end, -1))) if len(load) else 0


def _last_year(load: AnyLoad) -> AnyLoad:
    first = opening_of_last_year(load)
    if first == 0:
        return load
    year = load.part(slice(first, None))
    year = _noted(
        year, f"The year is the last twelve months: {moment(year.starts[0])} to {moment(year.end)}."
    )
    if load.peak_kw > year.peak_kw:
        return _warned(
            year,
            f"The highest load, {kilowatts(load.peak_kw)} at "
            f"{moment(load.starts[load.import_kw.argmax()])}, lies before the twelve months that "
            f"are used, whose peak is {kilowatts(year.peak_kw)}.",
        )
    return year


def _made_up(load: AnyLoad) -> AnyLoad:
    """A year from a shorter load: a typical day or week is tiled, and any other is extended."""
    for period, name, weight in ((_DAY, "day", "365"), (_WEEK, "week", "365/7")):
        # An export often ends with the next midnight's reading.
        if 0 <= _span(load) - period <= load.step_seconds:
            typical = load.part(load.starts < load.starts[0] + np.timedelta64(period, "s"))
            return _warned(
                _tiled(typical, period),
                f"The load is one typical {name}, weighted up to a year (× {weight}). "
                "The true peak of the year may be missing.",
            )
    year = _extended(load)
    missing = _span(year) - _span(load)
    if _COMMON_YEAR - _span(load) <= 3600 + load.step_seconds:
        return _noted(year, f"The year is {duration(missing)} short. Earlier readings fill it.")
    return _warned(
        year,
        f"The load covers only {duration(_span(load))}. It is repeated to fill the other "
        f"{duration(missing)} of a year. The true peak of the year may be missing.",
    )


def _tiled(load: AnyLoad, period: int) -> AnyLoad:
    """A typical day or week of `period` seconds, repeated for 365 days from 1 January.

    Each weekday keeps its place. Since 52 weeks are 364 days, the last day is the week's mean day.
    The readings count as metered once, on their own dates.
    """
    step, seconds = load.step_seconds, load.starts.astype(np.int64)
    new_year = int(load.starts[0].astype("datetime64[Y]").astype("datetime64[s]").astype(np.int64))
    slots = (seconds - new_year) % period // step
    counts = np.bincount(slots, minlength=period // step)
    seen = np.flatnonzero(counts)

    def tile(power_kw: Floats) -> Floats:
        means = np.bincount(slots, power_kw)[seen] / counts[seen]
        pattern = np.interp(np.arange(len(counts)), seen, means)
        mean_day = pattern.reshape(period // _DAY, -1).mean(axis=0)
        return np.r_[np.tile(pattern, 364 * _DAY // period), mean_day]

    starts = new_year + seconds[0] % step + np.arange(_COMMON_YEAR // step) * step
    filled = np.ones(len(starts), dtype=np.bool_)
    # Readings past the 52nd week are counted at the start of the year, on the same weekday.
    filled[(seconds[~load.is_filled] - new_year) % (52 * _WEEK) // step] = False
    return replace(
        load,
        starts=starts.astype("datetime64[s]"),
        import_kw=tile(load.import_kw),
        export_kw=tile(load.export_kw),
        filled=filled,
    )


def _extended(load: AnyLoad) -> AnyLoad:
    """The real readings in their place, and repeats of them for the rest of a year."""
    step, seconds = load.step_seconds, load.starts.astype(np.int64)
    opening = load.starts[0].astype("datetime64[Y]").astype("datetime64[s]")
    if load.end > _years_later(opening, 1):
        opening = load.starts[0]
    first, last = (int(each.astype(np.int64)) for each in (opening, _years_later(opening, 1)))
    before = np.arange(seconds[0] - step, first - 1, -step)[::-1]
    after = np.arange(seconds[-1] + step, last, step)
    taken = np.r_[_stand_ins(load, before), np.arange(len(load)), _stand_ins(load, after)]
    return replace(
        load,
        starts=np.r_[before, seconds, after].astype("datetime64[s]"),
        import_kw=load.import_kw[taken],
        export_kw=load.export_kw[taken],
        filled=np.pad(load.is_filled, (len(before), len(after)), constant_values=True),
    )


def _stand_ins(load: PowerIntervals, wanted: Ints) -> Ints:
    """For each `wanted` time outside the load, the index of the reading that stands in for it.

    That is the reading a whole number of weeks away. In a load of less than a week, it is the one
    at the same time of a working day or a weekend day, as the wanted day is.
    """
    seconds = np.maximum.accumulate(load.starts.astype(np.int64))
    since = wanted - seconds[0]
    if weeks := _span(load) // _WEEK:
        return np.searchsorted(seconds, seconds[0] + since % (weeks * _WEEK))
    days = np.arange(7)
    weekend = (weekday_of(load.starts[:1]) + days) % 7 >= 5
    known = days[: _span(load) // _DAY]
    alike = [known[weekend[known] == weekend[day]] for day in days]
    choices = [each if len(each) else known for each in alike]
    source = np.array(
        [day if day in known else choices[day][day % len(choices[day])] for day in days]
    )
    return np.searchsorted(seconds, seconds[0] + source[since // _DAY % 7] * _DAY + since % _DAY)


def _netted(year: AnyLoad) -> AnyLoad:
    """The year with import and export set off against each other within each interval."""
    both_kw = np.minimum(year.import_kw, year.export_kw)
    if not both_kw.any():
        return year
    netted = replace(year, import_kw=year.import_kw - both_kw, export_kw=year.export_kw - both_kw)
    moved_kwh = year.import_kwh - netted.import_kwh
    if moved_kwh <= _NETTING_WORTH_A_WARNING * year.import_kwh:
        return netted
    warning = (
        f"Some intervals hold both import and export. They are netted, which takes "
        f"{moved_kwh:,.0f} kWh a year ({moved_kwh / year.import_kwh:.1%} of the import) off both."
    )
    return replace(netted, warnings=(*netted.warnings, warning))


def _noted(load: AnyLoad, note: str) -> AnyLoad:
    return replace(load, notes=(*load.notes, note))


def _warned(load: AnyLoad, warning: str) -> AnyLoad:
    return replace(load, warnings=(warning, *load.warnings))
