"""The floor as the decoder sees it, part of the way through a tour."""

from math import prod
from typing import NamedTuple

import numpy as np

from fmssim.model.schedule.plan import (
    GIVER,
    KIND,
    MOMENT,
    NONE,
    PERSON,
    RESOURCE,
    SUBJECT,
    TAKER,
    TARGET,
    UNIT,
)
from fmssim.model.shop.shop import Shop
from fmssim.search.kernels.handles import handle
from fmssim.search.kernels.jit import NEVER, Ints, inlined
from fmssim.search.problem import Problem, tool_bits

# The totals: times worked so far; the moves and the plan's rows so far; the tour's position.
PROCESSING, CHANGEOVER, DRIVING, MOVED, STEPS, HOLDS, POSITION = range(7)


class DecoderState(NamedTuple):
    """The arrays before `memory` are views of it, so one copy saves or restores them all.

    A worker is a machine or, numbered after those, a person. A critical predecessor is the position in
    the tour of the node that decided when something is free, or NONE.
    """

    totals: Ints
    # by worker
    free: Ints
    open_until: Ints  # the end of the open stretch in which it last worked
    # by machine
    last_work: Ints  # a node, where moves are counted
    family: Ints
    setup_row: Ints  # that family's row in the set-up times
    held: Ints  # tools in the magazine
    magazine: Ints  # their bits
    wear: Ints  # and by tool, where any tool wears
    # by unit of a pool
    holder: Ints  # a part; for a tool's copy, a machine
    unit_free: Ints
    # by vehicle
    vehicle_free: Ints
    vehicle_at: Ints
    # by part
    ready: Ints
    at: Ints
    # by job, where any job waits for another
    parts_left: Ints
    job_end: Ints
    # critical predecessors, which timing alone does not need
    worker_predecessor: Ints
    part_predecessor: Ints
    unit_predecessor: Ints
    vehicle_predecessor: Ints
    job_predecessor: Ints
    memory: Ints
    timing: Ints  # the memory up to the critical predecessors
    # by position: when the node's work could begin, and the position of the node that it waited for
    head: Ints
    critical_predecessor: Ints
    # working space
    next_on_machine: Ints  # by node
    upcoming: Ints  # by machine
    kept: Ints  # tool bits
    candidates: Ints
    victims: Ints
    on_the_wall: Ints  # by part: its end, where the floor runs in working time
    last_trip: Ints  # by part: its row among the steps
    open_hold: Ints  # by unit: its row among the holds
    # the plan's rows, recorded as far as they fit
    steps: Ints
    holds: Ints


def initial_memory(shop: Shop, problem: Problem) -> Ints:
    """The floor at time 0, or in the shop's initial state."""
    state, tooling = new_state(problem), problem.tooling
    state.memory[len(state.timing) :] = state.holder[:] = NONE
    state.ready[:], state.parts_left[:] = problem.routes.release, problem.constraints.parts
    if problem.has_setups:
        state.family[:] = [machine.family for machine in shop.machines]
        state.setup_row[:] = problem.setups.first_row
    if problem.has_tools:
        state.held[:] = [len(machine.loaded) for machine in shop.machines]
        state.magazine[:] = tool_bits(shop, [machine.loaded for machine in shop.machines])
    if problem.has_hours:
        state.open_until[:] = [0 if one.calendar or one.downtime else NEVER for one in shop.workers]
    next_copy = tooling.first_copy.copy()
    for index, machine in enumerate(shop.machines):
        for tool in machine.loaded:
            if shop.tools[tool].copies is not None:
                state.holder[next_copy[tool]] = index
                next_copy[tool] += 1
        for tool, left in machine.life_left.items():
            state.wear[index, tool] = tooling.life[tool] - left
    state.vehicle_at[:] = state.at[:] = shop.station
    if initial := shop.initial_state:
        state.free[:], state.last_work[:], state.totals[CHANGEOVER] = initial.free, NONE, initial.changeover
        state.holder[:], state.unit_free[:] = np.reshape(initial.units, (-1, 2)).T
        state.vehicle_free[:], state.vehicle_at[:] = np.reshape(initial.vehicles, (-1, 2)).T
        state.at[:] = [part_state.place for part_state in initial.parts][: len(state.at)]
    return state.memory


def new_state(problem: Problem, steps: int = 0) -> DecoderState:
    """What the shop has no use for takes no room, which keeps copies of the memory short."""
    tooling, vehicles, nodes = problem.tooling, problem.fleet.vehicles, len(problem.routes.kind)
    machines, words, parts = problem.machines, len(tooling.scarce), len(problem.routes.release)
    workers, units, jobs = problem.workers, problem.constraints.first_unit[-1], len(problem.constraints.parts)
    timing: list[tuple[int, ...]] = [
        (POSITION + 1,),
        (workers,),
        (workers * problem.has_hours,),
        (machines * problem.has_initial_state,),
        *[(machines * problem.has_setups,)] * 2,
        (machines * problem.has_tools,),
        (machines * problem.has_tools, words),
        (machines, len(tooling.life) if tooling.wearing.any() else 0),
        *[(units,)] * 2,
        *[(vehicles,)] * 2,
        (parts,),
        (parts if vehicles else 0,),
        *[(jobs,)] * 2,
    ]
    shapes = [*timing, (workers,), (parts,), (units,), (vehicles,), (jobs,)]
    ends = np.cumsum([prod(shape) for shape in shapes]).tolist()
    memory = np.zeros(ends[-1], np.int64)
    views = [memory[end - prod(shape) : end].reshape(shape) for end, shape in zip(ends, shapes, strict=True)]
    working = (
        nodes,
        nodes,
        nodes,
        machines,
        words,
        words,
        words,
        parts,
        parts,
        units,
        (steps, 5),
        (steps, 4),
    )
    rest = (np.full(shape, NONE, np.int64) for shape in working)
    return handle(DecoderState._make([*views, memory, memory[: ends[len(timing) - 1]], *rest]))


@inlined
def record(state: DecoderState, kind: int, resource: int, subject: int, target: int, person: int) -> None:
    row, steps = state.totals[STEPS], state.steps
    state.totals[STEPS] = row + 1
    if row < len(steps):
        steps[row, KIND], steps[row, RESOURCE], steps[row, SUBJECT] = kind, resource, subject
        steps[row, TARGET], steps[row, PERSON] = target, person


@inlined
def record_taking(state: DecoderState, unit: int, step: int) -> None:
    row = state.open_hold[unit] = state.totals[HOLDS]
    state.totals[HOLDS] = row + 1
    if row < len(state.holds):
        state.holds[row, UNIT], state.holds[row, TAKER] = unit, step


@inlined
def record_giving(state: DecoderState, unit: int, step: int, moment: int) -> None:
    row = state.open_hold[unit]
    if 0 <= row < len(state.holds):
        state.holds[row, GIVER], state.holds[row, MOMENT] = step, moment
