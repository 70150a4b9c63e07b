"""The Services table laid over a year: what each service pays in each interval."""

from dataclasses import dataclass

import numpy as np

from peakbook.arrays import Floats
from peakbook.load.series import Load
from peakbook.storage.services import Service
from peakbook.tariff.calendar import Holidays, window_mask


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
