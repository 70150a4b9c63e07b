import gc
import os

import pytest

from support.calc import import_uno, running_calc
from support.needs import require_program, skip_unless_in_ci

# At Python's own figure, a tenth of the tests' time goes on searching workbooks' cells for cycles.
gc.set_threshold(200_000)
# openpyxl reads only the tests' own files, and defusedxml would give it a parser written in Python.
os.environ.setdefault("OPENPYXL_DEFUSEDXML", "False")

# The rest follow, and end with short files, so that no worker is left waiting for another.
_LONGEST_FIRST = (
    "tests/addin/test_buttons.py",
    "tests/addin/test_quick_presses.py",
    "tests/addin/test_every_button.py",
    "tests/sheets/",
    "tests/addin/",
    "tests/real_data/",
    "tests/papers/",
    "tests/test_docs.py",
)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: [not item.nodeid.startswith(each) for each in _LONGEST_FIRST])


@pytest.fixture(scope="session")
def soffice():
    return require_program("soffice")


@pytest.fixture(scope="session")
def cbc():
    return require_program("cbc")


@pytest.fixture(scope="session")
def calc(soffice, tmp_path_factory):
    try:
        import_uno()
    except ImportError as error:
        skip_unless_in_ci(f"python3-uno is needed: {error}")
    with running_calc(soffice, tmp_path_factory.mktemp("profile")) as running:
        yield running


@pytest.fixture
def open_in_calc(calc):
    """Opens a workbook, and closes it after the test."""
    documents = []

    def open_one(path):
        documents.append(calc.open(path))
        return documents[-1]

    yield open_one
    for document in documents:
        document.close(True)
