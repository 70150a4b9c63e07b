"""Finding and moving the references in a formula."""

import random

import pytest
from openpyxl.formula.translate import Translator

from peakbook.text.cells import column_letters
from peakbook_sheets.book.xlsx.references import Area, copied, mentions, moved, sole_area


def two_rows_before_five(area, _):
    return area._replace(
        top=area.top + 2 * (area.top >= 5), bottom=area.bottom + 2 * (area.bottom >= 5)
    )


@pytest.mark.parametrize(
    ("own_sheet", "formula", "expected"),
    [
        ("It's", "A4+A5+$B$9", "A4+A7+$B$11"),
        ("It's", "SUM(A1:A9)+SUM(C:C)+SUM(4:6)", "SUM(A1:A11)+SUM(C:C)+SUM(4:8)"),
        ("It's", 'IF(A5="A5 ""B6""",LOG10(A5),1E5)', 'IF(A7="A5 ""B6""",LOG10(A7),1E5)'),
        ("It's", "Other!A5+tax_2025+Q5_sales+t[A5]+t[[#This Row],[B6]]", None),
        ("Other", "A5+'It''s'!A5+'IT''S'!$A$5:$B$6", "A5+'It''s'!A7+'IT''S'!$A$7:$B$8"),
        ("Other", "'[1]It''s'!A5+IFERROR(#REF!,#N/A)", None),
    ],
)
def test_only_references_to_the_sheet_move(own_sheet, formula, expected):
    assert moved(formula, own_sheet, "It's", two_rows_before_five) == (expected or formula)


def test_copying_agrees_with_openpyxl():
    rng = random.Random(1)

    def cell():
        letters = column_letters(rng.randint(1, 800))
        return f"{rng.choice(['', '$'])}{letters}{rng.choice(['', '$'])}{rng.randint(1, 999)}"

    for _ in range(200):
        formula = f"SUM({cell()}:{cell()},'A b'!{cell()})*ATAN2({cell()},1.5)&\"C3\"+SUM(B:$D,2:$3)"
        down, across = rng.randint(0, 40), rng.randint(0, 40)
        target = f"{column_letters(1 + across)}{1 + down}"
        expected = Translator(f"={formula}", "A1").translate_formula(target)
        assert f"={copied(formula, down, across)}" == expected


def test_mentions_tell_areas_names_and_functions_apart():
    found = list(mentions("NPV(rate,'Cash flow'!B2:D2)+costs[O&M '[EUR']]"))
    assert [(each.name, each.is_function) for each in found if each.name] == [
        ("NPV", True),
        ("rate", False),
        ("costs", False),
    ]
    assert [each[:2] for each in found if each.area] == [("Cash flow", Area(2, 2, 2, 4))]


@pytest.mark.parametrize("formula", ["Start!#REF!", "#REF!$A$1", "Start!A1+1", "0.06"])
def test_a_deleted_or_computed_name_has_no_area(formula):
    assert sole_area(formula) is None
