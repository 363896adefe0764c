"""Whether stored activities are complete, and name things that the scenario has."""

from collections.abc import Iterator

from fmssim.formats.faults import shown, unknown
from fmssim.formats.validation.names import family_mentions, tool_mentions
from fmssim.formats.writing.activity_rows import FIELDS
from fmssim.model.scenario.spec import Scenario, member_names
from fmssim.model.schedule.trace import Activity, Trace

NEEDED = {
    "process": ("job", "part", "operation"),
    "attach": ("tool",),
    "detach": ("tool",),
    "setup": (),
    "empty_trip": ("from", "to"),
    "loaded_trip": ("job", "part", "from", "to"),
}


def names_in(scenario: Scenario) -> dict[str, dict[str, None]]:
    """The names of each kind that activities can have, in order."""
    transport = scenario.transport
    machines, people = (
        dict.fromkeys(member for name, spec in section.items() for member in member_names(name, spec.count))
        for section in (scenario.machines, scenario.crews)
    )
    return {
        "machine": machines,
        "resource": machines | dict.fromkeys(transport.vehicle_names if transport else ()),
        "person": people,
        "job": dict.fromkeys(scenario.jobs),
        "tool": dict.fromkeys(tool_mentions(scenario)),
        "place": machines | dict.fromkeys([transport.station] if transport else ()),
        "family": dict.fromkeys([*scenario.jobs, *family_mentions(scenario)]),
    }


def missing_columns(activity: Activity) -> list[str]:
    return [name for name in NEEDED[activity.kind] if getattr(activity, FIELDS[name]) is None]


def reference_faults(
    scenario: Scenario, trace: Trace, is_replanned: bool = False
) -> Iterator[tuple[int, str]]:
    """The index of each activity at fault, and the fault. A replanned run may have had other jobs."""
    names = names_in(scenario)
    for index, activity in enumerate(trace):
        if missing := missing_columns(activity):
            yield index, f"{missing[0]} is missing"
            continue
        if activity.end < activity.start:
            yield index, "ends before it starts"
        named = [("resource", activity.resource), ("job", activity.job), ("tool", activity.tool)]
        named += (("person", activity.person), *(("tool", tool) for tool in activity.tools))
        if activity.kind.endswith("trip"):
            named += ("place", activity.origin), ("place", activity.destination)
        for kind, name in named:
            if (
                name is not None
                and name not in names[kind]
                and not (is_replanned and kind in ("job", "tool"))
            ):
                yield index, unknown(kind, name, names[kind])
        if not is_replanned and (job := scenario.jobs.get(activity.job or "")):
            if activity.part is not None and not 1 <= activity.part <= job.part_count:
                yield index, f"job {shown(activity.job)} has no part {activity.part}"
            if activity.operation is not None and not job.done < activity.operation <= len(
                scenario.operations_of(job)
            ):
                yield index, f"job {shown(activity.job)} has no operation {activity.operation} to do"
