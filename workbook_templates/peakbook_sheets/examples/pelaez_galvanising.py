"""The second process of Peláez et al., as a synthetic load."""

from peakbook_sheets.declarations import Example
from peakbook_sheets.examples import pelaez


def example() -> Example:
    return pelaez.example("galvanising", seconds=3600)
