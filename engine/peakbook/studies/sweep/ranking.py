"""The choice between ranking by ideal and by realistic figures, and a sizing's figures for each."""

from dataclasses import dataclass, replace
from math import inf, isfinite
from typing import Any, Literal

from peakbook.case import Case
from peakbook.errors import PeakbookError
from peakbook.parameters import parameter
from peakbook.realism.result import Realistic
from peakbook.runtime import progress
from peakbook.sizing.result import Sizing, SizingFigures, figures_of

RankBy = Literal["ideal", "realistic"]
REALISTIC_KEYS = ("realistic_saving", "realistic_npv", "realistic_annual_cost")


def rank_by_parameter() -> Any:
    """The input `rank_by`, which Compare, Lookup and Portfolio declare alike."""
    return parameter(
        "ideal",
        "Rank by",
        help='"realistic" adds what each ideal size is expected to save without foresight, and '
        "ranks by that. It takes longer.",
    )


@dataclass(frozen=True)
class RealisticFigures(SizingFigures):
    """A sizing's figures, with what that same battery is expected to earn without foresight.

    The size is still the ideal one. The three figures are None if they could not be worked out,
    and a warning then says why.

    Attributes
    ----------
    realistic_saving : float or None
        The expected saving, with any service income. [currency/year]
    realistic_npv : float or None
        The NPV at that saving. [currency]
    realistic_annual_cost : float or None
        The bill and the battery's net cost as one level sum, at that saving. [currency/year]
    """

    realistic_saving: float | None
    realistic_npv: float | None
    realistic_annual_cost: float | None


def try_realistic(case: Case, sizing: Sizing) -> tuple[Realistic | None, tuple[str, ...]]:
    """The realistic figures and their warnings, or else None and a warning that says why.

    Nothing is raised, since the ideal figures hold whatever goes wrong here.
    """
    # Imported here, so that laying out a study's sheet does not load the controller.
    from peakbook.realism.expectation import realistic

    try:
        found = realistic(case, sizing)
    except PeakbookError as error:
        reason = str(error)
    except Exception as error:
        reason = f"Peakbook met a fault that it did not expect: {error!r}"
    else:
        if all(map(isfinite, (found.saving, found.npv, found.p90_saving, found.p90_npv))):
            return found, found.warnings
        reason = "The controller's replay gave no number."
    return None, (f"The realistic saving could not be worked out. {reason}",)


def figures_for(rank_by: RankBy, case: Case, sizing: Sizing) -> SizingFigures:
    """The sizing's figures, which are `RealisticFigures` if the ranking needs those."""
    ideal = figures_of(sizing)
    if rank_by == "ideal":
        return ideal
    with progress.reporting_to(None):
        found, warnings = try_realistic(case, sizing)
    return RealisticFigures(
        **vars(replace(ideal, warnings=ideal.warnings + warnings)),
        realistic_saving=found.saving if found else None,
        realistic_npv=found.npv if found else None,
        realistic_annual_cost=found.annual_cost if found else None,
    )


def added_keys(rank_by: RankBy) -> tuple[str, ...]:
    """The keys that a result's figures have beyond those of `SizingFigures`."""
    return REALISTIC_KEYS if rank_by == "realistic" else ()


def ranked_npv(point: SizingFigures) -> float:
    """The realistic NPV if it was asked for, or else the ideal one. An unknown one ranks last."""
    if not isinstance(point, RealisticFigures):
        return point.npv
    return -inf if point.realistic_npv is None else point.realistic_npv


def ranked_annual_cost(point: SizingFigures) -> float:
    """As `ranked_npv`, for the yearly cost."""
    if not isinstance(point, RealisticFigures):
        return point.annual_cost
    return inf if point.realistic_annual_cost is None else point.realistic_annual_cost
