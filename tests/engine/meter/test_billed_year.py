"""The reader warns of the billed year alone. The values are synthetic."""

import pytest

from support.meter_files import moments, plain, powers, read

STARTS = moments("2023-11-01", 427, 60)
LINES = plain(STARTS, [f"{p},OK" for p in powers(len(STARTS))], "Start,kW,Status")
OPENING = 61 * 24


def stamp(at):
    return f"{STARTS[at]:%Y-%m-%d %H:%M}"


# By the words of its warning: the rows that take the place of five, from one hour on.
FAULTS = {
    "missing for 5 hours": lambda at: [],
    "1 cell with #N/A": lambda at: [f"{stamp(at)},#N/A,", *LINES[at + 2 : at + 6]],
    "1 reading of -9999": lambda at: [f"{stamp(at)},-9999,", *LINES[at + 2 : at + 6]],
    "1 reading flagged": lambda at: [f"{stamp(at)},5000,Invalid", *LINES[at + 2 : at + 6]],
    "stamp, 1 time": lambda at: [f"{stamp(at)},7,OK", *LINES[at + 1 : at + 6]],
}


def with_fault(words, *places):
    lines = list(LINES)
    for at in sorted(places, reverse=True):
        lines[at + 1 : at + 6] = FAULTS[words](at)
    return lines


@pytest.mark.parametrize("words", FAULTS)
def test_an_earlier_fault_is_a_note_and_is_not_counted(tmp_path, words):
    earlier = read(tmp_path, with_fault(words, OPENING - 6))
    assert not earlier.warnings
    assert any(note.startswith("Outside the billed") and words in note for note in earlier.notes)
    [warning] = read(tmp_path, with_fault(words, 100, 200, OPENING + 5)).warnings
    assert words in warning


def test_a_chosen_year_is_the_billed_one(tmp_path):
    lines = with_fault("1 cell with #N/A", 100)
    assert "#N/A" in read(tmp_path, lines, year=2023).warnings[0]
    assert not read(tmp_path, lines, year=2024).warnings


def test_a_long_gap_that_reaches_into_the_year_counts_from_there(tmp_path):
    [warning] = read(tmp_path, LINES[: OPENING - 9] + LINES[OPENING + 2 :]).warnings
    assert "missing for 1 hour in 1 long gap" in warning and "2024-01-01 00:00" in warning
