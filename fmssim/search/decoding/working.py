"""One piece of work on a machine, with the person that it needs."""

from typing import NamedTuple

import numpy as np

from fmssim.model.schedule.plan import NONE
from fmssim.search.calendars import work_with_pauses
from fmssim.search.decoding.state import CHANGEOVER, POSITION, DecoderState
from fmssim.search.kernels.jit import NEVER, inlined, routine, signed
from fmssim.search.problem import Problem


class TimingFlags(NamedTuple):
    """What the timing has to take into account.

    Where a field is a constant False, the compiler drops its code.
    """

    setups: bool
    constraints: bool
    hours: bool
    crews: bool
    equipment: bool  # tools and vehicles; and the plan's steps are recorded
    predecessors: bool
    moves: bool


@inlined
def occupy(
    problem: Problem,
    state: DecoderState,
    flags: TimingFlags,
    machine: int,
    start: int,
    duration: int,
    worker: int,
) -> int:
    """Work from `start` on, when the machine and the `worker` are free. Gives the end."""
    end = start + duration
    if flags.hours and end >= min(state.open_until[machine], state.open_until[worker]):
        end, closes = work_with_pauses(problem.hours, signed(machine), signed(worker), start, duration)
        state.open_until[machine] = state.open_until[worker] = closes
    state.free[machine] = end
    if flags.crews:
        state.free[worker] = end
    return end


@inlined
def staff(
    problem: Problem,
    state: DecoderState,
    flags: TimingFlags,
    machine: int,
    team: int,
    start: int,
    duration: int,
    pick: int,
) -> int:
    """The worker of a team who would finish first, and of those the one who has been idle least.

    A `pick` above 0 names a member outright. If the team is empty, the machine is its own worker.
    """
    members = problem.crews.members
    first, end = problem.crews.first_member[team], problem.crews.first_member[team + np.uint32(1)]
    if first == end:
        return machine
    if pick or first + 1 == end:
        return members[np.uint64(signed(first) + pick % signed(end - first) if pick else signed(first))]  # type: ignore[no-any-return]
    best, best_end, best_free = 0, NEVER, 0
    for index in range(first, end):
        worker = members[index]
        free = state.free[worker]
        finish = max(start, free) + duration
        if flags.hours and finish >= min(state.open_until[machine], state.open_until[worker]):
            finish = work_with_pauses(
                problem.hours, signed(machine), signed(worker), finish - duration, duration
            )[0]
        better = signed((finish < best_end) | ((finish == best_end) & (free > best_free)))
        best, best_free = best ^ ((best ^ worker) & -better), best_free + (free - best_free) * better
        best_end = min(finish, best_end)
    return _as_worker(best)


@inlined
def _as_worker(index: int) -> int:
    """In the type of the arrays that hold workers, so that the two can be mixed."""
    return np.uint32(index)  # type: ignore[return-value]


@inlined
def person_of(problem: Problem, worker: int) -> int:
    return signed(worker) - problem.machines if worker >= problem.machines else NONE


@routine
def change_over(
    problem: Problem, state: DecoderState, machine: int, earliest: int, duration: int, pick: int
) -> int:
    """A set-up or a tool change. Gives its person."""
    flags = TimingFlags(True, True, problem.has_hours, problem.has_crews, True, True, False)
    start = max(state.free[machine], earliest)
    own = _as_worker(machine)
    worker = own
    if flags.crews and duration > 0:
        worker = staff(problem, state, flags, own, problem.crews.setters[own], start, duration, pick)
        if state.free[worker] > start:
            start, state.worker_predecessor[own] = state.free[worker], state.worker_predecessor[worker]
        if worker != own:
            state.worker_predecessor[worker] = state.totals[POSITION]
    occupy(problem, state, flags, own, start, duration, worker)
    state.totals[CHANGEOVER] += duration
    return person_of(problem, worker)
