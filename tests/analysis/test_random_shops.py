"""The audit and the figures on dispatched schedules of random shops, whole and with one thing changed."""

from collections import Counter
from functools import cache
from itertools import pairwise
from random import Random

import pytest

from fmssim.analysis.audit import audit
from fmssim.model.shop.build import build_shop
from fmssim.simulation.dispatching.rules import rules_for
from fmssim.simulation.runs import dispatch
from tests.shops import random_scenario, scenario_of

SEEDS = range(150)


@cache
def dispatched(seed):
    scenario = random_scenario(seed)
    shop = build_shop(scenario)
    return scenario, shop, dispatch(shop, Random(seed).choice(rules_for(shop)))


def test_rows_may_come_in_any_order_and_without_empty_trips_of_time_0():
    for seed in SEEDS:
        scenario, _, run = dispatched(seed)
        needed = [row for row in run.trace if row.kind != "empty_trip" or row.start < row.end]
        assert audit(scenario, run.trace) == [], seed
        assert audit(scenario, Random(seed).sample(needed, len(needed))) == [], seed


def leave_out(trace, row):
    needed = trace[row].kind in ("process", "loaded_trip") or (
        trace[row].kind in ("empty_trip", "setup") and trace[row].start < trace[row].end
    )
    return [*trace[:row], *trace[row + 1 :]] if needed else None


def double(trace, row):
    harmless = trace[row].kind in ("empty_trip", "setup") and trace[row].start == trace[row].end
    return None if harmless else [*trace, trace[row]]


def lengthen(trace, row):
    return replaced(trace, row, end=trace[row].end + 1)


def shorten(trace, row):
    return replaced(trace, row, start=trace[row].start + 1)


def start_inside_the_row_before(trace, row):
    this = trace[row]
    touches = any(
        other.start < other.end == this.start
        and (
            other.resource == this.resource or (this.job and (other.job, other.part) == (this.job, this.part))
        )
        for other in trace
    )
    return replaced(trace, row, start=this.start - 1, end=this.end - 1) if touches else None


def renumber(trace, row):
    return replaced(trace, row, part=trace[row].part + 1) if trace[row].part else None


def turn_round(trace, row):
    this = trace[row]
    is_trip = this.kind == "loaded_trip"
    return replaced(trace, row, origin=this.destination, destination=this.origin) if is_trip else None


def replaced(trace, row, **fields):
    return [*trace[:row], trace[row]._replace(**fields), *trace[row + 1 :]]


@pytest.mark.parametrize(
    "mutate", [leave_out, double, lengthen, shorten, start_inside_the_row_before, renumber, turn_round]
)
def test_one_wrong_row_is_caught(mutate):
    caught = 0
    for seed in SEEDS:
        scenario, _, run = dispatched(seed)
        for row in Random(seed).choices(range(len(run.trace)), k=4):
            if trace := mutate(list(run.trace), row):
                assert audit(scenario, trace), (seed, run.trace[row])
                caught += 1
    assert caught > 50


@cache
def dispatched_with_extras(seed):
    scenario = random_scenario(seed, extras=True)
    return scenario, dispatch(build_shop(scenario), "spt").trace


def send_away(trace, row):
    return replaced(trace, row, person=None) if trace[row].person else None


@pytest.mark.parametrize("mutate", [leave_out, double, lengthen, shorten, renumber, send_away])
def test_one_wrong_row_is_caught_among_lots_people_and_assemblies(mutate):
    caught = 0
    for seed in SEEDS[:60]:
        scenario, trace = dispatched_with_extras(seed)
        assert audit(scenario, Random(seed).sample(trace, len(trace))) == [], seed
        for row in Random(seed).choices(range(len(trace)), k=4):
            if wrong := mutate(list(trace), row):
                assert audit(scenario, wrong), (seed, trace[row])
                caught += 1
    assert caught > 15


def tighter_limits(data):
    """Each rule that counts, with one of its limits in turn lowered by one."""
    sections = [(10, data, "pallets", 1)]
    sections += [(11, tool, "copies", 1) for tool in data.get("tools", {}).values()]
    for machine in data["machines"].values():
        sections += [(4, machine, "magazine", len(machine.get("loaded", []))), (9, machine, "buffer", 0)]
    for rule, section, key, least in sections:
        if section.get(key, 0) > least:
            section[key] -= 1
            yield rule, scenario_of(**data)
            section[key] += 1


def exceeds(rule, scenario, trace):
    """Whether a limit is passed for some length of time, by counting at every edge of a row."""
    edges = sorted({0, *(row.start for row in trace), *(row.end for row in trace)})
    for time in ((first + second) / 2 for first, second in pairwise(edges)):
        tools = {(name, tool) for name, machine in scenario.machines.items() for tool in machine.loaded}
        places = {}
        for row in (row for row in trace if row.start < time):
            if row.kind == "attach" or (row.kind == "detach" and time < row.end):
                tools.add((row.resource, row.tool))
            elif row.kind == "detach":
                tools.discard((row.resource, row.tool))
            elif row.job:
                places[row.job, row.part] = (
                    row.resource if row.operation or time < row.end else row.destination
                )
        unfinished = {(row.job, row.part) for row in trace if row.end > time} & places.keys()
        parts_at = Counter(places[part] for part in unfinished)
        slots, copies = Counter(name for name, _ in tools), Counter(tool for _, tool in tools)
        counts = {
            4: [(slots[name], machine.magazine) for name, machine in scenario.machines.items()],
            9: [(parts_at[name] - 1, machine.buffer) for name, machine in scenario.machines.items()],
            10: [(len(unfinished), scenario.pallets)],
            11: [(copies[name], tool.copies) for name, tool in scenario.tools.items()],
        }
        if any(limit is not None and count > limit for count, limit in counts[rule]):
            return True
    return False


def test_a_lowered_limit_is_caught_where_counting_shows_it_passed():
    caught = Counter()
    for seed in SEEDS:
        scenario, _, run = dispatched(seed)
        for rule, tighter in tighter_limits(scenario.to_data()):
            broken = {violation.rule for violation in audit(tighter, run.trace)}
            assert broken <= {rule}, seed
            if exceeds(rule, tighter, run.trace):
                assert broken, (seed, rule)
                caught[rule] += 1
    assert caught.keys() == {4, 9, 10, 11}
