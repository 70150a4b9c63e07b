"""Estimate, pressed in LibreOffice in a workbook that has no load."""

import pytest

from peakbook import EstimateInputs, estimate
from peakbook_sheets.book.port import value_of
from peakbook_sheets.declarations import Example
from peakbook_sheets.template import new_workbook
from support.bills import KWH, PEAK_KW, hourly_case
from support.calc_addin import BUTTONS, AddIn


def test_the_button_gives_pythons_range_until_an_input_changes(open_in_calc, tmp_path):
    inputs = EstimateInputs(bills={"kwh": KWH, "peak_kw": [None, *PEAK_KW[1:]]}, kind="office")
    new_workbook(tmp_path / "bills.xlsx", Example(hourly_case(), {"estimate": inputs}))
    add_in = AddIn(open_in_calc(tmp_path / "bills.xlsx"))
    assert add_in.press(BUTTONS["Estimate"]) <= 500
    assert add_in.excel.alerts == []
    book = add_in.live()
    expected = estimate(hourly_case(), inputs).npv
    assert book.read("estimate_npv_range").rows[0] == pytest.approx(list(expected))
    assert [row[-1] for row in book.read_table("estimate_months").rows[1:]] == ["yes"] * 12
    assert value_of(book, "estimate_is_current")
    add_in.cell("estimate_kind").String = "shop"
    assert not value_of(add_in.live(), "estimate_is_current")
