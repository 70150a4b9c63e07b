"""The controller whose thresholds are fixed before the year starts."""

import numpy as np
import pytest

from peakbook import Load, Tariff
from support.controllers import FIXED, LOSSLESS, MONTHLY, controller_of, earned_in, grid_kw_under
from support.random_tariffs import random_tariff
from support.small_cases import case_of, factory_case, fixed_at, hourly_factory


@pytest.mark.parametrize("charge", ["yearly", "monthly", "ratchet", "contracted", "declared"])
def test_it_holds_the_optimums_peaks_in_the_year_they_were_made_for(charge):
    tariff = random_tariff(np.random.default_rng(1), hourly_factory(), [charge])
    case = fixed_at(factory_case(tariff=tariff), 200, 100)
    controller = controller_of(case, FIXED)
    earned = earned_in(controller, case.year())
    assert not earned.has_missed
    assert earned.earnings.demand == pytest.approx(
        controller.design.sizing.project.demand_saving[0]
    )


def grid_kw_after_a_miss(tariff, missed_kw):
    load_kw = np.full(8760, 100.0)
    load_kw[300::730] = 200
    year = Load.from_net_kw(load_kw, "2025-01-01", 3600)
    controller = controller_of(fixed_at(case_of(year, tariff, **LOSSLESS), 50, 50), FIXED)
    return grid_kw_under(controller, np.where(np.arange(8760) == 100, missed_kw, load_kw))


def test_a_missed_peak_raises_the_threshold_until_the_month_ends():
    grid_kw = grid_kw_after_a_miss(MONTHLY, 240)
    # It gives its 50 kW, recharges beneath the new peak, and holds no less than that in January.
    assert grid_kw[[100, 101, 300, 1030]] == pytest.approx([190, 150, 190, 150])


def test_a_missed_peak_raises_later_months_by_the_ratchet():
    charge = {"name": "Demand", "price_per_kw": 20, "per": "month", "ratchet": 0.8}
    grid_kw = grid_kw_after_a_miss(Tariff(demand_charges=[charge]), 275)
    assert grid_kw[[100, 1030]] == pytest.approx([225, 0.8 * 225])
