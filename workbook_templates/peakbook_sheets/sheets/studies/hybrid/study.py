"""How the hybrid study is run from a workbook. Its load is the one on the Load sheet."""

from collections.abc import Sequence

from peakbook.case import Case
from peakbook.hybrid.inputs import HybridInputs
from peakbook.hybrid.result import HybridSizing
from peakbook_sheets.book.port import Book
from peakbook_sheets.declarations import Study
from peakbook_sheets.sheets.studies.hybrid import (
    analysis,
    chart_data,
    designs,
    inputs,
    overview,
    search,
)


def _run(case: Case, given: HybridInputs) -> HybridSizing:
    # Every workbook lays these sheets out, but few need numba and scipy for them.
    from peakbook.hybrid.study import size_hybrid

    return size_hybrid(case, given)


def _write(book: Book, case: Case, given: HybridInputs, result: HybridSizing) -> None:
    overview.write(book, case, result)
    search.write(book, result)
    analysis.write(book, result)
    chart_data.write(book, result)


def _summary(result: HybridSizing) -> tuple[str, Sequence[tuple[str, str]]]:
    lines = [
        (
            designs.ROLES[role],
            f"{design.equipment}, {design.shaved_kw:,.0f} kW shaved, "
            f"NPV {design.npv:,.0f} {result.currency}"
            + (f" ({design.objection.lower()})" if design.objection else ""),
        )
        for role, design in result.designs.items()
    ]
    return result.verdict, [*lines, *(("Finding", finding) for finding in result.findings)]


STUDY = Study(
    (overview.SHEET, inputs.SHEET, search.SHEET, analysis.SHEET, chart_data.SHEET),
    run=_run,
    write=_write,
    to_dict=HybridSizing.to_dict,
    summary=_summary,
    inputs=HybridInputs,
    checks=overview.CHECKS,
)
