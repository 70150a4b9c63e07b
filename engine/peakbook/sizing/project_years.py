"""The years of a case that need a dispatch of their own, and what each weighs in the NPV."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from peakbook.arrays import Ints
from peakbook.case import Case
from peakbook.errors import InputError, Problem, suggest
from peakbook.finance.assets import assets_of, fixed_asset, inverter_life_years, sized_assets
from peakbook.finance.measures import capital_recovery_factor
from peakbook.finance.project import Asset, Earnings
from peakbook.finance.weights import NpvWeights, npv_weights
from peakbook.load.series import Load
from peakbook.optimise.problem import SizeCosts
from peakbook.storage.services import Payments, payments_for
from peakbook.storage.sizes import Sizes
from peakbook.storage.technology import Technology
from peakbook.tariff.billing.calculator import Bill, bill
from peakbook.text.times import SECONDS_A_DAY


@dataclass(frozen=True, eq=False)
class YearGroup:
    """Years that share a load, a tariff and a state of health, so that one dispatch serves all."""

    # Counted from 0.
    years: tuple[int, ...]
    load: Load
    # The scheme that has taken over by then; empty while today's choice of scheme holds.
    later_scheme: str
    # The group of the year before, whose wear the battery carries; None for a new battery.
    follows: int | None
    # What one unit of each stream, earned in each of these years, is worth as a level yearly sum.
    weights: Earnings

    def weighted(self, statement: Bill) -> float:
        """What it costs, as a level yearly sum, to pay this bill in each of these years."""
        on_energy = self.weights.energy * statement.energy_with_tax
        return on_energy + self.weights.demand * statement.all_but_energy


class ProjectYears:
    """One technology at one site, laid out over the years of the cash flow.

    Years differ where the load grows, the billing scheme changes or the battery fades. Those that
    are alike form a `YearGroup`, and each group is dispatched once. The optimiser minimises a
    level yearly cost: the present value of all bills and equipment, times the capital recovery
    factor. This class gives the weight of each group's bill, and the cost of each size, in it.

    The wear objective minimises the first year's bill plus its cost of wear instead. It has a
    single group, whose bill counts at face value.
    """

    def __init__(self, case: Case, technology: Technology, year: Load) -> None:
        self.case, self.technology, self.year = case, technology, year
        self.is_for_wear = case.rules.objective == "wear"
        self.tariff = case.tariff
        if not case.services.time_of_use_arbitrage:
            self.tariff = self.tariff.changed(price_spread_scale=0)
        self.later_scheme = _later_scheme(case)
        self.schemes = tuple(name for name in self.tariff.schemes if name != self.later_scheme)
        self.horizon_years = case.finance.horizon_for(technology.life_years)
        self.inverter_life_years = inverter_life_years(technology)
        self.recovery = capital_recovery_factor(case.finance.discount_rate, self.horizon_years)
        self._bare_bills: dict[tuple[int, str], Bill] = {}

    @cached_property
    def weights(self) -> NpvWeights:
        assets = assets_of(self.technology, Sizes.only())
        return npv_weights(self.case.finance, assets, self.horizon_years)

    @cached_property
    def payments(self) -> Payments:
        return payments_for(self.case.services.payments, self.year, self.tariff.holidays)

    @cached_property
    def day_starts(self) -> Ints:
        """The index of each day's first interval."""
        days = self.year.starts.astype("datetime64[s]").view(np.int64) // SECONDS_A_DAY
        return np.append(0, np.flatnonzero(np.diff(days)) + 1)

    @cached_property
    def size_costs(self) -> SizeCosts:
        """What the optimiser pays a year for the equipment."""
        technology = self.technology
        if self.is_for_wear:
            # Capacity is paid for as it wears out, and all else evenly over its life.
            per_kw = technology.power_cost_per_kw / self.inverter_life_years
            return SizeCosts(
                per_unit=Sizes(energy_kwh=0.0, power_kw=per_kw),
                fixed=technology.fixed_cost / technology.life_years,
                per_worn_kwh=technology.energy_cost_per_kwh,
            )

        def yearly_cost(*assets: Asset) -> float:
            return -self.recovery * self.weights.of_assets(assets)

        units = (Sizes.only(**{name: 1.0}) for name in Sizes._fields)
        per_unit = Sizes(*(yearly_cost(*sized_assets(technology, unit)) for unit in units))
        return SizeCosts(per_unit, fixed=yearly_cost(fixed_asset(technology)))

    @cached_property
    def groups(self) -> tuple[YearGroup, ...]:
        """In the order of their first years."""
        if self.is_for_wear:
            every_year, face_value = tuple(range(self.horizon_years)), Earnings(1.0, 1.0, 1.0)
            return (YearGroup(every_year, self.year, "", None, face_value),)
        groups: list[YearGroup] = []
        group_of_year: dict[int, int] = {}
        for index, ((growth, scheme, age, _), years) in enumerate(self.years_alike.items()):
            group_of_year |= dict.fromkeys(years, index)
            load = self.year.scaled(growth) if self.case.outlook.load_growth else self.year
            follows = group_of_year[years[0] - 1] if age else None
            weights = Earnings(*(self.recovery * npv for npv in self.weights.of_years(years)))
            groups.append(YearGroup(tuple(years), load, scheme, follows, weights))
        return tuple(groups)

    @cached_property
    def years_alike(self) -> dict[tuple[float, str, int, int], list[int]]:
        """The horizon's years by load growth, scheme, the battery's age and which battery it is."""
        outlook = self.case.outlook
        fades = self.technology.fades and outlook.fade_year_by_year
        changes = bool(outlook.load_growth or self.later_scheme)
        alike: dict[tuple[float, str, int, int], list[int]] = {}
        for year in range(self.horizon_years):
            is_later = year + 1 >= (outlook.later_scheme_from_year or np.inf)
            battery, age = divmod(year, self.technology.life_years) if fades else (0, 0)
            growth = (1 + outlook.load_growth) ** year
            key = growth, self.later_scheme * bool(is_later), age, battery * changes
            alike.setdefault(key, []).append(year)
        return alike

    def bare_bill(self, group: YearGroup, scheme: str) -> Bill:
        """A group's bill with no battery, if `scheme` is chosen today."""
        key = id(group.load), group.later_scheme or scheme
        if key not in self._bare_bills:
            self._bare_bills[key] = bill(self.tariff, group.load, scheme=key[1])
        return self._bare_bills[key]

    def bare_cost(self, scheme: str) -> float:
        """All the years' bills with no battery, as a level yearly sum."""
        return sum(group.weighted(self.bare_bill(group, scheme)) for group in self.groups)


def _later_scheme(case: Case) -> str:
    wanted = case.outlook.later_scheme
    if not wanted:
        return ""
    for scheme in case.tariff.schemes[1:]:
        if scheme.casefold() == wanted.casefold():
            return scheme
    others = case.tariff.schemes[1:]
    remedy = suggest(wanted, others) if others else "Add it to the tariff's billing schemes."
    message = f'The tariff has no scheme "{wanted}" other than today\'s.'
    raise InputError(Problem("later_scheme", message, remedy, ("outlook", "later_scheme")))
