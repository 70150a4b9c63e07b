import pytest

import peakbook
from peakbook.errors import InputError
from peakbook.realism.inputs import ReplayInputs
from peakbook.storage.catalogue import Catalogue
from peakbook.studies.catalogue import case_for, choose_product
from peakbook.studies.quote.inputs import QuoteInputs
from support.controllers import MONTHLY
from support.small_cases import ANNUITY, case_of, factory_case, fixed_at, one_spike

QUICK = ReplayInputs(years=10, tuning_years=10)
BOX = {
    "name": "Box",
    "power_kw": 50,
    "usable_kwh": 60,
    "round_trip_efficiency": 0.81,
    "price": 20_000,
    "installation_cost": 1_000,
    "max_units": 4,
    "om_cost_per_year": 100,
    "vendor_cost": 15_000,
}
CATALOGUE = Catalogue(products=[BOX, BOX | {"name": "Dear box", "price": 30_000}])


def quote(case, **inputs):
    return peakbook.quote(case, QuoteInputs(controller=QUICK, **inputs))


def test_a_named_system_at_a_named_price_by_hand():
    inputs = {"catalogue": CATALOGUE, "product": "box", "units": 2, "price": 37_000}
    system = quote(case_of(one_spike()), **inputs).system
    # 100 kW come off the one spike, and are bought back at 81%.
    saving = 100 * 139.12 - 100 * (1 / 0.81 - 1) * 0.13
    assert (system.name, system.list_price) == ("2 × Box", 41_000)
    assert system.price == pytest.approx(37_000)
    assert system.vendor_margin == pytest.approx(37_000 - 1_000 - 2 * 15_000)
    assert system.ideal_saving == pytest.approx(saving, rel=1e-3)
    assert system.sizing.npv == pytest.approx((saving - 200) * ANNUITY - 37_000, rel=1e-3)


def test_the_best_product_is_quoted_with_the_controllers_own_figures():
    case = factory_case(income_tax_rate=0.25, energy_escalation=0.04, grant_share=0.1)
    result = quote(case, catalogue=CATALOGUE)
    every = {
        (product.name, units): peakbook.realistic(case_for(case, product, units)).npv
        for product in CATALOGUE.products
        for units in range(1, 5)
    }
    product, units = result.system.product, result.system.units
    assert (product.name, units) == max(every, key=every.get)
    assert units == choose_product(case, CATALOGUE).realistic_best.units
    study = peakbook.replay(case_for(case, product, units), QUICK)
    figures, tuned = result.to_dict()["system"], study.tuned
    assert figures["ideal"]["npv"] == pytest.approx(study.sizing.npv)
    assert figures["realistic"]["npv"] == pytest.approx(tuned.expected_npv)
    assert figures["realistic"]["irr"] == pytest.approx(tuned.expected_appraisal.irr)
    assert figures["realistic"]["saving"] < figures["ideal"]["saving"]
    assert not any("Not an offer" in warning for warning in result.warnings)


@pytest.mark.parametrize("tariff", [None, MONTHLY], ids=["yearly", "monthly"])
def test_without_a_catalogue_the_size_is_near_the_best_of_a_grid_of_whole_steps(tariff):
    case = factory_case(tariff=tariff)
    result = quote(case)
    sizing = result.system.sizing
    assert sizing.energy_kwh % 10 == sizing.power_kw % 10 == 0
    assert sizing.power_kw < peakbook.size(case).power_kw
    grid = [(kw * hours, kw) for kw in range(40, 241, 40) for hours in (1, 1.5, 2, 3)]
    best = max(peakbook.realistic(fixed_at(case, *sizes)).npv for sizes in grid)
    assert result.system.tuned.expected_npv > 0.95 * best
    assert result.warnings[0].startswith("Not an offer: the price comes from example figures")


def test_a_battery_that_pays_only_with_foresight_is_offered_only_if_it_is_named():
    case = case_of(one_spike())
    assert peakbook.size(case).npv > 0
    result = quote(case)
    assert result.system is None and "is expected to pay" in result.why_none
    assert quote(fixed_at(case, 140, 100)).system.tuned.expected_npv < 0


@pytest.mark.parametrize("price", [9_000, 11_000, 13_000])
def test_no_other_number_of_units_has_a_better_realistic_npv(price):
    product = BOX | {"power_kw": 20, "usable_kwh": 25, "price": price, "max_units": 12}
    case, catalogue = factory_case(tariff=MONTHLY), Catalogue(products=[product])
    named = [quote(case, catalogue=catalogue, units=units).system for units in range(1, 13)]
    best = max(named, key=lambda each: each.tuned.expected_npv)
    assert quote(case, catalogue=catalogue).system.units == best.units


def test_a_quote_counts_the_fade_of_capacity():
    def system(fade):
        catalogue = Catalogue(products=[BOX | {"fade_over_life": fade}])
        return quote(factory_case(tariff=MONTHLY), catalogue=catalogue, units=2).system

    assert system(0.3).tuned.expected_npv < 0.95 * system(0).tuned.expected_npv


def test_a_fixed_size_takes_a_price_and_the_budget_holds_for_that_price():
    case = case_of(one_spike(), energy_kwh=140, power_kw=100, budget=50_000)
    result = quote(case, price=45_000)
    assert result.system.list_price == 140 * 250 + 100 * 200
    assert result.system.price == pytest.approx(45_000)
    assert not any("Not an offer" in warning for warning in result.warnings)
    with pytest.raises(InputError, match="budget"):
        quote(case)


@pytest.mark.parametrize("changes", [{}, {"name": "Mine", "source": ""}, {"price": 20_500}])
def test_an_invented_product_is_told_even_when_partly_typed_over(changes):
    catalogue = Catalogue(products=[Catalogue.invented().products[0].changed(**changes)])
    assert "invented product" in quote(factory_case(), catalogue=catalogue, units=1).warnings[0]


@pytest.mark.parametrize(
    ("settings", "inputs", "reason"),
    [
        ({"demand_price_per_kw": 1}, {}, "no battery pays"),
        ({"demand_price_per_kw": 1}, {"catalogue": CATALOGUE}, "no product pays"),
        ({"budget": 5_000}, {"catalogue": CATALOGUE}, "no product is within the budget"),
        ({"energy_step_kwh": 5_000}, {}, "no size in whole steps is expected to pay"),
    ],
)
def test_nothing_is_offered_where_nothing_pays(settings, inputs, reason):
    result = quote(case_of(one_spike(), **settings), **inputs)
    assert result.system is None and result.to_dict()["system"] is None
    assert reason in result.why_none


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"product": "Box"}, "catalogue has no product"),
        ({"price": 1_000}, "Fix energy_kwh and power_kw"),
        ({"catalogue": CATALOGUE, "product": "Boxx"}, "Did you mean Box"),
        ({"catalogue": CATALOGUE, "units": 2}, "which product"),
        ({"catalogue": CATALOGUE, "product": "Box", "units": 5}, "at most 4 × Box"),
        ({"catalogue": CATALOGUE, "product": "Box", "price": 1_000}, "its units too"),
        ({"catalogue": CATALOGUE, "product": "Box", "units": 4}, "4 × Box cannot keep to"),
    ],
)
def test_what_names_no_one_system_is_refused(inputs, message):
    with pytest.raises(InputError, match=message):
        quote(case_of(one_spike(), budget=50_000), **inputs)
