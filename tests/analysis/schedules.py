"""Rows for hand-made schedules, with times in the scenario's unit."""

from fmssim.model.schedule.trace import Activity
from fmssim.model.ticks import to_ticks


def _row(kind, resource, start, end, **fields):
    return Activity(kind, resource, to_ticks(start), to_ticks(end), **fields)


def process(machine, start, end, job, operation=1, *tools, part=1):
    return _row("process", machine, start, end, job=job, part=part, operation=operation, tools=tools)


def attach(machine, start, end, tool):
    return _row("attach", machine, start, end, tool=tool)


def detach(machine, start, end, tool):
    return _row("detach", machine, start, end, tool=tool)


def setup(machine, start, end):
    return _row("setup", machine, start, end)


def carry(vehicle, start, end, origin, destination, job, part=1):
    return _row(
        "loaded_trip", vehicle, start, end, job=job, part=part, origin=origin, destination=destination
    )


def drive(vehicle, start, end, origin, destination):
    return _row("empty_trip", vehicle, start, end, origin=origin, destination=destination)


def job(*steps, **settings):
    """Each step is a machine, a time, and any tools."""
    return {"operations": [{"times": {at: time}, "tools": tools} for at, time, *tools in steps], **settings}


# A cell with every limit, and a schedule that uses each of them to the full.
CELL = {
    "machines": {
        "M1": {"magazine": 1, "loaded": ["T1"], "attach": 2, "detach": 1, "buffer": 0, "setup": 3},
        "M2": {"attach": 1, "calendar": "shift", "downtime": [[22, 23]]},
    },
    "calendars": {"shift": {"period": 100, "open": [[0, 13], [15, 100]]}},
    "tools": {"T1": {"copies": 1, "life": 6}},
    "pallets": 2,
    "transport": {"vehicles": 2, "load_time": 1, "travel": {"LU": {"M1": 1, "M2": 2}, "M1": {"M2": 1}}},
    "jobs": {
        "A": job(("M1", 4, "T1"), ("M2", 5, "T1"), due=15, weight=2),
        "B": job(("M1", 1, "T2"), quantity=2, batch=2, release=1, due=30),
    },
}
CELL_ROWS = {
    "A in": carry("AGV1", 0, 2, "LU", "M1", "A"),
    "A1": process("M1", 2, 6, "A", 1, "T1"),
    "T1 off": detach("M1", 6, 7, "T1"),
    "B in": carry("AGV2", 6, 8, "LU", "M1", "B"),
    "T2 on": attach("M1", 7, 9, "T2"),
    "T1 on": attach("M2", 7, 8, "T1"),
    "A over": carry("AGV1", 8, 10, "M1", "M2", "A"),
    "set-up": setup("M1", 9, 12),
    "A2 begins": process("M2", 10, 13, "A", 2, "T1"),
    "B1": process("M1", 12, 14, "B", 1, "T2"),
    "A2 ends": process("M2", 15, 17, "A", 2, "T1"),
    "fetch A": drive("AGV2", 16, 17, "M1", "M2"),
    "fetch B": drive("AGV1", 16, 17, "M2", "M1"),
    "A out": carry("AGV2", 17, 20, "M2", "LU", "A"),
    "B out": carry("AGV1", 17, 19, "M1", "LU", "B"),
}
CELL_TRACE = list(CELL_ROWS.values())
