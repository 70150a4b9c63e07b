"""The sizing problem as plain numbers, and its solution.

Costs are level yearly sums. Each year's bill is weighted by its share of the present value, so
the least cost is the highest NPV.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from peakbook.arrays import Floats, Ints
from peakbook.storage.rules import Rules
from peakbook.storage.sizes import Sizes
from peakbook.storage.technology import Technology
from peakbook.tariff.compile.charges import BilledDemand, Charges


@dataclass(frozen=True, eq=False)
class Rates:
    """What a kWh costs or earns in each interval, weighted."""

    buy_per_kwh: Floats
    sell_per_kwh: Floats
    charge_pay_per_kwh: Floats
    discharge_pay_per_kwh: Floats


@dataclass(frozen=True, eq=False)
class Year:
    """A year of operation. It may stand for several alike, whose weights it then adds up."""

    load_kw: Floats
    step_hours: float
    month: Ints
    # The first interval of each day, and of the year.
    day_starts: Ints
    charges: Charges
    charge_pay_per_kwh: Floats
    discharge_pay_per_kwh: Floats
    energy_weight: float = 1.0
    demand_weight: float = 1.0
    service_weight: float = 1.0
    # Costs of the peaks that are no part of the bill, such as a deferred upgrade; weighted.
    side_demands: tuple[BilledDemand, ...] = ()
    side_cost: float = 0.0
    # The year whose wear this one inherits, by its index in the problem.
    follows: int | None = None

    @cached_property
    def rates(self) -> Rates:
        """The lowest price of each energy tier counts as part of the interval's own price."""
        buy = self.charges.buy_per_kwh * self.energy_weight
        for tiered in self.charges.energy_tiers:
            buy[tiered.intervals] += min(price for _, price in tiered.tiers) * self.energy_weight
        # The battery never exports, so the export price matters only where the site does.
        sell = np.where(self.load_kw < 0, self.charges.sell_per_kwh * self.energy_weight, buy)
        return Rates(
            buy,
            sell,
            self.charge_pay_per_kwh * self.service_weight,
            self.discharge_pay_per_kwh * self.service_weight,
        )

    @cached_property
    def tier_surcharges(self) -> list[tuple[tuple[float, float], ...]]:
        """Each set of energy tiers as (from_kwh, weighted price above the one in `rates`)."""
        surcharges = []
        for tiered in self.charges.energy_tiers:
            lowest = min(price for _, price in tiered.tiers)
            surcharges.append(
                tuple((kwh, (price - lowest) * self.energy_weight) for kwh, price in tiered.tiers)
            )
        return surcharges

    @cached_property
    def load_peaks_kw(self) -> Floats:
        """Each of the charges' peaks without a battery."""
        return np.array(
            [self.load_kw[peak.intervals].max(initial=0) for peak in self.charges.peaks]
        )

    @cached_property
    def steepest_peak_prices(self) -> Floats:
        """The most that one more kW of each peak can cost."""
        prices = np.zeros(len(self.charges.peaks))
        weighted = [(self.demand_weight, billed) for billed in self.charges.billed_demands]
        for weight, billed in [*weighted, *((1.0, side) for side in self.side_demands)]:
            for peak, share in billed.shares:
                prices[peak] += weight * share * max(price for _, price in billed.tiers)
        for declared in self.charges.declared_demands:
            prices[list(declared.peaks)] += self.demand_weight * declared.penalty_per_kw
        return prices

    @property
    def has_tiers(self) -> bool:
        demands = (*self.charges.billed_demands, *self.side_demands)
        return bool(self.charges.energy_tiers) or any(len(each.tiers) > 1 for each in demands)

    @property
    def has_minimum_charge(self) -> bool:
        return bool(self.charges.minimum_per_month or self.charges.minimum_per_year)


@dataclass(frozen=True)
class SizeCosts:
    """What the equipment costs, as level yearly sums."""

    # Under each size's name: what one unit of it costs.
    per_unit: Sizes
    # Paid for a battery of any size.
    fixed: float = 0.0
    # Paid for each kWh of capacity that is worn out.
    per_worn_kwh: float = 0.0

    def of(self, sizes: Sizes) -> Any:
        """The cost of these sizes, without wear. They may be numbers or a model's variables."""
        pairs = zip(self.per_unit, sizes, strict=True)
        return sum(cost * size for cost, size in pairs) + self.fixed


@dataclass(frozen=True, eq=False)
class SizingProblem:
    """Choose kWh, kW and the dispatch of every year, given that a battery is built."""

    years: tuple[Year, ...]
    technology: Technology
    rules: Rules
    costs: SizeCosts
    # The years that the battery's cycles must be made to last.
    must_last_years: int
    # A factor on the bounds of the free sizes. It is raised if the optimum lies at a bound.
    reach: float = 1.0
    # The least and the most kW, in one branch of the search in benders/nonconvex.py.
    power_between_kw: tuple[float, float] | None = None

    def changed(self, **changes: Any) -> "SizingProblem":
        return replace(self, **changes)

    @cached_property
    def scale_kw(self) -> float:
        """The order of the site's power, which tolerances and bounds are measured against."""
        return max(float(np.abs(year.load_kw).max()) for year in self.years) or 1.0

    @cached_property
    def scale_cost(self) -> float:
        """The order of the costs at stake, which tolerances are measured against."""
        at_stake = sum(self.costs.per_unit) * self.scale_kw / 10
        for year in self.years:
            energy = np.abs(year.rates.buy_per_kwh * year.load_kw).sum() * year.step_hours
            at_stake += float(energy + (year.steepest_peak_prices * year.load_peaks_kw).sum())
        return at_stake or self.scale_kw

    def gap(self, cost: float, bound: float) -> float:
        """How far `cost` lies above `bound`, as a share of the cost.

        A site that earns about as much as it pays has a cost near 0, so the share is then taken of
        a tenth of `scale_cost` instead.
        """
        return max(cost - bound, 0) / max(abs(cost), self.scale_cost / 10)

    @property
    def least_power_kw(self) -> float:
        return self.power_between_kw[0] if self.power_between_kw else self.rules.power_kw or 0.0

    @property
    def power_bound_kw(self) -> float:
        """A bound that keeps the master and the binaries finite; widened if it binds."""
        if self.rules.power_kw is not None:
            return self.rules.power_kw
        if self.power_between_kw:
            return self.power_between_kw[1]
        tied_kw = (self.rules.energy_kwh or 0) / (self.technology.duration_hours or np.inf)
        return self.reach * max(2 * self.scale_kw, 2 * tied_kw, 2 * self._step("power_step_kw"))

    @property
    def energy_bound_kwh(self) -> float:
        """As `power_bound_kw`, for the capacity."""
        if self.rules.energy_kwh is not None:
            return self.rules.energy_kwh
        hours = self.technology.duration_hours or 1 / (self.technology.max_c_rate or np.inf)
        least_kwh = max(12 * self.scale_kw, 2 * self._step("energy_step_kwh"))
        return max(self.reach * least_kwh, 2 * hours * self.power_bound_kw)

    def is_at_bound(self, sizes: Sizes) -> bool:
        """Whether a free size is so near its bound that a wider one might do better."""
        return (
            self.rules.energy_kwh is None
            and sizes.energy_kwh > 0.999 * self.energy_bound_kwh - self._step("energy_step_kwh")
        ) or (
            self.rules.power_kw is None
            and sizes.power_kw > 0.999 * self.power_bound_kw - self._step("power_step_kw")
        )

    def _step(self, name: str) -> float:
        return getattr(self.rules, name) if self.rules.whole_steps else 0.0


@dataclass(frozen=True, eq=False)
class Operation:
    """One year's dispatch."""

    # Positive when discharging, at the site's side.
    battery_kw: Floats
    stored_kwh: Floats

    @classmethod
    def from_flow(
        cls, flow_kwh: Floats, stored_kwh: Floats, technology: Technology, step_hours: float
    ) -> "Operation":
        """From the net flow into the store, so that it never charges and discharges at once."""
        at_site_kwh = np.where(
            flow_kwh > 0,
            flow_kwh / technology.charge_efficiency,
            flow_kwh * technology.discharge_efficiency,
        )
        return cls(0.0 - at_site_kwh / step_hours, stored_kwh)

    def flow_kwh(self, technology: Technology, step_hours: float) -> Floats:
        kwh_in, kwh_out = technology.kwh_per_kw(step_hours)
        return -self.battery_kw * np.where(self.battery_kw > 0, kwh_out, kwh_in)


@dataclass(frozen=True, eq=False)
class Solution:
    """The sizes that a method chose, with a dispatch for each of the problem's years."""

    sizes: Sizes
    operations: tuple[Operation, ...]
    # What the solved model says this costs, and a cost that no solution can be below.
    cost: float
    bound: float
    method: str
    method_reason: str = ""
    rounds: int = 0


# The cost of a solution by the bill calculator, not by the model that found it.
Judge = Callable[[Solution], float]


class Infeasible(Exception):
    """No battery within the bounds meets the limits."""


class Outbid(Exception):
    """The problem's bound has passed the cost of a solution that is already known."""
