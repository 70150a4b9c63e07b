"""Synthetic series, and ways to write them as meter files."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from peakbook.errors import InputError
from peakbook.load.synthetic import factory_load
from peakbook.meter.options import MeterOptions
from peakbook.meter.reader import read_meter


def moments(first="2024-05-13", days=2, minutes=15, zone="UTC"):
    """Each interval's start from one midnight to another, on the clock of a zone."""
    opening = datetime.fromisoformat(first).replace(tzinfo=ZoneInfo(zone))
    closing = (opening + timedelta(days=days)).astimezone(UTC)
    step = timedelta(minutes=minutes)
    count = (closing - opening.astimezone(UTC)) // step
    return [
        (opening.astimezone(UTC) + each * step).astimezone(ZoneInfo(zone)) for each in range(count)
    ]


def later(moment, minutes):
    return (moment.astimezone(UTC) + timedelta(minutes=minutes)).astimezone(moment.tzinfo)


def powers(count, seed=0):
    """kW in steps of 0.5, so that no layout rounds them."""
    return np.random.default_rng(seed).integers(400, 3000, count) / 2


def written(folder, lines, name="meter.csv", encoding="utf-8"):
    path = folder / name
    path.write_bytes(
        (lines if isinstance(lines, str) else "\n".join(lines) + "\n").encode(encoding)
    )
    return path


def read(folder, lines, encoding="utf-8", **options):
    return read_meter(written(folder, lines, encoding=encoding), MeterOptions.parse(options))


def refusal(folder, lines, **options):
    with pytest.raises(InputError) as raised:
        read(folder, lines, **options)
    return str(raised.value)


def plain(starts, power_kw, heading="Start,Load (kW)"):
    return [heading, *(f"{t:%Y-%m-%d %H:%M},{p}" for t, p in zip(starts, power_kw, strict=True))]


def assert_holds(load, starts, import_kw, export_kw=0.0):
    assert load.starts.tolist() == [each.replace(tzinfo=None) for each in starts]
    np.testing.assert_allclose(load.import_kw, import_kw, rtol=1e-9)
    np.testing.assert_allclose(load.export_kw, export_kw, rtol=1e-9)


def write_sites(folder, count, step_minutes=60):
    """A folder of synthetic factories, a year each."""
    folder.mkdir()
    for seed in range(count):
        load = factory_load(seed=seed, step_minutes=step_minutes, annual_kwh=2e5 * (1 + seed % 9))
        lines = plain(load.starts.tolist(), load.import_kw.round(2).tolist())
        written(folder, lines, f"site {seed}.csv")
    return folder
