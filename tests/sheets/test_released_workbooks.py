"""Workbooks saved by earlier releases still run. Never rebuild one: add a file for a new format."""

from pathlib import Path

import pytest

from peakbook import size
from peakbook_sheets import format_version
from peakbook_sheets.book.port import value_of
from peakbook_sheets.book.xlsx.book import ClosedBook
from peakbook_sheets.runner import run_study
from support.small_cases import case_of, priced_hours, typical_day

RELEASED = Path(__file__).parent / "released"


def saved_case():
    """What each of the files holds."""
    load = typical_day([40] * 8 + [100] * 3 + [160] + [100] * 6 + [40] * 6)
    prices = [0.1] * 8 + [0.2] * 12 + [0.1] * 4
    tariff = priced_hours(prices, demand_price_per_kw=12, demand_period="month")
    return case_of(load, tariff, income_tax_rate=0.25, discount_rate=0.07, cycle_life=6000)


@pytest.mark.parametrize("version", range(1, format_version.CURRENT + 1))
def test_a_workbook_of_each_format_gives_the_answer_of_its_inputs(version, tmp_path):
    book = ClosedBook(RELEASED / f"format-{version}.xlsx")
    run_study(book, "size")
    book.save(tmp_path / "solved.xlsx")
    expected = size(saved_case())
    assert expected.has_battery
    assert value_of(ClosedBook(tmp_path / "solved.xlsx"), "size_npv") == pytest.approx(expected.npv)
