"""A Net beside the import and export that it is made of.

A site may import and export within one interval, which the Net hides and the bill does not. So the
two are used, and the Net only checks them. Beside a gross load and its generation, the Net is used.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from peakbook.arrays import Bools, Floats, Ints
from peakbook.meter.channel import Channel, MeterFinding, Readings, Remark, Remarks, Role
from peakbook.meter.channel_overlap import (
    as_one,
    is_export_beside,
    is_generation_beside,
    is_readable,
    is_running_total,
)
from peakbook.meter.options import setting
from peakbook.meter.vocabulary import BEHIND_THE_METER, NET, UNIT_SIZES, is_energy, says
from peakbook.text.words import counted, moment

# Each of the three is rounded. This is a share of the highest import.
_ROUNDING = 0.01
_SHARE_DIFFERING = 0.01


@dataclass(frozen=True, eq=False)
class NetBeside:
    """One meter's Net, with its import and its export."""

    net: Channel
    drawn: list[Channel]
    fed: list[Channel]
    # For each reading, whether the Net is not import less export. None if that cannot be told.
    differs: Bools | None
    # Some count the Net towards the grid.
    is_reversed: bool = False

    @property
    def is_borne_out(self) -> bool:
        return self.differs is not None and self.differs.mean() <= _SHARE_DIFFERING

    @property
    def gives_way(self) -> bool:
        """Whether the other two are used. "Consumption" and "Generation" may be gross."""
        drawn, fed = self.drawn[0], self.fed[0]
        if (drawn.role, fed.role) == (Role.IMPORT, Role.EXPORT):
            return True
        # A fault in either is to be raised, and not passed over for the Net.
        if not all(map(is_readable, (*self.drawn, *self.fed))):
            return True
        if fed.role is Role.EXPORT:
            return self.is_borne_out or self.differs is None
        if not self.is_borne_out:
            return False
        is_named_gross = any(says(BEHIND_THE_METER, each.name) for each in (*self.drawn, *self.fed))
        is_gross = is_named_gross or is_generation_beside(drawn, fed)
        return not is_gross or is_export_beside(drawn, fed)

    def roles(self) -> dict[Channel, Role]:
        directions = dict.fromkeys(self.drawn, Role.IMPORT) | dict.fromkeys(self.fed, Role.EXPORT)
        return directions | {self.net: Role.OTHER}

    def report_unused(self, remarks: Remarks) -> None:
        remarks.notes.append(
            f'"{self.net.name}" is not used, since the import and export beside it also show what '
            f"flows both ways in one interval. To use it, name it in {setting('column')}."
        )

    def report_differences(self, remarks: Remarks) -> None:
        if self.differs is not None and self.differs.any():
            remarks.findings.append(MeterFinding(self.net.readings.stamps, self._of_differences))

    def _of_differences(self, among: Bools) -> Remark | None:
        assert self.differs is not None
        if not len(stamps := self.net.readings.stamps[self.differs & among]):
            return None
        text = (
            f'"{self.net.name}" is not the import less the export in '
            f"{counted(len(stamps), 'reading')}, the first at {moment(stamps.min())}. "
            "Compare the import with a bill."
        )
        return Remark(text, is_warning=True)


def nets_among(channels: list[Channel]) -> list[NetBeside]:
    active = [each for each in channels if each.role is not Role.OTHER]
    nets = [
        each for each in active if says(NET, each.name) and each.role in (Role.NET, Role.IMPORT)
    ]
    parts = [each for each in active if not says(NET, each.name)]
    found = []
    for net in nets:
        if own := _beside(net, [each for each in parts if each.meter == net.meter]):
            found.append(own)
        # The title of one block can pass for the name of a meter.
        elif len(nets) == 1 and (other := _beside(net, parts)) and other.is_borne_out:
            found.append(other)
    return found


def _beside(net: Channel, channels: list[Channel]) -> NetBeside | None:
    parts = {role: [each for each in channels if each.role is role] for role in Role}
    # "Net import" beside "Consumption" is the import, and so is "Afname van het net".
    drawn = parts[Role.IMPORT] or (parts[Role.CONSUMPTION] if net.role is Role.NET else [])
    outflows = (parts[Role.EXPORT], parts[Role.GENERATION])
    if not (ways := [_compared(net, drawn, fed) for fed in outflows if drawn and fed]):
        return None
    if parts[Role.IMPORT]:
        return ways[0]
    return next((each for each in ways if each.is_borne_out), ways[-1])


def towards_the_site(
    channels: list[Channel], nets: list[NetBeside], remarks: Remarks
) -> list[Channel]:
    """The channels, with the sign turned of a Net that counts towards the grid."""
    turned = [each.net for each in nets if each.is_reversed and each.is_borne_out]
    remarks.notes += [
        f'"{each.name}" counts towards the grid, so its negative readings are the import.'
        for each in channels
        if each in turned
    ]
    return [
        replace(each, read=partial(_negated, each)) if each in turned else each for each in channels
    ]


def _negated(channel: Channel) -> Readings:
    return replace(channel.readings, values=-channel.readings.values)


def with_roles(channels: list[Channel], nets: list[NetBeside]) -> list[Channel]:
    """The channels with each of these Nets put aside, and its parts as import and export."""
    roles = {channel: role for each in nets for channel, role in each.roles().items()}
    return [
        replace(each, role=roles[each], read=each.cached) if each in roles else each
        for each in channels
    ]


def _values_at(stamps: Ints, readings: Readings) -> Floats:
    """The readings at these stamps, with NaN where there is none."""
    if np.array_equal(stamps, readings.stamps):
        return readings.values
    distinct, rows = np.unique(readings.stamps, return_index=True)
    at = np.minimum(np.searchsorted(distinct, stamps), len(distinct) - 1)
    asked, counts = np.unique(stamps, return_counts=True)
    is_single = np.isin(stamps, asked[counts == 1])
    return np.where((distinct[at] == stamps) & is_single, readings.values[rows[at]], np.nan)


def _compared(net: Channel, drawn: list[Channel], fed: list[Channel]) -> NetBeside:
    if not all(map(is_readable, (net, *drawn, *fed))):
        return NetBeside(net, drawn, fed, None)
    three = [net, *as_one(drawn), *as_one(fed)]
    if (
        len(three) != 3
        or len({is_energy(each.unit) for each in three if each.unit}) > 1
        or any(map(is_running_total, three))
        or not np.isclose(len(three[1].readings), len(net.readings), 0.1)
    ):
        return NetBeside(net, drawn, fed, None)
    usual = next((each.unit for each in three[::-1] if each.unit), "kW")
    given, imported, exported = (
        _values_at(net.readings.stamps, each.readings) * UNIT_SIZES[each.unit or usual]
        for each in three
    )
    if np.isnan(imported + given).mean() > 0.5:
        return NetBeside(net, drawn, fed, None)
    balance = np.abs(imported) - np.abs(np.nan_to_num(exported))
    tolerance = _ROUNDING * np.nan_to_num(np.abs(imported)).max()
    forwards, backwards = (np.abs(sign * given - balance) > tolerance for sign in (1, -1))
    # A Net may also stop at zero.
    if not (given < 0).any() and fed[0].role is Role.GENERATION and (given == 0).any():
        forwards &= (given != 0) | (balance > 0)
    if backwards.sum() < forwards.sum():
        return NetBeside(net, drawn, fed, backwards, is_reversed=True)
    return NetBeside(net, drawn, fed, forwards)
