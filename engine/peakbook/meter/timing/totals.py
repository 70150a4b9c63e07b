"""Rows that total a day, a month or a year among the intervals, and that are no readings.

A row shows itself by its own length, where the file gives one. Otherwise it stands at midnight, and
holds the sum of the readings in some period around it.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from peakbook.arrays import Bools, Floats, Ints
from peakbook.meter.channel import MeterFinding, Readings, Remark
from peakbook.meter.timing.clock_changes import HOUR
from peakbook.meter.timing.gaps import LONGEST_SHORT_GAP_SECONDS
from peakbook.meter.timing.stamps import commonest
from peakbook.text.times import SECONDS_A_DAY
from peakbook.text.words import counted, moment

_DAY = SECONDS_A_DAY
_ROUNDING = 0.005
# A total of hours that the file lacks, or of another register, is further off than this.
_MISMATCH = 0.02
# A row with this many times the highest reading is not one more reading.
_FAR_ABOVE = 2
_FEWEST_READINGS = 8


def without_totals(readings: Readings) -> Readings:
    """The readings without the rows that stand for a longer period. Findings tell of those."""
    if len(readings) < _FEWEST_READINGS:
        return readings
    return _without_sums(_without_long_rows(readings))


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
    covered = _sums(lengths[rest].astype(float), opens, closes)
    is_comparable = (np.abs(covered - lengths[rows]) <= 60) & (readings.marks is not None)
    differs = np.zeros(len(rows), dtype=bool)
    for at in np.flatnonzero(is_comparable & (closes > opens)).tolist():
        parts = rest[opens[at] : closes[at]]
        differs[at] = not _is_made_of(readings.values[rows[at]], readings.take(parts))
    stamps, is_alone = readings.stamps[rows], (closes == opens) & (readings.marks == "start")
    findings = (
        MeterFinding(stamps[~is_alone], partial(_of_totals, stamps[~is_alone], differs[~is_alone])),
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
    """The long rows that take a reading's place among their neighbours, and have its size."""
    usual = readings.take(~is_long & ~np.isnan(readings.values))
    step = commonest(lengths[~is_long])
    beside = readings.stamps + (-step if readings.marks == "end" else step)
    is_modest = np.abs(readings.values) <= _FAR_ABOVE * np.abs(usual.values).max()
    in_turn = ~np.isin(readings.stamps, usual.stamps) & np.isin(beside, usual.stamps)
    return is_long & is_modest & in_turn & (lengths > LONGEST_SHORT_GAP_SECONDS)


def _is_made_of(total: float, parts: Readings) -> bool:
    """Whether a figure is the sum of readings, their energy if they are power, or the like."""
    assert parts.lengths is not None
    values = parts.values
    figures = (values.sum(), values @ parts.lengths / HOUR, values.mean(), values.max(), values[-1])
    return bool(np.isclose(figures, total, _MISMATCH, _ROUNDING * np.abs(values).sum()).any())


def _without_sums(readings: Readings) -> Readings:
    if not _may_hold_sums(readings):
        return readings
    rows = np.flatnonzero(~np.isnan(readings.values))
    rows = rows[np.lexsort((np.abs(readings.values[rows]), readings.stamps[rows]))]
    stamps, values = readings.stamps[rows], readings.values[rows]
    distances = np.diff(stamps)
    if len(rows) < _FEWEST_READINGS or not distances.any():
        return readings
    step = commonest(distances[distances > 0])
    # Of the rows with one stamp, the smallest is the reading.
    is_extra = np.r_[False, distances == 0]
    is_extra |= (stamps % _DAY >= _DAY - 60) & ((stamps - commonest(stamps % step)) % step > 0)
    at_edge = _near_midnight(stamps, step) | (stamps == stamps[0]) | (stamps == stamps[-1])
    if step > HOUR or at_edge.all():
        return readings
    is_huge = np.abs(values) > _FAR_ABOVE * np.abs(values[~at_edge]).max()
    suspects = np.flatnonzero(at_edge & (is_extra | is_huge))
    if not values[suspects].any():
        return readings
    is_sum = np.zeros(len(suspects), dtype=bool)
    # Other repeated stamps may be the autumn's second hour, or readings that are given twice.
    for left_out in (suspects, np.union1d(suspects, np.flatnonzero(is_extra))):
        rest = np.delete(stamps, left_out), np.delete(values, left_out)
        is_sum |= _equals_a_sum(stamps[suspects], values[suspects], *rest, step)
    is_sum &= values[suspects[is_sum]].any()
    # Two meters in one column repeat every stamp, and a load that runs only at night is huge there.
    is_unmatched = ~is_sum & is_huge[suspects] & is_extra[suspects] & (is_extra.mean() < 0.2)
    is_unmatched &= values[~at_edge].any()
    if not (is_total := is_sum | is_unmatched).any():
        return readings
    found = stamps[suspects[is_total]]
    finding = MeterFinding(found, partial(_of_totals, found, is_unmatched[is_total]))
    kept = np.delete(np.arange(len(readings)), rows[suspects[is_total]])
    left = readings.take(kept)
    # Totals at 24:00 make readings from 00:00 to 23:45 seem to have end stamps.
    is_misled = left.stamps.min() % _DAY == 0 and left.stamps.max() + step == found.max()
    marks = None if is_misled and left.marks == "end" else left.marks
    return replace(left, marks=marks, findings=(*readings.findings, finding))


def days_that_are_sums(midnights: Ints, values: Floats) -> Bools:
    """Of rows that are each a day, those that repeat a date and hold the sum of other rows."""
    sums = np.nansum(values, axis=1)
    order = np.lexsort((np.abs(sums), midnights))
    is_extra = np.r_[False, np.diff(midnights[order]) == 0] & (sums[order] != 0)
    extra, rest = order[is_extra], order[~is_extra]
    is_sum = np.zeros(len(sums), dtype=bool)
    if len(extra):
        is_sum[extra] = _equals_a_sum(
            midnights[extra], sums[extra], midnights[rest], sums[rest], HOUR
        )
    return is_sum


def _near_midnight(stamps: Ints, seconds: int) -> Bools:
    return (stamps + seconds) % _DAY <= 2 * seconds


def _may_hold_sums(readings: Readings) -> bool:
    """A quick look, which spares nearly every file the search."""
    distances = np.diff(readings.stamps)
    if distances.min() * distances.max() <= 0 or (readings.stamps % _DAY >= _DAY - 60).any():
        return True
    sizes = np.abs(np.nan_to_num(readings.values))
    at_edge = _near_midnight(readings.stamps, HOUR)
    at_edge[[0, -1]] = True
    return bool(sizes[at_edge].max() > _FAR_ABOVE * sizes[~at_edge].max(initial=0))


def _equals_a_sum(at: Ints, figures: Floats, stamps: Ints, values: Floats, step: int) -> Bools:
    """Which figures are the sum of the readings in a period that holds or ends at their stamp."""
    is_sum = np.zeros(len(at), dtype=bool)
    for first, last in _periods_around(at, step):
        # The readings' stamps may be starts or ends, and their values energy or power.
        for lag in (0, 1):
            opens, closes = (
                np.searchsorted(stamps, first + lag),
                np.searchsorted(stamps, last + lag),
            )
            sums = _sums(values, opens, closes)
            for total in (sums, sums * step / HOUR):
                is_sum |= np.isclose(figures, total, _ROUNDING) & (closes - opens > 2)
    return is_sum


def _periods_around(stamps: Ints, step: int) -> Iterator[tuple[Ints, Ints]]:
    """The first and last seconds of days, weeks, months, quarters and years, and of all time."""
    for days in ((stamps - step - 1) // _DAY, (stamps + step) // _DAY):
        for first, count in ((days, 1), (days, 7), (days - 6, 7)):
            yield first * _DAY, (first + count) * _DAY
        month = days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
        for count in (1, 3, 12):
            first = month - month % count
            yield _opening_of(first), _opening_of(first + count)
    yield np.zeros_like(stamps), np.full_like(stamps, 2**40)


def _opening_of(months: Ints) -> Ints:
    return months.astype("datetime64[M]").astype("datetime64[s]").astype(np.int64)


def _sums(values: Floats, opens: Ints, closes: Ints) -> Floats:
    running = np.r_[0, np.cumsum(values)]
    sums: Floats = running[closes] - running[opens]
    return sums


def _of_totals(stamps: Ints, differs: Bools, among: Bools) -> Remark | None:
    if not among.any():
        return None
    text = f"Left out: {counted(int(among.sum()), 'row')} with the total of a longer period."
    if not (differs & among).any():
        return Remark(text)
    doubt = (
        f"The readings do not add up to {int((differs & among).sum()):,} of them, the first at "
        f"{moment(stamps[differs & among].min())}. Compare the import with a bill."
    )
    return Remark(f"{text} {doubt}", is_warning=True)


def _of_coarse_rows(stamps: Ints, among: Bools) -> Remark | None:
    if not among.any():
        return None
    return Remark(
        f"Left out as too coarse to show a peak: {counted(int(among.sum()), 'row')} of over "
        f"2 hours, the first at {moment(stamps[among].min())}. Those times have no readings."
    )
