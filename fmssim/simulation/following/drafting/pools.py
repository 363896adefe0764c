"""The holds that a schedule's steps make on the shop's pools, and the orders in which they may be served."""

from collections.abc import Iterator
from dataclasses import dataclass

from fmssim.model.schedule.holds import Hold, given_back_at, holds_of_machine, holds_of_part
from fmssim.model.schedule.plan import AFTER_WAIT, AT_START, ATTACH, DETACH, NONE, TRIP
from fmssim.model.shop.shop import PoolKey, Shop
from fmssim.simulation.following.drafting.draft import Step


@dataclass(eq=False)
class Use:
    """A hold, with the schedule's times."""

    hold: Hold[Step]
    moment: int  # of the giver
    until: int
    first_work: Step | None  # where a trip takes the unit for one visit, the step that follows it


def uses_by_pool(
    shop: Shop, routes: list[list[Step]], by_machine: list[list[Step]]
) -> dict[PoolKey, list[Use]]:
    uses: dict[PoolKey, list[Use]] = {key: [] for key in shop.pools}
    for hold in _holds(shop, routes, by_machine) if uses else ():
        (kind, _), holder, taker, giver = hold
        moment = given_back_at(kind, giver.kind) if giver else NONE
        first_work = routes[holder][taker.stage + 1] if taker and kind == "place" else None
        uses[hold.pool].append(Use(hold, moment, _time_of(shop, giver, moment) if giver else 0, first_work))
    return uses


def by_arrival(taker: Step, use: Use) -> tuple[int, ...]:
    return (taker.end, use.until, taker.row) if use.first_work else taker.order()


def by_first_work(taker: Step, use: Use) -> tuple[int, ...]:
    return (use.first_work or taker).order()


def mend_for(shop: Shop, pool: PoolKey) -> str:
    """How a planner frees a unit sooner."""
    kind, owner = pool
    if kind == "place":
        return f"park a part at {shop.place_names[-1]}"
    if kind == "copy":
        return f"detach {shop.tools[owner].name} earlier where it is held"
    finish = "finish" if kind == "pallet" else f"finish with its {shop.fixtures[owner]}"
    return f"let a part {finish} before the next one starts"


def _holds(shop: Shop, routes: list[list[Step]], by_machine: list[list[Step]]) -> Iterator[Hold[Step]]:
    for part, route in enumerate(routes):
        steps = [(step, step.kind, step.target if step.kind == TRIP else step.subject) for step in route]
        yield from holds_of_part(shop, part, steps)
    for machine, work in enumerate(by_machine):
        changes = ((step, step.kind, step.subject) for step in work if step.kind in (ATTACH, DETACH))
        yield from holds_of_machine(shop, machine, changes)


def _time_of(shop: Shop, step: Step, moment: int) -> int:
    if moment == AT_START:
        return step.start
    return step.end + (shop.operations[step.subject].wait if moment == AFTER_WAIT else 0)
