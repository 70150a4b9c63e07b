"""Joules, and stamps without a year, as EnergyPlus writes them. The values are synthetic."""

from datetime import timedelta

import numpy as np
import pytest

from peakbook.meter.vocabulary import unit_in
from support.meter_files import assert_holds, moments, plain, powers, read, refusal

HEADING = "Date/Time,Electricity:Facility [J](Hourly) "


def stamp(start, minutes=60):
    hours, minute = divmod(start.hour * 60 + start.minute + minutes, 60)
    return f" {start:%m/%d}  {hours:02}:{minute:02}:00"


def rows(starts, kw):
    return [f"{stamp(t)},{p * 3.6e6} " for t, p in zip(starts, kw, strict=True)]


@pytest.mark.parametrize("options", [{"start": "2023"}, {"start": "2023-01-01"}, {"year": 2023}])
def test_design_days_before_the_run_period_are_left_out(tmp_path, options):
    starts, kw = moments("2023-01-01", 3, 60), powers(72)
    design = [t for day in ("07-21", "07-21", "12-21") for t in moments(f"2023-{day}", 1, 60)]
    load = read(tmp_path, [HEADING, *rows(design, 9 * kw), *rows(starts, kw)], **options)
    assert_holds(load, starts, kw)
    assert "72 rows of design days" in " ".join(load.notes) and not load.warnings
    assert "design days" in refusal(tmp_path, [HEADING, *rows(design, kw)], **options)


def test_the_year_is_asked_for_with_the_weekdays_that_it_gives(tmp_path):
    message = refusal(tmp_path, [HEADING, *rows(moments("2023-08-01", 2, 60), powers(48))])
    assert "--start" in message and "day in 20" in message and "--step" not in message


def test_the_sites_electricity_is_found_among_parts_fuels_and_periods(tmp_path):
    starts, kw = moments("2023-12-31", 2), powers(192)
    heading = (
        "Date/Time,Environment:Site Outdoor Air Drybulb Temperature [C](TimeStep),"
        "Electricity:Facility [J](Hourly),Electricity:Facility [J](TimeStep),"
        "NaturalGas:Facility [J](TimeStep),Fans:Electricity [J](TimeStep),"
        "Electricity:Facility [J](Daily)"
    )
    joules, lines = kw * 9e5, [heading]
    for at, start in enumerate(starts):
        hour, day = (joules[at + 1 - n : at + 1].sum() if at % n == n - 1 else "" for n in (4, 96))
        lines.append(f"{stamp(start, 15)},7.5,{hour},{joules[at]},{at}e6,{joules[at] / 9},{day}")
    assert_holds(read(tmp_path, lines, start="2023-12-31"), starts, kw)


def test_29_february(tmp_path):
    starts, kw = moments("2024-02-28", 3, 60), powers(72)
    lines = [HEADING, *rows(starts, kw)]
    assert_holds(read(tmp_path, lines, start="2024"), starts, kw)
    common = read(tmp_path, lines, start="2023")
    assert_holds(common, moments("2023-02-28", 2, 60), np.r_[kw[:24], kw[48:]])
    assert "29 February" in common.warnings[0]
    lacking = read(tmp_path, lines[:25] + lines[49:], start="2024")
    assert np.flatnonzero(lacking.is_filled).tolist() == list(range(24, 48))


def test_a_start_on_another_day_gives_only_its_year(tmp_path):
    starts = moments("2023-08-01", 2, 60)
    other_day = f"{starts[0] + timedelta(days=9):%Y-%m-%d}"
    load = read(tmp_path, [HEADING, *rows(starts, powers(48))], start=other_day)
    assert_holds(load, starts, powers(48))
    assert "only the year" in load.warnings[0]


@pytest.mark.parametrize(("unit", "kwh"), [("j", 1 / 3.6e6), ("kj", 1 / 3600), ("gj", 1e9 / 3.6e6)])
def test_joules_as_an_option(tmp_path, unit, kwh):
    load = read(tmp_path, plain(moments(), powers(192), "Time,Value"), unit=unit)
    assert_holds(load, moments(), 4 * kwh * powers(192))


def test_what_only_looks_like_joules():
    assert [unit_in(each) for each in ("J", "MJ", "J/N", "Sun [J/m2]", "Cp (kJ/kg)")] == [None] * 5
    assert [unit_in(each) for each in ("Energy_MJ", "kilojoules", "E (GJ)")] == ["MJ", "kJ", "GJ"]


def test_heat_in_joules_is_no_second_meter(tmp_path):
    lines = plain(moments(), [f"{p},{p / 7}" for p in powers(192)], "Time,Power (kW),Heat (GJ)")
    assert_holds(read(tmp_path, lines), moments(), powers(192))
