"""Whether stored activities are complete, and name things that the scenario has."""

from collections.abc import Iterator

from fmssim.formats.faults import shown, unknown
from fmssim.formats.limits import choices
from fmssim.model.scenario import Scenario
from fmssim.model.trace import Activity, Trace

NEEDED = {
    "process": ("job", "part", "operation"),
    "attach": ("tool",),
    "detach": ("tool",),
    "setup": (),
    "empty_trip": ("from", "to"),
    "loaded_trip": ("job", "part", "from", "to"),
}
_FIELDS = {"from": "origin", "to": "destination"}


def names_in(scenario: Scenario) -> dict[str, dict[str, None]]:
    """The scenario's names of each kind, in order."""
    transport = scenario.transport
    vehicles = [f"AGV{number}" for number in range(1, transport.vehicles + 1)] if transport else []
    operations = [operation for job in scenario.jobs.values() for operation in job.operations]
    tools = [tool for operation in operations for _, _, needed in choices(operation) for tool in needed]
    machines = scenario.machines.values()
    families = [operation.family for operation in operations] + [job.family for job in scenario.jobs.values()]
    families += (machine.family for machine in machines)
    return {
        "resource": dict.fromkeys([*scenario.machines, *vehicles]),
        "job": dict.fromkeys(scenario.jobs),
        "tool": dict.fromkeys([*tools, *(tool for machine in machines for tool in machine.loaded)]),
        "place": dict.fromkeys([*scenario.machines, *([transport.station] if transport else [])]),
        "family": dict.fromkeys([*scenario.jobs, *filter(None, families)]),
    }


def missing_columns(activity: Activity) -> list[str]:
    return [name for name in NEEDED[activity.kind] if getattr(activity, _FIELDS.get(name, name)) is None]


def reference_faults(scenario: Scenario, trace: Trace) -> Iterator[tuple[int, str]]:
    """The index of each activity at fault, and the fault."""
    names = names_in(scenario)
    for index, activity in enumerate(trace):
        if missing := missing_columns(activity):
            yield index, f"{missing[0]} is missing"
            continue
        if activity.end < activity.start:
            yield index, "ends before it starts"
        named = [("resource", activity.resource), ("job", activity.job), ("tool", activity.tool)]
        named += (("tool", tool) for tool in activity.tools)
        if activity.kind.endswith("trip"):
            named += ("place", activity.origin), ("place", activity.destination)
        for kind, name in named:
            if name is not None and name not in names[kind]:
                yield index, unknown(kind, name, names[kind])
        if job := scenario.jobs.get(activity.job or ""):
            if activity.part is not None and not 1 <= activity.part <= -(-job.quantity // job.batch):
                yield index, f"job {shown(activity.job)} has no part {activity.part}"
            if activity.operation is not None and not 1 <= activity.operation <= len(job.operations):
                yield index, f"job {shown(activity.job)} has no operation {activity.operation}"
