"""Numbers and lists of them, as people type them."""

import numpy as np
import pytest

from peakbook.text.numbers import parse_fraction, parse_number, split_list


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("6%", 0.06), ("0,06", 0.06), ("1.234,50", 1234.5), ("1 200", 1200), ("−€5", -5), (3, 3)],
)
def test_a_number(typed, meant):
    assert parse_number(typed) == meant


@pytest.mark.parametrize("typed", ["1,234", "#REF!", "ten", "1/5", True, None, float("inf")])
def test_what_is_no_number_or_could_be_two_is_refused_with_a_remedy(typed):
    with pytest.raises(ValueError, match=r"(?i)type"):
        parse_number(typed)


def test_random_amounts_in_either_convention():
    for amount in np.random.default_rng(0).uniform(-1e7, 1e7, 200).round(2):
        english = f"{amount:,.2f}"
        german = english.translate(str.maketrans(",.", ".,"))
        assert parse_number(english) == parse_number(german) == amount


def test_a_fraction():
    assert [parse_fraction(typed) for typed in ("1/5", "20%", 0.2)] == [0.2] * 3
    with pytest.raises(ValueError, match="error #N/A"):
        parse_fraction("#N/A")


def test_a_list_of_any_length_is_never_split_within_what_may_be_one_number():
    assert split_list("0,5; 1 200, 7\n100 to 400;") == ["0,5", "1 200", "7", "100 to 400"]


@pytest.mark.parametrize(
    ("typed", "entries"),
    [
        ("0.2,0.8", ["0.2", "0.8"]),
        ("0,2 0,8", ["0,2", "0,8"]),
        ("20 %, 80 %", ["20%", "80%"]),
        ("0,2;;0,8", ["0,2", "", "0,8"]),
    ],
)
def test_a_list_of_known_length(typed, entries):
    assert split_list(typed, count_is_known=True) == entries
