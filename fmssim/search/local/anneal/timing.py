"""Timing a trial by the decoder, from the last checkpoint before its change.

The state of the floor is kept at checkpoints along the accepted tour. A trial is given up at a later one
where it has fallen too far behind.
"""

from typing import NamedTuple

import numpy as np

from fmssim.search.decoding.decoder import Decoder, advance, advance_quickly, link_machines
from fmssim.search.decoding.state import STEPS, State
from fmssim.search.kernels.chance import uniform
from fmssim.search.kernels.jit import Floats, Ints, copy_into, inlined, routine
from fmssim.search.local.anneal.cost import Scales, strain
from fmssim.search.local.anneal.filling import advance_filling
from fmssim.search.local.anneal.workbench import FIRST, LAST, Workbench
from fmssim.search.problem import Problem

ACCEPTED, TRIED = range(2)
TUNE = {"fill": 0.7, "patience": 0.2, "leg": 32, "lag": 1.0, "watched": 400}
_FILLING_WORK = 20
_MOST_LEGS = 40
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
    filling: float  # the share of trials that keep crews busy
    patience: float


def new_timer(decoder: Decoder, time: float, fills: bool = False) -> Timer:
    problem, state = decoder.problem, decoder.new_state()
    nodes = len(problem.routes.kind)
    leg = max(int(TUNE["leg"]) // (2 if problem.has_equipment else 1), nodes // _MOST_LEGS)
    shape = (2, nodes // leg + 2)
    memory = np.zeros((*shape, len(state.memory)), np.int64)
    memory[ACCEPTED, 0] = decoder.start
    watches = nodes > (70 if problem.has_equipment else TUNE["watched"])
    look_back = _LOOK_BACK * problem.has_tools
    return Timer(
        state,
        memory,
        np.zeros(shape),
        leg,
        look_back,
        TUNE["lag"] * time,
        watches,
        node_work(problem),
        TUNE["fill"] * fills,
        TUNE["patience"] * time,
    )


def node_work(problem: Problem) -> float:
    if problem.has_equipment:
        return 20.0
    team = np.diff(problem.crews.first_member)[problem.crews.operators].mean()
    busy = problem.has_hours or problem.has_crews
    return float(
        1.6
        + 2 * problem.has_setups
        + 3 * busy
        + 8 * problem.has_hours
        + 1.5 * team
        + 25 * problem.gates.has_duties.mean()
    )


@inlined
def first_checkpoint(bench: Workbench, timer: Timer) -> int:
    return int(max(bench.marks[FIRST] - timer.look_back, 0) // timer.leg)


@routine
def time_trial(bench: Workbench, timer: Timer, scales: Scales, slack: float, fully: bool) -> tuple[bool, int]:
    """Gives whether the trial came to its end, and the work spent. Only `fully` can it be adopted."""
    problem, state, trial = bench.problem, timer.state, bench.trial
    nodes, start = len(trial.order), first_checkpoint(bench, timer)
    kept = state.memory if fully else state.timing
    copy_into(kept, timer.memory[ACCEPTED, start, : len(kept)])
    position, steps, work = start * timer.leg, state.totals[STEPS], len(kept) / 4
    link_machines(problem, state, trial, position)
    work += 2 * (nodes - position) * problem.has_tools
    if timer.filling and not fully and uniform(bench.chance) < timer.filling:
        patience = int(timer.patience * uniform(bench.chance) ** 2)
        work += (nodes - position) * (timer.node_work + _FILLING_WORK)
        return advance_filling(bench, state, position, patience), int(work)
    goes_on = True
    for index in range(start + 1, timer.strain.shape[1]):
        end = min(position + timer.leg, nodes) if fully or timer.watches else nodes
        if problem.has_equipment:
            goes_on = advance(problem, state, trial, position, end)
        else:
            goes_on = advance_quickly(problem, state, trial, position, end, fully)
        work += 20 + (end - position) * (timer.node_work + fully)
        position = end
        if position == nodes or not goes_on:
            break
        if timer.watches:
            timer.strain[TRIED, index] = strain(problem, scales, state)
            behind = timer.strain[TRIED, index] - timer.strain[ACCEPTED, index]
            work += problem.machines * (1 + 4 * problem.has_hours)
            if position > bench.marks[LAST] and behind > slack + timer.lag:
                goes_on = False
                break
        if fully:
            copy_into(timer.memory[TRIED, index], kept)
            work += len(kept) / 3
    return goes_on, int(work) + 20 * (state.totals[STEPS] - steps)


@routine
def adopt_timing(bench: Workbench, timer: Timer) -> None:
    start = first_checkpoint(bench, timer)
    for index in range(start + 1, timer.strain.shape[1]):
        timer.strain[ACCEPTED, index] = timer.strain[TRIED, index]
        copy_into(timer.memory[ACCEPTED, index], timer.memory[TRIED, index])
    first = start * timer.leg
    copy_into(bench.begun[first:], timer.state.begun[first:])
    copy_into(bench.cause[first:], timer.state.cause[first:])
