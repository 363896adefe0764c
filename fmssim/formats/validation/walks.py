"""Ways through a scenario that the checks share, with the path of what they meet."""

from collections.abc import Iterator
from typing import NamedTuple

from fmssim.formats.faults import KeyPath
from fmssim.model.scenario.spec import JobSpec, OperationSpec, Scenario, member_names


class PendingOperation(NamedTuple):
    """An operation that a job has yet to do."""

    name: str  # of the job
    job: JobSpec
    at: int  # in its route, from 0
    operation: OperationSpec

    @property
    def path(self) -> KeyPath:
        """Where it is written, which may be in a product."""
        owner = ("jobs", self.name) if self.job.operations else ("products", self.job.product or "")
        return (*owner, "operations", self.at)


def steps(scenario: Scenario) -> Iterator[PendingOperation]:
    for name, job in scenario.jobs.items():
        route = scenario.operations_of(job)
        for at in range(job.done, len(route)):
            yield PendingOperation(name, job, at, route[at])


def written_operations(scenario: Scenario) -> Iterator[tuple[KeyPath, OperationSpec]]:
    """Each once, whether no job does it or many do."""
    for section, owners in (("products", scenario.products), ("jobs", scenario.jobs)):
        for name, owner in owners.items():
            for at, operation in enumerate(owner.operations):
                yield (section, name, "operations", at), operation


def option_path(path: KeyPath, operation: OperationSpec, at: int, key: str) -> KeyPath:
    """Where a key of an operation's option is written: in the option, or in the operation."""
    if operation.options:
        return (*path, key) if getattr(operation.options[at], key) is None else (*path, "options", at, key)
    if key not in ("time", "machine"):
        return (*path, key)
    time_path = (*path, "times", list(operation.times)[at])
    return time_path if key == "time" else (*time_path, "machine")


def centres(scenario: Scenario) -> dict[str, str]:
    """For each name that an option may give, its entry in `machines`."""
    members = {
        member: name for name, spec in scenario.machines.items() for member in member_names(name, spec.count)
    }
    return {name: name for name in scenario.machines} | {
        member: name for member, name in members.items() if member not in scenario.machines
    }
