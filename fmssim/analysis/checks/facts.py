"""What the audit looks up in a scenario, with times in ticks."""

from typing import NamedTuple

from fmssim.analysis.checks.hours import Hours
from fmssim.model.scenario import JobSpec, Scenario
from fmssim.model.ticks import to_ticks
from fmssim.model.trace import Activity


class Way(NamedTuple):
    """An option of an operation."""

    machine: str
    tools: frozenset[str]
    ticks: int  # for one piece


class Facts:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.ways = {name: _ways(job) for name, job in scenario.jobs.items()}  # by job and operation
        self.families = {
            name: [operation.family or job.family or name for operation in job.operations]
            for name, job in scenario.jobs.items()
        }
        self.part_counts = {name: -(-job.quantity // job.batch) for name, job in scenario.jobs.items()}
        self.hours = {
            name: Hours(machine, None if machine.calendar is None else scenario.calendars[machine.calendar])
            for name, machine in scenario.machines.items()
        }
        self.tools = set(scenario.tools).union(
            *(way.tools for route in self.ways.values() for ways in route for way in ways),
            *((*machine.loaded, *machine.tools) for machine in scenario.machines.values()),
        )
        transport = scenario.transport
        self.vehicles = {f"AGV{index + 1}" for index in range(transport.vehicles if transport else 0)}
        self.places = {*scenario.machines, transport.station} if transport else set()
        self.has_buffers = any(machine.buffer is not None for machine in scenario.machines.values())

        given = {
            (origin, destination): to_ticks(time)
            for origin, times in (transport.travel.items() if transport else ())
            for destination, time in times.items()
        }
        self.travel: dict[tuple[str | None, str | None], int] = {
            **{(destination, origin): ticks for (origin, destination), ticks in given.items()},
            **{(origin, destination): ticks for (origin, destination), ticks in given.items()},
            **{(place, place): 0 for place in self.places},
        }

    def pieces(self, job: str, part: int) -> int:
        spec = self.scenario.jobs[job]
        return min(spec.batch, spec.quantity - (part - 1) * spec.batch)

    def change_ticks(self, change: Activity) -> int:
        """How long an attach or a detach takes."""
        machine = self.scenario.machines[change.resource]
        own = getattr(machine.tools.get(change.tool or ""), change.kind, None)
        return to_ticks(getattr(machine, change.kind) if own is None else own)


def _ways(job: JobSpec) -> list[list[Way]]:
    return [
        [
            Way(option.machine, frozenset(option.tools), to_ticks(option.time))
            for option in operation.all_options()
        ]
        for operation in job.operations
    ]
