"""A channel's readings, placed on consecutive intervals of equal length."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from peakbook.arrays import Bools, Floats, Ints, Stamps
from peakbook.errors import InputError, Problem
from peakbook.meter import limits
from peakbook.meter.channel import Channel, Marks, MeterFinding, Readings, Remark, Remarks
from peakbook.meter.options import MeterOptions
from peakbook.meter.timing import stamps
from peakbook.meter.timing.clock_changes import HOUR, SiteClock
from peakbook.meter.timing.elapsed import (
    Change,
    find_changes,
    in_elapsed_time,
    site_clock,
    without_repeats,
)
from peakbook.meter.timing.gaps import LONGEST_SHORT_GAP_SECONDS
from peakbook.meter.timing.lengths import lengths_of
from peakbook.meter.vocabulary import REGISTER, UNIT_SIZES, is_energy, says
from peakbook.text.times import SECONDS_A_DAY
from peakbook.text.words import counted, duration, moment

_SHARE_WORTH_A_WARNING = 0.01


class _Periods(NamedTuple):
    """Each reading's start in elapsed seconds, its length and its mean value."""

    starts: Ints
    lengths: Ints
    values: Floats


@dataclass(frozen=True, eq=False)
class Convention:
    """How a file's stamps and values are meant."""

    marks: Marks
    changes: list[Change]
    clock: SiteClock
    is_register: bool


@dataclass(frozen=True, eq=False)
class IntervalGrid:
    """The intervals that a file's first channel sets, and on which the others are placed."""

    first: int
    count: int
    step: int
    convention: Convention

    def elapsed(self) -> Ints:
        """Each interval's start in seconds that never jump: UTC, if the file gives offsets."""
        return self.first + np.arange(self.count) * self.step

    def starts(self) -> Stamps:
        """Each interval's start on the site's clock."""
        return self.convention.clock.shows(self.elapsed()).astype("datetime64[s]")


@dataclass(frozen=True)
class Placer:
    """Puts channels on even intervals, as mean kW. NaN is a gap.

    A channel without a unit, such as prices, keeps its values as they are.
    """

    options: MeterOptions
    source: str
    remarks: Remarks

    def first(self, channel: Channel, unit: str | None) -> tuple[IntervalGrid, Floats]:
        """The intervals that this channel sets for the whole file, and its values on them."""
        every_row = stamps.oldest_first(channel.readings, self.remarks)
        if np.isnan(every_row.values).all():
            message = f'"{channel.name}" holds no readings.'
            raise InputError(Problem(self.source, message, "Choose another column or file."))
        step = stamps.find_step(every_row, self.source)
        every_row = stamps.without_jitter(every_row, step)
        shown = every_row.take(~np.isnan(every_row.values))
        stamps.check_for_strays(shown, self.source)
        changes = find_changes(shown, step, self.options.time_zone, zeros_may_pad=bool(unit))
        readings = in_elapsed_time(shown, changes)
        is_register = self._is_register(channel, readings, unit, step)
        marks = every_row.marks or "end"
        if not is_register:
            changed = [change.first for change in changes]
            marks = stamps.settle_marks(every_row, step, changed, self.options, self.remarks)
        lag = step if marks == "end" else 0
        clock = site_clock(readings, changes, lag, self.options.time_zone, self.remarks)
        convention = Convention(marks, changes, clock, is_register)
        periods = self._periods(readings, unit, step, convention)
        self._pass_on_findings(channel.readings, convention, lag)
        blank = (
            shown.stamps.min() - every_row.stamps.min(),
            every_row.stamps.max() - shown.stamps.max(),
        )
        interval_grid = _grid_over(periods, step, blank, convention)
        limits.check_readings(interval_grid.count, self.source)
        return interval_grid, self._on(interval_grid, periods, unit)

    def beside(self, interval_grid: IntervalGrid, channel: Channel, unit: str) -> Floats:
        """A further channel's kW, on the intervals that the first channel set."""
        lag = interval_grid.step * (interval_grid.convention.marks == "end")
        self._pass_on_findings(channel.readings, interval_grid.convention, lag)
        readings = stamps.oldest_first(channel.readings, self.remarks)
        if np.isnan(readings.values).all():
            return np.full(interval_grid.count, np.nan)
        # Export that is listed only where there is some shows no step of its own.
        is_sparse = readings.lengths is None and len(readings) < interval_grid.count / 20
        step = interval_grid.step if is_sparse else stamps.find_step(readings, self.source)
        readings = stamps.without_jitter(readings, step)
        readings = readings.take(~np.isnan(readings.values))
        readings = in_elapsed_time(readings, interval_grid.convention.changes)
        if not len(readings):
            return np.full(interval_grid.count, np.nan)
        is_register = self._is_register(channel, readings, unit, step) or (
            interval_grid.convention.is_register
            and is_energy(unit)
            and _never_falls(readings.values)
        )
        convention = replace(interval_grid.convention, is_register=is_register)
        return self._on(interval_grid, self._periods(readings, unit, step, convention), unit)

    def _pass_on_findings(self, readings: Readings, convention: Convention, lag: int) -> None:
        """Keep what was found in the readings, with its stamps as starts on the site's clock."""
        for finding in readings.findings:
            starts = finding.stamps - lag
            if self.options.time_zone and readings.utc_offsets is not None:
                order = np.argsort(readings.stamps)
                offsets = np.interp(starts, readings.stamps[order], readings.utc_offsets[order])
                starts = convention.clock.shows(starts - offsets.astype(np.int64))
            self.remarks.findings.append(replace(finding, stamps=starts))

    def _is_register(
        self, channel: Channel, readings: Readings, unit: str | None, step: int
    ) -> bool:
        """Whether the values are a meter's running total."""
        values, rises = readings.values, np.diff(readings.values)
        if unit is None or len(values) < 4 or not _never_falls(values) or (rises > 0).mean() < 0.2:
            return False
        is_long = len(values) * step >= 2 * SECONDS_A_DAY
        is_large = values[0] > 1000 * np.median(rises[rises > 0])
        if not (says(REGISTER, channel.name) or is_long or is_large):
            return False
        if is_energy(unit):
            self.remarks.notes.append(
                f'"{channel.name}" is a running total. Its differences are used.'
            )
        else:
            self.remarks.warnings.append(
                f'"{channel.name}" only ever rises, as a running total does. '
                "If it is one, give its unit as kWh."
            )
        return is_energy(unit)

    def _periods(
        self, readings: Readings, unit: str | None, step: int, convention: Convention
    ) -> _Periods:
        lag = step * (convention.marks == "end")
        readings = without_repeats(readings, convention.clock, lag, self.source, self.remarks)
        starts, values = readings.stamps, readings.values
        if convention.is_register and len(readings) > 1:
            lengths = lengths_of(starts, step, None)[:-1]
            values = np.where(np.diff(starts) > lengths, np.nan, _differences(values))
            # Where a row gives a period, its total is the one at the period's end.
            starts = starts[:-1] + lengths * (readings.lengths is not None and not lag)
        else:
            lengths = self._lengths(readings, unit, step, convention)
            starts = starts - lengths * bool(lag)
        if unit:
            values = values * UNIT_SIZES[unit] * (HOUR / lengths if is_energy(unit) else 1)
        return _Periods(starts, lengths, values)

    def _lengths(
        self, readings: Readings, unit: str | None, step: int, convention: Convention
    ) -> Ints:
        # End stamps are start stamps when time runs backwards.
        way = -1 if convention.marks == "end" else 1
        times, values = way * readings.stamps[::way], readings.values[::way]
        stated = None if readings.lengths is None else readings.lengths[::way]
        by_stamps = lengths_of(times, step, stated)[::way]
        if not is_energy(unit or "") or (np.diff(times) == step).all():
            return by_stamps
        lengths = lengths_of(times, step, stated, values)[::way]
        if (is_spread := lengths != by_stamps).any():
            starts = convention.clock.shows(readings.stamps[is_spread])
            worded = partial(_spread_by_energy, starts, (lengths / by_stamps)[is_spread])
            self.remarks.findings.append(MeterFinding(starts, worded))
        return lengths

    def _on(self, interval_grid: IntervalGrid, periods: _Periods, unit: str | None) -> Floats:
        slots, astray = np.divmod(periods.starts - interval_grid.first, interval_grid.step)
        odd = (periods.lengths != interval_grid.step) | (astray != 0)
        if not odd.any():
            inside = (slots >= 0) & (slots < interval_grid.count)
            placed = np.full(interval_grid.count, np.nan)
            placed[slots[inside]] = periods.values[inside]
            return placed
        starts = interval_grid.convention.clock.shows(periods.starts)
        worded = partial(_uneven_step, periods, odd, interval_grid.step)
        self.remarks.findings.append(MeterFinding(starts, worded))
        return _resampled(interval_grid, periods, of_energy=is_energy(unit or ""))


def _grid_over(
    periods: _Periods, own_step: int, blank_seconds: tuple[int, int], convention: Convention
) -> IntervalGrid:
    """Even intervals that cover the periods.

    `blank_seconds` is how long the rows without a value last at either end. A short such time is
    covered too, as a gap. A long one is left out.
    """
    step = int(stamps.STEPS[own_step <= stamps.STEPS][0])
    phases = periods.starts % step
    phase = stamps.commonest(phases)
    phase = phase if (phases == phase).mean() > 0.5 else 0
    before, after = (int(each) * (each <= LONGEST_SHORT_GAP_SECONDS) for each in blank_seconds)
    opening, closing = periods.starts[0] - before, periods.starts[-1] + periods.lengths[-1] + after
    first = int(opening - (opening - phase) % step)
    return IntervalGrid(first, -int((first - closing) // step), step, convention)


def _never_falls(values: Floats) -> bool:
    """Whether the values only rise, but for a change of meter or the odd reading of zero."""
    return bool(
        (np.diff(values) < 0).sum() <= min(0.005 * len(values), (np.diff(values) > 0).sum() / 50)
    )


def _differences(totals: Floats) -> Floats:
    """The energy between running totals, with NaN around each total that falls."""
    differences = np.diff(totals)
    fell = np.flatnonzero(differences < 0)
    # A wrong total spoils the difference on either side of it.
    differences[np.clip(np.r_[fell - 1, fell, fell + 1], 0, len(differences) - 1)] = np.nan
    for at in fell.tolist():
        if totals[at + 1] == 0:
            differences[min(at + int(np.argmax(totals[at + 1 :] > 0)), len(differences) - 1)] = (
                np.nan
            )
    return differences


def _uneven_step(periods: _Periods, odd: Bools, step: int, among: Bools) -> Remark | None:
    if not (count := int((odd & among).sum())):
        return None
    text = (
        f"The step is not even: {counted(count, 'reading')} had to be averaged or "
        f"spread to intervals of {duration(step)}."
    )
    share = periods.lengths[odd & among].sum() / periods.lengths[among].sum()
    if share > _SHARE_WORTH_A_WARNING and periods.lengths[among].max() > 60:
        return Remark(f"{text} The true peak may be hidden.", is_warning=True)
    return Remark(text)


def _spread_by_energy(starts: Ints, factors: Floats, among: Bools) -> Remark | None:
    if not among.any():
        return None
    text = (
        f"From {moment(starts[among].min())}, {counted(int(among.sum()), 'reading')} lie further "
        "apart and are that much larger, so they are taken to cover the time between. If rows are "
        f"missing instead, the load there was {factors[among].max():.2g} times as high."
    )
    return Remark(text, is_warning=True)


def _resampled(interval_grid: IntervalGrid, periods: _Periods, *, of_energy: bool) -> Floats:
    """The mean in each interval of the grid, or NaN where readings cover less than half of it."""
    starts, lengths, values = periods
    knots = np.c_[starts, starts + lengths].ravel() - interval_grid.first
    edges = np.arange(interval_grid.count + 1) * interval_grid.step

    def in_each_interval(amounts: Floats) -> Floats:
        running = np.cumsum(np.c_[np.zeros(len(amounts)), amounts].ravel())
        return np.diff(np.interp(edges, knots, running))

    covered = in_each_interval(np.where(np.isnan(values), 0.0, lengths))
    total = in_each_interval(np.where(np.isnan(values), 0.0, values * lengths))
    if of_energy:
        # A file may begin or end within an interval. That holds the energy of its readings.
        covered[[0, -1]] = np.where(covered[[0, -1]] > 0, interval_grid.step, 0)
    return np.divide(
        total,
        covered,
        out=np.full(interval_grid.count, np.nan),
        where=covered >= interval_grid.step / 2,
    )
