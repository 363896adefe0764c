"""Whether every job has a route, and whether each of its operations can be done."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

from fmssim.formats.faults import Finding, KeyPath, shown, unknown
from fmssim.formats.validation.staffing import StaffingCheck
from fmssim.formats.validation.walks import centres, option_path, steps, written_operations
from fmssim.model.scenario.spec import JobSpec, MachineSpec, OperationSpec, Scenario
from fmssim.model.shop.routings import Choice, batch_time, choices
from fmssim.model.ticks import to_ticks, to_time

_CIRCLE_SHOWN = 20


def route_faults(scenario: Scenario, staffing: StaffingCheck) -> Iterator[Finding]:
    centre_of = centres(scenario)
    for path, operation in written_operations(scenario):
        yield from _operation_faults(path, operation, scenario)
        asks_more = operation.options or operation.tools or operation.setup or operation.operator
        if not asks_more and operation.times.keys() <= centre_of.keys():
            continue
        for at, choice in enumerate(choices(operation)):
            if (centre := centre_of.get(choice.machine)) is None:
                message = unknown("machine", choice.machine, centre_of)
                yield Finding(option_path(path, operation, at, "machine"), message)
            elif choice.tools or choice.setup or choice.operator:
                for key, message in _option_faults(choice, scenario.machines[centre], staffing):
                    yield Finding(option_path(path, operation, at, key), message)
    for name, job in scenario.jobs.items():
        yield from _job_faults(("jobs", name), job, scenario)
    if all(0 < len(scenario.operations_of(job)) == job.done for job in scenario.jobs.values()):
        path = ("jobs", next(iter(scenario.jobs)), "done")
        yield Finding(path, "every operation of every job is done, so there is nothing to schedule")
    yield from _circle(scenario)
    yield from _life_faults(scenario)


def _operation_faults(path: KeyPath, operation: OperationSpec, scenario: Scenario) -> Iterator[Finding]:
    if bool(operation.times) == bool(operation.options):
        both = "has both times and options; keep one"
        yield Finding(path, both if operation.times else "needs times, such as {M1: 5}, or options")
    if operation.options and operation.tools:
        yield Finding((*path, "tools"), "tools cannot stand beside options; list them in each option")
    if operation.fixture and operation.fixture not in scenario.fixtures:
        yield Finding((*path, "fixture"), unknown("fixture", operation.fixture, scenario.fixtures))


def _option_faults(
    choice: Choice, machine: MachineSpec, staffing: StaffingCheck
) -> Iterator[tuple[str, str]]:
    """Each with the key that is at fault."""
    name = shown(choice.machine)
    if machine.count == "unlimited":
        if choice.tools:
            yield "tools", f"{name} is unlimited, so it has no magazine; leave the tools out of this option"
        if choice.setup:
            yield "setup", f"{name} is unlimited, so it is never set up; give this option's time as fixed"
    elif machine.magazine is not None and (count := len(set(choice.tools))) > machine.magazine:
        yield "tools", f"needs {count} tools, but the magazine of {name} holds {machine.magazine}"
    for message in staffing.faults(choice.operator, choice.machine, machine):
        yield "operator", message


def _job_faults(path: KeyPath, job: JobSpec, scenario: Scenario) -> Iterator[Finding]:
    if bool(job.product) == bool(job.operations):
        both = "has both a product and operations; keep one"
        yield Finding(path, both if job.product else "operations is missing; list them, or name a product")
    elif job.product and job.product not in scenario.products:
        yield Finding((*path, "product"), unknown("product", job.product, scenario.products))
    elif job.done > (count := len(scenario.operations_of(job))):
        message = f"{job.done} operations are done, but the job has {count}; give how many, not a step number"
        yield Finding((*path, "done"), message)
    if operations := scenario.operations_of(job):
        yield from _step_faults(path, job, len(operations))
    if job.fixture and job.fixture not in scenario.fixtures:
        yield Finding((*path, "fixture"), unknown("fixture", job.fixture, scenario.fixtures))
    for at, other in enumerate(job.after):
        if other not in scenario.jobs:
            yield Finding((*path, "after", at), unknown("job", other, scenario.jobs))


def _step_faults(path: KeyPath, job: JobSpec, count: int) -> Iterator[Finding]:
    for place, step in job.steps.items():
        here = (*path, "steps", str(place))
        if place > count:
            yield Finding(here, f"the job has {count} operations; give a place from 1, not a step's number")
        elif place <= job.done:
            yield Finding(here, f"operation {place} is done; remove these facts, or lower done")
        elif step.left is not None and job.part_count > 1:
            yield Finding((*here, "left"), "left needs a job of one batch; add batch: all")
        elif step.left is not None and step.left > job.quantity:
            yield Finding((*here, "left"), f"{step.left} pieces are left, but the job has {job.quantity}")


def _circle(scenario: Scenario) -> Iterator[Finding]:
    try:
        TopologicalSorter({name: job.after for name, job in scenario.jobs.items() if job.after}).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        names = [shown(name) for name in circle]
        if len(names) > _CIRCLE_SHOWN:
            names[_CIRCLE_SHOWN - 2 : -1] = [f"{len(names) - _CIRCLE_SHOWN + 1:,} more"]
        message = f"a circle in which no job can start: {' after '.join(names)}; remove one of these links"
        yield Finding(("jobs", circle[0], "after"), message)


def _life_faults(scenario: Scenario) -> Iterator[Finding]:
    """A tool is never changed in the middle of a batch."""
    lives = {name: to_ticks(tool.life) for name, tool in scenario.tools.items() if tool.life is not None}
    for step in steps(scenario) if lives else ():
        pieces = step.job.batch_size
        for at, choice in enumerate(choices(step.operation)):
            ticks = batch_time(pieces, choice.time, choice.fixed)
            for tool in choice.tools:
                if tool in lives and ticks > lives[tool]:
                    what = f" for a batch of {pieces}" if pieces > 1 else ""
                    what += f" in job {shown(step.name)}" if step.job.product else ""
                    what += ", with its fixed time" if choice.fixed else ""
                    message = f"takes {to_time(ticks)}{what}, longer than the life {to_time(lives[tool])}"
                    remedy = "; give the job a smaller batch" if pieces > 1 else ""
                    path = option_path(step.path, step.operation, at, "time")
                    yield Finding(path, f"{message} of tool {shown(tool)}{remedy}")
