"""Short ways to write small shops, plans and schedules, and to read a run in the scenario's unit."""

import numpy as np

from fmssim.model.schedule.plan import NONE, Plan
from fmssim.model.schedule.trace import Activity
from fmssim.model.ticks import to_ticks, to_time


def job(*operations, **keys):
    """An operation is its times by machine, or a pair of those and its tools."""
    pairs = (operation if isinstance(operation, tuple) else (operation, []) for operation in operations)
    return {"operations": [{"times": times, "tools": tools} for times, tools in pairs], **keys}


def lot(times, **keys):
    """A job of one operation, with that operation's keys."""
    return {"operations": [{"times": times, **keys}]}


def fleet(vehicles, *machines, time=1, **keys):
    """Transport with one travel time between any two places."""
    places = ["LU", *machines]
    travel = {origin: {goal: time for goal in places if goal != origin} for origin in places}
    return {"vehicles": vehicles, "travel": travel, **keys}


def plan_of(shop, *steps, holds=()):
    rows = [(*step, *[NONE] * (5 - len(step))) for step in steps]
    return Plan(np.array(rows, dtype=np.int64), np.array(holds, dtype=np.int64).reshape(-1, 4))


def ends(run):
    return [to_time(tick) for tick in run.completions]


def spans(run, kind):
    return [(to_time(row.start), to_time(row.end)) for row in run.trace if row.kind == kind]


def values(run, kind, field):
    return [getattr(row, field) for row in run.trace if row.kind == kind]


def process(machine, name, operation, start, end, tools=()):
    return Activity("process", machine, to_ticks(start), to_ticks(end), name, 1, operation, tuple(tools))


def trip(vehicle, name, origin, goal, start, end):
    times = to_ticks(start), to_ticks(end)
    return Activity("loaded_trip", vehicle, *times, name, 1, origin=origin, destination=goal)


def change(kind, machine, tool, start, end):
    return Activity(kind, machine, to_ticks(start), to_ticks(end), tool=tool)
