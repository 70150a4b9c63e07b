"""Rows that total a day, a month or a year among the intervals, and that are no readings.

A row shows itself by its own length, where the file gives one, or by the time that is free beside
it. `sums.py` finds the others.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from peakbook.arrays import Bools, Ints
from peakbook.meter.channel import UNSTATED_PERIOD_SECONDS, MeterFinding, Readings, Remark
from peakbook.meter.timing.clock_changes import HOUR
from peakbook.meter.timing.gaps import LONGEST_SHORT_GAP_SECONDS
from peakbook.meter.timing.stamps import commonest
from peakbook.meter.timing.sums import (
    FAR_ABOVE,
    FEWEST_READINGS,
    ROUNDING,
    of_totals,
    sums_between,
    without_sums,
)
from peakbook.text.times import SECONDS_A_DAY
from peakbook.text.words import counted, moment

_DAY = SECONDS_A_DAY
# A total of hours that the file lacks, or of another register, is further off than this.
_MISMATCH = 0.02


def without_totals(readings: Readings) -> Readings:
    """The readings without the rows that stand for a longer period. Findings tell of those."""
    if len(readings) < FEWEST_READINGS:
        return readings
    return _without_coarse_stretch(without_sums(_without_long_rows(readings)))


def _without_long_rows(readings: Readings) -> Readings:
    if readings.lengths is None or readings.lengths.max() <= 1.5 * readings.lengths.min():
        return readings
    distinct = np.unique(readings.stamps)
    step = commonest(distinct[1:] - distinct[:-1]) if len(distinct) > 1 else HOUR
    lengths = np.where(readings.lengths > 0, readings.lengths, step)
    starts = readings.stamps - (0 if readings.utc_offsets is None else readings.utc_offsets)
    starts = starts - lengths * (readings.marks == "end")
    has_value = ~np.isnan(readings.values)
    is_long = (lengths > LONGEST_SHORT_GAP_SECONDS) | _holds_a_finer_row(starts, lengths, has_value)
    if not is_long.any() or not (has_value & ~is_long).any():
        return readings
    is_mistyped = _only_its_length_is_wrong(readings, lengths, is_long)
    stated = np.where(is_mistyped, 0, readings.lengths)
    lengths = np.where(is_mistyped, step, lengths)
    readings, is_long = replace(readings, lengths=lengths), is_long & ~is_mistyped
    rows, rest = np.flatnonzero(is_long & has_value), np.flatnonzero(~is_long & has_value)
    rest = rest[np.argsort(starts[rest], kind="stable")]
    # A minute's grace lets a period run from 00:00:01 or to 23:59.
    opens = np.searchsorted(starts[rest], starts[rows] - 60)
    closes = np.searchsorted(starts[rest], starts[rows] + lengths[rows] - 60)
    covered = sums_between(lengths[rest].astype(float), opens, closes)
    is_comparable = (np.abs(covered - lengths[rows]) <= 60) & (readings.marks is not None)
    differs = np.zeros(len(rows), dtype=bool)
    for at in np.flatnonzero(is_comparable & (closes > opens)).tolist():
        parts = rest[opens[at] : closes[at]]
        differs[at] = not _is_made_of(readings.values[rows[at]], readings.take(parts))
    stamps, is_alone = readings.stamps[rows], (closes == opens) & (readings.marks == "start")
    findings = (
        MeterFinding(stamps[~is_alone], partial(of_totals, stamps[~is_alone], differs[~is_alone])),
        MeterFinding(stamps[is_alone], partial(_of_coarse_rows, stamps[is_alone])),
    )
    return replace(
        readings.take(~is_long),
        lengths=stated[~is_long] if stated[~is_long].any() else None,
        findings=(*readings.findings, *findings),
    )


def _holds_a_finer_row(starts: Ints, lengths: Ints, has_value: Bools) -> Bools:
    """Such as an hour's row beside the rows of its quarters."""
    holds = np.zeros(len(starts), dtype=bool)
    rows = np.flatnonzero(has_value & (lengths <= LONGEST_SHORT_GAP_SECONDS))
    rows = rows[np.lexsort((-lengths[rows], starts[rows]))]
    is_new = np.r_[True, (np.diff(starts[rows]) != 0) | (np.diff(lengths[rows]) != 0)][: len(rows)]
    opens, length = starts[rows[is_new]], lengths[rows[is_new]]
    is_within = opens[1:] + length[1:] / 2 < (opens + length)[:-1]
    holds[rows] = np.r_[is_within & (1.5 * length[1:] <= length[:-1]), False][np.cumsum(is_new) - 1]
    return holds


def _only_its_length_is_wrong(readings: Readings, lengths: Ints, is_long: Bools) -> Bools:
    """The long rows that take a reading's place among their neighbours.

    They have a reading's size too, unless only a word made them long: "Day" may name a tariff.
    """
    stamps, usual = readings.stamps, readings.take(~is_long & ~np.isnan(readings.values))
    onward = commonest(lengths[~is_long]) * (-1 if readings.marks == "end" else 1)
    is_modest = np.abs(readings.values) <= FAR_ABOVE * np.abs(usual.values).max()
    may_be = (lengths > LONGEST_SHORT_GAP_SECONDS) & ~np.isin(stamps, usual.stamps)
    may_be &= is_modest | (lengths == UNSTATED_PERIOD_SECONDS)
    is_followed = np.isin(stamps + onward, np.r_[usual.stamps, stamps[may_be]])
    return may_be & (is_followed | np.isin(stamps - onward, stamps[may_be]))


def _is_made_of(total: float, parts: Readings) -> bool:
    """Whether a figure is the sum of readings, their energy if they are power, or the like."""
    assert parts.lengths is not None
    values = parts.values
    figures = (values.sum(), values @ parts.lengths / HOUR, values.mean(), values.max(), values[-1])
    return bool(np.isclose(figures, total, _MISMATCH, ROUNDING * np.abs(values).sum()).any())


def _without_coarse_stretch(readings: Readings) -> Readings:
    """Leaves out a day's or month's energy that stands in for its intervals, and gives no end."""
    if (np.abs(np.diff(readings.stamps)) < _DAY - HOUR).all():
        return readings
    stamps, sizes = readings.stamps, np.abs(np.nan_to_num(readings.values))
    distinct = np.unique(stamps)
    is_far = np.r_[False, np.diff(distinct) >= _DAY - HOUR, False]
    # A reading with a day free on either side shows where such a stretch has its stamps.
    alone = distinct[is_far[:-1] & is_far[1:]]
    is_coarse = np.isin(stamps, distinct[is_far[:-1] | is_far[1:]])
    is_coarse &= np.isin(stamps % _DAY, np.r_[0, alone % _DAY])
    if (~is_coarse).sum() < FEWEST_READINGS or not sizes[~is_coarse].any():
        return readings
    is_coarse &= sizes > FAR_ABOVE * sizes[~is_coarse].max()
    finding = MeterFinding(stamps[is_coarse], partial(_of_coarse_rows, stamps[is_coarse]))
    return replace(readings.take(~is_coarse), findings=(*readings.findings, finding))


def _of_coarse_rows(stamps: Ints, among: Bools) -> Remark | None:
    if not among.any():
        return None
    return Remark(
        f"Left out as too coarse to show a peak: {counted(int(among.sum()), 'row')} of over "
        f"2 hours, the first at {moment(stamps[among].min())}. Those times have no readings."
    )
