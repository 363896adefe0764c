"""Timing a trial by the decoder, from the last checkpoint before its change.

The state of the floor is kept at checkpoints along the accepted tour. A trial is given up at a later one
where it has fallen too far behind.
"""

from typing import NamedTuple

import numpy as np

from fmssim.search.decoding.decoder import Decoder, advance, advance_quickly, link_machines
from fmssim.search.decoding.state import STEPS, DecoderState
from fmssim.search.kernels.jit import Floats, Ints, copy_into, inlined, routine
from fmssim.search.local.anneal.cost import CostWeights, secondary_cost
from fmssim.search.local.anneal.state import FIRST, LAST, SearchState
from fmssim.search.problem import Problem

ACCEPTED, TRIED = range(2)
# Each checkpoint costs a copy of the state. With equipment a node costs more, so the interval is halved.
_SHORTEST_INTERVAL, _MOST_CHECKPOINTS = 32, 40
_SHORT_TOUR, _SHORT_TOUR_WITH_EQUIPMENT = 400, 70  # nodes; looking at a trial on its way would cost more
# Costs in the units of a `Budget`: of a call to the decoder, a step of the plan, and a word of state copied.
_CALL_WORK, _STEP_WORK, _WORD_WORK = 40, 40, 0.6
# Of decoding a node: without equipment, and what each feature adds to that; with equipment, and for each word
# of tool bits; of noting its critical predecessor; and of linking it to its machine's next node.
_NODE_WORK, _SETUP_WORK, _CREW_WORK, _MEMBER_WORK, _HOURS_WORK, _CONSTRAINT_WORK = 3.2, 5, 6, 3.5, 20, 50
_EQUIPPED_NODE_WORK, _TOOL_WORD_WORK = 40, 10.0
_PREDECESSOR_WORK, _LINK_WORK = 3, 4
_WORKER_WORK, _WORKER_HOURS_WORK = 2, 8  # of a worker's share in the secondary cost
# Tool changes look ahead, so a change also acts on some nodes before it. A trial starts this many nodes
# early. What it misses is made good by timing the whole tour for each new best, and now and then.
_LOOK_BACK = 8


class Timer(NamedTuple):
    state: DecoderState
    memory: Ints  # by ACCEPTED or TRIED, and checkpoint
    secondary_cost: Floats
    interval: int  # nodes from one checkpoint to the next
    look_back: int
    lag: float  # how far behind a trial may be at a checkpoint, beside the tolerance
    prunes: bool  # whether trials are looked at on the way
    node_work: float


def new_timer(decoder: Decoder, time: float) -> Timer:
    """`time` is typical of an operation."""
    problem, state = decoder.problem, decoder.new_state()
    nodes = len(problem.routes.kind)
    interval = max(_SHORTEST_INTERVAL >> problem.has_equipment, nodes // _MOST_CHECKPOINTS)
    shape = (2, nodes // interval + 2)
    memory = np.zeros((*shape, len(state.memory)), np.int64)
    memory[ACCEPTED, 0] = decoder.start
    return Timer(
        state=state,
        memory=memory,
        secondary_cost=np.zeros(shape),
        interval=interval,
        look_back=_LOOK_BACK * problem.has_tools,
        lag=time,
        prunes=nodes > (_SHORT_TOUR_WITH_EQUIPMENT if problem.has_equipment else _SHORT_TOUR),
        node_work=_node_work(problem),
    )


def usual_work(problem: Problem) -> float:
    """Of timing a whole tour, which is about what a trial takes if some are timed again to be adopted."""
    return len(problem.routes.kind) * _node_work(problem)


def _node_work(problem: Problem) -> float:
    if problem.has_equipment:
        return _EQUIPPED_NODE_WORK + len(problem.tooling.scarce) * _TOOL_WORD_WORK * problem.has_tools
    team = np.diff(problem.crews.first_member)[problem.crews.operators].mean()
    limits = (
        _SETUP_WORK * problem.has_setups + _CREW_WORK * problem.has_crews + _HOURS_WORK * problem.has_hours
    )
    return float(
        _NODE_WORK
        + limits
        + _MEMBER_WORK * team
        + _CONSTRAINT_WORK * problem.constraints.is_constrained.mean()
    )


@inlined
def is_exact(search: SearchState, timer: Timer) -> bool:
    """Whether the trial is timed as a whole tour would be."""
    return not timer.look_back or _first_checkpoint(search, timer) == 0


@inlined
def _first_checkpoint(search: SearchState, timer: Timer) -> int:
    return int(max(search.marks[FIRST] - timer.look_back, 0) // timer.interval)


@routine
def time_trial(
    search: SearchState, timer: Timer, weights: CostWeights, slack: float, fully: bool
) -> tuple[bool, int]:
    """Gives whether the trial came to its end, and the work spent. Only `fully` can it be adopted."""
    problem, state, trial = search.problem, timer.state, search.trial
    nodes, start = len(trial.order), _first_checkpoint(search, timer)
    kept = state.memory if fully else state.timing
    copy_into(kept, timer.memory[ACCEPTED, start, : len(kept)])
    position, steps, work = start * timer.interval, state.totals[STEPS], _WORD_WORK * len(kept)
    link_machines(problem, state, trial, position)
    work += _LINK_WORK * (nodes - position) * problem.has_tools
    goes_on = True
    for index in range(start + 1, timer.secondary_cost.shape[1]):
        end = min(position + timer.interval, nodes) if fully or timer.prunes else nodes
        if problem.has_equipment:
            goes_on = advance(problem, state, trial, position, end)
        else:
            goes_on = advance_quickly(problem, state, trial, position, end, fully)
        work += _CALL_WORK + (end - position) * (timer.node_work + _PREDECESSOR_WORK * fully)
        position = end
        if position == nodes or not goes_on:
            break
        if timer.prunes:
            timer.secondary_cost[TRIED, index] = secondary_cost(problem, weights, state)
            behind = timer.secondary_cost[TRIED, index] - timer.secondary_cost[ACCEPTED, index]
            work += problem.workers * (_WORKER_WORK + _WORKER_HOURS_WORK * problem.has_hours)
            if position > search.marks[LAST] and behind > slack + timer.lag:
                goes_on = False
                break
        if fully:
            copy_into(timer.memory[TRIED, index], kept)
            work += _WORD_WORK * len(kept)
    return goes_on, int(work) + _STEP_WORK * (state.totals[STEPS] - steps)


@routine
def adopt_timing(search: SearchState, timer: Timer) -> None:
    start = _first_checkpoint(search, timer)
    for index in range(start + 1, timer.secondary_cost.shape[1]):
        timer.secondary_cost[ACCEPTED, index] = timer.secondary_cost[TRIED, index]
        copy_into(timer.memory[ACCEPTED, index], timer.memory[TRIED, index])
    first = start * timer.interval
    copy_into(search.head[first:], timer.state.head[first:])
    copy_into(search.critical_predecessor[first:], timer.state.critical_predecessor[first:])
