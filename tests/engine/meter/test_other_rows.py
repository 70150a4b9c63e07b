"""Totals, rows of another length, and header and trailer records. The values are synthetic."""

from datetime import timedelta

import numpy as np
import pytest

from support.meter_files import assert_holds, later, moments, plain, powers, read, refusal

HOURS = moments("2024-03-25", 14, 60)
KWH = powers(len(HOURS))
MARCH, APRIL = KWH[:168].sum(), KWH[168:].sum()
STARTS, KW = moments(), powers(192)


def period(start, minutes, value):
    return f"{start:%Y-%m-%d %H:%M},{later(start, minutes):%Y-%m-%d %H:%M},{value}"


def said(load):
    return " ".join((*load.notes, *load.warnings))


# By name: the heading, the row of an hour, and the rows of totals.
TOTALS = {
    "from and to": (
        "From,To,kWh",
        lambda t, p: period(t, 60, p),
        [f"2024-03-01 00:00,2024-04-01 00:00,{9 * MARCH}", "2024-04-01 00:00,2024-07-01 00:00,9e6"],
    ),
    "dates and times apart": (
        "Start date,Start time,End date,End time,kWh",
        lambda t, p: f"{t:%d.%m.%Y,%H:%M},{later(t, 60):%d.%m.%Y,%H:%M},{p}",
        [f"25.03.2024,00:00,01.04.2024,00:00,{MARCH}"],
    ),
    "a day from 00:00 to 23:59": (
        "Date,Start,End,kWh",
        lambda t, p: f"{t:%Y-%m-%d,%H:%M,%H:59},{p}",
        [f"2024-03-25,00:00,23:59,{KWH[:24].sum()}"],
    ),
    "minutes": (
        "Start,Duration,kWh",
        lambda t, p: f"{t:%Y-%m-%d %H:%M},60,{p}",
        [f"2024-03-25 00:00,10080,{MARCH}"],
    ),
    "a resolution": (
        "Start,Resolution,kWh",
        lambda t, p: f"{t:%Y-%m-%d %H:%M},PT1H,{p}",
        [f"2024-04-01 00:00,P1M,{APRIL + 777}"],
    ),
    "a type, and the month's highest": (
        "Time,Type,kW",
        lambda t, p: f"{t:%Y-%m-%d %H:%M},Reading,{p}",
        [f"2024-04-01 00:00,Month,{KWH.max()}"],
    ),
    "only the sum": (
        "Time,kWh",
        lambda t, p: f"{t:%Y-%m-%d %H:%M},{p}",
        [f"2024-03-31 23:59,{MARCH}", f"2024-04-01 00:00,{APRIL}", f"2024-04-08 00:00,{KWH.sum()}"],
    ),
}


@pytest.mark.parametrize("name", TOTALS)
@pytest.mark.parametrize("at", [0, 100, len(HOURS)])
def test_totals_anywhere_among_the_intervals_are_left_out(tmp_path, name, at):
    heading, row, totals = TOTALS[name]
    rows = list(map(row, HOURS, KWH))
    load = read(tmp_path, [heading, *rows[:at], *totals, *rows[at:]])
    assert_holds(load, HOURS, KWH)
    assert "total of a longer period" in " ".join(load.notes) and not load.warnings


@pytest.mark.parametrize(
    "stamp", ["2024-03-25,", "March 2024,", "2024-03,", "Q1 2024,", "2024-04-07,24:00"]
)
def test_a_total_under_the_name_of_its_period(tmp_path, stamp):
    rows = [f"{t:%Y-%m-%d,%H:%M},{p}" for t, p in zip(HOURS, KWH, strict=True)]
    rows.insert(336 if "24:00" in stamp else 168, f"{stamp},{APRIL}")
    assert_holds(read(tmp_path, ["Date,Time,kWh", *rows]), HOURS, KWH)
    rows[30] = f"2024-03-26,,{KWH[30]}"
    assert "line 32" in refusal(tmp_path, ["Date,Time,kWh", *rows])


@pytest.mark.parametrize("label", ["", "Hourly"])
def test_hours_among_their_quarters(tmp_path, label):
    rows = [f"{period(t, 15, p / 4)},{label and 'Detail'}" for t, p in zip(STARTS, KW, strict=True)]
    rows += [f"{period(STARTS[at], 60, KW[at : at + 4].mean())},{label}" for at in range(0, 192, 4)]
    assert_holds(read(tmp_path, ["From,To,kWh,Type", *rows]), STARTS, KW)


def test_a_total_that_the_readings_do_not_reach_is_warned_of(tmp_path):
    rows = [*map(period, HOURS, [60] * 336, KWH), period(HOURS[0], 7 * 1440, 2 * MARCH)]
    assert "do not add up" in read(tmp_path, ["From,To,kWh", *rows]).warnings[0]
    load = read(tmp_path, [*plain(HOURS, KWH), f"2024-04-01 00:00,{2 * APRIL}"])
    assert_holds(load, HOURS, KWH)
    assert "do not add up" in load.warnings[0]


def test_a_real_peak_at_midnight_and_a_tariffs_day_are_no_totals(tmp_path):
    power_kw = np.where(np.arange(336) == 48, 9000, KWH)
    cells = [
        f"{p},{'Day' if t.hour > 6 else 'Night'}" for t, p in zip(HOURS, power_kw, strict=True)
    ]
    assert_holds(read(tmp_path, plain(HOURS, cells, "Time,kW,Rate")), HOURS, power_kw)


@pytest.mark.parametrize("rows", [range(100, 101), range(100, 112), range(324, 336)])
@pytest.mark.parametrize("word", ["Day", "Monthly"])
def test_a_word_like_day_on_a_few_readings_leaves_them_readings(tmp_path, rows, word):
    power_kw = np.where(np.arange(336) == rows[0], 9000, KWH)
    cells = [f"{p},{word if at in rows else 'Normal'}" for at, p in enumerate(power_kw)]
    assert_holds(read(tmp_path, plain(HOURS, cells, "Time,kW,Shift")), HOURS, power_kw)


@pytest.mark.parametrize("hour", [-2, 6])
@pytest.mark.parametrize("stands_at", [0, 24])
def test_totals_of_days_that_do_not_open_at_midnight(tmp_path, hour, stands_at):
    opens = range(24 + hour, 300, 24)
    totals = plain(
        [HOURS[at + stands_at] for at in opens], [KWH[at : at + 24].sum() for at in opens]
    )
    load = read(tmp_path, [*plain(HOURS, KWH), *totals[1:]])
    assert_holds(load, HOURS, KWH)
    assert "total of a longer period" in " ".join(load.notes) and not load.warnings


@pytest.mark.parametrize("days", [1, 4])
def test_days_without_an_end_among_hours_are_gaps(tmp_path, days):
    rows = plain(HOURS, KWH, "Time,kWh")
    sums = KWH.reshape(14, 24).sum(axis=1)
    rows[49 : 49 + 24 * days] = plain(HOURS[48::24][:days], sums[2 : 2 + days])[1:]
    load = read(tmp_path, rows)
    assert np.flatnonzero(load.is_filled).tolist() == list(range(48, 48 + 24 * days))
    assert load.peak_kw <= KWH.max() and "too coarse" in said(load)


@pytest.mark.parametrize("hours", [2, 5])
def test_a_few_hourly_rows_among_quarters_are_told_from_gaps_by_their_energy(tmp_path, hours):
    power_kw, kept = 1000 + KW / 10, np.ones(192, dtype=bool)
    kept[40 : 40 + 4 * hours] = np.arange(4 * hours) % 4 == 0
    hourly = np.arange(40, 40 + 4 * hours, 4)
    for factor, filled in ((4, 0), (1, 3 * hours)):
        kwh = power_kw / 4
        kwh[hourly] *= factor
        load = read(tmp_path, plain(np.array(STARTS)[kept], kwh[kept], "Time,kWh"))
        assert load.import_kw[kept] == pytest.approx(power_kw[kept])
        assert load.is_filled.sum() == filled
        assert any("4 times as high" in each for each in load.warnings) == (not filled)


def test_two_peaks_that_each_lack_the_next_row_stay_peaks(tmp_path):
    power_kw = np.where(np.isin(np.arange(192), (40, 42)), 5000, KW)
    kept = ~np.isin(np.arange(192), (41, 43))
    load = read(tmp_path, plain(np.array(STARTS)[kept], power_kw[kept] / 4, "Time,kWh"))
    assert load.peak_kw == 5000


def test_one_hourly_row_that_sets_the_peak_is_warned_of(tmp_path):
    kwh, kept = KW / 4, ~np.isin(np.arange(192), (41, 42, 43))
    kwh[39:45] = [110, 440, 0, 0, 0, 110]
    load = read(tmp_path, plain(np.array(STARTS)[kept], kwh[kept], "Time,kWh"))
    assert any("1,760.0 kW at 2024-05-13 10:00, stands beside a gap" in w for w in load.warnings)


def test_a_type_of_day_is_no_header(tmp_path):
    lines = [f"{'DH'[at // 24 == 3]},{line}" for at, line in enumerate(plain(HOURS, KWH)[1:])]
    assert_holds(read(tmp_path, ["Day type,Time,kW", *lines]), HOURS, KWH)


def test_a_day_in_one_row_is_a_gap(tmp_path):
    rows = list(map(period, HOURS, [60] * 336, KWH))
    rows[48:72] = [period(HOURS[48], 1440, KWH[48:72].sum())]
    load = read(tmp_path, ["From,To,kWh", *rows])
    assert np.flatnonzero(load.is_filled).tolist() == list(range(48, 72))
    assert load.peak_kw <= KWH.max() and "too coarse" in said(load)


@pytest.mark.parametrize("at", [0, 40, 184])
@pytest.mark.parametrize("count", [2, 4, 8])
def test_a_row_of_up_to_two_hours_is_spread(tmp_path, at, count):
    rows, expected_kw = list(map(period, STARTS, [15] * 192, KW / 4)), KW.copy()
    rows[at : at + count] = [period(STARTS[at], 15 * count, KW[at : at + count].sum() / 4)]
    expected_kw[at : at + count] = KW[at : at + count].mean()
    assert_holds(read(tmp_path, ["From,To,kWh", *rows]), STARTS, expected_kw)


@pytest.mark.parametrize("minutes", [5, 1455, -15], ids=["cut short", "wrong day", "backwards"])
def test_a_reading_whose_end_alone_is_odd_keeps_its_energy(tmp_path, minutes):
    rows = list(map(period, STARTS, [15] * 192, KW / 4))
    rows[40] = period(STARTS[40], minutes, KW[40] / 4)
    assert_holds(read(tmp_path, ["From,To,kWh", *rows]), STARTS, KW)


def test_a_file_that_ends_within_an_interval_keeps_its_energy(tmp_path):
    minutes = [later(STARTS[-1], 15 + each) for each in range(18)]
    load = read(tmp_path, plain([*STARTS, *minutes], [*KW / 4, *[9] * 18], "Start,kWh"))
    assert load.import_kwh == pytest.approx(KW.sum() / 4 + 9 * 18)


def test_a_months_total_among_rows_of_days(tmp_path):
    days = KWH.reshape(14, 24)
    rows = [*zip(HOURS[::24], days, strict=True), (HOURS[144], days[:7].sum(axis=0))]
    heading = "Date (kWh)," + ",".join(f"{hour}:00" for hour in range(24))
    lines = [f"{t:%Y-%m-%d},{','.join(map(str, day))}" for t, day in rows]
    assert_holds(read(tmp_path, [heading, *lines]), HOURS, KWH)


def test_a_total_in_green_button(tmp_path):
    rows = [(HOURS[0], 7 * 86400, MARCH), *zip(HOURS, [3600] * 336, KWH, strict=True)]
    readings = "".join(
        f"<IntervalReading><timePeriod><duration>{seconds}</duration><start>{t.timestamp():.0f}"
        f"</start></timePeriod><value>{1000 * kwh:.0f}</value></IntervalReading>"
        for t, seconds, kwh in rows
    )
    text = f"<feed><ReadingType><uom>72</uom></ReadingType>{readings}</feed>"
    assert_holds(read(tmp_path, text), HOURS, KWH)


def test_a_total_in_mscons(tmp_path):
    rows = [*zip(HOURS, [60] * 336, KWH, strict=True), (HOURS[0], 7 * 1440, MARCH)]
    text = "UNA:+.? 'UNB+UNOC:3+1+2'UNH+1+MSCONS:D:04B:UN:2.4b'LOC+172+DE01'LIN+1'" + "".join(
        f"QTY+220:{kwh}:KWH'DTM+163:{t:%Y%m%d%H%M}?+00:303'"
        f"DTM+164:{later(t, minutes):%Y%m%d%H%M}?+00:303'"
        for t, minutes, kwh in rows
    )
    assert_holds(read(tmp_path, text), HOURS, KWH)


def detail(start, kw):
    opening = start + timedelta(seconds=1)
    return f"DET,,ICP1,X,{opening:%d/%m/%Y %H:%M:%S},{later(start, 15):%d/%m/%Y %H:%M:%S},RD,{kw}"


DETAILS, LINES = list(map(detail, STARTS, KW)), plain(STARTS, KW)[1:]
HEADER = "HDR,ICPCONS,1.1,AAAA,13/05/2024,14/05/2024,000,192"
RECORDS = {
    "a header": [HEADER, *DETAILS],
    "a header that could be headings": ["HDR,ICPCONS,1.1,AAAA,BBBB,CCCC,21/06/2024", *DETAILS],
    "a trailer": [HEADER, *DETAILS, "TRL,,,,15/05/2024 00:00:00,15/05/2024 00:15:00,,163000,192"],
    "two files in one": [HEADER, *DETAILS[:96], "TRL,96", HEADER, *DETAILS[96:], "TRL,96"],
    "types of no known name": [
        "A,2024-05-12 23:45,192,SENDER,2024-06-01",
        *(f"B,{line},OK," for line in LINES),
        "Z,2024-05-15 00:00,163000,192,",
    ],
    "H, D and T, in turn": [
        "H,2024-05-12 23:45,2",
        *(f"D,{line}" for line in LINES),
        "T,2024-05-15 00:00,163000",
    ],
    "a count of the rows, in turn": [*(f"B,{line}" for line in LINES), "Z,2024-05-15 00:00,192"],
    "no types": ["2024-05-20 09:12,192,v2", *LINES, "2024-05-20 09:12,163000,192"],
    "a control total": [*LINES, f"2024-05-14 23:45,{KW.sum()}"],
}


@pytest.mark.parametrize("name", RECORDS)
def test_a_header_or_trailer_record_is_no_reading(tmp_path, name):
    assert_holds(read(tmp_path, RECORDS[name], unit="kW"), STARTS, KW)


def test_a_first_or_last_reading_with_a_code_of_its_own_is_kept(tmp_path):
    codes = ["E", *["A"] * 190, "S"]
    lines = [f"{code},{line}," for code, line in zip(codes, LINES, strict=True)]
    lines[-1] += "checked"
    assert_holds(read(tmp_path, ["Code,Time,kW,Text", *lines]), STARTS, KW)
    lines[0] = "E,2024-05-13 00:00,broken,"
    assert "line 2" in refusal(tmp_path, ["Code,Time,kW,Text", *lines])


@pytest.mark.parametrize("between", [" ", ","])
def test_a_first_reading_with_a_spoilt_time_is_no_title(tmp_path, between):
    lines = [f"Date{between}Time,kW", *(line.replace(" ", between) for line in LINES)]
    lines[1] = lines[1].replace("00:00", "<b>00:00</b>")
    assert "line 2" in refusal(tmp_path, lines)
