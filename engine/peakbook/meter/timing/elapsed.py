"""From the times that a file shows to elapsed time, across clock changes."""

from dataclasses import dataclass, replace

import numpy as np

from peakbook.arrays import Bools, Ints
from peakbook.errors import InputError, Problem
from peakbook.meter.channel import MeterFinding, Readings, Remark, Remarks
from peakbook.meter.timing.clock_changes import (
    HOUR,
    SiteClock,
    clock_of_zone,
    may_change,
    zones_skipping,
)
from peakbook.meter.timing.gaps import runs_of
from peakbook.text.times import SECONDS_A_DAY
from peakbook.text.words import counted, moment

_DAY = SECONDS_A_DAY
_SHARE_IN_CONFLICT = 0.02


@dataclass(frozen=True)
class Change:
    """The hour from `first` on is missing (a shift of +1 hour) or stands twice (-1 hour)."""

    first: int
    shift: int


def find_changes(
    readings: Readings, step: int, time_zone: str, zeros_may_pad: bool
) -> list[Change]:
    """The clock changes that stamps without offsets show, on nights when clocks do change.

    With `zeros_may_pad`, zeros in the very hour that clocks skip also count as that hour.
    """
    if readings.utc_offsets is not None:
        return []
    order = np.argsort(readings.stamps, kind="stable")
    stamps, values = readings.stamps[order], readings.values[order]
    distances = np.diff(stamps)
    usual = np.r_[step, distances[:-1]]
    is_hole = (distances == step + HOUR) | ((distances == usual + HOUR) & (usual > 0))
    holes = (stamps[1:][is_hole] - HOUR).tolist()
    found = [*(Change(first, HOUR) for first in holes), *_repeated_hours(stamps)]
    by_night: dict[int, Change] = {}
    for change in found:
        day, since_evening = divmod(change.first + 2 * HOUR, _DAY)
        if since_evening <= 6 * HOUR + step and may_change(day, change.shift, time_zone):
            by_night.setdefault(day, change)
    may_be_ends = readings.marks == "end" or (not readings.marks and bool(stamps[0] % _DAY))
    for first in _hours_of_zeros(stamps, values == 0, step) if zeros_may_pad else ():
        day = (first + 2 * HOUR) // _DAY
        # An end stamp shows the hour a step late.
        hours = {first, first - step * may_be_ends}
        if day not in by_night and _pads_a_change(day, hours, by_night, time_zone):
            by_night[day] = Change(first, HOUR)
    return [by_night[day] for day in sorted(by_night)]


def _pads_a_change(day: int, hours: set[int], shown: dict[int, Change], time_zone: str) -> bool:
    """Whether some clock skips one of these `hours`, and makes the other changes that are `shown`.

    Deleting readings takes more evidence than allowing for an hour that is not there.
    """
    return may_change(day, HOUR, time_zone) and any(
        all(may_change(night, change.shift, zone) for night, change in shown.items())
        for hour in hours
        for zone in zones_skipping(hour, time_zone, rare_ones_too=bool(shown))
    )


def _hours_of_zeros(stamps: Ints, is_zero: Bools, step: int) -> list[int]:
    firsts, lengths = runs_of(is_zero)
    firsts = firsts[(lengths * step == HOUR) & (firsts > 0) & (firsts + lengths < len(stamps))]
    return list(stamps[firsts][stamps[firsts + HOUR // step] - stamps[firsts] == HOUR].tolist())


def _repeated_hours(stamps: Ints) -> list[Change]:
    """Hours whose stamps come more often than those of the hours around them."""
    if (np.diff(stamps) != 0).all():
        return []
    distinct, counts = np.unique(stamps, return_counts=True)
    changes = []
    for night in np.unique((distinct[counts > 1] + 2 * HOUR) // _DAY).tolist():
        span = slice(*np.searchsorted(distinct, np.array([night, night + 0.5]) * _DAY - 2 * HOUR))
        twice = distinct[span][counts[span] >= 2 * counts[span].min(initial=len(stamps))]
        if len(twice) and twice[-1] - twice[0] < HOUR:
            changes.append(Change(int(twice[0]), -HOUR))
    return changes


def in_elapsed_time(readings: Readings, changes: list[Change]) -> Readings:
    """The readings in order, with stamps that count elapsed seconds and so never jump."""
    stamps = readings.stamps
    elapsed, exists = stamps.copy(), np.ones(len(stamps), dtype=bool)
    if readings.utc_offsets is not None:
        elapsed -= readings.utc_offsets
    for change in changes if readings.utc_offsets is None else []:
        elapsed[stamps >= change.first + HOUR] -= change.shift
        within = np.flatnonzero((stamps >= change.first) & (stamps < change.first + HOUR))
        if change.shift > 0:
            exists[within] = False
        else:
            # However the rows are arranged, a stamp's second showing is the later one.
            within = within[np.argsort(stamps[within], kind="stable")]
            showing = np.arange(len(within)) - np.searchsorted(stamps[within], stamps[within])
            elapsed[within[showing % 2 == 1]] += HOUR
    kept = np.flatnonzero(exists)
    return replace(readings, stamps=elapsed).take(kept[np.argsort(elapsed[kept], kind="stable")])


def site_clock(
    readings: Readings, changes: list[Change], lag: int, time_zone: str, remarks: Remarks
) -> SiteClock:
    """The clock that turns the readings' elapsed seconds back into the site's time.

    `lag` is the seconds from an interval's start to its stamp: 0, or one step for end stamps.
    """
    stamps, offsets = readings.stamps, readings.utc_offsets
    if offsets is not None and time_zone:
        remarks.notes.append(f"The time stamps are moved to the clock of {time_zone}.")
        return clock_of_zone(time_zone, int(stamps[0]), int(stamps[-1]))
    if offsets is None:
        shown = np.cumsum([0, *(change.shift for change in changes)])
        moments = (
            np.array([each.first + HOUR * (each.shift < 0) for each in changes], dtype=np.int64)
            - shown[:-1]
        )
    else:
        changed = np.flatnonzero(np.diff(offsets)) + 1
        moments, shown = stamps[changed], offsets[np.r_[0, changed]]
        if remarks.warns_of_utc and not offsets.any():
            remarks.warnings.append(
                "The time stamps are in UTC. Unless the site's clock is too, prices by time of day "
                f"fall on the wrong hours: give {remarks.setting('time_zone')}."
            )
    if lag:
        # Whichever way an end stamp shows the change, it happens on the hour.
        moments = moments - lag + -(moments - lag + shown[:-1]) % HOUR
    if len(moments):
        days = ", ".join(moment(each)[:10] for each in (moments + shown[:-1])[:8].tolist())
        later = " and later" if len(moments) > 8 else ""
        remarks.notes.append(f"Clock changes are allowed for on {days}{later}.")
    return SiteClock(moments, shown)


def without_repeats(
    readings: Readings, clock: SiteClock, lag: int, source: str, remarks: Remarks
) -> Readings:
    """One reading for each stamp, the highest. Raises InputError if many repeats differ."""
    opens = np.flatnonzero(np.diff(readings.stamps, prepend=readings.stamps[0] - 1))
    if len(opens) == len(readings):
        return readings
    highest = np.maximum.reduceat(readings.values, opens)
    differs = highest != np.minimum.reduceat(readings.values, opens)
    spare = np.diff(opens, append=len(readings)) - 1
    shown = clock.shows(readings.stamps[opens])

    def conflicts(among: Bools) -> str:
        times, first = counted(int(among.sum()), "time"), moment(shown[among][0])
        return f"Different readings share a time stamp, {times} from {first} on."

    def worded(among: Bools) -> Remark | None:
        if (differs & among).any():
            return Remark(f"{conflicts(differs & among)} The higher is kept.", is_warning=True)
        count = int(spare[among].sum())
        return Remark(f"Left out: {counted(count, 'reading')} given twice.") if count else None

    if differs.sum() > max(1, _SHARE_IN_CONFLICT * len(opens)):
        remedy = "Keep one meter's rows, and check that stamps show minutes, and AM or PM."
        raise InputError(Problem(source, conflicts(differs), remedy))
    remarks.findings.append(MeterFinding(shown - lag, worded))
    return replace(readings.take(opens), values=highest)
