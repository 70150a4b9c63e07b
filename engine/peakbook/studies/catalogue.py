"""The best product of a catalogue, and how many units of it."""

from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from peakbook.case import Case
from peakbook.errors import ImpossibleError, InputError, Problem
from peakbook.runtime import progress
from peakbook.runtime.frames import frame_of
from peakbook.sizing.result import SizingFigures, figures_of, warnings_of
from peakbook.storage.catalogue import Catalogue, Product
from peakbook.studies.sweep.batch import FIGURE_KEYS, TEXT_KEYS, QuietSizer

if TYPE_CHECKING:
    import pandas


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
        The figures of all units together.
    """

    product: Product
    units: int
    point: SizingFigures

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
        return own | self.point.to_dict() | {"vendor_margin": self.vendor_margin}


@dataclass(frozen=True)
class ProductChoice:
    """The best product of a catalogue, and the runners-up.

    Attributes
    ----------
    currency : str
        The currency of all money.
    best : ProductOffer or None
        None if buying nothing is best.
    offers : tuple of ProductOffer
        Each product in its best number of units, and the best product with one unit more and one
        fewer. The best comes first, and the others by rising yearly cost.
    ruled_out : tuple of str
        The products of which no number of units is within the limits.
    free_optimum : SizingFigures or None
        The best battery of any kW and kWh, at the prices of the case's technologies.
    warnings : tuple of str
        What the user must know before trusting the result.
    """

    currency: str
    best: ProductOffer | None
    offers: tuple[ProductOffer, ...]
    ruled_out: tuple[str, ...]
    free_optimum: SizingFigures | None
    warnings: tuple[str, ...]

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
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> "pandas.DataFrame":
        """The offers as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each offer, in order: `product`, `units`, the figures of `SizingFigures`
            and `vendor_margin`.
        """
        columns = ("product", "units", *FIGURE_KEYS, "vendor_margin")
        offers = (offer.to_dict() for offer in self.offers)
        return frame_of(offers, columns, text=("product", *TEXT_KEYS))


def choose_product(case: Case, catalogue: Catalogue) -> ProductChoice:
    """Find the product, and the number of its units, with the lowest yearly cost.

    Parameters
    ----------
    case : Case
        Its budget and largest sizes apply. A fixed capacity or power does not.
    catalogue : Catalogue
        The products on sale.

    Returns
    -------
    ProductChoice

    Raises
    ------
    InputError
        If the catalogue is empty, or the case cannot be sized as it stands.
    SolveError
        If an optimum is not proven.
    """
    if not catalogue.products:
        raise InputError(Problem("products", "There is no product.", "Add a row.", ("products",)))
    sizer, offers, ruled_out, worth_buying = QuietSizer(), [], [], []

    def offer_of(product: Product, units: int | None) -> ProductOffer:
        point = figures_of(sizer.size(case_for(case, product, units)))
        return ProductOffer(product, round(point.power_kw / product.power_kw), point)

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
