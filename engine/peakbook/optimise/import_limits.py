"""A problem without its limits on import, in which the fast method can count a minimum charge."""

from dataclasses import replace

from peakbook.optimise.problem import SizingProblem, Solution, Year


def limits_hide_a_minimum(problem: SizingProblem) -> bool:
    """The master leaves a minimum charge out of a year that has a limit on import."""
    return any(
        year.has_minimum_charge and peak.limit_kw is not None
        for year in problem.years
        for peak in year.charges.peaks
    )


def without_limits(problem: SizingProblem) -> SizingProblem:
    def freed(year: Year) -> Year:
        peaks = tuple(replace(peak, limit_kw=None) for peak in year.charges.peaks)
        return replace(year, charges=replace(year.charges, peaks=peaks))

    return problem.changed(years=tuple(map(freed, problem.years)))


def holds_limits(problem: SizingProblem, solution: Solution) -> bool:
    return all(
        peak.limit_kw is None or reached_kw <= peak.limit_kw
        for year, operation in zip(problem.years, solution.operations, strict=True)
        for peak, reached_kw in zip(year.charges.peaks, operation.peaks_kw(year), strict=True)
    )
