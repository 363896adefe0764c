"""The choice of a machine, and with it the tools, for a part's next operation."""

from collections.abc import Callable, Mapping
from heapq import nsmallest
from math import inf

from fmssim.model.errors import InputError
from fmssim.model.shop.shop import Option
from fmssim.simulation.dispatching.state.dispatch_state import DispatchState
from fmssim.simulation.dispatching.state.queued_part import QueuedPart

TRIP_WEIGHT = 3  # a trip holds up its part, and also the parts that wait for the vehicle
_ONWARD_CHOICES = 4  # besides staying, so many of the next operation's best machines are tried

MachineChoice = Callable[[DispatchState, QueuedPart], Option]


def earliest_finish(
    state: DispatchState, part: QueuedPart, surcharges: Mapping[int, int] | None = None
) -> Option:
    """Where the operation would end first, behind all that is bound there. Ties go to the faster.

    A machine's surcharge is added to that end.
    """
    workstations, floor, now = state.workstations, state.floor, state.env.now
    trip_times = state.shop.trip_times[floor.place_of[part.index]]
    rested = max(floor.readiness.ready[part.node], now)
    best, best_end = part.option, inf
    for option in floor.shop.operations[part.node].options:
        machine, time = option.machine, option.time
        workstation = workstations[machine]
        spec, backlog = workstation.spec, workstation.backlog
        # Parts that lack a pallet or a fixture are no hindrance to one that has them.
        ahead = 0 if spec.unlimited else backlog[0] + backlog[1] if part.needs else backlog[0]
        start = (workstation.free_at if workstation.free_at > now else now) + ahead
        ready = rested + trip_times[machine]
        if start + time > best_end or ready + time > best_end:
            continue
        changeover = (
            workstation.changeover(option, workstation.bound) if option.tools or spec.has_setups else 0
        )
        if state.tooling.is_scarce:
            ready = max(ready, state.tooling.expected(workstation, option))
        if changeover and spec.setters:
            ready = max(ready, state.staffing.expected_end(spec.setters, start, changeover, now))
        if hours := workstation.hours:
            repair = workstation.machine.expected_repair(now) if spec.failures else 0
            end = hours.finish(max(hours.finish(start - ahead + repair, ahead + changeover), ready), time)
        else:
            end = (start + changeover if start + changeover > ready else ready) + time
        if option.operators:
            end = state.staffing.expected_end(option.operators, end - time, time, now)
        if surcharges:
            end += surcharges[machine]
        if end < best_end or (end == best_end and time < best.time):
            best, best_end = option, end
    return best


class SparingTrips:
    """`earliest_finish`, charged for the trip there and for the cheapest route on. Serves one run."""

    def __init__(self) -> None:
        self._onward: dict[int, list[dict[int, int]]] = {}  # by the identity of a route

    def __call__(self, state: DispatchState, part: QueuedPart) -> Option:
        # After a replanning, like parts may differ in their options.
        route = part.index if state.shop.initial_state else id(part.route)
        if route not in self._onward:
            self._onward[route] = _onward_costs(state, part.index)
        onward = self._onward[route][part.position]
        trips = state.shop.trip_times[state.floor.place_of[part.index]]
        surcharges = {machine: TRIP_WEIGHT * trips[machine] + cost for machine, cost in onward.items()}
        return earliest_finish(state, part, surcharges)


def _onward_costs(state: DispatchState, part: int) -> list[dict[int, int]]:
    """By operation and machine: the least that the trips and operations after it cost."""
    shop = state.shop
    tables = []
    following = {shop.station: 0} if shop.returns_parts else {}  # by place, with the work there
    for operation in reversed(shop.parts[part].operations):
        best = nsmallest(_ONWARD_CHOICES, following, key=following.__getitem__)
        onward: dict[int, int] = {}
        here: dict[int, int] = {}
        for option in shop.operations[operation].options:
            machine, trips = option.machine, state.shop.trip_times[option.machine]
            places = [*best, machine] if machine in following else best
            costs = [TRIP_WEIGHT * trips[place] + following[place] for place in places]
            onward[machine] = min(costs, default=0)
            cost = onward[machine] + option.time
            here[machine] = min(cost, here.get(machine, cost))
        tables.append(onward)
        following = here
    return tables[::-1]


def shortest_queue(state: DispatchState, part: QueuedPart) -> Option:
    """Where the fewest parts are bound or in work. Ties go to the faster."""
    options = state.shop.operations[part.node].options
    return min(options, key=lambda option: (_parts_for(state, option), option.time))


def fastest(state: DispatchState, part: QueuedPart) -> Option:
    """The shortest processing time. Ties go to the shorter queue."""
    options = state.shop.operations[part.node].options
    return min(options, key=lambda option: (option.time, _parts_for(state, option)))


def _parts_for(state: DispatchState, option: Option) -> int:
    workstation = state.workstations[option.machine]
    return 0 if workstation.spec.unlimited else workstation.bound + workstation.in_work


MACHINE_CHOICES: dict[str, MachineChoice] = {
    "earliest-finish": earliest_finish,
    "shortest-queue": shortest_queue,
    "fastest": fastest,
}


def find_machine_choice(name: str) -> MachineChoice:
    if name not in MACHINE_CHOICES:
        raise InputError(f"There is no machine choice {name!r}. Use one of {', '.join(MACHINE_CHOICES)}.")
    return MACHINE_CHOICES[name]
