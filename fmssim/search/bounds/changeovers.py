"""The tool changes and set-ups that no schedule avoids."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from fmssim.model.shop.shop import NO_FAMILY, Shop
from fmssim.search.bounds.least_times import NO_SETUP, LeastTimes
from fmssim.search.bounds.rounding import divide_up
from fmssim.search.bounds.routes import TimedRoute
from fmssim.search.bounds.work import Changeovers, WorkItem

Group = frozenset[int]  # of machines


def tool_changes(shop: Shop, routes: Sequence[TimedRoute]) -> Changeovers:
    """Once the magazines are full, each attach needs a detach too. Free slots are credited with theirs."""
    attaches = _attaches(shop, routes)
    free = [None if m.magazine is None else m.magazine - len(m.loaded) for m in shop.machines]
    crowded = attaches.total() > sum(slots or 0 for slots in free)
    detach = [
        min(machine.detach, default=0) if crowded and slots is not None else 0
        for machine, slots in zip(shop.machines, free, strict=True)
    ]
    certain: Counter[WorkItem] = Counter()
    usual: Counter[WorkItem] = Counter()
    for (tool, group), count in attaches.items():
        item = tuple((machine, shop.machines[machine].attach[tool]) for machine in sorted(group))
        certain[item] += count
        usual[tuple((machine, time + detach[machine]) for machine, time in item)] += count
    return Changeovers(
        certain, usual, [time * (slots or 0) for time, slots in zip(detach, free, strict=True)]
    )


def _attaches(shop: Shop, routes: Sequence[TimedRoute]) -> Counter[tuple[int, Group]]:
    """How often each tool must be attached within a group of machines, to be there and to be fresh."""
    groups: dict[int, list[Group]] = defaultdict(list)
    wear: dict[int, int] = defaultdict(int)
    for route in routes if shop.tools else ():
        for stage in route.stages:
            for tool in stage.tools:
                groups[tool].append(stage.machines)
                wear[tool] += stage.time * len(route.parts)
    attaches: Counter[tuple[int, Group]] = Counter()
    for tool, own in groups.items():
        users = frozenset[int]().union(*own)
        holders = {machine for machine in users if tool in shop.machines[machine].loaded}
        first = _apart(own, holders)
        attaches.update((tool, group) for group in first)
        if life := shop.tools[tool].life:
            loaded = sum(shop.machines[machine].life_left.get(tool, life) for machine in holders)
            attaches[tool, users] += max(0, divide_up(wear[tool] - loaded, life) - len(first))
    return +attaches


def setups(least: LeastTimes, routes: Sequence[TimedRoute]) -> Changeovers:
    """A machine without a starting family is credited with what its first set-up can save."""
    machines = least.shop.machines
    groups: dict[int, list[Group]] = defaultdict(list)
    for route in routes if least.has_setups else ():
        for stage in route.stages:
            if len(families := {option.family for option in stage.operation.options}) == 1:
                groups[families.pop()].append(stage.machines)
    ready: dict[int, set[int]] = defaultdict(set)
    for index, machine in enumerate(machines):
        ready[machine.family].add(index)
    certain: Counter[WorkItem] = Counter()
    usual: Counter[WorkItem] = Counter()
    for family, own in groups.items():
        for group in _apart(own, ready.get(family, ())):
            least_setups = [
                (machine, least.least_setups[machine].get(family, NO_SETUP)) for machine in sorted(group)
            ]
            certain[tuple([(machine, setup_into.first) for machine, setup_into in least_setups])] += 1
            usual[tuple([(machine, setup_into.change) for machine, setup_into in least_setups])] += 1
    credits = [
        max((change - first for change, first in least_setups.values()), default=0)
        if machine.family == NO_FAMILY
        else 0
        for machine, least_setups in zip(machines, least.least_setups, strict=True)
    ]
    return Changeovers(certain, usual, credits)


def _apart(groups: Sequence[Group], served: Iterable[int]) -> list[Group]:
    """Groups that share no machine with each other or with `served`, so that each needs its own change."""
    taken, chosen = set(served), []
    for group in sorted(dict.fromkeys(groups), key=len):
        if taken.isdisjoint(group):
            taken |= group
            chosen.append(group)
    return chosen
