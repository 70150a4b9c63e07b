"""The optimum in the steps in which batteries are sold."""

import math
from contextlib import suppress
from itertools import product

from peakbook.case import Case
from peakbook.errors import ImpossibleError
from peakbook.sizing.result import Sizing
from peakbook.sizing.size import Sizer


def round_size(case: Case, sizing: Sizing, sizer: Sizer | None = None) -> Sizing | None:
    """The best of the whole steps on either side of `sizing`, each dispatched and billed again.

    Rounding costs `sizing.npv - rounded.npv`. A fixed size is not rounded, nor is a capacity that
    a fixed duration ties to the power. None if no such size meets the limits.
    """
    if not sizing.has_battery:
        return sizing
    rules, hours = case.rules, sizing.technology.duration_hours
    energies_kwh = _steps_around(sizing.energy_kwh, rules.energy_step_kwh, rules.energy_kwh)
    powers_kw = _steps_around(sizing.power_kw, rules.power_step_kw, rules.power_kw)
    sizes = list(product(energies_kwh, powers_kw))
    if hours:
        sizes = [
            (hours * kw, kw)
            for kw in (powers_kw if rules.energy_kwh is None else [sizing.power_kw])
        ]
    if all(
        math.isclose(kwh, sizing.energy_kwh) and math.isclose(kw, sizing.power_kw)
        for kwh, kw in sizes
    ):
        return sizing
    sizer, rounded = sizer or Sizer(), []
    for energy_kwh, power_kw in sizes:
        fixed = {
            "technology": sizing.technology.name,
            "energy_kwh": energy_kwh,
            "power_kw": power_kw,
        }
        with suppress(ImpossibleError):
            # The full model would take minutes for each of these, to find the same cost.
            rounded.append(sizer.size(case.with_settings({**fixed, "method": "fast"})))
    if rules.objective == "wear":
        return min(rounded, key=lambda each: each.bill_after + each.usage.wear_cost, default=None)
    return min(rounded, key=lambda each: each.annual_cost, default=None)


def _steps_around(amount: float, step: float, fixed: float | None) -> list[float]:
    if fixed is not None:
        return [fixed]
    counts = {math.floor(amount / step + 1e-6), math.ceil(amount / step - 1e-6)}
    return [count * step for count in sorted({max(count, 1) for count in counts})]
