"""Missing readings, filled so that they never make a new peak."""

from dataclasses import dataclass

import numpy as np

from peakbook.arrays import Bools, Floats, Ints, Stamps
from peakbook.meter.channel import Remarks
from peakbook.text.times import SECONDS_A_DAY
from peakbook.text.words import counted, duration, moment

LONGEST_SHORT_GAP_SECONDS = 2 * 3600
_SHARE_WORTH_A_WARNING = 0.02


def runs_of(is_set: Bools) -> tuple[Ints, Ints]:
    """Where each run of set values begins, and how long it is."""
    edges = np.flatnonzero(np.diff(is_set, prepend=False, append=False))
    return edges[::2], edges[1::2] - edges[::2]


def without_long_ends(missing: Bools, step_seconds: int) -> slice:
    """A long gap at either end is time that the file does not cover."""
    before, after = (
        count if count * step_seconds > LONGEST_SHORT_GAP_SECONDS else 0
        for count in (int(missing.argmin()), int(missing[::-1].argmin()))
    )
    return slice(before, len(missing) - after)


@dataclass(frozen=True, eq=False)
class Gaps:
    starts: Stamps
    step_seconds: int
    missing: Bools

    def filled(self, values: Floats) -> Floats:
        """Short gaps by a straight line, long ones from the nearest week or day with readings."""
        if not self.missing.any():
            return values
        positions, known = np.arange(len(values)), np.flatnonzero(~self.missing)
        filled = np.where(self.missing, np.interp(positions, known, values[known]), values)
        _, lengths = runs_of(self.missing)
        is_long = np.repeat(lengths, lengths) * self.step_seconds > LONGEST_SHORT_GAP_SECONDS
        wanted = np.flatnonzero(self.missing)[is_long]
        for period in (SECONDS_A_DAY, 7 * SECONDS_A_DAY) if len(wanted) else ():
            like = self._nearest_known(period // self.step_seconds)[wanted]
            filled[wanted[like >= 0]] = values[like[like >= 0]]
        return np.where(self.missing, np.minimum(filled, self._peak_of_month(values)), values)

    def report(self, remarks: Remarks, consequence: str) -> None:
        firsts, lengths = runs_of(self.missing)
        seconds = lengths * self.step_seconds
        is_short = seconds <= LONGEST_SHORT_GAP_SECONDS
        if short := int(lengths[is_short].sum()):
            remark = (
                f"Filled by a straight line: {counted(short, 'missing interval')} in "
                f"{counted(int(is_short.sum()), 'short gap')}, the first at "
                f"{moment(self.starts[firsts[is_short][0]])}."
            )
            if short > _SHARE_WORTH_A_WARNING * len(self.missing):
                remarks.warnings.append(f"{remark} {consequence}")
            else:
                remarks.notes.append(remark)
        if not is_short.all():
            warning = (
                f"Readings are missing for {duration(seconds[~is_short].sum())} in "
                f"{counted(int((~is_short).sum()), 'long gap')}; the longest is "
                f"{duration(seconds.max())} from {moment(self.starts[firsts[seconds.argmax()]])}. "
                f"They are filled from the nearest week or day. {consequence}"
            )
            remarks.warnings.insert(0, warning)

    def _nearest_known(self, period: int) -> Ints:
        """For each interval, the nearest reading a whole number of periods away; -1 if none."""
        count = len(self.missing)
        positions = np.arange(-(-count // period) * period).reshape(-1, period)
        known = np.r_[~self.missing, np.zeros(positions.size - count, dtype=bool)].reshape(
            -1, period
        )
        far = 4 * positions.size
        before = np.maximum.accumulate(np.where(known, positions, -far))
        after = np.minimum.accumulate(np.where(known, positions, far)[::-1])[::-1]
        nearest = np.where(positions - before <= after - positions, before, after)
        return np.where(np.abs(nearest) == far, -1, nearest).ravel()

    def _peak_of_month(self, values: Floats) -> Floats:
        """The highest reading of each interval's month; no limit in a month that has none."""
        months = self.starts.astype("datetime64[M]").astype(np.int64)
        months -= months.min()
        peaks = np.full(months.max() + 1, -np.inf)
        np.maximum.at(peaks, months[~self.missing], values[~self.missing])
        return np.where(np.isinf(peaks), np.inf, peaks)[months]
