"""The realistic figures on Summary, Compare, Lookup and Portfolio."""

from dataclasses import replace
from pathlib import Path

import pytest

import peakbook
from peakbook import InputError
from peakbook.realism import expectation
from peakbook_sheets.book.port import value_of
from peakbook_sheets.book.xlsx.book import ClosedBook
from peakbook_sheets.declarations import Example
from peakbook_sheets.runner import run_study
from peakbook_sheets.template import new_book
from peakbook_sheets.words.sizing import headline
from support.excel_rules import excel_faults
from support.libreoffice import saved_again, wrong_stored_results
from support.meter_files import write_sites
from support.small_cases import case_of, hourly_week

RELEASED = Path(__file__).parent / "released"
REALISTIC = {"rank_by": "realistic"}


def column(book, table, header):
    headers, *rows = book.read_table(table).rows
    return [row[headers.index(header)] for row in rows]


def test_the_summary_sets_the_three_outlooks_side_by_side(solved_factory):
    path, outcome = solved_factory
    book, sizing = ClosedBook(path), peakbook.size(outcome.case)
    found = peakbook.realistic(outcome.case, sizing)
    savings, npvs = book.read("summary_outlooks").rows
    assert savings == pytest.approx([sizing.battery_saving, found.saving, found.p90_saving])
    assert npvs == pytest.approx([sizing.npv, found.npv, found.p90_npv])
    assert outcome.to_dict()["realistic"] == pytest.approx(found.to_dict())
    text = value_of(book, "summary_headline")
    for part in ("the most it could save", f"{found.saving:,.0f}", "a forecasting controller"):
        assert part in text
    # Only a week was metered.
    assert found.warnings[0] in outcome.to_dict()["warnings"]
    assert [found.warnings[0]] in book.read("summary_warnings").rows


@pytest.mark.parametrize("npv", [-1234.0, 1234.0])
def test_the_headline_says_so_if_the_battery_is_expected_to_lose(solved_factory, npv):
    answer = solved_factory[1].result
    realistic = replace(answer.realistic, npv=npv, controller_kind="fixed threshold")
    text = headline(answer._replace(realistic=realistic))
    assert ("does not pay" in text) == (npv < 0) and "Buy" not in text
    assert f"is {npv:,.0f} " in text and "fixed-threshold" in text and "Quote" in text


def test_size_answers_where_the_realistic_figure_fails(solved_factory, monkeypatch):
    monkeypatch.setattr(expectation, "realistic", lambda *_: 1 / 0)
    book = ClosedBook(solved_factory[0])
    outcome = run_study(book, "size")
    assert outcome.to_dict()["realistic"] is None and "could not be worked out" in outcome.headline
    assert "ZeroDivisionError" in outcome.to_dict()["warnings"][-1]
    ideal_npv = pytest.approx(solved_factory[1].result.sizing.npv)
    assert book.read("summary_outlooks").rows[1] == [ideal_npv, "not known", "not known"]


def test_the_studies_show_the_realistic_figures_only_while_asked(tmp_path, monkeypatch, soffice):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    book = new_book(Example(case_of(hourly_week())))
    book.write("lookup_map_figure", [["Realistic NPV"]])
    axes = {"row_values": "0.8; 1", "column_input": "Demand price", "column_values": "140; 200"}
    folder = {"folder": str(write_sites(tmp_path / "sites", 2))}
    [best] = run_study(book, "compare", REALISTIC).result.ranking
    cells = run_study(book, "lookup", REALISTIC | axes).result.cells
    sites = run_study(book, "portfolio", REALISTIC | folder).result.sites
    book.save(path := tmp_path / "book.xlsx")
    assert excel_faults(path) == []
    [recalculated] = saved_again(path)
    assert [at for at in wrong_stored_results(path, recalculated) if "Lookup" in at] == []
    shown = ClosedBook(recalculated)
    assert value_of(shown, "lookup_picked_realistic_saving") == pytest.approx(
        cells[1][0].realistic_saving
    )
    assert shown.read("lookup_map").rows[0][:2] == pytest.approx(
        [cell.realistic_npv for cell in cells[0]]
    )
    assert column(book, "compare_realistic", "Realistic NPV") == [best.point.realistic_npv]
    assert column(book, "portfolio_sites", "Second realistic NPV") == [
        site.second.realistic_npv for site in sites
    ]

    for study in ("compare", "lookup", "portfolio"):
        run_study(book, study, {"rank_by": "ideal"})
    assert column(book, "compare_realistic", "Realistic NPV") == [None]
    assert column(book, "portfolio_sites", "Realistic NPV") == [None, None]
    assert value_of(book, "lookup_picked_realistic_npv") == "not asked for"


@pytest.mark.parametrize("name", ["format-1.xlsx", "format-2.xlsx"])
def test_an_older_workbook_has_the_headline_and_keeps_its_own_lines(name):
    book = ClosedBook(RELEASED / name)
    run_study(book, "size")
    assert "Realistically" in value_of(book, "summary_headline")
    assert value_of(book, "summary_of_replay_median_saving") == "not run"
    run_study(book, "replay", {"years": 10, "tuning_years": 10})
    median = value_of(book, "replay_median_saving")
    assert value_of(book, "summary_of_replay_median_saving") == median > 0
    for study in ("compare", "lookup"):
        assert run_study(book, study).result.rank_by == "ideal"
        with pytest.raises(InputError, match="Upgrade"):
            run_study(book, study, REALISTIC)
