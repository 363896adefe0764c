"""Timing a trial by the decoder, from the last checkpoint before its change.

The state of the floor is kept at checkpoints along the accepted tour. A trial is given up at a later one
where it has fallen too far behind.
"""

from typing import NamedTuple

import numpy as np

from fmssim.search.decoding.decoder import Decoder, advance, advance_quickly, link_machines
from fmssim.search.decoding.state import STEPS, State
from fmssim.search.kernels.jit import Floats, Ints, copy_into, inlined, routine
from fmssim.search.local.anneal.cost import Scales, strain
from fmssim.search.local.anneal.workbench import FIRST, LAST, Workbench
from fmssim.search.problem import Problem

ACCEPTED, TRIED = range(2)
_SHORTEST_LEG, _MOST_LEGS = 32, 40
_SHORT_TOUR, _SHORT_TOUR_WITH_EQUIPMENT = 400, 70  # nodes; looking at a trial on its way would cost more
_CALL_WORK, _STEP_WORK, _WORD_WORK = 40, 40, 0.6
# Tool changes look ahead, so a change also acts on some nodes before it. A trial starts this many nodes
# early. What it misses is made good by timing the whole tour for each new best, and now and then.
_LOOK_BACK = 8


class Timer(NamedTuple):
    state: State
    memory: Ints  # by ACCEPTED or TRIED, and checkpoint
    strain: Floats
    leg: int  # nodes from one checkpoint to the next
    look_back: int
    lag: float  # how far behind a trial may be at a checkpoint, beside the tolerance
    watches: bool  # whether trials are looked at on the way
    node_work: float


def new_timer(decoder: Decoder, time: float) -> Timer:
    """`time` is typical of an operation."""
    problem, state = decoder.problem, decoder.new_state()
    nodes = len(problem.routes.kind)
    leg = max(_SHORTEST_LEG >> problem.has_equipment, nodes // _MOST_LEGS)
    shape = (2, nodes // leg + 2)
    memory = np.zeros((*shape, len(state.memory)), np.int64)
    memory[ACCEPTED, 0] = decoder.start
    return Timer(
        state=state,
        memory=memory,
        strain=np.zeros(shape),
        leg=leg,
        look_back=_LOOK_BACK * problem.has_tools,
        lag=time,
        watches=nodes > (_SHORT_TOUR_WITH_EQUIPMENT if problem.has_equipment else _SHORT_TOUR),
        node_work=_node_work(problem),
    )


def usual_work(problem: Problem) -> float:
    """Of timing a whole tour, which is about what a trial takes if some are timed again to be adopted."""
    return len(problem.routes.kind) * _node_work(problem)


def _node_work(problem: Problem) -> float:
    if problem.has_equipment:
        return 40 + len(problem.tooling.scarce) * 10.0 * problem.has_tools
    team = np.diff(problem.crews.first_member)[problem.crews.operators].mean()
    limits = 5 * problem.has_setups + 6 * problem.has_crews + 20 * problem.has_hours
    return float(3.2 + limits + 3.5 * team + 50 * problem.gates.has_duties.mean())


@inlined
def is_exact(bench: Workbench, timer: Timer) -> bool:
    """Whether the trial is timed as a whole tour would be."""
    return not timer.look_back or _first_checkpoint(bench, timer) == 0


@inlined
def _first_checkpoint(bench: Workbench, timer: Timer) -> int:
    return int(max(bench.marks[FIRST] - timer.look_back, 0) // timer.leg)


@routine
def time_trial(bench: Workbench, timer: Timer, scales: Scales, slack: float, fully: bool) -> tuple[bool, int]:
    """Gives whether the trial came to its end, and the work spent. Only `fully` can it be adopted."""
    problem, state, trial = bench.problem, timer.state, bench.trial
    nodes, start = len(trial.order), _first_checkpoint(bench, timer)
    kept = state.memory if fully else state.timing
    copy_into(kept, timer.memory[ACCEPTED, start, : len(kept)])
    position, steps, work = start * timer.leg, state.totals[STEPS], _WORD_WORK * len(kept)
    link_machines(problem, state, trial, position)
    work += 4 * (nodes - position) * problem.has_tools
    goes_on = True
    for index in range(start + 1, timer.strain.shape[1]):
        end = min(position + timer.leg, nodes) if fully or timer.watches else nodes
        if problem.has_equipment:
            goes_on = advance(problem, state, trial, position, end)
        else:
            goes_on = advance_quickly(problem, state, trial, position, end, fully)
        work += _CALL_WORK + (end - position) * (timer.node_work + 3 * fully)
        position = end
        if position == nodes or not goes_on:
            break
        if timer.watches:
            timer.strain[TRIED, index] = strain(problem, scales, state)
            behind = timer.strain[TRIED, index] - timer.strain[ACCEPTED, index]
            work += problem.workers * (2 + 8 * problem.has_hours)
            if position > bench.marks[LAST] and behind > slack + timer.lag:
                goes_on = False
                break
        if fully:
            copy_into(timer.memory[TRIED, index], kept)
            work += _WORD_WORK * len(kept)
    return goes_on, int(work) + _STEP_WORK * (state.totals[STEPS] - steps)


@routine
def adopt_timing(bench: Workbench, timer: Timer) -> None:
    start = _first_checkpoint(bench, timer)
    for index in range(start + 1, timer.strain.shape[1]):
        timer.strain[ACCEPTED, index] = timer.strain[TRIED, index]
        copy_into(timer.memory[ACCEPTED, index], timer.memory[TRIED, index])
    first = start * timer.leg
    copy_into(bench.begun[first:], timer.state.begun[first:])
    copy_into(bench.cause[first:], timer.state.cause[first:])
