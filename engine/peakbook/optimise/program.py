"""A Pyomo model held as one scaled matrix, which is solved again as rows are added."""

import math
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from peakbook.arrays import Floats, Ints
from peakbook.errors import SolveError
from peakbook.optimise.branching import Relaxed, Tree
from peakbook.optimise.problem import Infeasible, SizingProblem
from peakbook.optimise.pyomo_parts import Constraint, Objective, Var, generate_standard_repn
from peakbook.optimise.solvers import EXACT_GAP, PRIMAL, STATUS, Found, Solver, run_cbc, run_highs
from peakbook.runtime import progress

# An extreme is widened by this, in scaled units, so that the solver's tolerance cuts off nothing.
_SPAN_MARGIN = 1e-3
_MOST_ADDED_ROWS_KEPT = 700


@dataclass(frozen=True, eq=False)
class Optimum:
    cost: float
    bound: float
    values: Floats
    # Whether the time limit ended the search for better integers.
    is_cut_short: bool = False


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
        self._added_rows = 0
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
        self._added_rows += len(lower)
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
        found = _reporting(activity, lambda: self._run(gap)) if activity else self._run(gap)
        cost = float(self._costs @ found.values) * self._unit_cost + self._constant
        bound = cost - max(found.shortfall, 0.0) * self._unit_cost
        return Optimum(cost, bound, found.values * self._units, found.is_cut_short)

    def solve_relaxed(self) -> float:
        """The least cost if integers may be fractions, whatever the time."""
        relaxed = self._relaxed()
        relaxed.run()
        if relaxed.getModelStatus() == STATUS.kInfeasible:
            raise Infeasible
        if relaxed.getModelStatus() != STATUS.kOptimal:
            return -math.inf
        return relaxed.getInfo().objective_function_value * self._unit_cost

    def extremes_below(self, cost: float, columns: Ints) -> Floats:
        """Two rows: the least and the most of each column in any solution of at most this cost."""
        relaxed, every = self._relaxed(), np.arange(len(self._costs), dtype=np.int32)
        most_cost = (cost - self._constant) / self._unit_cost
        if self._added_rows > _MOST_ADDED_ROWS_KEPT:
            self._drop_slackest_rows(relaxed)
        relaxed.addRow(-np.inf, most_cost, len(every), every, self._costs)
        relaxed.changeColsCost(len(every), every, np.zeros(len(every)))
        relaxed.setOptionValue("simplex_strategy", PRIMAL)

        def extreme(column: int, sign: float) -> float:
            self.solver.seconds_left()
            relaxed.changeColCost(column, sign)
            relaxed.run()
            is_found = relaxed.getModelStatus() == STATUS.kOptimal
            found = relaxed.getSolution().col_value[column] if is_found else -sign * np.inf
            relaxed.changeColCost(column, 0.0)
            return (found - sign * _SPAN_MARGIN) * self._units[column]

        # One side of all columns first, since those optima lie near each other.
        return np.array([[extreme(each, sign) for each in columns.tolist()] for sign in (1, -1)])

    def _drop_slackest_rows(self, relaxed: highspy.Highs) -> None:
        """Leaving rows out can only widen the extremes, and those far from binding hardly do."""
        relaxed.run()
        if relaxed.getModelStatus() == STATUS.kOptimal:
            first = relaxed.getNumRow() - self._added_rows
            slack = np.subtract(relaxed.getSolution().row_value, relaxed.getLp().row_lower_)[first:]
            dropped = first + np.sort(np.argsort(slack)[_MOST_ADDED_ROWS_KEPT:]).astype(np.int32)
            relaxed.deleteRows(len(dropped), dropped)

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

    def _run(self, gap: float) -> Found:
        if self.solver.name == "cbc":
            return run_cbc(self._highs, self.solver, self._is_mixed, gap)
        if self._branches and self._is_mixed:
            return self._run_by_branching(gap)
        return run_highs(self._highs, self.solver, self._is_mixed, gap)

    def _run_by_branching(self, gap: float) -> Found:
        at, highs = self.integers, self._highs

        def between(lower: Floats, upper: Floats) -> Relaxed | None:
            highs.changeColsBounds(len(at), at, lower, upper)
            try:
                values = run_highs(highs, self.solver, self._is_mixed, gap).values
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
            return run_highs(highs, self.solver, self._is_mixed, gap)
        return Found(found[0].values, found[0].cost - found[1])


def _sides(variables: list[Any]) -> tuple[Floats, Floats]:
    bounds = np.array([variable.bounds for variable in variables], dtype=np.float64)
    return np.nan_to_num(bounds[:, 0], nan=-np.inf), np.nan_to_num(bounds[:, 1], nan=np.inf)


def _power_of_two(number: float) -> float:
    return 2.0 ** round(math.log2(number))


def _reporting(activity: str, work: Callable[[], Found]) -> Found:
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
