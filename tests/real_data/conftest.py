"""The tests in this folder, and no others, read measured data from beside the project."""

from pathlib import Path

import pytest

from support.needs import skip_unless_in_ci

SHARED_DATA = Path(__file__).resolve().parents[3] / "shared" / "data"


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        skip_unless_in_ci("the folder of outside test data, ../shared/data, is absent")
    return SHARED_DATA
