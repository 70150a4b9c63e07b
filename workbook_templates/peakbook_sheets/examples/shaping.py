"""Synthetic loads with the consumption and the peak that a paper states."""

from dataclasses import replace

from peakbook.load.series import Load
from peakbook.storage.technology import HOURS_PER_YEAR


def stretched_to(load: Load, annual_kwh: float, peak_kw: float, source: str) -> Load:
    """The same shape, on a higher or lower base."""
    mean_kw, swing_kw = annual_kwh / HOURS_PER_YEAR, load.import_kw - load.import_kw.mean()
    import_kw = mean_kw + swing_kw * (peak_kw - mean_kw) / swing_kw.max()
    return replace(load, import_kw=import_kw.round(2), source=source)
