"""What changes over time: work in progress, queues, where parts are, and what magazines hold. In ticks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fmssim.analysis.history import History
from fmssim.model.shop import Shop
from fmssim.model.trace import Trace


class Level(NamedTuple):
    """A count that holds from this time until the next level's."""

    time: int
    value: int


class Stay(NamedTuple):
    """A part at a machine or at the station, whether it waits or is worked on."""

    part: int  # an index into `Shop.parts`
    place: str
    start: int
    end: int


class Holding(NamedTuple):
    """A tool in a magazine, from the start of its attach to the end of its detach, or to the makespan."""

    machine: str
    tool: str
    start: int
    end: int
    preloaded: bool


def levels(spans: Iterable[tuple[int, int, int]]) -> list[Level]:
    """The step function, from time 0, that adds up spans given as start, end and amount."""
    changes: defaultdict[int, int] = defaultdict(int)
    for start, end, amount in spans:
        changes[start] += amount
        changes[end] -= amount
    steps = [Level(0, changes.pop(0, 0))]
    for time in sorted(changes):
        if changes[time]:
            steps.append(Level(time, steps[-1].value + changes[time]))
    return steps


def work_in_progress(shop: Shop, trace: Trace) -> list[Level]:
    """The pieces between their first trip or operation and their completion."""
    return work_in_progress_in(History(shop, trace))


def work_in_progress_in(history: History) -> list[Level]:
    trace = history.trace
    return levels(
        (trace[rows[0]].start, trace[rows[-1]].end, part.pieces)
        for part, rows in zip(history.shop.parts, history.parts, strict=True)
    )


def queues(shop: Shop, trace: Trace) -> dict[str, list[Level]]:
    """By place, the parts that wait: at a machine for their operation, at the station for a vehicle.

    A batch counts once, as it does in a buffer.
    """
    return queues_in(History(shop, trace))


def queues_in(history: History) -> dict[str, list[Level]]:
    shop, trace = history.shop, history.trace
    waits: dict[str, list[tuple[int, int, int]]] = {place: [] for place in shop.place_names}
    station = shop.place_names[shop.station] if shop.transport else None
    for part, rows in zip(shop.parts, history.parts, strict=True):
        ready, operation = part.release, None
        for row in rows:
            activity = trace[row]
            if activity.kind == "process" and activity.operation != operation:
                waits[activity.resource].append((ready, activity.start, 1))
            elif station is not None and activity.origin == station:
                waits[station].append((ready, activity.start, 1))
            ready, operation = activity.end, activity.operation
    return {place: levels(spans) for place, spans in waits.items()}


def stays(shop: Shop, trace: Trace) -> list[Stay]:
    """Where each part is from its release to its completion, when it is not on a vehicle.

    Without vehicles a part is at the machine of its next operation.
    """
    return stays_in(History(shop, trace))


def stays_in(history: History) -> list[Stay]:
    return [stay for part in range(len(history.parts)) for stay in _stays_of(history, part)]


def _stays_of(history: History, part: int) -> Iterator[Stay]:
    place, arrived = None, history.shop.parts[part].release
    finished = arrived
    for row in history.parts[part]:
        activity = history.trace[row]
        if activity.kind == "loaded_trip":
            yield Stay(part, activity.origin or "", arrived, activity.start)
            place, arrived = None, activity.end
            continue
        if place is not None and place != activity.resource:
            yield Stay(part, place, arrived, finished)
            arrived = finished
        place, finished = activity.resource, activity.end
    if place is not None:
        yield Stay(part, place, arrived, finished)


def holdings(shop: Shop, trace: Trace) -> list[Holding]:
    """What the magazines hold, machine by machine and in the order of attaching."""
    return holdings_in(History(shop, trace))


def holdings_in(history: History) -> list[Holding]:
    found: list[Holding] = []
    for machine in history.shop.machines:
        latest: dict[str, int] = {}  # by tool, its last holding in `found`
        for tool in (history.shop.tools[index].name for index in machine.loaded):
            latest[tool] = len(found)
            found.append(Holding(machine.name, tool, 0, history.makespan, preloaded=True))
        held = set(latest)
        for row in history.machines[machine.name]:
            activity = history.trace[row]
            tool = activity.tool or ""
            # A change that pauses has several rows: the first attach counts, and the last detach.
            if activity.kind == "attach" and tool not in held:
                held.add(tool)
                latest[tool] = len(found)
                end = max(activity.end, history.makespan)
                found.append(Holding(machine.name, tool, activity.start, end, preloaded=False))
            elif activity.kind == "detach" and tool in latest:
                held.discard(tool)
                found[latest[tool]] = found[latest[tool]]._replace(end=activity.end)
    return found
