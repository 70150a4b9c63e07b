"""The decision and the controller, on the steel works' 15-minute year with monthly peaks."""

from peakbook.control.setup import Controller, Design
from peakbook.studies.replay.drawn_years import REPORTING, Resampler
from peakbook.studies.replay.earnings import earnings, policy_of

from benchmarks.cases import steel_monthly
from benchmarks.report import Row, timed
from peakbook import DecisionInputs, ReplayInputs, decide_size, replay, size
from peakbook.control.margins import Margins


def _replay_years(case, count):
    design = Design(case, size(case))
    years = Resampler(design.year, design.tariff.holidays, ReplayInputs()).years(REPORTING, count)
    [earned] = earnings([Controller(design.own_calendar, Margins())], years)
    return policy_of(design, Margins(), earned)


def measure(full_solve_seconds):
    case = steel_monthly()
    _replay_years(case, 2)

    def row(what, work, most, note):
        seconds, _ = timed(work)
        ratio = seconds / full_solve_seconds
        target = f"under {most:g}" if most else ""
        return Row(what, seconds, ratio, "full solves", target, not most or ratio < most, note)

    sizes = DecisionInputs(alternatives=[{"energy_kwh": 60 * step} for step in range(16)])
    return [
        row(
            "Decision: 16 sizes by 9 futures",
            lambda: decide_size(case, sizes),
            0.25,
            "Each size's power is chosen too.",
        ),
        row(
            "Controller: 500 replayed years",
            lambda: _replay_years(case, 500),
            0.1,
            "Each is drawn, run, and billed with and without the battery.",
        ),
        row(
            "Controller: the whole study",
            lambda: replay(case),
            None,
            "The search for margins, then 500 years for each of three settings.",
        ),
    ]
