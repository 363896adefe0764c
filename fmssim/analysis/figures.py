"""The figures of one run, all derived from its trace."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fmssim.analysis.capacity import Bottleneck, TicksByState, bottleneck, groups
from fmssim.analysis.history import History
from fmssim.analysis.timelines import work_in_progress
from fmssim.model.schedule import objective
from fmssim.model.schedule.objective import Completions, Outcome
from fmssim.model.schedule.plan import NONE
from fmssim.model.schedule.records import Replication
from fmssim.model.schedule.trace import Trace
from fmssim.model.shop.shop import Part, Shop
from fmssim.model.ticks import to_time


@dataclass(frozen=True)
class Figures:
    """What a run shows besides the terms of the objective. Times are in the scenario's unit."""

    work_in_progress: float  # in pieces, on average from 0 to the makespan
    peak_work_in_progress: int
    late_parts: int  # in pieces
    late_jobs: tuple[str, ...]
    tool_changes: int  # attaches
    setups: int
    empty_travel: float  # of all vehicles together
    bottleneck: Bottleneck | None


def figures(history: History, ticks: Sequence[TicksByState]) -> Figures:
    """`ticks` is the time of each machine, vehicle and person."""
    shop, ends = history.shop, history.completions
    times, in_progress = work_in_progress(history)
    area = float(np.diff(times).astype(float) @ in_progress[:-1])
    return Figures(
        work_in_progress=area / history.makespan if history.makespan else 0.0,
        peak_work_in_progress=int(in_progress.max()),
        late_parts=sum(part.pieces for part in _late_parts(shop, ends)),
        late_jobs=late_jobs(shop, ends),
        tool_changes=int((history.is_kind("attach") & (history.resumes == NONE)).sum()),
        # The set-up rows before one operation are one set-up, however often it pauses.
        setups=len(np.unique(history.serves[history.is_kind("setup")])),
        empty_travel=to_time(sum(own.get("empty", 0) for own in ticks)),
        bottleneck=bottleneck(groups(shop), ticks),
    )


def completions(shop: Shop, trace: Trace) -> list[int]:
    """By part, the tick at which its last operation with its wait, or else its trip back, ends."""
    return History(shop, trace).completions


def outcome(shop: Shop, trace: Trace) -> Outcome:
    """What the objective needs to know of a trace."""
    history = History(shop, trace)
    return objective.Ending(history.completions, history.changeover)


def late_jobs(shop: Shop, completions: Completions) -> tuple[str, ...]:
    """The jobs with a part that is complete after its due date."""
    return tuple(dict.fromkeys(part.job for part in _late_parts(shop, completions)))


def replication_of(shop: Shop, outcome: Outcome) -> Replication:
    """What a result keeps of a run under randomness."""
    ends = outcome.completions
    return Replication(
        late_jobs=late_jobs(shop, ends),
        job_ends=tuple(to_time(max(ends[job.parts.start : job.parts.stop])) for job in shop.jobs),
        **objective.measures(shop, outcome),
    )


def gap(value: float, bound: float) -> float | None:
    """(value - bound) / bound. None when only the bound is 0, since no share of 0 says how far that is."""
    if value == bound:
        return 0.0
    return (value - bound) / bound if bound else None


def _late_parts(shop: Shop, completions: Completions) -> list[Part]:
    return [
        part
        for part, end in zip(shop.parts, completions, strict=True)
        if part.due is not None and end > part.due
    ]
