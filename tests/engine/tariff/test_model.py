"""What may be typed into the tariff's tables, and what is refused."""

from datetime import date, datetime, time, timedelta

import numpy as np
import pytest

from peakbook.case import SECTIONS
from peakbook.errors import InputError
from peakbook.load.series import Load
from peakbook.parameters import declarations
from peakbook.tariff.calendar import TimeWindow, window_mask
from peakbook.tariff.model import Tariff
from peakbook.tariff.sources import load_tariff

DAY = {"name": "day", "from_time": "08:00", "to_time": "20:00"}
NIGHT = {"name": "night", "from_time": "20:00", "to_time": "08:00"}
PRICES = [{"name": name, "period": name, "price_per_kwh": 0.1} for name in ("day", "night")]
DEMAND = {"name": "Demand", "price_per_kw": 10, "per": "month"}


def refusal(**inputs):
    with pytest.raises(InputError) as raised:
        Tariff.parse(inputs)
    return raised.value


@pytest.mark.parametrize(
    ("column", "spellings", "meant"),
    [
        ("from_time", ["8:15", 8.25 / 24, time(8, 15), timedelta(hours=8.25), "8:15 AM"], "08:15"),
        ("from_time", [datetime(1899, 12, 30, 17), "5pm", "17h", time(16, 59, 59, 999)], "17:00"),
        ("from_time", [0, 0.0, "00:00", time(0), "12am"], "00:00"),
        ("to_time", [1, 1.0, 0, "24:00", timedelta(1), datetime(1900, 1, 1), time(0)], "24:00"),
        ("from_date", ["16 Jun", "June 16", "16.06.", "16-Jun", "16. Juni", 45459.0], "16 Jun"),
        ("from_date", [date(2025, 6, 1), datetime(2026, 6, 1), "2024-06-01", "jun", 6], "1 Jun"),
        ("to_date", ["Feb", 2.0, "29 Feb"], "29 Feb"),
        ("to_date", ["Dec", "31.12.2024"], "31 Dec"),
        ("on_date", [datetime(2024, 6, 16), 45459, "16.6.2024", "Jun 16, 2024"], "2024-06-16"),
    ],
)
def test_dates_and_times_as_they_arrive(column, spellings, meant):
    for typed in spellings:
        assert getattr(TimeWindow.parse({column: typed}), column) == meant


@pytest.mark.parametrize(
    ("column", "typed"),
    [
        ("from_time", 8),
        ("from_time", 1),
        ("from_time", "8.30"),
        ("to_time", "11:59"),
        ("to_time", "25:00"),
        ("to_time", "13pm"),
        ("from_date", "6/7"),
        ("from_date", "31 Jun"),
        ("from_date", 16.06),
        ("on_date", "16 Jun"),
    ],
)
def test_dates_and_times_that_could_mislead_are_refused(column, typed):
    with pytest.raises(InputError, match="Type"):
        TimeWindow.parse({column: typed})


def test_a_dated_event_may_pass_midnight():
    year = Load.from_net_kw(np.zeros(8760), "2023-01-01", 3600)
    event = TimeWindow(on_date="2023-07-14", from_time="23:00", to_time="01:00")
    assert year.starts[window_mask(event, year)].tolist() == [
        datetime(2023, 7, 14, 23),
        datetime(2023, 7, 15),
    ]


def test_a_season_to_28_february_keeps_the_leap_day():
    year = Load.from_net_kw(np.zeros(8784), "2024-01-01", 3600)
    assert window_mask(TimeWindow(from_date="1 Feb", to_date="28 Feb"), year).sum() == 29 * 24


def test_overlapping_periods_are_refused_with_their_hours():
    late = {**NIGHT, "from_time": "19:30", "days": "working days", "from_date": "Jun"}
    (problem,) = refusal(periods=[DAY, late]).problems
    assert "night overlaps day: 1 Jun to 31 Dec, working days, 19:30-20:00" in problem.message
    assert problem.path == ("periods", 1, "from_time")
    assert Tariff.parse({"periods": [DAY, {**late, "calendar": "demand"}]})


def test_missing_hours_are_refused_with_their_hours():
    short = {**NIGHT, "from_time": "22:00"}
    assert "all year, all days, 20:00-22:00" in str(
        refusal(periods=[DAY, short], energy_prices=PRICES)
    )
    assert "00:00-08:00 and 20:00-24:00" in str(
        refusal(periods=[DAY, NIGHT], energy_prices=PRICES[:1])
    )


def test_holidays_need_a_period_only_where_there_are_any():
    periods = [{"name": "day", "days": "working days"}, {"name": "night", "days": "weekends"}]
    assert Tariff.parse({"periods": periods, "energy_prices": PRICES})
    error = refusal(periods=periods, energy_prices=PRICES, holiday_country="ES")
    assert "all year, holidays, 00:00-24:00" in str(error)


@pytest.mark.parametrize(
    ("inputs", "path", "words"),
    [
        ({"periods": [DAY], "demand_charges": [{**DEMAND, "period": "dai"}]}, "period", "no"),
        ({"demand_charges": [{**DEMAND, "scheme": "monthly"}]}, "scheme", "Billing schemes"),
        ({"demand_charges": [DEMAND, DEMAND]}, "from_kw", "already priced in row 1"),
        ({"demand_charges": [{**DEMAND, "from_kw": 50}]}, "from_kw", "must start from 0"),
        ({"demand_charges": [DEMAND, {**DEMAND, "from_kw": 5, "per": "day"}]}, "per", "first tier"),
        ({"demand_charges": [{**DEMAND, "per": "year", "ratchet": 0.5}]}, "ratchet", "monthly"),
        ({"demand_charges": [{**DEMAND, "ratchet": 75}]}, "ratchet", "type 75%"),
        ({"demand_charges": [{**DEMAND, "price_per_kw": None}]}, "price_per_kw", "empty"),
        ({"demand_charges": [{**DEMAND, "months": "summer"}]}, "months", "Jun-Sep"),
        (
            {"demand_charges": [{**DEMAND, "from_full_load_hours": 2500}]},
            "from_full_load_hours",
            "from 0 full-load hours",
        ),
        (
            {"fixed_charges": [{"name": "T", "kind": "per kVA", "amount": 1, "per": "month"}]},
            "transformer_kva",
            "size",
        ),
        ({"periods": [DAY, {**DAY, "calendar": "demand"}]}, "calendar", "Rename"),
        ({"holiday_country": "Atlantis"}, "holiday_country", "two-letter"),
        ({"holiday_country": "DE-XX"}, "holiday_country", "BW"),
        ({"export_credit": "price series"}, "export_credit", "no price series"),
        ({"taxes": [{"name": "VAT", "rate": 21}]}, "rate", "type 21%"),
    ],
)
def test_refusals_name_the_cell(inputs, path, words):
    (problem,) = refusal(**inputs).problems
    assert problem.path[-1] == path
    assert words in problem.message


def test_atypical_use_is_refused_on_monthly_peaks():
    tariff = load_tariff("germany-reductions")
    with pytest.raises(InputError, match="year's peak"):
        tariff.changed(demand_charges=[DEMAND])


def test_a_misspelt_preset_is_answered_with_the_right_name():
    with pytest.raises(InputError, match="Did you mean martins"):
        load_tariff("martens")


def test_names_and_column_headings_are_unique():
    others = {n for group in SECTIONS.values() if group is not Tariff for n in declarations(group)}
    assert not others & set(declarations(Tariff))
    for declared in declarations(Tariff).values():
        if declared.row_type:
            labels = [each.label for each in declarations(declared.row_type).values()]
            assert len(set(labels)) == len(labels)
