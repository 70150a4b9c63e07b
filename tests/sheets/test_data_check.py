import pytest

from peakbook_sheets.book.port import value_of
from peakbook_sheets.runner import import_load
from peakbook_sheets.template import new_book
from support.meter_files import moments, plain, powers, written


def test_an_import_fills_the_sheet_and_a_shorter_one_leaves_nothing_behind(tmp_path):
    book, power_kw = new_book(), powers(24 * 20)
    text = plain(moments(days=20, minutes=60), power_kw)
    import_load(book, written(tmp_path, text))
    assert value_of(book, "inspect_import_kwh") == pytest.approx(power_kw.sum())
    daily_peaks = sorted(power_kw.reshape(20, 24).max(axis=1), reverse=True)
    assert [row[0] for row in book.read("inspect_peaks_kw").rows] == daily_peaks[:10]
    assert "true peak of the year may be missing" in value_of(book, "inspect_warnings")
    assert "Load (kW)" in value_of(book, "inspect_notes")
    assert book.read_table("inspect_hours").rows[2] == ["Tue 2024-05-14", *power_kw[24:48].round()]

    import_load(book, written(tmp_path, text[:6]))
    assert len(book.read_table("inspect_hours").rows) == 2
    assert sum(row[0] is not None for row in book.read("inspect_peaks_kw").rows) == 5
    assert value_of(book, "inspect_full_load_hours") == "undefined"
