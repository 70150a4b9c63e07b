"""The cell functions' examples, as COM would send them."""

from datetime import UTC, datetime

import pytest

from peakbook_addin.functions import examples
from peakbook_addin.functions.declare import Sample
from support.windows_xlwings import MISSING


def as_com_sends(value):
    if isinstance(value, datetime):
        return value.replace(tzinfo=UTC)
    return float(value) if type(value) is int else value


def sent(example, cell=as_com_sends, blank_rows=0):
    def one(argument):
        if not isinstance(argument, Sample):
            return MISSING if argument is None else cell(argument)
        rows = examples.rows_of(argument)
        width = max(map(len, rows))
        rows = [(*row, *[None] * (width - len(row))) for row in [*rows, *[()] * blank_rows]]
        return tuple(tuple(map(cell, row)) for row in rows)

    return list(map(one, example))


def assert_alike(found, expected):
    if isinstance(expected, list):
        for one, other in zip(found, expected, strict=True):
            assert_alike(one, other)
    elif isinstance(expected, str):
        assert found == expected
    else:
        assert found == pytest.approx(expected, rel=1e-6, abs=1e-6)
