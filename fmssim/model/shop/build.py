"""From a scenario to a shop."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from fmssim.model.scenario.spec import JobSpec, MachineSpec, Scenario, ToolSpec, TransportSpec, member_names
from fmssim.model.scenario.stops import Stop
from fmssim.model.shop.calendar import holidays, hours_of, merge_intervals
from fmssim.model.shop.routings import Routings, index_of, number
from fmssim.model.shop.shop import (
    NO_FAMILY,
    PALLETS,
    Failures,
    Interval,
    Job,
    Machine,
    Operation,
    Part,
    Person,
    Pool,
    PoolKey,
    Shop,
    Tool,
    Transport,
)
from fmssim.model.ticks import to_ticks


def build_shop(scenario: Scenario, left_tools: Iterable[str] = (), left_families: Iterable[str] = ()) -> Shop:
    """Number everything in a sound scenario, and spell out its lots, work centres, crews and products.

    Work that the scenario no longer has may have left tools and set-ups on the machines.
    """
    routings = Routings(scenario)
    jobs, parts, operations = _work(scenario, routings)
    for spec in scenario.machines.values():
        for tool in spec.loaded:
            number(routings.tools, tool)
        if spec.family:
            number(routings.families, spec.family)
    for index, names in ((routings.tools, left_tools), (routings.families, left_families)):
        for name in names:
            number(index, name)
    machines = tuple(
        machine
        for name, spec in scenario.machines.items()
        for machine in _centre(name, spec, scenario, routings)
    )
    tools = tuple(_tool(name, scenario.tools.get(name, ToolSpec())) for name in routings.tools)
    transport = scenario.transport
    return Shop(
        machines=machines,
        place_names=(*(machine.name for machine in machines), *([transport.station] if transport else ())),
        tools=tools,
        families=tuple(routings.families),
        fixtures=tuple(routings.fixtures),
        people=tuple(
            Person(name, crew, *hours_of(spec, name, scenario))
            for crew, spec in scenario.crews.items()
            for name in member_names(crew, spec.count)
        ),
        jobs=tuple(jobs),
        parts=tuple(parts),
        operations=tuple(operations),
        transport=_transport(transport, machines) if transport else None,
        pallets=scenario.pallets,
        pools=_pools(scenario, machines, tools, len(parts)),
        holidays=holidays(scenario),
        objective=scenario.objective,
        processing_variability=scenario.variability.processing,
        travel_variability=scenario.variability.travel,
    )


def with_stops(shop: Shop, stops: Sequence[Stop]) -> Shop:
    """With more downtime for some machines and people."""

    def downtime(one: Machine | Person, group: str) -> tuple[Interval, ...]:
        own = [(to_ticks(stop.start), to_ticks(stop.end)) for stop in stops if stop.name in (one.name, group)]
        return merge_intervals([*one.downtime, *own])

    return replace(
        shop,
        machines=tuple(replace(one, downtime=downtime(one, one.centre)) for one in shop.machines),
        people=tuple(one._replace(downtime=downtime(one, one.crew)) for one in shop.people),
    )


def _work(scenario: Scenario, routings: Routings) -> tuple[list[Job], list[Part], list[Operation]]:
    """A job whose operations are all done is left out, and holds up no other."""
    unfinished = index_of(
        name for name, job in scenario.jobs.items() if job.done < len(scenario.operations_of(job))
    )
    jobs: list[Job] = []
    parts: list[Part] = []
    operations: list[Operation] = []
    for name, index in unfinished.items():
        job = scenario.jobs[name]
        sizes = _batch_sizes(job)
        stages = {size: routings.stages(name, job, size) for size in dict.fromkeys(sizes)}
        after = tuple(unfinished[other] for other in dict.fromkeys(job.after) if other in unfinished)
        jobs.append(Job(name, range(len(parts), len(parts) + len(sizes)), job.done, after))
        release, due = to_ticks(job.release), _optional_ticks(job.due)
        for count, size in enumerate(sizes, start=1):
            first = len(operations)
            operations += (
                Operation(len(parts), position, *stage) for position, stage in enumerate(stages[size])
            )
            parts.append(
                Part(name, count, size, release, due, job.weight, range(first, len(operations)), index)
            )
    return jobs, parts, operations


def _optional_ticks(time: float | None) -> int | None:
    return None if time is None else to_ticks(time)


def _batch_sizes(job: JobSpec) -> list[int]:
    full, rest = divmod(job.quantity, job.batch_size)
    return [job.batch_size] * full + ([rest] if rest else [])


def _tool(name: str, spec: ToolSpec) -> Tool:
    return Tool(name, spec.copies, _optional_ticks(spec.life))


def _centre(centre: str, spec: MachineSpec, scenario: Scenario, routings: Routings) -> Iterator[Machine]:
    tools, families = routings.tools, routings.families
    attach, detach = [to_ticks(spec.attach)] * len(tools), [to_ticks(spec.detach)] * len(tools)
    for tool, change in spec.tools.items():
        if tool in tools and change.attach is not None:
            attach[tools[tool]] = to_ticks(change.attach)
        if tool in tools and change.detach is not None:
            detach[tools[tool]] = to_ticks(change.detach)
    setups = {
        (families[before], families[after]): to_ticks(time)
        for before, row in spec.setups.items()
        for after, time in row.items()
        if before in families and after in families
    }
    lives = spec.loaded if isinstance(spec.loaded, dict) else {}
    failures = spec.failures
    for index, name in zip(routings.machines[centre], member_names(centre, spec.count), strict=True):
        calendar, downtime = hours_of(spec, name, scenario)
        yield Machine(
            name=name,
            centre=centre,
            unlimited=spec.count == "unlimited",
            magazine=spec.magazine,
            loaded=tuple(tools[tool] for tool in dict.fromkeys(spec.loaded)),
            life_left={tools[tool]: to_ticks(life) for tool, life in lives.items() if life is not None},
            attach=tuple(attach),
            detach=tuple(detach),
            places=None if spec.buffer is None else spec.buffer + 1,
            setup=to_ticks(spec.setup),
            setups=setups,
            family=families[spec.family] if spec.family else NO_FAMILY,
            has_setups=bool(spec.setup or any(setups.values())) or index in routings.with_own_setups,
            setters=routings.people(spec.setter, index),
            calendar=calendar,
            downtime=downtime,
            failures=Failures(to_ticks(failures.mtbf), to_ticks(failures.mttr)) if failures else None,
        )


def _pools(
    scenario: Scenario, machines: Sequence[Machine], tools: Sequence[Tool], parts: int
) -> dict[PoolKey, Pool]:
    pools: dict[PoolKey, Pool] = {}
    units = 0

    def add(key: PoolKey, name: str, size: int | None, users: int) -> None:
        nonlocal units
        if size is not None:
            pools[key] = Pool(name, range(units, units + min(size, users)), size)
            units = pools[key].units.stop

    add(PALLETS, "a pallet", scenario.pallets, parts)
    for index, machine in enumerate(machines):
        add(("place", index), f"a buffer place at {machine.name}", machine.places, parts)
    for index, tool in enumerate(tools):
        add(("copy", index), f"a copy of {tool.name}", tool.copies, len(machines))
    for index, (name, count) in enumerate(scenario.fixtures.items()):
        add(("fixture", index), f"a fixture {name}", count, parts)
    return pools


def _transport(spec: TransportSpec, machines: Sequence[Machine]) -> Transport:
    def travel(origin: str, destination: str) -> int:
        # A sound scenario leaves out only the times to machines that no operation uses.
        reverse = spec.travel.get(destination, {}).get(origin, 0)
        return 0 if origin == destination else to_ticks(spec.travel.get(origin, {}).get(destination, reverse))

    places = [*(machine.centre for machine in machines), spec.station]
    return Transport(
        vehicles=tuple(spec.vehicle_names),
        return_to_station=spec.return_to_station,
        handling=to_ticks(spec.load_time) + to_ticks(spec.unload_time),
        travel=tuple(tuple(travel(origin, destination) for destination in places) for origin in places),
    )
