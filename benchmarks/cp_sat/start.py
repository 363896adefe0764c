"""A known schedule, read in the model's terms so that it can be the solver's first solution."""

from collections import defaultdict
from typing import NamedTuple

from fmssim.model.schedule.trace import Trace
from fmssim.model.shop.shop import Shop
from fmssim.search.bounds.routes import identical_parts


class KnownOperation(NamedTuple):
    operation: int
    option: int
    start: int
    magazine: frozenset[int]
    person: int | None


class KnownTrip(NamedTuple):
    part: int
    leg: int  # the position of the operation that it leads to
    start: int


class Start(NamedTuple):
    """Times are in ticks."""

    machines: list[list[KnownOperation]]
    vehicles: list[list[KnownTrip]]  # only those that are used


def read_start(shop: Shop, trace: Trace) -> Start:
    parts = _parts_as_they_start(shop, trace)
    machines = {machine.name: index for index, machine in enumerate(shop.machines)}
    tools = {tool.name: index for index, tool in enumerate(shop.tools)}
    people = {person.name: index for index, person in enumerate(shop.people)}
    magazines = [set(machine.loaded) for machine in shop.machines]
    done = [0] * len(shop.parts)
    work: list[list[KnownOperation]] = [[] for _ in shop.machines]
    trips_by_vehicle: dict[str, list[KnownTrip]] = defaultdict(list)
    for row in trace:
        if row.kind == "loaded_trip":
            part = parts[row.job, row.part]
            trips_by_vehicle[row.resource].append(KnownTrip(part, done[part], row.start))
        elif row.kind == "process":
            part, machine = parts[row.job, row.part], machines[row.resource]
            operation = shop.parts[part].operations[done[part]]
            person = None if row.person is None else people[row.person]
            option = next(
                number
                for number, option in enumerate(shop.operations[operation].options)
                if (option.machine, option.time) == (machine, row.end - row.start)
                and set(option.tools) == {tools[name] for name in row.tools}
                and person in (option.operators or [None])
            )
            work[machine].append(
                KnownOperation(operation, option, row.start, frozenset(magazines[machine]), person)
            )
            done[part] += 1
        elif row.tool is not None:
            magazines[machines[row.resource]] ^= {tools[row.tool]}
    return Start(work, list(trips_by_vehicle.values()))


def _parts_as_they_start(shop: Shop, trace: Trace) -> dict[tuple[str | None, int | None], int]:
    """The model wants identical parts to start in the order of their numbers, so they trade places."""
    firsts = dict.fromkeys((row.job, row.part) for row in trace if row.kind == "process")
    turns = {part: turn for turn, part in enumerate(firsts)}
    parts: dict[tuple[str | None, int | None], int] = {}
    for group in identical_parts(shop):
        names = [(shop.parts[part].job, shop.parts[part].number) for part in group]
        parts.update(zip(sorted(names, key=turns.__getitem__), group, strict=True))
    return parts
