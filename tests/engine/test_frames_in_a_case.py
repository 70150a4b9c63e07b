"""A case, and its changed copies, take a pandas load in place of a `Load`."""

import pytest

import peakbook
from peakbook import InputError
from support.small_cases import case_of, hourly_factory, one_spike


def test_a_case_of_a_series_is_billed_like_its_load_and_with_the_readers_warnings():
    case = case_of(one_spike().to_frame().import_kw)
    bill = peakbook.bill(case.with_settings({"demand_price_per_kw": 100}))
    assert bill.total == pytest.approx(8761 * 100 * 0.13 + 200 * 100)
    assert "lone spike" in bill.warnings[0]


def test_a_changed_copy_reads_a_frame_and_keeps_a_load_as_it_is():
    case = case_of(one_spike())
    assert case.changed(load=hourly_factory().to_frame()).load.import_kwh == pytest.approx(1e6)
    assert case.with_settings({"budget": 1000}).load is case.load


def test_a_case_refuses_what_the_reader_refuses():
    unnamed = one_spike().to_frame().import_kw.rename(None).resample("30min").ffill()
    for make in (case_of, lambda load: case_of(one_spike()).changed(load=load)):
        with pytest.raises(InputError, match=r"MeterOptions\(unit=\.\.\.\)"):
            make(unnamed)
