"""Shops for tests: written by hand, or drawn from a seed. Every drawn scenario is sound."""

from itertools import permutations
from random import Random

from fmssim.model.scenario.spec import Scenario
from fmssim.model.schedule.objective import DUE_DATE_TERMS, TERMS
from fmssim.model.shop.build import build_shop

SIZES = {  # the most machines, jobs, operations in a job, parts in a lot, and operations in all
    "tiny": (3, 3, 3, 2, 5),
    "small": (4, 5, 4, 4, 40),
}


def scenario_of(**scenario_data):
    return Scenario.model_validate(scenario_data)


def shop_of(**scenario_data):
    return build_shop(scenario_of(**scenario_data))


def random_scenario(
    seed, *, tools=None, transport=None, limits=None, extras=False, randomness=False, size="small"
):
    """A scenario with or without each feature; `None` leaves it to chance.

    `limits` is a random mix of buffers, pallets, tool copies, tool life, set-ups, calendars, downtime and
    batches, as far as the shop has the tools and vehicles for them.

    `extras` adds keys of format 2 to that same shop: a random mix if it is True, or those of `EXTRAS` that it
    names. Without the extra "objective", the objective is the makespan.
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
    if extras:
        _add_extras(draw, data, extras)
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
    scenario = scenario_of(**data)
    for job in scenario.jobs.values():
        for operation in scenario.operations_of(job):
            for option in operation.all_options():
                fixed = operation.fixed if option.fixed is None else option.fixed
                yield option.machine, option.tools, option.time * job.batch_size + fixed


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


def _add_extras(draw, data, names):
    if names is True:
        names = draw.subset(EXTRAS, draw.choice([0.25, 0.5, 0.9])) or ["crews"]
    assert set(names) <= set(EXTRAS), names
    for name, add in EXTRAS.items():
        if name in names:
            add(draw, data)
    for _, tools, time in _options(data):
        for limits in (data.get("tools", {}).get(tool, {}) for tool in tools):
            if "life" in limits:
                limits["life"] = max(limits["life"], round(time, 4))


def _operations(data):
    return [operation for job in data["jobs"].values() for operation in job["operations"]]


def _long_options(data):
    return [option for operation in _operations(data) for option in operation.get("options", ())]


def _lots(draw, data):
    for job in draw.subset(data["jobs"].values(), 0.4):
        job["batch"] = "all"
    for holder in draw.subset(_operations(data) + _long_options(data), 0.3):
        holder["fixed"] = draw.time(6)


def _own_setups(draw, data):
    for holder in draw.subset(_operations(data), 0.5) + draw.subset(_long_options(data), 0.3):
        holder["setup"] = draw.time(6)


def _waits(draw, data):
    for operation in draw.subset(_operations(data), 0.4):
        operation["wait"] = draw.time(12)


def _crews(draw, data):
    crews = data["crews"] = {f"crew{letter}": {} for letter in "ABC"[: draw.randint(1, 3)]}
    for name, crew in crews.items():
        crew["count"] = draw.choice([1, 1, 2])
        if draw.chance(0.5):
            # A prime period above any machine's, so that the two are sure to be open together at times.
            opens = draw.randint(0, 15)
            shift = {"period": 31, "open": [(opens, opens + draw.randint(8, 16))]}
            data.setdefault("calendars", {})[f"shifts of {name}"] = shift
            crew["calendar"] = f"shifts of {name}"
        if draw.chance(0.3):
            start = draw.time(30)
            crew["downtime"] = [(start, round(start + draw.duration(15), 1))]

    def skilled():
        names = draw.sample(list(crews), draw.randint(1, len(crews)))
        return names if len(names) > 1 else names[0]

    for role in ("setter", "operator"):
        for machine in draw.subset(data["machines"].values()):
            machine[role] = skilled()
    for holder in draw.subset(_operations(data) + _long_options(data), 0.25):
        holder["operator"] = skilled()


def _work_centres(draw, data):
    for name, machine in draw.subset(data["machines"].items()):
        machine["count"] = draw.choice([1, 2, 2, 3])
        if machine["count"] == 1:
            continue
        if "loaded" in machine:
            limits = data.get("tools", {})
            machine["loaded"] = [tool for tool in machine["loaded"] if "copies" not in limits.get(tool, {})]
        for option in draw.subset(_long_options(data), 0.3):
            if option["machine"] == name:
                option["machine"] = f"{name} {draw.randint(1, machine['count'])}"


def _subcontractor(draw, data):
    outside = {"count": "unlimited"}
    like = draw.choice(list(data["machines"].values()))
    outside |= {key: like[key] for key in ("calendar", "downtime") if key in like}
    if transport := data.get("transport"):
        transport["travel"]["Outside"] = {
            place: draw.time(7) for place in [transport["station"], *data["machines"]]
        }
    data["machines"]["Outside"] = outside
    for operation in draw.subset(_operations(data), 0.35):
        if "setup" in operation:
            continue
        if "options" in operation:
            operation["options"].append({"machine": "Outside", "time": draw.time(15)})
        else:
            others = operation["times"] if draw.chance(0.4) else {}
            operation |= {"times": {**others, "Outside": draw.time(15)}, "tools": []}


def _fixtures(draw, data):
    kinds = ["vice", "tombstone"][: draw.randint(1, 2)]
    data["fixtures"] = {kind: draw.choice([1, 1, 2, 3]) for kind in kinds}
    for holder in draw.subset(data["jobs"].values(), 0.5) + draw.subset(_operations(data), 0.35):
        holder["fixture"] = draw.choice(kinds)


def _assemblies(draw, data):
    names = draw.sample(list(data["jobs"]), len(data["jobs"]))
    for position, name in enumerate(names):
        if components := draw.subset(names[:position], 0.45):
            data["jobs"][name]["after"] = components


def _holidays(draw, data):
    data |= {"time_unit": "h", "start": f"2027-01-11T{draw.randint(0, 23):02}:00"}
    data["holidays"] = ["2027-01-12", *draw.subset(["2027-01-11", ("2027-01-14", "2027-01-15")], 0.4)]


def _worn_tools(draw, data):
    limits = data.get("tools", {})
    for machine in data["machines"].values():
        lives = {tool: limits.get(tool, {}).get("life") for tool in machine.get("loaded", ())}
        if any(lives.values()):
            machine["loaded"] = {
                tool: life and round(life * draw.choice([0, 0.3, 0.6, 1]), 4) for tool, life in lives.items()
            }


def _done(draw, data):
    first, *others = data["jobs"].values()
    first["done"] = draw.randrange(len(first["operations"]))  # so that some work is left
    for job in draw.subset(others, 0.5):
        job["done"] = draw.randint(0, len(job["operations"]))


def _products(draw, data):
    """Some jobs make a product, and some of them the product of the job before."""
    products = data["products"] = {}
    for job in draw.subset(data["jobs"].values(), 0.7):
        operations = job.pop("operations")
        last = next(reversed(products.values()), None)
        if not (last and len(last["operations"]) > job.get("done", 0) and draw.chance(0.5)):
            products[f"P{len(products) + 1}"] = {"operations": operations}
        job["product"] = next(reversed(products))


def _objective(draw, data):
    has_due_dates = build_shop(scenario_of(**data)).has_due_dates
    terms = [term for term in TERMS if has_due_dates or term not in DUE_DATE_TERMS]
    chosen = draw.sample(terms, draw.randint(1, 3))
    weighted = {term: draw.choice([1, 1, 0.2, 5]) for term in chosen}
    data["objective"] = weighted if len(chosen) > 1 else chosen[0]


EXTRAS = {  # in the order in which they are added
    "lots": _lots,
    "own_setups": _own_setups,
    "waits": _waits,
    "crews": _crews,
    "work_centres": _work_centres,
    "subcontractor": _subcontractor,
    "fixtures": _fixtures,
    "assemblies": _assemblies,
    "holidays": _holidays,
    "worn_tools": _worn_tools,
    "done": _done,
    "products": _products,
    "objective": _objective,
}
