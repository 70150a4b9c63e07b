"""Every question that a source leaves open, asked in one refusal.

Reading stops at its first question. So it is run again with a trial answer, to reach the next.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from peakbook.errors import InputError, Problem
from peakbook.meter.options import MeterOptions, OpenChoice

Result = TypeVar("Result")
# These answers differ in what else they leave open, so several are tried.
_ANSWERS_TRIED = {"column": 4, "decimal": 2}
# The figures that the questions of the unit and the column show depend on these.
_BEARING_ON_FIGURES = {"step": "a step of", "decimal": "a decimal"}


def asking_all(
    read: Callable[[MeterOptions], Result], options: MeterOptions, *, never: str = ""
) -> Result:
    """What `read` gives. If it asks, so do all that would follow, unless it asks for `never`."""
    try:
        return read(options)
    except InputError as error:
        asked = next((each for each in error.problems if isinstance(each, OpenChoice)), None)
        if asked is None or _option_of(asked) == never:
            raise
        raise type(error)(*error.problems, *_following(read, options, [asked])) from None


def python_options(error: InputError, options: MeterOptions) -> str:
    """The MeterOptions that would answer the error's questions. Empty if it has none."""
    asked = {_option_of(each): "..." for each in error.problems if isinstance(each, OpenChoice)}
    given = {name: repr(value) for name, value in options if value not in (None, "")}
    arguments = ", ".join(f"{name}={value}" for name, value in (given | asked).items())
    return f"MeterOptions({arguments})" if asked else ""


def _option_of(asked: OpenChoice) -> str:
    return str(asked.path[-1])


def _following(
    read: Callable[[MeterOptions], object], options: MeterOptions, earlier: list[OpenChoice]
) -> list[OpenChoice]:
    """The questions that come after the last of the `earlier` ones."""
    name, answers = _option_of(earlier[-1]), earlier[-1].answers
    after = {
        answer: _asked_with(read, options.model_copy(update={name: answer}), earlier)
        for answer in answers[: _ANSWERS_TRIED.get(name, 1)]
    }
    found: dict[str, OpenChoice] = {}
    for answer, questions in after.items():
        for each in questions:
            if not all(_option_of(each) in map(_option_of, other) for other in after.values()):
                message = f'If you choose "{answer}": {each.message}'
                each = replace(each, message=message, is_conditional=True)
            if _option_of(each) in ("unit", "column") and name in _BEARING_ON_FIGURES:
                basis = f"That is with {_BEARING_ON_FIGURES[name]} {answer}."
                each = replace(each, message=f"{each.message} {basis}")
            found.setdefault(_option_of(each), each)
    return list(found.values())


def _asked_with(
    read: Callable[[MeterOptions], object], options: MeterOptions, earlier: list[OpenChoice]
) -> list[OpenChoice]:
    problems: tuple[Problem, ...] = ()
    try:
        read(options)
    except InputError as error:
        problems = error.problems
    # Any other fault may be that of the trial answer.
    for each in problems:
        if isinstance(each, OpenChoice) and each.path not in [known.path for known in earlier]:
            return [each, *_following(read, options, [*earlier, each])]
    return []
