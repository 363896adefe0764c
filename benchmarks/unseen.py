"""Write generated shops of many kinds, to measure on instances that the colony was not tuned on.

Each kind comes in three sizes, and one seed gives one set. Run `python -m benchmarks.solvers` on the folder.
"""

import json
from argparse import ArgumentParser
from collections.abc import Callable, Iterator, Sequence
from itertools import permutations
from pathlib import Path
from random import Random
from typing import Any

from fmssim.formats.files import write_atomically

Data = dict[str, Any]
Size = tuple[int, int]  # jobs and machines


def _names(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def _shop(size: Size, route: Callable[[list[str]], list[Data]]) -> Data:
    machines = _names("M", size[1])
    jobs = {job: {"operations": route(machines)} for job in _names("J", size[0])}
    return {"machines": {machine: {} for machine in machines}, "jobs": jobs}


def _visits(machines: Sequence[str], random: Random) -> list[Data]:
    return [{"times": {machine: random.randint(1, 99)}} for machine in machines]


def _shuffled(machines: Sequence[str], random: Random) -> list[str]:
    return random.sample(machines, len(machines))


def _choice_of(machines: Sequence[str], most: int, longest: int, random: Random) -> Data:
    able = sorted(random.sample(machines, random.randint(1, min(most, len(machines)))))
    return {"times": {machine: random.randint(1, longest) for machine in able}}


def job_shop(size: Size, random: Random) -> Data:
    return _shop(size, lambda machines: _visits(_shuffled(machines, random), random))


def two_departments(size: Size, random: Random) -> Data:
    """Every job visits all machines of the first half before any of the second."""
    half = size[1] // 2
    return _shop(
        size,
        lambda machines: _visits(
            _shuffled(machines[:half], random) + _shuffled(machines[half:], random), random
        ),
    )


def flow_shop(size: Size, random: Random) -> Data:
    return _shop(size, lambda machines: _visits(machines, random))


def equal_machines(size: Size, random: Random) -> Data:
    """A job shop in which an operation may have another machine or two, at the same time."""
    shop = job_shop(size, random)
    for job in shop["jobs"].values():
        for operation in job["operations"]:
            [time] = operation["times"].values()
            others = random.sample(list(shop["machines"]), random.choice((0, 0, 1, 2)))
            operation["times"] |= dict.fromkeys(others, time)
    return shop


def unequal_machines(size: Size, random: Random) -> Data:
    return _shop(
        size, lambda machines: [_choice_of(machines, 4, 30, random) for _ in range(random.randint(3, 8))]
    )


def lots(size: Size, random: Random) -> Data:
    shop = _shop(size, lambda machines: [_choice_of(machines, 3, 15, random) for _ in range(4)])
    for job in shop["jobs"].values():
        job["quantity"] = random.randint(4, 12)
    return shop


def late_releases(size: Size, random: Random) -> Data:
    shop = unequal_machines(size, random)
    for job in shop["jobs"].values():
        job["release"] = random.randint(0, 30 * size[0] // size[1])
    return shop


def _with_vehicles(shop: Data, vehicles: int, farthest: int, random: Random) -> Data:
    """The places lie on a grid, and a trip takes as long as its way along the aisles."""
    places, side = ["LU", *shop["machines"]], range(farthest // 2 + 1)
    spots = dict(zip(places, random.sample([(x, y) for x in side for y in side], len(places)), strict=True))
    travel: dict[str, dict[str, int]] = {place: {} for place in places}
    for (origin, (x, y)), (destination, (to_x, to_y)) in permutations(spots.items(), 2):
        travel[origin][destination] = abs(x - to_x) + abs(y - to_y)
    transport = {"vehicles": vehicles, "travel": travel, "return_to_station": random.random() < 0.5}
    return shop | {"transport": transport}


def _short_routes(size: Size, random: Random) -> Data:
    return _shop(
        size, lambda machines: [_choice_of(machines, 2, 30, random) for _ in range(random.randint(3, 5))]
    )


def busy_vehicles(size: Size, random: Random) -> Data:
    return _with_vehicles(_short_routes(size, random), 2, 20, random)


def idle_vehicles(size: Size, random: Random) -> Data:
    return _with_vehicles(_short_routes(size, random), 3, 6, random)


def setups(size: Size, random: Random) -> Data:
    shop, families = _short_routes(size, random), _names("F", 5)
    for job in shop["jobs"].values():
        job["family"] = random.choice(families)
    used = sorted({job["family"] for job in shop["jobs"].values()})
    for machine in shop["machines"].values():
        machine["setups"] = {a: {b: random.randint(2, 20) for b in used if b != a} for a in used}
    return shop


def _with_tools(shop: Data, tools: int, slots: int, random: Random) -> Data:
    for machine in shop["machines"].values():
        machine |= {"magazine": slots, "attach": random.randint(1, 3), "detach": random.randint(1, 2)}
    for job in shop["jobs"].values():
        for operation in job["operations"]:
            operation["tools"] = random.sample(_names("T", tools), random.randint(1, slots - 1))
    return shop


def tool_switching(size: Size, random: Random) -> Data:
    """Each job is one operation, which any machine can do."""
    shop = _shop(size, lambda machines: [{"times": {name: random.randint(1, 10) for name in machines}}])
    return _with_tools(shop, size[0], 6, random)


def tools_and_vehicles(size: Size, random: Random) -> Data:
    return _with_vehicles(_with_tools(_short_routes(size, random), 8, 4, random), 2, 10, random)


KINDS: dict[Callable[[Size, Random], Data], tuple[Size, Size, Size]] = {
    job_shop: ((10, 10), (20, 10), (20, 15)),
    two_departments: ((10, 10), (20, 10), (50, 10)),
    flow_shop: ((10, 5), (20, 10), (50, 5)),
    equal_machines: ((10, 10), (20, 5), (15, 15)),
    unequal_machines: ((10, 5), (20, 8), (40, 10)),
    lots: ((4, 3), (6, 4), (10, 6)),
    late_releases: ((10, 5), (20, 8), (40, 10)),
    busy_vehicles: ((5, 4), (8, 5), (20, 8)),
    idle_vehicles: ((5, 4), (10, 5), (20, 8)),
    setups: ((6, 4), (10, 5), (20, 8)),
    tool_switching: ((10, 2), (20, 3), (40, 4)),
    tools_and_vehicles: ((4, 3), (7, 4), (15, 6)),
}


def unseen_shops(seed: int) -> Iterator[tuple[str, Data]]:
    """Scenarios by their names, such as `job_shop_10x10`."""
    for kind, sizes in KINDS.items():
        for size in sizes:
            name = f"{kind.__name__}_{size[0]}x{size[1]}"
            yield name, kind(size, Random(f"{name} {seed}"))


def main() -> None:
    parser = ArgumentParser(prog="python -m benchmarks.unseen", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=1, help="default: 1")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    for name, shop in unseen_shops(options.seed):
        write_atomically(options.folder / f"{name}.json", json.dumps(shop) + "\n")


if __name__ == "__main__":
    main()
