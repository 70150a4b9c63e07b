"""The dispatch kernel: the exact optimum of a stretch of intervals, and its cut, with no LP solver.

docs/solver.md derives both passes. "Flow" is kWh put into the store in an interval, and a
"slope" or "value" is money for each such kWh. Prices here are for one kW over one interval.
"""

from typing import NamedTuple

import numpy as np

from peakbook.arrays import Floats, Ints
from peakbook.optimise.benders.cuts import CONSTANT, END, HEALTHY, POWER, START, THRESHOLDS
from peakbook.optimise.benders.seeds import highest_means
from peakbook.runtime.compiled import compiled
from peakbook.storage.per_interval import BatteryPerInterval


class IntervalInputs(NamedTuple):
    load_kw: Floats
    buy: Floats
    sell: Floats
    charge_pay: Floats
    discharge_pay: Floats
    # Intervals that lie under the same peaks share a group, which is a row of `Kinks`.
    group: Ints


class Kinks(NamedTuple):
    """Each group's thresholds in rising order, ended by an infinite one."""

    at_kw: Floats
    penalty: Floats
    peak: Ints


class SweepTerms(NamedTuple):
    # For each kWh of capacity that is worn out.
    wear_price: float
    # For each kWh by which a stretch misses its end level.
    miss_penalty: float
    # Less energy than this is rounding.
    negligible_kwh: float


class Stretches(NamedTuple):
    edges: Ints
    start_kwh: Floats
    end_kwh: Floats
    # Added to the price of import, and under net metering to that of export.
    surcharge: Floats
    export_surcharge: Floats


@compiled
def sweep(
    series: IntervalInputs,
    kinks: Kinks,
    battery: BatteryPerInterval,
    per_unit: BatteryPerInterval,
    terms: SweepTerms,
    stretches: Stretches,
    cuts: Floats,
    flow_kwh: Floats,
    stored_kwh: Floats,
) -> float:
    """Fill a row of `cuts` for each stretch, and return the kWh by which end levels were missed.

    `per_unit` is the same battery with 1 kW and 1 kWh: how its limits grow with the sizes.
    The dispatch is recovered only if `flow_kwh` and `stored_kwh` are not empty.
    """
    edges = stretches.edges
    longest = np.max(edges[1:] - edges[:-1])
    most_pieces = kinks.at_kw.shape[1] + 2
    segments = np.empty((2, longest * most_pieces + 1))
    clamps = np.empty((longest, 2))
    pieces = np.empty((longest if len(flow_kwh) else 0, most_pieces + 1, 2))
    missed_kwh = 0.0
    for index in range(len(edges) - 1):
        first, end = edges[index], edges[index + 1]
        surcharges = stretches.surcharge[index], stretches.export_surcharge[index]
        start_kwh, end_kwh = stretches.start_kwh[index], stretches.end_kwh[index]
        reached_kwh, value = _forward(
            series,
            kinks,
            battery,
            terms,
            first,
            end,
            surcharges,
            start_kwh,
            end_kwh,
            segments,
            clamps,
            pieces,
        )
        missed_kwh += abs(reached_kwh - end_kwh)
        _backward(
            series,
            kinks,
            battery,
            per_unit,
            terms,
            first,
            end,
            surcharges,
            value,
            clamps,
            cuts[index],
        )
        if len(flow_kwh):
            _recover(series, battery, terms, first, end, reached_kwh, pieces, flow_kwh, stored_kwh)
    return missed_kwh


@compiled
def _forward(
    series: IntervalInputs,
    kinks: Kinks,
    battery: BatteryPerInterval,
    terms: SweepTerms,
    first: int,
    end: int,
    surcharges: tuple[float, float],
    start_kwh: float,
    end_kwh: float,
    segments: Floats,
    clamps: Floats,
    pieces: Floats,
) -> tuple[float, float]:
    """Keep the least cost of reaching each level, as segments sorted by slope.

    Returns the best end level and the value of a kWh there. This is the hot loop, kept in one
    function because numba counts references to each array at each call.
    """
    slopes, lengths = segments[0], segments[1]
    surcharge, export_surcharge = surcharges
    head = tail = 0
    low_kwh = high_kwh = start_kwh
    # Leaking and holding change every segment alike, so they are applied on reading:
    # true slope = slopes[i] * growth + shift, and true length = lengths[i] * shrink.
    shrink, growth, shift = 1.0, 1.0, 0.0
    price_per_kwh_moved = terms.wear_price * battery.wear_per_kwh_moved
    price_per_kwh_held = terms.wear_price * battery.wear_per_kwh_held
    leak_growth = 1 / battery.share_kept
    kw_per_kwh_in, kw_per_kwh_out = 1 / battery.kwh_in_per_kw, 1 / battery.kwh_out_per_kw
    for interval in range(first, end):
        if shrink < 0.01:
            for each in range(head, tail):
                slopes[each] = slopes[each] * growth + shift
                lengths[each] *= shrink
            shrink, growth, shift = 1.0, 1.0, 0.0
        shrink *= battery.share_kept
        growth *= leak_growth
        shift *= leak_growth
        load_kw, group, row = series.load_kw[interval], series.group[interval], interval - first
        discharge_kw = min(battery.discharge_limit_kw, max(load_kw, 0.0))
        low_kwh = low_kwh * battery.share_kept - discharge_kw * battery.kwh_out_per_kw
        high_kwh = high_kwh * battery.share_kept + battery.charge_limit_kw * battery.kwh_in_per_kw

        # Walk the import from full discharge up to full charge, merging a piece for each price.
        grid_kw, top_kw = load_kw - discharge_kw, load_kw + battery.charge_limit_kw
        import_price, kink, piece, place, passed = series.buy[interval] + surcharge, 0, 0, head, 0.0
        slope = -np.inf
        while grid_kw < top_kw:
            if grid_kw < 0:
                price, next_kw = series.sell[interval] + export_surcharge, min(top_kw, 0.0)
            else:
                while kinks.at_kw[group, kink] <= grid_kw:
                    import_price += kinks.penalty[group, kink]
                    kink += 1
                price, next_kw = import_price, min(top_kw, kinks.at_kw[group, kink])
            is_discharge = grid_kw < load_kw
            if is_discharge:
                next_kw = min(next_kw, load_kw)
                cost = (price + series.discharge_pay[interval]) * kw_per_kwh_out
                cost -= price_per_kwh_moved
                length = (next_kw - grid_kw) * battery.kwh_out_per_kw
            else:
                cost = (price - series.charge_pay[interval]) * kw_per_kwh_in
                cost += price_per_kwh_moved
                length = (next_kw - grid_kw) * battery.kwh_in_per_kw
            slope, grid_kw = max(slope, (cost - shift) * shrink), next_kw
            while place < tail and slopes[place] < slope:
                passed += lengths[place]
                place += 1
            is_tie = place < tail and slopes[place] == slope
            if len(pieces):
                # Ties go to standing idle, and to charging early.
                behind = lengths[place] if is_tie and not is_discharge else 0.0
                pieces[row, piece, 0] = low_kwh + (passed + behind) * shrink
                pieces[row, piece, 1] = length
                piece += 1
            if is_tie:
                lengths[place] += length * growth
            else:
                for each in range(tail, place, -1):
                    slopes[each], lengths[each] = slopes[each - 1], lengths[each - 1]
                slopes[place], lengths[place] = slope, length * growth
                tail += 1
        if len(pieces):
            pieces[row, piece, 1] = -1.0

        # The floor cuts off the cheapest segments and the ceiling the dearest.
        least, most, negligible = -np.inf, np.inf, terms.negligible_kwh * growth
        excess = (battery.floor_kwh - low_kwh) * growth
        while excess > negligible and head < tail:
            least = slopes[head] * growth + shift
            lengths[head] -= excess
            excess = -lengths[head]
            head += excess >= -negligible
        excess = (high_kwh - battery.ceiling_kwh) * growth
        while excess > negligible and head < tail:
            most = slopes[tail - 1] * growth + shift
            lengths[tail - 1] -= excess
            excess = -lengths[tail - 1]
            tail -= excess >= -negligible
        clamps[row, 0], clamps[row, 1] = least, most
        low_kwh = min(max(low_kwh, battery.floor_kwh), battery.ceiling_kwh)
        high_kwh = max(min(high_kwh, battery.ceiling_kwh), battery.floor_kwh)
        shift += price_per_kwh_held

    # With no segment left any value is right, and the last price gives the most useful cut.
    usual_value = (series.buy[end - 1] + surcharge) * kw_per_kwh_out
    true_slopes, true_lengths = slopes[head:tail] * growth + shift, lengths[head:tail] * shrink
    return _end_level(true_slopes, true_lengths, low_kwh, end_kwh, usual_value, terms)


@compiled
def _end_level(
    slopes: Floats,
    lengths: Floats,
    level_kwh: float,
    end_kwh: float,
    value: float,
    terms: SweepTerms,
) -> tuple[float, float]:
    """Go as near to `end_kwh` as is cheaper than the penalty for missing it."""
    for each in range(len(slopes)):
        value = slopes[each]
        if value >= terms.miss_penalty:
            break
        is_forced = value <= -terms.miss_penalty
        if not is_forced and level_kwh + lengths[each] >= end_kwh - terms.negligible_kwh:
            level_kwh = max(level_kwh, end_kwh)
            break
        level_kwh += lengths[each]
    if abs(level_kwh - end_kwh) > 1e3 * terms.negligible_kwh:
        return level_kwh, np.copysign(terms.miss_penalty, end_kwh - level_kwh)
    return level_kwh, min(max(value, -terms.miss_penalty), terms.miss_penalty)


@compiled
def _backward(
    series: IntervalInputs,
    kinks: Kinks,
    battery: BatteryPerInterval,
    per_unit: BatteryPerInterval,
    terms: SweepTerms,
    first: int,
    end: int,
    surcharges: tuple[float, float],
    later_value: float,
    clamps: Floats,
    cut: Floats,
) -> None:
    """Add up the Lagrangian. Any values give a valid cut; these make it tight."""
    cut[END] = later_value
    surcharge, export_surcharge = surcharges
    price_per_kwh_moved = terms.wear_price * battery.wear_per_kwh_moved
    price_per_kwh_held = terms.wear_price * battery.wear_per_kwh_held
    constant = on_charge_limit = on_discharge_limit = on_floor = on_ceiling = 0.0
    for interval in range(end - 1, first - 1, -1):
        carried = later_value - price_per_kwh_held
        value = min(max(carried, clamps[interval - first, 0]), clamps[interval - first, 1])
        on_floor += max(value - carried, 0.0)
        on_ceiling += min(value - carried, 0.0)
        later_value = value * battery.share_kept

        # Charging pays below one price of import, and discharging above another.
        charge_below = (value - price_per_kwh_moved) * battery.kwh_in_per_kw
        charge_below += series.charge_pay[interval]
        discharge_above = (value + price_per_kwh_moved) * battery.kwh_out_per_kw
        discharge_above -= series.discharge_pay[interval]
        load_kw, group = series.load_kw[interval], series.group[interval]
        discharge_kw = min(battery.discharge_limit_kw, max(load_kw, 0.0))
        bottom_kw, top_kw = load_kw - discharge_kw, load_kw + battery.charge_limit_kw

        # Climb the kinks to the marginal price of import at the best power.
        price, kink, kink_kw = series.sell[interval] + export_surcharge, -1, 0.0
        full_rise = series.buy[interval] + surcharge - price
        while kink_kw <= top_kw:
            wanted = discharge_above if kink_kw < load_kw else charge_below
            is_unavoidable = kink_kw < bottom_kw or (kink < 0 and load_kw >= 0)
            rise = full_rise if is_unavoidable else min(full_rise, max(wanted - price, 0.0))
            price += rise
            if kink >= 0 and rise > 0:
                cut[THRESHOLDS + kinks.peak[group, kink]] -= rise
            if rise < full_rise:
                break
            kink += 1
            kink_kw, full_rise = kinks.at_kw[group, kink], kinks.penalty[group, kink]

        constant += price * load_kw
        on_charge_limit += min(price - charge_below, 0.0)
        if battery.discharge_limit_kw < load_kw:
            on_discharge_limit += min(discharge_above - price, 0.0)
        else:
            constant += min(discharge_above - price, 0.0) * discharge_kw
    cut[CONSTANT], cut[START] = constant, -later_value
    cut[POWER] = on_charge_limit * per_unit.charge_limit_kw
    cut[POWER] += on_discharge_limit * per_unit.discharge_limit_kw
    cut[HEALTHY] = on_floor * per_unit.floor_kwh + on_ceiling * per_unit.ceiling_kwh


@compiled
def _recover(
    series: IntervalInputs,
    battery: BatteryPerInterval,
    terms: SweepTerms,
    first: int,
    end: int,
    level_kwh: float,
    pieces: Floats,
    flow_kwh: Floats,
    stored_kwh: Floats,
) -> None:
    """Going back, an interval uses the part of each of its pieces that lies below the level."""
    for interval in range(end - 1, first - 1, -1):
        discharge_kw = min(battery.discharge_limit_kw, max(series.load_kw[interval], 0.0))
        flow, row, piece = -discharge_kw * battery.kwh_out_per_kw, interval - first, 0
        while pieces[row, piece, 1] >= 0:
            flow += min(max(level_kwh - pieces[row, piece, 0], 0.0), pieces[row, piece, 1])
            piece += 1
        stored_kwh[interval] = level_kwh
        flow_kwh[interval] = flow if abs(flow) > terms.negligible_kwh else 0.0
        level_kwh = (level_kwh - flow) / battery.share_kept
        level_kwh = min(max(level_kwh, battery.floor_kwh), battery.ceiling_kwh)


def warm_up() -> None:
    """Compile the kernel, or load it from the cache."""
    one, index = np.ones(1), np.zeros(1, dtype=np.int64)
    battery = BatteryPerInterval(*[1.0] * len(BatteryPerInterval._fields))
    highest_means(one, index, index + 1)
    sweep(
        IntervalInputs(one, one, one, one, one, index),
        Kinks(np.full((1, 1), np.inf), np.zeros((1, 1)), index.reshape(1, 1)),
        battery,
        battery,
        SweepTerms(1.0, 1.0, 1.0),
        Stretches(np.arange(2, dtype=np.int64), one, one, one, one),
        np.zeros((1, THRESHOLDS)),
        np.empty(0),
        np.empty(0),
    )
