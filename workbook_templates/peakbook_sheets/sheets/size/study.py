"""The main study: which battery, and what is it worth?"""

from peakbook.case import Case
from peakbook.sizing.result import Sizing
from peakbook_sheets.book.port import Book
from peakbook_sheets.declarations import Study
from peakbook_sheets.sheets.size import bills, chart_data, dispatch, summary
from peakbook_sheets.sheets.size.cash_flow import sheet as cash_flow
from peakbook_sheets.sheets.status import checks
from peakbook_sheets.words.sizing import headline, key_figures

# Each has SHEET, CHECKS and write(book, case, sizing).
_DETAILS = (bills, cash_flow, dispatch)


def _run(case: Case, _: None) -> tuple[Sizing, Sizing | None]:
    from peakbook.sizing.size import round_size, size

    sizing = size(case)
    return sizing, round_size(case, sizing)


def _write(book: Book, case: Case, _: None, result: tuple[Sizing, Sizing | None]) -> None:
    sizing, rounded = result
    chart_data.write(book, case, sizing)
    for module in _DETAILS:
        module.write(book, case, sizing)
    summary.write(book, case, sizing, rounded)


STUDY = Study(
    (summary.SHEET, *(module.SHEET for module in _DETAILS), checks.SHEET, chart_data.SHEET),
    run=_run,
    write=_write,
    to_dict=lambda result: result[0].to_dict(),
    summary=lambda result: (headline(result[0]), key_figures(result[0])),
    after=("inspect",),
    checks=tuple(check for module in _DETAILS for check in module.CHECKS),
)
