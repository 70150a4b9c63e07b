from datetime import timedelta

import numpy as np
import pytest

from peakbook.meter.reader import read_rows, read_series, rows_of
from support.meter_files import assert_holds, later, moments, plain, powers, read, refusal

AUTUMN = moments("2024-10-26", 3, zone="Europe/Berlin")
SPRING = moments("2024-03-30", 3, zone="Europe/Berlin")
CHANGES = [
    AUTUMN,
    SPRING,
    moments("2024-10-26", 3, zone="Europe/Lisbon"),
    moments("2024-03-09", 3, zone="America/Chicago"),
    moments("2024-11-02", 3, zone="America/Chicago"),
    moments("2024-04-06", 3, zone="Australia/Sydney"),
]
STAMPS = {
    "start": lambda t: f"{t:%Y-%m-%d %H:%M}",
    "end on the old clock": lambda t: f"{t + timedelta(minutes=15):%Y-%m-%d %H:%M}",
    "end on the new clock": lambda t: f"{later(t, 15):%Y-%m-%d %H:%M}",
    "start with offset": lambda t: t.isoformat(),
    "end with offset": lambda t: later(t, 15).isoformat(),
    "with the zone's name": lambda t: f"{t:%Y-%m-%d %H:%M %Z}",
}


@pytest.mark.parametrize("starts", CHANGES, ids=lambda starts: f"{starts[0]:%Y-%m-%d %Z}")
@pytest.mark.parametrize("stamp", STAMPS)
@pytest.mark.parametrize("newest_first", [False, True])
def test_clock_changes(tmp_path, starts, stamp, newest_first):
    power_kw = powers(len(starts))
    rows = [f"{STAMPS[stamp](t)},{p}" for t, p in zip(starts, power_kw, strict=True)]
    load = read(tmp_path, ["Time,kW", *(rows[::-1] if newest_first else rows)])
    assert_holds(load, starts, power_kw)
    assert not load.warnings
    assert_holds(read_rows(rows_of(load)), starts, power_kw)


@pytest.mark.parametrize(
    "place",
    [lambda t: f"{t:%Y-%m-%d %H:%M}", lambda t: (t.date(), t.fold)],
    ids=["interleaved", "last"],
)
def test_the_repeated_hour_may_stand_anywhere(tmp_path, place):
    power_kw = powers(len(AUTUMN))
    rows = sorted(zip(AUTUMN, power_kw, strict=True), key=lambda row: place(row[0]))
    assert_holds(read(tmp_path, plain(*zip(*rows, strict=True))), AUTUMN, power_kw)


@pytest.mark.parametrize("padding", ["0", ""])
def test_the_missing_hour_may_be_padded(tmp_path, padding):
    power_kw = powers(len(SPRING))
    text = plain(SPRING, power_kw)
    text[105:105] = [f"2024-03-31 02:{minute:02},{padding}" for minute in (0, 15, 30, 45)]
    assert_holds(read(tmp_path, text), SPRING, power_kw)


def test_a_price_of_zero_on_that_night_is_a_price():
    starts = moments("2024-03-30", 3, minutes=60)
    prices = [0 if t.day == 31 and t.hour == 2 else t.hour - 7.5 for t in starts]
    series = read_series(
        [
            ["From", "EUR/MWh"],
            *([f"{t:%Y-%m-%d %H:%M}", p] for t, p in zip(starts, prices, strict=True)),
        ]
    )
    assert series.values.tolist() == prices and series.heading == "EUR/MWh"


def test_an_hour_missing_on_another_night_is_a_gap(tmp_path):
    starts = moments("2024-03-16", 3)
    text = plain(starts, powers(288))
    assert len(read(tmp_path, text[:105] + text[109:])) == 288


@pytest.mark.parametrize("first", ["2024-03-30", "2024-10-26"])
@pytest.mark.parametrize("layout", ["numbered", "as ends", "day rows"])
def test_days_of_23_and_25_counted_hours(tmp_path, first, layout):
    starts = moments(first, 3, minutes=60, zone="Europe/Madrid")
    power_kw, days = powers(len(starts)), {}
    for start, each in zip(starts, power_kw, strict=True):
        days.setdefault(f"{start:%d/%m/%Y}", []).append(each)
    if layout == "day rows":
        text = ["Fecha (kWh);" + ";".join(f"H{hour}" for hour in range(1, 25))]
        text += [";".join(map(str, [day, *values])) for day, values in days.items()]
    else:
        minutes = ":00" * (layout == "as ends")
        text = ["Fecha;Hora;Consumo_kWh"]
        text += [f"{day};{n}{minutes};{p}" for day in days for n, p in enumerate(days[day], 1)]
    assert_holds(read(tmp_path, text), starts, power_kw)


def test_utc_is_warned_of_until_the_zone_is_given(tmp_path):
    power_kw = powers(len(AUTUMN))
    text = ["Time,kW", *(f"{t.timestamp():.0f},{p}" for t, p in zip(AUTUMN, power_kw, strict=True))]
    assert "--time-zone" in read(tmp_path, text).warnings[0]
    assert_holds(read(tmp_path, text, time_zone="berlin"), AUTUMN, power_kw)
    assert "Europe/Berlin" in refusal(tmp_path, text, time_zone="Atlantis")


def test_the_option_says_which_end_a_stamp_marks(tmp_path):
    starts = moments()
    load = read(tmp_path, plain(starts, powers(192)), stamps="end")
    assert_holds(load, [later(t, -15) for t in starts], powers(192))


def test_date_order_comes_from_the_whole_column_or_is_asked(tmp_path):
    def text(starts, form):
        return ["Time,kW", *(f"{t:{form} %H:%M},{t.hour}" for t in starts)]

    starts = moments("2024-02-01", 3)
    for form in ("%d/%m/%Y", "%m/%d/%Y", "%y-%m-%d", "%m/%d/%y"):
        assert_holds(read(tmp_path, text(starts, form)), starts, [t.hour for t in starts])
    one_day = text(starts[:96], "%d/%m/%Y")
    assert "--date-order" in refusal(tmp_path, one_day) and "dmy, mdy" in refusal(tmp_path, one_day)
    assert str(read(tmp_path, one_day, date_order="mdy").starts[0]) == "2024-01-02T00:00:00"


def test_dates_that_a_spreadsheet_half_converted_are_put_back():
    starts = [t.replace(tzinfo=None) for t in moments("2023-01-01", 365, minutes=60)]
    cells = [
        t.replace(month=t.day, day=t.month) if t.day <= 12 else f"{t:%d/%m/%Y %H:%M}"
        for t in starts
    ]
    power_kw = powers(8760)
    assert_holds(read_rows([["Time", "kW"], *zip(cells, power_kw, strict=True)]), starts, power_kw)


@pytest.mark.parametrize("stamps_at", [0, 1], ids=["start", "end"])
def test_energy_is_kept_when_the_step_changes(tmp_path, stamps_at):
    periods = [(t, 60) for t in moments("2024-05-13", 2, 60)] + [
        (t, 15) for t in moments("2024-05-15", 2)
    ]
    rows = [
        f"{later(t, length * stamps_at):%Y-%m-%d %H:%M},{100 * length / 60}"
        for t, length in periods
    ]
    load = read(tmp_path, ["Time,kWh", *rows])
    assert_holds(load, moments("2024-05-13", 4), 100)
    assert "step is not even" in load.warnings[0]


def test_a_logger_that_drifts_is_averaged(tmp_path):
    seconds = np.random.default_rng(0).integers(8, 13, 2000).cumsum()
    stamps = np.datetime64("2024-05-13T00:00:00") + seconds.astype("timedelta64[s]")
    load = read(tmp_path, ["Time,W", *(f"{stamp},5000" for stamp in stamps)])
    assert load.step_seconds == 10
    np.testing.assert_allclose(load.import_kw, 5)


def test_overlapping_downloads_are_joined(tmp_path):
    power_kw = powers(len(AUTUMN))
    text = plain(AUTUMN, power_kw)
    assert_holds(read(tmp_path, text[:250] + text[:1] + text[60:]), AUTUMN, power_kw)


def test_stamps_that_clash_are_warned_of_or_refused(tmp_path):
    starts = moments()
    text = plain(starts, powers(192))
    load = read(tmp_path, [*text, "2024-05-13 10:00,1600"])
    assert load.import_kw[40] == 1600 and "2024-05-13 10:00" in load.warnings[0]
    without_am_pm = ["Time,kW", *(f"{t:%Y-%m-%d %I:%M},{t.hour}" for t in starts)]
    assert "AM or PM" in refusal(tmp_path, without_am_pm)


@pytest.mark.parametrize("starts", [SPRING, AUTUMN], ids=["spring", "autumn"])
@pytest.mark.parametrize("layout", ["times", "times, extra last", "100 numbers", "100 with zeros"])
def test_day_rows_with_room_for_the_repeated_hour(tmp_path, starts, layout):
    power_kw = powers(len(starts))
    slots = [(t.time(), t.fold) for t in AUTUMN if t.day == 27]
    if layout == "times, extra last":
        slots.sort(key=lambda slot: slot[1])
    names = [f"{time:%H:%M}" for time, _ in slots] if "times" in layout else range(1, 101)
    text = [";".join(map(str, ["Datum [kW]", *names]))]
    for day in sorted({t.date() for t in starts}):
        found = {
            (t.time(), t.fold): p for t, p in zip(starts, power_kw, strict=True) if t.date() == day
        }
        values = [found.get(slot, "") for slot in slots] if "times" in layout else [*found.values()]
        values += [0 if "zeros" in layout else ""] * (100 - len(values))
        text.append(";".join(map(str, [f"{day:%d.%m.%Y} 00:00", *values])))
    load = read(tmp_path, [*text, "Summe;" + ";".join(["99999"] * 100)])
    if (layout, starts) == ("100 with zeros", SPRING):
        # Zeros at the end of the short day may be readings, so they are kept.
        assert load.import_kwh == power_kw.sum() / 4
    else:
        assert_holds(load, starts, power_kw)


@pytest.mark.parametrize(
    ("day", "hour", "zone", "is_skipped"),
    [
        ("2024-04-26", 1, "", False),
        ("2024-04-26", 0, "", False),
        ("2024-04-26", 0, "Africa/Cairo", True),
        ("2024-03-31", 0, "", False),
        ("2024-03-31", 1, "", True),
        ("2024-03-31", 1, "Europe/Berlin", False),
        ("2024-03-10", 2, "", True),
        ("2024-03-10", 3, "", False),
        ("2024-03-10", 2, "Europe/Berlin", False),
    ],
)
def test_zeros_are_a_clock_change_only_in_the_hour_that_is_skipped(
    tmp_path, day, hour, zone, is_skipped
):
    starts = moments(str(np.datetime64(day) - 1), 3)
    power_kw = powers(288)
    power_kw[96 + 4 * hour : 100 + 4 * hour] = 0
    assert len(read(tmp_path, plain(starts, power_kw), time_zone=zone)) == 288 - 4 * is_skipped


def test_zeros_on_another_countrys_night_are_kept(tmp_path):
    starts = moments("2024-03-09", 24, 60, "Europe/Berlin")
    power_kw = powers(len(starts))
    power_kw[26] = 0
    assert_holds(read(tmp_path, plain(starts, power_kw)), starts, power_kw)
