"""A plan followed strictly through a bundle of samples. It agrees with the simulation to the tick."""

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
from fmssim.search.decoding.state import CHANGEOVER, MOVED, DecoderState
from fmssim.search.kernels.bits import lowest_one
from fmssim.search.kernels.handles import handle
from fmssim.search.kernels.jit import Floats, Ints, copy_into, inlined, kernel, routine, signed
from fmssim.search.kernels.lanes import WIDTH, Lanes, filled, later, load, reaching, rounded, store
from fmssim.search.objective import objective_value, other_terms
from fmssim.search.problem import Problem
from fmssim.search.risk.samples import Samples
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


class SampleTimes(NamedTuple):
    """Working space. Each array of floats has a column for each sample."""

    problem: Problem
    samples: Samples
    initial: Ints  # the memory of the floor at time 0
    state: DecoderState  # for what is the same in all samples: where things stand, and the machines' families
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


def new_sample_times(decoder: Decoder, samples: Samples, room: int) -> SampleTimes:
    """For plans with at most `room` steps, and as many holds."""
    problem, state = decoder.problem, decoder.new_state()
    routes, nodes = problem.routes, np.flatnonzero(problem.routes.kind == WORK)
    first_operation = np.searchsorted(nodes, routes.first_node[:-1])
    things = (
        state.free,
        state.vehicle_free,
        state.ready,
        state.unit_free,
        state.job_end,
        state.free,
        (START, END),
    )
    worker, vehicle, part, unit, job, open_until, step = (np.zeros((len(one), WIDTH)) for one in things)
    first_hold, next_hold = np.zeros((2, GIVER + 1, room), np.int64)
    return handle(
        SampleTimes(
            problem=problem,
            samples=samples,
            initial=decoder.start,
            state=state,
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


def objective_in_samples(decoder: Decoder, samples: Samples, plan: Plan) -> Floats:
    """By sample, in ticks."""
    values = np.zeros((len(samples.processing), WIDTH))
    times = new_sample_times(decoder, samples, max(len(plan.steps), len(plan.holds)))
    _evaluate_all(times, plan.steps, plan.holds, values)
    return values.ravel()


@kernel
def _evaluate_all(times: SampleTimes, steps: Ints, holds: Ints, values: Floats) -> None:
    link_holds(times, len(steps), holds)
    for bundle in range(len(values)):
        time_plan(times, steps, holds, bundle)
        evaluate(times, values[bundle])


@routine
def time_plan(times: SampleTimes, steps: Ints, holds: Ints, bundle: int) -> None:
    """Leaves the parts' completions in `times.part`, and the changeover time in the state's totals."""
    routes = times.problem.routes
    _reset(times)
    for row in range(len(steps)):
        kind, resource, subject = steps[row, KIND], steps[row, RESOURCE], steps[row, SUBJECT]
        part, rest = subject if kind == TRIP else NONE, 0
        if kind == PROCESS:
            part, rest = signed(routes.part[times.node[subject]]), routes.wait[times.node[subject]]
        start = _approach(times, steps[row], bundle) if kind == TRIP else load(times.worker[resource])
        if part != NONE:
            start = later(start, _ready(times, part))
        hold = times.first_hold[TAKER, row]
        while hold != NONE:
            start, hold = later(start, load(times.unit[holds[hold, UNIT]])), times.next_hold[TAKER, hold]
        if steps[row, PERSON] != NONE:
            start = later(start, load(times.worker[times.problem.machines + steps[row, PERSON]]))

        end = (
            _carry(times, steps[row], start, bundle)
            if kind == TRIP
            else _work(times, steps[row], start, bundle)
        )

        rested = end + filled(rest)
        if part != NONE:
            _pass_part_on(times, part, rested)
        hold = times.first_hold[GIVER, row]
        while hold != NONE:
            moment = holds[hold, MOMENT]
            given = start if moment == AT_START else rested if moment == AFTER_WAIT else end
            store(times.unit[holds[hold, UNIT]], given)
            hold = times.next_hold[GIVER, hold]


@routine
def link_holds(times: SampleTimes, steps: int, holds: Ints) -> None:
    """Once for each plan, before it is timed."""
    for role in range(TAKER, GIVER + 1):
        first = times.first_hold[role]
        for step in range(steps):
            first[step] = NONE
        for hold in range(len(holds)):
            row = holds[hold, role]
            if row != NONE:
                times.next_hold[role, hold] = first[row]
                first[row] = hold


@routine
def _spread(times: Floats, initial: Ints) -> None:
    for index in range(len(initial)):
        store(times[index], filled(initial[index]))


@inlined
def _reset(times: SampleTimes) -> None:
    state = times.state
    copy_into(state.memory, times.initial)
    copy_into(times.next_operation, times.first_operation)
    _spread(times.open_until, state.free)
    _spread(times.worker, state.free)
    _spread(times.vehicle, state.vehicle_free)
    _spread(times.part, state.ready)
    _spread(times.unit, state.unit_free)
    _spread(times.job, state.job_end)


@inlined
def _ready(times: SampleTimes, part: int) -> Lanes:
    constraints, ready = times.problem.constraints, load(times.part[part])
    if len(times.job):
        for index in range(
            constraints.first_before[constraints.job[part]],
            constraints.first_before[constraints.job[part] + 1],
        ):
            ready = later(ready, load(times.job[constraints.before[index]]))
    return ready


@inlined
def _pass_part_on(times: SampleTimes, part: int, time: Lanes) -> None:
    store(times.part[part], time)
    if len(times.job):
        job = times.job[times.problem.constraints.job[part]]
        store(job, later(load(job), time))


@inlined
def _varied(time: int, factors: Floats, index: int) -> Lanes:
    return rounded(filled(time) * load(factors[min(index, len(factors) - 1)]))


@inlined
def _leg(times: SampleTimes, trip: Ints) -> int:
    """As `leg_to` and `leg_after` number them."""
    return int(2 * times.next_operation[trip[SUBJECT]] - (trip[TARGET] == times.problem.machines))


@inlined
def _approach(times: SampleTimes, trip: Ints, bundle: int) -> Lanes:
    """When the vehicle is at the pick-up."""
    time = times.problem.fleet.travel[times.state.vehicle_at[trip[RESOURCE]], times.state.at[trip[SUBJECT]]]
    drive = _varied(time, times.samples.empty_travel[bundle], _leg(times, trip))
    return load(times.vehicle[trip[RESOURCE]]) + drive


@inlined
def _carry(times: SampleTimes, trip: Ints, start: Lanes, bundle: int) -> Lanes:
    fleet, state = times.problem.fleet, times.state
    time = fleet.travel[state.at[trip[SUBJECT]], trip[TARGET]]
    drive = _varied(time, times.samples.loaded_travel[bundle], _leg(times, trip))
    end = start + (drive + filled(fleet.handling))
    store(times.vehicle[trip[RESOURCE]], end)
    state.vehicle_at[trip[RESOURCE]] = state.at[trip[SUBJECT]] = trip[TARGET]
    return end


@inlined
def _work(times: SampleTimes, step: Ints, start: Lanes, bundle: int) -> Lanes:
    problem, machine = times.problem, step[RESOURCE]
    worker = machine if step[PERSON] == NONE else problem.machines + step[PERSON]
    end = start + (
        _process(times, step, bundle) if step[KIND] == PROCESS else filled(_change_over(times, step))
    )
    paused = reaching(end, load(times.open_until[machine]))
    if worker != machine:
        paused |= reaching(end, load(times.open_until[worker]))
    if paused:
        store(times.step[START], start)
        store(times.step[END], end)
        _pause(times, machine, worker, bundle, paused)
        end = load(times.step[END])
    if not problem.constraints.unlimited[machine]:
        store(times.worker[machine], end)
    if worker != machine:
        store(times.worker[worker], end)
    return end


@inlined
def _process(times: SampleTimes, step: Ints, bundle: int) -> Lanes:
    """Its working time."""
    problem, machine, node = times.problem, step[RESOURCE], times.node[step[SUBJECT]]
    option = problem.routes.first_option[node] + step[TARGET]
    times.next_operation[problem.routes.part[node]] = step[SUBJECT] + 1
    if problem.has_setups:
        times.state.family[machine] = problem.routes.family[option]
        times.state.setup_row[machine] = problem.setups.row[option]
    return _varied(problem.routes.time[option], times.samples.processing[bundle], step[SUBJECT])


@inlined
def _change_over(times: SampleTimes, step: Ints) -> int:
    """The working time of a set-up or a tool change."""
    problem, machine, subject = times.problem, step[RESOURCE], step[SUBJECT]
    if step[KIND] == SETUP:
        option = problem.routes.first_option[times.node[subject]] + step[TARGET]
        time = setup_time(problem, times.state, np.uint64(option))  # type: ignore[arg-type]
    else:
        time = (problem.tooling.attach if step[KIND] == ATTACH else problem.tooling.detach)[machine, subject]
    times.state.totals[CHANGEOVER] += time
    return time


@routine
def _pause(times: SampleTimes, machine: int, worker: int, bundle: int, samples: int) -> None:
    """Correct a step's end in the samples of these bits, in which it may meet closed hours or a repair."""
    start, end = times.step[START], times.step[END]
    while samples:
        sample, samples = lowest_one(samples), samples & (samples - 1)
        first, begins = (bundle * WIDTH + sample) * times.problem.workers, int(start[sample])
        end[sample], closes = work_with_pauses(
            times.samples.hours, first + machine, first + worker, begins, int(end[sample]) - begins
        )
        times.open_until[worker, sample] = closes
        times.open_until[machine, sample] = 0 if times.problem.constraints.unlimited[machine] else closes


@routine
def evaluate(times: SampleTimes, values: Floats) -> None:
    """The objective in each sample of the bundle that was just timed, in ticks."""
    objective, makespan = times.problem.objective, filled(0)
    for part in range(len(times.part)):
        makespan = later(makespan, load(times.part[part]))
    others = other_terms(objective, times.part, times.state.totals[CHANGEOVER], times.state.totals[MOVED])
    store(values, objective_value(objective, makespan, others))
