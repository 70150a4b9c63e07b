"""Intervals whose cost is not convex, and convex stand-ins that bound it from both sides.

Two things break convexity: prices at which wasting energy pays, and export paid above import.
The fast path solves an underestimate for its bound and an overestimate for its dispatch.
"""

from dataclasses import dataclass

import numpy as np

from peakbook.arrays import Bools, Floats
from peakbook.optimise.problem import Operation, Rates, SizingProblem, Year
from peakbook.storage.technology import Technology


@dataclass(frozen=True, eq=False)
class ConvexRates:
    """Rates that are convex in every interval, and what to add to the cost that they give."""

    rates: Rates
    constant: float = 0.0
    per_kw: float = 0.0


def gain_from_wasting(year: Year, technology: Technology) -> Floats:
    """What putting one kWh into the store and taking it out at once would earn, or else 0."""
    rates = year.rates
    earned = (rates.buy_per_kwh + rates.discharge_pay_per_kwh) * technology.discharge_efficiency
    spent = (rates.buy_per_kwh - rates.charge_pay_per_kwh) / technology.charge_efficiency
    return np.where((earned > spent) & (year.load_kw > 0), earned - spent, 0.0)


def export_premium(year: Year) -> Floats:
    return np.maximum(year.rates.sell_per_kwh - year.rates.buy_per_kwh, 0)


def why_not_convex(years: tuple[Year, ...], technology: Technology) -> list[str]:
    reasons = []
    if any(gain_from_wasting(year, technology).any() for year in years):
        reasons.append("negative prices or payments reward wasting energy in some hours")
    if any(export_premium(year).any() for year in years):
        reasons.append("export is paid above import in some hours")
    return reasons


def underestimate(problem: SizingProblem, year: Year) -> ConvexRates:
    """Convex rates at which no dispatch costs more than it really does.

    Where wasting energy pays, a toll on each kW that is moved removes the gain. The toll on the
    full rated power is refunded, which is never less than what was paid.

    Where export earns more than import costs, the cost of charging bends the wrong way. A straight
    line stands in for it, from no charging to the most that the power's bound allows.
    """
    technology, rates = problem.technology, year.rates
    gain, premium = gain_from_wasting(year, technology), export_premium(year)
    if not (gain.any() or premium.any()):
        return ConvexRates(rates)
    charge_kw = technology.charge_kw_per_rated_kw
    discharge_kw = technology.discharge_kw_per_rated_kw
    toll = gain / (
        1 / technology.charge_efficiency / charge_kw
        + technology.discharge_efficiency / discharge_kw
    )
    most_kw = max(problem.power_bound_kw * charge_kw, 1e-9)
    discount = premium * np.clip(1 + year.load_kw / most_kw, 0, 1)
    convex = Rates(
        rates.buy_per_kwh + premium - discount,
        rates.sell_per_kwh - discount,
        rates.charge_pay_per_kwh - toll / charge_kw,
        rates.discharge_pay_per_kwh - toll / discharge_kw,
    )
    constant = float(discount @ year.load_kw) * year.step_hours
    return ConvexRates(convex, constant, -float(toll.sum()) * year.step_hours)


def overestimate(
    year: Year, technology: Technology, near: Operation, power_kw: float
) -> ConvexRates:
    """Convex rates at which no dispatch costs less than it really does.

    Each doubtful interval is held to one side: charging or discharging, import or export. The rates
    are exact on the side that the dispatch `near` takes, and too dear on the other.
    """
    gain, premium = gain_from_wasting(year, technology), export_premium(year)
    discharges = _directions(year, technology, near, power_kw, gain > 0)
    imports = year.load_kw - near.battery_kw > 0
    rates = Rates(
        year.rates.buy_per_kwh + premium * ~imports,
        year.rates.sell_per_kwh - premium * imports,
        year.rates.charge_pay_per_kwh - gain * discharges * technology.charge_efficiency,
        year.rates.discharge_pay_per_kwh - gain * ~discharges / technology.discharge_efficiency,
    )
    return ConvexRates(rates)


def _directions(
    year: Year, technology: Technology, near: Operation, power_kw: float, wasteful: Bools
) -> Bools:
    """Which of the `wasteful` intervals are to discharge.

    Wasting energy means charging and discharging by turns, at full power. The turns are chosen so
    that the stored energy stays close to that of `near`.
    """
    kwh_in, kwh_out = technology.kwh_per_kw(year.step_hours)
    discharges = np.zeros(len(wasteful), dtype=bool)
    most_in_kwh = power_kw * technology.charge_kw_per_rated_kw * kwh_in
    top_kwh, bottom_kwh = near.stored_kwh.max(), near.stored_kwh.min()
    ahead_kwh = 0.0
    for interval in np.flatnonzero(wasteful).tolist():
        if not wasteful[interval - 1]:
            ahead_kwh = 0.0
        battery_kw, level_kwh = near.battery_kw[interval], near.stored_kwh[interval]
        ahead_kwh += battery_kw * (kwh_out if battery_kw > 0 else kwh_in)
        most_out_kw = min(power_kw * technology.discharge_kw_per_rated_kw, year.load_kw[interval])
        if_charging = min(ahead_kwh + most_in_kwh, top_kwh - level_kwh)
        if_discharging = max(ahead_kwh - most_out_kw * kwh_out, bottom_kwh - level_kwh)
        has_room = if_charging - ahead_kwh >= ahead_kwh - if_discharging
        discharges[interval] = not has_room or abs(if_discharging) < abs(if_charging)
        ahead_kwh = if_discharging if discharges[interval] else if_charging
    return discharges
