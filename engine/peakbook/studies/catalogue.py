"""The best product of a catalogue and its number of units, with and without foresight."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from peakbook.case import Case
from peakbook.errors import ImpossibleError, InputError, Problem
from peakbook.realism.inputs import ReplayInputs
from peakbook.realism.result import Policy, Realistic
from peakbook.runtime import progress
from peakbook.runtime.frames import frame_of
from peakbook.sizing.result import SizingFigures, figures_of, warnings_of
from peakbook.sizing.solar_alone import UNLIKE_LIVES, for_solar_alone
from peakbook.storage.backup import least_for_backup
from peakbook.storage.catalogue import Catalogue, Product
from peakbook.studies.sweep.batch import FIGURE_KEYS, TEXT_KEYS, QuietSizer

if TYPE_CHECKING:
    import pandas

# The figures of `Realistic` that an offer reports, by their keys in JSON and in tables.
_REALISTIC_KEYS = {
    "realistic_saving": "saving",
    "realistic_npv": "npv",
    "realistic_irr": "irr",
    "realistic_payback_years": "payback_years",
    "realistic_annual_cost": "annual_cost",
    "p90_saving": "p90_saving",
}
# A product's name, its number of units and the kWp of the array beside them.
_System = tuple[str, int, float]


@dataclass(frozen=True)
class ProductOffer:
    """Some units of one product, and what they are worth.

    Attributes
    ----------
    product : Product
        The row of the catalogue.
    units : int
        How many are bought.
    point : SizingFigures
        The figures of all units together and any new solar, with perfect foresight.
    realistic : Realistic or None
        Their figures under the case's controller, with the fade of capacity counted. None if they
        were not asked for, or if the faded battery cannot keep to the limits.
    solar_alone : SizingFigures or None
        The best array with no battery, over this product's years. None unless solar is on offer.
    realistic_battery_npv : float or None
        The realistic NPV, less that of the same array by itself. [currency]
    """

    product: Product
    units: int
    point: SizingFigures
    realistic: Realistic | None = None
    solar_alone: SizingFigures | None = None
    realistic_battery_npv: float | None = None

    @property
    def name(self) -> str:
        """The units and the product's name, such as "2 × Cabinet"."""
        return f"{self.units} × {self.product.name}"

    @property
    def vendor_margin(self) -> float | None:
        """The list price of the units less the vendor's cost, or None if that is not given."""
        return self.product.margin_on(self.units)

    @property
    def ranked_cost(self) -> float:
        """The yearly cost, less that of any `solar_alone`. [currency/year]"""
        return _beyond(self.point.annual_cost, self.solar_alone)

    @property
    def realistic_ranked_cost(self) -> float:
        """The same of the realistic yearly cost; infinite if there is none. [currency/year]"""
        return _beyond(self.realistic.annual_cost, self.solar_alone) if self.realistic else inf

    def to_dict(self) -> dict[str, Any]:
        """The result under the keys that `--json` prints.

        Returns
        -------
        dict
            Plain numbers, text and lists. An undefined figure is None.
        """
        own = {"product": self.product.name, "units": self.units}
        real = self.realistic
        expected = {key: real and getattr(real, name) for key, name in _REALISTIC_KEYS.items()}
        expected["realistic_battery_npv"] = self.realistic_battery_npv
        return own | self.point.to_dict() | {"vendor_margin": self.vendor_margin} | expected


@dataclass(frozen=True)
class ProductChoice:
    """The best product of a catalogue, and the runners-up.

    Attributes
    ----------
    currency : str
        The currency of all money.
    best : ProductOffer or None
        The best with perfect foresight. None if buying no battery is best.
    offers : tuple of ProductOffer
        Each product in its best number of units, and the best product with one unit more and one
        fewer. The best comes first, and the others by rising `ranked_cost`.
    ruled_out : tuple of str
        The products of which no number of units is within the limits.
    free_optimum : SizingFigures or None
        The best battery of any kW and kWh, at the prices of the case's technologies.
    warnings : tuple of str
        What the user must know before trusting the result.
    controller_kind : str or None
        The controller that the realistic figures assume. None if they were not asked for.
    realistic_best : ProductOffer or None
        What `quote` offers from this catalogue. None if no product is expected to pay, beyond any
        solar alone, and none is needed for backup.
    realistic_offers : tuple of ProductOffer
        Each product in its best number of units under that controller. `realistic_best` comes
        first, and the others by rising realistic yearly cost. A product is left out if no number
        of its units that was tried keeps to the limits without foresight.
    solar_alone : SizingFigures or None
        The best array with no battery, over the free optimum's years. None unless solar is on
        offer and there is a free optimum.
    """

    currency: str
    best: ProductOffer | None
    offers: tuple[ProductOffer, ...]
    ruled_out: tuple[str, ...]
    free_optimum: SizingFigures | None
    warnings: tuple[str, ...]
    controller_kind: str | None = None
    realistic_best: ProductOffer | None = None
    realistic_offers: tuple[ProductOffer, ...] = ()
    solar_alone: SizingFigures | None = None

    @property
    def yearly_cost_above_free_optimum(self) -> float | None:
        """The best offer's yearly cost less the free optimum's, if both exist. [currency/year]"""
        if self.best is None or self.free_optimum is None:
            return None
        return self.best.ranked_cost - _beyond(self.free_optimum.annual_cost, self.solar_alone)

    def to_dict(self) -> dict[str, Any]:
        """The result under the keys that `--json` prints.

        Returns
        -------
        dict
            Plain numbers, text and lists. An undefined figure is None.
        """
        return {
            "currency": self.currency,
            "best": self.best and self.best.to_dict(),
            "offers": [offer.to_dict() for offer in self.offers],
            "ruled_out": list(self.ruled_out),
            "free_optimum": self.free_optimum and self.free_optimum.to_dict(),
            "yearly_cost_above_free_optimum": self.yearly_cost_above_free_optimum,
            "controller_kind": self.controller_kind,
            "realistic_best": self.realistic_best and self.realistic_best.to_dict(),
            "realistic_offers": [offer.to_dict() for offer in self.realistic_offers],
            "solar_alone": self.solar_alone and self.solar_alone.to_dict(),
            "warnings": list(self.warnings),
        }

    def to_frame(self, *, realistic: bool = False) -> "pandas.DataFrame":
        """The offers as a table.

        Parameters
        ----------
        realistic : bool
            Whether to give `realistic_offers` in place of `offers`.

        Returns
        -------
        pandas.DataFrame
            A row for each offer, in order: `product`, `units`, the figures of `SizingFigures`,
            `vendor_margin`, and the realistic figures such as `realistic_npv`.
        """
        expected = (*_REALISTIC_KEYS, "realistic_battery_npv")
        columns = ("product", "units", *FIGURE_KEYS, "vendor_margin", *expected)
        offers = (each.to_dict() for each in (self.realistic_offers if realistic else self.offers))
        return frame_of(offers, columns, text=("product", *TEXT_KEYS))


def choose_product(
    case: Case,
    catalogue: Catalogue,
    *,
    realistic: bool = True,
    controller: ReplayInputs | None = None,
) -> ProductChoice:
    """Find the product, and the number of its units, with the lowest yearly cost.

    The ranking with perfect foresight is exact to within each offer's `gap`. The realistic one
    comes from the search that `quote` makes, which proves no optimum. Any new solar is sized with
    each product, which has to add to solar alone.

    Parameters
    ----------
    case : Case
        Its budget and largest sizes apply. A fixed capacity or power does not.
    catalogue : Catalogue
        The products on sale.
    realistic : bool
        False leaves out the realistic figures and their ranking, which take most of the time.
    controller : ReplayInputs, optional
        What the realistic figures assume of the years to come, as in `QuoteInputs`.

    Returns
    -------
    ProductChoice

    Raises
    ------
    InputError
        If the catalogue is empty, or the case cannot be sized as it stands.
    SolveError
        If a sizing fails, or finds no battery within the time limit.
    """
    if not catalogue.products:
        raise InputError(Problem("products", "There is no product.", "Add a row.", ("products",)))
    pricing = _Pricing(case)
    choice = _ideal_choice(case, catalogue, pricing)
    if not realistic:
        return choice
    return _with_realistic(choice, case, catalogue, controller or ReplayInputs(), pricing)


def _beyond(annual_cost: float, solar_alone: SizingFigures | None) -> float:
    return annual_cost - solar_alone.annual_cost if solar_alone else annual_cost


class _Pricing:
    """Sizes the offers of one case, and solar alone once for each length of cash flow."""

    def __init__(self, case: Case) -> None:
        self._case, self._sizer = case, QuietSizer()
        self.alone_by_years: dict[int, SizingFigures] = {}

    def offer(self, product: Product, units: int | None, **settings: float) -> ProductOffer:
        point, alone = self.figures(case_for(self._case, product, units), **settings)
        return ProductOffer(product, round(point.power_kw / product.power_kw), point, None, alone)

    def figures(self, case: Case, **settings: float) -> tuple[SizingFigures, SizingFigures | None]:
        """Those of the case with these settings, and those of any solar alone without them."""
        sizing = self._sizer.size(case.with_settings(settings) if settings else case)
        years = sizing.project.horizon_years
        if case.solar.is_offered and years not in self.alone_by_years:
            alone = self._sizer.size(for_solar_alone(case, sizing.technology.name, years))
            self.alone_by_years[years] = figures_of(alone)
        return figures_of(sizing), self.alone_by_years.get(years)


def _ideal_choice(case: Case, catalogue: Catalogue, pricing: _Pricing) -> ProductChoice:
    offers, ruled_out, worth_buying = [], [], []
    offer_of = pricing.offer
    for done, product in enumerate(catalogue.products):
        progress.report(f"Trying {product.name}", done / len(catalogue.products))
        try:
            offer = offer_of(product, None)
            worth_buying += [offer] * bool(offer.units)
            # One unit shows by how much a product that does not pay falls short.
            offers.append(offer if offer.units else offer_of(product, 1))
        except ImpossibleError:
            ruled_out.append(product.name)
    best = min(worth_buying, key=attrgetter("ranked_cost"), default=None)
    for units in (best.units - 1, best.units + 1) if best else ():
        with suppress(ImpossibleError):
            offers += [offer_of(best.product, units)] if best and units else []
    offers.sort(key=lambda offer: (offer is not best, offer.ranked_cost))
    do_lives_matter = len(pricing.alone_by_years) > 1
    free_optimum = solar_alone = None
    with suppress(ImpossibleError):
        free = {"energy_kwh": None, "power_kw": None, "whole_steps": False}
        if case.candidates:
            free_optimum, solar_alone = pricing.figures(case.with_settings(free))
    warnings = [UNLIKE_LIVES] * do_lives_matter
    warnings += warnings_of(offer.point for offer in ([best] if best else offers))
    if any(product.is_invented for product in catalogue.products):
        warnings.insert(0, "The catalogue holds invented products. Enter those that are on sale.")
    warnings += ignored_sizes(case) + too_small_for_backup(case, catalogue.products)
    return ProductChoice(
        case.currency,
        best,
        tuple(offers),
        tuple(ruled_out),
        free_optimum,
        tuple(warnings),
        solar_alone=solar_alone,
    )


def _with_realistic(
    choice: ProductChoice,
    case: Case,
    catalogue: Catalogue,
    controller: ReplayInputs,
    pricing: _Pricing,
) -> ProductChoice:
    """The ideal choice, with each offer's realistic figures and the realistic ranking added."""
    # Imported here, so that laying out the study's sheet does not load the solver.
    from peakbook.realism.best_size import Finalist, SizeSearch

    # Each system is worked out once, so that it has the same figures in both rankings.
    known: dict[_System, ProductOffer] = {}
    # Those that a search found, and any other that never passes the limit on import.
    eligible: set[_System] = set()
    listed = {_system_of(each): each for each in choice.offers}

    def offer_of(
        product: Product, units: int, solar_kwp: float, found: Finalist | None = None
    ) -> ProductOffer:
        key = product.name, units, solar_kwp
        if key not in known:
            was_searched, own = found is not None, case_for(case, product, units)
            with suppress(ImpossibleError):
                found = found or search.appraise(own.with_settings({"solar_kwp": solar_kwp}))
            ideal = listed.get(key) or pricing.offer(product, units, solar_kwp=solar_kwp)
            known[key] = _with_policy(ideal, found.policy) if found else ideal
            if found and (was_searched or not found.policy.limit_broken_chance):
                eligible.add(key)
        return known[key]

    def offer_from(product: Product, found: Finalist) -> ProductOffer:
        units = round(found.sizing.power_kw / product.power_kw)
        return offer_of(product, units, found.sizing.solar_kwp, found)

    def is_worth_offering(offer: ProductOffer) -> bool:
        """As in a quote: it is needed for backup, or it beats the best that needs no battery."""
        if case.rules.backup_hours:
            return True
        alone = search.solar_alone(case_for(case, offer.product, None))
        to_beat = alone.policy.expected_npv if alone else 0.0
        if case.solar.solar_kwp is None:
            to_beat = max(to_beat, 0.0)
        return offer.realistic is not None and offer.realistic.npv > to_beat

    # This is the very search of a quote, so that the two agree.
    search, cases = SizeSearch(controller), [case_for(case, p, None) for p in catalogue.products]
    winner = search.best(cases)
    first = winner and offer_from(catalogue.products[winner.source], winner)
    best = first if first and is_worth_offering(first) else None
    # The names of the products that have a place in the realistic ranking.
    placed = {first.product.name} if first else set()
    for product, own_case in zip(catalogue.products, cases, strict=True):
        if product.name in placed or product.name in choice.ruled_out:
            continue
        progress.report(f"Trying {product.name} without foresight")
        own = SizeSearch(controller)
        if found := own.best([own_case]):
            offer_from(product, found)
        # One that does not pay even with foresight is ranked by the single unit that is listed.
        if found or not any(each.has_battery for each in own.optima):
            placed.add(product.name)
    offers = tuple(
        offer_of(each.product, each.units, each.point.solar_kwp) for each in choice.offers
    )
    ranked = {best.product.name: best} if best else {}
    for system, each in sorted(known.items(), key=lambda pair: pair[1].realistic_ranked_cost):
        if each.product.name in placed and system in eligible:
            ranked.setdefault(each.product.name, each)
    ideal_best = offers[0] if choice.best else None
    warnings = [*choice.warnings, *_realistic_warnings(case, best, ideal_best)]
    leader = min(ranked.values(), key=attrgetter("realistic_ranked_cost"), default=None)
    if leader and leader is not best and is_worth_offering(leader):
        warnings.append(
            f"The search of a quote is not exact, and passed over {leader.name}, whose realistic "
            "yearly cost is the lowest here. To quote it, name its product and units."
        )
    return replace(
        choice,
        best=ideal_best,
        offers=offers,
        warnings=tuple(warnings),
        controller_kind=case.rules.controller_kind,
        realistic_best=best,
        realistic_offers=tuple(ranked.values()),
    )


def _system_of(offer: ProductOffer) -> _System:
    return offer.product.name, offer.units, offer.point.solar_kwp


def _with_policy(offer: ProductOffer, policy: Policy) -> ProductOffer:
    battery_npv = policy.expected_npv - policy.solar_npv
    return replace(offer, realistic=policy.realistic, realistic_battery_npv=battery_npv)


def _realistic_warnings(
    case: Case, best: ProductOffer | None, ideal_best: ProductOffer | None
) -> list[str]:
    """The warnings of the two winners. One that they do not share names its system."""
    told = {o.name: o.realistic.warnings for o in (best, ideal_best) if o and o.realistic}
    warnings = [
        warning if all(warning in each for each in told.values()) else f"{name}: {warning}"
        for name, own in told.items()
        for warning in own
    ]
    if best is None and (case.tariff.grid_limit_kw is not None or case.rules.peak_capping):
        warnings.append("A battery that does not pay may still be needed to hold the import limit.")
    if best and case.rules.backup_hours and (best.realistic_battery_npv or 0) <= 0:
        warnings.append(f"{best.name} is not expected to pay for itself. It is offered for backup.")
    return list(dict.fromkeys(warnings))


def ignored_sizes(case: Case) -> list[str]:
    """A warning, if the case fixes a size, since a product comes in its own."""
    is_fixed = case.rules.fixes_capacity_or_power
    return ["The fixed capacity or power is not used: products come in their own sizes."] * is_fixed


def too_small_for_backup(case: Case, products: Iterable[Product]) -> list[str]:
    """A warning for each product of which the most units cannot give the backup."""
    warnings = []
    for product in products if case.rules.backup_hours else ():
        energy_kwh, power_kw = least_for_backup(case.year(), case.rules, product.as_technology())
        units = math.ceil(max(energy_kwh / product.usable_kwh, power_kw / product.power_kw))
        if units > product.max_units:
            warnings.append(
                f"Backup needs {units} × {product.name} at least, for {energy_kwh:,.0f} kWh and "
                f"{power_kw:,.0f} kW. Raise its Most units from {product.max_units}."
            )
    return warnings


def case_for(case: Case, product: Product, units: int | None) -> Case:
    """The case with this product as its only technology. `units` of None leaves the number open."""
    rules = case.rules
    largest_kw = product.max_units * product.power_kw
    return case.changed(
        technologies=(product.as_technology(),),
        rules=rules.changed(
            technology="",
            objective="npv",
            energy_kwh=units and units * product.usable_kwh,
            power_kw=units and units * product.power_kw,
            max_power_kw=largest_kw
            if rules.max_power_kw is None
            else min(rules.max_power_kw, largest_kw),
            whole_steps=True,
            power_step_kw=product.power_kw,
        ),
    )
