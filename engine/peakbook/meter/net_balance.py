"""A Net's readings beside those of what the site draws and feeds in, and how they add up."""

from dataclasses import dataclass, replace

import numpy as np

from peakbook.arrays import Bools, Floats, Ints
from peakbook.meter.channel import Channel, Readings
from peakbook.meter.channel_overlap import as_one, is_readable, is_running_total
from peakbook.meter.vocabulary import UNIT_SIZES, is_energy

# Each column is rounded. This is a share of the highest reading beside the Net.
_ROUNDING = 0.01
_SHARE_DIFFERING = 0.01
# Solar rests for half of the time. The Net is then the whole load.
_LEAST_SHARE_AT_REST = 0.2


@dataclass(frozen=True, eq=False)
class Balance:
    """A value for each of the Net's readings, all in one unit. NaN is not known."""

    net: Floats
    drawn: Floats
    fed: Floats
    tolerance: float

    def reversed(self) -> "Balance":
        return replace(self, net=-self.net)

    @property
    def differs(self) -> Bools:
        """Where the Net is not what is drawn less what is fed in."""
        return np.abs(self.net - self.drawn + np.nan_to_num(self.fed)) > self.tolerance

    @property
    def adds_up(self) -> bool:
        return bool(self.differs.mean() <= _SHARE_DIFFERING)

    @property
    def adds_up_but_stops_at_zero(self) -> bool:
        return self._are_equal(self.net, np.maximum(self.drawn - np.nan_to_num(self.fed), 0))

    @property
    def shows_the_import(self) -> bool:
        return self._are_equal(np.maximum(self.net, 0), self.drawn)

    @property
    def shows_the_export(self) -> bool:
        return self._are_equal(np.maximum(-self.net, 0), self.fed)

    @property
    def is_of_a_gross_load(self) -> bool:
        """Whether generation that the file lacks explains a Net below what is drawn."""
        is_at_rest = (np.abs(self.net - self.drawn) <= self.tolerance) & (
            self.drawn > self.tolerance
        )
        return (
            self._are_equal(np.minimum(self.net, self.drawn), self.net)
            and self._are_equal(np.where(self.fed > self.tolerance, np.maximum(self.net, 0), 0), 0)
            and bool(is_at_rest.mean() > _LEAST_SHARE_AT_REST)
        )

    def _are_equal(self, one: Floats, other: Floats | float) -> bool:
        return bool((np.abs(one - other) > self.tolerance).mean() <= _SHARE_DIFFERING)


def balance_of(net: Channel, drawn: list[Channel], fed: list[Channel]) -> Balance | None:
    """None if the readings cannot be compared. One of the two lists may be empty."""
    if not all(map(is_readable, (net, *drawn, *fed))):
        return None
    singles = [as_one(each) for each in (drawn, fed) if each]
    if any(len(each) != 1 for each in singles):
        return None
    channels = [net, *(each[0] for each in singles)]
    if (
        len({is_energy(each.unit) for each in channels if each.unit}) > 1
        or any(map(is_running_total, channels))
        or not np.isclose(len(channels[1].readings), len(net.readings), 0.1)
    ):
        return None
    usual = next((each.unit for each in channels[::-1] if each.unit), "kW")
    given, *parts = (
        _values_at(net.readings.stamps, each.readings) * UNIT_SIZES[each.unit or usual]
        for each in channels
    )
    if np.isnan(parts[0] + given).mean() > 0.5:
        return None
    sizes, unknown = np.abs(parts), np.full(len(given), np.nan)
    tolerance = _ROUNDING * float(np.nanmax(sizes[0]))
    return Balance(given, sizes[0] if drawn else unknown, sizes[-1] if fed else unknown, tolerance)


def _values_at(stamps: Ints, readings: Readings) -> Floats:
    """The readings at these stamps, with NaN where there is none or the stamp comes twice."""
    if np.array_equal(stamps, readings.stamps):
        return readings.values
    distinct, rows = np.unique(readings.stamps, return_index=True)
    at = np.minimum(np.searchsorted(distinct, stamps), len(distinct) - 1)
    asked, counts = np.unique(stamps, return_counts=True)
    is_single = np.isin(stamps, asked[counts == 1])
    return np.where((distinct[at] == stamps) & is_single, readings.values[rows[at]], np.nan)
