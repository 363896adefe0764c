"""The past as a plan had it, with the downtime that has become known since."""

from collections.abc import Sequence
from math import inf

from fmssim.model.schedule.holds import pools_taken
from fmssim.simulation.building.activities import STEP_KINDS, Names, PartName, WholeActivity

_UNITS = "units"  # stands for all pools and components, whose users are not followed one by one


def planned_past(
    names: Names, activities: Sequence[WholeActivity], at: int, real_until: int
) -> dict[WholeActivity, WholeActivity]:
    """Each activity that began before `at`, as planned and as it now runs: pauses may have made it longer.

    What new downtime kept from beginning on time has not begun. Before `real_until` all is fact.
    """
    past: dict[WholeActivity, WholeActivity] = {}
    held_up: dict[object, float] = {}  # by what an activity needs: until when it is not there as planned
    begun: set[PartName] = set()
    for activity in activities:
        if activity.start >= at:
            break
        row, since = activity.row, max(activity.start, real_until)
        is_fact = activity.is_trip or activity.end < since or activity.start < activity.end == since
        paused = activity if is_fact else names.resumed(activity, since, activity.ticks)
        is_shared = not activity.is_trip and names.shop.machines[names.places[row.resource]].unlimited
        owners = row.person, row.job and activity.part_name, None if is_shared else row.resource
        needs: list[object] = [one for one in owners if one]
        awaited = [*needs, _UNITS] if held_up and _takes_unit(names, activity, begun) else needs
        is_held_up = any(held_up.get(one, 0) > activity.start for one in awaited)
        if (is_held_up or paused.start != activity.start) and activity.start >= real_until:
            held_up |= dict.fromkeys([*needs, _UNITS], inf)
            continue
        past[activity] = paused
        begun.add(activity.part_name)
        if paused.end > activity.end:
            rested = paused.end + (required.wait if (required := names.requirements(activity)) else 0)
            for one in needs:
                held_up[one] = max(held_up.get(one, 0), rested if one == activity.part_name else paused.end)
            if activity.end < at:
                held_up[_UNITS] = inf
    return past


def _takes_unit(names: Names, activity: WholeActivity, begun: set[PartName]) -> bool:
    shop, row, part = names.shop, activity.row, names.parts.get(activity.part_name)
    if row.kind == "attach":
        return ("copy", names.tools[row.tool]) in shop.pools
    if part is None:
        return False
    is_first = activity.part_name not in begun
    if is_first and shop.jobs[shop.parts[part].job_index].after:
        return True
    subject = names.places[row.destination] if activity.is_trip else names.operation(row)
    return bool(pools_taken(shop, STEP_KINDS[row.kind], subject, is_first=is_first))
