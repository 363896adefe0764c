"""The best plans of a search so far, with its clock and its figures."""

import time
from itertools import zip_longest
from operator import itemgetter
from statistics import fmean

import numpy as np

from fmssim.model.schedule.objective import Score
from fmssim.model.schedule.records import ProgressPoint
from fmssim.search.evaluation import Evaluation
from fmssim.search.task import Candidate, SearchOutcome, SearchTask

_KEPT_PLANS = 8
_KEPT_POINTS = 500

_Ranked = tuple[Score, Candidate]


class Incumbent:
    def __init__(self, task: SearchTask) -> None:
        self._task = task
        self._started = time.perf_counter()
        self._best: list[_Ranked] = []
        self._most_efficient: list[_Ranked] = []  # by their score with repairs
        self._points: list[ProgressPoint] = []
        self._candidates = self._simulated = 0
        self._simulation_seconds = 0.0
        self.iterations = 0

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def seconds_left(self) -> float | None:
        limit = self._task.time_limit
        return None if limit is None else max(limit - self.seconds, 0)

    @property
    def best_score(self) -> Score | None:
        return self._best[0][0] if self._best else None

    @property
    def finished(self) -> bool:
        """Whether the iterations or the time are used up, or the bound is reached."""
        if not self._best:
            return False
        at_bound = self._best[0][0][:2] <= (self._task.bound, 0)  # and with no moves
        return at_bound or self.iterations == self._task.iterations or self.seconds_left == 0

    def _enter(self, evaluation: Evaluation) -> None:
        self._candidates += 1
        self._simulated += evaluation.simulated
        self._simulation_seconds += evaluation.seconds
        new = evaluation.candidate
        if evaluation.simulated:
            self._best = _kept(self._best, (new.score, new))
            if evaluation.score_with_repairs:
                self._most_efficient = _kept(self._most_efficient, (evaluation.score_with_repairs, new))

    def close_iteration(
        self,
        evaluations: list[Evaluation],
        share_on_best: float | None = None,
        branching: float | None = None,
    ) -> None:
        self.iterations += 1
        mean = fmean(evaluation.candidate.score.value for evaluation in evaluations)
        self._note(evaluations, mean, share_on_best, branching)

    def close_short(self, evaluations: list[Evaluation]) -> None:
        """Take candidates that make no whole iteration."""
        self._note(evaluations, None, None, None)

    def _note(
        self,
        evaluations: list[Evaluation],
        mean: float | None,
        share_on_best: float | None,
        branching: float | None,
    ) -> None:
        before = self.best_score
        for evaluation in evaluations:
            self._enter(evaluation)
        best = self._best[0][0].value
        self._points.append(
            ProgressPoint(self.seconds, self.iterations, best, mean, share_on_best, branching)
        )
        if self.best_score != before:
            self._task.listener.improved(self._best[0][1])
        self._task.listener.progress(self._points[-1])

    def outcome(self, parameters: dict[str, float | str | bool], interrupted: bool) -> SearchOutcome:
        if not self._best:
            raise KeyboardInterrupt  # it came before there was anything to keep
        return SearchOutcome(
            best=self._finalists(),
            seconds=self.seconds,
            simulation_seconds=self._simulation_seconds,
            iterations=self.iterations,
            candidates=self._candidates,
            candidates_simulated=self._simulated,
            convergence=self._thinned_points(),
            parameters=parameters,
            interrupted=interrupted,
        )

    def _finalists(self) -> tuple[Candidate, ...]:
        """The best, in turn with the most efficient, which may do better as priorities."""
        pairs = zip_longest(self._best, self._most_efficient)
        return tuple({id(one[1]): one[1] for pair in pairs for one in pair if one}.values())

    def _thinned_points(self) -> tuple[ProgressPoint, ...]:
        """Every improvement, the last point, and evenly spaced ones between."""
        points, stride = self._points, len(self._points) // _KEPT_POINTS + 1
        return tuple(
            point
            for index, point in enumerate(points)
            if index % stride == 0 or point is points[-1] or point.best < points[index - 1].best
        )


def _kept(plans: list[_Ranked], new: _Ranked) -> list[_Ranked]:
    """The best few that differ, the best first."""
    if len(plans) == _KEPT_PLANS and new[0] >= plans[-1][0]:
        return plans
    if any(np.array_equal(new[1].plan.steps, old.plan.steps) for _, old in plans):
        return plans
    return sorted([*plans, new], key=itemgetter(0))[:_KEPT_PLANS]
