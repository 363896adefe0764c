"""The ways to choose a machine, and with it the tools, for a part's next operation."""

from collections.abc import Callable
from math import inf

from fmssim.model.errors import InputError
from fmssim.model.shop import Option
from fmssim.simulation.dispatching.board import Board
from fmssim.simulation.dispatching.traveller import Traveller
from fmssim.simulation.dispatching.workplace import Workplace

MachineChoice = Callable[[Board, Traveller], Option]


def earliest_finish(board: Board, traveller: Traveller) -> Option:
    """Where the operation would end first, behind all that is bound there. Ties go to the faster."""
    workplaces, floor, now = board.workplaces, board.floor, board.env.now
    trip_times = board.trip_times[floor.place_of[traveller.index]]
    rested = max(now, floor.resting_until[traveller.index])
    best, best_end = traveller.option, inf
    for option in traveller.options:
        machine, time = option.machine, option.time
        workplace = workplaces[machine]
        # Parts that lack a pallet or a fixture are no hindrance to one that has them.
        ahead = (
            0
            if workplace.spec.unlimited
            else sum(workplace.backlog)
            if traveller.needs
            else workplace.backlog[0]
        )
        free_at = workplace.free_at if workplace.free_at > now else now
        ready = rested + trip_times[machine]
        if free_at + ahead + time > best_end or ready + time > best_end:
            continue
        changeover = workplace.likely_changeover(option)
        if board.tooling.is_scarce:
            ready = max(ready, board.tooling.expected(workplace, option))
        if changeover and workplace.spec.setters:
            ready = max(
                ready, board.staffing.expected_end(workplace.spec.setters, free_at + ahead, changeover, now)
            )
        if workplace.hours:
            end = _end_in_hours(workplace, now, free_at, ahead + changeover, ready, time)
        else:
            end = max(free_at + ahead + changeover, ready) + time
        if option.operators:
            end = board.staffing.expected_end(option.operators, end - time, time, now)
        if end < best_end or (end == best_end and time < best.time):
            best, best_end = option, end
    return best


def _end_in_hours(workplace: Workplace, now: int, free_at: int, ahead: int, ready: int, time: int) -> int:
    hours, failures = workplace.hours, workplace.spec.failures
    assert hours
    if failures and hours.is_under_repair(now):
        free_at += failures.mttr
    return hours.expected_end(max(hours.expected_end(free_at, ahead), ready), time)


def shortest_queue(board: Board, traveller: Traveller) -> Option:
    """Where the fewest parts are bound or in work. Ties go to the faster."""
    return min(traveller.options, key=lambda option: (_parts_for(board, option), option.time))


def fastest(board: Board, traveller: Traveller) -> Option:
    """The shortest processing time. Ties go to the shorter queue."""
    return min(traveller.options, key=lambda option: (option.time, _parts_for(board, option)))


def _parts_for(board: Board, option: Option) -> int:
    workplace = board.workplaces[option.machine]
    return 0 if workplace.spec.unlimited else workplace.bound + workplace.in_work


MACHINE_CHOICES: dict[str, MachineChoice] = {
    "earliest-finish": earliest_finish,
    "shortest-queue": shortest_queue,
    "fastest": fastest,
}


def find_machine_choice(name: str) -> MachineChoice:
    if name not in MACHINE_CHOICES:
        raise InputError(f"There is no machine choice {name!r}. Use one of {', '.join(MACHINE_CHOICES)}.")
    return MACHINE_CHOICES[name]
