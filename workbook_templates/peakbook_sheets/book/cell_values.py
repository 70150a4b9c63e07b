"""Python and numpy values, turned into what a cell can hold."""

import math
from collections.abc import Iterable
from datetime import date, datetime
from numbers import Real
from typing import Any

import numpy as np

from peakbook_sheets.book.port import Cell


def as_cell(value: Any) -> Cell:
    """One value for a cell. NaN and infinity become None, since no spreadsheet can hold them."""
    if value is None or isinstance(value, str | bool | datetime):
        return value
    if isinstance(value, np.bool_):
        return bool(value)
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, np.datetime64):
        return as_cell(value.astype("datetime64[s]").item())
    if isinstance(value, date):
        return datetime(value.year, value.month, value.day)
    raise TypeError(f"a cell cannot hold {value!r}")


def as_cells(values: Iterable[Any]) -> list[Cell]:
    """As `as_cell` for many values, and quick for a numpy array."""
    if isinstance(values, np.ndarray):
        if values.dtype.kind == "M":
            return values.astype("datetime64[s]").tolist()
        if values.dtype.kind in "fiu" and np.isfinite(values).all():
            return values.astype(np.float64).tolist()
    return [as_cell(value) for value in values]
