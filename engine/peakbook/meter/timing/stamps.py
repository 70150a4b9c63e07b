"""What a column of stamps shows as a whole: its direction, its step and the end that it marks."""

from dataclasses import replace

import numpy as np

from peakbook.arrays import Bools, Ints
from peakbook.errors import InputError, Problem
from peakbook.meter.channel import Marks, Readings, Remarks
from peakbook.meter.options import MeterOptions
from peakbook.meter.timing.clock_changes import HOUR
from peakbook.text.times import SECONDS_A_DAY
from peakbook.text.words import duration, moment

_DAY = SECONDS_A_DAY
STEPS = np.array([step for step in range(1, HOUR + 1) if HOUR % step == 0])
_MOST_JITTER_SECONDS = 90
_STRAY_DISTANCE = 14 * _DAY
_MOST_STRAYS = 3


def commonest(values: Ints) -> int:
    distinct, counts = np.unique(values, return_counts=True)
    return int(distinct[counts.argmax()])


def oldest_first(readings: Readings, remarks: Remarks) -> Readings:
    """The readings reversed if they run backwards, and a day's closing 00:00 read as 24:00."""
    moves = np.diff(readings.stamps)
    if (moves < 0).sum() > (moves > 0).sum():
        readings = readings.take(slice(None, None, -1))
    stamps = readings.stamps
    # Some meters close a day with 00:00 and leave its date as it was.
    ended = 1 + np.flatnonzero(
        (stamps[1:] % _DAY == 0) & (np.diff(stamps) <= HOUR - _DAY) & (np.diff(stamps) > -_DAY)
    )
    following = np.r_[stamps, 0][ended + 1]
    ended = ended[following // _DAY != stamps[ended] // _DAY]
    if not len(ended):
        return readings
    stamps = stamps.copy()
    stamps[ended] += _DAY
    remarks.notes.append("A day's last stamp, 00:00 under the same date, is read as 24:00.")
    return replace(readings, stamps=stamps, marks=readings.marks or "end")


def find_step(readings: Readings, source: str) -> int:
    """The usual distance between stamps, which need not divide an hour."""
    distances = np.diff(np.sort(readings.stamps, kind="stable")).astype(np.int64)
    distances = distances[distances > 0]
    stated = 0 if readings.lengths is None else commonest(readings.lengths)
    if not len(distances) and not stated:
        message = "There is only one time stamp, so the length of an interval cannot be told."
        raise InputError(Problem(source, message, "Give at least a day of readings."))
    step = commonest(distances) if len(distances) else stated
    if len(distances) and (distances == step).mean() < 0.3:
        step = int(np.median(distances))
    nearest = int(STEPS[np.abs(STEPS - step).argmin()])
    step = nearest if abs(nearest - step) <= 0.04 * nearest else step
    if stated in STEPS and stated + 60 < step:
        step = stated
    if step > HOUR:
        message = f"The readings are {duration(step)} apart, which is too coarse to show a peak."
        raise InputError(
            Problem(source, message, "Export them at intervals of 60 minutes or less.")
        )
    return step


def without_jitter(readings: Readings, step: int) -> Readings:
    """Stamps such as 00:14:59 and 00:30:02, put on the times that they stand for."""
    stamps, tolerance = readings.stamps, min(step // 10, _MOST_JITTER_SECONDS)
    for phase in (0, commonest(stamps[:1000] % step)):
        astray = (stamps - phase + step // 2) % step - step // 2
        is_near = np.abs(astray) <= tolerance
        if is_near.mean() < 0.5:
            continue
        if not astray.any():
            break
        moved = stamps - astray * (is_near & ~_in_finer_stretch(stamps, is_near, step))
        if len(np.unique(moved)) > 0.99 * len(np.unique(stamps)):
            return replace(readings, stamps=moved)
        break
    return readings


def _in_finer_stretch(stamps: Ints, is_near: Bools, step: int) -> Bools:
    """The stamps in runs of a finer step. There 09:01 is a minute of its own, and no late 09:00."""
    if is_near.all():
        return ~is_near
    distinct, which = np.unique(stamps, return_inverse=True)
    runs = np.r_[0, np.cumsum(np.diff(distinct) >= step / 2)]
    leaves_the_step = np.bincount(runs[which], ~is_near) > 0
    is_finer: Bools = (leaves_the_step & (np.bincount(runs) > 2))[runs[which]]
    return is_finer


def check_for_strays(readings: Readings, source: str) -> None:
    """Refuse a few readings that lie weeks from the rest.

    A mistyped year would otherwise open a gap of months, which would be filled.
    """
    stamps = np.sort(readings.stamps, kind="stable")
    for at in np.flatnonzero(np.diff(stamps) > _STRAY_DISTANCE).tolist():
        before, after = at + 1, len(stamps) - at - 1
        if min(before, after) <= _MOST_STRAYS < max(before, after):
            distance = duration(stamps[at + 1] - stamps[at])
            stray = moment(stamps[at if before < after else at + 1])
            message = f"The reading of {stray} lies {distance} from the others."
            raise InputError(Problem(source, message, "Mend its date, or delete its row."))


def settle_marks(
    readings: Readings, step: int, changed: list[int], options: MeterOptions, remarks: Remarks
) -> Marks:
    """Whether the stamps mark the start or the end of their intervals.

    An option or a heading decides. Otherwise the first and last stamps do, with `changed`: the
    first stamp of each hour that a clock change skips or repeats.
    """
    # With both ends of each interval given there is nothing to choose.
    is_settled = readings.lengths is not None and readings.marks == "start"
    marks = readings.marks if is_settled else options.stamps or readings.marks
    if marks:
        remarks.notes += ["Each time stamp is the end of its interval."] * (marks == "end")
        return marks
    stamps = np.sort(readings.stamps, kind="stable")
    first, last = stamps[0] % _DAY, stamps[-1] % _DAY
    # The step may change within a file, so each end is measured by its own.
    opening, closing = (min(int(each), HOUR) or step for each in np.diff(stamps)[[0, -1]])
    changes_late = any(stamp % HOUR == step for stamp in changed)
    for_end = int(first == opening) + int(last == 0) + changes_late
    marks = "end" if for_end > int(first == 0) + int(last == _DAY - closing) else "start"
    doubt = ", though the clock changes suggest the end" * (changes_late and marks == "start")
    remarks.notes.append(
        f"The stamps run from {moment(stamps[0])[11:]} to {moment(stamps[-1])[11:]}, so each is "
        f"taken as the {marks} of its interval{doubt}. "
        f"If not, set {remarks.setting('stamps')}."
    )
    if marks == "end":
        remarks.guessed_ends = remarks.notes[-1]
    return marks
