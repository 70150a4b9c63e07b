"""The small pieces that messages are made of, and the letters of a sheet's columns."""

import numpy as np
from openpyxl.utils import get_column_letter

from peakbook.text.cells import column_letters, column_number
from peakbook.text.words import counted, duration, listed, moment, money


def test_column_letters_are_those_of_openpyxl():
    for number in range(1, 16_385):
        assert column_letters(number) == get_column_letter(number)
        assert column_number(get_column_letter(number)) == number


def test_a_moment_shows_its_seconds_only_if_it_has_any():
    assert moment(np.datetime64("2024-03-31T02:00")) == "2024-03-31 02:00"
    assert moment(61) == "1970-01-01 00:01:01"


def test_counts_and_lengths_of_time():
    assert [counted(1, "row"), counted(1200, "row")] == ["1 row", "1,200 rows"]
    shown = [duration(seconds) for seconds in (1, 900, 5400, 86_400)]
    assert shown == ["1 second", "15 minutes", "1.5 hours", "1 day"]


def test_only_small_sums_show_their_cents():
    assert [money(-12.5), money(1250.4)] == ["-12.50", "1,250"]


def test_a_long_list_is_cut_short():
    assert listed("abcd", most=2) == '"a", "b" and 2 more'
