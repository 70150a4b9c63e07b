import numpy as np
import pytest

from peakbook import InputError, Technology, size
from peakbook.tariff.model import Tariff
from support.small_cases import (
    NMC_AGEING,
    case_of,
    factory_case,
    fixed_at,
    one_spike,
    priced_hours,
    typical_day,
)

WIDE_SPREAD = priced_hours([0.05] * 6 + [0.4] * 6 + [0.05] * 6 + [0.4] * 6)


def yearly_savings(sizing):
    return np.add(sizing.project.energy_saving, sizing.project.demand_saving)


def test_each_year_saves_what_a_dispatch_of_its_own_load_saves():
    case = fixed_at(factory_case(horizon_years=4), 200, 80)
    grown = size(case.with_settings({"load_growth": 0.05}))
    alone = [size(case.with_settings({"load_scale": 1.05**year})) for year in range(4)]
    assert yearly_savings(grown) == pytest.approx([each.battery_saving for each in alone])


def test_a_later_scheme_takes_over_in_its_year():
    tariff = Tariff(
        energy_price_per_kwh=0.13,
        billing_schemes=[{"name": "today"}, {"name": "reformed"}],
        demand_charges=[
            {"name": "Peak", "price_per_kw": price, "per": "year", "scheme": scheme}
            for scheme, price in (("today", 140), ("reformed", 20))
        ],
    )
    case = case_of(one_spike(), tariff, later_scheme="reformed", later_scheme_from_year=4)
    sizing = size(fixed_at(case, 200, 50))
    assert sizing.project.demand_saving == pytest.approx([7000] * 3 + [1000] * 12)
    assert [outcome.scheme for outcome in sizing.schemes] == ["today"]
    assert not size(case).has_battery
    with pytest.raises(InputError, match="Did you mean reformed"):
        size(case.with_settings({"later_scheme": "reformd"}))


def test_capacity_fades_year_by_year_and_a_new_battery_starts_afresh():
    ageing = {"life_years": 4, "calendar_life_years": 4, "fade_at_end_of_life": 0.2}
    sizing = size(fixed_at(case_of(one_spike(), **ageing, horizon_years=6), 100, 100))
    health = [0.95, 0.9, 0.85, 0.8, 0.95, 0.9]
    assert sizing.usage.state_of_health == pytest.approx(health)
    shaved_kw = 100 * np.array(health) * 0.8 * 0.93
    assert sizing.project.demand_saving == pytest.approx(139.12 * shaved_kw)


def test_a_battery_is_never_credited_with_more_cycles_than_it_has():
    case = fixed_at(case_of(typical_day([100] * 24), WIDE_SPREAD), 100, 50)
    unlimited, limited = size(case), size(case.with_settings({"cycle_life": 3000}))
    assert unlimited.usage.full_cycles == pytest.approx(2 * 365 * 0.8)
    assert limited.usage.full_cycles == pytest.approx(3000 / 15)
    assert limited.usage.end_of_life_years == pytest.approx(15)
    assert limited.battery_saving == pytest.approx(200 * 100 * (0.4 * 0.93 - 0.05 / 0.95))


@pytest.mark.parametrize("capping", [None, 0.4])
def test_a_fading_battery_is_solved_exactly(capping):
    case = factory_case(demand_price_per_kw=250, fade_year_by_year=False, peak_capping=capping)
    sizing = size(case.changed(technologies=[Technology.preset("martins-nmc")]))
    assert sizing.method == "fast" and sizing.gap < 1e-7


def test_a_life_longer_than_idling_allows_is_refused():
    with pytest.raises(InputError, match=r"wears out in 10\.0 years"):
        factory_case(calendar_life_years=10)


def test_the_wear_objective_finds_the_least_bill_plus_wear():
    case = factory_case(**NMC_AGEING, objective="wear", fade_year_by_year=False)
    best = size(case)
    for energy, power in ((0.95, 1), (1.05, 1), (1, 0.95), (1, 1.05)):
        nearby = size(fixed_at(case, best.energy_kwh * energy, best.power_kw * power))
        assert nearby.bill_after + nearby.usage.wear_cost > best.bill_after + best.usage.wear_cost


def test_a_battery_that_wears_out_early_is_credited_with_fewer_years():
    case = case_of(typical_day([100] * 24), WIDE_SPREAD, **NMC_AGEING, objective="wear")
    sizing = size(fixed_at(case, 100, 50))
    assert sizing.project.battery_life_years == 5
    assert sizing.usage.end_of_life_years >= 5 - 1e-6
    assert (np.diff(yearly_savings(sizing)) < 0).all()
    assert any("wears out early" in warning for warning in sizing.warnings)
