import numpy as np
import pytest

from peakbook import (
    Catalogue,
    InputError,
    QuoteInputs,
    ReplayInputs,
    Technology,
    choose_product,
    quote,
)
from peakbook.sizing.size import Sizer
from peakbook_sheets.words.catalogue import headline
from support.small_cases import case_of, factory_case, one_spike


def random_catalogue(random):
    products = []
    for index in range(3):
        power_kw = float(random.choice([30, 50, 90]))
        usable_kwh = round(power_kw * random.uniform(0.8, 2.5))
        products.append(
            {
                "name": f"Product {index}",
                "power_kw": power_kw,
                "usable_kwh": usable_kwh,
                "round_trip_efficiency": random.uniform(0.8, 0.95),
                "price": usable_kwh * random.uniform(300, 500),
                "installation_cost": random.uniform(0, 8000),
                "max_units": int(random.integers(2, 7)),
            }
        )
    return Catalogue(products=products)


def every_system(case, catalogue):
    """(NPV, price, product, units) of each, as a plain technology whose price is all fixed cost."""
    sizer = Sizer()
    for product in catalogue.products:
        for units in range(1, product.max_units + 1):
            price = units * product.price + product.installation_cost
            technology = Technology(
                name="system",
                energy_cost_per_kwh=0,
                power_cost_per_kw=0,
                fixed_cost=price,
                charge_efficiency=product.round_trip_efficiency**0.5,
                discharge_efficiency=product.round_trip_efficiency**0.5,
                life_years=15,
            )
            sizes = {"energy_kwh": units * product.usable_kwh, "power_kw": units * product.power_kw}
            sizing = sizer.size(case.changed(technologies=[technology]).with_settings(sizes))
            yield sizing.npv, price, product.name, units


@pytest.mark.parametrize("seed", range(3))
def test_the_choice_equals_a_search_by_brute_force(seed):
    case, catalogue = factory_case(seed), random_catalogue(np.random.default_rng(seed))
    systems = list(every_system(case, catalogue))
    for budget in (None, 0.7 * max(systems)[1]):
        npv, _, name, units = max(each for each in systems if each[1] <= (budget or np.inf))
        choice = choose_product(case.with_settings({"budget": budget}), catalogue, realistic=False)
        assert (choice.best.product.name, choice.best.units) == (name, units)
        assert choice.best.point.npv == pytest.approx(npv)
        npvs = [offer.point.npv for offer in choice.offers]
        assert npvs == sorted(npvs, reverse=True) and len(npvs) > 1


def test_the_shipped_catalogue_says_that_it_is_invented():
    choice = choose_product(factory_case(), Catalogue.invented())
    assert "invented" in choice.warnings[0]
    lead = choice.best.point.annual_cost - choice.free_optimum.annual_cost
    assert choice.to_dict()["yearly_cost_above_free_optimum"] == lead > 0


def test_where_nothing_pays_or_fits_there_is_no_best():
    unpaid = choose_product(factory_case(demand_price_per_kw=5), Catalogue.invented())
    assert unpaid.best is None and all(o.units == 1 and o.point.npv < 0 for o in unpaid.offers)
    unaffordable = choose_product(factory_case(budget=1000), Catalogue.invented())
    assert (unaffordable.best, unaffordable.offers, len(unaffordable.ruled_out)) == (None, (), 5)


def test_an_empty_catalogue_and_a_name_used_twice_are_refused():
    with pytest.raises(InputError, match="no product"):
        choose_product(factory_case(), Catalogue())
    with pytest.raises(InputError, match=r"row 2, name: This name is taken"):
        Catalogue.parse({"products": Catalogue.invented().products[:1] * 2})


MONTHLY = {"demand_period": "month", "demand_price_per_kw": 20}


@pytest.mark.parametrize(
    ("seed", "settings"),
    [
        (0, MONTHLY),
        (1, MONTHLY | {"budget": 90_000}),
        (2, {"demand_price_per_kw": 250}),
        (3, MONTHLY | {"controller_kind": "fixed threshold"}),
    ],
)
def test_the_realistic_winner_is_what_a_quote_offers(seed, settings):
    case = factory_case(seed, **settings)
    products = random_catalogue(np.random.default_rng(seed)).products
    catalogue = Catalogue(products=[products[0].changed(fade_over_life=0.3), *products[1:]])
    controller = ReplayInputs(years=10, tuning_years=10, growth=0.05)
    choice = choose_product(case, catalogue, controller=controller)
    inputs = QuoteInputs(catalogue=catalogue, controller=controller)
    system = quote(case, inputs).system
    assert choice.realistic_best is choice.realistic_offers[0]
    assert choice.realistic_best.name == system.name
    assert choice.realistic_best.realistic == system.tuned.realistic
    names = sorted(each.product.name for each in choice.realistic_offers)
    assert names == [each.name for each in products if each.name not in choice.ruled_out]
    costs = [each.realistic.annual_cost for each in choice.realistic_offers[1:]]
    assert costs == sorted(costs)
    if case.rules.controller_kind == "forecasting":
        for offer in (*choice.offers, *choice.realistic_offers):
            named = quote(case, inputs.changed(product=offer.product.name, units=offer.units))
            assert offer.realistic.npv == pytest.approx(named.system.tuned.expected_npv, rel=1e-3)


def barely_paying():
    """A product that pays for itself only if the year's one spike is shaved in full."""
    case = case_of(one_spike())
    product = {"name": "Box", "power_kw": 100, "usable_kwh": 120, "round_trip_efficiency": 0.9}
    return case, Catalogue(products=[product | {"price": 134_000, "max_units": 2}])


def test_where_only_foresight_pays_neither_the_ranking_nor_a_quote_has_a_winner():
    case, catalogue = barely_paying()
    choice = choose_product(case, catalogue)
    assert choice.best.point.npv > 0 > choice.best.realistic.npv
    assert choice.realistic_best is quote(case, QuoteInputs(catalogue=catalogue)).system is None
    assert [each.name for each in choice.realistic_offers] == ["1 × Box"]
    assert headline(choice).startswith("No product is expected to pay")
    assert not headline(choose_product(case, catalogue, realistic=False)).startswith("Offer")


def test_the_realistic_part_changes_no_ideal_figure_and_can_be_left_out():
    case, catalogue = factory_case(**MONTHLY), random_catalogue(np.random.default_rng(5))
    both, ideal = (choose_product(case, catalogue, realistic=each) for each in (True, False))
    assert both.best is both.offers[0]
    for one, other in zip(both.offers, ideal.offers, strict=True):
        assert (one.name, one.point.npv) == (other.name, other.point.npv)
        assert other.realistic is None and one.realistic.saving <= one.point.battery_saving
    assert (ideal.realistic_best, ideal.realistic_offers, ideal.controller_kind) == (None, (), None)
    npvs = [each.realistic.npv for each in both.realistic_offers]
    assert both.to_frame(realistic=True).realistic_npv.tolist() == npvs
