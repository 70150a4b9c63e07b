"""A Net beside the import and export that it is made of.

A site may import and export within one interval, which the Net hides and the bill does not. So the
two are used, and the Net only checks them.
"""

from dataclasses import dataclass, replace

import numpy as np

from peakbook.arrays import Bools
from peakbook.meter.channel import Channel, MeterFinding, Remark, Remarks, Role
from peakbook.meter.channel_overlap import as_one, is_export_beside, is_readable, is_running_total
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

    @property
    def gives_way(self) -> bool:
        """Whether the other two are used. "Generation" is export only if the Net bears it out."""
        if self.fed[0].role is Role.EXPORT:
            return True
        # A fault in either is to be raised, and not passed over for the Net.
        if not all(map(is_readable, (*self.drawn, *self.fed))):
            return True
        is_gross = any(says(BEHIND_THE_METER, each.name) for each in (*self.drawn, *self.fed))
        return (
            self.differs is not None
            and self.differs.mean() <= _SHARE_DIFFERING
            and (not is_gross or is_export_beside(self.drawn[0], self.fed[0]))
        )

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
    found = []
    for meter in dict.fromkeys(each.meter for each in channels if says(NET, each.name)):
        own = [each for each in channels if each.meter == meter and each.role is not Role.OTHER]
        nets = [each for each in own if says(NET, each.name)]
        drawn, fed = (
            [each for each in own if each.role is first and each not in nets]
            or [each for each in own if each.role is second and each not in nets]
            for first, second in ((Role.IMPORT, Role.CONSUMPTION), (Role.EXPORT, Role.GENERATION))
        )
        found += [
            NetBeside(net, drawn, fed, _differs(net, drawn, fed)) for net in nets if drawn and fed
        ]
    return found


def with_roles(channels: list[Channel], nets: list[NetBeside]) -> list[Channel]:
    """The channels with each of these Nets put aside, and its parts as import and export."""
    roles = {channel: role for each in nets for channel, role in each.roles().items()}
    return [
        replace(each, role=roles[each], read=each.cached) if each in roles else each
        for each in channels
    ]


def _differs(net: Channel, drawn: list[Channel], fed: list[Channel]) -> Bools | None:
    if not all(map(is_readable, (net, *drawn, *fed))):
        return None
    three = [net, *as_one(drawn), *as_one(fed)]
    if (
        len(three) != 3
        or len({is_energy(each.unit) for each in three if each.unit}) > 1
        or any(map(is_running_total, three))
        or not all(np.array_equal(each.readings.stamps, net.readings.stamps) for each in three)
    ):
        return None
    usual = next((each.unit for each in three[::-1] if each.unit), "kW")
    given, imported, exported = (
        each.readings.values * UNIT_SIZES[each.unit or usual] for each in three
    )
    balance = np.abs(imported) - np.abs(np.nan_to_num(exported))
    tolerance = _ROUNDING * np.nan_to_num(np.abs(imported)).max()
    # Some count the Net towards the grid.
    ways: list[Bools] = [np.abs(sign * given - balance) > tolerance for sign in (1, -1)]
    return min(ways, key=lambda each: int(each.sum()))
