"""The Lookup sheet, and the study that fills it."""

from peakbook.case import Case
from peakbook.sizing.result import SizingFigures
from peakbook.studies.lookup import CANNOT_BE_MET, Lookup, LookupInputs, lookup
from peakbook.studies.sweep.batch import Unmet
from peakbook_sheets.book.port import Book
from peakbook_sheets.declarations import Study
from peakbook_sheets.kit import input_list
from peakbook_sheets.kit.inputs import AllInputs
from peakbook_sheets.kit.page import Page, Sheet
from peakbook_sheets.kit.results import Lines
from peakbook_sheets.sheets.studies.lookup import cells, picker
from peakbook_sheets.words.sizing import size_in_words

_WIDTHS = (28, 14, 14, *[13] * 8, 11)
_MOST_LINES_PRINTED = 25
_HEADLINE = Lines("lookup_headline", look="headline", width=sum(_WIDTHS))
_WARNINGS = Lines("lookup_warnings", 8, "warning", sum(_WIDTHS))


def _lay_out(page: Page) -> None:
    page.add(_HEADLINE, _WARNINGS)
    page.heading("Inputs")
    page.add(AllInputs(LookupInputs))
    for side in cells.SIDES:
        input_list.offer_inputs(page, page.canvas.places[f"lookup_{side}_input"])
    picker.lay_out(page)


def _lay_out_axes(page: Page) -> None:
    page.add(picker.POSITIONS)
    cells.lay_out_axes(page)


def _write(book: Book, case: Case, _: LookupInputs, result: Lookup) -> None:
    _HEADLINE.write(book, _headline(result))
    _WARNINGS.write(book, result.warnings)
    cells.write(book, result)
    picker.write(book, result)


def _headline(result: Lookup) -> str:
    flat = [cell for row in result.cells for cell in row]
    over = " and ".join(axis.variable.label for axis in (result.rows, result.columns) if axis)
    paying = sum(isinstance(cell, SizingFigures) and cell.npv > 0 for cell in flat)
    return f"A table over {over}: a battery pays in {paying:,} of {len(flat):,} cells."


def _summary(result: Lookup) -> tuple[str, list[tuple[str, str]]]:
    """Each row's cell with the highest NPV."""
    lines = []
    for value, row in zip(result.rows.values, result.cells, strict=True):
        at = max(range(len(row)), key=lambda at: getattr(row[at], "npv", -float("inf")))
        text = _in_words(row[at], result.currency)
        if result.columns and isinstance(row[at], SizingFigures):
            text = f"best at {result.columns.variable.show(result.columns.values[at])}: {text}"
        lines.append((result.rows.variable.show(value), text))
    return _headline(result), lines if len(lines) <= _MOST_LINES_PRINTED else []


def _in_words(cell: SizingFigures | Unmet, currency: str) -> str:
    if isinstance(cell, Unmet):
        return CANNOT_BE_MET
    if not cell.has_battery:
        return "no battery"
    return f"{size_in_words(cell)}, net present value {cell.npv:,.0f} {currency}"


STUDY = Study(
    (
        Sheet(
            "Lookup",
            "The best battery for each value of one or two inputs.",
            _lay_out,
            _WIDTHS,
            False,
            key="lookup",
        ),
        cells.SHEET,
        Sheet(
            "Lookup axes",
            "What the picker on Lookup reads.",
            _lay_out_axes,
            backstage=True,
            key="lookup_axes",
        ),
        input_list.CHOICES,
    ),
    run=lambda case, inputs: lookup(case, **dict(inputs), all_cores=True),
    write=_write,
    to_dict=Lookup.to_dict,
    summary=_summary,
    inputs=LookupInputs,
)
