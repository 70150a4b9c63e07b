import json

import numpy as np
import pytest

from peakbook import InputError, ServicesInputs, compare_services, size
from peakbook.studies.services.inputs import Scenario, with_scenarios
from peakbook_sheets.examples.chen import example

VALLEY, FLAT, PEAK = 0.318, 0.6451, 1.0902
ANNUITY = sum((1.015 / 1.09) ** year for year in range(1, 11))


@pytest.fixture(scope="module")
def chen():
    """The example on an hourly day, with lead-acid and LFP."""
    case = example().case
    return case.changed(load=case.load.averaged(3600), technologies=case.technologies[::2])


@pytest.fixture(scope="module")
def result(chen):
    return compare_services(chen, example().study_inputs["services"].changed(target_irr=0.12))


def lfp_income_a_day(stretch=1.0):
    """For each kWh, by hand: two cycles of 80%, of which 30% is charged before midnight."""
    flat, peak = (VALLEY + stretch * (price - VALLEY) for price in (FLAT, PEAK))
    one_way = 0.921954
    return 1.6 * one_way * (peak + 0.05) - (0.5 * VALLEY + 1.1 * flat - 1.6 * 0.03) / one_way


def test_the_scenarios_are_chens_three_and_all_together(chen):
    scenarios = with_scenarios(chen, ServicesInputs()).scenarios
    assert [tuple(dict(scenario).values()) for scenario in scenarios] == [
        ("Demand management", "Subsidy", True),
        ("Peak shaving", "Subsidy + Peak shaving", False),
        ("Demand response", "Subsidy + Demand response", False),
        ("All together", "Subsidy + Peak shaving + Demand response", True),
    ]


def test_as_in_the_paper_peak_shaving_alone_does_not_pay_and_lead_acid_is_best(result):
    assert not result.offers["Peak shaving", "VRLA"].has_battery
    assert not result.offers["Peak shaving", "LFP"].has_battery
    assert result.best == ("All together", "VRLA")


def test_the_change_of_scheme_is_not_credited_to_the_battery(chen, result):
    by_hand = 12 * (30 * 7050 - 40 * chen.load.peak_kw / 1.05)
    for technology in ("VRLA", "LFP"):
        assert result.offers["Demand management", technology].scheme_saving == pytest.approx(
            by_hand
        )
        assert result.offers["Demand response", technology].scheme_saving == 0
    offer = result.offers["Demand management", "VRLA"]
    assert 0 < offer.streams[1].first_year <= 12 * 40 * offer.power_kw / 1.05


def test_the_streams_less_the_cost_are_the_npv(result):
    for offer in result.offers.values():
        income = sum(stream.present_value for stream in offer.streams)
        assert income - offer.appraisal.life_cycle_cost == pytest.approx(offer.appraisal.npv)
    json.dumps(result.to_dict(), allow_nan=False)


def test_sizing_without_discounting_buys_more_and_earns_less(result):
    lost = [
        o.appraisal.npv - result.undiscounted[p].appraisal.npv for p, o in result.offers.items()
    ]
    assert min(lost) > -1 and max(lost) > 1e5
    for pair, offer in result.offers.items():
        assert result.undiscounted[pair].energy_kwh >= offer.energy_kwh - 1e-3


def test_the_break_even_prices_match_a_sum_by_hand(result):
    price, price_for_irr, spread, _ = (each.price for each in result.thresholds)
    upkeep = 155 / 2
    assert price == pytest.approx((365 * lfp_income_a_day() - upkeep) * ANNUITY - upkeep, rel=1e-4)
    at_12 = sum((1.015 / 1.12) ** year for year in range(1, 11))
    assert price_for_irr == pytest.approx((price + upkeep) * at_12 / ANNUITY - upkeep, rel=1e-4)
    earned = (365 * lfp_income_a_day(spread / (PEAK - VALLEY)) - upkeep) * ANNUITY
    assert earned == pytest.approx(3224 + upkeep, rel=1e-4)


def test_each_battery_with_a_cell_is_given_in_strings(result):
    offer, pack = (each["Demand management", "VRLA"] for each in (result.offers, result.packs))
    assert (pack.cells_in_series, pack.strings_in_parallel) == (
        200,
        np.ceil(offer.energy_kwh / 400),
    )
    assert ("Peak shaving", "VRLA") not in result.packs


def test_a_flat_tariff_with_no_services_has_one_scenario_and_no_spread(chen):
    flat = {"energy_price_per_kwh": 0.7, "demand_price_per_kw": 60, "demand_period": "month"}
    case = chen.changed(
        tariff=flat, services={}, site={"currency": "CNY"}, technologies=chen.technologies[:1]
    )
    found = compare_services(case)
    [offer] = found.offers.values()
    assert offer.appraisal.npv == pytest.approx(size(case).npv)
    assert [each.price is None for each in found.thresholds] == [False, False, True, True]


def test_a_scenario_switches_a_service_on_but_leaves_a_cancelled_event_off(chen):
    rows = [("Events", True), ("Events", False), ("A + B", False)]
    case = chen.changed(services={"payments": [{"name": n, "enabled": on} for n, on in rows]})
    for services, expected in (("events", [True, False, False]), ("A + B", [False, False, True])):
        payments = Scenario(name="x", services=services).applied_to(case).services.payments
        assert [row.enabled for row in payments] == expected


def test_every_unknown_name_is_listed_at_once(chen):
    cell = {"technology": "VRL", "cell_volts": 2, "cell_amp_hours": 1, "bus_volts": 4}
    inputs = ServicesInputs.parse(
        {
            "scenarios": [{"name": "One", "services": "Subsidi"}, {"name": "one"}],
            "break_even_scenario": "Two",
            "cells": [cell],
        }
    )
    with pytest.raises(InputError, match=r"(?s)Did you mean Subsidy.*Did you mean VRLA") as caught:
        compare_services(chen, inputs)
    assert len(caught.value.problems) == 4
