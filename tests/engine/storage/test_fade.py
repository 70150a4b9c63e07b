"""A product's capacity fades by the calendar, and its cycle life is a separate limit."""

import numpy as np
import pytest

from peakbook import InputError, Technology, size
from peakbook.storage.catalogue import Product
from support.small_cases import (
    case_of,
    factory_case,
    fixed_at,
    one_spike,
    priced_hours,
    typical_day,
)

CABINET = Product(
    name="Cabinet",
    power_kw=100,
    usable_kwh=100,
    round_trip_efficiency=0.81,
    price=30_000,
    max_units=1,
    life_years=4,
)


def one_unit(case, **changes):
    technology = CABINET.changed(**changes).as_technology()
    return size(fixed_at(case.changed(technologies=(technology,)), 100, 100))


def test_a_product_fades_only_if_its_row_says_so():
    sizing = one_unit(case_of(one_spike()))
    assert sizing.usage.state_of_health == (1, 1, 1, 1)
    assert sizing.project.demand_saving == pytest.approx([139.12 * 90] * 4)


@pytest.mark.parametrize("cycle_life", [None, 6000])
def test_a_product_loses_its_share_by_the_end_of_its_life_and_a_new_one_starts_afresh(cycle_life):
    case = case_of(one_spike(), horizon_years=6)
    sizing = one_unit(case, fade_over_life=0.2, cycle_life=cycle_life)
    health = np.array([0.95, 0.9, 0.85, 0.8, 0.95, 0.9])
    assert sizing.usage.state_of_health == pytest.approx(health)
    assert sizing.project.demand_saving == pytest.approx(139.12 * 90 * health)


def test_a_fading_product_keeps_every_warranted_cycle_and_no_more():
    spread = priced_hours([0.05] * 6 + [0.4] * 6 + [0.05] * 6 + [0.4] * 6)
    sizing = one_unit(case_of(typical_day([100] * 24), spread), fade_over_life=0.2, cycle_life=800)
    a_year = 800 / 4 * 100 * (0.4 * 0.9 - 0.05 / 0.9)
    assert sizing.project.energy_saving == pytest.approx([a_year] * 4)
    assert sizing.usage.state_of_health == pytest.approx([0.95, 0.9, 0.85, 0.8])


@pytest.mark.parametrize("seed", [1, 2])
def test_each_year_saves_what_a_new_battery_of_its_remaining_capacity_saves(seed):
    case = factory_case(seed, life_years=3)
    faded = size(fixed_at(case.with_settings({"fade_per_year": 0.1}), 100, 80))
    alone = [size(fixed_at(case, kwh, 80)).battery_saving for kwh in (90, 80, 70)]
    savings = np.add(faded.project.energy_saving, faded.project.demand_saving)
    assert savings == pytest.approx(alone, rel=1e-5)


def test_fade_by_the_year_adds_to_fade_by_wear():
    ageing = {"life_years": 2, "calendar_life_years": 4, "fade_at_end_of_life": 0.2}
    sizing = size(fixed_at(case_of(one_spike(), **ageing, fade_per_year=0.01), 100, 100))
    health = np.array([0.94, 0.88])
    assert sizing.usage.state_of_health == pytest.approx(health)
    assert sizing.project.demand_saving == pytest.approx(139.12 * 100 * health * 0.8 * 0.93)


def test_a_fade_that_is_not_counted_is_warned_of():
    sizing = one_unit(case_of(one_spike(), fade_year_by_year=False), fade_over_life=0.2)
    assert any("although capacity fades" in warning for warning in sizing.warnings)


def test_a_fade_that_leaves_nothing_is_refused():
    with pytest.raises(InputError, match="No capacity would be left after 15 years"):
        Technology.preset("generic").changed(fade_per_year=0.07)
