"""Runs a shop under a plan or a rule. Each call has its own floor, so calls may run in several threads."""

from collections.abc import Callable

from fmssim.model.schedule.plan import Plan
from fmssim.model.shop.disturbances import Disturbances
from fmssim.model.shop.shop import Shop
from fmssim.simulation.dispatching.decisions.policies import plan_policy, rule_policy
from fmssim.simulation.dispatching.dispatcher import Dispatcher
from fmssim.simulation.dispatching.rules import Rule
from fmssim.simulation.floor.floor import Floor, FloorRun
from fmssim.simulation.follower import Follower

__all__ = ["FloorRun", "dispatch", "follow_plan", "follow_priorities", "replay"]


def replay(shop: Shop, plan: Plan) -> FloorRun:
    """How a plan ends, with nominal times."""
    return follow_plan(shop, plan, record=False)


def follow_plan(
    shop: Shop, plan: Plan, disturbances: Disturbances | None = None, *, record: bool = True
) -> FloorRun:
    """Take the plan's steps strictly in its order, each as early as it can start."""
    floor = Floor(shop, disturbances, record=record)
    Follower(floor, plan).run()
    return floor.outcome()


def follow_priorities(
    shop: Shop, plan: Plan, disturbances: Disturbances | None = None, *, record: bool = True
) -> FloorRun:
    """Keep the plan's machines, but read its order as priorities: a waiting machine takes other work."""
    floor = Floor(shop, disturbances, record=record)
    return Dispatcher(floor, plan_policy(floor, plan), seed=0).run()


def dispatch(
    shop: Shop,
    rule: str | Rule,
    disturbances: Disturbances | None = None,
    *,
    machine_choice: str = "earliest-finish",
    seed: int = 1,
    record: bool = True,
    poll: Callable[[], None] | None = None,
) -> FloorRun:
    """Decide everything live, by a rule. The seed is for `WaitingPart.random` alone, and `poll` may raise."""
    policy = rule_policy(rule, machine_choice)
    return Dispatcher(Floor(shop, disturbances, record=record), policy, seed).run(poll)
