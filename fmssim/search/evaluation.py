"""The value of a candidate, which comes from its replay in the simulation."""

import time
from typing import NamedTuple

from fmssim.model.schedule.objective import Score, score
from fmssim.model.schedule.plan import Plan
from fmssim.search.decoding.decoder import Decoded
from fmssim.search.task import Candidate, SearchTask


class Evaluation(NamedTuple):
    candidate: Candidate
    simulated: bool
    seconds: float
    score_with_repairs: Score | None = None  # on times that allow for repairs


def evaluate_candidate(task: SearchTask, decoded: Decoded, to_beat: Score | None) -> Evaluation:
    """Replay a candidate; with `validate="best"` only if its own timing beats the best so far."""
    planned = score(task.shop, decoded)
    ranked = _foreseen(task, decoded.plan, planned)
    if task.validate == "none" or (task.validate == "best" and to_beat is not None and ranked >= to_beat):
        return Evaluation(Candidate(decoded.plan, ranked, planned.makespan), False, 0.0)
    simulated, seconds = _replay(task, decoded.plan)
    if task.foresee:
        simulated = simulated._replace(value=ranked.value)
    return Evaluation(Candidate(decoded.plan, simulated, planned.makespan), True, seconds)


def evaluate_start(task: SearchTask, plan: Plan) -> Evaluation:
    """Replay a plan that the search must not fall behind."""
    simulated, seconds = _replay(task, plan)
    return Evaluation(Candidate(plan, _foreseen(task, plan, simulated), simulated.makespan), True, seconds)


def _foreseen(task: SearchTask, plan: Plan, nominal: Score) -> Score:
    return nominal._replace(value=task.foresee(plan)) if task.foresee else nominal


def _replay(task: SearchTask, plan: Plan) -> tuple[Score, float]:
    started = time.thread_time()
    return score(task.shop, task.evaluate(plan)), time.thread_time() - started
