"""Texts that a run writes into cells, and that the workbook's formulas then look for."""

from peakbook_sheets.book.port import Book
from peakbook_sheets.book.wording import as_built
from peakbook_sheets.kit.page import Page


class Phrases:
    """Texts by key. A saved workbook's formulas keep the words that they were built with.

    Lay formulas out with `phrases[key]`, and write cells with `phrases.in_book(book)[key]`. The
    two then agree even after a later release has reworded the text. `name` and the keys are stored
    in workbooks, and never change.
    """

    def __init__(self, name: str, /, **texts: str) -> None:
        self.name = name
        self.texts = texts

    def __getitem__(self, key: str) -> str:
        return self.texts[key]

    def lay_out(self, page: Page) -> None:
        """Draws nothing, but has the Run record list the texts."""
        page.canvas.wording[self.name] = self.texts

    def in_book(self, book: Book) -> dict[str, str]:
        """The texts that this workbook was built with. A key that came later is absent."""
        return dict(as_built(book, self.name, self.texts))
