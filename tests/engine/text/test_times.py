"""Months, days and times of day, read from text and shown again."""

from datetime import date, timedelta

import numpy as np
import pytest

from peakbook import MeterOptions
from peakbook.meter.reader import read_rows
from peakbook.text import times

YEARS_IN_WORDS = [
    "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
    "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "ene feb mar abr may jun jul ago sep oct nov dic",
    "gen feb mar apr mag giu lug ago set ott nov dic",
    "jan feb mrt apr mei jun jul aug sep okt nov dec",
]


@pytest.mark.parametrize("names", YEARS_IN_WORDS)
def test_typed_months_and_meter_files_know_the_same_names(names):
    for month, name in enumerate(names.split()):
        assert times.read_month(name) == month
        rows = [["Start", "kW"], *([f"15 {name} 2025 {hour:02}:00", 1.0] for hour in range(24))]
        assert read_rows(rows, MeterOptions()).month[0] == month


@pytest.mark.parametrize("typed", ["jui", "ma", "13"])
def test_what_names_no_one_month_is_refused(typed):
    with pytest.raises(ValueError, match="Type it as Jan"):
        times.read_month(typed)


def test_a_run_of_months_may_pass_new_year():
    assert times.read_months("Nov-Feb, Jul") == (0, 1, 6, 10, 11)


def test_what_is_shown_is_read_back():
    for minute in range(0, 1440, 15):
        assert times.read_minute(times.show_minute(minute)) == minute
    for day in (date(times.LEAP_YEAR, 1, 1) + timedelta(number) for number in range(366)):
        assert times.read_day(times.show_day(day)) == day
    random = np.random.default_rng(0)
    for count in random.integers(1, 13, 100):
        months = tuple(sorted(random.choice(12, count, replace=False).tolist()))
        assert times.read_months(times.show_months(months)) == months
