"""A plan followed strictly through a bundle of futures. It agrees with the simulation to the tick."""

from typing import NamedTuple

import numpy as np

from fmssim.model.schedule.plan import (
    AFTER_WAIT,
    AT_START,
    ATTACH,
    GIVER,
    KIND,
    MOMENT,
    NONE,
    PERSON,
    PROCESS,
    RESOURCE,
    SETUP,
    SUBJECT,
    TAKER,
    TARGET,
    TRIP,
    UNIT,
    Plan,
)
from fmssim.model.shop.features import Feature
from fmssim.search.calendars import work_with_pauses
from fmssim.search.decoding.decoder import Decoder, setup_time
from fmssim.search.decoding.state import CHANGEOVER, MOVED, State
from fmssim.search.kernels.bits import lowest_one
from fmssim.search.kernels.handles import handle
from fmssim.search.kernels.jit import Floats, Ints, copy_into, inlined, kernel, routine, signed
from fmssim.search.kernels.lanes import WIDTH, Lanes, filled, later, load, reaching, rounded, store
from fmssim.search.objective import objective_value, other_terms
from fmssim.search.problem import Problem
from fmssim.search.risk.futures import Futures
from fmssim.search.routes import WORK

SUPPORTED = frozenset(
    {
        Feature.TRANSPORT,
        Feature.PARKING,
        Feature.SCARCE_POOLS,
        Feature.TOOL_CHANGE_TIMES,
        Feature.SETUPS,
        Feature.CLOSED_HOURS,
        Feature.CREWS,
        Feature.WAITS,
        Feature.ASSEMBLIES,
        Feature.UNLIMITED_MACHINES,
        Feature.OTHER_OBJECTIVE,
        Feature.FLOW_TIME,
    }
)


class Clocks(NamedTuple):
    """Working space. Each array of floats has a column for each future."""

    problem: Problem
    futures: Futures
    opening: Ints  # the memory of the floor at time 0
    floor: State  # for what is the same in all futures: where things stand, and the machines' families
    node: Ints  # by operation
    first_operation: Ints  # by part
    next_operation: Ints
    # when each is free
    worker: Floats
    vehicle: Floats
    part: Floats
    unit: Floats
    job: Floats
    open_until: Floats  # by worker: the end of the open stretch in which it last worked
    step: Floats  # by START or END
    # The holds that each step takes or gives, as linked lists.
    first_hold: Ints  # by TAKER or GIVER, and step
    next_hold: Ints


START, END = range(2)


def new_clocks(decoder: Decoder, futures: Futures, room: int) -> Clocks:
    """For plans with at most `room` steps, and as many holds."""
    problem, floor = decoder.problem, decoder.new_state()
    routes, nodes = problem.routes, np.flatnonzero(problem.routes.kind == WORK)
    first_operation = np.searchsorted(nodes, routes.first_node[:-1])
    things = (
        floor.free,
        floor.vehicle_free,
        floor.ready,
        floor.unit_free,
        floor.job_end,
        floor.free,
        (START, END),
    )
    worker, vehicle, part, unit, job, open_until, step = (np.zeros((len(one), WIDTH)) for one in things)
    first_hold, next_hold = np.zeros((2, GIVER + 1, room), np.int64)
    return handle(
        Clocks(
            problem=problem,
            futures=futures,
            opening=decoder.start,
            floor=floor,
            node=nodes,
            first_operation=first_operation,
            next_operation=first_operation.copy(),
            worker=worker,
            vehicle=vehicle,
            part=part,
            unit=unit,
            job=job,
            open_until=open_until,
            step=step,
            first_hold=first_hold,
            next_hold=next_hold,
        )
    )


def objective_in_futures(decoder: Decoder, futures: Futures, plan: Plan) -> Floats:
    """By future, in ticks."""
    values = np.zeros((len(futures.processing), WIDTH))
    clocks = new_clocks(decoder, futures, max(len(plan.steps), len(plan.holds)))
    _evaluate_all(clocks, plan.steps, plan.holds, values)
    return values.ravel()


@kernel
def _evaluate_all(clocks: Clocks, steps: Ints, holds: Ints, values: Floats) -> None:
    link_holds(clocks, len(steps), holds)
    for bundle in range(len(values)):
        time_plan(clocks, steps, holds, bundle)
        evaluate(clocks, values[bundle])


@routine
def time_plan(clocks: Clocks, steps: Ints, holds: Ints, bundle: int) -> None:
    """Leaves the parts' completions in `clocks.part`, and the changeover time in the floor's totals."""
    routes = clocks.problem.routes
    _open_floor(clocks)
    for row in range(len(steps)):
        kind, resource, subject = steps[row, KIND], steps[row, RESOURCE], steps[row, SUBJECT]
        part, rest = subject if kind == TRIP else NONE, 0
        if kind == PROCESS:
            part, rest = signed(routes.part[clocks.node[subject]]), routes.wait[clocks.node[subject]]
        start = _approach(clocks, steps[row], bundle) if kind == TRIP else load(clocks.worker[resource])
        if part != NONE:
            start = later(start, _ready(clocks, part))
        hold = clocks.first_hold[TAKER, row]
        while hold != NONE:
            start, hold = later(start, load(clocks.unit[holds[hold, UNIT]])), clocks.next_hold[TAKER, hold]
        if steps[row, PERSON] != NONE:
            start = later(start, load(clocks.worker[clocks.problem.machines + steps[row, PERSON]]))

        end = (
            _carry(clocks, steps[row], start, bundle)
            if kind == TRIP
            else _work(clocks, steps[row], start, bundle)
        )

        rested = end + filled(rest)
        if part != NONE:
            _pass_part_on(clocks, part, rested)
        hold = clocks.first_hold[GIVER, row]
        while hold != NONE:
            moment = holds[hold, MOMENT]
            given = start if moment == AT_START else rested if moment == AFTER_WAIT else end
            store(clocks.unit[holds[hold, UNIT]], given)
            hold = clocks.next_hold[GIVER, hold]


@routine
def link_holds(clocks: Clocks, steps: int, holds: Ints) -> None:
    """Once for each plan, before it is timed."""
    for role in range(TAKER, GIVER + 1):
        first = clocks.first_hold[role]
        for step in range(steps):
            first[step] = NONE
        for hold in range(len(holds)):
            row = holds[hold, role]
            if row != NONE:
                clocks.next_hold[role, hold] = first[row]
                first[row] = hold


@routine
def _spread(times: Floats, opening: Ints) -> None:
    for index in range(len(opening)):
        store(times[index], filled(opening[index]))


@inlined
def _open_floor(clocks: Clocks) -> None:
    floor = clocks.floor
    copy_into(floor.memory, clocks.opening)
    copy_into(clocks.next_operation, clocks.first_operation)
    _spread(clocks.open_until, floor.free)
    _spread(clocks.worker, floor.free)
    _spread(clocks.vehicle, floor.vehicle_free)
    _spread(clocks.part, floor.ready)
    _spread(clocks.unit, floor.unit_free)
    _spread(clocks.job, floor.job_end)


@inlined
def _ready(clocks: Clocks, part: int) -> Lanes:
    gates, ready = clocks.problem.gates, load(clocks.part[part])
    if len(clocks.job):
        for index in range(gates.first_before[gates.job[part]], gates.first_before[gates.job[part] + 1]):
            ready = later(ready, load(clocks.job[gates.before[index]]))
    return ready


@inlined
def _pass_part_on(clocks: Clocks, part: int, time: Lanes) -> None:
    store(clocks.part[part], time)
    if len(clocks.job):
        job = clocks.job[clocks.problem.gates.job[part]]
        store(job, later(load(job), time))


@inlined
def _varied(time: int, factors: Floats, index: int) -> Lanes:
    return rounded(filled(time) * load(factors[min(index, len(factors) - 1)]))


@inlined
def _leg(clocks: Clocks, trip: Ints) -> int:
    """As `leg_to` and `leg_after` number them."""
    return int(2 * clocks.next_operation[trip[SUBJECT]] - (trip[TARGET] == clocks.problem.machines))


@inlined
def _approach(clocks: Clocks, trip: Ints, bundle: int) -> Lanes:
    """When the vehicle is at the pick-up."""
    time = clocks.problem.fleet.travel[
        clocks.floor.vehicle_at[trip[RESOURCE]], clocks.floor.at[trip[SUBJECT]]
    ]
    drive = _varied(time, clocks.futures.empty_travel[bundle], _leg(clocks, trip))
    return load(clocks.vehicle[trip[RESOURCE]]) + drive


@inlined
def _carry(clocks: Clocks, trip: Ints, start: Lanes, bundle: int) -> Lanes:
    fleet, floor = clocks.problem.fleet, clocks.floor
    time = fleet.travel[floor.at[trip[SUBJECT]], trip[TARGET]]
    drive = _varied(time, clocks.futures.loaded_travel[bundle], _leg(clocks, trip))
    end = start + (drive + filled(fleet.handling))
    store(clocks.vehicle[trip[RESOURCE]], end)
    floor.vehicle_at[trip[RESOURCE]] = floor.at[trip[SUBJECT]] = trip[TARGET]
    return end


@inlined
def _work(clocks: Clocks, step: Ints, start: Lanes, bundle: int) -> Lanes:
    problem, machine = clocks.problem, step[RESOURCE]
    worker = machine if step[PERSON] == NONE else problem.machines + step[PERSON]
    end = start + (
        _process(clocks, step, bundle) if step[KIND] == PROCESS else filled(_change_over(clocks, step))
    )
    paused = reaching(end, load(clocks.open_until[machine]))
    if worker != machine:
        paused |= reaching(end, load(clocks.open_until[worker]))
    if paused:
        store(clocks.step[START], start)
        store(clocks.step[END], end)
        _pause(clocks, machine, worker, bundle, paused)
        end = load(clocks.step[END])
    if not problem.gates.unlimited[machine]:
        store(clocks.worker[machine], end)
    if worker != machine:
        store(clocks.worker[worker], end)
    return end


@inlined
def _process(clocks: Clocks, step: Ints, bundle: int) -> Lanes:
    """Its working time."""
    problem, machine, node = clocks.problem, step[RESOURCE], clocks.node[step[SUBJECT]]
    option = problem.routes.first_option[node] + step[TARGET]
    clocks.next_operation[problem.routes.part[node]] = step[SUBJECT] + 1
    if problem.has_setups:
        clocks.floor.family[machine] = problem.routes.family[option]
        clocks.floor.setup_row[machine] = problem.setups.row[option]
    return _varied(problem.routes.time[option], clocks.futures.processing[bundle], step[SUBJECT])


@inlined
def _change_over(clocks: Clocks, step: Ints) -> int:
    """The working time of a set-up or a tool change."""
    problem, machine, subject = clocks.problem, step[RESOURCE], step[SUBJECT]
    if step[KIND] == SETUP:
        option = problem.routes.first_option[clocks.node[subject]] + step[TARGET]
        time = setup_time(problem, clocks.floor, np.uint64(option))  # type: ignore[arg-type]
    else:
        time = (problem.tooling.attach if step[KIND] == ATTACH else problem.tooling.detach)[machine, subject]
    clocks.floor.totals[CHANGEOVER] += time
    return time


@routine
def _pause(clocks: Clocks, machine: int, worker: int, bundle: int, futures: int) -> None:
    """Mend a step's end in the futures of these bits, in which it may meet closed hours or a repair."""
    start, end = clocks.step[START], clocks.step[END]
    while futures:
        future, futures = lowest_one(futures), futures & (futures - 1)
        first, begins = (bundle * WIDTH + future) * clocks.problem.workers, int(start[future])
        end[future], closes = work_with_pauses(
            clocks.futures.hours, first + machine, first + worker, begins, int(end[future]) - begins
        )
        clocks.open_until[worker, future] = closes
        clocks.open_until[machine, future] = 0 if clocks.problem.gates.unlimited[machine] else closes


@routine
def evaluate(clocks: Clocks, values: Floats) -> None:
    """The objective in each future of the bundle that was just timed, in ticks."""
    goal, makespan = clocks.problem.goal, filled(0)
    for part in range(len(clocks.part)):
        makespan = later(makespan, load(clocks.part[part]))
    others = other_terms(goal, clocks.part, clocks.floor.totals[CHANGEOVER], clocks.floor.totals[MOVED])
    store(values, objective_value(goal, makespan, others))
