"""The decision, quotes and the Controller study, on the steel works' 15-minute year."""

from statistics import median

from benchmarks.cases import all_cases, steel_monthly
from benchmarks.report import Row, timed
from peakbook import DecisionInputs, decide_size, quote, realistic, replay, size


def warm_seconds(work):
    work()
    return median(timed(work)[0] for _ in range(5))


def measure(full_solve_seconds):
    case, cases = steel_monthly(), all_cases()
    sizing, flat_seconds = size(case), warm_seconds(lambda: size(case))
    fixed = case.with_settings({"controller_kind": "fixed threshold"})

    def row(what, work, most=None):
        seconds = warm_seconds(work)
        ratio, target = seconds / flat_seconds, f"at most {most}" if most else ""
        return Row(what, seconds, ratio, "flat sizings", target, not most or ratio <= most, "")

    sizes = DecisionInputs(alternatives=[{"energy_kwh": 60 * step} for step in range(16)])
    seconds, _ = timed(lambda: decide_size(case, sizes))
    ratio, note = seconds / full_solve_seconds, "Each size's power is chosen too."
    what = "Decision: 16 sizes by 9 futures"
    return [
        Row(what, seconds, ratio, "full solves", "under 0.25", ratio < 0.25, note),
        row("The realistic figure beside Size", lambda: realistic(case, sizing)),
        row("Quote: monthly peaks", lambda: quote(case), 50),
        row("Quote: yearly peak", lambda: quote(cases["Steel works, annual peak"]), 50),
        row("Quote: PG&E E-19", lambda: quote(cases["Steel works, PG&E E-19"]), 50),
        row("Quote: SDG&E AL-TOU", lambda: quote(cases["Steel works, SDG&E AL-TOU"]), 50),
        row("Quote: monthly peaks, fixed threshold", lambda: quote(fixed), 50),
        row("The whole Controller study", lambda: replay(case)),
    ]
