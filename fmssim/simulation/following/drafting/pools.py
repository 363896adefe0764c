"""Pallets, buffer places and tool copies: from which step to which each is held."""

from dataclasses import dataclass, field

from fmssim.model.plan import ATTACH, DETACH, NONE, PROCESS, TRIP
from fmssim.model.shop import Shop
from fmssim.simulation.following.drafting.draft import Step


@dataclass(eq=False)
class Hold:
    """One use of a pallet, a place or a copy."""

    taker: Step | None  # None for a tool that is loaded at time 0
    giver: Step | None = None  # None for a tool that is never detached
    until: int = 0  # by the schedule's times
    first_use: Step | None = None  # of a place: the part's first operation there
    holder: int = NONE  # the part; for a copy, the machine


@dataclass(eq=False)
class Pool:
    name: str  # of one unit, as in "waits for a pallet"
    size: int
    mend: str
    holds: list[Hold] = field(default_factory=list)


def pallet_pool(shop: Shop, routes: list[list[Step]]) -> Pool | None:
    if shop.pallets is None:
        return None
    holds = [Hold(route[0], route[-1], route[-1].end, holder=part) for part, route in enumerate(routes)]
    return Pool("a pallet", shop.pallets, "let a part finish before the next one starts", holds)


def place_pools(shop: Shop, routes: list[list[Step]]) -> list[Pool]:
    mend = f"park a part at {shop.place_names[-1]}"
    pools = {
        index: Pool(f"a buffer place at {machine.name}", machine.places, mend)
        for index, machine in enumerate(shop.machines)
        if machine.places is not None
    }
    for part, route in enumerate(routes if pools else ()):
        hold = None
        for step in route:
            if hold:
                hold.giver, hold.until = step, step.end if step.kind == PROCESS else step.start
                hold.first_use = hold.first_use or step
            if step.kind == TRIP:
                hold = Hold(step, holder=part) if step.target in pools else None
                if hold:
                    pools[step.target].holds.append(hold)
    return list(pools.values())


def copy_pools(shop: Shop, by_machine: list[list[Step]]) -> list[Pool]:
    pools = {
        index: Pool(f"a copy of {tool.name}", tool.copies, f"detach {tool.name} earlier where it is held")
        for index, tool in enumerate(shop.tools)
        if tool.copies is not None
    }
    for machine, steps in enumerate(by_machine if pools else ()):
        held = {tool: Hold(None, holder=machine) for tool in shop.machines[machine].loaded if tool in pools}
        for tool, hold in held.items():
            pools[tool].holds.append(hold)
        for step in steps:
            if step.kind == ATTACH and step.subject in pools:
                held[step.subject] = Hold(step, holder=machine)
                pools[step.subject].holds.append(held[step.subject])
            elif step.kind == DETACH and step.subject in pools:
                held[step.subject].giver, held[step.subject].until = step, step.end
    return list(pools.values())
