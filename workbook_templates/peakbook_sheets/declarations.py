"""What a study and an example declare about themselves."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from peakbook_sheets.kit.page import Sheet

if TYPE_CHECKING:
    from peakbook.case import Case
    from peakbook.meter.options import MeterOptions
    from peakbook.parameters import Parameters
    from peakbook_sheets.book.input_cells import InputReader
    from peakbook_sheets.book.port import Book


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
