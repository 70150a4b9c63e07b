"""Totals that nothing marks as such: rows that hold the sum of the readings around them."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from peakbook.arrays import Bools, Floats, Ints
from peakbook.meter.channel import MeterFinding, Readings, Remark
from peakbook.meter.timing.clock_changes import HOUR
from peakbook.meter.timing.stamps import commonest
from peakbook.text.times import SECONDS_A_DAY
from peakbook.text.words import counted, moment

_DAY = SECONDS_A_DAY
ROUNDING = 0.005
# A row with this many times the highest reading is not one more reading.
FAR_ABOVE = 2
FEWEST_READINGS = 8
# Summer and winter time each have one.
_MOST_OPENINGS_OF_A_DAY = 2


def without_sums(readings: Readings) -> Readings:
    return _without_sums_at_midnight(_without_sums_at_another_hour(readings))


def _without_sums_at_another_hour(readings: Readings) -> Readings:
    """In a file in UTC, or of gas days, a total repeats a stamp that is not at midnight."""
    distances = np.diff(readings.stamps)
    if distances.min(initial=1) > 0 or distances.max() < 0:
        return readings
    rows, is_extra = _by_stamp_and_size(readings)
    stamps, values = readings.stamps[rows], readings.values[rows]
    if (rest := ~is_extra).sum() < FEWEST_READINGS:
        return readings
    step = commonest(np.diff(stamps[rest]))
    is_huge = is_extra & (np.abs(values) > FAR_ABOVE * np.abs(values[rest]).max())
    huge = np.flatnonzero(is_huge & ~_near_midnight(stamps, step))
    openings = (stamps[huge] + _DAY // 2) % _DAY - _DAY // 2
    if len(np.unique(openings)) > _MOST_OPENINGS_OF_A_DAY:
        return readings
    is_sum = np.zeros(len(huge), dtype=bool)
    for opening in np.unique(openings).tolist():
        own = huge[openings == opening]
        is_sum[openings == opening] = _equals_a_sum(
            stamps[own] - opening, values[own], stamps[rest] - opening, values[rest], step
        )
    # One match is enough, since a period in which the clocks change is an hour off.
    if not is_sum.any():
        return readings
    return _leaving_out(readings, rows[huge], ~is_sum)


def _leaving_out(readings: Readings, totals: Ints, is_unmatched: Bools) -> Readings:
    """The readings without the rows `totals`, and with a finding that tells of those."""
    stamps = readings.stamps[totals]
    finding = MeterFinding(stamps, partial(of_totals, stamps, is_unmatched))
    kept = np.delete(np.arange(len(readings)), totals)
    return replace(readings.take(kept), findings=(*readings.findings, finding))


def _by_stamp_and_size(readings: Readings) -> tuple[Ints, Bools]:
    """The rows with a value, in order, and which repeat a stamp. The smallest is the reading."""
    rows = np.flatnonzero(~np.isnan(readings.values))
    rows = rows[np.lexsort((np.abs(readings.values[rows]), readings.stamps[rows]))]
    return rows, np.r_[False, np.diff(readings.stamps[rows]) == 0][: len(rows)]


def _without_sums_at_midnight(readings: Readings) -> Readings:
    if not _may_hold_sums(readings):
        return readings
    rows, is_extra = _by_stamp_and_size(readings)
    stamps, values = readings.stamps[rows], readings.values[rows]
    distances = np.diff(stamps)
    if len(rows) < FEWEST_READINGS or not distances.any():
        return readings
    step = commonest(distances[distances > 0])
    is_extra |= (stamps % _DAY >= _DAY - 60) & ((stamps - commonest(stamps % step)) % step > 0)
    at_edge = _near_midnight(stamps, step) | (stamps == stamps[0]) | (stamps == stamps[-1])
    if step > HOUR or at_edge.all():
        return readings
    is_huge = np.abs(values) > FAR_ABOVE * np.abs(values[~at_edge]).max()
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
    left = _leaving_out(readings, rows[suspects[is_total]], is_unmatched[is_total])
    # Totals at 24:00 make readings from 00:00 to 23:45 seem to have end stamps.
    is_misled = left.stamps.min() % _DAY == 0 and left.stamps.max() + step == found.max()
    return replace(left, marks=None) if is_misled and left.marks == "end" else left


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
    return bool(sizes[at_edge].max() > FAR_ABOVE * sizes[~at_edge].max(initial=0))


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
            sums = sums_between(values, opens, closes)
            for total in (sums, sums * step / HOUR):
                is_sum |= np.isclose(figures, total, ROUNDING) & (closes - opens > 2)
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


def sums_between(values: Floats, opens: Ints, closes: Ints) -> Floats:
    running = np.r_[0, np.cumsum(values)]
    sums: Floats = running[closes] - running[opens]
    return sums


def of_totals(stamps: Ints, differs: Bools, among: Bools) -> Remark | None:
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
