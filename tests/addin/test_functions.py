"""The cell functions, through xlwings' own server, decorators and converters."""

import json
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path

import numpy_financial as npf
import openpyxl
import pytest

from peakbook.runtime import progress
from peakbook_addin.functions import battery, examples, samples
from peakbook_addin.functions.declare import LONGEST_TEXT, Sample
from peakbook_addin.functions.registry import FUNCTIONS
from peakbook_addin.setup import known_case
from peakbook_sheets.book.port import serial
from support.function_examples import assert_alike, sent
from support.windows_xlwings import ERRORS, MISSING, windows_xlwings
from support.windows_xlwings import call_from_excel as call

EXAMPLES = [
    pytest.param(function, example, id=f"{function.name}-{number}")
    for function in FUNCTIONS
    for number, example in enumerate(function.examples)
]
FIRST_EXAMPLES = [pytest.param(each, each.examples[0], id=each.name) for each in FUNCTIONS]
WITH_RANGES = [each for each in FIRST_EXAMPLES if Sample in map(type, each.values[1])]

_KNOWN = known_case.case().load
LOAD = (("Time", "kW"), *zip(_KNOWN.starts.tolist(), _KNOWN.import_kw.tolist(), strict=True))
TARIFF, BATTERY, NO_DISCOUNT = (
    tuple(each.items()) for each in (known_case.TARIFF, known_case.TECHNOLOGY, known_case.FINANCE)
)
ENERGY_COST = 0.2 * (365 * (6 * 50 + 18 * 100) + 100)


@pytest.mark.parametrize(("function", "example"), EXAMPLES)
def test_each_example_gives_what_a_cell_can_hold(function, example):
    answer = call(function.name, *sent(example))
    rows = answer if isinstance(answer, list) else [answer]
    cells = [cell for row in rows for cell in (row if isinstance(row, list) else [row])]
    assert all(type(cell) in (float, str) for cell in cells)
    assert all(len(cell) <= LONGEST_TEXT for cell in cells if isinstance(cell, str))
    assert not str(cells[0]).startswith("#")


@pytest.mark.parametrize(("function", "example"), FIRST_EXAMPLES)
def test_decimals_serial_dates_and_blank_rows_change_nothing(function, example):
    def otherwise(value):
        if isinstance(value, datetime):
            return serial(value)
        return Decimal(repr(float(value))) if isinstance(value, int | float) else value

    answer = call(function.name, *sent(example, otherwise, blank_rows=2000))
    assert_alike(answer, call(function.name, *sent(example)))


@pytest.mark.parametrize(("function", "example"), FIRST_EXAMPLES)
def test_a_blank_or_an_error_for_any_argument_is_refused(function, example):
    good = sent(example)
    for position, argument in enumerate(function.arguments[: len(good)]):
        bad = [ERRORS["#N/A"], ERRORS["#SPILL!"], *([] if argument.optional else [None, ""])]
        for value in bad:
            answer = call(function.name, *good[:position], value, *good[position + 1 :])
            assert str(answer).startswith("#VALUE! "), (argument.name, value)
            assert "did not expect" not in answer


@pytest.mark.parametrize(("function", "example"), WITH_RANGES)
def test_an_error_cell_within_a_range_is_never_taken_for_a_blank(function, example):
    good = sent(example)
    for position, rows in enumerate(good):
        if isinstance(rows, tuple):
            at = len(rows) // 2
            spoilt = (*rows[:at], (*rows[at][:-1], ERRORS["#DIV/0!"]), *rows[at + 1 :])
            answer = call(function.name, *good[:position], spoilt, *good[position + 1 :])
            assert str(answer).startswith("#VALUE! ") and "#DIV/0!" in answer


def test_xlwings_is_given_the_help_and_no_volatile_or_asynchronous_function():
    served = windows_xlwings().udfs.get_udf_module("peakbook_addin.functions.served", None)
    for function in FUNCTIONS:
        known = getattr(served, function.name).__xlfunc__
        assert [each["doc"] for each in known["args"]] == [each.help for each in function.arguments]
        assert not known["volatile"] and known["async_mode"] is None


def test_size_and_evaluate_give_the_answer_by_hand():
    table = dict(call("PB_SIZE", LOAD, TARIFF, BATTERY, MISSING, NO_DISCOUNT))
    assert [table[name] for name in ("energy_kwh", "power_kw", "npv", "payback_years")] == (
        pytest.approx([100, 100, 70_000, 3])
    )
    assert "60-minute" in table["warning"]
    half = call("PB_EVALUATE", LOAD, TARIFF, BATTERY, 50.0, 80.0, "NPV", NO_DISCOUNT)
    assert half == pytest.approx(10 * 100 * 50 - 200 * 80 - 100 * 50)


def test_size_equals_the_command_line(tmp_path, capsys):
    from peakbook_addin.cli.app import main

    rows = examples.rows_of(samples.LOAD)
    meter = tmp_path / "meter.csv"
    meter.write_text("".join(f"{time},{kw}\n" for time, kw in rows), encoding="utf-8")
    with pytest.raises(SystemExit, match="0"):
        main(["size", str(meter), "--tariff", "flat", "--technology", "generic", "--json"])
    printed = json.loads(capsys.readouterr().out)
    for name in ("energy_kwh", "npv", "irr"):
        answer = call("PB_SIZE", *sent([samples.LOAD]), "flat", "generic", name)
        assert answer == pytest.approx(printed[name])


def test_bill_profile_and_required_kwh_give_the_answer_by_hand():
    assert call("PB_BILL", LOAD, TARIFF, "total") == pytest.approx(ENERGY_COST + 100 * 200)
    header, *months = call("PB_BILL", LOAD, TARIFF, "months")
    assert sum(row[header.index("energy")] for row in months) == pytest.approx(ENERGY_COST)
    profile = dict(call("PB_PROFILE", LOAD))
    assert (profile["peak_kw"], profile["full_load_hours"]) == (200, ENERGY_COST / 0.2 / 200)
    lossy = (*BATTERY[:4], ("discharge_efficiency", 0.8), *BATTERY[5:], ("soc_min", "50%"))
    assert call("PB_REQUIRED_KWH", LOAD, 160.0, lossy) == pytest.approx(40 / 0.8 / 0.5)
    assert call("PB_REQUIRED_KWH", LOAD, 60.0, BATTERY).startswith("#N/A threshold_kw")


def test_a_whole_column_of_bare_values():
    column = (*((kw,) for _, kw in LOAD[1:]), *[(None,)] * (1_048_576 - 8760))
    settings = (("unit", "kW"), ("start", datetime(2025, 1, 1, tzinfo=UTC)), ("step", 60.0))
    assert call("PB_PROFILE", column, "import_kwh", settings) == pytest.approx(ENERGY_COST / 0.2)


def test_a_tariff_may_hold_tables_and_the_workbooks_labels():
    tariff = (
        ("Energy price", "0,2", "a note"),
        (None, None, None),
        ("demand_charges", None, None),
        ("name", "Price", "per"),
        ("Peak", 10.0, "month"),
    )
    assert call("PB_BILL", LOAD, tariff, "demand") == pytest.approx(10 * (200 + 11 * 100))


def test_a_table_of_technologies_gives_the_best():
    names, values = zip(*BATTERY, strict=True)
    table = (names, ("dear", 900.0, *values[2:]), (None,) * len(names), values)
    assert call("PB_SIZE", LOAD, TARIFF, table, "technology") == "lossless"


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ((LOAD, "flta", "generic"), "Did you mean flat?"),
        ((LOAD, "C:/tariff.json", "generic"), "no preset"),
        ((LOAD, (("demand_price_kw", 1.0),), "generic"), "Did you mean demand_price_per_kw?"),
        ((LOAD, (*TARIFF, TARIFF[0]), "generic"), "twice"),
        ((LOAD, "flat", "generic", "nvp"), "no figure"),
        ((LOAD, "flat", "generic", None, (("discount_rate", 6.0),)), "If you mean 6%"),
        ((LOAD, "flat", "generic", None, (("discount_rate", None),)), "is empty"),
        ((None, "none", "none"), "3 problems"),
        ((LOAD, "flat", "generic", None, (("method", "full"),)), "press Size"),
        ((LOAD, "flat", "generic", None, (("time_limit_seconds", 1e-9),)), "press Size"),
    ],
)
def test_a_refusal_says_what_to_do(arguments, said):
    answer = call("PB_SIZE", *arguments)
    assert answer.startswith("#VALUE! ") and said in answer


def test_figures_of_one_case_share_a_solve_and_a_change_is_noticed(monkeypatch):
    solves, size = [], battery.size
    monkeypatch.setattr(battery, "size", lambda *a, **k: solves.append(1) or size(*a, **k))
    for rate, figure, solved in [
        (0.011, "npv", 1),
        (0.011, "npv", 1),
        (0.011, "irr", 1),
        (0.012, "irr", 2),
    ]:
        call("PB_SIZE", LOAD, TARIFF, BATTERY, figure, (("discount_rate", rate),))
        assert len(solves) == solved


def test_an_undefined_figure_is_not_available():
    free = (("energy_price_per_kwh", 0.2),)
    assert call("PB_SIZE", LOAD, free, BATTERY, "irr").startswith("#N/A ")
    assert dict(call("PB_SIZE", LOAD, free, BATTERY))["irr"] == "#N/A"
    assert "several IRRs" in call("PB_IRR", ((-100.0, 230.0, -132.0),))
    assert call("PB_PAYBACK", ((-100.0, 10.0),)).startswith("#N/A ")


FLOWS = (-100.0, 30.0, 40.0, 60.0)


@pytest.mark.parametrize(
    "flows",
    [(FLOWS,), tuple(zip(FLOWS)), FLOWS, tuple(zip(("Cash", *FLOWS, None, "")))],
    ids=["row", "column", "array constant", "headed column"],
)
def test_cash_flows_in_any_shape(flows):
    assert call("PB_NPV", "10%", flows) == pytest.approx(-100 + 30 / 1.1 + 40 / 1.21 + 60 / 1.331)
    assert call("PB_IRR", flows) == pytest.approx(npf.irr(FLOWS))
    assert call("PB_PAYBACK", flows) == pytest.approx(2.5)
    assert call("PB_PAYBACK", flows, 0.1) == pytest.approx(
        2 + (100 - 30 / 1.1 - 40 / 1.21) / (60 / 1.331)
    )


@pytest.mark.parametrize(
    "flows",
    [
        ((-1.0, None, 2.0),),
        ((None, -1.0, 2.0),),
        (("EUR -100", 2.0),),
        ((True, 2.0),),
        (FLOWS, FLOWS),
    ],
)
def test_cash_flows_that_could_be_misread_are_refused(flows):
    assert call("PB_NPV", 0.1, flows).startswith("#VALUE! cash_flows")


def test_single_cells_and_the_recovery_factor():
    assert call("PB_NPV", ((0.1,),), -5.0) == -5
    assert call("PB_CRF", 0.06, 15.0) == pytest.approx(0.06 / (1 - 1.06**-15))
    assert call("PB_CRF", 0.0, 8.0) == 1 / 8
    assert "whole number" in call("PB_CRF", 0.06, 2.5)


def test_the_example_workbook_shows_each_function_with_its_result(tmp_path):
    examples.write_workbook(tmp_path / "functions.xlsx")
    formulas, values = (
        openpyxl.load_workbook(tmp_path / "functions.xlsx", data_only=only)
        for only in (False, True)
    )
    shown = {
        getattr(cell.value, "text", cell.value): values["Functions"][cell.coordinate].value
        for cell in formulas["Functions"]["A"]
        if cell.data_type == "f"
    }
    assert {text[1:].partition("(")[0] for text in shown} == {each.name for each in FUNCTIONS}
    assert shown["=PB_NPV(0.06,cash_flows)"] == pytest.approx(npf.npv(0.06, [-1e5] + [22e3] * 10))
    assert {"site_load", "cash_flows"} <= set(formulas.defined_names)


def test_the_manual_lists_each_function_with_its_arguments():
    manual = (Path(__file__).parents[2] / "docs/excel.md").read_text(encoding="utf-8")
    assert [each.signature for each in FUNCTIONS if f"`{each.signature}`" not in manual] == []


def test_a_function_that_is_calculated_during_a_press_keeps_out_of_its_status_bar():
    [size] = (each for each in FUNCTIONS if each.name == "PB_SIZE")
    load, tariff, technology = sent(size.examples[0])[:3]
    with progress.reporting_to(lambda *report: 1 / 0):
        npv = call("PB_SIZE", load, tariff, technology, "npv", (("discount_rate", 0.0321),))
    assert isinstance(npv, float)
