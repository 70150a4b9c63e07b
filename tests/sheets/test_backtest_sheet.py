"""Backtest, from a meter file of several years to its sheet. The years are synthetic."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import peakbook
from peakbook import Catalogue, InputError, Load, QuoteInputs, ReplayInputs
from peakbook_addin.cli.app import main
from peakbook_sheets import upgrade_workbook
from peakbook_sheets.book.port import value_of
from peakbook_sheets.book.xlsx.book import ClosedBook
from peakbook_sheets.declarations import Example
from peakbook_sheets.runner import import_load, refresh, run_study
from peakbook_sheets.template import new_book
from peakbook_sheets.words.backtest import headline
from support.excel_rules import excel_faults
from support.small_cases import case_of, factory_case, hourly_factory
from support.upgrading import opened

MONTHLY = {"demand_period": "month", "demand_price_per_kw": 20}
CONTROLLER = ReplayInputs(growth=0.04)
INPUTS = QuoteInputs(product="Cabinet 30", catalogue=Catalogue.invented(), controller=CONTROLLER)
FLAT_KW = np.full(8760, 300.0)


def years_of(*yearly_kw):
    return Load.from_net_kw(np.concatenate(yearly_kw), "2025-01-01", 3600)


def factory_kw(seed):
    return hourly_factory(seed).net_kw


def records(book):
    header, *rows = book.read_table("backtest_years").rows
    return [dict(zip(header, row, strict=True)) for row in rows]


@pytest.fixture(scope="module")
def imported(tmp_path_factory):
    """A workbook with three years on Berlin's clock, the first of them flat, and their file."""
    folder = tmp_path_factory.mktemp("backtest")
    hours = pd.date_range("2025-01-01", periods=3 * 8760, freq="h", tz="Europe/Berlin")
    kw = np.r_[FLAT_KW, factory_kw(1), factory_kw(2)]
    pd.Series(kw, hours.tz_localize(None).rename("start"), name="kW").to_csv(folder / "site.csv")
    inputs = {"quote": INPUTS, "catalogue": INPUTS.catalogue, "replay": CONTROLLER}
    book = new_book(Example(case_of(Load.empty(), **MONTHLY), inputs))
    import_load(book, folder / "site.csv")
    book.save(folder / "site.xlsx")
    return folder / "site.xlsx", folder / "site.csv"


def test_the_command_and_the_sheet_give_pythons_figures(imported, tmp_path, capsys):
    path, meter = imported
    solved = tmp_path / "solved.xlsx"
    with pytest.raises(SystemExit, match="0"):
        main(["run", str(path), "--study", "backtest", "-o", str(solved), "--json"])
    printed = json.loads(capsys.readouterr().out)
    expected = peakbook.backtest(case_of(peakbook.read_meter(meter), **MONTHLY), inputs=INPUTS)
    assert printed == expected.to_dict() | {"workbook": str(solved)}

    book, year = ClosedBook(solved), expected.years[1]
    declined, offered = records(book)
    assert declined["System"].startswith("No offer: ") and declined["Earned"] is None
    assert offered["System"].endswith("× Cabinet 30")
    assert offered["Run in the year from"] == "2027-01-01"
    promised = year.quote.system.tuned
    shown = [offered[key] for key in ("Cautious saving", "Realistic saving", "Earned")]
    assert shown == pytest.approx(
        [promised.p90_saving, promised.expected_saving, year.earned_saving]
    )
    assert offered["Reached cautious"] == ("yes" if shown[2] >= shown[0] else "no")
    words = value_of(book, "backtest_headline")
    assert f"earned {shown[2]:,.0f} EUR" in words and "1 other year" in words
    assert excel_faults(solved) == []

    # Each of the three sheets that a quote reads puts the backtest out of date.
    for name, other in (("quote_units", 2.0), ("replay_growth", 0.0)):
        was = value_of(book, name)
        assert value_of(book, "backtest_is_current")
        for value in (other, was):
            book.write(name, [[value]])
            refresh(book)
            assert value_of(book, "backtest_is_current") == (value == was)
    book.write_table("catalogue_products", {"Price": [1.0] * 5})
    refresh(book)
    assert not value_of(book, "backtest_is_current")


def test_a_fault_in_the_quotes_inputs_is_named_by_its_cell(imported):
    book = ClosedBook(imported[0])
    book.write("quote_units", [[99.0]])
    with pytest.raises(InputError, match=r"'Quote inputs'!B\d+.*at most 10"):
        run_study(book, "backtest")


def test_the_sheet_is_out_of_sight_and_one_year_is_refused_with_the_remedy(blank):
    assert opened(blank)["Backtest"].sheet_state == "hidden"
    with pytest.raises(InputError) as refusal:
        run_study(new_book(Example(factory_case())), "backtest")
    [problem] = refusal.value.problems
    assert problem.where.startswith("Load!") and "365 days" in problem.message
    assert "two years or more" in problem.remedy


def test_an_older_workbook_is_told_to_upgrade_and_then_has_the_study(tmp_path):
    old = Path(__file__).parent / "released" / "format-2.xlsx"
    with pytest.raises(InputError, match="press Upgrade"):
        run_study(ClosedBook(old), "backtest")
    upgrade_workbook(old, tmp_path / "new.xlsx")
    with pytest.raises(InputError, match="two whole years"):
        run_study(ClosedBook(tmp_path / "new.xlsx"), "backtest")


def test_a_year_that_was_mostly_filled_is_left_out():
    kw = years_of(*map(factory_kw, (1, 2, 3))).to_frame()["import_kw"]
    case = case_of(peakbook.read_meter(kw.drop(kw["2025-02":"2025-08"].index)), **MONTHLY)
    result = peakbook.backtest(case)
    assert [each.quoted_from for each in result.years] == ["2026-01-01"]
    assert "year from 2025-01-01 was metered. That is too little" in result.warnings[0]
    with pytest.raises(InputError, match=r"two whole years in a row.*2026-01-01 was metered"):
        peakbook.backtest(case.changed(load=kw.drop(kw["2026-02":"2026-08"].index)))


def test_the_headline_adds_the_years_up_and_borrowed_prices_are_warned_of():
    hours = pd.date_range("2025-01-01", periods=8760, freq="h", name="start")
    spot = pd.Series(80.0 + 40 * (hours.hour == 19), hours, name="EUR/MWh")
    case = case_of(years_of(*map(factory_kw, (1, 2, 3))), **MONTHLY)
    result = peakbook.backtest(case.changed(tariff=case.tariff.changed(price_series=spot)))
    assert f"earned {result.to_frame().earned_saving.sum():,.0f} EUR in all" in headline(result)
    assert "too few years" in headline(result)
    for day in ("2026-01-01", "2027-01-01"):
        assert any(f"{day} was not billed at its own prices" in w for w in result.warnings)


def test_with_no_offer_the_earlier_figures_and_the_chart_are_gone(tmp_path):
    book = new_book(Example(case_of(years_of(factory_kw(1), factory_kw(2)), **MONTHLY)))
    run_study(book, "backtest")
    assert records(book)[0]["Earned"] > 0
    run_study(book, "backtest", {"demand_price_per_kw": 0.1})
    assert records(book)[0]["Earned"] is None
    assert value_of(book, "backtest_headline").startswith("No quote would have been made")
    book.save(tmp_path / "none.xlsx")
    sheet = opened(tmp_path / "none.xlsx")["Backtest"]
    assert sheet.sheet_state == "visible"
    assert sheet.row_dimensions[book.read("backtest_chart_row").row].hidden
