"""No battery that is found another way may beat a sizing by more than its gap."""

from dataclasses import replace
from functools import cache
from itertools import count

import numpy as np
import pytest

from peakbook.errors import SlowCaseError, SolveError
from peakbook.load.series import Load
from peakbook.optimise import full_model
from peakbook.optimise.optimiser import Optimiser
from peakbook.optimise.solvers import Solver, TimeLimitError
from peakbook.sizing.size import Sizer, size
from peakbook.storage.technology import Technology
from peakbook.studies.audit import audit
from peakbook.studies.quote.study import quote
from peakbook.studies.size_answer import size_answer
from peakbook.tariff.model import Tariff
from support.random_tariffs import KINDS, random_tariff
from support.rivals import SOLAR_KW, case_of, cheapest_rival, coarse_year, rivals_for
from support.small_cases import priced_hours, typical_day

PRICES = {"energy_cost_per_kwh": 120, "power_cost_per_kw": 120}
# A window changes the load that is billed, so a rival's import would not fit it.
BILLED_AS_METERED = [kind for kind in KINDS if kind != "window"]


@cache
def site(number):
    year = coarse_year(np.random.default_rng(number), SOLAR_KW[number])
    return year, rivals_for(year, **PRICES)


def least_possible(sizing):
    return sizing.annual_cost - (sizing.gap + 1e-6) * abs(sizing.annual_cost)


@pytest.mark.parametrize("seed", range(2 * len(BILLED_AS_METERED)))
def test_on_random_tariffs_of_every_kind(seed):
    rng, (year, rivals) = np.random.default_rng(seed), site(seed // 2 % 3 if seed % 2 else 0)
    other = str(rng.choice(["monthly", "yearly", "periods", "net metering", "taxes"]))
    tariff = random_tariff(
        rng, year, dict.fromkeys([BILLED_AS_METERED[seed // 2], "monthly", other])
    )
    sizing = size(case_of(year, tariff, accepted_gap=0.05, **PRICES))
    assert cheapest_rival(rivals, tariff, year) >= least_possible(sizing)
    assert sizing.gap <= 0.05
    assert sizing.gap_is_proven or tariff.reductions or sizing.before.variant


def test_a_slightly_negative_price_all_year_needs_no_full_model():
    rng = np.random.default_rng(0)
    year = Load.from_net_kw(rng.gamma(3, 50, 8760), "2023-01-01", 3600)
    tariff = Tariff(energy_price_per_kwh=-0.003, demand_price_per_kw=12, demand_period="month")
    sizing = size(case_of(year, tariff), allow_slow=False)
    assert sizing.has_battery and 0 < sizing.gap <= 1e-3 and sizing.gap_is_proven
    with pytest.raises(SlowCaseError, match="accepted_gap"):
        size(
            case_of(year, tariff, accepted_gap=1e-5, energy_kwh=100, power_kw=100), allow_slow=False
        )


@pytest.fixture
def time_for(monkeypatch):
    """Lets the time limit pass after so many calls of the solver, whatever the machine."""

    def allow(solves):
        calls = count()

        def seconds_left(_):
            if next(calls) >= solves:
                raise TimeLimitError
            return 600.0

        monkeypatch.setattr(Solver, "seconds_left", seconds_left)

    return allow


@pytest.mark.parametrize(
    "kinds", [["monthly"], ["hours of use", "monthly"], ["price pairs"]], ids=str
)
def test_whenever_time_runs_out_the_best_so_far_is_kept_with_a_true_gap(time_for, kinds):
    year = site(0)[0]
    case = case_of(year, random_tariff(np.random.default_rng(1), year, kinds), **PRICES)
    dearer = Technology.preset("generic").changed(name="dearer", price_currency="")
    case = case.changed(technologies=(*case.technologies, dearer))
    best, cut_short = size(case), 0
    for solves in (0, 2, 3, 5, 8, 13, 21, 55):
        time_for(solves)
        try:
            found = size(case)
        except SolveError as error:
            assert "time limit" in str(error) and not cut_short
            continue
        assert found.has_battery and found.annual_cost >= least_possible(best)
        assert least_possible(found) <= best.annual_cost or not found.gap_is_proven
        is_told = any("time limit" in warning for warning in found.warnings)
        assert is_told != found.is_proven_best or found.gap == pytest.approx(best.gap)
        cut_short += is_told
    assert cut_short


def test_the_audit_and_cell_functions_still_need_their_proof(time_for):
    case = case_of(site(0)[0], Tariff(demand_price_per_kw=20, demand_period="month"), **PRICES)
    time_for(3)
    assert not size(case).is_proven_best
    for strict in (audit, lambda each: size(each, allow_slow=False)):
        time_for(3)
        with pytest.raises(SolveError, match="time limit"):
            strict(case)


def test_the_full_models_best_so_far_is_kept_unless_that_method_was_asked_for(monkeypatch):
    def cut_short(*arguments, **keywords):
        found = solve_full(*arguments, **keywords)
        return replace(found, bound=0.99 * found.bound, is_cut_short=True)

    solve_full = full_model.solve_full
    monkeypatch.setattr(full_model, "solve_full", cut_short)
    tariff = priced_hours([0.05] * 12 + [0.4] * 12)
    case = case_of(typical_day([100] * 24), tariff, one_cycle_a_day=True)
    assert size(case).gap == pytest.approx(0.01, rel=1e-3)
    with pytest.raises(SolveError, match="time limit"):
        size(case.with_settings({"method": "full"}))


def in_blocks(**more):
    tiers = [(0, 0.2), (200, 0.05)]
    rows = [
        {"name": "E", "from_kwh": at, "price_per_kwh": p, "tier_unit": "kWh per kW"}
        for at, p in tiers
    ]
    return Tariff(energy_prices=rows, **more)


def test_an_optimum_far_beyond_the_first_bounds_on_the_sizes_is_found():
    year = Load.from_net_kw(
        np.where(np.arange(1460) % 122 // 5 == 3, 100.0, 10), "2023-01-01", 6 * 3600
    )
    case = case_of(year, in_blocks(), energy_cost_per_kwh=20, power_cost_per_kw=50)
    large = size(case.with_settings({"energy_kwh": 3500, "power_kw": 87}))
    found = size(case)
    assert large.npv > 0 and found.npv >= large.npv and found.is_proven_best


@pytest.mark.parametrize(
    ("tariff", "least_per_month"),
    [
        (in_blocks(), 9500),
        (Tariff(energy_price_per_kwh=-0.005, demand_price_per_kw=7, demand_period="month"), 900),
    ],
    ids=["blocks", "negative price"],
)
def test_a_minimum_bill_that_binds_needs_no_full_model(tariff, least_per_month):
    year = Load.from_net_kw(np.where(np.arange(8760) % 24 == 10, 200.0, 100), "2025-01-01", 3600)
    minimum = {"name": "Least", "kind": "minimum bill", "amount": least_per_month, "per": "month"}
    case = case_of(year, tariff.changed(fixed_charges=[minimum]), accepted_gap=0.01)
    found = size(case, allow_slow=False)
    assert found.npv >= size(case.with_settings({"energy_kwh": 20, "power_kw": 15})).npv > 0


@pytest.mark.parametrize("limit_kw", [900, 190])
def test_a_minimum_bill_beside_a_limit_that_is_easily_held_needs_no_full_model(limit_kw):
    year = Load.from_net_kw(np.where(np.arange(8760) % 24 == 10, 200.0, 100), "2025-01-01", 3600)
    minimum = {"name": "Least", "kind": "minimum bill", "amount": 9500, "per": "month"}
    case = case_of(year, in_blocks(fixed_charges=[minimum]))
    found = size(case.with_settings({"grid_limit_kw": limit_kw}), allow_slow=False)
    assert found.npv == pytest.approx(size(case).npv) and found.after.peak_kw <= limit_kw


def test_a_battery_that_breaks_the_limit_lends_only_its_bound():
    load = Load.from_net_kw(np.tile([100.0, 100, 100, 200], 365), "2023-01-01", 6 * 3600)
    minimum = {"name": "Least", "kind": "minimum bill", "amount": 17_000, "per": "month"}
    tariff = priced_hours([0.05] * 12 + [0.4] * 12).changed(fixed_charges=[minimum])
    case = case_of(load, tariff, **PRICES)
    limited = case.with_settings({"grid_limit_kw": 150})
    found, full = size(limited), size(limited.with_settings({"method": "full"}))
    assert found.after.peak_kw <= 150 * (1 + 1e-6) < size(case).after.peak_kw
    assert found.annual_cost == pytest.approx(full.annual_cost)


def test_a_share_of_the_time_never_outlasts_the_whole(monkeypatch):
    monkeypatch.setattr("time.monotonic", lambda: 100.0)
    assert Solver("cbc", 140).within(0.75) == Solver("cbc", 130)
    assert Solver("cbc", 60).within(0.75) == Solver("cbc", 60)


def test_the_full_models_battery_is_kept_if_the_search_for_larger_ones_runs_out(monkeypatch):
    def only_first_sizes(problem, *arguments, **keywords):
        if problem.reach > 1:
            widened.append(problem)
            raise TimeLimitError
        return solve_full(problem, *arguments, **keywords)

    year = coarse_year(np.random.default_rng(0), 0)
    case = case_of(year, in_blocks(demand_price_per_kw=10, demand_period="month"), **PRICES)
    least = 0.97 * size(case).bill_before / 12
    minimum = {"name": "Least", "kind": "minimum bill", "amount": least, "per": "month"}
    case = case.changed(tariff=case.tariff.changed(fixed_charges=[minimum]))
    case = case.with_settings({"demand_escalation": 0.01})
    solve_full, widened = full_model.solve_full, []
    monkeypatch.setattr(full_model, "solve_full", only_first_sizes)
    found = size(case)
    assert widened and found.method == "full" and "time limit" in " ".join(found.warnings)


@pytest.mark.parametrize("late_sizes", [3, 4])
def test_the_answer_stands_if_there_is_no_time_to_round_it(monkeypatch, late_sizes):
    def size_unless_late(sizer, case):
        if case.rules.energy_kwh and next(calls) < late_sizes:
            assert case.solving.time_limit_seconds == 600 / 4
            raise TimeLimitError
        return size_in_time(sizer, case)

    size_in_time, calls = Sizer.size, count()
    monkeypatch.setattr(Sizer, "size", size_unless_late)
    case = case_of(site(0)[0], Tariff(demand_price_per_kw=20, demand_period="month"), **PRICES)
    answer = size_answer(case, with_rounded=True)
    is_told = any("no time to round" in warning for warning in answer.warnings)
    assert answer.sizing.has_battery and is_told == (answer.rounded is None) == (late_sizes == 4)


def test_a_rounded_size_that_beats_a_search_cut_short_is_named(monkeypatch):
    case = case_of(site(0)[0], Tariff(demand_price_per_kw=20, demand_period="month"), **PRICES)
    poor = replace(size(case.with_settings({"energy_kwh": 101, "power_kw": 11})), gap=0.1)
    monkeypatch.setattr("peakbook.sizing.size.size", lambda _: poor)
    assert "Prefer it" in " ".join(size_answer(case, with_rounded=True).warnings)


@pytest.fixture
def loose_bound(monkeypatch):
    """Every solve leaves 50 a year open."""
    solve = Optimiser.solve

    def loosely(*arguments):
        found = solve(*arguments)
        return replace(found, bound=min(found.bound, 8760) - 50)

    monkeypatch.setattr(Optimiser, "solve", loosely)


def test_a_quote_does_not_say_that_none_pays_where_a_gap_is_left(loose_bound):
    result = quote(case_of(typical_day([10] * 24), Tariff(energy_price_per_kwh=0.1)))
    assert result.why_none == "no battery was found that pays for itself at this site"
    assert any("may save up to 50.00" in warning for warning in result.warnings)


def test_the_gap_is_a_share_of_the_real_cost_even_where_that_is_small(loose_bound):
    tariff = Tariff(energy_price_per_kwh=0.1, export_price_per_kwh=0.1)
    sizing = size(case_of(typical_day([100] * 12 + [-98] * 12), tariff))
    assert (sizing.annual_cost, sizing.gap) == pytest.approx((876, 50 / 876))


def test_a_plan_that_raises_the_peak_says_so_unless_a_limit_is_set():
    case = case_of(typical_day([100] * 24), priced_hours([0.05] * 12 + [0.4] * 12), **PRICES)
    assert "raises the highest import from 100 to" in " ".join(size(case).warnings)
    assert "raises" not in " ".join(size(case.with_settings({"grid_limit_kw": 900})).warnings)
