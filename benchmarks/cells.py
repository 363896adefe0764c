"""Generated cells with tools, vehicles, failures and varied times, with or without shifts.

Five to seven machines share 20 tools, of which a magazine holds 5 to 7. An operation takes about 20 minutes
on one of two or three machines. A machine is under repair for 4 to 9% of the time.
"""

from random import Random
from typing import Any

from fmssim.model.scenario.spec import Scenario

TOOLS = 20
STATION = "LU"
TWO_SHIFTS = {"period": 1440, "open": [[0, 240], [270, 720], [750, 960]]}
DAY, OPEN_PER_DAY = 1440, 900
MEAN_OPERATION_MINUTES = 20

Data = dict[str, Any]


def risky_cell(seed: int, objective: str, *, shifts: bool) -> Scenario:
    """One seed gives one cell, whatever the objective and the shifts."""
    random = Random(seed)
    names = [f"M{number}" for number in range(1, random.randint(5, 7) + 1)]
    machines = {name: _machine(random) | ({"calendar": "shifts"} if shifts else {}) for name in names}
    jobs = {f"J{number}": _job(names, random) for number in range(1, random.randint(10, 14) + 1)}
    operations = sum(job["quantity"] * len(job["operations"]) for job in jobs.values())
    loaded_time = operations * MEAN_OPERATION_MINUTES / len(names)
    for job in jobs.values():
        due = round(random.uniform(0.4, 1.4) * loaded_time)
        job["due"] = due + (due // OPEN_PER_DAY * (DAY - OPEN_PER_DAY) if shifts else 0)
    return Scenario.model_validate(
        {
            "name": f"Cell {seed}" + (" in shifts" if shifts else ""),
            "objective": objective,
            "calendars": {"shifts": TWO_SHIFTS} if shifts else {},
            "variability": {"processing": random.choice((0.1, 0.15, 0.2)), "travel": 0.1},
            "machines": machines,
            "transport": _transport(names, random),
            "jobs": jobs,
        }
    )


def _machine(random: Random) -> Data:
    repair = random.choice((20, 30, 45))
    return {
        "magazine": random.randint(5, 7),
        "attach": random.choice((2, 3)),
        "detach": 1,
        "failures": {"mtbf": repair * random.randint(10, 24), "mttr": repair},
    }


def _job(machines: list[str], random: Random) -> Data:
    return {
        "quantity": random.randint(2, 5),
        "weight": random.choice((1, 1, 2, 3)),
        "operations": [_operation(machines, random) for _ in range(random.randint(3, 5))],
    }


def _operation(machines: list[str], random: Random) -> Data:
    minutes = MEAN_OPERATION_MINUTES * random.uniform(0.4, 1.6)
    able = sorted(random.sample(machines, random.randint(2, 3)))
    return {
        "times": {machine: round(minutes * random.uniform(0.8, 1.3)) for machine in able},
        "tools": [f"T{tool}" for tool in sorted(random.sample(range(1, TOOLS + 1), random.randint(1, 3)))],
    }


def _transport(machines: list[str], random: Random) -> Data:
    """The machines stand on both sides of an aisle, with the station at its end."""
    bays = {STATION: (-1, 0)} | {name: divmod(index, 2) for index, name in enumerate(machines)}
    travel = {
        origin: {
            destination: 1 + abs(x - to_x) + abs(y - to_y)
            for destination, (to_x, to_y) in bays.items()
            if destination != origin
        }
        for origin, (x, y) in bays.items()
    }
    return {"vehicles": random.randint(2, 3), "load_time": 0.5, "unload_time": 0.5, "travel": travel}
