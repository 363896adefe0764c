"""Rule 23: work has a member of its crew from start to end, who is open and does one thing at a time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from fmssim.analysis.checks.facts import Facts
from fmssim.analysis.checks.violation import Violation, describe, during
from fmssim.analysis.checks.work import Schedule, Work, overlaps
from fmssim.model.scenario.spec import Crews, crew_names
from fmssim.model.schedule.trace import Trace


def check_crews(facts: Facts, schedule: Schedule) -> Iterator[Violation]:
    """An operator is part of an option, and is checked with it."""
    if not facts.crews:
        return
    people: defaultdict[str, list[Work]] = defaultdict(list)
    for name, works in schedule.machines.items():
        setter = facts.machines[name].setter
        for work in works:
            if not work.ticks:
                continue
            person = work.activity.person
            if work.activity.kind != "process" and not facts.is_staffed(setter, person):
                yield wrong_person(work, [setter])
            yield from _check_stretches(facts, work, schedule.trace)
            if person is not None:
                people[person].append(work)
    for person, works in people.items():
        for fault in overlaps(23, sorted(works)):
            yield fault._replace(message=f"{person} does two things at once: {fault.message}")


def wrong_person(work: Work, allowed: Iterable[Crews | None]) -> Violation:
    names = (name for crews in allowed for name in crew_names(crews))
    needed = " or ".join(dict.fromkeys(names)) or "no one"
    return Violation(23, f"{work} needs {needed}, but has {work.activity.person or 'no one'}", work.rows)


def _check_stretches(facts: Facts, work: Work, trace: Trace) -> Iterator[Violation]:
    first = work.activity.person
    for row in work.rows:
        stretch = trace[row]
        if stretch.person != first:
            message = f"{work} passes from {first or 'no one'} to {stretch.person or 'no one'}"
            yield Violation(23, f"{message}, but one person must see it through", (work.rows[0], row))
        elif first is not None and not facts.person_hours[first].allow(stretch.start, stretch.end):
            message = f"{first} works on {describe(stretch)} {during(stretch.start, stretch.end)}"
            yield Violation(23, f"{message}, although off shift or away within that time", (row,))
