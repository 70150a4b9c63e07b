"""Many sizings in a row. Only each one's figures are kept, so that memory stays small."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import cache, partial
from typing import Generic, TypeVar

from peakbook.case import Case
from peakbook.errors import ImpossibleError, InputError, PeakbookError
from peakbook.runtime import progress
from peakbook.runtime.parallel import run_each
from peakbook.sizing.result import Sizing, SizingFigures
from peakbook.studies.sweep.ranking import RankBy, figures_for
from peakbook.studies.sweep.variables import Variable, with_values

Figures = TypeVar("Figures")
Errors = tuple[type[PeakbookError], ...]
# The keys of `SizingFigures.to_dict`, which are columns of the studies' tables, and those of them
# that hold text.
FIGURE_KEYS = tuple(each.name for each in fields(SizingFigures) if each.name != "warnings")
TEXT_KEYS = ("technology", "scheme")


@dataclass(frozen=True)
class Unmet:
    """Stands in place of a result, where no allowed battery meets the case's limits.

    Attributes
    ----------
    reason : str
        Why there is no result, and the remedy.
    """

    reason: str

    @classmethod
    def of(cls, error: PeakbookError) -> "Unmet":
        if not isinstance(error, InputError):
            return cls(str(error))
        return cls(" ".join(f"{each.message} {each.remedy}".strip() for each in error.problems))


class QuietSizer:
    """Sizes the steps of a study that reports its own progress."""

    def __init__(self, allow_slow: bool = True) -> None:
        # Imported here, so that laying out a study's sheet does not load the solver.
        from peakbook.sizing.size import Sizer

        self._sizer = Sizer(allow_slow=allow_slow)

    def size(self, case: Case) -> Sizing:
        with progress.reporting_to(None):
            return self._sizer.size(case)


def size_each(
    cases: Sequence[Case],
    figures_of: Callable[[Sizing], Figures],
    activity: str,
    *,
    allow_slow: bool = True,
    all_cores: bool = False,
    unmet_on: Errors = (ImpossibleError,),
) -> list[Figures | Unmet]:
    """As `size_each_with_case`, for figures that come from the sizing alone."""
    return size_each_with_case(
        cases,
        partial(_of_sizing_alone, figures_of),
        activity,
        allow_slow=allow_slow,
        all_cores=all_cores,
        unmet_on=unmet_on,
    )


def size_each_with_case(
    cases: Sequence[Case],
    figures_of: Callable[[Case, Sizing], Figures],
    activity: str,
    *,
    allow_slow: bool = True,
    all_cores: bool = False,
    unmet_on: Errors = (ImpossibleError,),
) -> list[Figures | Unmet]:
    """Size each case, and return what `figures_of` makes of the case and its sizing, in order.

    One sizer serves all cases, so a case that is like the one before reuses the solver's cuts. With
    `all_cores` a long batch starts processes, so `figures_of` must pickle. A case that raises one
    of `unmet_on` gives `Unmet`. Any other error ends the batch.
    """
    task = _Task(figures_of, allow_slow, unmet_on, QuietSizer(allow_slow))
    return run_each(task, cases, activity, all_cores=all_cores)


def points_with(
    case: Case,
    changes: Sequence[Sequence[tuple[Variable, float]]],
    activity: str,
    *,
    allow_slow: bool = True,
    all_cores: bool = False,
    unmet_on: Errors = (InputError,),
    rank_by: RankBy = "ideal",
) -> list[SizingFigures | Unmet]:
    """The optimum of the case with each set of values. One that makes no valid case is Unmet."""
    cases: list[Case | Unmet] = []
    for values in changes:
        try:
            cases.append(with_values(case, values))
        except InputError as error:
            cases.append(Unmet.of(error))
    valid = [each for each in cases if isinstance(each, Case)]
    points = iter(
        size_each_with_case(
            valid,
            partial(figures_for, rank_by),
            activity,
            allow_slow=allow_slow,
            all_cores=all_cores,
            unmet_on=unmet_on,
        )
    )
    return [each if isinstance(each, Unmet) else next(points) for each in cases]


def _of_sizing_alone(figures_of: Callable[[Sizing], Figures], _: Case, sizing: Sizing) -> Figures:
    return figures_of(sizing)


@dataclass(frozen=True)
class _Task(Generic[Figures]):
    figures_of: Callable[[Case, Sizing], Figures]
    allow_slow: bool
    unmet_on: Errors
    sizer: QuietSizer | None

    def __call__(self, case: Case) -> Figures | Unmet:
        try:
            sizer = self.sizer or _sizer_of_this_process(self.allow_slow)
            return self.figures_of(case, sizer.size(case))
        except self.unmet_on as error:
            return Unmet.of(error)

    def __getstate__(self) -> dict[str, object]:
        """Leave the sizer out when this is sent to another process, which makes its own."""
        return {**vars(self), "sizer": None}


@cache
def _sizer_of_this_process(allow_slow: bool) -> QuietSizer:
    return QuietSizer(allow_slow)
