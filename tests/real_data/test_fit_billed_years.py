"""The estimate from bills against real sites, each with constants that were fitted without it."""

import tomllib

import pandas as pd
import pytest

from fit_billed_years import (
    Trial,
    constants_text,
    figures_of,
    fold_of,
    measure,
    one_year_a_site,
    real_years,
)
from peakbook.studies.estimate.real_peaks import fitted_peaks


@pytest.fixture(scope="module")
def years(shared_data):
    return real_years(shared_data)


def test_the_constants_are_those_that_the_script_fits(years):
    assert tomllib.loads(constants_text(years)) == fitted_peaks()


@pytest.mark.parametrize(
    ("trial", "folds", "widest"),
    [(Trial(is_hourly=True), (0, 1), 5), (Trial("none", "any file", is_hourly=True), (2, 3), 15)],
)
def test_the_range_holds_eight_in_ten(years, shared_data, trial, folds, widest):
    """On hourly peaks, which are the quickest to size."""
    scored = [each for each in one_year_a_site(years) if fold_of(each) in folds]
    figures = figures_of(pd.DataFrame(measure(years, scored, trial, ["monthly"], shared_data, {})))
    assert figures["pays"] >= 12 and figures["held there"] >= 0.8
    assert figures["high/low"] <= widest
