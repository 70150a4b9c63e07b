"""How the hybrid study is run from a workbook. Its load is the one on the Load sheet."""

from peakbook.case import Case
from peakbook.hybrid.inputs import HybridInputs
from peakbook.hybrid.result import HybridSizing
from peakbook_sheets.book.port import Book
from peakbook_sheets.declarations import Study
from peakbook_sheets.sheets.studies.hybrid import (
    analysis,
    chart_data,
    inputs,
    overview,
    search,
)
from peakbook_sheets.words.hybrid import summary


def _run(case: Case, given: HybridInputs) -> HybridSizing:
    # Every workbook lays these sheets out, but few need numba and scipy for them.
    from peakbook.hybrid.study import size_hybrid

    return size_hybrid(case, given)


def _write(book: Book, case: Case, given: HybridInputs, result: HybridSizing) -> None:
    overview.write(book, case, result)
    search.write(book, result)
    analysis.write(book, result)
    chart_data.write(book, result)


STUDY = Study(
    (overview.SHEET, inputs.SHEET, search.SHEET, analysis.SHEET, chart_data.SHEET),
    run=_run,
    write=_write,
    to_dict=HybridSizing.to_dict,
    summary=summary,
    inputs=HybridInputs,
    checks=overview.CHECKS,
)
