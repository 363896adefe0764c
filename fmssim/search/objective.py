"""The objective in compiled code: its weights as arrays, and its value, in ticks and floating.

One definition serves a single schedule and a bundle of samples. `ends` has the parts' completions on the wall
clock, each a number or a row of lanes, and the answer is a number or lanes accordingly.
"""

from typing import Any, NamedTuple

import numpy as np

from fmssim.model.schedule.objective import weights
from fmssim.model.shop.shop import Shop
from fmssim.model.ticks import TICKS_PER_UNIT
from fmssim.search.kernels.jit import NEVER, Floats, Ints, inlined
from fmssim.search.kernels.lanes import later, load, sooner

Value = Any  # a number, or lanes


class ObjectiveWeights(NamedTuple):
    makespan: float
    changeover: float
    moves: float
    # by part
    due: Ints
    tardiness: Floats
    flow_time: Floats
    release: Ints  # from which the flow time counts
    job_tardiness: Floats  # these two stand at the last part of a job of several
    jobs_late: Floats
    follows: Ints  # 1 if the part before it is of the same job
    counts_lateness: bool
    counts_jobs: bool
    counts_late_jobs: bool
    counts_flow: bool


def objective_weights(shop: Shop) -> ObjectiveWeights:
    terms = weights(shop.objective)
    # A multiple of the makespan is counted as the makespan, as the other local searches count it.
    weight = (dict.fromkeys(terms, 1.0) if list(terms) == ["makespan"] else terms).get
    pieces = np.array([part.pieces for part in shop.parts], np.float64)
    urgency = np.array([0 if part.due is None else part.weight for part in shop.parts], np.float64)
    follows = np.array([part.number > 1 for part in shop.parts])
    closes = np.append(~follows[1:], True)
    alone = closes & ~follows
    tardiness = urgency * (weight("tardiness", 0) * pieces + weight("job_tardiness", 0) * alone)
    job_tardiness = urgency * weight("job_tardiness", 0) * (closes & follows)
    jobs_late = urgency * weight("jobs_late", 0) * TICKS_PER_UNIT * closes
    return ObjectiveWeights(
        makespan=float(weight("makespan", 0)),
        changeover=float(weight("changeover", 0)),
        moves=float(weight("moves", 0) * TICKS_PER_UNIT),
        release=np.array([part.release for part in shop.parts], np.int64),
        due=np.array([NEVER if part.due is None else part.due for part in shop.parts], np.int64),
        tardiness=tardiness,
        flow_time=weight("flow_time", 0) * pieces / pieces.sum(),
        job_tardiness=job_tardiness,
        jobs_late=jobs_late,
        follows=follows.astype(np.int64),
        counts_lateness=bool(tardiness.any() or job_tardiness.any() or jobs_late.any()),
        counts_jobs=bool(job_tardiness.any() or jobs_late.any()),
        counts_late_jobs=bool(jobs_late.any()),
        counts_flow=bool(weight("flow_time", 0)),
    )


def tick_value(shop: Shop) -> float:
    """What a value of 1 here is in the scenario's own objective."""
    terms = weights(shop.objective)
    return (terms["makespan"] if list(terms) == ["makespan"] else 1) / TICKS_PER_UNIT


@inlined
def objective_value(objective: ObjectiveWeights, makespan: Value, others: Value) -> Value:
    return others + objective.makespan * makespan


@inlined
def other_terms(objective: ObjectiveWeights, ends: Ints | Floats, changeover: int, moves: int) -> Value:
    """The weighted sum of all terms but the makespan."""
    parts, zero = np.uint64(len(ends)), load(ends[0]) * 0
    total = zero + (objective.changeover * changeover + objective.moves * moves)
    if objective.counts_lateness:
        for part in range(parts):
            total = total + objective.tardiness[part] * later(load(ends[part]) - objective.due[part], 0)
    if objective.counts_flow:
        for part in range(parts):
            total = total + objective.flow_time[part] * (load(ends[part]) - objective.release[part])
    if objective.counts_jobs:
        late = zero
        for part in range(parts):
            late = job_lateness(objective, part, load(ends[part]), late)
            total = total + (
                objective.job_tardiness[part] * late + objective.jobs_late[part] * sooner(late, 1)
            )
    return total


@inlined
def job_lateness(objective: ObjectiveWeights, part: int, end: Value, before: Value) -> Value:
    """How late a part's job is, by its parts up to this one. `before` is the answer for the part before."""
    return later(before * objective.follows[part], later(end - objective.due[part], 0))
