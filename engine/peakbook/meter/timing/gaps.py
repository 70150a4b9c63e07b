"""Missing readings, filled so that they never make a new peak."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from peakbook.arrays import Bools, Floats, Ints, Stamps
from peakbook.meter.channel import MeterFinding, Remark, Remarks
from peakbook.text.times import SECONDS_A_DAY
from peakbook.text.words import counted, duration, moment

LONGEST_SHORT_GAP_SECONDS = 2 * 3600
PEAK_MAY_BE_MISSING = "The true peak may be missing."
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
        wanted = np.flatnonzero(self._in_long_gap())
        for period in (SECONDS_A_DAY, 7 * SECONDS_A_DAY) if len(wanted) else ():
            like = self._nearest_known(period // self.step_seconds)[wanted]
            filled[wanted[like >= 0]] = values[like[like >= 0]]
        return np.where(self.missing, np.minimum(filled, self._peak_of_month(values)), values)

    def findings(self, consequence: str) -> list[MeterFinding]:
        """What is to be said of the long gaps, and of the short ones."""
        if not self.missing.any():
            return []
        stamps = self.starts.astype(np.int64)
        return [
            MeterFinding(stamps, partial(each, consequence)) for each in (self._long, self._short)
        ]

    def _in_long_gap(self) -> Bools:
        _, lengths = runs_of(self.missing)
        is_long = self.missing.copy()
        is_long[self.missing] = (
            np.repeat(lengths, lengths) * self.step_seconds > LONGEST_SHORT_GAP_SECONDS
        )
        return is_long

    def _short(self, consequence: str, among: Bools) -> Remark | None:
        firsts, lengths = runs_of(self.missing & ~self._in_long_gap() & among)
        if not len(firsts):
            return None
        text = (
            f"Filled by a straight line: {counted(int(lengths.sum()), 'missing interval')} in "
            f"{counted(len(firsts), 'short gap')}, the first at {moment(self.starts[firsts[0]])}."
        )
        is_much = bool(lengths.sum() > _SHARE_WORTH_A_WARNING * among.sum())
        return Remark(f"{text} {consequence}" if is_much else text, is_much)

    def _long(self, consequence: str, among: Bools) -> Remark | None:
        firsts, lengths = runs_of(self._in_long_gap() & among)
        if not len(firsts):
            return None
        seconds = lengths * self.step_seconds
        text = (
            f"Readings are missing for {duration(seconds.sum())} in "
            f"{counted(len(firsts), 'long gap')}; the longest is "
            f"{duration(seconds.max())} from {moment(self.starts[firsts[seconds.argmax()]])}. "
            f"They are filled from the nearest week or day. {consequence}"
        )
        return Remark(text, is_warning=True)

    def warnings(self, consequence: str) -> list[str]:
        remarks = Remarks(findings=self.findings(consequence))
        remarks.word_findings()
        return remarks.warnings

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
