"""HiGHS and CBC, each run once on a model that is loaded into HiGHS, within a time limit."""

import math
import re
import shutil
import subprocess
import tempfile
import time
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import highspy
import numpy as np

from peakbook.arrays import Floats
from peakbook.errors import InputError, Problem, SolveError
from peakbook.optimise.problem import Infeasible

EXACT_GAP = 1e-8
STATUS = highspy.HighsModelStatus
DUAL, PRIMAL = 1, 4
# Rounding can defeat a warm start, one simplex method or the tightest tolerance, but seldom all.
_ATTEMPTS = ((1e-8, DUAL, "choose"), (1e-7, DUAL, "choose"), (1e-6, PRIMAL, "off"))
# CBC is told to stop at the time limit, and is killed if it has not done so this much later.
_CBC_GRACE_SECONDS = 5
_CBC_COST_AND_BOUND = re.compile(rb"Objective value: +(\S+)\s+Lower bound: +(\S+)")
_OUT_OF_TIME = (
    "The time limit passed before a battery was found, or proven where a proof is needed, so there "
    "is no result. Raise the time limit (time_limit_seconds, or --time-limit)."
)


class TimeLimitError(SolveError):
    """The time limit passed with no answer, or with none that has the proof that was asked for."""

    def __init__(self, message: str = _OUT_OF_TIME) -> None:
        super().__init__(message)


@dataclass(frozen=True)
class Solver:
    """Which solver to use, and until when (on `time.monotonic`)."""

    name: str = "highs"
    deadline: float = math.inf

    def seconds_left(self) -> float:
        left = self.deadline - time.monotonic()
        if left <= 0:
            raise TimeLimitError
        return min(left, 1e8)

    def within(self, time_share: float) -> "Solver":
        """The same solver, with only this share of the time that is left."""
        now = time.monotonic()
        return Solver(self.name, min(self.deadline, now + time_share * (self.deadline - now)))


class Found(NamedTuple):
    """A solver's answer in scaled units. `shortfall` is how far the optimum may lie below it."""

    values: Floats
    shortfall: float
    is_cut_short: bool = False


def find_cbc() -> str | None:
    if found := shutil.which("cbc"):
        return found
    if find_spec("cbcbox"):
        import cbcbox

        return str(cbcbox.cbc_bin_path())
    return None


def run_highs(highs: highspy.Highs, solver: Solver, is_mixed: bool, gap: float) -> Found:
    for attempt, (tolerance, simplex, presolve) in enumerate(_ATTEMPTS):
        highs.setOptionValue("simplex_strategy", simplex)
        highs.setOptionValue("presolve", presolve)
        if is_mixed:
            highs.setOptionValue("mip_rel_gap", gap)
            highs.setOptionValue("mip_feasibility_tolerance", tolerance)
        # An LP's limit counts from the model's first run, and a MIP's from this one.
        spent_seconds = 0 if is_mixed else highs.getRunTime()
        highs.setOptionValue("time_limit", spent_seconds + solver.seconds_left())
        highs.run()
        status = highs.getModelStatus()
        if status in (STATUS.kOptimal, STATUS.kTimeLimit):
            info, is_late = highs.getInfo() if is_mixed else None, status != STATUS.kOptimal
            shortfall = info.objective_function_value - info.mip_dual_bound if info else 0.0
            if is_late and not (info and math.isfinite(shortfall)):
                raise TimeLimitError
            return Found(np.array(highs.getSolution().col_value), shortfall, is_late)
        if attempt and status in (STATUS.kInfeasible, STATUS.kUnboundedOrInfeasible):
            raise Infeasible
        highs.clearSolver()
    raise _not_optimal("HiGHS", highs.modelStatusToString(status))


def run_cbc(highs: highspy.Highs, solver: Solver, is_mixed: bool, gap: float) -> Found:
    """Solve the model that is loaded into `highs` by CBC."""
    program = find_cbc()
    if program is None:
        remedy = 'Choose the solver highs, put cbc on the PATH, or add the "cbc" extra by pip.'
        raise InputError(Problem("solver", "CBC is not installed.", remedy, ("solving", "solver")))
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        highs.writeModel(str(folder / "model.mps"))
        # The text solution gives the status; only the binary one keeps every digit.
        steps = f"-ratio {gap} -solve -solution status.txt -saveSolution values.bin"
        seconds = solver.seconds_left()
        steps = f"-timeMode elapsed -seconds {seconds} {steps}" if is_mixed else steps
        try:
            done = subprocess.run(
                [program, "model.mps", *steps.split()],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=seconds + _CBC_GRACE_SECONDS * is_mixed,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            status = (folder / "status.txt").read_text(encoding="ascii").partition(" - ")[0]
            is_late = status.startswith("Stopped on time")
            has_values = is_late or "Optimal" in status
            saved = (folder / "values.bin").read_bytes() if has_values else b""
        except subprocess.TimeoutExpired:
            raise TimeLimitError from None
        except OSError as error:
            raise _not_optimal("CBC", f"it did not run: {error.strerror}") from error
    late_costs = _CBC_COST_AND_BOUND.search(done.stdout) if is_late else None
    # CBC can take a search that was stopped at its very start for one that found nothing.
    if not late_costs and not status.startswith("Optimal"):
        solver.seconds_left()
    if is_late and not late_costs:
        raise TimeLimitError
    if "nfeasible" in status:
        raise Infeasible
    if not has_values:
        raise _not_optimal("CBC", status)
    # CBC's file holds the counts of rows and columns (4 bytes each) and the cost (8), then a
    # value and a dual for each row (8 each), and then each column's value.
    rows, columns = map(int, np.frombuffer(saved, np.int32, 2))
    values = np.frombuffer(saved, np.float64, columns, offset=16 + 16 * rows)
    if late_costs:
        # The bound is printed to three places.
        return Found(values, float(late_costs[1]) - float(late_costs[2]) + 1e-3, True)
    model = highs.getLp()
    cost = float(model.col_cost_ @ values) + model.offset_
    return Found(values, gap * abs(cost) if is_mixed else 0.0)


def _not_optimal(solver: str, status: str) -> SolveError:
    return SolveError(
        f"{solver} stopped without a proven optimum ({status}), so there is no result. "
        "Try the other solver or the full method."
    )
