"""The optimum of a tiny shop with machines, magazines and vehicles, by trying everything."""

from functools import cache
from itertools import combinations


def least_makespan(shop, random_below):
    """The least makespan in ticks, or `random_below` if there is none under it.

    Steps are tried in the order of their ends, so that each schedule is met about once.
    """
    best, seen = random_below, set()
    transport, station = shop.transport, shop.station

    def options_of(part, done):
        operations = shop.parts[part].operations[done:]
        return shop.operations[operations[0]].options if operations else ()

    def trip(origin, objective):
        return (
            transport.handling + transport.travel[origin][objective]
            if transport and origin != objective
            else 0
        )

    @cache
    def least_rest(part, done, at):
        rests = [
            trip(at, option.machine) + option.time + least_rest(part, done + 1, option.machine)
            for option in options_of(part, done)
        ]
        return min(rests, default=trip(at, station) if transport and transport.return_to_station else 0)

    def visit(clock, parts, machines, vehicles):
        nonlocal best
        state = (parts, machines, tuple(sorted(vehicles)))
        earliest = max(ready + least_rest(part, done, at) for part, (done, ready, at, _) in enumerate(parts))
        if earliest >= best or state in seen:
            return
        seen.add(state)
        steps = [step for part in range(len(parts)) for step in steps_of(part, parts, machines, vehicles)]
        if not steps:
            best = earliest
        for step in steps:
            if step[0] >= clock:
                visit(*step)

    def steps_of(part, parts, machines, vehicles):
        done, ready, at, delivered = parts[part]
        options = options_of(part, done)
        if transport and not delivered:
            home = {station} if transport.return_to_station else set()
            for objective in ({option.machine for option in options} or home) - {at}:
                for number, (free, place) in enumerate(vehicles):
                    end = max(ready, free + transport.travel[place][at]) + trip(at, objective)
                    yield (
                        end,
                        _with(parts, part, (done, end, objective, True)),
                        machines,
                        _with(vehicles, number, (end, objective)),
                    )
        for option in options:
            if option.machine == at or not transport:
                free, held = machines[option.machine]
                wanted = {
                    tool
                    for other, (finished, *_) in enumerate(parts)
                    for operation in shop.parts[other].operations[finished + (other == part) :]
                    for later in shop.operations[operation].options
                    if later.machine == option.machine
                    for tool in later.tools
                }
                for tools, change in _fillings(shop.machines[option.machine], option, held, wanted):
                    end = max(ready, free + change) + option.time
                    moved = _with(parts, part, (done + 1, end, option.machine, False))
                    yield end, moved, _with(machines, option.machine, (end, tools)), vehicles

    visit(
        0,
        tuple((0, part.release, station, False) for part in shop.parts),
        tuple((0, frozenset(machine.loaded)) for machine in shop.machines),
        ((0, station),) * (len(transport.vehicles) if transport else 0),
    )
    return best


def _with(items, index, item):
    return (*items[:index], item, *items[index + 1 :])


def _fillings(machine, option, held, wanted):
    """Every filling of the magazine that serves the option, with the time that the change takes."""
    others = sorted((held | wanted) - set(option.tools))
    room = len(others) if machine.magazine is None else machine.magazine - len(option.tools)
    for count in range(room + 1):
        for extra in combinations(others, count):
            tools = frozenset((*option.tools, *extra))
            yield (
                tools,
                sum(machine.attach[t] for t in tools - held) + sum(machine.detach[t] for t in held - tools),
            )
