"""Estimate, from the command line and from typed cells to its sheet. The bills are invented."""

import json

import pytest

import peakbook
from peakbook import EstimateInputs, InputError
from peakbook_addin.cli.app import main
from peakbook_sheets.book.port import value_of
from peakbook_sheets.book.xlsx.book import ClosedBook
from peakbook_sheets.declarations import Example
from peakbook_sheets.runner import run_study
from peakbook_sheets.sheets.status import run_record
from peakbook_sheets.template import new_book
from peakbook_sheets.words.estimate import summary
from support.bills import KWH, PEAK_KW, hourly_case
from support.excel_rules import excel_faults
from support.small_cases import hourly_factory

MONTHS = [f"2025-{month:02}" for month in range(1, 13)]
LISTS = ["--kwh", ",".join(map(str, KWH)), "--peak-kw", ";".join(map(str, PEAK_KW))]
SETTINGS = "demand_period=month demand_price_per_kw=18 demand_window_minutes=60"
CASE = [word for each in SETTINGS.split() for word in ("--set", each)]
CASE += ["--set", "energy_price_per_kwh=0.13"]


def command(capsys, *arguments, code=0):
    with pytest.raises(SystemExit, match=str(code)):
        main(["estimate", *map(str, arguments)])
    printed = capsys.readouterr()
    return printed.err if code else json.loads(printed.out)


def type_bills(book, kwh=KWH, peak_kw=PEAK_KW):
    numbers = {"Energy": list(map(float, kwh)), "Peak": list(map(float, peak_kw))}
    book.write_table("estimate_bills", {"Month": MONTHS, **numbers})


def test_the_command_the_sheet_and_python_agree(tmp_path, capsys):
    inputs = EstimateInputs(bills={"month": MONTHS, "kwh": KWH, "peak_kw": PEAK_KW}, kind="shop")
    expected = peakbook.estimate(hourly_case(), inputs).to_dict()
    arguments = *LISTS, "--first-month", "2025-01", "--kind", "shop", *CASE, "--json"
    assert command(capsys, *arguments) == expected
    path = tmp_path / "estimate.xlsx"
    assert command(capsys, *arguments, "-o", path) == expected | {"workbook": str(path)}
    book = ClosedBook(path)
    assert book.read("estimate_npv_range").rows[0] == pytest.approx([*expected["npv"].values()])
    assert [row[-1] for row in book.read_table("estimate_months").rows[1:]] == ["yes"] * 12
    assert "not an offer" in value_of(book, "last_run")
    assert excel_faults(path) == []
    with pytest.raises(InputError, match=r"no meter readings.*use Estimate"):
        run_study(book, "quote")


def test_the_load_sheet_lends_its_shape_and_stays_as_it_is(tmp_path):
    book = new_book(Example(hourly_case().changed(load=hourly_factory(1))))
    readings = book.read_table("meter_readings").rows
    file = tmp_path / "bills.csv"
    file.write_text("Month,Usage\n" + "\n".join(map("{},{}".format, MONTHS, KWH)))
    found = run_study(book, "estimate", {"shape_from_load": "yes", "bills_file": str(file)}).result
    assert found.shape.startswith("Synthetic factory") and "names no unit" in found.warnings[1]
    assert [row[1] for row in book.read_table("estimate_bills").rows[1:13]] == KWH
    assert value_of(book, "estimate_bills_file") is None
    assert book.read_table("meter_readings").rows == readings
    states = {name: run_record.state(book, name)[1] for name in ("estimate", "size", "quote")}
    assert states == {"estimate": True, "size": False, "quote": False}


def test_a_new_workbook_asks_for_the_bills_and_then_names_each_bad_cell():
    book = new_book()
    with pytest.raises(InputError, match=r"(?s)Estimate!A\d+ .*no bills yet.*Estimate!B\d+ "):
        run_study(book, "estimate")
    type_bills(book, [-1, *KWH[1:]], [*PEAK_KW[:11], 3])
    with pytest.raises(InputError) as refused:
        run_study(book, "estimate")
    table = book.read_table("estimate_bills")
    cells = [table.address(1, 1), table.address(12, 2), book.read("estimate_kind").address()]
    assert [each.where.split(" (")[0] for each in refused.value.problems] == cells
    assert value_of(book, "estimate_banner").startswith("FAILED")


def test_the_command_names_each_bad_flag(tmp_path, capsys):
    lists = "--kwh", LISTS[1].replace("85000", "85.000"), "--peak-kw", "1" + "," * 11
    said = command(capsys, *lists, "--kind", "bakery", "--tariff", "none", code=2)
    for words in ("--kwh, entry 3", "--peak-kw, entry 1", "--kind", "4 problems"):
        assert words in said
    assert "has 3 entries" in command(capsys, "--kwh", "1,2,3", code=2)
    (bills := tmp_path / "bills.xlsx").write_text("")
    assert "would replace" in command(capsys, bills, "-o", bills, "--force", code=2)


def test_the_remarks_on_a_file_last_as_long_as_its_bills(tmp_path):
    book, file = new_book(Example(hourly_case())), tmp_path / "b.csv"
    rows = (f"{m},{e},{p * 10}" for m, e, p in zip(MONTHS, KWH, PEAK_KW, strict=True))
    file.write_text("\n".join(["Month,Usage,kW", *rows]))
    with pytest.raises(InputError, match="Are they money"):
        run_study(book, "estimate", {"kind": "shop", "bills_file": str(file)})
    type_bills(book)
    told = " ".join(run_study(book, "estimate").result.warnings)
    assert all(each in told for each in ("Read from b.csv", "names no unit", "were changed"))
    type_bills(book, [each + 1 for each in KWH])
    assert "b.csv" not in " ".join(run_study(book, "estimate").result.warnings)


def test_each_loads_technology_is_named():
    case = hourly_case()
    dear = case.technologies[0].changed(name="Dear", energy_cost_per_kwh=5000)
    inputs = EstimateInputs(bills={"kwh": KWH, "peak_kw": PEAK_KW}, kind="shop")
    book = new_book(
        Example(case.changed(technologies=[dear, *case.technologies]), {"estimate": inputs})
    )
    found, name = run_study(book, "estimate").result, case.technologies[0].name
    assert dict(summary(found)[1])["Technology"] == f"{name} on every made load."
    assert [row[-1] for row in book.read_table("estimate_loads").rows[1:]] == [name] * 4
