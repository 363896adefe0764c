"""Whether a scenario keeps within the limits, with its lots, work centres, crews and products spelt out."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from fmssim.formats import limits
from fmssim.formats.faults import Finding
from fmssim.formats.limits import past_limit
from fmssim.formats.validation.names import tool_mentions
from fmssim.formats.validation.staffing import StaffingCheck
from fmssim.formats.validation.walks import centres
from fmssim.model.limits import MAX_PAUSES
from fmssim.model.scenario.spec import Crews, MachineSpec, Scenario, crew_names
from fmssim.model.shop.calendar import holidays
from fmssim.model.shop.routings import choices
from fmssim.model.ticks import to_time


@dataclass
class _Size:
    time: float = 0
    pieces_of_work: int = 0
    longest: float = 0  # of its operations
    latest_release: float = 0


Loads = dict[tuple[str, tuple[str, ...]], _Size]  # by work centre, and the crews that may do the work there


def size_fault(scenario: Scenario) -> Finding | None:
    """The first limit on counts that the scenario passes. Nothing else may walk it before this has."""
    machines = {
        name: 1 if spec.count == "unlimited" else spec.count for name, spec in scenario.machines.items()
    }
    people = {name: crew.count for name, crew in scenario.crews.items()}
    for section, counts, limit, what in (
        ("machines", machines, limits.MAX_MACHINES, "machines"),
        ("crews", people, limits.MAX_PEOPLE, "people"),
    ):
        if sum(counts.values()) > limit:
            largest = max(counts, key=counts.__getitem__)
            path = (section, largest, "count") if counts[largest] > 1 else (section,)
            return Finding(path, past_limit(what, limit))
    if len(tool_mentions(scenario)) * sum(machines.values()) > limits.MAX_MACHINES_TIMES_TOOLS:
        return Finding(("machines",), past_limit("machines times tools", limits.MAX_MACHINES_TIMES_TOOLS))
    if len(scenario.holidays) > limits.MAX_HOLIDAYS:
        return Finding(("holidays",), past_limit("holidays", limits.MAX_HOLIDAYS))
    stops = sum(len(scenario.machines[name].downtime) * count for name, count in machines.items())
    if stops + sum(len(crew.downtime) * crew.count for crew in scenario.crews.values()) > limits.MAX_STOPS:
        return Finding(("machines",), past_limit("stops of all machines and people", limits.MAX_STOPS))
    return _work_fault(scenario, Counter(machines), Counter(people))


def _work_fault(scenario: Scenario, machines: Counter[str], people: Counter[str]) -> Finding | None:
    def headcount(crews: Crews | None) -> int:
        return sum(people[crew] for crew in crew_names(crews))

    staff = {
        name: headcount(scenario.machines[centre].operator) for name, centre in centres(scenario).items()
    }
    operations = options = uses = pairings = 0
    for name, job in scenario.jobs.items():
        parts = job.part_count
        for operation in scenario.operations_of(job)[job.done :]:
            operations += parts
            for machine, _, tools, _, _, operator in choices(operation):
                count = parts * machines.get(machine, 1)
                options += count
                uses += count * len(tools)
                pairings += count * (staff.get(machine, 0) if operator is None else headcount(operator))
        for count, limit, what in (
            (operations, limits.MAX_OPERATIONS, "operations after lots"),
            (options, limits.MAX_OPTIONS, "options after lots and work centres"),
            (uses, limits.MAX_TOOL_USES, "uses of tools after lots and work centres"),
            (pairings, limits.MAX_PAIRINGS, "pairs of an option and a person"),
        ):
            if count > limit:
                is_split = any(other.part_count > 1 for other in scenario.jobs.values())
                remedy = (
                    "lower a quantity, or raise a batch (in a table, --set batch=all moves each lot whole)"
                )
                message = (
                    f"{past_limit(what, limit)}; {remedy if is_split else 'schedule fewer jobs at once'}"
                )
                return Finding(("jobs", name, "quantity"), message)
    return None


def time_faults(scenario: Scenario) -> Iterator[Finding]:
    """Limits on a sound scenario's worst case, in which each machine does all that it can, one at a time."""
    loads, horizon = _most_work(scenario)
    horizon += max(job.release for job in scenario.jobs.values())
    stops = [
        stop for spec in (*scenario.machines.values(), *scenario.crews.values()) for stop in spec.downtime
    ]
    horizon += max([0, *(end for _, end in stops), *(to_time(end) for _, end in holidays(scenario))])
    staffing = StaffingCheck(scenario)
    work: dict[str, float] = defaultdict(float)
    closed: dict[str, float] = defaultdict(float)  # while that work pauses
    releases: dict[str, float] = defaultdict(float)
    pauses: dict[str, float] = defaultdict(float)
    longest: dict[str, float] = defaultdict(float)  # the pauses of one operation
    for (name, crews), load in loads.items():
        span, most_pauses, most_closed = load.time, 0.0, 0.0
        for crew in crews or (None,):
            if (hours := staffing.hours(scenario.machines[name], crew)) and hours.open:
                periods = load.time / to_time(hours.open)
                span = max(span, (periods + load.pieces_of_work) * to_time(hours.period))
                most_pauses = max(most_pauses, max(periods, 1) * hours.windows)
                longest[name] = max(longest[name], load.longest / to_time(hours.open) * hours.windows)
                most_closed = max(most_closed, periods * to_time(hours.period - hours.open))
        horizon += span
        work[name] += load.time
        closed[name] += most_closed
        releases[name] = max(releases[name], load.latest_release)
        pauses[name] += most_pauses
    for name, machine in scenario.machines.items():
        if longest[name] > MAX_PAUSES or pauses[name] > limits.MAX_MACHINE_PAUSES:
            limit = MAX_PAUSES if longest[name] > MAX_PAUSES else limits.MAX_MACHINE_PAUSES
            remedy = "lengthen the calendar's windows" + ", and give its crews the same period" * bool(
                scenario.crews
            )
            message = f"{past_limit('pauses of its work', limit)}; {remedy}"
            yield Finding(("machines", name, "calendar"), message)
        if machine.failures:
            failures = work[name] / machine.failures.mtbf
            horizon += failures * machine.failures.mttr
            # Failures follow the clock, so they also come while the machine is closed or has no work yet.
            idle = releases[name] + closed[name] / (1 if machine.count == "unlimited" else machine.count)
            if failures + idle / (machine.failures.mtbf + machine.failures.mttr) > MAX_PAUSES:
                message = past_limit("failures in a run", MAX_PAUSES) + "; raise mtbf"
                yield Finding(("machines", name, "failures"), message)
    if horizon > limits.MAX_HORIZON:
        message = past_limit("time units for all work in a row", limits.MAX_HORIZON)
        yield Finding(("jobs",), f"{message}; use a larger time_unit")


def _most_work(scenario: Scenario) -> tuple[Loads, float]:
    """The machines' work, and all the time in which parts rest or travel."""
    centre_of, machines = centres(scenario), scenario.machines
    overheads = {name: _longest_setup_and_change(machine) for name, machine in machines.items()}
    operators = {name: tuple(crew_names(machine.operator)) for name, machine in machines.items()}
    setters = {name: tuple(crew_names(machine.setter)) for name, machine in machines.items()}
    loads: Loads = defaultdict(_Size)
    between, trip = 0.0, _longest_trip(scenario)
    for job in scenario.jobs.values():
        parts, quantity = job.part_count, job.quantity
        for operation in scenario.operations_of(job)[job.done :]:
            # Each operation may need a trip to the machine and one to the station.
            between += parts * (operation.wait + 2 * trip)
            for machine, time, tools, fixed, own_setup, operator in choices(operation):
                centre = centre_of[machine]
                load = loads[centre, operators[centre] if operator is None else tuple(crew_names(operator))]
                load.time += quantity * time + parts * fixed
                load.longest = max(load.longest, job.batch_size * time + fixed)
                load.pieces_of_work += parts
                load.latest_release = max(load.latest_release, job.release)
                setup, change = overheads[centre]
                if changeover := setup + (own_setup or 0) + change * len(tools):
                    load = loads[centre, setters[centre]]
                    load.time += parts * changeover
                    load.pieces_of_work += parts * (1 + 2 * len(tools))
    return loads, between


def _longest_setup_and_change(machine: MachineSpec) -> tuple[float, float]:
    setup = max([machine.setup, *(time for row in machine.setups.values() for time in row.values())])
    attach = max([machine.attach, *(change.attach or 0 for change in machine.tools.values())])
    detach = max([machine.detach, *(change.detach or 0 for change in machine.tools.values())])
    return setup, attach + detach


def _longest_trip(scenario: Scenario) -> float:
    """With the empty drive before it."""
    if not (transport := scenario.transport):
        return 0
    longest = max((time for row in transport.travel.values() for time in row.values()), default=0)
    return 2 * longest + transport.load_time + transport.unload_time
