"""A cost for each alternative in each future, and the futures' probabilities."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from peakbook.arrays import Floats
from peakbook.errors import InputError, InputPath, Problem, Problems
from peakbook.text.numbers import parse_number

# Three times 33.3% is meant as a whole.
ROUNDING_ALLOWED = 0.002


@dataclass(frozen=True, eq=False)
class CostMatrix:
    """A row for each alternative and a column for each future. Lower is better."""

    costs: Floats
    alternatives: tuple[str, ...]
    futures: tuple[str, ...]
    # Those that came with the costs, if any.
    probabilities: tuple[float, ...] | None = None
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, costs: ArrayLike, alternatives: Sequence[object] = (), futures: Sequence[object] = ()
    ) -> "CostMatrix":
        """From rows of numbers. Without names, rows and columns are numbered from 1."""
        try:
            values = np.array(costs, dtype=np.float64)
        except (TypeError, ValueError):
            values = np.array(np.nan)
        if values.ndim != 2 or not np.isfinite(values).all():
            remedy = "Give a row for each alternative, with a number for each future."
            raise InputError(Problem("costs", "This is not a full table of numbers.", remedy))
        problems, names = Problems(), []
        for what, given, count in zip(
            ("alternatives", "futures"), (alternatives, futures), values.shape, strict=True
        ):
            names.append(tuple(map(str, given if len(given) else range(1, count + 1))))
            if count < 2:
                problems.add("costs", f"A decision needs at least two {what}.", "Add another.")
            if len(names[-1]) != count:
                message = f"There are {len(names[-1])} names for {count} {what}."
                problems.add(what, message, "Give one for each.")
            elif len(set(names[-1])) != count:
                problems.add(what, "Two have the same name.", "Rename one.")
        problems.raise_if_any()
        return cls(values, *names)  # type: ignore[arg-type]


def checked_probabilities(
    typed: Sequence[object], count: int, where: str = "probabilities", path: InputPath = ()
) -> Floats:
    """One for each future, as numbers or as typed: 0.2, "20%" or "1/5". They add up to 1."""
    problems, shares = Problems(), []
    for number, each in enumerate(typed, start=1):
        try:
            shares.append(_share(each))
        except ValueError as error:
            problems.add(f"{where}, number {number}", str(error), path=path)
    if len(typed) != count:
        message = f"There are {len(typed)} probabilities for {count} futures."
        problems.add(where, message, "Give one for each future, in their order.", path)
    problems.raise_if_any()
    total = sum(shares)
    if abs(total - 1) > ROUNDING_ALLOWED + 1e-12:
        is_in_percent = abs(total / 100 - 1) <= ROUNDING_ALLOWED
        remedy = "Write 20% or 0.2, not 20." if is_in_percent else "They must add up to 100%."
        message = f"The probabilities add up to {total * 100:,.6g}%."
        raise InputError(Problem(where, message, remedy, path))
    return np.array(shares) / total


def _share(typed: object) -> float:
    if typed is None or typed == "":
        raise ValueError("The probability is blank. Type 0 for a future that will not happen.")
    if isinstance(typed, str) and typed.count("/") == 1 and not typed.startswith("#"):
        part, whole = map(parse_number, typed.split("/"))
        share = part / whole if whole else -1.0
    else:
        share = parse_number(typed)
    if share < 0:
        raise ValueError(f"A probability cannot be {typed}. Type one from 0 to 100%.")
    return share
