import numpy as np
import pytest

from peakbook import Catalogue, InputError, Technology, choose_product
from peakbook.sizing.size import Sizer
from support.small_cases import factory_case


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
        choice = choose_product(case.with_settings({"budget": budget}), catalogue)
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
