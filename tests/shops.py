"""Shops for tests: written by hand, or drawn from a seed. Every drawn scenario is sound."""

from itertools import permutations
from random import Random

from fmssim.model.build import build_shop
from fmssim.model.scenario import Scenario

SIZES = {  # the most machines, jobs, operations in a job, parts in a lot, and operations in all
    "tiny": (3, 3, 3, 2, 5),
    "small": (4, 5, 4, 4, 40),
}


def scenario_of(**scenario_data):
    return Scenario.model_validate(scenario_data)


def shop_of(**scenario_data):
    return build_shop(scenario_of(**scenario_data))


def random_scenario(seed, *, tools=None, transport=None, limits=None, randomness=False, size="small"):
    """A scenario with or without each feature; `None` leaves it to chance.

    `limits` is a random mix of buffers, pallets, tool copies, tool life, set-ups, calendars, downtime and
    batches, as far as the shop has the tools and vehicles for them. The objective is always the makespan.
    """
    draw = _Draw(f"scenario {seed}")
    tools, transport, limits = (draw.chance(0.6) if on is None else on for on in (tools, transport, limits))
    most_machines, *job_limits = SIZES[size]
    machines = [f"M{number}" for number in range(1, draw.some(most_machines) + 1)]
    tool_names = [f"T{number}" for number in range(1, draw.randint(2, 6) + 1)] if tools else []
    data = {
        "name": f"random {seed}",
        "machines": {machine: {} for machine in machines},
        "jobs": _jobs(draw, machines, tool_names, *job_limits),
    }
    if tools:
        _add_magazines(draw, data)
    if transport:
        _add_transport(draw, data)
    if limits:
        _add_limits(draw, data)
    if randomness:
        _add_randomness(draw, data)
    return scenario_of(**data)


class _Draw(Random):
    """Each scenario has its own habits: whole or decimal times, and no, few or many zeros."""

    def __init__(self, seed):
        super().__init__(seed)
        self.steps = self.choice([1, 1, 2, 10])
        self.zeros = self.choice([0, 0, 0.1, 0.4])

    def chance(self, probability):
        return self.random() < probability

    def some(self, most):
        """From 1 to `most`, but seldom 1."""
        return max(self.randint(1, most), self.randint(1, most))

    def duration(self, most):
        return self.randint(1, most * self.steps) / self.steps

    def time(self, most):
        return 0 if self.chance(self.zeros) else self.duration(most)

    def subset(self, names, probability=0.6):
        return [name for name in names if self.chance(probability)]


def _jobs(draw, machines, tools, most_jobs, most_operations, most_parts, room):
    with_releases, with_due_dates = draw.chance(0.4), draw.chance(0.6)
    jobs = {}
    for number in range(1, draw.some(most_jobs) + 1):
        if not room:
            break
        length = draw.randint(1, min(most_operations, room))
        quantity = draw.randint(1, min(most_parts, room // length))
        room -= length * quantity
        job = {"quantity": quantity, "operations": [_operation(draw, machines, tools) for _ in range(length)]}
        if with_releases and draw.chance(0.6):
            job["release"] = draw.time(20)
        if with_due_dates and (number == 1 or draw.chance(0.8)):
            job["due"] = round(job.get("release", 0) + draw.time(15 * length), 1)
            job["weight"] = draw.choice([1, 1, 1, 2, 5, 0.5, 0])
        jobs[f"J{number}"] = job
    return jobs


def _operation(draw, machines, tools):
    def tool_set():
        return tuple(sorted(draw.sample(tools, min(draw.choice([0, 1, 1, 1, 2, 2, 3]), len(tools)))))

    count = draw.randint(1, 3)
    if tools and draw.chance(0.5):
        ways = dict.fromkeys((draw.choice(machines), tool_set()) for _ in range(count))
        return {"options": [{"machine": at, "tools": list(kit), "time": draw.time(9)} for at, kit in ways]}
    chosen = draw.sample(machines, min(count, len(machines)))
    return {"times": {machine: draw.time(9) for machine in chosen}, "tools": list(tool_set())}


def _options(data):
    """Every option as its machine, its tools, and its time for a full batch."""
    for job in scenario_of(**data).jobs.values():
        for operation in job.operations:
            for option in operation.all_options():
                yield option.machine, option.tools, option.time * job.batch


def _used_tools(data):
    return sorted({tool for _, tools, _ in _options(data) for tool in tools})


def _add_magazines(draw, data):
    options, used = list(_options(data)), _used_tools(data)
    for name, machine in data["machines"].items():
        needed = max([1, *(len(tools) for at, tools, _ in options if at == name)])
        if draw.chance(0.85):
            machine["magazine"] = needed + draw.choice([0, 0, 1, 2])
        machine["attach"], machine["detach"] = draw.time(4), draw.time(3)
        machine["tools"] = {
            tool: {
                change: draw.time(6) for change in draw.choice([["attach"], ["detach"], ["attach", "detach"]])
            }
            for tool in draw.subset(used, 0.25)
        }
        machine["loaded"] = draw.subset(used, 0.25)[: machine.get("magazine")]


def _add_transport(draw, data):
    station = draw.choice(["LU", "Store"])
    places = [station, *data["machines"]]
    one_way = draw.chance(0.3)
    travel = {}
    for origin, destination in permutations(places, 2):
        if not (one_way and destination in travel):
            travel.setdefault(origin, {})[destination] = draw.time(7)
    data["transport"] = {
        "vehicles": draw.randint(1, 3),
        "station": station,
        "return_to_station": draw.chance(0.6),
        "travel": travel,
    }
    if draw.chance(0.4):
        data["transport"] |= {"load_time": draw.time(1), "unload_time": draw.time(1)}


def _add_limits(draw, data):
    # Batches come before tool life, which must last for a whole batch.
    limits = (_batches, _buffers, _pallets, _copies, _life, _setups, _calendars, _downtime)
    for add in draw.subset(limits, draw.choice([0.3, 0.5, 0.9])) or [_pallets]:
        add(draw, data)


def _batches(draw, data):
    for job in data["jobs"].values():
        job["batch"] = draw.randint(1, job["quantity"])


def _buffers(draw, data):
    if "transport" in data:
        for machine in draw.subset(data["machines"].values(), 0.85):
            machine["buffer"] = draw.choice([0, 0, 1, 2])


def _pallets(draw, data):
    data["pallets"] = draw.choice([1, 2, 2, 3, 5])


def _copies(draw, data):
    for tool in draw.subset(_used_tools(data), 0.8):
        copies = draw.choice([1, 1, 2])
        data.setdefault("tools", {}).setdefault(tool, {})["copies"] = copies
        holders = [machine for machine in data["machines"].values() if tool in machine["loaded"]]
        for machine in holders[copies:]:
            machine["loaded"].remove(tool)


def _life(draw, data):
    options = list(_options(data))
    for tool in draw.subset(_used_tools(data), 0.8):
        longest = max(1, *(time for _, tools, time in options if tool in tools))
        life = round(longest * draw.choice([1, 1, 1.5, 2, 3]), 2)
        data.setdefault("tools", {}).setdefault(tool, {})["life"] = life


def _setups(draw, data):
    families = set()
    for name, job in data["jobs"].items():
        if draw.chance(0.5):
            job["family"] = draw.choice(["round", "flat"])
        for operation in job["operations"]:
            if draw.chance(0.2):
                operation["family"] = draw.choice(["round", "flat", "thin"])
            families.add(operation.get("family") or job.get("family") or name)
    for machine in draw.subset(data["machines"].values(), 0.85):
        machine["setup"] = draw.time(5)
        for before, after in draw.subset(permutations(sorted(families), 2), 0.3):
            machine.setdefault("setups", {}).setdefault(before, {})[after] = draw.time(9)
        if draw.chance(0.4):
            machine["family"] = draw.choice(sorted(families))


def _calendars(draw, data):
    data["calendars"] = {}
    for name, machine in draw.subset(data["machines"].items(), 0.8):
        period = draw.randint(6, 30)
        edges = sorted(draw.sample(range(period + 1), draw.choice([2, 4])))
        windows = list(zip(edges[::2], edges[1::2], strict=True))
        data["calendars"][f"shifts of {name}"] = {"period": period, "open": windows}
        machine["calendar"] = f"shifts of {name}"


def _downtime(draw, data):
    for machine in draw.subset(data["machines"].values(), 0.7):
        starts = [draw.time(40) for _ in range(draw.randint(1, 3))]
        machine["downtime"] = [(start, round(start + draw.duration(8), 1)) for start in starts]


def _add_randomness(draw, data):
    data["variability"] = {"processing": draw.choice([0.05, 0.2, 0.8])}
    if "transport" in data:
        data["variability"]["travel"] = draw.choice([0, 0.1, 0.5])
    for machine in draw.subset(data["machines"].values(), 0.5):
        machine["failures"] = {"mtbf": 5 + draw.duration(40), "mttr": draw.duration(6)}
