"""The third process of Peláez et al., which brakes, as a synthetic load."""

from peakbook_sheets.declarations import Example
from peakbook_sheets.examples import pelaez


def example() -> Example:
    return pelaez.example("rolling mill", seconds=3600)
