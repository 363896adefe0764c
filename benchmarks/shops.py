"""A generated plant of any size, in which machines, tool changes and vehicles all matter.

Eight work centres of five machines stand in eight aisles. A centre's machines share 24 tools, of which a
magazine holds 8 to 12. An operation takes about 12 minutes and needs 2 to 4 tools; swapping a tool takes
4 minutes. Loaded trips alone keep the twelve vehicles busy for about three quarters as long as processing
keeps the machines.
"""

from random import Random
from typing import Any

from fmssim.model.scenario.spec import Scenario

CENTRES = ("Saw", "Lathe", "Mill", "Borer", "Drill", "Hobber", "Grinder", "Gauge")
MACHINES_PER_CENTRE = 5
TOOLS_PER_CENTRE = 24
OPERATORS_PER_CENTRE = 4
SETTERS = 6
VEHICLES = 12
STATION = "LU"
MEAN_OPERATION_MINUTES = 12
MINUTES_PER_BAY = 0.3  # a vehicle's travel between neighbouring machines

Data = dict[str, Any]


def large_shop(operations: int, seed: int = 1, *, crews: bool = False) -> Scenario:
    """A plant with exactly this many operations after lots. One seed gives one plant.

    With crews, each centre has fewer operators than machines, and all share the setters.
    """
    random = Random(seed)
    machines = {
        name: {"magazine": random.choice((8, 10, 12)), "attach": 2.5, "detach": 1.5}
        | ({"operator": f"{centre} crew", "setter": "Setters"} if crews else {})
        for centre in CENTRES
        for name in _machines_of(centre)
    }
    return Scenario.model_validate(
        {
            "name": f"Plant of {operations} operations",
            "machines": machines,
            "crews": _crews() if crews else {},
            "transport": _transport(),
            "jobs": _jobs(operations, random),
        }
    )


def _machines_of(centre: str) -> list[str]:
    return [f"{centre} {number}" for number in range(1, MACHINES_PER_CENTRE + 1)]


def _crews() -> Data:
    operators = {f"{centre} crew": {"count": OPERATORS_PER_CENTRE} for centre in CENTRES}
    return {**operators, "Setters": {"count": SETTERS}}


def _transport() -> Data:
    bays = {STATION: ((len(CENTRES) - 1) // 2, -1)} | {
        name: (aisle, bay)
        for aisle, centre in enumerate(CENTRES)
        for bay, name in enumerate(_machines_of(centre))
    }
    travel = {
        origin: {
            destination: round(MINUTES_PER_BAY * (abs(x - to_x) + abs(y - to_y)), 1)
            for destination, (to_x, to_y) in bays.items()
            if destination != origin
        }
        for origin, (x, y) in bays.items()
    }
    return {
        "vehicles": VEHICLES,
        "station": STATION,
        "load_time": 0.6,
        "unload_time": 0.6,
        "travel": travel,
        "positions": bays,
    }


def _jobs(operations: int, random: Random) -> Data:
    # Processing alone fills this time; tool changes and waiting then make some due dates hard to meet.
    loaded_time = operations * MEAN_OPERATION_MINUTES / (len(CENTRES) * MACHINES_PER_CENTRE)
    jobs: Data = {}
    while operations:
        length = min(random.randint(3, 7), operations)
        quantity = min(random.choice((2, 4, 5, 8, 10, 12)), operations // length)
        centres = sorted(random.sample(CENTRES, length), key=CENTRES.index)
        jobs[f"P{len(jobs) + 1:04}"] = {
            "quantity": quantity,
            "due": round(2 * length * MEAN_OPERATION_MINUTES + random.uniform(0.2, 1.4) * loaded_time),
            "weight": random.choice((1, 1, 1, 2, 4)),
            "operations": [_operation(centre, random) for centre in centres],
        }
        operations -= length * quantity
    return jobs


def _operation(centre: str, random: Random) -> Data:
    minutes = MEAN_OPERATION_MINUTES * random.uniform(0.3, 1.7)
    machines = sorted(random.sample(_machines_of(centre), random.randint(2, 4)))
    tools = sorted(random.sample(range(1, TOOLS_PER_CENTRE + 1), random.randint(2, 4)))
    return {
        "times": {machine: round(minutes * random.uniform(0.85, 1.25), 1) for machine in machines},
        "tools": [f"{centre} tool {tool}" for tool in tools],
    }
