"""Shop rule 23: work has a member of its crew from start to end, who is open and does one thing at a time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from fmssim.analysis.checks.activities import AuditActivity, AuditSchedule, overlaps
from fmssim.analysis.checks.lookup import ScenarioLookup
from fmssim.analysis.checks.violation import Violation, describe, during
from fmssim.model.scenario.spec import Crews, crew_names
from fmssim.model.schedule.trace import Trace


def check_crews(lookup: ScenarioLookup, schedule: AuditSchedule) -> Iterator[Violation]:
    """An operator is part of an option, and is checked with it."""
    if not lookup.crews:
        return
    people: defaultdict[str, list[AuditActivity]] = defaultdict(list)
    for name, activities in schedule.machines.items():
        setter = lookup.machines[name].setter
        for activity in activities:
            if not activity.ticks:
                continue
            person = activity.record.person
            if activity.record.kind != "process" and not lookup.is_staffed(setter, person):
                yield wrong_person(activity, [setter])
            yield from _check_stretches(lookup, activity, schedule.trace)
            if person is not None:
                people[person].append(activity)
    for person, activities in people.items():
        for fault in overlaps(23, sorted(activities)):
            yield fault._replace(message=f"{person} does two things at once: {fault.message}")


def wrong_person(activity: AuditActivity, allowed: Iterable[Crews | None]) -> Violation:
    names = (name for crews in allowed for name in crew_names(crews))
    needed = " or ".join(dict.fromkeys(names)) or "no one"
    return Violation(
        23, f"{activity} needs {needed}, but has {activity.record.person or 'no one'}", activity.rows
    )


def _check_stretches(lookup: ScenarioLookup, activity: AuditActivity, trace: Trace) -> Iterator[Violation]:
    first = activity.record.person
    for row in activity.rows:
        stretch = trace[row]
        if stretch.person != first:
            message = f"{activity} passes from {first or 'no one'} to {stretch.person or 'no one'}"
            yield Violation(23, f"{message}, but one person must see it through", (activity.rows[0], row))
        elif first is not None and not lookup.person_hours[first].allow(stretch.start, stretch.end):
            message = f"{first} works on {describe(stretch)} {during(stretch.start, stretch.end)}"
            yield Violation(23, f"{message}, although off shift or away within that time", (row,))
