"""A stand-in for a later release, in which every label, heading, title and phrase is reworded.

It must be a process of its own, since the words are fixed as the modules are imported:

    python tests/support/reworded_release.py STUDY,STUDY NEW.xlsx [BOOK.xlsx ...]

It runs the studies in each BOOK, in place, and writes a blank workbook of its own to NEW.
"""

import sys
from pathlib import Path

MARK = "New "


def reworded(text):
    return text if text.startswith(MARK) else MARK + text


def reword(owner, attribute):
    original = owner.__init__

    def init(self, *arguments, **keywords):
        original(self, *arguments, **keywords)
        object.__setattr__(self, attribute, reworded(getattr(self, attribute)))

    owner.__init__ = init


def reword_everything():
    from peakbook.parameters import Declaration

    reword(Declaration, "label")

    from peakbook_sheets.kit.page import Sheet
    from peakbook_sheets.kit.phrases import Phrases
    from peakbook_sheets.kit.tables import Column

    reword(Sheet, "title")
    reword(Column, "header")
    original = Phrases.__init__

    def init(self, name, /, **texts):
        # The numbers of the price inputs shift, as they would if an input were added before them.
        texts = {k: str(int(v) + 1) if v.isdigit() else reworded(v) for k, v in texts.items()}
        original(self, name, **texts)

    Phrases.__init__ = init


def main(studies, new, *books):
    reword_everything()
    from peakbook_sheets.book.xlsx.book import ClosedBook
    from peakbook_sheets.runner import run_study
    from peakbook_sheets.template import new_workbook

    new_workbook(Path(new))
    for path in map(Path, books):
        book = ClosedBook(path)
        for study in studies.split(","):
            run_study(book, study)
        book.save(path)


if __name__ == "__main__":
    main(*sys.argv[1:])
