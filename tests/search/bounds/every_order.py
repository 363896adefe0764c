"""Every schedule without needless waits of a tiny shop that has no tools and no vehicles."""

from itertools import count
from math import inf
from typing import NamedTuple

from fmssim.model.schedule.objective import Ending
from fmssim.model.schedule.trace import Activity
from fmssim.model.shop.shop import PALLETS


class State(NamedTuple):
    parts: tuple  # each with its operations done, and the time at which it is ready
    machines: tuple  # each with the time at which it is free, its family, and what it is set up to do next
    people: tuple  # the time at which each is free
    units: tuple  # of the pools: the time at which each was given back, and the part that holds it
    changeover: int


def schedules(shop):
    """Each as its outcome and its rows. Steps are tried in every order, and each starts as soon as it can."""
    seen = set()

    def visit(state, rows):
        if state in seen:
            return
        seen.add(state)
        if all(done == len(part.operations) for part, (done, _) in zip(shop.parts, state.parts, strict=True)):
            yield Ending([ready for _, ready in state.parts], state.changeover), rows
        for index in range(len(shop.operations)):
            for after, new in _steps(shop, state, index):
                yield from visit(after, rows + new)

    units = sum(len(pool.units) for pool in shop.pools.values())
    machines = tuple((0, machine.family, None) for machine in shop.machines)
    parts = tuple((0, part.release) for part in shop.parts)
    return visit(State(parts, machines, (0,) * len(shop.people), ((0, None),) * units, 0), [])


def _steps(shop, state, index):
    operation = shop.operations[index]
    done = state.parts[operation.part][0]
    for option in operation.options if operation.position >= done else ():
        _, family, promised = state.machines[option.machine]
        if promised not in (None, (index, option)):
            continue
        if time := shop.machines[option.machine].setup_time(family, option.family, option.setup):
            if all(other[2] is None or other[2][0] != index for other in state.machines):
                yield from _set_up(shop, state, index, option, time)
        elif operation.position == done:
            yield from _process(shop, state, index, option)


def _set_up(shop, state, index, option, time):
    machine = shop.machines[option.machine]
    for people, rows in _work(shop, state, option.machine, machine.setters, 0, time):
        machines = _with(state.machines, option.machine, (rows[-1].end, option.family, (index, option)))
        yield state._replace(machines=machines, people=people, changeover=state.changeover + time), rows


def _process(shop, state, index, option):
    operation, machine = shop.operations[index], shop.machines[option.machine]
    part, (done, ready) = shop.parts[operation.part], state.parts[operation.part]
    if any(own[2] and own[2][0] == index and own[2][1] != option for own in state.machines):
        return
    for other in shop.jobs[part.job_index].after:
        for component in shop.jobs[other].parts:
            finished, complete = state.parts[component]
            ready = max(ready, complete if finished == len(shop.parts[component].operations) else inf)
    units, fixture = list(state.units), ("fixture", operation.fixture)
    for pool in (shop.pools[key] for key in (PALLETS, fixture) if key in shop.pools):
        if all(units[unit][1] != operation.part for unit in pool.units):
            free, unit = min((units[unit][0] if units[unit][1] is None else inf, unit) for unit in pool.units)
            ready, units[unit] = max(ready, free), (0, operation.part)
    if ready == inf:
        return
    last = index == part.operations[-1]
    for people, rows in _work(shop, state, option.machine, option.operators, ready, option.time):
        end, held = rows[-1].end, list(units)
        given = {PALLETS: end + operation.wait} if last else {}
        if last or shop.operations[index + 1].fixture != operation.fixture:
            given[fixture] = end
        for key in given.keys() & shop.pools.keys():
            held[next(unit for unit in shop.pools[key].units if held[unit][1] == operation.part)] = (
                given[key],
                None,
            )
        names = {"job": part.job, "part": part.number, "operation": shop.operation_number(index)}
        after = state._replace(
            parts=_with(state.parts, operation.part, (done + 1, end + operation.wait)),
            machines=_with(
                state.machines, option.machine, (0 if machine.unlimited else end, option.family, None)
            ),
            people=people,
            units=tuple(held),
        )
        yield after, [row._replace(kind="process", **names) for row in rows]


def _work(shop, state, index, people, ready, time):
    """For each choice of a person: when the people are free afterwards, and the rows."""
    machine, ready = shop.machines[index], max(ready, state.machines[index][0])
    for person in people or [None]:
        if person is None:
            name, stretches = None, _stretches([machine], ready, time)
        else:
            name, start = shop.people[person].name, max(ready, state.people[person])
            stretches = _stretches([machine, shop.people[person]], start, time)
        rows = [Activity("setup", machine.name, *stretch, person=name) for stretch in stretches]
        yield state.people if person is None else _with(state.people, person, rows[-1].end), rows


def _stretches(workers, now, time):
    while True:
        opens, closes = zip(*(_window(worker, now) for worker in workers), strict=True)
        if now < (now := max(opens)):
            continue
        end = min(now + time, *closes)
        yield now, end
        now, time = end, time - (end - now)
        if not time:
            return


def _window(worker, now):
    """The next stretch in which a machine or a person is open."""
    opens, closes = now, inf
    if calendar := worker.calendar:
        days = (day * calendar.period for day in count(now // calendar.period))
        opens, closes = next((max(now, d + a), d + b) for d in days for a, b in calendar.open if d + b > now)
    for start, end in worker.downtime:
        if start <= opens < end:
            return _window(worker, end)
        if opens < start:
            closes = min(closes, start)
    return opens, closes


def _with(items, index, item):
    return (*items[:index], item, *items[index + 1 :])
