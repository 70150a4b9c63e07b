"""When clocks change: in a named time zone, or anywhere that the site might be."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from peakbook.arrays import Ints
from peakbook.errors import InputError, Problem
from peakbook.meter.options import SECTION
from peakbook.text.times import SECONDS_A_DAY

if TYPE_CHECKING:
    from zoneinfo import ZoneInfo

HOUR = 3600
# One zone for each set of dates on which clocks change, or lately did.
_ZONES = (
    "Europe/Berlin", "America/New_York", "Australia/Sydney", "Pacific/Auckland",
    "America/Santiago", "America/Mexico_City", "America/Sao_Paulo", "America/Asuncion",
    "Asia/Jerusalem", "Africa/Cairo", "Africa/Casablanca",
)  # fmt: skip
# Where nearly all sites with summer time are: a zone for each date and hour of a change.
_COMMON_ZONES = (
    "Europe/London", "Europe/Berlin", "Europe/Helsinki", "America/New_York", "Australia/Sydney",
    "Pacific/Auckland",
)  # fmt: skip
_USUAL_CHANGE = 2 * HOUR


@dataclass(frozen=True, eq=False)
class SiteClock:
    """The site's clock against elapsed time, which never jumps. Both are in seconds.

    `offsets[0]` holds until `changes[0]`, `offsets[1]` from then until `changes[1]`, and so on.
    """

    changes: Ints
    offsets: Ints

    def shows(self, elapsed: Ints) -> Ints:
        return elapsed + self.offsets[np.searchsorted(self.changes, elapsed, side="right")]


def zone_named(name: str) -> "ZoneInfo":
    from zoneinfo import ZoneInfo, available_timezones

    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        wanted = name.casefold().replace(" ", "_")
        for known in sorted(available_timezones()):
            if wanted in (known.casefold(), known.casefold().rpartition("/")[2]):
                return ZoneInfo(known)
    message, remedy = f'There is no time zone "{name}".', "Give one such as Europe/Berlin."
    raise InputError(Problem("time_zone", message, remedy, (SECTION, "time_zone")))


def _offset(zone: "ZoneInfo", utc: int) -> int:
    offset = datetime.fromtimestamp(max(utc, SECONDS_A_DAY), zone).utcoffset()
    return int(offset.total_seconds()) if offset else 0


def clock_of_zone(name: str, first_utc: int, last_utc: int) -> SiteClock:
    zone = zone_named(name)
    changes, offsets = [], [_offset(zone, first_utc - SECONDS_A_DAY)]
    for day in range(first_utc // SECONDS_A_DAY - 1, last_utc // SECONDS_A_DAY + 1):
        midnight = day * SECONDS_A_DAY
        if (offset := _offset(zone, midnight + SECONDS_A_DAY)) != offsets[-1]:
            quarters = range(midnight, midnight + SECONDS_A_DAY + 1, 900)
            changes.append(next(utc for utc in quarters if _offset(zone, utc) == offset))
            offsets.append(offset)
    return SiteClock(np.array(changes, dtype=np.int64), np.array(offsets, dtype=np.int64))


@lru_cache(maxsize=4096)
def may_change(day: int, shift: int, time_zone: str) -> bool:
    """Whether clocks move by `shift` seconds in the night that leads into this day."""
    for zone in map(zone_named, [time_zone] if time_zone else _ZONES):
        noon = day * SECONDS_A_DAY + 12 * HOUR
        noon -= _offset(zone, noon)
        if _offset(zone, noon) - _offset(zone, noon - SECONDS_A_DAY) == shift:
            return True
    return False


def zones_skipping(hour: int, time_zone: str, *, rare_ones_too: bool) -> Iterator[str]:
    """The zones whose clocks skip the hour that begins at this time of their own."""
    for name in [time_zone] if time_zone else (*_COMMON_ZONES, *_ZONES * rare_ones_too):
        clock = clock_of_zone(name, hour - SECONDS_A_DAY, hour + SECONDS_A_DAY)
        if hour in (clock.changes + clock.offsets[:-1])[np.diff(clock.offsets) == HOUR]:
            yield name


def zone_changing_on(nights: list[tuple[int, int]]) -> "ZoneInfo | None":
    """A zone whose clocks make all these changes, each a day and a shift as for `may_change`."""
    fitting = (name for name in _ZONES if all(may_change(*each, name) for each in nights))
    return next(map(zone_named, fitting), None)


def stamps_of_counted(days: Ints, since_midnight: Ints, step: int, time_zone: str) -> Ints:
    """Clock times of intervals that are counted from midnight, on days of 23 or 25 hours too."""
    stamps = days * SECONDS_A_DAY + since_midnight
    known, which = np.unique(days, return_inverse=True)
    lengths = np.zeros(len(known), dtype=np.int64)
    np.maximum.at(lengths, which, since_midnight + step)
    for shift, moved_from in ((HOUR, _USUAL_CHANGE), (-HOUR, _USUAL_CHANGE + HOUR)):
        for day in known[lengths == SECONDS_A_DAY - shift].tolist():
            moved = (days == day) & (since_midnight >= moved_from)
            # A day that ends early and also skips an hour is on the clock already.
            is_counted = len(np.unique(since_midnight[days == day])) * step == SECONDS_A_DAY - shift
            if (is_counted or shift < 0) and may_change(day, shift, time_zone):
                stamps[moved] += shift
    return stamps
