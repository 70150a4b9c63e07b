"""Write the blank workbook and docs/inputs.md again. Run it after changing an input or a sheet."""

from pathlib import Path

from peakbook_sheets.inputs_page import inputs_page
from peakbook_sheets.template import new_workbook

HERE = Path(__file__).resolve().parent

if __name__ == "__main__":
    new_workbook(HERE / "Peakbook.xlsx")
    (HERE.parent / "docs" / "inputs.md").write_text(inputs_page(), encoding="utf-8", newline="\n")
