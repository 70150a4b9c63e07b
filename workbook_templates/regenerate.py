"""Write the files that are made from the declarations. Run it after changing an input or a sheet.

They are the blank workbook, docs/inputs.md, the engine's list of released labels, and the
fingerprints by which an upgrade knows the template.
"""

from pathlib import Path

from peakbook.parameters import LABELS_FILE
from peakbook_sheets.inputs_page import inputs_page
from peakbook_sheets.label_list import label_list
from peakbook_sheets.template import empty_template, new_workbook
from peakbook_sheets.upgrade import fingerprints

HERE = Path(__file__).resolve().parent

if __name__ == "__main__":
    new_workbook(HERE / "Peakbook.xlsx")
    (HERE.parent / "docs" / "inputs.md").write_text(inputs_page(), encoding="utf-8", newline="\n")
    LABELS_FILE.write_text(label_list(), encoding="utf-8", newline="\n")
    fingerprints.record(empty_template())
