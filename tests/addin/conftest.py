import pytest

from peakbook_sheets.declarations import Example
from peakbook_sheets.template import blank_case, new_workbook


@pytest.fixture(scope="session")
def blank(tmp_path_factory):
    path = tmp_path_factory.mktemp("blank") / "blank.xlsx"
    new_workbook(path, Example(blank_case()))
    return path
