"""`peakbook estimate`"""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from peakbook.errors import InputError, Problem, Problems
from peakbook.meter.options import MeterOptions, flag
from peakbook.text.numbers import split_list
from peakbook_addin.cli import terminal
from peakbook_addin.cli.options import (
    CaseFlags,
    Force,
    Json,
    MeterFlags,
    OptionGroup,
    SolveFlags,
    check_output,
)

if TYPE_CHECKING:
    from peakbook.studies.estimate.inputs import EstimateInputs


def _option(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help, rich_help_panel="The bills", show_default=False)


@dataclass(frozen=True)
class BillFlags(OptionGroup):
    kwh: Annotated[
        str | None, _option("LIST", "Twelve months' energy, parted by commas or semicolons.")
    ] = None
    peak_kw: Annotated[
        str | None, _option("LIST", "Their peaks. Leave an unknown one empty, as in 310,,295.")
    ] = None
    first_month: Annotated[
        str | None, _option("MONTH", "That of those lists, as 2025-03. The default is January.")
    ] = None
    kind: Annotated[
        str | None, _option("KIND", "office, shop, one-shift, two-shift or round-the-clock.")
    ] = None
    shape: Annotated[
        Path | None, _option("METER", "A similar site's meter file, in place of the kind's hours.")
    ] = None
    decimal_mark: Annotated[
        str | None, _option("point|comma", "For bills in which 1.234 could be either.")
    ] = None

    def inputs(self, file: Path | None, meter: MeterOptions) -> "EstimateInputs":
        """With the files read. A problem names its flag."""
        from peakbook.studies.estimate.inputs import EstimateInputs
        from peakbook.studies.estimate.study import with_files_read

        if meter.model_fields_set and not self.shape:
            message = "Options for reading a meter file were given, but no meter file."
            remedy = "Add --shape METER. For the bills, the option is --decimal-mark."
            raise InputError(Problem("", message, remedy))
        values = {
            "bills": self._lists(),
            "bills_file": file or "",
            "kind": self.kind,
            "shape_file": self.shape.resolve() if self.shape else "",
            "decimal_mark": self.decimal_mark,
            "meter": meter,
        }
        try:
            return with_files_read(EstimateInputs.parse(values))
        except InputError as error:
            raise InputError(*map(_with_its_flag, error.problems)) from None

    def _lists(self) -> dict[str, list[str]] | None:
        from peakbook.studies.estimate.periods import twelve_months_from

        problems, lists = Problems(), {}
        for name, typed in (("kwh", self.kwh), ("peak_kw", self.peak_kw)):
            if typed is not None:
                lists[name] = split_list(typed, count_is_known=True)
                if len(lists[name]) != 12:
                    remedy = "Give twelve. If they hold commas, part them by semicolons, in quotes."
                    problems.add(flag(name), f"This list has {len(lists[name])} entries.", remedy)
        if self.first_month is not None:
            lists["month"] = twelve_months_from(self.first_month)
            if not lists["month"]:
                message = f'"{self.first_month}" is not a month.'
                problems.add("--first-month", message, "Type one such as 2025-03 or March.")
        if lists and self.kwh is None:
            remedy = "Add --kwh, or put the months and the peaks in the file of bills."
            problems.add("--kwh", "--peak-kw and --first-month go with this list.", remedy)
        problems.raise_if_any()
        return lists or None


def _with_its_flag(problem: Problem) -> Problem:
    match problem.path:
        case ("estimate", "bills", int(row), str(name)):
            return replace(problem, where=f"{flag(name)}, entry {row + 1}")
        case ("estimate", "bills"):
            return replace(problem, where="--kwh")
    flags = {"kind": "--kind", "decimal_mark": "--decimal-mark", "bills_file": "BILLS"}
    return replace(problem, where=flags.get(problem.where, problem.where))


def estimate(
    given: BillFlags,
    reading: MeterFlags,
    flags: CaseFlags,
    solving: SolveFlags,
    bills: Annotated[
        Path | None,
        Argument(metavar="[BILLS]", help="A CSV or xlsx file of bills.", show_default=False),
    ] = None,
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="BOOK.xlsx",
            help="Also write a workbook. Without any bills, it is one to type them into.",
        ),
    ] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """From twelve monthly bills to a first range for a battery's worth. It is never an offer."""
    from peakbook.load.series import Load
    from peakbook.studies.estimate import study
    from peakbook.studies.estimate.inputs import EstimateInputs
    from peakbook_sheets.declarations import Example
    from peakbook_sheets.words.estimate import summary

    flags.check_tariff_is_spared(output)
    if output:
        _check_inputs_are_spared(output, bills, given.shape)
        check_output(output, may_replace=force)
    is_blank = output is not None and bills is None and given == BillFlags(kind=given.kind)
    problems = Problems()
    with terminal.showing_progress():
        with problems.gathering():
            blank = EstimateInputs.parse({"kind": given.kind}) if is_blank else None
            inputs = blank or given.inputs(bills, reading.options)
        with problems.gathering():
            case = flags.case(Load.empty, reading.settings, solving.settings)
        problems.raise_if_any()
        example = Example(case, {"estimate": inputs}, "estimate", meter=inputs.meter)
        if output is None:
            result = study.estimate(case, inputs)
        else:
            from peakbook_sheets import template
            from peakbook_sheets.sheets.studies.estimate import keep_remarks

            if is_blank:
                template.new_workbook(output, example)
                advice = f"Fill in the bills, then press Estimate or type: peakbook run {output}"
                return terminal.report({"warnings": []}, (advice, ()), as_json, output)
            example = replace(example, fill=lambda book: keep_remarks(book, inputs))
            result = template.write_solved(example, output).result
    return terminal.report(result.to_dict(), summary(result), as_json, output)


def _check_inputs_are_spared(output: Path, *inputs: Path | None) -> None:
    if any(each and each.resolve() == output.resolve() for each in inputs):
        message = "This would replace a file that the estimate reads."
        raise InputError(Problem(str(output), message, "Choose another name."))
