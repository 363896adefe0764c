"""The objective as weights that kernels read. Its values here are in ticks, and floating."""

from typing import NamedTuple

import numpy as np

from fmssim.model.schedule.objective import weights
from fmssim.model.shop.shop import Shop
from fmssim.model.ticks import TICKS_PER_UNIT
from fmssim.search.kernels.jit import NEVER, Floats, Ints


class Goal(NamedTuple):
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
    counts_flow: bool


def build_goal(shop: Shop) -> Goal:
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
    return Goal(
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
        counts_flow=bool(weight("flow_time", 0)),
    )
