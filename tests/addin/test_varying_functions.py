"""PB_LOOKUP and PB_BREAKEVEN, against PB_SIZE with the same value typed in."""

import pytest

from peakbook_addin.functions import case_arguments
from peakbook_addin.setup import known_case
from support.windows_xlwings import call_from_excel as call

_KNOWN = known_case.case().load
LOAD = (("Time", "kW"), *zip(_KNOWN.starts.tolist(), _KNOWN.import_kw.tolist(), strict=True))
CASE = LOAD, tuple(known_case.TARIFF.items()), tuple(known_case.TECHNOLOGY.items())


def sized(figure, **settings):
    return call("PB_SIZE", *CASE, figure, tuple(settings.items()))


def test_bare_results_line_up_with_the_values_as_typed():
    costs, rates = ((90.0,), (30.0,), (90.0,)), ((0.08, 0.02),)
    found = call("PB_LOOKUP", *CASE, "Energy cost", costs, "Discount rate", rates, "npv")
    for (cost,), row in zip(costs, found, strict=True):
        wanted = [sized("npv", energy_cost_per_kwh=cost, discount_rate=rate) for rate in rates[0]]
        assert list(row) == pytest.approx(wanted)


def test_a_table_over_one_input_has_headings_and_says_what_cannot_be_met():
    headings, met, unmet, *notes = call("PB_LOOKUP", *CASE, "peak_capping", "10%; 95%")
    assert met[list(headings).index("npv")] == pytest.approx(sized("npv", peak_capping=0.1))
    assert unmet[1] == "cannot be met"
    assert {note[0] for note in notes} == {"warning"}


def test_break_even():
    value = call("PB_BREAKEVEN", *CASE, "Energy cost")
    assert sized("energy_kwh", energy_cost_per_kwh=0.999 * value) > 0
    assert sized("energy_kwh", energy_cost_per_kwh=1.001 * value) == 0


def test_no_break_even_is_not_available():
    assert call("PB_BREAKEVEN", *CASE, "Capacity step").startswith("#N/A There is no break-even")


def test_a_long_table_points_to_the_button(monkeypatch):
    monkeypatch.setattr(case_arguments, "LONGEST_WAIT_SECONDS", 0.2)
    assert "press Lookup" in call("PB_LOOKUP", *CASE, "Power cost", "1 to 900 by 1")


def test_a_formula_that_names_an_input_by_its_earlier_label_still_works():
    wanted = sized("npv", load_scale=2)
    assert wanted != pytest.approx(sized("npv", load_scale=1))
    for label in ("Load factor", "Load multiplier"):
        found = call("PB_LOOKUP", *CASE, label, 2.0, None, None, "npv")
        assert found == pytest.approx(wanted)
