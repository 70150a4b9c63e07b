"""Payments for services, in the full model."""

from typing import Any

import numpy as np
from pyomo.core import Block, quicksum

from peakbook.optimise.blocks.steps import Steps
from peakbook.optimise.problem import Year


def payments_block(year: Year, steps: Steps, storage: Any) -> Any:
    """cost = -sum of (pay for charging x charge[t] + pay for discharging x discharge[t]) x hours"""
    block = Block(concrete=True)
    block.cost = 0
    for pay_per_kwh, power_kw in (
        (year.rates.charge_pay_per_kwh, storage.charge_kw),
        (year.rates.discharge_pay_per_kwh, storage.discharge_kw),
    ):
        pay_per_kw = pay_per_kwh[steps.intervals] * steps.repeats * year.step_hours
        paid = np.flatnonzero(pay_per_kw).tolist()
        block.cost -= quicksum(float(pay_per_kw[step]) * power_kw[step] for step in paid)
    return block
