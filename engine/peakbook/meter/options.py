"""What a user can say of a meter file, and the refusals that ask for it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from peakbook.errors import InputError, Problem
from peakbook.parameters import Parameters, declarations, parameter
from peakbook.text.words import listed

# The lead of every option's path, by which a workbook finds its cell.
SECTION = "meter"


class MeterOptions(Parameters):
    """How to read a meter file or a frame, where it does not say so itself.

    Leave each option empty unless the reader asks for it, or has assumed wrongly. docs/inputs.md
    lists them under "Assumptions: reading meter data".
    """

    unit: Literal["kW", "kWh", "W", "Wh", "MW", "MWh", "J", "kJ", "MJ", "GJ"] | None = parameter(
        None, "Unit", help="Mean power, or energy in each interval. Empty reads it from the file."
    )
    column: str = parameter(
        "",
        "Import column",
        help="The heading or number of the column, or the name of the meter or channel. "
        "Join several with + to add them up.",
    )
    export_column: str = parameter(
        "", "Export column", help="What the site feeds into the grid. none ignores any export."
    )
    generation_column: str = parameter(
        "",
        "Generation column",
        help="Existing solar or other generation, which is subtracted from a gross load.",
    )
    stamps: Literal["start", "end"] | None = parameter(
        None, "Time stamps mark the", help="Whether a stamp is its interval's start or its end."
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = parameter(
        None, "Date order", help="For dates such as 01/02/2025: dmy is 1 February, mdy 2 January."
    )
    start: str = parameter(
        "",
        "First interval starts",
        help="For values without dates, or stamps without a year, such as 2025-01-01 00:00.",
    )
    step: str = parameter(
        "",
        "Interval length",
        help="For values without time stamps, such as 15min, 1h or 1s. A bare number is minutes.",
    )
    year: int | None = parameter(
        None,
        "Calendar year",
        help="Uses only this year's readings. Empty takes the last twelve months.",
        at_least=1970,
        at_most=2200,
    )
    time_zone: str = parameter(
        "",
        "Time zone",
        help="The site's, such as Europe/Berlin. Stamps in UTC are moved to its clock.",
        advanced=True,
    )
    decimal: Literal["point", "comma"] | None = parameter(
        None, "Decimal mark", help="For files in which 1,234 could be either.", advanced=True
    )
    sheet: str = parameter(
        "", "Sheet", help="The sheet to read, in a meter file that has several.", advanced=True
    )


@dataclass(frozen=True)
class OpenChoice(Problem):
    """A problem that is settled by setting the option at its `path`."""

    # The answers as a message lists them. Empty where any date or length will do.
    choices: str = ""
    # The values that the option may take, the likeliest first; or else an example of one.
    answers: tuple[str, ...] = ()
    # Whether only some answers to another question leave this one open.
    is_conditional: bool = False


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def setting(name: str, group: type[Parameters] = MeterOptions) -> str:
    """An option as both the command line and the workbook call it."""
    return f'{flag(name)} ("{declarations(group)[name].label}" in a workbook)'


def how_to_choose(name: str, choices: str, group: type[Parameters] = MeterOptions) -> str:
    return f"Set {setting(name, group)} to one of: {choices}."


def question(where: str, message: str, name: str, answers: Sequence[str] = ()) -> InputError:
    """A refusal that names the choices, and the option that settles it."""
    declared = declarations(MeterOptions)[name].choices
    answers = tuple(answers or declared)
    choices = ", ".join(answers) if declared else listed(answers)
    remedy = how_to_choose(name, choices)
    return InputError(OpenChoice(where, message, remedy, (SECTION, name), choices, answers))


def request(where: str, message: str, name: str, example: str) -> OpenChoice:
    """A fault that is mended by giving an option for which there is no list of choices."""
    remedy = f"Give {setting(name)}, such as {example}."
    return OpenChoice(where, message, remedy, (SECTION, name), answers=(example,))
