"""The best product of a catalogue and its number of units, with and without foresight."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from peakbook.case import Case
from peakbook.errors import ImpossibleError, InputError, Problem
from peakbook.realism.inputs import ReplayInputs
from peakbook.realism.result import Realistic
from peakbook.runtime import progress
from peakbook.runtime.frames import frame_of
from peakbook.sizing.result import SizingFigures, figures_of, warnings_of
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
        The figures of all units together, with perfect foresight.
    realistic : Realistic or None
        Their figures under the case's controller, with the fade of capacity counted. None if they
        were not asked for, or if the faded battery cannot keep to the limits.
    """

    product: Product
    units: int
    point: SizingFigures
    realistic: Realistic | None = None

    @property
    def name(self) -> str:
        """The units and the product's name, such as "2 × Cabinet"."""
        return f"{self.units} × {self.product.name}"

    @property
    def vendor_margin(self) -> float | None:
        """The list price of the units less the vendor's cost, or None if that is not given."""
        return self.product.margin_on(self.units)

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
        return own | self.point.to_dict() | {"vendor_margin": self.vendor_margin} | expected


@dataclass(frozen=True)
class ProductChoice:
    """The best product of a catalogue, and the runners-up.

    Attributes
    ----------
    currency : str
        The currency of all money.
    best : ProductOffer or None
        The best with perfect foresight. None if buying nothing is best.
    offers : tuple of ProductOffer
        Each product in its best number of units, and the best product with one unit more and one
        fewer. The best comes first, and the others by rising yearly cost.
    ruled_out : tuple of str
        The products of which no number of units is within the limits.
    free_optimum : SizingFigures or None
        The best battery of any kW and kWh, at the prices of the case's technologies.
    warnings : tuple of str
        What the user must know before trusting the result.
    controller_kind : str or None
        The controller that the realistic figures assume. None if they were not asked for.
    realistic_best : ProductOffer or None
        What `quote` offers from this catalogue. None if no product is expected to pay.
    realistic_offers : tuple of ProductOffer
        Each product in its best number of units under that controller. `realistic_best` comes
        first, and the others by rising realistic yearly cost. A product is left out if no number
        of its units that was tried keeps to the limits without foresight.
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

    @property
    def yearly_cost_above_free_optimum(self) -> float | None:
        """The best offer's yearly cost less the free optimum's, if both exist. [currency/year]"""
        if self.best is None or self.free_optimum is None:
            return None
        return self.best.point.annual_cost - self.free_optimum.annual_cost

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
        columns = ("product", "units", *FIGURE_KEYS, "vendor_margin", *_REALISTIC_KEYS)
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
    comes from the search that `quote` makes, which proves no optimum.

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
    sizer = QuietSizer()
    choice = _ideal_choice(case, catalogue, sizer)
    if not realistic:
        return choice
    return _with_realistic(choice, case, catalogue, controller or ReplayInputs(), sizer)


def _offer(case: Case, sizer: QuietSizer, product: Product, units: int | None) -> ProductOffer:
    point = figures_of(sizer.size(case_for(case, product, units)))
    return ProductOffer(product, round(point.power_kw / product.power_kw), point)


def _ideal_choice(case: Case, catalogue: Catalogue, sizer: QuietSizer) -> ProductChoice:
    offers, ruled_out, worth_buying = [], [], []
    offer_of = partial(_offer, case, sizer)
    for done, product in enumerate(catalogue.products):
        progress.report(f"Trying {product.name}", done / len(catalogue.products))
        try:
            offer = offer_of(product, None)
            worth_buying += [offer] * bool(offer.units)
            # One unit shows by how much a product that does not pay falls short.
            offers.append(offer if offer.units else offer_of(product, 1))
        except ImpossibleError:
            ruled_out.append(product.name)
    best = min(worth_buying, key=lambda offer: offer.point.annual_cost, default=None)
    for units in (best.units - 1, best.units + 1) if best else ():
        with suppress(ImpossibleError):
            offers += [offer_of(best.product, units)] if best and units else []
    offers.sort(key=lambda offer: (offer is not best, offer.point.annual_cost))
    free_optimum = None
    with suppress(ImpossibleError):
        free = {"energy_kwh": None, "power_kw": None, "whole_steps": False}
        free_optimum = figures_of(sizer.size(case.with_settings(free))) if case.candidates else None
    warnings = warnings_of(offer.point for offer in ([best] if best else offers))
    if any(product.is_invented for product in catalogue.products):
        warnings.insert(0, "The catalogue holds invented products. Enter those that are on sale.")
    warnings += ignored_sizes(case)
    return ProductChoice(
        case.currency, best, tuple(offers), tuple(ruled_out), free_optimum, tuple(warnings)
    )


def _with_realistic(
    choice: ProductChoice,
    case: Case,
    catalogue: Catalogue,
    controller: ReplayInputs,
    sizer: QuietSizer,
) -> ProductChoice:
    """The ideal choice, with each offer's realistic figures and the realistic ranking added."""
    # Imported here, so that laying out the study's sheet does not load the solver.
    from peakbook.realism.best_size import Finalist, SizeSearch

    # Each system is worked out once, so that it has the same figures in both rankings.
    known: dict[tuple[str, int], ProductOffer] = {}
    # Those that a search found, and any other that never passes the limit on import.
    eligible: set[tuple[str, int]] = set()
    listed = {(each.product.name, each.units): each for each in choice.offers}

    def offer_of(product: Product, units: int, found: Finalist | None = None) -> ProductOffer:
        key = product.name, units
        if key not in known:
            was_searched = found is not None
            with suppress(ImpossibleError):
                found = found or search.appraise(case_for(case, product, units))
            ideal = listed.get(key) or _offer(case, sizer, product, units)
            known[key] = replace(ideal, realistic=found and found.policy.realistic)
            if found and (was_searched or not found.policy.limit_broken_chance):
                eligible.add(key)
        return known[key]

    def offer_from(product: Product, found: Finalist) -> ProductOffer:
        return offer_of(product, round(found.sizing.power_kw / product.power_kw), found)

    # This is the very search of a quote, so that the two agree.
    search, cases = SizeSearch(controller), [case_for(case, p, None) for p in catalogue.products]
    winner = search.best(cases)
    first = winner and offer_from(catalogue.products[winner.source], winner)
    best = first if winner and winner.policy.expected_npv > 0 else None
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
    offers = tuple(offer_of(each.product, each.units) for each in choice.offers)
    ranked = {best.product.name: best} if best else {}
    for each in sorted(known.values(), key=_realistic_cost):
        if each.product.name in placed and (each.product.name, each.units) in eligible:
            ranked.setdefault(each.product.name, each)
    ideal_best = offers[0] if choice.best else None
    warnings = [*choice.warnings, *_realistic_warnings(case, best, ideal_best)]
    leader = min(ranked.values(), key=_realistic_cost, default=None)
    if leader and leader is not best and leader.realistic and leader.realistic.npv > 0:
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


def _realistic_cost(offer: ProductOffer) -> float:
    return offer.realistic.annual_cost if offer.realistic else float("inf")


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
    return list(dict.fromkeys(warnings))


def ignored_sizes(case: Case) -> list[str]:
    """A warning, if the case fixes a size, since a product comes in its own."""
    is_fixed = case.rules.energy_kwh is not None or case.rules.power_kw is not None
    return ["The fixed capacity or power is not used: products come in their own sizes."] * is_fixed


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
