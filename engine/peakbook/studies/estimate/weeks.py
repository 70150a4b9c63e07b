"""When a site works: a week of quarter hours from Monday, from 0 for idle to 1 for busy.

A week says only when the load is high. How far it falls in the idle hours follows from the bills.
"""

from typing import Literal

import numpy as np

from peakbook.arrays import Floats
from peakbook.errors import InputError, Problem
from peakbook.load.intervals import weekday_of
from peakbook.load.series import Load

SiteKind = Literal["office", "shop", "one-shift", "two-shift", "round-the-clock"]
QUARTERS_A_DAY = 96
# Invented, and not measured: the busy hours, the hours that it takes to start and to stop, how busy
# the site is outside them, and how busy its Saturday and its Sunday are.
_WORKING_HOURS: dict[SiteKind, tuple[float, float, float, float, float, float]] = {
    "office": (9, 17, 3, 0, 0.15, 0.1),
    "shop": (9, 20, 2, 0, 1, 0.5),
    "one-shift": (8, 16.5, 1.5, 0, 0.3, 0.1),
    "two-shift": (6.5, 21.5, 1.5, 0, 0.3, 0.1),
    "round-the-clock": (8, 18, 3, 0.6, 0.8, 0.8),
}
# Another site counts as busy at the level that its busiest day holds for this long.
_BUSY_QUARTERS = 32
# Of the import. Less may be a lift that brakes, or a meter's noise.
_MOST_EXPORT = 0.01


def week_of_kind(kind: SiteKind) -> Floats:
    opens, closes, ramp, at_night, saturday, sunday = _WORKING_HOURS[kind]
    hours = (np.arange(QUARTERS_A_DAY) + 0.5) / 4
    day = np.interp(hours, (opens - ramp, opens, closes, closes + ramp), (at_night, 1, 1, at_night))
    return np.outer([1, 1, 1, 1, 1, saturday, sunday], day)


def exports_materially(load: Load) -> bool:
    """Its import then has a trough at noon, which is the sun's and says nothing of its work."""
    return bool(load.export_kw.sum() > _MOST_EXPORT * load.import_kw.sum())


def week_of_load(year: Load) -> Floats:
    """Another site's mean week."""
    if year.import_kwh <= 0:
        message, remedy = "This load imports nothing, so it has no shape.", "Choose another."
        raise InputError(Problem(year.source, message, remedy, ("estimate", "shape_file")))
    quarter_hours = year.averaged(900)
    seconds = quarter_hours.starts.astype(np.int64)
    slots = weekday_of(quarter_hours.starts) * QUARTERS_A_DAY + seconds % 86400 // 900
    counts = np.bincount(slots, minlength=7 * QUARTERS_A_DAY)
    seen = np.flatnonzero(counts)
    means = np.bincount(slots, quarter_hours.import_kw)[seen] / counts[seen]
    # A longer interval holds its value until the next one starts.
    week = means[np.searchsorted(seen, np.arange(len(counts)), "right") - 1].reshape(7, -1)
    busy_kw = np.sort(week, axis=1)[:, -_BUSY_QUARTERS].max()
    # A site that is busy for under eight hours a day would have no level but its idle one.
    busy_kw = max(busy_kw, (week.min() + week.max()) / 2)
    span_kw = busy_kw - week.min()
    if span_kw <= 1e-9 * busy_kw:
        return np.ones_like(week)
    return np.minimum((week - week.min()) / span_kw, 1)
