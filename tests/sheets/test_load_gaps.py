"""A workbook knows which intervals were metered, as the command line does. Data are synthetic."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from peakbook import InputError, MeterOptions, read_meter
from peakbook.meter.reader import HEADINGS, read_rows
from peakbook_sheets.book.input_cells import InputReader
from peakbook_sheets.book.port import value_of
from peakbook_sheets.book.xlsx.book import ClosedBook
from peakbook_sheets.runner import import_load
from peakbook_sheets.sheets.inputs import load as load_sheet
from peakbook_sheets.template import new_book
from peakbook_sheets.upgrade.steps import upgrade_workbook
from support.upgrading import opened

FORMAT_1 = Path(__file__).parent / "released" / "format-1.xlsx"
HOURS = 8 * 168
GAPS = np.r_[10, 35:37, 200:272, 700:724]


def readings(first="2025-05-05", hours=HOURS, seed=0, zone=None):
    index = pd.date_range(first, periods=hours, freq="h", tz=zone)
    return pd.Series(np.random.default_rng(seed).uniform(50, 90, hours), index, name="Load (kW)")


def without(series, gaps):
    return series.drop(series.index[gaps])


def load_in(book):
    return load_sheet.read(InputReader(book))


def gaps_in(book):
    return np.flatnonzero(load_in(book).is_filled).tolist()


def rewrite(book, change):
    rows = change(book.read_table("meter_readings").rows[1:])
    book.write_table("meter_readings", dict(zip(HEADINGS, zip(*rows, strict=True), strict=True)))


def assert_same(load, expected):
    for name in ("starts", "import_kw", "export_kw", "is_filled"):
        assert getattr(load, name).tolist() == getattr(expected, name).tolist()
    assert (load.notes, load.warnings) == (expected.notes, expected.warnings)


def write_as_earlier_releases_did(book, load):
    load_sheet.write(book, replace(load, filled=None))
    noted = json.loads(value_of(book, "meter_readings_notes"))
    del noted["blanks"]
    book.write("meter_readings_notes", [[json.dumps(noted)]])


@pytest.fixture
def book():
    book = new_book()
    load_sheet.write(book, read_meter(without(readings(), GAPS)))
    return book


def test_an_import_leaves_its_gaps_blank_and_they_come_through_an_upgrade(tmp_path):
    meter, saved, upgraded = (tmp_path / name for name in ("meter.csv", "old.xlsx", "new.xlsx"))
    without(readings(), GAPS).round(3).to_csv(meter, index_label="Time")
    book = ClosedBook(FORMAT_1)
    import_load(book, meter)
    book.save(saved)
    share = (HOURS - len(GAPS)) / 8760
    assert f"{share:.1%} of the billed year is metered." in value_of(book, "inspect_headline")
    upgrade_workbook(saved, upgraded)
    for path in (saved, upgraded):
        assert_same(load_in(ClosedBook(path)), read_meter(meter))
    sheet = opened(upgraded)["Load"]
    rows = sheet[sheet.tables["meter_readings"].ref][1:]
    assert [at for at, row in enumerate(rows) if row[1].value is None] == GAPS.tolist()


def test_a_cell_function_sees_the_same_gaps(book):
    load = read_rows(book.read_table("meter_readings").rows)
    assert np.flatnonzero(load.filled).tolist() == GAPS.tolist()
    assert load.import_kw.tolist() == load_in(book).import_kw.tolist()


@pytest.mark.parametrize("zone", ["UTC", "Europe/Berlin"])
@pytest.mark.parametrize("first", ["2025-03-23", "2025-10-19"])
@pytest.mark.parametrize("gap", [slice(169, 170), slice(170, 171), slice(150, 200)])
def test_a_gap_on_the_night_that_clocks_change_is_read_back_exactly(book, zone, first, gap):
    series = without(readings(first, 336, zone=zone) - 55, gap)
    load = read_meter(series, MeterOptions(time_zone=zone))
    assert load.is_filled.any()
    load_sheet.write(book, load)
    assert_same(load_in(book), load)


def test_a_typed_reading_is_metered_and_a_cleared_one_is_not(book):
    def edited(rows):
        rows[10][1], rows[60][1] = 70.0, None
        return rows

    rewrite(book, edited)
    assert gaps_in(book) == sorted([*GAPS[1:], 60])


def test_deleted_rows_are_gaps_and_the_others_keep_their_dates(book):
    rewrite(book, lambda rows: rows[24:400] + rows[410:])
    assert gaps_in(book) == sorted(np.r_[GAPS[1:], 400:410] - 24)


@pytest.mark.parametrize("is_older", [False, True])
@pytest.mark.parametrize("first", ["2025-05-05", "2019-05-06"])
def test_another_load_pasted_over_it_has_no_gaps(book, is_older, first):
    if is_older:
        write_as_earlier_releases_did(book, load_in(book))
    other = readings(first, seed=1)
    pasted = {"Time": list(other.index.to_pydatetime()), "kW": other.tolist()}
    book.write_table("meter_readings", pasted, onwards=True)
    assert load_in(book).filled is None


def test_the_gaps_of_an_earlier_import_are_found_again_even_after_an_edit(book):
    load = load_in(book)
    write_as_earlier_releases_did(book, load)
    assert_same(load_in(book), load)
    rewrite(book, lambda rows: rows[24:])
    assert gaps_in(book) == (GAPS[1:] - 24).tolist()


def test_not_available_on_the_sheet_is_a_gap_with_a_warning(book):
    rewrite(book, lambda rows: [*rows[:10], [rows[10][0], "#N/A", None], *rows[11:]])
    assert gaps_in(book) == GAPS.tolist() and "1 cell with #N/A" in " ".join(load_in(book).warnings)


def test_each_open_question_names_its_cell(tmp_path):
    frame = pd.DataFrame({"North": readings(hours=48), "South": 5.5}).resample("15min").ffill()
    frame.to_csv(tmp_path / "meter.csv")
    with pytest.raises(InputError) as raised:
        import_load(new_book(), tmp_path / "meter.csv")
    places = [problem.where.partition(" ")[0] for problem in raised.value.problems]
    assert len(set(places)) == 2 and all(place.startswith("Assumptions!") for place in places)
