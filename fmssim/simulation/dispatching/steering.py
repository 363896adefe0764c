"""Which machine a part goes to when a plan is followed as priorities."""

from fmssim.model.plan import ATTACH, DETACH, PROCESS, Plan
from fmssim.model.shop import Option
from fmssim.simulation.dispatching.board import Board
from fmssim.simulation.dispatching.routing import TRIP_WEIGHT
from fmssim.simulation.dispatching.traveller import Traveller
from fmssim.simulation.dispatching.workplace import Workplace
from fmssim.simulation.floor.floor import Floor


class Steering:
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
                tool_changes[machine] += (specs[machine].attach if kind == ATTACH else specs[machine].detach)[
                    subject
                ]
            elif kind == PROCESS:
                option = self.options[subject] = operations[subject].options[target]
                setup = specs[machine].setup_time(families[machine], option.family, option.setup)
                self._unrouted[subject] = load = setup + tool_changes[machine] + option.time
                self._planned[machine] += load
                families[machine], tool_changes[machine] = option.family, 0
        self._to_come = list(self._planned)  # the work that is not yet bound for it
        self._mean_load = sum(self._planned) // max(len(self.options), 1)

    def __call__(self, board: Board, traveller: Traveller) -> Option:
        planned, workplaces = self.options[traveller.step], board.workplaces
        self._to_come[planned.machine] -= self._unrouted.pop(traveller.step, 0)
        options = board.floor.shop.operations[traveller.step].options
        others = [option for option in options if _can_stand_in(board, option, planned)]
        if not others:
            return planned
        under_way = sum(workplace.bound + workplace.in_work for workplace in workplaces)
        share_left = min((len(self._unrouted) + under_way + 1) / len(self.options), 1)
        best, least = planned, self._behind(workplaces[planned.machine], share_left) - self._mean_load
        for option in others:
            cost = self._behind(workplaces[option.machine], share_left)
            cost += _detour(board, traveller, option, planned)
            if cost < least:
                best, least = option, cost
        return best

    def _behind(self, workplace: Workplace, share_left: float) -> float:
        spec, hours, now = workplace.spec, workplace.hours, workplace.machine.env.now
        if spec.unlimited:
            return 0
        in_work = min(max(workplace.free_at - now, 0), self._mean_load)  # a night in it is no work
        repair = spec.failures.mttr if spec.failures and hours and hours.is_under_repair(now) else 0
        left = in_work + repair + sum(workplace.backlog) + self._to_come[workplace.index]
        return left - share_left * self._planned[workplace.index]


def _can_stand_in(board: Board, option: Option, planned: Option) -> bool:
    """On another machine, with no claim on the people and tools that the plan has for other work."""
    if option.machine == planned.machine or option.operators not in ((), planned.operators):
        return False
    tooling = board.tooling
    return not tooling.is_scarce or tooling.are_at_hand(
        board.workplaces[option.machine], option, board.env.now
    )


def _detour(board: Board, traveller: Traveller, option: Option, planned: Option) -> int:
    """What another machine takes beyond the planned one. Longer work counts twice: here, and for the shop."""
    workplace, now = board.workplaces[option.machine], board.env.now
    trips = board.trip_times[board.floor.place_of[traveller.index]]
    changeover, longer = workplace.likely_changeover(option), option.time - planned.time
    work = max(workplace.free_at - now, 0) + sum(workplace.backlog) + changeover + option.time
    closed = _end_of(workplace, now, work) - _end_of(board.workplaces[planned.machine], now, work)
    if changeover and workplace.spec.setters:
        changeover = board.staffing.expected_end(workplace.spec.setters, now, changeover, now) - now
    travel = TRIP_WEIGHT * (trips[option.machine] - trips[planned.machine])
    return longer + max(longer, 0) + changeover + max(closed, 0) + travel


def _end_of(workplace: Workplace, now: int, work: int) -> int:
    return workplace.hours.expected_end(now, work) if workplace.hours else now + work
