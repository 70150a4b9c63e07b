"""Matching the cells of two layouts of a sheet, where each cell's identity is known to the test."""

import random

import pytest

from peakbook_sheets.upgrade.alignment import Alignment


def sheet_of(lines, columns):
    """Each line is a label, a unit and a formula, all in the given columns, or None if empty."""
    contents, identities = {}, {}
    for row, line in enumerate(lines, 1):
        cells = () if line is None else (f"'Label {line}", "'kW", "=sum(@)")
        for part, (column, content) in enumerate(zip(columns, cells, strict=False)):
            contents[row, column], identities[row, column] = content, (line, part)
    return contents, identities


@pytest.mark.parametrize("seed", range(100))
def test_a_cell_is_matched_with_itself_or_not_at_all(seed):
    rng = random.Random(seed)
    lines = [rng.choice([number, number, None]) for number in range(30)]
    # A release drops, adds and moves lines. The user has inserted empty rows and maybe a column.
    later = [line for line in lines if rng.random() > 0.1]
    for number in range(100, 104):
        later.insert(rng.randrange(len(later)), number)
    later.append(later.pop(rng.randrange(len(later))))
    for _ in range(4):
        lines.insert(rng.randrange(len(lines)), None)
    old, were = sheet_of(lines, rng.choice([(1, 2, 3), (1, 2, 4), (1, 3, 4)]))
    new, are = sheet_of(later, (1, 2, 3))

    matches = Alignment(old, new, {}, [], lambda _: True).matches

    assert {was: are[now] for was, now in matches.items()} == {
        was: identity for was, identity in were.items() if identity in are.values()
    }
