"""The question on suspect readings in a workbook: where it points, and how long an answer holds."""

from dataclasses import replace
from pathlib import Path

import pytest

from peakbook import read_meter
from peakbook.errors import InputError
from peakbook_sheets.book.port import value_of
from peakbook_sheets.book.xlsx.book import ClosedBook
from peakbook_sheets.declarations import Example
from peakbook_sheets.runner import run_study
from peakbook_sheets.sheets.inputs import load as load_sheet
from peakbook_sheets.template import new_book
from support.small_cases import case_of, hourly_week


def week_with(power_kw, at=50):
    readings_kw = hourly_week().net_kw.copy()
    readings_kw[at] = power_kw
    return read_meter(replace(hourly_week(), import_kw=readings_kw).to_frame())


def peak_kw(book, **settings):
    return run_study(book, "size", settings).result.sizing.before.peak_kw


def test_an_answer_holds_for_the_readings_that_it_was_given_for():
    book = new_book(Example(case_of(week_with(65535))))
    assert "65,535.0 kW" in str(book.read("inspect_warnings").rows)
    cell = book.read("suspect_readings").address()
    with pytest.raises(InputError, match=rf"^{cell}.*65,535"):
        peak_kw(book)
    assert not value_of(book, "size_is_current") and value_of(book, "last_problem_cells") == cell
    book.write("suspect_readings", [["keep"]])
    assert peak_kw(book) == peak_kw(book, discount_rate=0.08) == 65535
    assert "as you confirmed" in str(book.read("inspect_warnings").rows)

    load_sheet.write(book, week_with(99999, at=60))
    with pytest.raises(InputError, match=r"given for another load.*99,999"):
        peak_kw(book)
    assert peak_kw(book) == 99999
    load_sheet.write(book, week_with(65535))
    assert peak_kw(book, suspect_readings="drop") == value_of(book, "inspect_peak_kw") < 1000


def test_an_older_workbook_is_told_how_to_answer_and_may_clear_the_reading():
    book = ClosedBook(Path(__file__).parent / "released" / "format-3.xlsx")
    load_sheet.write(book, week_with(65535))
    with pytest.raises(InputError, match=r"no such cell yet.*[Uu]pgrade"):
        peak_kw(book)
    header, *rows = book.read_table("meter_readings").rows
    book.write_table("meter_readings", {header[1]: [r[1] if r[1] < 1e4 else None for r in rows]})
    sizing = run_study(book, "size").result.sizing
    assert sizing.before.peak_kw < 1000 and "65,535" not in " ".join(sizing.warnings)
