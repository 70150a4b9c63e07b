"""The hybrid study on a day at one second: 30 levels, 20 cut-offs and 12 pairs of modules."""

from benchmarks.report import Row, in_a_new_process, peak_megabytes, timed
from peakbook import size_hybrid
from peakbook.hybrid.process.synthetic import process_load
from support.hybrid import case_of, coarse

DAY_SECONDS = 86_400


def _study(process, seconds):
    size_hybrid(case_of(process_load(process, seconds=600)), coarse())
    case = case_of(process_load(process, seconds=seconds))
    taken, result = timed(lambda: size_hybrid(case))
    effort = f"{result.designs_screened:,} designs screened, {result.designs_simulated:,} simulated"
    return taken, peak_megabytes(), effort


def measure(full_solve_seconds):
    rows = []
    for process in ("pickling", "rolling mill"):
        seconds, megabytes, effort = in_a_new_process(_study, process, DAY_SECONDS)
        ratio = seconds / full_solve_seconds
        rows.append(
            Row(
                f"Hybrid study, a day of {process} at 1 s",
                seconds,
                ratio,
                "full-model solves",
                "at most 1, under 1 GB",
                ratio <= 1 and megabytes < 1000,
                f"{megabytes:,.0f} MB; {effort}",
            )
        )
    seconds, megabytes, _ = in_a_new_process(_study, "pickling", 2 * DAY_SECONDS)
    growth = seconds / rows[0].seconds
    what, note = "Hybrid study, two days of pickling", f"{megabytes:,.0f} MB"
    return [*rows, Row(what, seconds, growth, "times one day", "at most 2.2", growth <= 2.2, note)]
