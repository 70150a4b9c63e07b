import pytest

from peakbook_sheets import registry
from peakbook_sheets.declarations import Example
from peakbook_sheets.runner import run_study
from peakbook_sheets.template import new_book, new_workbook
from support.small_cases import hourly_week


@pytest.fixture(scope="session")
def blank(tmp_path_factory):
    path = tmp_path_factory.mktemp("blank") / "blank.xlsx"
    new_workbook(path)
    return path


@pytest.fixture(scope="session")
def solved_factory(tmp_path_factory):
    """The path of a solved workbook, which no test may change, and the outcome that it holds."""
    factory = registry.example("factory").case
    book = new_book(Example(factory.changed(load=hourly_week())))
    outcome = run_study(book, "size")
    path = tmp_path_factory.mktemp("solved") / "factory.xlsx"
    book.save(path)
    return path, outcome
