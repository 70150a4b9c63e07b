"""What keeps the code easy to find one's way in. import-linter holds the layers."""

import ast
import re
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ["engine/peakbook", "workbook_templates/peakbook_sheets", "udfs/peakbook_addin"]
PACKAGES += ["udfs/windows_zip"]
SOURCES = sorted(path for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
FOLDERS = sorted({path.parent for path in SOURCES})


def tree_of(path):
    return ast.parse(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda path: path.relative_to(ROOT).as_posix())
def test_a_folder_maps_all_that_it_holds(folder):
    words = set(re.findall(r"\w+", ast.get_docstring(tree_of(folder / "__init__.py")) or ""))
    held = {path.stem for path in [*SOURCES, *FOLDERS] if path.parent == folder} - {"__init__"}
    assert words
    assert held - words == set()


def test_no_two_classes_share_a_name():
    classes = (node for path in SOURCES for node in tree_of(path).body)
    names = Counter(node.name for node in classes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
