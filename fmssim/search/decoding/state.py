"""The floor as the decoder sees it, part of the way through a tour."""

from math import prod
from typing import NamedTuple

import numpy as np

from fmssim.model.plan import KIND, NONE, RESOURCE, SUBJECT, TARGET, UNIT
from fmssim.model.shop import Shop
from fmssim.search.kernels.jit import NEVER, Ints, inlined
from fmssim.search.problem import Problem, tool_bits

STEPS, EFFORT, DRIVING = range(3)


class State(NamedTuple):
    """The arrays up to `totals` are views of `memory`, so one copy saves or restores them all."""

    # by machine
    free: Ints
    open_until: Ints  # the end of the open stretch in which it last worked
    family: Ints
    held: Ints  # tools in the magazine
    magazine: Ints  # their bits
    wear: Ints  # and by tool, where any tool wears
    # by copy of a scarce tool
    copy_holder: Ints
    copy_free: Ints
    # by vehicle
    vehicle_free: Ints
    vehicle_at: Ints
    # by buffer place
    occupant: Ints
    place_free: Ints
    # by pallet; NEVER while in use
    pallet_free: Ints
    # by part
    ready: Ints
    at: Ints
    pallet: Ints
    totals: Ints  # STEPS so far, the machines' EFFORT and the vehicles' DRIVING time
    memory: Ints
    # working space
    next_on_machine: Ints  # by node
    upcoming: Ints  # by machine
    kept: Ints  # tool bits
    candidates: Ints
    victims: Ints
    steps: Ints  # the plan's rows are recorded as far as they fit


def initial_memory(shop: Shop, problem: Problem) -> Ints:
    """The floor at time 0."""
    state = new_state(problem)
    state.family[:] = [machine.family for machine in shop.machines]
    state.open_until[:] = [0 if machine.calendar or machine.downtime else NEVER for machine in shop.machines]
    state.held[:] = [len(machine.loaded) for machine in shop.machines]
    state.magazine[:] = tool_bits(shop, [machine.loaded for machine in shop.machines])
    state.copy_holder[:] = state.occupant[:] = state.pallet[:] = NONE
    next_copy = problem.tooling.first_copy.copy()
    for index, machine in enumerate(shop.machines):
        for tool in machine.loaded:
            if shop.tools[tool].copies is not None:
                state.copy_holder[next_copy[tool]] = index
                next_copy[tool] += 1
    state.vehicle_at[:] = state.at[:] = shop.station
    state.ready[:] = problem.routes.release
    return state.memory


def new_state(problem: Problem, steps: int = 0) -> State:
    tooling, fleet = problem.tooling, problem.fleet
    machines, words, parts = problem.machines, len(tooling.scarce), len(problem.routes.release)
    shapes: list[tuple[int, ...]] = [
        *[(machines,)] * 4,
        (machines, words),
        (machines, len(tooling.life) if tooling.wearing.any() else 0),
        *[(tooling.first_copy[-1],)] * 2,
        *[(fleet.vehicles,)] * 2,
        *[(fleet.first_place[-1],)] * 2,
        (problem.pallets,),
        *[(parts,)] * 3,
        (3,),
    ]
    ends = np.cumsum([prod(shape) for shape in shapes])
    memory = np.zeros(ends[-1], np.int64)
    views = [view.reshape(shape) for view, shape in zip(np.split(memory, ends[:-1]), shapes, strict=True)]
    working = (len(problem.routes.kind), machines, words, words, words, (steps, 5))
    return State(*views, memory, *(np.full(shape, NONE, np.int64) for shape in working))  # type: ignore[call-arg]


@inlined
def record(state: State, kind: int, resource: int, subject: int, target: int, unit: int) -> None:
    row = state.totals[STEPS]
    state.totals[STEPS] = row + 1
    if row < len(state.steps):
        step = state.steps[row]
        step[KIND], step[RESOURCE], step[SUBJECT], step[TARGET], step[UNIT] = (
            kind,
            resource,
            subject,
            target,
            unit,
        )
