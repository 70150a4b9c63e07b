"""The arithmetic of Chen, Wu and Xu's Table 4. Their load curve is not published."""

import pytest

from peakbook.finance.appraisal import appraise
from peakbook.finance.assumptions import Finance
from peakbook.storage.technology import Technology
from peakbook.studies.services.offers import recovery_years
from support.finance_mixes import level_project

FINANCE = Finance(discount_rate=0.09, inflation_rate=0.015)
# kW, kWh (LFP's is misprinted as 588), life-cycle cost, life-cycle income, recovery period
TABLE_4 = {
    "vrla": (672.29, 1344.58, 1_758_100, 7_704_400, 1.14),
    "nas": (304.9, 609.82, 2_062_300, 14_034_000, 2.20),
    "lfp": (279, 558, 2_119_400, 11_514_000, 1.84),
    "v-redox": (304.9, 609.82, 2_548_700, 10_978_000, 2.32),
}


def life_cycle_cost(name, years_short):
    technology, (kw, kwh, *_) = Technology.preset(f"chen-{name}"), TABLE_4[name]
    assert kwh / kw == pytest.approx(technology.duration_hours, abs=1e-3)
    project = level_project(
        technology.investment(kwh, kw),
        0,
        technology.life_years - years_short,
        om_per_year=technology.om_cost_per_kw_year * kw,
    )
    return appraise(project, FINANCE).life_cycle_cost


@pytest.mark.parametrize("name", TABLE_4)
def test_the_life_cycle_cost_follows_from_one_year_less_of_upkeep(name):
    assert life_cycle_cost(name, years_short=1) == pytest.approx(TABLE_4[name][2], abs=100)


def test_by_equation_3_the_last_year_has_upkeep_too():
    last_year = 31 * 672.29 * (1.015 / 1.09) ** 5
    assert life_cycle_cost("vrla", 0) - life_cycle_cost("vrla", 1) == pytest.approx(last_year)


@pytest.mark.parametrize("name", TABLE_4)
def test_the_recovery_period(name):
    *_, income, printed = TABLE_4[name]
    life = Technology.preset(f"chen-{name}").life_years
    assert round(recovery_years(life_cycle_cost(name, 1), income, life), 2) == printed


@pytest.mark.parametrize(
    ("name", "round_trip"), [("vrla", 0.75), ("nas", 0.7), ("lfp", 0.85), ("v-redox", 0.7)]
)
def test_table_1s_efficiency_is_the_round_trip(name, round_trip):
    technology = Technology.preset(f"chen-{name}")
    both_ways = technology.charge_efficiency * technology.discharge_efficiency
    assert both_ways == pytest.approx(round_trip, abs=2e-6)
