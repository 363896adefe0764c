"""The ways to run a shop. Each call builds a floor of its own, so calls may run in several threads."""

from fmssim.model.objective import Completions
from fmssim.model.plan import Plan
from fmssim.model.shop import Shop
from fmssim.simulation.disturbances import Disturbances
from fmssim.simulation.floor import Floor, FloorRun
from fmssim.simulation.follower import follow

__all__ = ["FloorRun", "follow_plan", "replay"]


def replay(shop: Shop, plan: Plan) -> Completions:
    """When each part is complete under a plan, with nominal times."""
    return follow_plan(shop, plan, record=False).completions


def follow_plan(
    shop: Shop, plan: Plan, disturbances: Disturbances | None = None, *, record: bool = True
) -> FloorRun:
    """Take the plan's steps strictly in its order, each as early as it can start."""
    return follow(Floor(shop, disturbances, record=record), plan)
