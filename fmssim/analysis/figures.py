"""The figures of one run, all derived from its trace."""

from dataclasses import dataclass
from itertools import groupby, pairwise

from fmssim.analysis.bottleneck import Bottleneck, bottleneck
from fmssim.analysis.history import History
from fmssim.analysis.states import (
    MACHINE_STATES,
    VEHICLE_STATES,
    machine_states_in,
    ticks_by_state,
    vehicle_states_in,
)
from fmssim.analysis.timelines import Level, holdings_in, work_in_progress_in
from fmssim.model import objective
from fmssim.model.objective import Completions
from fmssim.model.records import Replication
from fmssim.model.shop import Part, Shop
from fmssim.model.ticks import to_time
from fmssim.model.trace import Trace


@dataclass(frozen=True)
class Figures:
    """Times are in the scenario's unit, except those that must add up or compare exactly."""

    makespan: float
    tardiness: float
    flow_time: float
    work_in_progress: float  # in pieces, on average from 0 to the makespan
    peak_work_in_progress: int
    late_parts: int  # in pieces
    late_jobs: tuple[str, ...]
    tool_changes: int  # attaches
    setups: int
    empty_travel: float  # of all vehicles together
    completions: tuple[int, ...]  # by part, in ticks
    machine_ticks: dict[str, dict[str, int]]  # by machine and state; each machine's add up to the makespan
    vehicle_ticks: dict[str, dict[str, int]]
    bottleneck: Bottleneck


def figures(shop: Shop, trace: Trace) -> Figures:
    """The figures of a trace that passes the audit."""
    return figures_in(History(shop, trace))


def figures_in(history: History) -> Figures:
    shop, ends = history.shop, history.completions
    in_progress = work_in_progress_in(history)
    machines = {name: ticks_by_state(at, MACHINE_STATES) for name, at in machine_states_in(history).items()}
    vehicles = {name: ticks_by_state(at, VEHICLE_STATES) for name, at in vehicle_states_in(history).items()}
    return Figures(
        makespan=objective.makespan(shop, ends),
        tardiness=objective.tardiness(shop, ends),
        flow_time=objective.flow_time(shop, ends),
        work_in_progress=_mean_level(in_progress, history.makespan),
        peak_work_in_progress=max(level.value for level in in_progress),
        late_parts=sum(part.pieces for part in _late_parts(shop, ends)),
        late_jobs=late_jobs(shop, ends),
        tool_changes=sum(not holding.preloaded for holding in holdings_in(history)),
        setups=_count_setups(history),
        empty_travel=to_time(sum(ticks["empty"] for ticks in vehicles.values())),
        completions=tuple(ends),
        machine_ticks=machines,
        vehicle_ticks=vehicles,
        bottleneck=bottleneck(machines, vehicles),
    )


def completions(shop: Shop, trace: Trace) -> list[int]:
    """By part, the tick at which its last operation with its wait, or else its trip back, ends."""
    return History(shop, trace).completions


def outcome(shop: Shop, trace: Trace) -> objective.Outcome:
    """What the objective needs to know of a trace."""
    return History(shop, trace)


def late_jobs(shop: Shop, completions: Completions) -> tuple[str, ...]:
    """The jobs with a part that is complete after its due date."""
    return tuple(dict.fromkeys(part.job for part in _late_parts(shop, completions)))


def replication_of(shop: Shop, outcome: objective.Outcome) -> Replication:
    """What a result keeps of a run under randomness."""
    return Replication(late_jobs=late_jobs(shop, outcome.completions), **objective.measures(shop, outcome))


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


def _mean_level(levels: list[Level], makespan: int) -> float:
    area = sum(level.value * (then.time - level.time) for level, then in pairwise(levels))
    return area / makespan if makespan else 0.0


def _count_setups(history: History) -> int:
    """The set-up rows between two operations are one set-up, however often it pauses."""
    count = 0
    for rows in history.machines.values():
        kinds = (history.trace[row].kind for row in rows)
        runs = groupby(kind for kind in kinds if kind in ("setup", "process"))
        count += sum(kind == "setup" for kind, _ in runs)
    return count
