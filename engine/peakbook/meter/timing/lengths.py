"""How long each reading lasts, by its neighbours or by what its row says."""

import numpy as np

from peakbook.arrays import Bools, Floats, Ints
from peakbook.meter.timing.clock_changes import HOUR
from peakbook.meter.timing.gaps import LONGEST_SHORT_GAP_SECONDS

# This many equal distances in a row mean that the step has changed, and not that there are gaps.
_SHORTEST_RUN = 6
# Fewer rows than this go missing by chance, even beside high readings.
_FEWEST_SKIPPED = 4


def lengths_of(
    starts: Ints, step: int, stated: Ints | None, energies: Floats | None = None
) -> Ints:
    """How long each reading lasts: until the next one, unless a gap lies between.

    `energies` are the values, if they are energy. They then grow with the length.
    """
    if stated is not None and len(starts) > 1 and (stated != step).any():
        return _stated_lengths(starts, step, stated)
    if len(starts) < 2 or ((distances := np.diff(starts)) == step).all():
        return np.full(len(starts), step)
    if stated is not None:
        return np.minimum(stated, np.r_[distances, step])
    opens = np.flatnonzero(np.diff(distances, prepend=0))
    runs = np.diff(np.r_[opens, len(distances)])
    is_change = runs >= _SHORTEST_RUN
    if energies is not None:
        is_change |= _holds_more_energy(np.abs(energies), opens, runs, distances[opens] / step)
    is_step = np.repeat(is_change, runs) & (distances <= HOUR) | (distances < 1.5 * step)
    # Before a gap, a reading lasts as long as the last one whose length is known.
    known = np.maximum.accumulate(
        np.where(is_step & (np.repeat(runs, runs) > 1), np.arange(len(distances)), -1)
    )
    usual = np.where(known >= 0, distances[known], step)
    usual = np.r_[usual, usual[-1]]
    # A finer stretch may have ended. Energy that is given too short a time would make a false peak.
    usual[(starts % step == 0) & (usual < step)] = step
    return np.r_[np.where(is_step, distances, np.minimum(usual[:-1], distances)), usual[-1]]


def _holds_more_energy(energies: Floats, opens: Ints, runs: Ints, steps: Floats) -> Bools:
    """The short runs whose readings are as much larger than those beside them as they are apart.

    One reading alone may be a real peak that tripped the meter, so that is never spread.
    """
    beside = np.maximum(energies[np.maximum(opens - 1, 0)] * (opens > 0), energies[opens + runs])
    least = np.minimum.reduceat(energies[:-1], opens)
    holds: Bools = (runs > 1) & (runs * (steps - 1) >= _FEWEST_SKIPPED)
    holds &= least > np.sqrt(steps) * beside
    return holds


def _stated_lengths(starts: Ints, step: int, stated: Ints) -> Ints:
    """The lengths that the rows give, up to the next row. One of 0 is not known."""
    room = np.r_[np.diff(starts), LONGEST_SHORT_GAP_SECONDS]
    # An interval to 00:59 or 00:59:59 lasts an hour.
    whole = stated + (stated % 60 == 59) * (step >= 60)
    whole = whole + 60 * (step >= 300) * (
        (whole % 300 == 240) & (whole != step) & (starts % 300 == 0)
    )
    # A row that is cut short, with no other to go on from it, stands for its whole interval.
    is_alone = (whole < step) & (room >= step) & (np.r_[step, room[:-1]] >= step)
    return np.minimum(np.where(is_alone | (stated <= 0) | (step - stated == 60), step, whole), room)
