"""What Peakbook raises when it cannot give an answer that it would stand behind."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from difflib import get_close_matches

# The path of an input within a case, such as ("technologies", 0, "soc_min").
InputPath = tuple[str | int, ...]


@dataclass(frozen=True)
class Problem:
    """One fault in the input: where it is, what is wrong and how to mend it.

    Attributes
    ----------
    where : str
        The file and line, the cell or the input's name. It may be empty.
    message : str
        What is wrong, in whole sentences.
    remedy : str
        What to do about it. Empty where the message says that too.
    path : tuple of str and int
        The input's place within a case, such as ("technologies", 0, "soc_min"). From it a workbook
        finds the cell, whichever layer found the fault. Empty if no one input is at fault.
    """

    where: str
    message: str
    remedy: str = ""
    path: InputPath = ()

    def __str__(self) -> str:
        text = f"{self.message} {self.remedy}".strip()
        return f"{self.where}: {text}" if self.where else text


class PeakbookError(Exception):
    """The base of every error that is meant to be shown to the user as it is.

    `str(error)` is the whole message.
    """


class InputError(PeakbookError):
    """The input cannot be used.

    Parameters
    ----------
    *problems : Problem
        Every fault that was found.

    Attributes
    ----------
    problems : tuple of Problem
        The same faults, each with its `where`, `message` and `remedy`.
    """

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return str(self.problems[0])
        lines = "".join(f"\n- {problem}" for problem in self.problems)
        return f"{len(self.problems)} problems in the input:{lines}"

    def located(self, place_of: Callable[[InputPath], str | None]) -> "InputError":
        """The same error, with each problem led by the place that holds its input.

        Parameters
        ----------
        place_of : callable
            Takes a problem's `path` and returns its place, such as a cell's address, or None.

        Returns
        -------
        InputError
            A new error of the same class.
        """

        def locate(problem: Problem) -> Problem:
            place = place_of(problem.path) if problem.path else None
            return replace(problem, where=f"{place} ({problem.where})") if place else problem

        return type(self)(*map(locate, self.problems))


class ImpossibleError(InputError):
    """The input is well formed, but no allowed battery can meet the limits that it sets.

    As an `InputError`, it lists those limits in `problems`.
    """


class SolveError(PeakbookError):
    """A solver stopped without a proven optimum, as at the time limit."""


class SlowCaseError(PeakbookError):
    """The case needs the slow full model, and the caller passed `allow_slow=False`."""


class Problems:
    """Gathers the faults of several steps, so that the user hears of them all at once."""

    def __init__(self) -> None:
        self.found: list[Problem] = []

    def add(self, where: str, message: str, remedy: str = "", path: InputPath = ()) -> None:
        self.found.append(Problem(where, message, remedy, path))

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Keep the problems of an InputError that the block raises, and carry on after it."""
        try:
            yield
        except InputError as error:
            self.found.extend(error.problems)

    def raise_if_any(self) -> None:
        if self.found:
            raise InputError(*dict.fromkeys(self.found))


def suggest(unknown: str, choices: Iterable[str], *, most_listed: int = 15) -> str:
    """The remedy for a name that is not among `choices`."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if close := get_close_matches(unknown.casefold(), by_folded, n=1, cutoff=0.7):
        return f"Did you mean {by_folded[close[0]]}?"
    if len(by_folded) > most_listed:
        return "The valid names are listed in docs/inputs.md."
    return f"Choose from: {', '.join(by_folded.values())}."
