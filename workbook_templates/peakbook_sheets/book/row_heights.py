"""The heights of rows, in points, for layout and for `Book.fit_rows`."""

import textwrap

ROW_HEIGHT = 17.0
_LINE_HEIGHT = 13.5
_HIGHEST_ROW = 409.0


def height_of(text: str, width: float, font_size: float = 10) -> float:
    """The row height that shows all of `text`, wrapped in cells that are `width` characters wide.

    Neither Excel nor LibreOffice fits a row to merged cells.
    """
    per_line = max(int(width * 11.6 / font_size), 4)
    lines = sum(max(len(textwrap.wrap(part, per_line)), 1) for part in text.split("\n"))
    return min(max(ROW_HEIGHT, lines * _LINE_HEIGHT * font_size / 10 + 3), _HIGHEST_ROW)
