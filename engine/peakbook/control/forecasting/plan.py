"""The cheapest peaks that the stored energy can hold through a forecast."""

from typing import NamedTuple

import numpy as np

from peakbook.arrays import Floats, Ints
from peakbook.control.rules import TIE, pay_for, threshold_kw
from peakbook.runtime.compiled import compiled
from peakbook.storage.per_interval import BatteryPerInterval

_MOST_ROUNDS = 40
# A shortage below this share of the usable energy is none.
_ENOUGH = 1e-4


class Ahead(NamedTuple):
    """A forecast, cut into spells in which the same charges apply."""

    # The present interval, and then strides of this many intervals.
    load_kw: Floats
    stride: int
    # Each spell's first step, with one more entry for the end; and its group of intervals.
    opens: Ints
    groups: Ints


@compiled
def planned_threshold_kw(
    ahead: Ahead,
    level_kw: Floats,
    shares: Floats,
    prices: Floats,
    stored_kwh: float,
    usable_kwh: float,
    battery: BatteryPerInterval,
) -> float:
    """The import to hold now. `level_kw` is raised in place, until the energy lasts.

    With one charge, that is the lowest level that can be held. With several, each round raises
    those that give the most energy for their price.
    """
    count = len(ahead.groups)
    for spell in range(count):
        highest_kw = ahead.load_kw[ahead.opens[spell] : ahead.opens[spell + 1]].max()
        pay_for(highest_kw - battery.discharge_limit_kw, level_kw, shares[ahead.groups[spell]])
    held_kw, kwh_per_kw = np.empty(count), np.empty(count)
    for _ in range(_MOST_ROUNDS):
        for spell in range(count):
            held_kw[spell] = threshold_kw(level_kw, shares[ahead.groups[spell]])
        short_kwh = _shortage_kwh(ahead, held_kw, stored_kwh, usable_kwh, battery, kwh_per_kw)
        if short_kwh <= _ENOUGH * battery.usable_kwh:
            break
        if count == 1:
            pay_for(held_kw[0] + short_kwh / kwh_per_kw[0], level_kw, shares[ahead.groups[0]])
        else:
            _raise_cheapest(short_kwh, kwh_per_kw, held_kw, level_kw, shares[ahead.groups], prices)
    return threshold_kw(level_kw, shares[ahead.groups[0]])


@compiled
def _shortage_kwh(
    ahead: Ahead,
    held_kw: Floats,
    stored_kwh: float,
    usable_kwh: float,
    battery: BatteryPerInterval,
    kwh_per_kw: Floats,
) -> float:
    """The most energy that is lacking at any time to hold these thresholds.

    `kwh_per_kw` is filled with what one kW more in each spell would make up of it.
    """
    short_kwh, since_full = 0.0, np.zeros(len(held_kw))
    for spell in range(len(held_kw)):
        for step in range(ahead.opens[spell], ahead.opens[spell + 1]):
            intervals = ahead.stride if step else 1
            kw = max(ahead.load_kw[step] - held_kw[spell], -battery.charge_limit_kw)
            rate = intervals * (battery.kwh_out_per_kw if kw > 0 else battery.kwh_in_per_kw)
            stored_kwh -= kw * rate
            if stored_kwh >= usable_kwh:
                stored_kwh = usable_kwh
                since_full[: spell + 1] = 0.0
            elif kw > -battery.charge_limit_kw:
                since_full[spell] += rate
            if -stored_kwh > short_kwh:
                short_kwh = -stored_kwh
                for each in range(len(held_kw)):
                    kwh_per_kw[each] = since_full[each]
    return short_kwh


@compiled
def _raise_cheapest(
    short_kwh: float,
    kwh_per_kw: Floats,
    held_kw: Floats,
    level_kw: Floats,
    shares: Floats,
    prices: Floats,
) -> None:
    """Raise the threshold of one spell, or of all, whichever costs least for each kWh.

    `shares` has a row for each spell. The rise stops where another charge would begin to rise too.
    """
    spells, charges = shares.shape
    # The share with which a spell's threshold presses on each charge; 0 if it has room left.
    pressing = np.zeros((spells + 1, charges))
    for spell in range(spells):
        for charge in range(charges):
            reached_kw = shares[spell, charge] * held_kw[spell] * (1 + TIE) + TIE
            if kwh_per_kw[spell] > 0 and level_kw[charge] <= reached_kw:
                pressing[spell, charge] = shares[spell, charge]
                pressing[spells, charge] = max(pressing[spells, charge], shares[spell, charge])
    best, lowest_cost, rise_kw = spells, np.inf, 0.0
    for move in range(spells + 1):
        price, gain_kwh, room_kw = 0.0, 0.0, np.inf
        for charge in range(charges):
            price += pressing[move, charge] * prices[charge]
        for spell in range(spells):
            is_freed, free_kw = kwh_per_kw[spell] > 0, np.inf
            for charge in range(charges):
                if pressing[spell, charge] > pressing[move, charge]:
                    is_freed = False
                elif shares[spell, charge] > 0 and not pressing[move, charge]:
                    free_kw = min(free_kw, level_kw[charge] / shares[spell, charge])
            if is_freed:
                gain_kwh += kwh_per_kw[spell]
                room_kw = min(room_kw, free_kw - held_kw[spell])
        if gain_kwh > 0 and price / gain_kwh < lowest_cost:
            best, lowest_cost, rise_kw = move, price / gain_kwh, min(short_kwh / gain_kwh, room_kw)
    for charge in range(charges):
        level_kw[charge] += pressing[best, charge] * rise_kw
