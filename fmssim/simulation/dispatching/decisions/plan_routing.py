"""Which machine a part goes to when a plan is followed as priorities."""

from fmssim.model.schedule.plan import ATTACH, DETACH, PROCESS, Plan
from fmssim.model.shop.shop import Option
from fmssim.simulation.dispatching.decisions.routing import TRIP_WEIGHT
from fmssim.simulation.dispatching.state.dispatch_state import DispatchState
from fmssim.simulation.dispatching.state.queued_part import QueuedPart
from fmssim.simulation.dispatching.state.workstation import Workstation
from fmssim.simulation.floor.floor import Floor


class PlanRouting:
    """The planned machine, unless that has fallen much further behind than another. Serves one run.

    A machine is behind by the work that it has left, less its planned work times the share of all operations
    that is left. Leaving the plan must gain more than it costs, by an operation of the plan's mean length.
    """

    def __init__(self, floor: Floor, plan: Plan) -> None:
        self.options: dict[int, Option] = {}  # by operation, in the plan's order
        self._unrouted: dict[int, int] = {}  # by operation: its time, with the changeover before it
        specs, operations = floor.shop.machines, floor.shop.operations
        families, tool_changes = [machine.family for machine in floor.machines], [0] * len(specs)
        self._planned = [0] * len(specs)  # by machine: all its work
        for kind, machine, subject, target, _ in plan.steps.tolist():
            if kind in (ATTACH, DETACH):
                tool_changes[machine] += specs[machine].change_time(subject, is_attach=kind == ATTACH)
            elif kind == PROCESS:
                option = self.options[subject] = operations[subject].options[target]
                setup = specs[machine].setup_time(families[machine], option.family, option.setup)
                self._unrouted[subject] = load = setup + tool_changes[machine] + option.time
                self._planned[machine] += load
                families[machine], tool_changes[machine] = option.family, 0
        self._to_come = list(self._planned)  # the work that is not yet bound for it
        self._mean_load = sum(self._planned) // max(len(self.options), 1)

    def __call__(self, state: DispatchState, part: QueuedPart) -> Option:
        planned, workstations = self.options[part.node], state.workstations
        self._to_come[planned.machine] -= self._unrouted.pop(part.node, 0)
        options = state.shop.operations[part.node].options
        others = [option for option in options if _can_stand_in(state, option, planned)]
        if not others:
            return planned
        under_way = sum(workstation.bound + workstation.in_work for workstation in workstations)
        share_left = min((len(self._unrouted) + under_way + 1) / len(self.options), 1)
        best, least = planned, self._behind(workstations[planned.machine], share_left) - self._mean_load
        for option in others:
            cost = self._behind(workstations[option.machine], share_left)
            cost += _detour(state, part, option, planned)
            if cost < least:
                best, least = option, cost
        return best

    def _behind(self, workstation: Workstation, share_left: float) -> float:
        now = workstation.machine.env.now
        if workstation.spec.unlimited:
            return 0
        in_work = min(max(workstation.free_at - now, 0), self._mean_load)  # a night in it is no work
        repair = workstation.machine.expected_repair(now)
        left = in_work + repair + sum(workstation.backlog) + self._to_come[workstation.index]
        return left - share_left * self._planned[workstation.index]


def _can_stand_in(state: DispatchState, option: Option, planned: Option) -> bool:
    """On another machine, with no claim on the people and tools that the plan has for other work."""
    if option.machine == planned.machine or option.operators not in ((), planned.operators):
        return False
    workstation = state.workstations[option.machine]
    return not state.tooling.is_scarce or state.tooling.are_at_hand(workstation, option, state.env.now)


def _detour(state: DispatchState, part: QueuedPart, option: Option, planned: Option) -> int:
    """What another machine takes beyond the planned one. Longer work counts twice: here, and for the shop."""
    workstation, now = state.workstations[option.machine], state.env.now
    trips = state.shop.trip_times[state.floor.place_of[part.index]]
    changeover, longer = workstation.changeover(option, workstation.bound), option.time - planned.time
    work = max(workstation.free_at - now, 0) + sum(workstation.backlog) + changeover + option.time
    closed = _end_of(workstation, now, work) - _end_of(state.workstations[planned.machine], now, work)
    if changeover and workstation.spec.setters:
        changeover = state.staffing.expected_end(workstation.spec.setters, now, changeover, now) - now
    travel = TRIP_WEIGHT * (trips[option.machine] - trips[planned.machine])
    return longer + max(longer, 0) + changeover + max(closed, 0) + travel


def _end_of(workstation: Workstation, now: int, work: int) -> int:
    return workstation.hours.finish(now, work) if workstation.hours else now + work
