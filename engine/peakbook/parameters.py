"""Declare a parameter once; sheets, cell validation, `--set` and the docs are made from that.

A field made with `parameter()` is one input cell. A field made with `table()` holds rows of
another `Parameters` class and becomes an Excel table.
"""

import tomllib
import types
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal, Self, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator

from peakbook.errors import InputError, InputPath, Problem, suggest
from peakbook.text.cells import ERROR_TEXTS
from peakbook.text.numbers import parse_number

REQUIRED: Any = ...
SHARE = "%"
# Every label that an input has had. workbook_templates/regenerate.py adds each new one.
LABELS_FILE = Path(__file__).with_name("released_labels.toml")
_YES = {"yes", "y", "true", "on", "1", "x", "ja", "wahr", "oui", "vrai", "sí", "si", "verdadero"}
_NO = {"no", "n", "false", "off", "0", "nein", "falsch", "non", "faux", "falso"}


@dataclass(frozen=True)
class Declaration:
    """All that is known of one input. `{currency}` in a unit stands for the case's currency."""

    label: str
    help: str
    unit: str = ""
    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None
    below: float | None = None
    # Inputs that most users leave alone are folded away in the workbook.
    advanced: bool = False
    name: str = ""
    kind: type = float
    choices: tuple[str, ...] = ()
    optional: bool = False
    default: Any = REQUIRED
    row_type: "type[Parameters] | None" = None
    # The name of the class that holds the input, under which LABELS_FILE lists it.
    group: str = ""

    @property
    def labels(self) -> tuple[str, ...]:
        """Today's label, then any earlier ones, which saved workbooks and formulas still use."""
        released = released_labels().get(self.group, {}).get(self.name, ())
        return tuple(dict.fromkeys((self.label, *released)))

    @property
    def is_number(self) -> bool:
        return self.kind in (float, int)

    def limits_in_words(self) -> str:
        """The allowed range, such as "at least 0% and below 100%". Empty if there is none."""
        limits = {
            "at least": self.at_least,
            "above": self.above,
            "at most": self.at_most,
            "below": self.below,
        }
        return " and ".join(
            f"{words} {self.show(limit)}" for words, limit in limits.items() if limit is not None
        )

    def show(self, number: float) -> str:
        """A number as the user would type it: a share with its percent sign."""
        return f"{number * 100:,.10g}%" if self.unit.startswith(SHARE) else f"{number:,.10g}"

    def allows(self, number: float) -> bool:
        """Whether a number is within the input's limits."""
        return (
            (self.at_least is None or number >= self.at_least)
            and (self.above is None or number > self.above)
            and (self.at_most is None or number <= self.at_most)
            and (self.below is None or number < self.below)
        )

    def read(self, typed: object) -> object:
        """Turn what was typed into this input's type, or raise ValueError with the remedy."""
        if isinstance(typed, str):
            typed = typed.strip()
        if typed is None or typed == "":
            if self.optional:
                return None
            # A blank may stand for 0 or 1, but not for a default price or rate that is unseen.
            if self.default is REQUIRED or (self.is_number and self.default not in (0, 1)):
                raise ValueError(f"{self.label} is empty. Fill it in.")
            return self.default
        if self.is_number:
            return self._read_number(typed)
        if self.kind is bool:
            return self._read_switch(typed)
        if self.kind is not str:
            return typed
        text = f"{typed:.15g}" if isinstance(typed, float) else str(typed)
        if text.startswith(ERROR_TEXTS):
            raise ValueError(f"The cell shows the error {text}. Mend its formula or type a value.")
        return self._read_choice(text) if self.choices else text

    def _read_number(self, typed: object) -> float:
        number = parse_number(typed)
        if not self.allows(number):
            remedy = f"It must be {self.limits_in_words()}."
            if self.unit.startswith(SHARE) and self.allows(number / 100):
                remedy += f" If you mean {number:g}%, type {number:g}% or {number / 100:g}."
            raise ValueError(f"{self.label} cannot be {self.show(number)}. {remedy}")
        if self.kind is int and number != round(number):
            raise ValueError(f"{self.label} cannot be {number:g}. Type a whole number.")
        return int(number) if self.kind is int else number

    def _read_switch(self, typed: object) -> bool:
        word = str(typed).casefold().removesuffix(".0")
        if word not in _YES | _NO:
            raise ValueError(f'{self.label} cannot be "{typed}". Type yes or no.')
        return word in _YES

    def _read_choice(self, text: str) -> str:
        for choice in self.choices:
            if choice.casefold() == text.casefold():
                return choice
        raise ValueError(
            f'{self.label} cannot be "{text}". Choose from: {", ".join(self.choices)}.'
        )


def parameter(default: Any, label: str, unit: str = "", *, help: str, **limits: Any) -> Any:
    """Declare one input, with its default (or REQUIRED), label, unit and help.

    `limits` are `at_least`, `above`, `at_most`, `below` and `advanced`. The field's name is the
    input's key in workbooks, in `--set` and in Python, and so is each value of a `Literal`: neither
    may change. The label may be reworded.
    """
    field: Any = Field(default, title=label, description=help)
    field.metadata.append(Declaration(label, help, unit, **limits))
    return field


def table(label: str, *, help: str, default: tuple[Any, ...] = (), advanced: bool = False) -> Any:
    """Declare a table of inputs, on a field typed `tuple[Row, ...]`."""
    return parameter(default, label, help=help, advanced=advanced)


class Conflict(ValueError):
    """Raised by a model validator for inputs that disagree. Each fault is (path, message)."""

    def __init__(self, *faults: tuple[InputPath, str]) -> None:
        super().__init__("; ".join(message for _, message in faults))
        self.faults = faults


class Parameters(BaseModel):
    """A frozen group of declared inputs that rejects unknown names."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", arbitrary_types_allowed=True, defer_build=True
    )

    @field_validator("*", mode="before")
    @classmethod
    def _read_as_typed(cls, typed: object, info: ValidationInfo) -> object:
        declared = declarations(cls).get(info.field_name or "")
        return declared.read(typed) if declared and not declared.row_type else typed

    @classmethod
    def parse(cls, values: Mapping[str, object], path: InputPath = ()) -> Self:
        """Make the group from values as a user types them, such as "6%" or "yes".

        Parameters
        ----------
        values : mapping
            Values by input name, in the units of docs/inputs.md. The rest take their defaults.
        path : tuple, optional
            Where the group stands within a case. It leads the path of each problem.

        Returns
        -------
        Parameters
            A validated instance of this class.

        Raises
        ------
        InputError
            With a problem for every value that is at fault, missing or unknown.
        """
        try:
            return cls.model_validate(dict(values))
        except ValidationError as error:
            problems = [p for fault in error.errors() for p in _problems(cls, fault, path)]
            raise InputError(*problems) from None

    def changed(self, **changes: object) -> Self:
        """Make a copy with some inputs changed.

        Parameters
        ----------
        **changes
            New values by input name, read as by `parse`.

        Returns
        -------
        Parameters
            The validated copy. The original is left as it is.

        Raises
        ------
        InputError
            With a problem for every value that is at fault or unknown.
        """
        return self.parse({**dict(self), **changes})


@cache
def declarations(group: type[Parameters]) -> dict[str, Declaration]:
    """The declared inputs of a group, in order. Plain fields, such as a series, are left out."""
    found = {}
    for name, field in group.model_fields.items():
        for declared in field.metadata:
            if isinstance(declared, Declaration):
                default = REQUIRED if field.is_required() else field.default
                found[name] = replace(
                    declared,
                    name=name,
                    group=group.__name__,
                    default=default,
                    **_type_facts(field.annotation),
                )
    return found


@cache
def released_labels() -> dict[str, dict[str, list[str]]]:
    """The labels in LABELS_FILE, by the name of the group and then of the input."""
    return tomllib.loads(LABELS_FILE.read_text(encoding="utf-8"))


def _type_facts(annotation: Any) -> dict[str, Any]:
    if get_origin(annotation) in (Union, types.UnionType):
        members = [member for member in get_args(annotation) if member is not type(None)]
        return {**_type_facts(members[0]), "optional": type(None) in get_args(annotation)}
    if get_origin(annotation) is Literal:
        return {"kind": str, "choices": get_args(annotation)}
    if get_origin(annotation) is tuple:
        return {"kind": tuple, "row_type": get_args(annotation)[0]}
    return {"kind": annotation}


def describe(path: InputPath) -> str:
    """A path as the user knows it: `discount_rate`, or `technologies, row 2, soc_min`."""
    rows = [index for index, step in enumerate(path) if isinstance(step, int)]
    shown = path[max(rows[0] - 1, 0) :] if rows else path[-1:]
    return ", ".join(f"row {step + 1}" if isinstance(step, int) else step for step in shown)


def _problems(group: type[Parameters], fault: Any, lead: InputPath) -> list[Problem]:
    path = (*lead, *fault["loc"])
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, Conflict):
        faults = [((*path, *within), message) for within, message in cause.faults]
    elif fault["type"] == "extra_forbidden":
        known = _group_at(group, fault["loc"][:-1]).model_fields
        faults = [(path, f"There is no such input. {suggest(str(path[-1]), known)}")]
    elif fault["type"] == "missing":
        faults = [(path, "This input is missing. Fill it in.")]
    else:
        faults = [(path, str(cause) if cause else f"{fault['msg']}.")]
    return [Problem(describe(at), message, path=at) for at, message in faults]


def _group_at(group: type[Parameters], path: InputPath) -> type[Parameters]:
    for step in path:
        if isinstance(step, str):
            facts = _type_facts(group.model_fields[step].annotation)
            group = facts.get("row_type") or facts["kind"]
    return group
