"""The Tariff and Prices sheets, and the invoices on the Bills sheet."""

import json
from datetime import datetime, timedelta

import pytest

from peakbook.errors import InputError
from peakbook.load.synthetic import factory_load
from peakbook.tariff.model import Tariff
from peakbook.tariff.sources import load_tariff, tariff_presets
from peakbook_sheets import runner
from peakbook_sheets.book.input_cells import InputReader, write_inputs
from peakbook_sheets.book.port import value_of
from peakbook_sheets.book.xlsx.book import ClosedBook
from peakbook_sheets.declarations import Example
from peakbook_sheets.sheets.inputs.case_cells import read_case
from peakbook_sheets.template import blank_case, new_book
from support.libreoffice import saved_again

URDB = {
    "name": "=Synthetic rate",
    "energyratestructure": [[{"rate": 0.1}], [{"rate": 0.2}]],
    "energyweekdayschedule": [[0] * 12 + [1] * 12] * 12,
    "energyweekendschedule": [[0] * 24] * 12,
    "flatdemandstructure": [[{"rate": 15}]],
    "demandreactivepowercharge": 0.5,
}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("tariff") / "book.xlsx"
    new_book(Example(blank_case().changed(load=factory_load(step_minutes=60)))).save(path)
    return path


@pytest.fixture
def book(saved):
    return ClosedBook(saved)


def tariff_in(book):
    reader = InputReader(book)
    case = read_case(reader)
    reader.problems.raise_if_any()
    return case.tariff


def price_rows():
    hours = [datetime(2024, 1, 1) + timedelta(hours=hour) for hour in range(8784)]
    return hours, [20.0 + 5 * hour.hour for hour in hours]


def test_every_preset_is_read_back_as_it_was_written(book):
    for preset in tariff_presets():
        write_inputs(book, load_tariff(preset))
        assert InputReader(book).parsed(Tariff, ("tariff",)) == load_tariff(preset)


def test_an_imported_tariff_replaces_the_old_one_and_keeps_its_warnings(book, tmp_path):
    path = tmp_path / "rate.json"
    path.write_text(json.dumps(URDB), encoding="utf-8")
    write_inputs(book, load_tariff("pelaez").changed(grid_limit_kw=5000))
    runner.import_tariff(book, path)
    assert tariff_in(book) == load_tariff(path).changed(grid_limit_kw=5000)
    assert "reactive power" in " ".join(runner.run_study(book, "size").to_dict()["warnings"])


def test_a_failed_import_changes_nothing(book, tmp_path):
    path = tmp_path / "rate.json"
    path.write_text(json.dumps({**URDB, "energyweekendschedule": []}), encoding="utf-8")
    with pytest.raises(InputError, match="energyweekendschedule"):
        runner.import_tariff(book, path)
    assert tariff_in(book) == load_tariff("flat")


def test_overlapping_periods_are_refused_with_their_cell(book):
    write_inputs(book, load_tariff("chen"))
    block = book.read_table("periods")
    columns = {header: list(cells) for header, *cells in zip(*block.rows, strict=True)}
    columns["To time"][0] = 9 / 24
    book.write_table("periods", columns)
    with pytest.raises(InputError, match="08:00-09:00") as raised:
        runner.run_study(book, "size")
    assert raised.value.problems[0].where.startswith(block.address(2, 4))


def test_imported_prices_survive_saving(book, tmp_path):
    path = tmp_path / "spot.csv"
    lines = [f"{hour:%Y-%m-%d %H:%M},{price}" for hour, price in zip(*price_rows(), strict=True)]
    del lines[1000:1030]
    path.write_text("\n".join(["Start,Price EUR/MWh", *lines]), encoding="utf-8")
    runner.import_tariff(book, path)
    book.save(tmp_path / "again.xlsx")
    series = tariff_in(ClosedBook(tmp_path / "again.xlsx")).price_series
    expected = load_tariff("flat", path).price_series
    assert series.price_per_kwh.tolist() == expected.price_per_kwh.tolist()
    assert expected.warnings
    assert (series.source, series.currency, series.warnings) == (
        "spot.csv",
        "EUR",
        expected.warnings,
    )


def test_pasted_prices_need_their_unit(book):
    book.write_table(
        "price_series", dict(zip(("Interval start", "Price"), price_rows(), strict=True))
    )
    with pytest.raises(InputError) as raised:
        runner.run_study(book, "size")
    assert raised.value.problems[0].where.startswith(book.read("price_unit").address())
    book.write("price_unit", [["MWh"]])
    assert tariff_in(book).price_series.price_per_kwh[1] == 0.025


def test_invoices_are_compared_and_kept(book):
    book.write("invoices", [[20_000.0], [None], [10_000.0]])
    months = runner.run_study(book, "size").result[0].before.months
    assert [row[0] for row in book.read("invoices").rows[:3]] == [20_000, None, 10_000]
    assert value_of(book, "invoices_billed") == pytest.approx(months[0].total + months[2].total)
    assert "misses" in value_of(book, "invoices_verdict")
    assert value_of(book, "checks_flag") == "A CHECK FAILS"
    book.write("invoices", [[months[0].total * 1.01]])
    runner.run_study(book, "size")
    assert "reproduces" in value_of(book, "invoices_verdict")


def test_libreoffice_works_out_the_invoices_and_leaves_the_tariff_readable(book, tmp_path, soffice):
    write_inputs(book, load_tariff("pelaez"))
    book.write("invoices", [[20_000.0], ["paid"], [0.0]])
    runner.run_study(book, "size")
    book.save(tmp_path / "solved.xlsx")
    again = ClosedBook(saved_again(tmp_path / "solved.xlsx")[0])
    for name in ("invoices_compared", "invoices_totals", "invoices_verdict"):
        for found, stored in zip(again.read(name).rows, book.read(name).rows, strict=True):
            assert [cell or "" for cell in found] == pytest.approx([cell or "" for cell in stored])
    assert "not a number" in value_of(again, "invoices_verdict")
    assert value_of(again, "size_is_current") is True
    assert tariff_in(again) == load_tariff("pelaez")
