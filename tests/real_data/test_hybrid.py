"""The hybrid study on a measured machine."""

import pytest

from peakbook import size_hybrid
from peakbook.meter.options import MeterOptions
from peakbook.meter.reader import read_meter
from support.hybrid import case_of, coarse


def test_the_measured_machine_scaled_to_plant_size(shared_data):
    path = shared_data / "series" / "de_eta_cleaning_machine_3h_1s_extract.csv"
    load = read_meter(path, MeterOptions(unit="W"))
    result = size_hybrid(case_of(load).with_settings({"annual_kwh": 2e6}), coarse())
    assert result.before.import_kwh == pytest.approx(2e6, rel=1e-3)
    assert 1000 < result.peak_kw < 2000
    best = result.designs["optimum"]
    assert best.operation.grid_kw.max() <= best.grid_limit_kw + 1e-6
    assert best.saving == pytest.approx(result.before.total - best.after.total)
    assert set(load.warnings) <= set(result.warnings)
