"""A Pyomo model held as one scaled matrix, which HiGHS or CBC solves again as rows are added."""

import math
import re
import shutil
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np

from peakbook.arrays import Floats, Ints
from peakbook.errors import InputError, Problem, SolveError
from peakbook.optimise.branching import Relaxed, Tree
from peakbook.optimise.problem import Infeasible, SizingProblem
from peakbook.optimise.pyomo_parts import Constraint, Objective, Var, generate_standard_repn
from peakbook.runtime import progress

EXACT_GAP = 1e-8
_STATUS = highspy.HighsModelStatus
_DUAL, _PRIMAL = 1, 4
# A span is widened by this, in scaled units, so that the solver's tolerance cuts off nothing.
_SPAN_MARGIN = 1e-3
# CBC is told to stop at the time limit, and is killed if it has not done so this much later.
_CBC_GRACE_SECONDS = 5
_CBC_COST_AND_BOUND = re.compile(rb"Objective value: +(\S+)\s+Lower bound: +(\S+)")
# Rounding can defeat a warm start, one simplex method or the tightest tolerance, but seldom all.
_ATTEMPTS = ((1e-8, _DUAL, "choose"), (1e-7, _DUAL, "choose"), (1e-6, _PRIMAL, "off"))


class TimeLimitError(SolveError):
    """The time limit passed with no answer, or with none that has the proof that was asked for."""

    def __init__(self, message: str = "") -> None:
        super().__init__(
            message
            or "The time limit passed before the optimum was proven, so there is no result. "
            "Raise the time limit (time_limit_seconds, or --time-limit)."
        )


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


@dataclass(frozen=True, eq=False)
class Optimum:
    cost: float
    bound: float
    values: Floats
    # Whether the time limit ended the search for better integers.
    is_cut_short: bool = False


class _Found(NamedTuple):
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


def price_unit(problem: SizingProblem) -> float:
    """The money that one unit of a cost variable stands for. It scales every site alike."""
    return _power_of_two(problem.scale_cost / problem.scale_kw / 256)


class Program:
    """A Pyomo model as a matrix, which can be changed and solved again without building it anew.

    Solvers' tolerances are absolute, so a 1 kW and a 500 MW site are scaled to one size. Callers
    see the model's own units.
    """

    def __init__(self, model: Any, problem: SizingProblem, solver: Solver) -> None:
        self.solver, self._branches, self._enough_nodes = solver, False, math.inf
        self._last_held: Floats | None = None
        self._tree: Tree | None = None
        variables = list(model.component_data_objects(Var))
        self._column_of = {id(variable): column for column, variable in enumerate(variables)}
        is_integer = np.array([not variable.is_continuous() for variable in variables])
        self.integers = np.flatnonzero(is_integer).astype(np.int32)
        self._unit_kw = _power_of_two(problem.scale_kw / 128)
        self._units = np.where(is_integer, 1.0, self._unit_kw)
        self._unit_cost = self._unit_kw * price_unit(problem)
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._lower, self._upper = (side / self._units for side in _sides(variables))
        self._highs.addVars(len(variables), self._lower, self._upper)
        self._load_objective(next(model.component_data_objects(Objective)))
        self._load_constraints(list(model.component_data_objects(Constraint)))
        self.hold_integers(None)

    def expect_many_solves(self, enough_nodes: float) -> None:
        """On a small model that is solved many times, heuristics take longer than the search.

        After `enough_nodes`, a search gives the best that it has, with a bound that may lie lower.
        """
        self._branches, self._enough_nodes = True, enough_nodes
        self._highs.setOptionValue("mip_heuristic_effort", 0.0)
        for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost"):
            self._highs.setOptionValue(f"mip_heuristic_run_{name}", False)
        self._highs.setOptionValue("mip_allow_restart", False)

    def columns(self, variables: Iterable[Any]) -> Ints:
        return np.array([self._column_of[id(each)] for each in variables], dtype=np.int64)

    def add_rows(self, counts: Ints, columns: Ints, factors: Floats, lower: Floats) -> None:
        """Add `sum(factors * columns) >= lower` on continuous variables, `counts` terms a row."""
        upper = np.full(len(lower), np.inf)
        self._add_rows(counts, columns, factors, lower / self._unit_kw, upper)

    def add_to_costs(self, columns: Ints, per_unit: Floats, constant: float) -> None:
        self._costs[columns] += per_unit * self._units[columns] / self._unit_cost
        self._constant += constant
        self._tree = None
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), self._costs[columns])
        self._highs.changeObjectiveOffset(self._constant / self._unit_cost)

    def fix(self, columns: Ints, values: Floats) -> None:
        scaled, self._tree = values / self._units[columns], None
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), scaled, scaled)

    def hold_integers(self, values: Floats | None) -> None:
        """Fix the integers at their places in `values`, which leaves an LP, or free them."""
        count, held = len(self.integers), values is not None
        self._is_mixed = count > 0 and not held
        if count:
            lower, upper = self._lower[self.integers], self._upper[self.integers]
            if values is not None:
                self._last_held = lower = upper = np.round(values[self.integers])
            self._highs.changeColsBounds(count, self.integers, lower, upper)
            self._highs.changeColsIntegrality(count, self.integers, np.full(count, not held, "u1"))

    def solve(self, gap: float = EXACT_GAP, activity: str = "") -> Optimum:
        """Solve to within `gap`, or give the best integers that were found in time, or raise.

        With an `activity`, report the time as it passes.
        """
        run = self._run_by_branching if self._branches and self._is_mixed else self._run_highs
        run = self._run_cbc if self.solver.name == "cbc" else run
        found = _reporting(activity, lambda: run(gap)) if activity else run(gap)
        cost = float(self._costs @ found.values) * self._unit_cost + self._constant
        bound = cost - max(found.shortfall, 0.0) * self._unit_cost
        return Optimum(cost, bound, found.values * self._units, found.is_cut_short)

    def solve_relaxed(self) -> float:
        """The least cost if integers may be fractions, whatever the time."""
        relaxed = self._relaxed()
        relaxed.run()
        if relaxed.getModelStatus() == _STATUS.kInfeasible:
            raise Infeasible
        if relaxed.getModelStatus() != _STATUS.kOptimal:
            return -math.inf
        return relaxed.getInfo().objective_function_value * self._unit_cost

    def extremes_below(self, cost: float, columns: Ints) -> Floats:
        """Two rows: the least and the most of each column in any solution of at most this cost."""
        relaxed, every = self._relaxed(), np.arange(len(self._costs), dtype=np.int32)
        most_cost = (cost - self._constant) / self._unit_cost
        relaxed.addRow(-np.inf, most_cost, len(every), every, self._costs)
        relaxed.changeColsCost(len(every), every, np.zeros(len(every)))
        relaxed.setOptionValue("simplex_strategy", _PRIMAL)

        def extreme(column: int, sign: float) -> float:
            self.solver.seconds_left()
            relaxed.changeColCost(column, sign)
            relaxed.run()
            is_found = relaxed.getModelStatus() == _STATUS.kOptimal
            found = relaxed.getSolution().col_value[column] if is_found else -sign * np.inf
            relaxed.changeColCost(column, 0.0)
            return (found - sign * _SPAN_MARGIN) * self._units[column]

        # One side of all columns first, since those optima lie near each other.
        return np.array([[extreme(each, sign) for each in columns.tolist()] for sign in (1, -1)])

    def _relaxed(self) -> highspy.Highs:
        """A copy with free integers that may be fractions."""
        relaxed, at = highspy.Highs(), self.integers
        relaxed.setOptionValue("output_flag", False)
        relaxed.passModel(self._highs.getLp())
        relaxed.changeColsBounds(len(at), at, self._lower[at], self._upper[at])
        relaxed.changeColsIntegrality(len(at), at, np.zeros(len(at), "u1"))
        return relaxed

    def _terms(self, expression: Any) -> tuple[list[int], list[float], float]:
        linear = generate_standard_repn(expression, quadratic=False)
        columns = [self._column_of[id(variable)] for variable in linear.linear_vars]
        return columns, list(linear.linear_coefs), linear.constant

    def _load_objective(self, objective: Any) -> None:
        columns, factors, constant = self._terms(objective.expr)
        self._costs, self._constant = np.zeros(len(self._units)), 0.0
        self.add_to_costs(np.array(columns, dtype=np.int64), np.array(factors), constant)

    def _load_constraints(self, constraints: list[Any]) -> None:
        counts, columns, factors, lower, upper = [], [], [], [], []
        for constraint in constraints:
            least, body, most = constraint.to_bounded_expression(True)
            row_columns, row_factors, constant = self._terms(body)
            counts.append(len(row_columns))
            columns += row_columns
            factors += row_factors
            lower.append(-np.inf if least is None else least - constant)
            upper.append(np.inf if most is None else most - constant)
        column_array = np.array(columns, dtype=np.int64)
        row_of_term = np.repeat(np.arange(len(counts)), counts)
        is_continuous = ~np.isin(column_array, self.integers)
        row_units = np.ones(len(counts))
        row_units[row_of_term[is_continuous]] = self._unit_kw
        scaled = factors * self._units[column_array] / row_units[row_of_term]
        self._add_rows(
            np.array(counts), column_array, scaled, *np.array([lower, upper]) / row_units
        )

    def _add_rows(
        self, counts: Ints, columns: Ints, factors: Floats, lower: Floats, upper: Floats
    ) -> None:
        starts = (np.cumsum(counts) - counts).astype(np.int32)
        status = self._highs.addRows(
            len(counts), lower, upper, len(columns), starts, columns.astype(np.int32), factors
        )
        if status == highspy.HighsStatus.kError:
            raise SolveError("The solver refused the model. Check the inputs for extreme values.")

    def _run_by_branching(self, gap: float) -> _Found:
        at, highs = self.integers, self._highs

        def between(lower: Floats, upper: Floats) -> Relaxed | None:
            highs.changeColsBounds(len(at), at, lower, upper)
            try:
                values = self._run_highs(gap).values
            except Infeasible:
                return None
            return Relaxed(float(self._costs @ values) + self._constant / self._unit_cost, values)

        # An error loses a branch, so the tree is kept only once its search has returned.
        tree = self._tree or Tree(at.astype(np.int64), self._lower[at], self._upper[at])
        self._tree, self._is_mixed = None, False
        highs.changeColsIntegrality(len(at), at, np.zeros(len(at), "u1"))
        try:
            found, self._tree = tree.search(between, self._last_held, gap, self._enough_nodes), tree
        finally:
            self.hold_integers(None)
        if found is None:
            # It would give up again.
            self._branches = False
            return self._run_highs(gap)
        return _Found(found[0].values, found[0].cost - found[1])

    def _run_highs(self, gap: float) -> _Found:
        highs = self._highs
        for attempt, (tolerance, simplex, presolve) in enumerate(_ATTEMPTS):
            highs.setOptionValue("simplex_strategy", simplex)
            highs.setOptionValue("presolve", presolve)
            if self._is_mixed:
                highs.setOptionValue("mip_rel_gap", gap)
                highs.setOptionValue("mip_feasibility_tolerance", tolerance)
            # An LP's limit counts from the model's first run, and a MIP's from this one.
            spent_seconds = 0 if self._is_mixed else highs.getRunTime()
            highs.setOptionValue("time_limit", spent_seconds + self.solver.seconds_left())
            highs.run()
            status = highs.getModelStatus()
            if status in (_STATUS.kOptimal, _STATUS.kTimeLimit):
                info, is_late = (
                    highs.getInfo() if self._is_mixed else None,
                    status != _STATUS.kOptimal,
                )
                shortfall = info.objective_function_value - info.mip_dual_bound if info else 0.0
                if is_late and not (info and math.isfinite(shortfall)):
                    raise TimeLimitError
                return _Found(np.array(highs.getSolution().col_value), shortfall, is_late)
            if attempt and status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
                raise Infeasible
            highs.clearSolver()
        raise _not_optimal("HiGHS", highs.modelStatusToString(status))

    def _run_cbc(self, gap: float) -> _Found:
        program = find_cbc()
        if program is None:
            remedy = 'Choose the solver highs, put cbc on the PATH, or add the "cbc" extra by pip.'
            raise InputError(
                Problem("solver", "CBC is not installed.", remedy, ("solving", "solver"))
            )
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            self._highs.writeModel(str(folder / "model.mps"))
            # The text solution gives the status; only the binary one keeps every digit.
            steps = f"-ratio {gap} -solve -solution status.txt -saveSolution values.bin"
            seconds = self.solver.seconds_left()
            steps = f"-timeMode elapsed -seconds {seconds} {steps}" if self._is_mixed else steps
            try:
                done = subprocess.run(
                    [program, "model.mps", *steps.split()],
                    cwd=folder,
                    stdin=subprocess.DEVNULL,
                    capture_output=True,
                    timeout=seconds + _CBC_GRACE_SECONDS * self._is_mixed,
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
            self.solver.seconds_left()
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
            return _Found(values, float(late_costs[1]) - float(late_costs[2]) + 1e-3, True)
        cost = float(self._costs @ values) + self._constant / self._unit_cost
        return _Found(values, gap * abs(cost) if self._is_mixed else 0.0)


def _sides(variables: list[Any]) -> tuple[Floats, Floats]:
    bounds = np.array([variable.bounds for variable in variables], dtype=np.float64)
    return np.nan_to_num(bounds[:, 0], nan=-np.inf), np.nan_to_num(bounds[:, 1], nan=np.inf)


def _power_of_two(number: float) -> float:
    return 2.0 ** round(math.log2(number))


def _reporting(activity: str, work: Callable[[], _Found]) -> _Found:
    """Work in a thread, since Excel's status bar may be set from the calling thread only."""
    outcome: list[Any] = []

    def run() -> None:
        try:
            outcome.append(work())
        except Exception as error:
            outcome.append(error)

    worker = threading.Thread(target=run, daemon=True)
    started = time.monotonic()
    worker.start()
    while worker.is_alive():
        progress.report(f"{activity}: {time.monotonic() - started:.0f} s")
        worker.join(1)
    if isinstance(outcome[0], Exception):
        raise outcome[0]
    return outcome[0]


def _not_optimal(solver: str, status: str) -> SolveError:
    return SolveError(
        f"{solver} stopped without a proven optimum ({status}), so there is no result. "
        "Try the other solver or the full method."
    )
