"""The past as a plan had it, with the downtime that has become known since."""

from collections.abc import Iterator, Sequence
from math import inf

from fmssim.model.schedule.holds import takes_fixture
from fmssim.model.schedule.plan import NONE
from fmssim.model.shop.shop import PALLETS
from fmssim.simulation.building.activities import Names, PartName, WholeActivity, stretched

_UNITS = "units"  # stands for all pools and components, whose users are not followed one by one


def planned_past(
    names: Names, works: Sequence[WholeActivity], at: int, real_until: int
) -> dict[WholeActivity, WholeActivity]:
    """Each work that began before `at`, as planned and as it now runs: pauses may have made it longer.

    What new downtime kept from beginning on time has not begun. Before `real_until` all is fact.
    """
    past: dict[WholeActivity, WholeActivity] = {}
    held_up: dict[object, float] = {}  # by what a work needs: until when it is not there as planned
    begun: set[PartName] = set()
    for work in works:
        if work.start >= at:
            break
        paused = _paused(names, work, max(work.start, real_until))
        needs = [work.head.person, work.head.job and work.part_name, *_resources(names, work)]
        awaited = [*needs, _UNITS] if held_up and _takes_unit(names, work, begun) else needs
        is_off = paused.start != work.start or any(held_up.get(one, 0) > work.start for one in awaited)
        if is_off and work.start >= real_until:
            held_up |= dict.fromkeys([*filter(None, needs), _UNITS], inf)
            continue
        past[work] = paused
        begun.add(work.part_name)
        if paused.end > work.end:
            rest = found.wait if (found := names.needs(work)) else 0
            for one in filter(None, needs):
                held_up[one] = max(held_up.get(one, 0), paused.end + (rest if one == work.part_name else 0))
            if work.end < at:
                held_up[_UNITS] = inf
    return past


def _paused(names: Names, work: WholeActivity, since: int) -> WholeActivity:
    """With what is left of it at `since` in the hours as they are now."""
    if work.is_trip or work.end < since or work.start < work.end == since:
        return work
    before = work.stretches_before(since)
    left = work.ticks - sum(end - start for start, end in before)
    return stretched(work.head, [*before, *names.stretches(work.head, since, left)])


def _resources(names: Names, work: WholeActivity) -> Iterator[str]:
    if work.is_trip or not names.shop.machines[names.places[work.head.resource]].unlimited:
        yield work.head.resource


def _takes_unit(names: Names, work: WholeActivity, begun: set[PartName]) -> bool:
    shop, row = names.shop, work.head
    if row.kind == "attach":
        return ("copy", names.tools[row.tool or ""]) in shop.pools
    if (part := names.parts.get(work.part_name)) is None:
        return False
    if work.part_name not in begun and (PALLETS in shop.pools or shop.jobs[shop.parts[part].job_index].after):
        return True
    if row.kind == "loaded_trip":
        return ("place", names.places[row.destination or ""]) in shop.pools
    return (operation := names.operation(row)) != NONE and takes_fixture(shop, operation)
