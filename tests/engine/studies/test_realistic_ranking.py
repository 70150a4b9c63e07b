"""The realistic figures of Compare, Lookup and Portfolio, against `realistic` of each case."""

from dataclasses import replace

import pytest

import peakbook
from peakbook import InputError, PortfolioInputs, Technology
from peakbook.realism import expectation
from peakbook.runtime import parallel, progress
from peakbook.runtime.worker import Worker
from peakbook.studies.portfolio import journal
from peakbook.studies.portfolio.site import SiteJob
from peakbook_sheets.words import compare as compare_words
from peakbook_sheets.words import lookup as lookup_words
from support.meter_files import write_sites
from support.small_cases import factory_case, hourly_factory

REAL = expectation.realistic


def two_technologies():
    generic = Technology.preset("generic")
    dear = generic.changed(name="Dear", energy_cost_per_kwh=1.2 * generic.energy_cost_per_kwh)
    return factory_case().changed(technologies=[generic, dear])


def turned_round(case, sizing):
    """Stands in for `realistic`: the better a battery is in the ideal, the more it loses."""
    return replace(REAL(case, sizing), npv=-sizing.npv, annual_cost=-sizing.annual_cost)


def broken(case, sizing):
    raise ZeroDivisionError


def assert_is_realistic_of(point, case):
    alone = peakbook.realistic(case)
    found = point.realistic_saving, point.realistic_npv, point.realistic_annual_cost
    assert found == pytest.approx((alone.saving, alone.npv, alone.annual_cost), rel=1e-3)
    assert point.realistic_npv < point.npv == pytest.approx(peakbook.size(case).npv)


def test_each_result_has_the_realistic_figures_of_its_own_case():
    case = two_technologies()
    for each in peakbook.compare(case, rank_by="realistic").ranking:
        name = each.point.technology
        assert_is_realistic_of(each.point, case.with_settings({"technology": name}))
    table = peakbook.lookup(factory_case(), "Demand price", [120, 200], rank_by="realistic")
    assert_is_realistic_of(table.cells[1][0], factory_case(demand_price_per_kw=200))
    assert table.to_frame().realistic_npv[1] == table.cells[1][0].realistic_npv
    inputs = PortfolioInputs(rank_by="realistic", second_system_cost_scale=1)
    portfolio = peakbook.size_portfolio(factory_case(), inputs, loads={"A": hourly_factory(2)})
    [site] = portfolio.sites
    assert_is_realistic_of(site.today, factory_case(2))
    assert_is_realistic_of(site.second, factory_case(2, demand_price_per_kw=1.3 * 139.12))
    assert portfolio.to_frame().second_realistic_npv["A"] == site.second.realistic_npv


def test_the_order_follows_the_figure_that_was_asked_for(monkeypatch):
    monkeypatch.setattr(expectation, "realistic", turned_round)
    loads = {str(seed): hourly_factory(seed) for seed in (1, 2, 3)}
    found = {}
    for rank_by in ("ideal", "realistic"):
        comparison = peakbook.compare(two_technologies(), rank_by=rank_by)
        inputs = PortfolioInputs(rank_by=rank_by)
        sites = peakbook.size_portfolio(factory_case(), inputs, loads=loads).sites
        table = peakbook.lookup(
            factory_case(), "discount_rate", [0.06], "Demand price", [150, 200], rank_by=rank_by
        )
        [(_, best_cell)] = lookup_words.summary(table)[1]
        found[rank_by] = comparison.ranking[0].point.technology, [s.file for s in sites], best_cell
    ideal, realistic = found.values()
    assert (ideal[0], realistic[0]) == ("generic", "Dear")
    assert realistic[1] == ideal[1][::-1]
    assert ideal[2].startswith("best at 200") and realistic[2].startswith("best at 150")
    assert compare_words.headline(comparison).startswith("No technology is expected to pay")
    assert lookup_words.headline(table).endswith("those same sizes pay in 0.")


def test_no_controller_runs_unless_it_is_asked_for(monkeypatch):
    calls = []
    monkeypatch.setattr(expectation, "realistic", lambda *given: calls.append(given))
    frames = [
        peakbook.compare(factory_case()).to_frame(),
        peakbook.lookup(factory_case(), "Demand price", [150]).to_frame(),
        peakbook.size_portfolio(factory_case(), loads={"A": hourly_factory()}).to_frame(),
    ]
    assert calls == [] and not any("realistic" in key for frame in frames for key in frame)


def test_a_result_without_a_realistic_figure_ranks_last_and_says_why(monkeypatch):
    def only_the_dear_one(case, sizing):
        return (REAL if sizing.technology.name == "Dear" else broken)(case, sizing)

    monkeypatch.setattr(expectation, "realistic", only_the_dear_one)
    comparison = peakbook.compare(two_technologies(), rank_by="realistic")
    last = comparison.ranking[-1].point
    assert (last.technology, last.realistic_npv) == ("generic", None) and last.npv > 0
    assert any("could not be worked out" in warning for warning in comparison.warnings)


def test_an_unknown_ranking_is_refused():
    with pytest.raises(InputError, match="ideal, realistic"):
        peakbook.compare(factory_case(), rank_by="cautious")
    with pytest.raises(InputError, match="ideal, realistic"):
        peakbook.lookup(factory_case(), "Demand price", rank_by="cautious")


def test_a_portfolio_resumes_only_a_run_with_the_same_ranking(tmp_path, monkeypatch):
    monkeypatch.setattr(journal, "cache_folder", lambda: tmp_path / "cache")
    monkeypatch.setattr(parallel, "core_count", lambda: 1)
    ideal = PortfolioInputs(folder=str(write_sites(tmp_path / "sites", 3)))
    realistic = ideal.changed(rank_by="realistic")

    def stop_after_two(activity, _):
        if activity.startswith("Sizing sites: 2 of"):
            raise KeyboardInterrupt

    def interrupt(inputs):
        with pytest.raises(KeyboardInterrupt), progress.reporting_to(stop_after_two):
            peakbook.size_portfolio(factory_case(), inputs)

    interrupt(ideal)
    whole = peakbook.size_portfolio(factory_case(), realistic)
    interrupt(realistic)
    resumed = peakbook.size_portfolio(factory_case(), realistic)
    assert (whole.resumed, resumed.resumed, resumed.sites) == (0, 2, whole.sites)


def test_another_process_gives_the_same_realistic_figures():
    job = SiteJob(factory_case(), factory_case(), PortfolioInputs().meter, "realistic")
    site, worker = ("A", hourly_factory(2)), Worker()
    try:
        there = worker.call(job.from_load, site)
    finally:
        worker.stop()
    assert there == job.from_load(site) and there.today.realistic_saving > 0
