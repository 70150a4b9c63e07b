"""Payments that a battery can earn beside the bill: as typed, and interval by interval."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from peakbook.arrays import Floats
from peakbook.load.series import Load
from peakbook.parameters import REQUIRED, SHARE, Conflict, Parameters, parameter, table
from peakbook.tariff.calendar import Holidays, TimeWindow, window_mask


class _Terms(Parameters):
    name: str = parameter(REQUIRED, "Service", help="The name under which its income is shown.")
    enabled: bool = parameter(True, "On", help="Whether the site takes part.")
    pays_for: Literal["net discharging", "discharging", "charging"] = parameter(
        "net discharging",
        "Pays for",
        help="Which kWh are paid. Net takes off charging in the window, as demand response does.",
    )
    price_per_kwh: float = parameter(
        0.0, "Price", "{currency}/kWh", help="Paid for each kWh in the window.", at_least=0
    )
    stacks: bool = parameter(
        False,
        "Stacks",
        help="Yes if it is paid on top of other services. Otherwise a kWh earns only the best one.",
    )


class Service(TimeWindow, _Terms):
    """One row of the Services table. Several rows may share a name, one for each window."""


class Services(Parameters):
    """What the battery may earn from, apart from lower demand charges."""

    time_of_use_arbitrage: bool = parameter(
        True,
        "Time-of-use arbitrage",
        help="If no, every hour has the site's mean energy price, so shifting earns nothing.",
    )
    payments: tuple[Service, ...] = table("Services", help="Payments for each kWh, by window.")
    deferral_cost_per_kw: float = parameter(
        0.0,
        "Cost of the transformer upgrade",
        "{currency}/kW",
        help="The upgrade that shaving puts off, for each kW shaved. 0 turns deferral off.",
        at_least=0,
    )
    deferral_load_growth: float = parameter(
        0.02,
        "Growth that forces the upgrade",
        f"{SHARE}/year",
        help="How fast the peak grows towards the transformer's limit.",
        above=0,
        below=1,
    )

    @model_validator(mode="after")
    def _check_paid_once(self) -> Self:
        paid = [
            (at, row) for at, row in enumerate(self.payments) if row.enabled and row.price_per_kwh
        ]
        alone = {row.pays_for == "charging": (at, row.name) for at, row in paid if not row.stacks}
        if len(alone) == 2:
            message = (
                f'A kWh would be paid going in by "{alone[True][1]}" and again coming out by '
                f'"{alone[False][1]}". Say that one of them stacks, or switch one off.'
            )
            raise Conflict((("payments", alone[True][0], "stacks"), message))
        return self


@dataclass(frozen=True, eq=False)
class Payments:
    """By service: its pay for a kWh charged and for a kWh discharged, as two rows."""

    per_kwh: dict[str, Floats]
    total_per_kwh: Floats
    step_hours: float
    warnings: tuple[str, ...]

    def income(self, battery_kw: Floats) -> dict[str, float]:
        if not self.per_kwh:
            return {}
        kwh = np.maximum([-battery_kw, battery_kw], 0) * self.step_hours
        return {name: float((pay * kwh).sum()) for name, pay in self.per_kwh.items()}


def payments_for(services: tuple[Service, ...], year: Load, holidays: Holidays) -> Payments:
    """Of the services that do not stack, only the best paid counts in an interval."""
    rows = [row for row in services if row.enabled]
    prices = [window_mask(row, year, holidays) * row.price_per_kwh for row in rows]
    names = {row.name.casefold(): row.name for row in reversed(rows)}
    per_kwh = {names[row.name.casefold()]: np.zeros((2, len(year))) for row in rows}
    rivals: dict[tuple[bool, str], list[int]] = {}
    for index, row in enumerate(rows):
        # A service that stacks has no rival but its own other windows.
        key = row.pays_for == "charging", row.name.casefold() * row.stacks
        rivals.setdefault(key, []).append(index)
    for indices in rivals.values():
        winner = np.argmax([prices[index] for index in indices], axis=0)
        for place, index in enumerate(indices):
            row, won = rows[index], prices[index] * (winner == place)
            pay = per_kwh[names[row.name.casefold()]]
            pay[int(row.pays_for != "charging")] += won
            if row.pays_for == "net discharging":
                pay[0] -= won
    warnings = tuple(
        f'A window of the service "{row.name}" holds no interval of the load, so it earns nothing. '
        "For an event in another year, give its day as From date and To date."
        for row, price in zip(rows, prices, strict=True)
        if row.price_per_kwh and not price.any()
    )
    total = sum(per_kwh.values(), np.zeros((2, len(year))))
    return Payments(per_kwh, total, year.step_hours, warnings)
