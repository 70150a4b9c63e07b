"""`backtest` with the next year given apart, against `quote` and a bill worked out here."""

import numpy as np
import pandas as pd
import pytest

import peakbook
from support.small_cases import factory_case, fixed_at, hourly_factory, hourly_week


@pytest.mark.parametrize("kind", ["forecasting", "fixed threshold"])
def test_the_promise_is_the_quotes_and_the_earnings_are_the_bills(kind):
    case, later = fixed_at(factory_case(controller_kind=kind), 150, 100), hourly_factory(2)
    inputs = peakbook.QuoteInputs(controller=peakbook.ReplayInputs(years=10, tuning_years=10))
    result = peakbook.backtest(case, later, inputs)
    assert result.quote.to_dict() == peakbook.quote(case, inputs).to_dict()

    def bill(kw):
        return 0.13 * np.maximum(kw, 0).sum() + 139.12 * kw.max()

    [year] = result.years
    assert year.earned_saving == pytest.approx(bill(later.net_kw) - bill(result.grid_kw))
    assert np.abs(later.net_kw - result.grid_kw).max() <= 100 + 1e-6


def test_a_next_load_that_is_no_whole_year_is_refused():
    with pytest.raises(peakbook.InputError, match="one whole year, and covers 7 days"):
        peakbook.backtest(factory_case(), hourly_week())


def test_a_gap_in_the_year_that_is_quoted_from_is_warned_of():
    starts = np.datetime64("2025-01-01T00:00") + np.arange(2 * 8760) * np.timedelta64(1, "h")
    load = peakbook.read_meter(pd.Series(300.0, np.delete(starts, range(48, 96)), name="kW"))
    assert not load.warnings
    warnings = peakbook.backtest(factory_case().changed(load=load)).warnings
    assert "In the year from 2025-01-01: Readings are missing for 2 days" in warnings[0]
