"""The stated limits. They bound the time and memory of reading, and keep sums of ticks within 64 bits."""

from collections import defaultdict
from collections.abc import Iterator

from fmssim.formats.faults import Finding
from fmssim.model.scenario import CalendarSpec, MachineSpec, OperationSpec, Scenario

MAX_FILE_BYTES = 50_000_000
MAX_RESULT_BYTES = 1_000_000_000
MAX_UNPACKED_BYTES = 120_000_000
MAX_DEPTH = 20
MAX_VALUES = 3_000_000
MAX_ALIASED_VALUES = 1_000_000
MAX_BENCHMARK_NUMBERS = 1_500_000
MAX_ROUTING_LINES = 500_000
MAX_ROWS = 2_000_000
MAX_CELLS = 15_000_000
MAX_NAME_LENGTH = 200

MAX_OPERATIONS = 200_000  # these three count after lots
MAX_OPTIONS = 2_000_000
MAX_TOOL_USES = 10_000_000
MAX_MACHINES = 1_000
MAX_MACHINES_TIMES_TOOLS = 2_000_000
MAX_PAUSES = 5_000_000
MAX_HORIZON = 5 * 10**13  # time units, which is less than 2**59 ticks

Choice = tuple[str, float, list[str]]  # machine, time, tools


def past_limit(what: str, limit: int) -> str:
    return f"more than the limit of {limit:,} {what}"


def choices(operation: OperationSpec) -> list[Choice]:
    """An operation's options as plain tuples, which are far quicker to make than models."""
    if operation.options:
        return [(option.machine, option.time, option.tools) for option in operation.options]
    return [(machine, time, operation.tools) for machine, time in operation.times.items()]


def size_faults(scenario: Scenario) -> Iterator[Finding]:
    """The first limit on counts that the scenario passes, at the job that passes it."""
    if len(scenario.machines) > MAX_MACHINES:
        yield Finding(("machines",), past_limit("machines", MAX_MACHINES))
        return
    operations = options = uses = 0
    tools = {tool for machine in scenario.machines.values() for tool in machine.loaded}
    for name, job in scenario.jobs.items():
        parts = -(-job.quantity // job.batch)
        operations += parts * len(job.operations)
        for operation in job.operations:
            for _, _, needed in choices(operation):
                options += parts
                uses += parts * len(needed)
                tools.update(needed)
        for count, limit, what in (
            (operations, MAX_OPERATIONS, "operations"),
            (options, MAX_OPTIONS, "options"),
            (uses, MAX_TOOL_USES, "uses of tools"),
        ):
            if count > limit:
                message = past_limit(f"{what} after lots", limit) + "; lower a quantity, or raise a batch"
                yield Finding(("jobs", name, "quantity"), message)
                return
    if len(tools) * len(scenario.machines) > MAX_MACHINES_TIMES_TOOLS:
        yield Finding(("machines",), past_limit("machines times tools", MAX_MACHINES_TIMES_TOOLS))


def time_faults(scenario: Scenario) -> Iterator[Finding]:
    """Limits on a sound scenario's worst case, in which each machine does all that it can, one at a time."""
    work, steps = _most_work(scenario)
    horizon = max(job.release for job in scenario.jobs.values()) + _most_travel(scenario)
    horizon += max((end for machine in scenario.machines.values() for _, end in machine.downtime), default=0)
    for name, machine in scenario.machines.items():
        span = work[name]
        if machine.calendar is not None:
            calendar = scenario.calendars[machine.calendar]
            periods = work[name] / _open_time(calendar)
            span = (periods + steps[name]) * calendar.period
            if periods * len(calendar.open) > MAX_PAUSES:
                message = past_limit("pauses of its work", MAX_PAUSES) + "; lengthen the calendar's windows"
                yield Finding(("machines", name, "calendar"), message)
        if machine.failures:
            failures = work[name] / machine.failures.mtbf
            span += failures * machine.failures.mttr
            if failures > MAX_PAUSES:
                message = past_limit("failures in a run", MAX_PAUSES) + "; raise mtbf"
                yield Finding(("machines", name, "failures"), message)
        horizon += span
    if horizon > MAX_HORIZON:
        message = past_limit("time units for all work in a row", MAX_HORIZON) + "; use a larger time_unit"
        yield Finding(("jobs",), message)


def _most_work(scenario: Scenario) -> tuple[dict[str, float], dict[str, int]]:
    work: dict[str, float] = defaultdict(float)
    steps: dict[str, int] = defaultdict(int)
    overheads = {name: _longest_setup_and_change(machine) for name, machine in scenario.machines.items()}
    for job in scenario.jobs.values():
        parts = -(-job.quantity // job.batch)
        for operation in job.operations:
            for machine, time, tools in choices(operation):
                setup, change = overheads[machine]
                work[machine] += job.quantity * time + parts * (setup + change * len(tools))
                steps[machine] += parts * (2 + 2 * len(tools))
    return work, steps


def _longest_setup_and_change(machine: MachineSpec) -> tuple[float, float]:
    setup = max([machine.setup, *(time for row in machine.setups.values() for time in row.values())])
    attach = max([machine.attach, *(change.attach or 0 for change in machine.tools.values())])
    detach = max([machine.detach, *(change.detach or 0 for change in machine.tools.values())])
    return setup, attach + detach


def _most_travel(scenario: Scenario) -> float:
    if not (transport := scenario.transport):
        return 0
    longest = max((time for row in transport.travel.values() for time in row.values()), default=0)
    # Each operation may need a trip to the machine and one to the station.
    trips = sum(2 * -(-job.quantity // job.batch) * len(job.operations) for job in scenario.jobs.values())
    return trips * (2 * longest + transport.load_time + transport.unload_time)


def _open_time(calendar: CalendarSpec) -> float:
    """At least this much of each period is open, however the windows overlap."""
    return min(calendar.period, max(closes - opens for opens, closes in calendar.open))
