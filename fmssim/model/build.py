"""From a scenario to a shop."""

from collections.abc import Iterable

from fmssim.model.scenario import CalendarSpec, JobSpec, MachineSpec, Scenario, ToolSpec, TransportSpec
from fmssim.model.shop import (
    NO_FAMILY,
    Calendar,
    Failures,
    Interval,
    Machine,
    Operation,
    Option,
    Part,
    Shop,
    Tool,
    Transport,
)
from fmssim.model.ticks import to_ticks

Index = dict[str, int]


def build_shop(scenario: Scenario) -> Shop:
    """Number everything in a sound scenario, and split its lots into parts."""
    machines = _index(scenario.machines)
    tools = _index(_tool_names(scenario))
    families = _index(_family_names(scenario))
    parts: list[Part] = []
    operations: list[Operation] = []
    for name, job in scenario.jobs.items():
        sizes = _batch_sizes(job)
        routes = {size: _route(job, size, machines, tools) for size in set(sizes)}
        route_families = [families[family] for family in _operation_families(name, job)]
        release, due = to_ticks(job.release), _optional_ticks(job.due)
        for number, size in enumerate(sizes, start=1):
            first = len(operations)
            operations += (
                Operation(len(parts), position, route_families[position], options)
                for position, options in enumerate(routes[size])
            )
            parts.append(Part(name, number, size, release, due, job.weight, range(first, len(operations))))
    transport = scenario.transport
    places = (*machines, transport.station) if transport else tuple(machines)
    return Shop(
        machines=tuple(
            _machine(name, spec, scenario, tools, families) for name, spec in scenario.machines.items()
        ),
        place_names=places,
        tools=tuple(_tool(name, scenario.tools.get(name, ToolSpec())) for name in tools),
        families=tuple(families),
        parts=tuple(parts),
        operations=tuple(operations),
        transport=_transport(transport, places) if transport else None,
        pallets=scenario.pallets,
        objective=scenario.objective,
        processing_variability=scenario.variability.processing,
        travel_variability=scenario.variability.travel,
    )


def merge_intervals(intervals: Iterable[Interval]) -> tuple[Interval, ...]:
    """The same stretches of time, sorted, with those that touch joined and the empty ones dropped."""
    merged: list[Interval] = []
    for start, end in sorted(intervals):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        elif start < end:
            merged.append((start, end))
    return tuple(merged)


def _index(names: Iterable[str]) -> Index:
    return {name: index for index, name in enumerate(dict.fromkeys(names))}


def _optional_ticks(time: float | None) -> int | None:
    return None if time is None else to_ticks(time)


def _tool_names(scenario: Scenario) -> Iterable[str]:
    for job in scenario.jobs.values():
        for operation in job.operations:
            yield from operation.tools
            for option in operation.options:
                yield from option.tools
    for machine in scenario.machines.values():
        yield from machine.loaded


def _operation_families(name: str, job: JobSpec) -> list[str]:
    return [operation.family or job.family or name for operation in job.operations]


def _family_names(scenario: Scenario) -> Iterable[str]:
    for name, job in scenario.jobs.items():
        yield from _operation_families(name, job)
    yield from (machine.family for machine in scenario.machines.values() if machine.family)


def _batch_sizes(job: JobSpec) -> list[int]:
    full, rest = divmod(job.quantity, job.batch)
    return [job.batch] * full + ([rest] if rest else [])


def _route(job: JobSpec, pieces: int, machines: Index, tools: Index) -> list[tuple[Option, ...]]:
    return [
        tuple(
            Option(
                machines[option.machine],
                pieces * to_ticks(option.time),
                tuple(tools[tool] for tool in dict.fromkeys(option.tools)),
            )
            for option in operation.all_options()
        )
        for operation in job.operations
    ]


def _tool(name: str, spec: ToolSpec) -> Tool:
    return Tool(name, spec.copies, _optional_ticks(spec.life))


def _machine(name: str, spec: MachineSpec, scenario: Scenario, tools: Index, families: Index) -> Machine:
    attach, detach = [to_ticks(spec.attach)] * len(tools), [to_ticks(spec.detach)] * len(tools)
    for tool, change in spec.tools.items():
        if tool in tools and change.attach is not None:
            attach[tools[tool]] = to_ticks(change.attach)
        if tool in tools and change.detach is not None:
            detach[tools[tool]] = to_ticks(change.detach)
    failures = spec.failures
    return Machine(
        name=name,
        magazine=spec.magazine,
        loaded=tuple(tools[tool] for tool in dict.fromkeys(spec.loaded)),
        attach=tuple(attach),
        detach=tuple(detach),
        places=None if spec.buffer is None else spec.buffer + 1,
        setup=to_ticks(spec.setup),
        setups={
            (families[before], families[after]): to_ticks(time)
            for before, row in spec.setups.items()
            for after, time in row.items()
            if before in families and after in families
        },
        family=families[spec.family] if spec.family else NO_FAMILY,
        calendar=None if spec.calendar is None else _calendar(scenario.calendars[spec.calendar]),
        downtime=merge_intervals((to_ticks(start), to_ticks(end)) for start, end in spec.downtime),
        failures=Failures(to_ticks(failures.mtbf), to_ticks(failures.mttr)) if failures else None,
    )


def _calendar(spec: CalendarSpec) -> Calendar | None:
    """A window that runs past the period's end, such as a night shift, goes on at its start."""
    period = to_ticks(spec.period)
    windows = []
    for opens, closes in spec.open:
        start = to_ticks(opens) % period
        end = start + min(to_ticks(closes) - to_ticks(opens), period)
        windows += [(start, min(end, period)), (0, max(end - period, 0))]
    merged = merge_intervals(windows)
    return None if merged == ((0, period),) else Calendar(period, merged)


def _transport(spec: TransportSpec, places: tuple[str, ...]) -> Transport:
    def travel(origin: str, destination: str) -> int:
        # A sound scenario leaves out only the times to machines that no operation uses.
        reverse = spec.travel.get(destination, {}).get(origin, 0)
        return 0 if origin == destination else to_ticks(spec.travel.get(origin, {}).get(destination, reverse))

    return Transport(
        vehicles=tuple(f"AGV{number}" for number in range(1, spec.vehicles + 1)),
        return_to_station=spec.return_to_station,
        handling=to_ticks(spec.load_time) + to_ticks(spec.unload_time),
        travel=tuple(tuple(travel(origin, destination) for destination in places) for origin in places),
    )
