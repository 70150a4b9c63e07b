"""The gaps of a load that an earlier release filled before it wrote the Load sheet.

Such a workbook keeps only the import's remarks, which say how much was missing and where the
longest gap began. The other gaps are recognised by their values: a long one repeats another week,
and a short one is a straight line. No more is marked than the remarks account for.
"""

import re
from collections.abc import Iterable

import numpy as np

from peakbook.arrays import Bools, Ints
from peakbook.load.series import Load
from peakbook.meter.timing.gaps import LONGEST_SHORT_GAP_SECONDS, runs_of
from peakbook.text.times import SECONDS_A_DAY

# These match what is stored in those workbooks, so they must not follow a rewording of the reader.
_LONG_GAPS = re.compile(
    r"Readings are missing for (?P<total>[\d,.]+ \w+) in [\d,]+ long gaps?; "
    r"the longest is (?P<longest>[\d,.]+ \w+) from (?P<start>[\d-]+ [\d:]+)\."
)
_SHORT_GAPS = re.compile(
    r"Filled by a straight line: (?P<count>[\d,]+) missing intervals? in [\d,]+ short gaps?, "
    r"the first at (?P<start>[\d-]+ [\d:]+)\."
)
_SECONDS_IN = {"day": SECONDS_A_DAY, "hour": 3600}


def gaps_filled_at_import(load: Load, remarks: Iterable[str], *, is_edited: bool) -> Bools:
    """The intervals that most likely hold stand-ins, given the import's notes and warnings."""
    filled, text = np.zeros(len(load), dtype=np.bool_), " ".join(remarks)
    if found := _LONG_GAPS.search(text):
        filled |= _long_gaps(load, found, is_edited)
    if found := _SHORT_GAPS.search(text):
        filled |= _short_gaps(load, found, filled)
    return filled


def _long_gaps(load: Load, found: re.Match[str], is_edited: bool) -> Bools:
    total, longest = (_intervals_in(found[key], load) for key in ("total", "longest"))
    start, step = np.datetime64(found["start"]), np.timedelta64(load.step_seconds, "s")
    in_longest = (load.starts >= start) & (load.starts < start + longest * step)
    day = SECONDS_A_DAY // load.step_seconds
    week = 7 * day
    repeats = _equals_earlier(load, week)
    if is_edited:
        # Real readings may have been put in since. A stand-in still equals a week or day beside it.
        is_copy = repeats | _equals_earlier(load, day)
        is_copy |= np.roll(repeats, -week) | np.roll(_equals_earlier(load, day), -day)
        in_longest &= _in_long_runs(is_copy, load)
    # The week after the longest gap can equal it, because the gap was filled from there.
    others = _in_long_runs(repeats & ~in_longest & ~np.roll(in_longest, week), load)
    return in_longest | _likeliest(others, total - longest, load)


def _short_gaps(load: Load, found: re.Match[str], in_long_gaps: Bools) -> Bools:
    on_line = np.zeros(len(load), dtype=np.bool_)
    on_line[1:-1] = np.abs(np.diff(load.net_kw, 2)) <= 1e-12 * np.abs(load.net_kw).max()
    on_line &= (load.starts >= np.datetime64(found["start"])) & ~in_long_gaps
    on_line &= ~_in_long_runs(on_line, load)
    return _likeliest(on_line, int(found["count"].replace(",", "")), load)


def _intervals_in(duration: str, load: Load) -> int:
    """The number of intervals in a time such as "1.5 days"."""
    amount, unit = duration.replace(",", "").split()
    return round(float(amount) * _SECONDS_IN[unit.removesuffix("s")] / load.step_seconds)


def _equals_earlier(load: Load, intervals: int) -> Bools:
    is_equal = np.zeros(len(load), dtype=np.bool_)
    is_equal[intervals:] = load.net_kw[intervals:] == load.net_kw[:-intervals]
    return is_equal


def _run_lengths(is_set: Bools) -> Ints:
    """For each interval, the length of the run of set values that it lies in; 0 if it is unset."""
    _, lengths = runs_of(is_set)
    by_interval = np.zeros(len(is_set), dtype=np.int64)
    by_interval[is_set] = np.repeat(lengths, lengths)
    return by_interval


def _in_long_runs(is_set: Bools, load: Load) -> Bools:
    return _run_lengths(is_set) * load.step_seconds > LONGEST_SHORT_GAP_SECONDS


def _likeliest(candidates: Bools, count: int, load: Load) -> Bools:
    """At most `count` of the candidates, those that are least likely to be a coincidence.

    A real load often stands still, so those where it moves come first, and then the longer runs.
    """
    is_still = np.gradient(load.net_kw) == 0
    ranked = np.lexsort((-_run_lengths(candidates), is_still, ~candidates))
    chosen = np.zeros(len(load), dtype=np.bool_)
    chosen[ranked[:count]] = True
    return chosen & candidates
