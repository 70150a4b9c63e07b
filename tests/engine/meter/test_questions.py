"""All that a file leaves open is asked at once, with samples. The values are synthetic."""

import numpy as np
import pytest

from peakbook.errors import InputError
from peakbook.meter.options import MeterOptions
from peakbook.meter.reader import read_meter, read_series
from support.meter_files import assert_holds, moments, plain, powers, read, refusal, written

DAY, HOURS = moments("2024-02-01", 1), moments(minutes=60)
STARTS, KW = moments(), powers(192)
ALL_OPEN = ["Time;North;South", *(f"{t:%d/%m/%Y %H:%M};1.{100 + t.hour};2.500" for t in DAY)]


def asked(folder, lines, **options):
    with pytest.raises(InputError) as raised:
        read(folder, lines, **options)
    return {problem.path[-1]: problem.message for problem in raised.value.problems}


def test_one_round_of_answers_is_enough(tmp_path):
    questions = asked(tmp_path, ALL_OPEN)
    assert list(questions) == ["date_order", "decimal", "column", "unit"]
    assert "1 February 2024 as dmy, and 2 January 2024 as mdy" in questions["date_order"]
    assert '"South" begins 2.5; 2.5; 2.5' in questions["column"]
    assert "1.1 with a decimal point, and 1100 with a decimal comma" in questions["decimal"]
    load = read(tmp_path, ALL_OPEN, date_order="dmy", column="South", decimal="comma", unit="kW")
    assert_holds(load, DAY, 2500)


def test_each_unit_shows_its_peak_and_its_year(tmp_path):
    message = asked(tmp_path, plain(STARTS, [100, 300] * 96, "Time,Value"))["unit"]
    assert "as kW, 300 kW and 1,752,000 kWh; as kWh, 1,200 kW and 7,008,000 kWh" in message
    assert "as Wh, 1.2 kW and 7,008 kWh" in message


def test_bare_values_and_several_exports(tmp_path):
    assert list(asked(tmp_path, map(str, KW))) == ["start", "step", "unit"]
    assert list(asked(tmp_path, map(str, powers(8760)))) == ["start", "step"]
    cells = [f"{p},{p / 2},{p / 4},{p / 8}" for p in KW]
    lines = plain(STARTS, cells, "Time,Import 1,Import 2,Export 1,Export 2")
    assert list(asked(tmp_path, lines)) == ["column", "export_column", "unit"]


def test_a_question_that_only_one_column_raises_says_so(tmp_path):
    lines = plain(STARTS, [f"{p},{p / 2}" for p in KW], "Time,Line 1 (kW),Line 2")
    assert asked(tmp_path, lines)["unit"].startswith('If you choose "Line 2"')


def test_python_is_shown_its_options(tmp_path):
    with pytest.raises(InputError) as raised:
        read_meter(written(tmp_path, ALL_OPEN), MeterOptions(column="North", decimal="point"))
    wanted = "MeterOptions(column='North', decimal='point', date_order=..., unit=...)"
    assert wanted in raised.value.__notes__[0]


def test_a_series_is_asked_about_at_once_too(tmp_path):
    with pytest.raises(InputError) as raised:
        read_series(written(tmp_path, ALL_OPEN))
    assert [each.path[-1] for each in raised.value.problems] == ["date_order", "decimal", "column"]


def test_hourly_readings_need_no_unit(tmp_path):
    load = read(tmp_path, plain(HOURS, KW[:48], "Time,Value"))
    assert_holds(load, HOURS, KW[:48])
    assert "same as kW" in load.warnings[0] and "Wh or MWh" in load.warnings[0]
    assert not read(tmp_path, plain(HOURS, KW[:48], "Time,Value"), unit="kW").warnings
    totals = read(tmp_path, plain(HOURS, 5e6 + KW[:48].cumsum(), "Time,Value"))
    assert_holds(totals, HOURS[:-1], KW[1:48])


def test_a_question_that_only_one_decimal_mark_raises_is_asked_too(tmp_path):
    lines = ["Time;Value", *(f"{t:%Y-%m-%d %H:%M};45.{100 + t.hour}" for t in HOURS)]
    assert asked(tmp_path, lines)["unit"].startswith('If you choose "comma"')


@pytest.mark.parametrize(
    "lines",
    [
        plain(HOURS, 100 * KW[:48], "Time,Value"),
        plain(HOURS, KW[:48], "Time,Value [Btu]"),
        plain(HOURS, KW[:48], "Time,万千瓦"),
        ["UOM,therms", *plain(HOURS, KW[:48], "Time,Value")],
        plain([*HOURS, *moments("2024-05-15")[:8]], KW[:56], "Time,Value"),
    ],
    ids=["like W", "a foreign unit", "a multiple", "a unit in the title", "a finer stretch"],
)
def test_where_hourly_readings_are_still_asked_about(tmp_path, lines):
    assert "--unit" in refusal(tmp_path, lines)


@pytest.mark.parametrize(
    ("column", "factor"),
    [("Hall A+", 1), ("Hall A++Yard A+", 3), ("Hall A+ + B+C", 5), ("B+C+2", 5), ("+A+Yard", 10)],
)
def test_a_plus_sign_may_be_part_of_a_name(tmp_path, column, factor):
    cells = [",".join(map(str, p * np.array([1, 2, 4, 8]))) for p in KW]
    lines = plain(STARTS, cells, "Time,Hall A+,Yard A+,B+C,+A")
    assert_holds(read(tmp_path, lines, column=column, unit="kW"), STARTS, factor * KW)
    assert '"Shed A+"' in refusal(tmp_path, lines, column="Shed A+", unit="kW")
