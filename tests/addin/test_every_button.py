"""Each study's button gives the cells of `peakbook run`, in few calls to Excel."""

from peakbook import EstimateInputs
from peakbook_sheets import registry
from peakbook_sheets.book.xlsx.book import ClosedBook
from peakbook_sheets.declarations import Example
from peakbook_sheets.runner import run_study
from peakbook_sheets.template import new_workbook
from support.bills import KWH, PEAK_KW
from support.calc_addin import BUTTONS, AddIn
from support.excel_calls import COLD_WINDOWS
from support.excel_rules import excel_faults
from support.same_cells import differing_cells
from support.small_cases import factory_case

MOST_CALLS = 500
# These have tests of their own, or need other data.
_LEFT_OUT = ("size", "inspect", "quote", "backtest", "hybrid", "portfolio")


def test_the_studies_in_turn(open_in_calc, tmp_path):
    path = tmp_path / "site.xlsx"
    bills = EstimateInputs(bills={"kwh": KWH, "peak_kw": [None, *PEAK_KW[1:]]}, kind="office")
    new_workbook(path, Example(factory_case(), {"estimate": bills}))
    # Windows takes more calls for the same work than a Mac, and most when Python is cold.
    add_in, closed = AddIn(open_in_calc(path), COLD_WINDOWS), ClosedBook(path)
    for entry in registry.STUDIES:
        if entry.name not in _LEFT_OUT:
            assert add_in.press(BUTTONS[entry.label]) <= MOST_CALLS, entry.name
            run_study(closed, entry.name)
    assert add_in.excel.alerts == []
    # That table holds the seconds that each solve took.
    assert differing_cells(add_in.live(), closed).keys() <= {"audit_solves"}
    closed.save(tmp_path / "solved.xlsx")
    assert excel_faults(tmp_path / "solved.xlsx") == []
