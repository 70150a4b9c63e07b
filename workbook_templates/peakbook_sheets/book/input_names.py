"""The names under which declared inputs stand in a workbook, for layout and reading alike."""

from peakbook.parameters import Declaration, declarations

# An input table always ends in empty rows, to be typed into.
SPARE_ROWS = 2


def input_name(prefix: str, field_name: str) -> str:
    """The name of an input's cell or table. A study's inputs begin with the study's name."""
    if not prefix or field_name.startswith(f"{prefix}_"):
        return field_name
    return f"{prefix}_{field_name}"


def surroundings_name(table: str) -> str:
    """The range from an input table's header to the first row of whatever follows the table."""
    return f"{table}_surroundings"


def columns_of(table: Declaration) -> dict[str, Declaration]:
    """The declared columns of a table of inputs, by key. A single input has none."""
    return declarations(table.row_type) if table.row_type else {}
