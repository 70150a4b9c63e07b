"""The search over shaving levels, cut-offs and pairs of modules (Fig. 13)."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from peakbook.arrays import Floats
from peakbook.hybrid.design.evaluate import Task, Trials
from peakbook.hybrid.design.module_count import Hardware
from peakbook.hybrid.design.screening import LEEWAY, Candidate, screen
from peakbook.hybrid.design.simulation import BATTERY_ONLY, SUPERCAPACITORS_ONLY
from peakbook.runtime import progress

# Each gap beside a winning level is tried again in this many parts.
_FINER = 5
# With its losses a store may fail at a level that passed the screen; so many are tried there.
_TRIES_FOR_A_POINT = 3
_BRAKING_ALONE_EVERY = 3

ROLES: dict[str, Callable[[Candidate], bool]] = {
    "battery_only": lambda candidate: candidate.hardware.cut_off_hz == BATTERY_ONLY,
    "supercapacitors_only": lambda candidate: candidate.hardware.cut_off_hz == SUPERCAPACITORS_ONLY,
    "first_guess": lambda candidate: candidate.is_first_guess,
    "optimum": lambda candidate: True,
}


@dataclass(frozen=True)
class Score:
    """A simulated design, without its series."""

    task: Task
    hardware: Hardware
    investment: float
    npv: float
    payback_years: float | None
    objection: str


class Search:
    """Screens everything, then simulates in the order of the estimates until none can win."""

    def __init__(self, trials: Trials, levels_kw: Floats) -> None:
        inputs = trials.inputs
        self.trials, self.levels_kw = trials, levels_kw
        self.cut_offs_hz = np.geomspace(
            inputs.lowest_cut_off_hz, inputs.highest_cut_off_hz, inputs.cut_offs
        )
        self.candidates: list[Candidate] = []
        self._screened: set[Task] = set()
        self._scores: dict[tuple[Task, Hardware], Score | None] = {}

    @property
    def simulated(self) -> int:
        return len(self._scores)

    def run(self) -> tuple[dict[str, Score], list[list[Score | None]]]:
        """The design for each role that has one; and the surface, by level and then cut-off."""
        self._screen(self._tasks())
        self._screen(task for best in self._winners().values() for task in self._beside(best.task))
        self._simulate_surface()
        winners = self._winners()
        if "optimum" in winners and not winners["optimum"].objection:
            winners["smallest"] = self._smallest_near(winners["optimum"])
        return winners, self._surface()

    def score(self, candidate: Candidate) -> Score | None:
        key = candidate.task, candidate.hardware
        if key not in self._scores:
            self._scores[key] = None
            if trial := self.trials.run(*key):
                valuation, project = self.trials.valuation, trial.project
                npv, payback = valuation.npv(project), valuation.payback_years(project)
                objection = valuation.objection(project, npv, payback)
                hardware = trial.sized.hardware
                self._scores[key] = Score(
                    candidate.task, hardware, project.investment, npv, payback, objection
                )
        return self._scores[key]

    def _tasks(self) -> Iterator[Task]:
        """The tasks to screen: one for each shaving level and set of periods.

        Where the process brakes, each is also tried with room kept for braking energy, and some
        stores are tried that only take in braking energy and shave nothing.
        """
        period_choices, count = self.trials.period_choices, len(self.levels_kw)
        most_braking_kw = -float(self.trials.process.load_kw.min())
        for level, shaved_kw in enumerate(self.levels_kw.tolist(), start=1):
            yield from (Task(periods, shaved_kw) for periods in period_choices)
            if most_braking_kw > 0:
                braking_kw = most_braking_kw * level / count
                yield from (Task(periods, shaved_kw, braking_kw) for periods in period_choices)
                if (count - level) % _BRAKING_ALONE_EVERY == 0:
                    yield Task(period_choices[0], 0.0, braking_kw)

    def _beside(self, task: Task) -> Iterator[Task]:
        step_kw, deepest_kw = float(self.levels_kw[0]), float(self.levels_kw[-1])
        for part in range(1 - _FINER, _FINER):
            shaved_kw = task.shaved_kw + step_kw * part / _FINER
            if part and task.shaved_kw and shaved_kw <= deepest_kw:
                yield Task(task.periods, shaved_kw, task.braking_kw * shaved_kw / task.shaved_kw)

    def _screen(self, tasks: Iterable[Task]) -> None:
        new = [task for task in dict.fromkeys(tasks) if task not in self._screened]
        for done, task in enumerate(new):
            progress.report("Screening shaving levels", done / len(new))
            self.candidates += screen(self.trials, task, self.cut_offs_hz)
        self._screened.update(new)
        self.candidates.sort(key=lambda candidate: -candidate.hope)

    def _winners(self) -> dict[str, Score]:
        """The best that can be recommended for each role; failing that, the best that cannot."""
        winners = {}
        for role, plays in ROLES.items():
            progress.report(f"Simulating designs: {role.replace('_', ' ')}")
            pool = list(filter(plays, self.candidates))
            if best := self._best(pool, acceptable=True) or self._best(pool, acceptable=False):
                winners[role] = best
        return winners

    def _best(self, pool: list[Candidate], acceptable: bool) -> Score | None:
        best, npv_to_beat = None, 0.0 if acceptable else -math.inf
        for candidate in pool:
            # What has been simulated counts, even if its estimate was too low.
            if (candidate.task, candidate.hardware) not in self._scores and (
                candidate.hope <= npv_to_beat
                or (acceptable and not self._may_be_acceptable(candidate))
            ):
                continue
            score = self.score(candidate)
            if score and score.npv > npv_to_beat and not (acceptable and score.objection):
                best, npv_to_beat = score, score.npv
        return best

    def _may_be_acceptable(self, candidate: Candidate) -> bool:
        valuation, project = self.trials.valuation, candidate.project
        payback = valuation.payback_years(project)
        return not valuation.objection(project, candidate.hope, payback, LEEWAY)

    def _smallest_near(self, optimum: Score) -> Score:
        """The least investment whose NPV is near the best."""
        least_npv = optimum.npv * (1 - self.trials.inputs.near_best_share)
        pool = [candidate for candidate in self.candidates if candidate.hope >= least_npv]
        smallest = optimum
        for candidate in sorted(pool, key=lambda candidate: candidate.project.investment):
            if candidate.project.investment * (1 - LEEWAY) >= smallest.investment:
                break
            score = self.score(candidate) if self._may_be_acceptable(candidate) else None
            if score and score.npv >= least_npv and not score.objection:
                smallest = min(smallest, score, key=lambda each: each.investment)
        return smallest

    def _points(self) -> list[list[tuple[float, float]]]:
        columns = [SUPERCAPACITORS_ONLY, *self.cut_offs_hz.tolist(), BATTERY_ONLY]
        return [[(kw, hz) for hz in columns] for kw in self.levels_kw.tolist()]

    def _simulate_surface(self) -> None:
        by_point: dict[tuple[float, float], list[Candidate]] = defaultdict(list)
        for candidate in self.candidates:
            by_point[candidate.task.shaved_kw, candidate.hardware.cut_off_hz].append(candidate)
        for done, row in enumerate(self._points()):
            progress.report("Simulating the surface", done / len(self.levels_kw))
            for point in row:
                any(self.score(candidate) for candidate in by_point[point][:_TRIES_FOR_A_POINT])

    def _surface(self) -> list[list[Score | None]]:
        scores = sorted(filter(None, self._scores.values()), key=lambda score: score.npv)
        best = {(score.task.shaved_kw, score.hardware.cut_off_hz): score for score in scores}
        return [[best.get(point) for point in row] for row in self._points()]
