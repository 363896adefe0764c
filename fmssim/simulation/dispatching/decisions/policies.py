"""What the dispatcher goes by: a rule and a machine choice, or a plan read as priorities."""

from collections import defaultdict
from math import inf, isnan
from numbers import Real
from typing import NamedTuple

from fmssim.model.errors import InputError
from fmssim.model.schedule.plan import Plan
from fmssim.model.ticks import TICKS_PER_UNIT
from fmssim.simulation.dispatching import rules
from fmssim.simulation.dispatching.decisions import routing
from fmssim.simulation.dispatching.decisions.plan_routing import PlanRouting
from fmssim.simulation.dispatching.rules import Priority, Rule, WaitingPart
from fmssim.simulation.dispatching.state.queues import Ranking
from fmssim.simulation.dispatching.state.tooling import Dispensability, time_unused
from fmssim.simulation.dispatching.state.workstation import Workstation
from fmssim.simulation.floor.floor import Floor
from fmssim.simulation.floor.wording import operation_name

PLAN_WEIGHT = 0.1  # of how much later a plan has a part, against the time of an empty trip


class Policy(NamedTuple):
    ranking: Ranking
    choose: routing.MachineChoice
    dispensability: Dispensability = time_unused
    weighs_trips: bool = False  # a vehicle adds its empty trip to each part's priority
    routes_all: bool = False  # `choose` is asked even where there is one option


def rule_policy(rule: str | Rule, machine_choice: str) -> Policy:
    choose = routing.find_machine_choice(machine_choice)
    if callable(rule):
        return Policy(Ranking(_checked(rule)), choose)
    ranking = Ranking(rules.find_rule(rule), rule in rules.STEADY_RULES, rule in rules.BLIND_RULES)
    if rule in rules.TRAVEL_RULES and choose is routing.earliest_finish:
        choose = routing.SparingTrips()
    return Policy(ranking, choose, weighs_trips=rule in rules.TRAVEL_RULES)


def plan_policy(floor: Floor, plan: Plan) -> Policy:
    """An operation is the more urgent the higher it stands in the plan, and keeps its option if it can.

    A plan saves empty trips, which its order alone would not once that is disturbed. So vehicles weigh them.
    """
    shop = floor.shop
    choose = PlanRouting(floor, plan)
    options = choose.options
    ranks = {operation: rank for rank, operation in enumerate(options)}
    if missing := [operation for operation in shop.remaining if operation not in ranks]:
        floor.stall(*(f"{operation_name(shop, operation)} waits for a machine" for operation in missing))
    uses: defaultdict[tuple[int, int], list[int]] = defaultdict(list)  # by machine and tool, the last first
    for operation, option in reversed(options.items()):
        for tool in option.tools:
            uses[option.machine, tool].append(operation)

    def next_use(workstation: Workstation, tool: int) -> float:
        to_come = uses[workstation.index, tool]
        while to_come and floor.next_operation[shop.operations[to_come[-1]].part] > to_come[-1]:
            to_come.pop()
        return ranks[to_come[-1]] if to_come else inf

    work = sum(option.time for option in options.values()) or 1
    turn = PLAN_WEIGHT * work / (max(len(options), 1) * len(shop.machines) * TICKS_PER_UNIT)
    ranking = Ranking(lambda part: turn * ranks[part.node], is_steady=True)
    return Policy(ranking, choose, next_use, weighs_trips=True, routes_all=True)


def _checked(rule: Rule) -> Rule:
    """A user's rule, held to answers that can be put in order."""
    kinds: set[bool] = set()

    def rank(part: WaitingPart) -> Priority:
        priority = rule(part)
        kinds.add(isinstance(priority, tuple))
        numbers = priority if isinstance(priority, tuple) else (priority,)
        if len(kinds) > 1 or not all(isinstance(number, Real) and not isnan(number) for number in numbers):
            raise InputError(
                f"The rule {getattr(rule, '__name__', rule)} gave {priority!r} for {part.job} part "
                f"{part.part}. Return a number for every part, or a tuple of numbers for every part."
            )
        return priority

    return rank
