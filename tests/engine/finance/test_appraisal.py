import json
from dataclasses import replace

import numpy as np
import pytest

from peakbook.errors import InputError
from peakbook.finance.appraisal import appraise
from peakbook.finance.assumptions import Finance
from peakbook.finance.cash_flows import depreciation_shares
from peakbook.finance.project import Asset
from peakbook.finance.weights import linear_npv
from support.finance_mixes import level_project, random_finance, random_project


def test_the_defaults_add_nothing():
    result = appraise(level_project(1000, 300, 5, om_per_year=20), Finance())
    annuity = (1 - 1.06**-5) / 0.06
    assert result.flows.net.tolist() == [-1000, 280, 280, 280, 280, 280]
    assert result.npv == pytest.approx(280 * annuity - 1000)
    assert result.annualised_cost == pytest.approx(20 + 1000 / annuity)
    assert result.profitability_index == pytest.approx(0.28 * annuity)
    assert result.payback_years == pytest.approx(1000 / 280)
    short = 1000 - 280 * (1 - 1.06**-4) / 0.06
    assert result.discounted_payback_years == pytest.approx(4 + short / (280 / 1.06**5))
    assert (result.equity_irr, result.debt_service_cover) == (None, None)


def test_tax_depreciation_and_a_loan_match_a_sum_by_hand():
    finance = Finance(
        discount_rate=0.1,
        income_tax_rate=0.25,
        depreciation_years=2,
        loan_share=0.525,
        loan_rate=0.1,
        loan_years=2,
    )
    result = appraise(level_project(1200, 700, 3, om_per_year=40), finance)
    # Savings less O&M are 660. Years 1 and 2 write off 600, so tax is 15, 15 and then 165.
    assert result.flows.net == pytest.approx([-1200, 645, 645, 495])
    assert result.npv == pytest.approx(-1200 + 645 / 1.1 + 645 / 1.21 + 495 / 1.331)
    # 630 is repaid by 363 a year: interest of 63 and 33, a quarter of which comes off the tax.
    assert result.financing.interest == pytest.approx([0, -63, -33, 0])
    assert result.financing.equity == pytest.approx([-570, 297.75, 290.25, 495])
    assert result.debt_service_cover == pytest.approx((645 + 8.25) / 363)
    growth = 1 + result.equity_irr
    assert 297.75 / growth + 290.25 / growth**2 + 495 / growth**3 == pytest.approx(570)


def test_each_price_has_its_own_escalation_and_otherwise_follows_inflation():
    project = level_project(
        0, 100, 2, energy_saving=(100, 100), service_income=(100, 100), om_per_year=100
    )
    finance = Finance(
        inflation_rate=0.02, energy_escalation=0.1, demand_escalation=0, om_escalation="5%"
    )
    flows = appraise(project, finance).flows
    assert flows.energy_saving == pytest.approx([0, 110, 121])
    assert flows.demand_saving == pytest.approx([0, 100, 100])
    assert flows.service_income == pytest.approx([0, 102, 104.04])
    assert flows.om == pytest.approx([0, -105, -110.25])


def test_worn_out_equipment_is_replaced_and_its_unused_life_is_sold():
    project = level_project(
        1000, 0, 4, inverter_investment=300, battery_life_years=2, inverter_life_years=3
    )
    finance = Finance(battery_price_change=-0.1, residual_share=0.5, salvage_share=-0.01)
    flows = appraise(project, finance).flows
    # The battery that wears out at the horizon is neither replaced nor worth anything.
    assert flows.replacement == pytest.approx([0, 0, -810, -300, 0])
    assert flows.residual_value == pytest.approx([0, 0, 0, 0, 0.5 * 200 - 13])
    assert flows.depreciation == pytest.approx([0, -650, -650, -405, -405 - 300])


def test_a_grant_and_a_tax_credit_lower_the_sum_to_depreciate():
    finance = Finance(grant_share=0.2, tax_credit_share=0.3, tax_credit_basis_share=0.5)
    flows = appraise(level_project(1000, 0, 2), finance).flows
    assert flows.net == pytest.approx([-800, 240, 0])
    assert flows.depreciation == pytest.approx([0, -340, -340])


def test_declining_balance_turns_to_straight_line():
    finance = Finance(depreciation="declining-balance", depreciation_years=5)
    assert depreciation_shares(finance, 15, 6) == pytest.approx(
        [0, 0.4, 0.24, 0.144, 0.108, 0.108, 0]
    )


def test_a_typed_schedule_that_outlasts_the_horizon_is_written_off_at_the_end():
    rows = [{"year": 4, "share": "50%"}, {"year": 1, "share": "50%"}]
    finance = Finance(depreciation="typed", depreciation_schedule=rows)
    flows = appraise(level_project(100, 0, 3), finance).flows
    assert flows.depreciation == pytest.approx([0, -50, 0, -50])


def test_equal_repayments_end_with_the_horizon():
    finance = Finance(loan_share=1, loan_rate=0.1, loan_years=9, loan_repayment="equal-principal")
    loan = appraise(level_project(100, 80, 2), finance).financing
    assert loan.repayment == pytest.approx([0, -50, -50])
    assert loan.interest == pytest.approx([0, -10, -5])


def test_no_battery_has_no_irr_and_no_payback():
    figures = appraise(level_project(0, 0, 15), Finance(loan_share=0.5, loan_rate=0.05)).to_dict()
    assert json.dumps(figures["npv"]) == "0.0"
    undefined = ("irr", "payback_years", "profitability_index", "equity_irr", "debt_service_cover")
    assert [figures[key] for key in undefined] == [None] * 5


@pytest.mark.parametrize("seed", range(60))
def test_the_weights_give_the_appraised_npv_and_the_books_balance(seed):
    rng = np.random.default_rng(seed)
    finance = random_finance(rng)
    project = random_project(rng, finance)
    result = appraise(project, finance)
    assert linear_npv(project, finance) == pytest.approx(result.npv, rel=1e-10)
    assert result.financing.repayment.sum() == pytest.approx(-result.financing.drawn[0])
    json.dumps(result.to_dict(), allow_nan=False)


def test_a_further_asset_has_its_own_life_and_upkeep():
    plain = level_project(1000, 500, 6)
    roof = Asset("roof", 400, life_years=4, upkeep_per_year=10)
    project = replace(plain, assets=(*plain.assets, roof))
    finance = Finance(discount_rate=0, residual_share=1, battery_price_change=-0.1)
    result = appraise(project, finance)
    # It is bought again in year 4, and has half its life left in year 6.
    assert result.flows.net == pytest.approx([-1400, 490, 490, 490, 90, 490, 690])
    assert linear_npv(project, finance) == pytest.approx(1340)
    assert (project.investment, project.battery_investment) == (1400, 1000)


def test_the_cash_flow_as_a_frame():
    project = level_project(1000, 300, 5, om_per_year=20)
    result = appraise(project, Finance())
    frame = result.to_frame()
    assert frame.equals(result.flows.to_frame())
    assert (frame.index.name, frame.index.tolist()) == ("year", [0, 1, 2, 3, 4, 5])
    assert frame["cumulative"].tolist() == [-1000, -720, -440, -160, 120, 400]
    assert frame["discounted"].sum() == pytest.approx(result.npv)
    assert "-0.0" not in frame.to_string()

    loan = Finance(loan_share=0.5, loan_rate=0.1, loan_repayment="equal-principal")
    frame = appraise(project, loan).to_frame()
    assert frame["loan_interest"].tolist() == pytest.approx([0, -50, -40, -30, -20, -10])
    assert frame["equity"].tolist() == pytest.approx([-500, 130, 140, 150, 160, 170])


@pytest.mark.parametrize("seed", range(10))
def test_a_loan_at_the_discount_rate_adds_no_value(seed):
    rng = np.random.default_rng(seed)
    finance = random_finance(rng)
    rate = finance.discount_rate / (1 - finance.income_tax_rate)
    finance = finance.changed(loan_share=0.7, loan_rate=rate)
    result = appraise(random_project(rng, finance), finance)
    assert result.financing.equity @ result.flows.discount_factor == pytest.approx(result.npv)


@pytest.mark.parametrize(
    "name",
    ["discount_rate", "inflation_rate", "income_tax_rate", "loan_rate", "energy_escalation"],
)
def test_a_rate_of_6_is_refused(name):
    with pytest.raises(InputError, match=f"{name}.*If you mean 6%, type 6% or 0.06"):
        Finance.parse({name: 6})


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"loan_share": 0.5}, "loan_rate: The loan has no interest rate"),
        ({"depreciation": "typed"}, "add up to 0.00%"),
        ({"depreciation_schedule": [{"year": 1, "share": 0.5}] * 2}, "row 2, year: Year 1 stands"),
    ],
)
def test_inputs_that_disagree_are_refused(values, message):
    with pytest.raises(InputError, match=message):
        Finance.parse(values)
