"""The built add-in, read back by other tools than the one that wrote it."""

import io
import re
import zipfile
from importlib.resources import files
from xml.etree import ElementTree

import pytest
import pyvbaanalysis

from peakbook_addin.functions.declare import LONGEST_TEXT
from peakbook_addin.functions.registry import FUNCTIONS
from peakbook_addin.xlam import bridge, build, ribbon
from peakbook_sheets.registry import STUDIES, Registration
from support.excel_rules import schema_faults
from support.vba_sources import built_modules


@pytest.fixture(scope="module")
def xlam():
    return build.build_xlam()


def controls_of(xml):
    return list(ElementTree.fromstring(xml).iter())


def test_it_holds_our_source():
    found = {name: code.replace("\r\n", "\n") for name, code in built_modules().items()}
    sources = list((files("peakbook_addin.xlam") / "vba").iterdir())
    assert len(sources) == 7
    for source in sources:
        # The bridge adds to the one line that imports xlwings.
        for part in source.read_text(encoding="ascii").split("import xlwings.utils;"):
            assert part in found[source.name.partition(".")[0]]
    assert "VB_PredeclaredId = True" in found["xlwings"]
    assert max(len(line) for code in found.values() for line in code.splitlines()) < 1024


def test_it_holds_xlwings_whole_licence_notice():
    theirs = bridge.xlwings_file("xlwings_custom_addin.bas").read_text(encoding="cp1252")
    notice = re.search(r"'xlwings is distributed.*'Copyright.*SUCH DAMAGE\.", theirs, re.S)[0]
    assert notice in built_modules()["xlwings"].replace("\r\n", "\n")


def test_microsofts_validator_passes_it_but_not_with_the_other_kind_of_ribbon(xlam, tmp_path):
    good, bad = tmp_path / "good.xlam", tmp_path / "bad.xlam"
    good.write_bytes(xlam)
    assert schema_faults(good) == []
    with zipfile.ZipFile(good) as source, zipfile.ZipFile(bad, "w") as changed:
        for name in source.namelist():
            content = source.read(name)
            changed.writestr(
                name, content.replace(b"2006/relationships/ui", b"2007/relationships/ui")
            )
    assert schema_faults(bad)


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.name)
def test_each_function_has_a_wrapper_and_help_that_excel_can_hold(function):
    declared = re.search(
        rf"Public Function {function.name}\((.*)\) As", built_modules()["PeakbookFunctions"]
    )
    assert re.findall(r"(Optional )?(\w+) As Variant", declared[1]) == [
        ("Optional " * each.optional, each.name) for each in function.arguments
    ]
    assert f'Describe "{function.name}"' in built_modules()["PeakbookBuild"]
    for text in (function.help, *(each.help for each in function.arguments)):
        assert 0 < len(text) <= LONGEST_TEXT


def test_the_ribbon_is_wired_in_and_each_callback_has_its_macro(xlam):
    with zipfile.ZipFile(io.BytesIO(xlam)) as package:
        targets = [each.get("Target") for each in controls_of(package.read("_rels/.rels"))]
        controls = controls_of(package.read(build.RIBBON_PART))
    assert build.RIBBON_PART in targets
    ids = [each.get("id") for each in controls if each.get("id")]
    assert len(ids) == len(set(ids))
    assert all(re.fullmatch(r"[A-Za-z_]\w*", each, re.ASCII) for each in ids)
    macros = re.findall(
        r"Public Sub (\w+)\(Control As Object\)", built_modules()["PeakbookButtons"]
    )
    assert {each.get("onAction") for each in controls} - {None} == set(macros)
    labels = {each.get("label") for each in controls}
    assert {"New workbook", "Import meter file", "Size", "Audit", "Self-test"} <= labels


def test_a_study_gets_its_button_from_its_registration(monkeypatch):
    added = Registration("later-study", "R&D", "Help.", STUDIES[0].module)
    monkeypatch.setattr(ribbon, "STUDIES", (*STUDIES, added))
    runs = [
        each for each in controls_of(ribbon.ribbon_xml()) if each.get("onAction") == "PeakbookRun"
    ]
    assert {each.get("tag") for each in runs} == {each.name for each in (*STUDIES, added)}
    assert runs[-1].get("label") == "R&&D"


def test_no_formula_can_reach_the_code_that_runs_python_or_reads_a_workbooks_settings():
    ordinary = [code for code in built_modules().values() if "VB_Base" not in code]
    reachable = {name for code in ordinary for name in re.findall(r"Function (\w+)\(", code)}
    assert "PB_SIZE" in reachable
    assert not reachable & {"RunPython", "ExecuteWindows", "ReadFile", "XLPy"}
    public = {n for code in ordinary for n in re.findall(r"^Public \w+ (\w+)\(", code, re.M)}
    assert not public & {"ReadLetter", "WriteLetter", "ReplyTo"}
    assert set(re.findall(r"ActiveWorkbook\.?\w*", built_modules()["xlwings"])) <= {
        "ActiveWorkbook.Name",
        "ActiveWorkbook",  # in a comment
    }


@pytest.mark.parametrize(
    "platform",
    [{}, {"Win64": 0}, {"Mac": 1, "Win64": 0, "Win32": 0}],
    ids=["64-bit", "32-bit", "Mac"],
)
def test_the_vba_passes_the_linter(xlam, tmp_path, platform):
    (tmp_path / "peakbook.xlam").write_bytes(xlam)
    constants = {**pyvbaanalysis.DEFAULT_COMPILER_CONSTANTS, **platform}
    found = pyvbaanalysis.analyze_workbook(
        tmp_path / "peakbook.xlam",
        conditional_compilation=pyvbaanalysis.ConditionalCompilationEnvironment(constants),
    )
    assert {"PeakbookButtons", "xlwings"} <= found.keys()
    # xlwings' own procedures have unused variables and the like; they must have no error.
    faults = [
        f"{module}: {each.message}"
        for module, remarks in found.items()
        for each in remarks
        if module != "xlwings" or each.severity.name == "ERROR"
    ]
    assert faults == []


def test_no_compiler_constant_is_negated():
    # They are 1 and not -1, so in Excel `Not Mac` is true on a Mac too.
    assert not [name for name, code in built_modules().items() if re.search(r"#.*\bNot Mac", code)]


def test_the_build_is_reproducible(xlam):
    assert build.build_xlam() == xlam
