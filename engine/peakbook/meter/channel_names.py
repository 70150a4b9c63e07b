"""The channels that an option names, and the question where it must name one."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from peakbook.errors import InputError
from peakbook.meter.channel import Channel, Role
from peakbook.meter.channel_overlap import as_one, is_readable
from peakbook.meter.options import question

LOAD_ROLES = (Role.IMPORT, Role.CONSUMPTION, Role.NET, Role.UNNAMED)
_MOST_SHOWN = 12
_READINGS_SHOWN = 3


def named(channels: list[Channel], wanted: str, option: str, source: str) -> list[Channel]:
    """The channels that an option names: one, or several joined by plus signs."""
    chosen = []
    for name in terms(channels, wanted) if wanted else ():
        found = matches(channels, name)
        # A meter's name fits both its directions.
        roles = {"column": LOAD_ROLES, "export_column": (Role.EXPORT,)}.get(
            option, (Role.GENERATION,)
        )
        found = [each for each in found if each.role in roles] or found
        if not (single := found and as_one(found)):
            message = (
                f'"{name}" fits several columns.'
                if found
                else f'There is no column of readings "{name}".'
            )
            raise column_question(source, message, option, found or channels)
        chosen += single
    return chosen


def only_series(channels: list[Channel], source: str) -> Channel:
    """The one channel of a file that holds something other than a load."""
    if len(single := as_one(channels)) != 1:
        raise column_question(
            source, "The file has several columns of numbers.", "column", channels
        )
    return single[0]


def matches(channels: list[Channel], wanted: str) -> list[Channel]:
    folded = " ".join(wanted.casefold().split())
    return (
        [each for each in channels if each.name.casefold() == folded]
        or [each for each in channels if folded and folded in map(str.casefold, each.aliases)]
        or [each for each in channels if len(folded) > 1 and folded in each.name.casefold()]
    )


def names_of(channels: Sequence[Channel]) -> list[str]:
    names = [each.name for each in channels]
    # Where names do not tell columns apart, their numbers do.
    return [
        str(each.column_number or name) if names.count(name) > 1 else name
        for each, name in zip(channels, names, strict=True)
    ]


def column_question(
    source: str, message: str, option: str, channels: Sequence[Channel], *also: str
) -> InputError:
    """Asks for one of the channels, and shows how each begins."""
    # The first is the one that further questions show figures of.
    channels = sorted(channels, key=_stands_still)
    names = names_of(channels)
    shown = (
        f'"{name}" {_beginning(each)}.'
        for name, each in zip(names[:_MOST_SHOWN], channels, strict=False)
    )
    return question(source, " ".join([message, *shown]), option, [*names, *also])


def _stands_still(channel: Channel) -> bool:
    if not is_readable(channel):
        return False
    values = channel.readings.values[~np.isnan(channel.readings.values)]
    return not (values != values[:1]).any()


def _beginning(channel: Channel) -> str:
    try:
        values = channel.readings.values[~np.isnan(channel.readings.values)]
    except InputError:
        return f"begins {'; '.join(channel.first_cells)}" if channel.first_cells else "has a fault"
    if not len(values):
        return "is empty"
    first = "; ".join(f"{value:.10g}" for value in values[:_READINGS_SHOWN])
    return f"begins {first} and reaches {values[np.abs(values).argmax()]:.10g}"


def terms(channels: list[Channel], wanted: str) -> tuple[str, ...]:
    """The names in a sum. A plus sign may also be part of a name, as in "A+ north+A+ south"."""
    signs = [at for at, letter in enumerate(wanted) if letter == "+"]

    @cache
    def terms_from(first: int) -> tuple[str, ...]:
        if matches(channels, wanted[first:]):
            return (wanted[first:].strip(),)
        for sign in reversed(signs):
            name = wanted[first:sign].strip()
            if sign > first and matches(channels, name) and (rest := terms_from(sign + 1)):
                return (name, *rest)
        return ()

    # Where no parting fits, the plainest one shows which name is at fault.
    plain = tuple(name.strip() for name in wanted.split(" + " if " + " in wanted else "+"))
    return terms_from(0) or (plain if all(plain) else (wanted,))
