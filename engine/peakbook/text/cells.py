"""Cells as spreadsheets name them."""


def column_letters(column: int) -> str:
    """Column 1 is A."""
    before, last = divmod(column - 1, 26)
    return (column_letters(before) if before else "") + chr(ord("A") + last)
