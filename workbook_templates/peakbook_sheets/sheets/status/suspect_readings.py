"""The cell that drops or keeps suspect readings, and which readings its answer was given for.

A workbook is often used again for the next customer. The answer must not pass on to a load whose
suspect readings nobody has seen.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from peakbook.case import Case, Site, screening_of
from peakbook.errors import InputError, Problem
from peakbook.load.series import Load
from peakbook.meter.screening import ANSWER_PATH
from peakbook_sheets.book.port import UPGRADE, Book, value_of
from peakbook_sheets.kit.optional import show_rows
from peakbook_sheets.kit.page import Page

ANSWER = ANSWER_PATH[-1]
_ANSWERED = "record_suspect_readings"


def lay_out_record(page: Page) -> None:
    page.name(_ANSWERED, page.line("The suspect readings that were answered for"), 1)


def check_answer(book: Book, case: Case, *, is_fresh: bool) -> None:
    """Ask once more, if the answer was given for other readings. `is_fresh` if it was just set."""
    if not (book.has(_ANSWERED) and len(case.load)):
        return
    answer, was = case.site.suspect_readings, value_of(book, _ANSWERED)
    subject = "" if answer == "ask" else screening_of(case.load, case.site).subject
    now = None if answer == "ask" else f"{answer} {hashlib.sha256(subject.encode()).hexdigest()}"
    if now == was:
        return
    book.write(_ANSWERED, [[now]])
    if str(was).startswith(answer) and subject and not is_fresh:
        message = f'The answer "{answer}" was given for another load. This one has: {subject}.'
        remedy = (
            "If the answer holds for this one too, press the button again, or on the command line "
            f"add --set {ANSWER}={answer}. Or else change it."
        )
        raise InputError(Problem(case.load.source or "load", message, remedy, ANSWER_PATH))


def unfold_if_needed(book: Book, load: Load, site: Site) -> None:
    if screening_of(load, site).subject:
        show_rows(book, [ANSWER], is_shown=True)


@contextmanager
def pointing_to_the_cell(book: Book) -> Iterator[None]:
    """Unfold the cell when a refusal asks for it, or say how an older workbook gets it."""
    try:
        yield
    except InputError as error:
        if not any(each.path == ANSWER_PATH for each in error.problems):
            raise
        if book.has(ANSWER):
            show_rows(book, [ANSWER], is_shown=True)
            raise
        older = f" This workbook has no such cell yet: for a copy that has it, {UPGRADE}."
        problems = (
            replace(each, remedy=each.remedy + older * (each.path == ANSWER_PATH))
            for each in error.problems
        )
        raise type(error)(*problems) from None
