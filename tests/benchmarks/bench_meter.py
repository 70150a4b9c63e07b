"""Reading a meter file, against pandas when it is told the date format."""

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.report import Row, timed
from peakbook.load.synthetic import factory_load
from peakbook.meter.reader import read_meter

# By name: the date format, the separator and the decimal mark.
_LAYOUTS = {
    "ISO stamps": ("%Y-%m-%d %H:%M", ",", "."),
    "German stamps and decimal commas": ("%d.%m.%Y %H:%M", ";", ","),
}


def measure(full_solve_seconds: float) -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "meter.csv"
        return [*(_against_pandas(path, name) for name in _LAYOUTS), _growth(path)]


def _against_pandas(path, name):
    form, separator, decimal = _LAYOUTS[name]
    load = factory_load()
    frame = pd.DataFrame({"Time": load.starts, "Load (kW)": load.import_kw.round(2)})
    frame.to_csv(path, index=False, date_format=form, sep=separator, decimal=decimal)
    given = {"sep": separator, "decimal": decimal, "parse_dates": ["Time"], "date_format": form}
    theirs, _ = timed(lambda: pd.read_csv(path, **given), 9)
    ours, read = timed(lambda: read_meter(path), 9)
    assert read.import_kw.tolist() == frame["Load (kW)"].tolist()
    what = f"Read a 15-minute year, {name}"
    return Row(what, ours, ours / theirs, "× pandas.read_csv", "at most 5", ours <= 5 * theirs)


def _growth(path):
    costs = []
    for count in (100_000, 1_000_000):
        stamps = np.datetime64("2025-01-01T00:00:00") + np.arange(count).astype("timedelta64[s]")
        rows = (f"{stamp},{number % 977}.5" for number, stamp in enumerate(stamps.astype(str)))
        path.write_text("\n".join(["Time,kW", *rows]), encoding="utf-8")
        seconds, _ = timed(lambda: read_meter(path))
        tracemalloc.start()
        read_meter(path)
        costs.append((seconds, tracemalloc.get_traced_memory()[1]))
        tracemalloc.stop()
    (short, small), (long, large) = costs
    note = f"{large / 1e6:,.0f} MB at the most, {large / small:.1f} × as much"
    is_linear = max(long / short, large / small) <= 15
    what = "Read a million one-second readings"
    return Row(what, long, long / short, "× a tenth of them", "at most 15", is_linear, note)
