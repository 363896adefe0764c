"""The ways to choose a machine, and with it the tools, for a part's next operation."""

from __future__ import annotations

from collections.abc import Callable
from math import inf
from typing import TYPE_CHECKING

from fmssim.model.errors import InputError
from fmssim.model.shop import Option

if TYPE_CHECKING:
    from fmssim.simulation.dispatching.dispatcher import Dispatcher
    from fmssim.simulation.dispatching.traveller import Traveller
    from fmssim.simulation.dispatching.workplace import Workplace

MachineChoice = Callable[["Dispatcher", "Traveller"], Option]


def earliest_finish(dispatcher: Dispatcher, traveller: Traveller) -> Option:
    """Where the operation would end first, behind all that is bound there. Ties go to the faster."""
    workplaces, now = dispatcher.workplaces, dispatcher.env.now
    trip_times = dispatcher.trip_times[dispatcher.floor.place_of[traveller.index]]
    best, best_end = traveller.option, inf
    for option in traveller.options:
        machine, time = option.machine, option.time
        workplace = workplaces[machine]
        # Parts without a pallet are no hindrance to one that has a pallet.
        ahead = sum(workplace.backlog) if traveller.needs_pallet else workplace.backlog[0]
        free_at = workplace.free_at if workplace.free_at > now else now
        ready = now + trip_times[machine]
        if free_at + ahead + time > best_end or ready + time > best_end:
            continue
        ahead += workplace.likely_changeover(option, traveller.family)
        if dispatcher.tooling.is_scarce:
            ready = max(ready, dispatcher.tooling.expected(workplace, option))
        end = _expected_end(workplace, now, free_at, ahead, ready, time)
        if end < best_end or (end == best_end and time < best.time):
            best, best_end = option, end
    return best


def _expected_end(workplace: Workplace, now: int, free_at: int, ahead: int, ready: int, time: int) -> int:
    hours, failures = workplace.hours, workplace.spec.failures
    if hours is None:
        return max(free_at + ahead, ready) + time
    if failures and hours.is_under_repair(now):
        free_at += failures.mttr
    return hours.expected_end(max(hours.expected_end(free_at, ahead), ready), time)


def shortest_queue(dispatcher: Dispatcher, traveller: Traveller) -> Option:
    """Where the fewest parts are bound or in work. Ties go to the faster."""
    return min(traveller.options, key=lambda option: (_parts_for(dispatcher, option), option.time))


def fastest(dispatcher: Dispatcher, traveller: Traveller) -> Option:
    """The shortest processing time. Ties go to the shorter queue."""
    return min(traveller.options, key=lambda option: (option.time, _parts_for(dispatcher, option)))


def _parts_for(dispatcher: Dispatcher, option: Option) -> int:
    workplace = dispatcher.workplaces[option.machine]
    return workplace.bound + workplace.in_work


MACHINE_CHOICES: dict[str, MachineChoice] = {
    "earliest-finish": earliest_finish,
    "shortest-queue": shortest_queue,
    "fastest": fastest,
}


def find_machine_choice(name: str) -> MachineChoice:
    if name not in MACHINE_CHOICES:
        raise InputError(f"There is no machine choice {name!r}. Use one of {', '.join(MACHINE_CHOICES)}.")
    return MACHINE_CHOICES[name]
