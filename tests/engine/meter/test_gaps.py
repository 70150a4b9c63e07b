import numpy as np
import pytest

from peakbook.meter.timing.gaps import Gaps
from support.meter_files import moments, plain, powers, read

STARTS = moments("2024-05-20", 28, minutes=60)


def test_a_short_gap_is_a_straight_line_and_is_counted(tmp_path):
    power_kw = [10, 10, "", "n/a", 40, *[20, 40] * 100]
    load = read(tmp_path, plain(STARTS[:205], power_kw))
    assert load.import_kw[:5].tolist() == [10, 10, 20, 30, 40]
    assert "2 missing intervals in 1 short gap" in load.notes[-1] and not load.warnings


def test_a_long_gap_takes_the_nearest_week_and_warns(tmp_path):
    power_kw = np.tile(powers(168), 4)
    text = plain(STARTS, power_kw)
    load = read(tmp_path, text[:401] + text[473:])
    assert load.import_kw.tolist() == power_kw.tolist()
    assert "3 days" in load.warnings[0] and "true peak may be missing" in load.warnings[0]


@pytest.mark.parametrize("seed", range(20))
def test_filling_changes_no_reading_and_raises_no_monthly_peak(seed):
    random = np.random.default_rng(seed)
    starts = np.datetime64("2024-01-20", "s") + np.arange(1500) * np.timedelta64(1, "h")
    values, missing = random.lognormal(3, 1, 1500), random.random(1500) < 0.05
    for first in random.integers(0, 1500, 4):
        missing[first : first + random.integers(1, 200)] = True
    filled = Gaps(starts, 3600, missing).filled(np.where(missing, np.nan, values))
    assert (filled[~missing] == values[~missing]).all()
    months = starts.astype("datetime64[M]")
    for month in np.unique(months[~missing]):
        assert filled[months == month].max() == values[(months == month) & ~missing].max()


def test_blank_rows_for_days_to_come_are_not_made_up(tmp_path):
    load = read(tmp_path, plain(STARTS, [*powers(400), *[""] * 272]))
    assert len(load) == 400 and not load.warnings


@pytest.mark.parametrize(
    ("at", "value", "words"),
    [
        (slice(300, 301), 4000, "lone spike"),
        ([100, 300, 500], 99999, "is a spike"),
        (slice(300, 301), -7777, "code for a missing reading"),
        (slice(300, 340), 0, "exactly zero"),
        (slice(None), powers(672).reshape(28, 24).cumsum(axis=1).ravel(), "total for the day"),
    ],
)
def test_what_looks_like_a_fault_is_pointed_out_and_kept(tmp_path, at, value, words):
    power_kw = powers(len(STARTS))
    power_kw[at] = value
    load = read(tmp_path, plain(STARTS, power_kw))
    assert words in load.warnings[0] and load.net_kw.tolist() == power_kw.tolist()
