"""What a sheet, a study and an example declare about themselves."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from peakbook.case import Case
    from peakbook.meter.options import MeterOptions
    from peakbook.parameters import Parameters
    from peakbook_sheets.book.input_cells import InputReader
    from peakbook_sheets.book.port import Book
    from peakbook_sheets.kit.page import Page


@dataclass(frozen=True)
class Sheet:
    """`layout` draws the empty sheet, below a title and a line that says what it is for."""

    title: str
    purpose: str
    layout: "Callable[[Page], None]"
    # The first columns' widths in characters. Notes and charts span them; tables may add more.
    widths: tuple[float, ...] = (36, 16, 14, 14, 14, 14, 14, 14)
    landscape: bool = True
    # A backstage sheet, such as one of chart data, stays hidden even when its study is used.
    backstage: bool = False
    # Whether the third row says if the study's results are current.
    banner: bool = True

    @property
    def anchor(self) -> str:
        return anchor_of(self.title)


def anchor_of(title: str) -> str:
    """The name of a sheet's title cell, by which it is found even after it is renamed."""
    return "sheet_" + "_".join(title.lower().replace("-", " ").split())


@dataclass(frozen=True)
class Check:
    """A line of the Checks sheet: two named cells that must agree while the study is current."""

    label: str
    found: str
    expected: str
    number_format: str = "#,##0.00"
    # As a share of the expected figure, or of 1 if that is larger. Text names a cell that holds it.
    tolerance: float | str = 1e-6
    # A range of the user's figures. While it is empty, there is nothing to agree with.
    needs: str = ""


@dataclass(frozen=True)
class SummaryLine:
    """A named cell of a study that the Summary repeats while that study is current."""

    label: str
    name: str
    number_format: str = "#,##0"
    unit: str = ""
    # The note beside it, and the one that stands there until the study has been run.
    note: str = ""
    note_until_run: str = ""


@dataclass(frozen=True)
class Study:
    """How one study is read, run and reported. `inputs` below is None if it has no class."""

    sheets: tuple[Sheet, ...]
    # (case, inputs, any options that no workbook may choose) -> result
    run: Callable[..., Any]
    # (book, case, inputs, result)
    write: "Callable[[Book, Case, Any, Any], None]"
    # result -> the object that --json prints. Its "warnings" are shown in the terminal too.
    to_dict: Callable[[Any], dict[str, Any]]
    # result -> a headline, then (label, text) lines, for the terminal and the status
    summary: Callable[[Any], tuple[str, Sequence[tuple[str, str]]]]
    inputs: "type[Parameters] | None" = None
    # (case, inputs) -> inputs with the empty ones filled in. They are written to the sheet.
    propose: "Callable[[Case, Any], Any] | None" = None
    # (reader, inputs) -> inputs with their plain fields, such as a series, read from the book.
    read_undeclared: "Callable[[InputReader, Any], Any] | None" = None
    # A study that brings its own loads is given a case with an empty one.
    needs_load: bool = True
    # Studies that are run first, so that their sheets are current too.
    after: tuple[str, ...] = ()
    checks: tuple[Check, ...] = ()
    summary_lines: tuple[SummaryLine, ...] = ()


@dataclass(frozen=True)
class Example:
    """The contents of a new workbook."""

    case: "Case"
    # By study name. These studies' sheets are shown from the start.
    study_inputs: "Mapping[str, Parameters]" = field(default_factory=dict)
    # The study that the Start sheet points to, and that `peakbook run` takes unless told.
    study: str = "size"
    # How to read meter files that are yet to come.
    meter: "MeterOptions | None" = None
    # Writes whatever is not a declared input, such as a second load.
    fill: "Callable[[Book], None] | None" = None
