import pytest

from peakbook.finance.assumptions import Finance
from peakbook.finance.deferral import deferral_value, years_deferred


def test_shaving_two_years_of_growth_puts_the_upgrade_off_by_two_years():
    assert years_deferred(102.5, 1000, 0.05) == pytest.approx(2)
    value = deferral_value(
        400, 102.5, 1000, 0.05, Finance(inflation_rate=0.015, discount_rate=0.09)
    )
    assert value == pytest.approx(41_000 - 41_000 * 1.015**2 / 1.09**2)


@pytest.mark.parametrize(("shaved_kw", "peak_kw"), [(0, 1000), (-5, 1000), (0, 0)])
def test_no_shaving_defers_nothing(shaved_kw, peak_kw):
    assert deferral_value(400, shaved_kw, peak_kw, 0.05, Finance()) == 0
