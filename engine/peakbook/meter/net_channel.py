"""A Net beside the import and export that it is made of.

A site may import and export within one interval, which the Net hides and the bill does not. So the
two are used, and the Net only checks them. Beside a gross load and its generation, the Net is used.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from operator import attrgetter

from peakbook.arrays import Bools
from peakbook.meter.channel import Channel, MeterFinding, Readings, Remark, Remarks, Role
from peakbook.meter.channel_overlap import is_export_beside, is_readable, stops_for
from peakbook.meter.net_balance import Balance, balance_of
from peakbook.meter.options import setting
from peakbook.meter.vocabulary import BEHIND_THE_METER, NET, says
from peakbook.text.words import counted, moment


@dataclass(frozen=True, eq=False)
class NetBeside:
    """One meter's Net, with what the site draws and what it feeds in or generates."""

    net: Channel
    drawn: list[Channel]
    fed: list[Channel]
    # With the Net counted whichever way fits best. None if the readings cannot be compared.
    balance: Balance | None

    @property
    def adds_up(self) -> bool:
        return self.balance is not None and self.balance.adds_up

    @property
    def is_explained(self) -> bool:
        """Whether a Net that does not add up is what flows at the connection all the same."""
        drawn, fed, balance = self.drawn[0], self.fed[0], self.balance
        if balance is None or balance.adds_up:
            return False
        if fed.role is Role.GENERATION:
            return balance.adds_up_but_stops_at_zero or balance.shows_the_import
        is_gross = drawn.role is Role.CONSUMPTION and not stops_for(drawn, fed)
        return is_gross and balance.is_of_a_gross_load

    @property
    def gives_way(self) -> bool:
        """Whether the other two are used. "Consumption" and "Generation" may be gross."""
        drawn, fed = self.drawn[0], self.fed[0]
        # A fault in either is to be raised, and not passed over for the Net.
        if not all(map(is_readable, (*self.drawn, *self.fed))):
            return True
        if fed.role is Role.EXPORT:
            return not self.is_explained
        is_named_gross = any(says(BEHIND_THE_METER, each.name) for each in (*self.drawn, *self.fed))
        return self.adds_up and (is_export_beside if is_named_gross else stops_for)(drawn, fed)

    def roles(self) -> dict[Channel, Role]:
        directions = dict.fromkeys(self.drawn, Role.IMPORT) | dict.fromkeys(self.fed, Role.EXPORT)
        return directions | {self.net: Role.OTHER}

    def report_unused(self, remarks: Remarks) -> None:
        remarks.notes.append(
            f'"{self.net.name}" is not used, since the import and export beside it also show what '
            f"flows both ways in one interval. To use it, name it in {setting('column')}."
        )

    def report_differences(self, used: Channel, remarks: Remarks) -> None:
        if self.balance is not None and not self.is_explained:
            worded = partial(self._of_differences, self.balance.differs, used)
            remarks.findings.append(MeterFinding(self.net.readings.stamps, worded))

    def _of_differences(self, differs: Bools, used: Channel, among: Bools) -> Remark | None:
        if not len(stamps := self.net.readings.stamps[differs & among]):
            return None
        text = (
            f'"{self.net.name}" is not the import less the export in '
            f"{counted(len(stamps), 'reading')}, the first at {moment(stamps.min())}. "
            f'"{used.name}" is used: compare the import with a bill.'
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
        elif len(nets) == 1 and (other := _beside(net, parts)) and other.adds_up:
            found.append(other)
    return found


def _beside(net: Channel, channels: list[Channel]) -> NetBeside | None:
    parts = {role: [each for each in channels if each.role is role] for role in Role}
    # "Net import" beside "Consumption" is the import, and so is "Afname van het net".
    drawn = parts[Role.IMPORT] or (parts[Role.CONSUMPTION] if net.role is Role.NET else [])
    outflows = [fed for fed in (parts[Role.EXPORT], parts[Role.GENERATION]) if fed]
    if not (drawn and outflows):
        return None
    if parts[Role.IMPORT]:
        return _compared(net, drawn, outflows[0])
    ways = [_compared(net, drawn, fed) for fed in outflows]
    return next((each for each in ways if each.adds_up), ways[-1])


def _compared(net: Channel, drawn: list[Channel], fed: list[Channel]) -> NetBeside:
    if balance := balance_of(net, drawn, fed):
        balance = min(balance, balance.reversed(), key=lambda each: int(each.differs.sum()))
    return NetBeside(net, drawn, fed, balance)


def towards_the_site(channel: Channel, others: list[Channel], remarks: Remarks) -> Channel:
    """The channel, with its sign turned if it is a Net that the `others` show to count outwards."""
    if channel.role is not Role.NET or not (channel.readings.values < 0).any():
        return channel
    imports, loads, exports, made = (
        [each for each in others if each.role is role and each.meter == channel.meter]
        for role in (Role.IMPORT, Role.CONSUMPTION, Role.EXPORT, Role.GENERATION)
    )
    tests: tuple[tuple[list[Channel], list[Channel], Callable[[Balance], bool]], ...] = (
        (imports or loads, [], attrgetter("shows_the_import")),
        ([], exports, attrgetter("shows_the_export")),
        (loads, made if loads else [], attrgetter("adds_up")),
    )
    for drawn, fed, holds in tests:
        balance = balance_of(channel, drawn, fed) if drawn or fed else None
        if balance and balance.tolerance and holds(balance.reversed()) and not holds(balance):
            remarks.notes.append(
                f'"{channel.name}" counts towards the grid: its negative readings are the import.'
            )
            return replace(channel, read=partial(_negated, channel))
    return channel


def _negated(channel: Channel) -> Readings:
    return replace(channel.readings, values=-channel.readings.values)


def with_roles(channels: list[Channel], nets: list[NetBeside]) -> list[Channel]:
    """The channels with each of these Nets put aside, and its parts as import and export."""
    roles = {channel: role for each in nets for channel, role in each.roles().items()}
    return [
        replace(each, role=roles[each], read=each.cached) if each in roles else each
        for each in channels
    ]
