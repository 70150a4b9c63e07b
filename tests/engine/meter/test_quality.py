"""What a file says of its own readings. The values are synthetic."""

import re

import numpy as np
import pytest
import xlsxwriter

from peakbook.errors import InputError
from peakbook.meter.reader import read_meter, read_series
from support.meter_files import assert_holds, moments, plain, powers, read, written

STARTS, KW = moments(), powers(192)
AT = 50
FILLED = KW.copy()
FILLED[AT] = (KW[AT - 1] + KW[AT + 1]) / 2


def flagged(cells, heading="Start,kW,Status", usual="OK"):
    return plain(STARTS, [cells if at == AT else f"{KW[at]},{usual}" for at in range(192)], heading)


@pytest.mark.parametrize("cells", ["0,Missing", "300,invalid", "0,Fehlender Wert", "0,F", "0,20"])
def test_a_reading_that_its_flag_disowns_is_a_gap(tmp_path, cells):
    load = read(tmp_path, flagged(cells))
    assert_holds(load, STARTS, FILLED)
    assert f'Taken as missing: 1 reading flagged "{cells.partition(",")[2]}".' in load.notes


@pytest.mark.parametrize(
    "cells",
    ["300,E", "300,Missing: estimated", "300,Non validé", "0,No consumption", "0,Power outage"],
)
def test_other_flags_change_nothing(tmp_path, cells):
    assert read(tmp_path, flagged(cells)).import_kw[AT] == float(cells.partition(",")[0])


def test_a_remark_on_a_zero_counts_under_any_heading(tmp_path):
    assert_holds(read(tmp_path, flagged("0,Data missing", "Start,kW,Notes", "")), STARTS, FILLED)


def test_a_disowned_peak_is_warned_of(tmp_path):
    assert "highest reading" in read(tmp_path, flagged("5000,Invalid")).warnings[0]


def test_the_flag_of_another_column_is_not_used(tmp_path):
    lines = flagged(f"{KW[AT]},OK,0,Missing", "Start,kW,Status,kvar,Status", "OK,5,OK")
    assert_holds(read(tmp_path, lines), STARTS, KW)


def test_flags_in_a_row_for_each_day(tmp_path):
    cells = [line.partition(",")[2] for line in flagged("0,Missing")[1:]]
    heading = "Date," + ",".join(f"kW {number},Flag {number}" for number in range(1, 97))
    days = [f"2024-05-{13 + day},{','.join(cells[96 * day : 96 * day + 96])}" for day in (0, 1)]
    assert_holds(read(tmp_path, [heading, *days]), STARTS, FILLED)


def test_a_code_for_a_missing_reading_is_a_gap(tmp_path):
    load = read(tmp_path, flagged("-9999,OK"))
    assert_holds(load, STARTS, FILLED)
    assert "-9999" in load.warnings[0]


def test_a_substitute_stands_in_for_a_blank_reading(tmp_path):
    assert_holds(read(tmp_path, flagged(f",{KW[AT]}", "Start,kW,Ersatzwert", "")), STARTS, KW)


@pytest.mark.parametrize(("column", "is_refused"), [(2, True), (3, False)])
def test_an_error_cell_among_a_workbooks_readings_is_named(tmp_path, column, is_refused):
    path = tmp_path / "a.xlsx"
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("Cover").write("A1", "Example")
        sheet = book.add_worksheet("Data")
        sheet.write_column("B3", ["Start", *(f"{t:%Y-%m-%d %H:%M}" for t in STARTS)])
        sheet.write_column("C3", ["kW", *KW])
        sheet.write_formula(9, column, "=1/0", None, "#DIV/0!")
    if is_refused:
        with pytest.raises(InputError, match=r"Data!C10.*#DIV/0!"):
            read_meter(path)
    else:
        assert_holds(read_meter(path), STARTS, KW)


@pytest.mark.parametrize("error", ["#N/A", "#NV", "#N/D", "#N/B", "#I/T", "#Н/Д", "#HIÁNYZIK"])
def test_not_available_is_a_gap_with_a_warning(tmp_path, error):
    path = written(tmp_path, flagged(f"{error},OK"))
    assert_holds(read_meter(path), STARTS, FILLED)
    for warnings in (read_meter(path).warnings, read_series(path).warnings):
        assert warnings == (
            f"Taken as missing: 1 cell with {error}, the first at meter.csv, line 52.",
        )


def test_not_available_in_a_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet("Data")
        sheet.write_column("A1", ["Start", *(f"{t:%Y-%m-%d %H:%M}" for t in STARTS)])
        sheet.write_column("B1", ["kW", *KW])
        sheet.write_formula(AT + 1, 1, "=NA()", None, "#N/A")
    load = read_meter(tmp_path / "a.xlsx")
    assert_holds(load, STARTS, FILLED)
    assert "Data!B52" in load.warnings[0]


@pytest.mark.parametrize(
    "heading",
    [
        "Start,{A+ kW},{A- kW},Status A+,[Status A-]",
        "Start,{A+ kW},{A- kW},[Status A-],Status A+",
        "Start,{Import kW},{Export kW},[Export quality]",
        "Start,{Import kW},{Export kW},[Export remark]",
        "Start,{Import kW},{Export kW},Status,[Status]",
        "Start,Status,{Import kW},[Status],{Export kW}",
    ],
)
def test_a_flag_concerns_only_its_own_channel(tmp_path, heading):
    drawn_kw = np.where(np.arange(192) == AT, 0, KW)
    lines = [re.sub(r"[][{}]", "", heading)]
    for at, start in enumerate(STARTS):
        values = iter([drawn_kw[at], 3])
        flag = "Missing" if at in (AT, 99) else ""
        cells = [
            str(next(values)) if name[0] == "{" else flag if name[0] == "[" else "OK"
            for name in heading.split(",")[1:]
        ]
        lines.append(",".join([f"{start:%Y-%m-%d %H:%M}", *cells]))
    load = read(tmp_path, lines)
    assert load.import_kw.tolist() == drawn_kw.tolist() and not load.is_filled.any()
    if "remark" not in heading:
        assert np.flatnonzero(load.export_kw == 0).tolist() == [AT, 99]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Status", "2.8.0"), ("Code", "1.5.259"), ("Notes", "Solar test"), ("Block", "0-500 kWh")],
)
def test_a_code_on_some_rows_makes_no_second_meter(tmp_path, heading, cell):
    cells = [f"{p},{cell if t.hour < 6 else ''}" for t, p in zip(STARTS, KW, strict=True)]
    assert_holds(read(tmp_path, plain(STARTS, cells, f"Start,kW,{heading}")), STARTS, KW)


def test_a_second_download_under_another_status_is_the_same_meter(tmp_path):
    lines = flagged(f"{KW[AT]},OK")
    again = [line.replace("OK", "Final") for line in lines[1:97]]
    assert_holds(read(tmp_path, lines + again), STARTS, KW)


@pytest.mark.parametrize("heading", ["Energy (kWh),Status,Demand (kW)", "kW,Status,kWh"])
def test_a_flag_between_two_units_of_one_load_concerns_both(tmp_path, heading):
    power_kw = np.where(np.arange(192) == AT, 9000, KW)
    first, second = (0.25, 1) if "Energy" in heading else (1, 0.25)
    cells = [f"{p * first},{'Invalid' if p == 9000 else 'OK'},{p * second}" for p in power_kw]
    load = read(tmp_path, plain(STARTS, cells, f"Start,{heading}"))
    assert np.flatnonzero(load.is_filled).tolist() == [AT] and load.peak_kw <= KW.max()
