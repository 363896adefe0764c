"""The one state that each machine and vehicle is in, at every instant from 0 to the makespan. In ticks."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from fmssim.analysis.closures import off_shift
from fmssim.analysis.history import History
from fmssim.analysis.timelines import levels
from fmssim.model.shop import Interval, Shop
from fmssim.model.trace import Kind, Trace

MACHINE_STATES = ("processing", "tool_change", "setup", "blocked", "starved", "down", "off_shift")
VEHICLE_STATES = ("loaded", "empty", "idle")

STATE_OF_KIND: dict[Kind, str] = {
    "process": "processing",
    "attach": "tool_change",
    "detach": "tool_change",
    "setup": "setup",
    "loaded_trip": "loaded",
    "empty_trip": "empty",
}


class Stretch(NamedTuple):
    start: int
    end: int
    state: str


def machine_states(shop: Shop, trace: Trace) -> dict[str, list[Stretch]]:
    """A machine that does not work is off shift, else down, else blocked, else starved."""
    return machine_states_in(History(shop, trace))


def machine_states_in(history: History) -> dict[str, list[Stretch]]:
    finished = _finished_parts(history)
    states = {}
    for machine in history.shop.machines:
        causes = {
            "off_shift": off_shift(machine, 0, history.makespan),
            "down": machine.downtime,
            "blocked": _full(finished[machine.name], machine.places) if machine.places else [],
        }
        stretches = _work(history, history.machines[machine.name], otherwise="starved")
        for state, intervals in causes.items():
            if intervals:
                stretches = _explain_starving(stretches, intervals, state)
        states[machine.name] = stretches
    return states


def vehicle_states(shop: Shop, trace: Trace) -> dict[str, list[Stretch]]:
    """Loading and unloading are part of a loaded trip."""
    return vehicle_states_in(History(shop, trace))


def vehicle_states_in(history: History) -> dict[str, list[Stretch]]:
    return {name: _work(history, rows, otherwise="idle") for name, rows in history.vehicles.items()}


def ticks_by_state(stretches: Iterable[tuple[int, int, str]], states: Iterable[str]) -> dict[str, int]:
    totals = dict.fromkeys(states, 0)
    for start, end, state in stretches:
        totals[state] += end - start
    return totals


def _work(history: History, rows: Iterable[int], otherwise: str) -> list[Stretch]:
    stretches, now, makespan = [], 0, history.makespan
    for row in rows:
        activity = history.trace[row]
        start, end = max(activity.start, now), min(activity.end, makespan)
        if start < end:
            if now < start:
                stretches.append(Stretch(now, start, otherwise))
            stretches.append(Stretch(start, end, STATE_OF_KIND[activity.kind]))
            now = end
    if now < makespan:
        stretches.append(Stretch(now, makespan, otherwise))
    return stretches


def _explain_starving(stretches: list[Stretch], intervals: Sequence[Interval], state: str) -> list[Stretch]:
    """Give another state to the starved time within sorted intervals."""
    explained, index = [], 0
    for stretch in stretches:
        now = stretch.start
        while stretch.state == "starved" and now < stretch.end and index < len(intervals):
            start, end = max(intervals[index][0], now), min(intervals[index][1], stretch.end)
            if start >= stretch.end:
                break
            if start < end:
                if now < start:
                    explained.append(Stretch(now, start, "starved"))
                explained.append(Stretch(start, end, state))
                now = end
            if now < stretch.end:
                index += 1
        if now < stretch.end:
            explained.append(Stretch(now, stretch.end, stretch.state))
    return explained


def _finished_parts(history: History) -> dict[str, list[tuple[int, int, int]]]:
    """By machine, the spans in which a part is done there and waits to be taken away."""
    waits: dict[str, list[tuple[int, int, int]]] = {machine: [] for machine in history.machines}
    if any(machine.places for machine in history.shop.machines):
        for rows in history.parts:
            for before, after in pairwise(history.trace[row] for row in rows):
                if before.kind == "process" and after.kind == "loaded_trip":
                    waits[before.resource].append((before.end, after.start, 1))
    return waits


def _full(spans: Iterable[tuple[int, int, int]], places: int) -> list[Interval]:
    return [(level.time, then.time) for level, then in pairwise(levels(spans)) if level.value >= places]
