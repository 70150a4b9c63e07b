"""A quote: one system at one price, and what it saves with and without foresight."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any, NamedTuple

from peakbook.case import Case
from peakbook.errors import ImpossibleError, InputError, Problem, suggest
from peakbook.finance.appraisal import Appraisal
from peakbook.finance.assets import price_of
from peakbook.presets import preset_names
from peakbook.sizing.result import Sizing
from peakbook.storage.catalogue import Catalogue, Product
from peakbook.storage.sizes import Sizes
from peakbook.storage.technology import Technology
from peakbook.studies.catalogue import case_for, choose_product, ignored_sizes
from peakbook.studies.quote.inputs import QuoteInputs
from peakbook.studies.replay.result import Policy
from peakbook.studies.sweep.variables import SYSTEM_COST, variable_named


@dataclass(frozen=True, eq=False)
class QuotedSystem:
    """The system that is offered, and what it saves at the quoted price.

    Attributes
    ----------
    product : Product or None
        None where there is no catalogue.
    units : int or None
        The number of that product.
    list_price : float
        What the system would cost if no price were quoted. [currency]
    sizing : Sizing
        Its figures with perfect foresight.
    tuned : Policy
        Its figures under a controller without foresight.
    """

    product: Product | None
    units: int | None
    list_price: float
    sizing: Sizing
    tuned: Policy

    @property
    def ideal_saving(self) -> float:
        return self.sizing.project.first_year.total

    @property
    def realistic(self) -> Appraisal:
        return self.tuned.median_appraisal

    @property
    def name(self) -> str:
        name = self.sizing.technology.name
        return f"{self.units} × {name}" if self.product else name

    @property
    def price(self) -> float:
        return self.sizing.investment

    @property
    def vendor_margin(self) -> float | None:
        if not self.product or not self.units:
            return None
        at_list_price = self.product.margin_on(self.units)
        return None if at_list_price is None else at_list_price + self.price - self.list_price

    def to_dict(self) -> dict[str, Any]:
        ideal, real = self.sizing, self.tuned
        return {
            "name": self.name,
            "product": self.product and self.product.name,
            "units": self.units,
            "energy_kwh": ideal.energy_kwh,
            "power_kw": ideal.power_kw,
            "price": self.price,
            "list_price": self.list_price,
            "vendor_margin": self.vendor_margin,
            "om_per_year": ideal.project.om_per_year,
            "bill_before": ideal.bill_before,
            "ideal": {
                "saving": self.ideal_saving,
                "payback_years": ideal.payback_years,
                "irr": ideal.irr,
                "npv": ideal.npv,
            },
            "realistic": {
                "saving": real.median_saving,
                "payback_years": self.realistic.payback_years,
                "irr": self.realistic.irr,
                "npv": self.realistic.npv,
                "p90_saving": real.p90_saving,
                "p90_npv": real.p90_npv,
            },
        }


@dataclass(frozen=True, eq=False)
class Quote:
    """An offer to one customer, as `quote` returns it.

    Attributes
    ----------
    currency : str
        The currency of every sum.
    issued, valid_until : datetime.date
        The day it was worked out, and its last day.
    system : QuotedSystem or None
        What is offered; None if nothing is worth offering.
    why_none : str
        The reason for that; otherwise empty.
    warnings : tuple of str
        All are fit for the customer to read: none tells of a cost or of another product.
    """

    currency: str
    issued: date
    valid_until: date
    system: QuotedSystem | None
    why_none: str
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The figures under the keys that `--json` prints."""
        return {
            "currency": self.currency,
            "issued": self.issued.isoformat(),
            "valid_until": self.valid_until.isoformat(),
            "system": self.system and self.system.to_dict(),
            "why_none": self.why_none,
            "warnings": list(self.warnings),
        }


class _Chosen(NamedTuple):
    # With the system as its only candidate, in a fixed size.
    case: Case
    product: Product | None = None
    units: int | None = None


class _NothingToOffer(NamedTuple):
    reason: str
    warnings: tuple[str, ...]


def quote(case: Case, inputs: QuoteInputs | None = None) -> Quote:
    """Choose a system, price it, and find its saving with a controller that has no foresight.

    The system is the product and units that `inputs` name, or else the catalogue's best. Without
    a catalogue it is the optimum in whole steps.

    Parameters
    ----------
    case : Case
        The customer's load, tariff and financial assumptions.
    inputs : QuoteInputs, optional
        The customer, the catalogue, and any product, units or price that is already agreed.

    Returns
    -------
    Quote
        Its `system` has the ideal and the realistic figures, or is None if nothing is worth
        offering.

    Raises
    ------
    InputError
        If the product is unknown, a price is given for no one system, or a limit cannot be kept.
    """
    inputs = inputs or QuoteInputs()
    today = date.today()
    empty = Quote(case.currency, today, today + timedelta(inputs.valid_days), None, "", ())
    products = _products_to_try(inputs)
    _check_price_has_a_system(case, inputs)
    chosen = _from_catalogue(case, products, inputs) if products else _from_optimum(case)
    if isinstance(chosen, _NothingToOffer):
        return replace(empty, why_none=chosen.reason, warnings=chosen.warnings)
    system, cautions = _priced(chosen, inputs)
    ignored = ignored_sizes(case) if products else []
    warnings = (*_example_system(system, inputs), *ignored, *cautions)
    return replace(empty, system=system, warnings=tuple(dict.fromkeys(warnings)))


def _refusal(name: str, message: str, remedy: str) -> InputError:
    return InputError(Problem(name, message, remedy, ("quote", name)))


def _products_to_try(inputs: QuoteInputs) -> tuple[Product, ...]:
    products = inputs.catalogue.products
    if (inputs.product or inputs.units) and not products:
        name = "product" if inputs.product else "units"
        raise _refusal(name, "The catalogue has no product.", "Fill it in, or clear this.")
    if inputs.product:
        names = [each.name for each in products]
        products = tuple(p for p in products if p.name.casefold() == inputs.product.casefold())
        if not products:
            remedy = suggest(inputs.product, names, most_listed=len(names))
            raise _refusal("product", "The catalogue has no such product.", remedy)
    if inputs.units and len(products) > 1:
        raise _refusal("units", "Units of which product?", "Name the product too.")
    if inputs.units and inputs.units > (product := products[0]).max_units:
        message = f"A system has at most {product.max_units} × {product.name}."
        raise _refusal("units", message, "Lower it, or raise Most units in the catalogue.")
    return products


def _check_price_has_a_system(case: Case, inputs: QuoteInputs) -> None:
    """Refuse a price for an open choice: a new load would move it to another system."""
    if inputs.price is None or inputs.units:
        return
    message = "A price belongs to one system."
    if inputs.catalogue.products:
        raise _refusal("price", message, "Name the product and its units too.")
    sizes = [case.rules.energy_kwh, case.rules.power_kw]
    is_tied = any(each.duration_hours for each in case.candidates)
    if len(case.candidates) > 1 or not (any(sizes) if is_tied else all(sizes)):
        remedy = "Fix energy_kwh and power_kw too, and name the technology if there are several."
        raise _refusal("price", message, remedy)


def _from_catalogue(
    case: Case, products: tuple[Product, ...], inputs: QuoteInputs
) -> _Chosen | _NothingToOffer:
    if inputs.units:
        return _Chosen(case_for(case, products[0], inputs.units), products[0], inputs.units)
    choice = choose_product(case, Catalogue(products=products))
    if best := choice.best:
        return _Chosen(case_for(case, best.product, best.units), best.product, best.units)
    subject = f"no number of {products[0].name}" if inputs.product else "no product"
    fault = "pays for itself at this site" if choice.offers else "is within the budget and limits"
    return _NothingToOffer(f"{subject} {fault}", choice.warnings)


def _from_optimum(case: Case) -> _Chosen | _NothingToOffer:
    from peakbook.sizing.size import round_size, size

    is_fixed = case.rules.energy_kwh is not None and case.rules.power_kw is not None
    # The budget holds for the quoted price, which is not yet known.
    optimum = size(case.with_settings({"budget": None}) if is_fixed else case)
    if not optimum.has_battery:
        return _NothingToOffer("no battery pays for itself at this site", optimum.warnings)
    rounded = round_size(case, optimum)
    if rounded is None:
        return _NothingToOffer("no size in whole steps is within the limits", optimum.warnings)
    if rounded.npv < 0 <= optimum.npv:
        return _NothingToOffer("no size in whole steps pays for itself", optimum.warnings)
    fixed = rounded.sizes._asdict()
    return _Chosen(case.with_settings({"technology": rounded.technology.name, **fixed}))


def _priced(chosen: _Chosen, inputs: QuoteInputs) -> tuple[QuotedSystem, list[str]]:
    from peakbook.sizing.size import size
    from peakbook.studies.replay.study import replay_as_sized

    case, rules = chosen.case, chosen.case.rules
    technology = case.candidates[0].in_site_currency()
    list_price = price_of(technology, Sizes.of(rules))
    if inputs.price is not None:
        if list_price <= 0:
            raise _refusal("price", "The technology has no costs.", "Give it its list prices.")
        case = variable_named(case, SYSTEM_COST).applied(case, inputs.price / list_price)
    try:
        sizing = size(case)
    except ImpossibleError as error:
        if not inputs.units:
            raise
        # The engine's own words would blame fixed sizes that the user never typed.
        limits = "the budget, the largest size, a limit on import, or its own cycle life"
        message = f"{inputs.units} × {technology.name} cannot keep to {limits}."
        raise _refusal("units", message, "Choose another system, or relax the limit.") from error
    tuned, warnings = replay_as_sized(case, inputs.controller, sizing)
    if tuned.median_npv > sizing.npv + 1e-6 * sizing.investment:
        warnings.append(
            "The realistic figures are above the ideal ones, because the simulated years leave "
            "more to save than the metered year. Do not count on the difference."
        )
    return QuotedSystem(chosen.product, chosen.units, list_price, sizing, tuned), warnings


def _example_system(system: QuotedSystem, inputs: QuoteInputs) -> Iterator[str]:
    if system.product:
        if system.product.is_invented:
            yield f"Not an offer: {system.product.name} is an invented product that nobody sells."
    elif inputs.price is None:
        presets = map(Technology.preset, preset_names("technologies"))
        if _prices(system.sizing.technology) in map(_prices, presets):
            yield "Not an offer: the price comes from example figures, and not from a vendor."


def _prices(technology: Technology) -> tuple[float, ...]:
    return technology.energy_cost_per_kwh, technology.power_cost_per_kw, technology.fixed_cost
