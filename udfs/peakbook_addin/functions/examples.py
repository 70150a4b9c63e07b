"""The workbook that shows each cell function in use. Its stored results are the functions' own."""

from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from peakbook.runtime.files import written_whole
from peakbook_addin.functions.declare import CellFunction, Sample, Table
from peakbook_addin.functions.registry import FUNCTIONS
from peakbook_sheets.kit import style
from peakbook_sheets.kit.canvas import Canvas, quoted
from peakbook_sheets.kit.page import Page, Sheet

# A longer sample, such as a load, has a sheet to itself.
_LONGEST_ON_INPUTS = 100
_LONGEST_WORD = 16
_LIVE = (
    "Live formulas: change the Inputs and the results follow. If a cell shows an error, "
    "=PB_WHY(that cell) says why. Without Excel for Windows and the add-in, see the sheet Results."
)
_STORED = "What each formula gave when this workbook was made, as plain values."


def write_workbook(path: Path) -> None:
    with written_whole(path) as scratch, Workbook(scratch, {"strings_to_urls": False}) as workbook:
        canvas = Canvas(workbook)
        for title, purpose in {"Functions": _LIVE, "Results": _STORED}.items():
            page = _page(canvas, title, purpose)
            for function in FUNCTIONS:
                _show_function(page, function, is_live=purpose == _LIVE)
        inputs = _page(canvas, "Inputs", "The ranges that the formulas name. All are synthetic.")
        for sample in _samples():
            if len(rows_of(sample)) <= _LONGEST_ON_INPUTS:
                inputs.heading(sample.title, f"Named {sample.name}")
                _show_sample(inputs, sample)
            else:
                purpose = f"{sample.title}. Named {sample.name}."
                page = _page(canvas, sample.name.replace("_", " ").capitalize(), purpose)
                page.freeze(page.row + 1)
                _show_sample(page, sample)
        for finish in canvas.finishing:
            finish()


def _formula_of(function: CellFunction, example: Any) -> str:
    def typed(argument: Sample | float | str | None) -> str:
        if isinstance(argument, Sample):
            return argument.name
        if isinstance(argument, str):
            return quoted(argument)
        return "" if argument is None else f"{argument:.15g}"

    return f"={function.name}({','.join(map(typed, example))})"


@cache
def rows_of(sample: Sample) -> Table:
    return sample.rows()


def _samples() -> list[Sample]:
    arguments = (each for f in FUNCTIONS for example in f.examples for each in example)
    return list(dict.fromkeys(each for each in arguments if isinstance(each, Sample)))


def _page(canvas: Canvas, title: str, purpose: str) -> Page:
    # No run ever looks for these sheets, so their keys need not outlast a rewording.
    key, widths = title.lower().replace(" ", "_"), (28, *[13] * 7)
    return Page(canvas, Sheet(title, purpose, lambda page: None, widths, landscape=False, key=key))


def _show_function(page: Page, function: CellFunction, is_live: bool) -> None:
    page.heading(function.signature, function.help)
    for example in function.examples:
        formula = _formula_of(function, example)
        shown = page.format("text", font_name="Consolas", bg_color=style.PALE, text_wrap=False)
        page.sheet.merge_range(page.row, 0, page.row, page.last_column, "", shown)
        page.sheet.write_string(page.row, 0, formula.replace(",", ", "), shown)
        page.skip()
        answer = function(*(rows_of(a) if isinstance(a, Sample) else a for a in example))
        _show_answer(
            page, formula if is_live else "", answer if isinstance(answer, list) else [[answer]]
        )


def _show_answer(page: Page, formula: str, rows: list[list[Any]]) -> None:
    top, height, width = page.row, len(rows), len(rows[0])
    page.widen(width - 1, 0)
    first = rows[0][0]
    look = page.format(**_result_look(first, 0))
    if not formula:
        page.sheet.write(top, 0, first, look)
    elif height == width == 1:
        page.sheet.write_formula(top, 0, formula, look, first)
    else:
        corners = top, 0, top + height - 1, width - 1
        page.sheet.write_dynamic_array_formula(*corners, formula, look, first)
    for down, row in enumerate(rows):
        for across, value in enumerate(row):
            if down or across:
                page.put(top + down, across, value, **_result_look(value, across))
    page.skip(height + 1)


def _result_look(value: object, across: int) -> dict[str, Any]:
    if isinstance(value, str):
        # A sentence runs on to the right; a word lines up with the numbers.
        if across and len(value) > _LONGEST_WORD:
            return {"align": "left", "indent": 1}
        return {"align": "right" if across else "left", "shrink": True}
    is_small = isinstance(value, float) and 0 < abs(value) < 1
    return {"num_format": "0.0000" if is_small else style.TWO_PLACES, "align": "right"}


def _show_sample(page: Page, sample: Sample) -> None:
    rows = rows_of(sample)
    width = max(map(len, rows))
    page.widen(width - 1, 0)
    page.name(sample.name, page.row, 0, len(rows), width)
    for row in rows:
        for across, value in enumerate(row):
            look: dict[str, Any] = {"align": "right", "shrink": True}
            if not across and not isinstance(value, float | int):
                look["align"] = "left"
            if isinstance(value, datetime):
                look["num_format"] = style.DATE_TIME
            page.put(page.row, across, value, "input", **look)
        page.skip()
    page.skip()
