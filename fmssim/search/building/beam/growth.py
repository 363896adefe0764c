"""Growing a beam of partial schedules, by one operation and its trip at a time.

A partial schedule's promise (lower is better) is the vehicle time and the priced machine time that it
has used and will at least need, plus a penalty for each part and machine that falls behind.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmssim.search.building.beam.outlook import Outlook, Stages
from fmssim.search.building.beam.shortlist import Shortlist, cut_back, propose
from fmssim.search.kernels.jit import Floats, Indices, Ints, inlined, kernel


class Layer(NamedTuple):
    """A row for each partial schedule."""

    stage: Indices  # by part
    ready: Floats
    free: Floats  # by machine, and the station
    load: Floats  # still to come
    vehicle_free: Floats
    vehicle_at: Indices
    cost: Floats  # of the tolls paid, and of all that is still to come
    situation: Ints  # a hash of the parts' stages and the vehicles' places
    moved: Ints  # the part that was scheduled last


class Taste(NamedTuple):
    """How an ant weighs a partial schedule."""

    future: float  # weight of the cost still to come
    part_stretch: float  # allowance for a part's waiting
    part_deadline: float
    part_penalty: float
    machine_stretch: float
    machine_deadline: float
    machine_penalty: float
    waste: float  # extensions that lose more than this are not looked at
    fineness: float  # schedules whose parts are ready within 1 / this of each other count as the same


class Beam(NamedTuple):
    stages: Stages
    outlook: Outlook
    taste: Taste
    keys: Ints  # random, by stage and then by place
    twin: Ints  # by part: the stage in which the identical part before it has not started
    shortlist: Shortlist
    history: NDArray[Any]  # by depth and row: the extension that made it


def new_layer(width: int, parts: int, places: int, vehicles: int) -> Layer:
    return Layer(
        stage=np.zeros((width, parts), np.uint32),
        ready=np.zeros((width, parts)),
        free=np.zeros((width, places)),
        load=np.zeros((width, places)),
        vehicle_free=np.zeros((width, vehicles)),
        vehicle_at=np.zeros((width, vehicles), np.uint32),
        cost=np.zeros(width),
        situation=np.zeros(width, np.int64),
        moved=np.full(width, -1, np.int64),
    )


@kernel
def grow(beam: Beam, layer: Layer, spare: Layer, stop: Ints) -> int:
    """Grow the schedule in the layer's row 0 until it is whole. Gives the best one's row."""
    rows = 1
    for depth in range(len(beam.history)):
        width = 1 if stop[0] else beam.history.shape[1]
        count, limit = 0, np.inf
        for row in range(rows):
            count, limit = _extend(beam, layer, row, count, limit, width)
        if count > width:
            cut_back(beam.shortlist, count, width)
        rows = min(count, width)
        for row in range(rows):
            beam.history[depth, row] = beam.shortlist.entries[row]
            _apply(beam, layer, beam.history[depth, row], spare, row)
        layer, spare = spare, layer
    best, least = 0, np.inf
    for row in range(rows):
        makespan = 0.0
        for ready in layer.ready[row]:
            makespan = max(makespan, ready)
        if makespan < least:
            best, least = row, makespan
    return best


@inlined
def _squared_excess(time: float, deadline: float) -> float:
    excess = time - deadline
    return excess * excess if excess > 0 else 0.0


@inlined
def _later(one: float, two: float) -> float:
    return one if one > two else two


@inlined
def _part_lag(beam: Beam, stage: int, time: float) -> float:
    taste = beam.taste
    return taste.part_penalty * _squared_excess(
        time + taste.part_stretch * beam.outlook.length[stage], taste.part_deadline
    )


@inlined
def _machine_lag(beam: Beam, machine: int, time: float, load: float) -> float:
    taste = beam.taste
    lag = taste.machine_penalty * _squared_excess(time + taste.machine_stretch * load, taste.machine_deadline)
    return float(lag + beam.outlook.price[machine] * time)


@inlined
def _extend(beam: Beam, layer: Layer, row: int, count: int, limit: float, width: int) -> tuple[int, float]:
    """Propose the next jobs for the vehicle that is free first."""
    stages, outlook, taste = beam.stages, beam.outlook, beam.taste
    vehicle, now, then = 0, np.inf, np.inf
    base = taste.future * layer.cost[row]
    for other in range(layer.vehicle_free.shape[1]):
        free = layer.vehicle_free[row, other]
        base += free + outlook.homing[layer.vehicle_at[row, other]]
        if free < now:
            vehicle, now, then = other, free, now
        elif free < then:
            then = free
    at = layer.vehicle_at[row, vehicle]
    then = min(then, now + 2 * taste.waste)
    parts_now = parts_then = machines_now = 0.0
    soonest = np.inf
    for part in range(layer.stage.shape[1]):
        stage, ready = layer.stage[row, part], layer.ready[row, part]
        parts_now += _part_lag(beam, stage, _later(ready, now))
        parts_then += _part_lag(beam, stage, _later(ready, then))
        start = _later(ready, now + stages.empty[at, stages.place[stage]])
        soonest = (
            start if (start < soonest) & (stages.first_next[stage] < stages.end_next[stage]) else soonest
        )
    machines = layer.free.shape[1] - 1
    for machine in range(machines):
        machines_now += _machine_lag(
            beam, machine, _later(layer.free[row, machine], now), layer.load[row, machine]
        )
    growth = (parts_then - parts_now) / (then - now) if then > now else 0.0
    for part in range(layer.stage.shape[1]):
        stage, ready = layer.stage[row, part], layer.ready[row, part]
        here = stages.place[stage]
        start = _later(ready, now + stages.empty[at, here])
        if start > soonest + taste.waste and part != layer.moved[row]:
            continue
        if part > 0 and layer.stage[row, part - 1] == beam.twin[part] and stage == stages.start[part]:
            continue
        for following in range(stages.first_next[stage], stages.end_next[stage]):
            there = stages.place[following]
            if there == here:
                if part != layer.moved[row] and start > soonest:
                    continue
                arrival, free, goal = ready, now, at
            else:
                arrival = free = start + stages.loaded[here, there]
                goal = there
            end = _later(arrival, layer.free[row, there]) + stages.time[following]
            clock = free if free < then else then
            promise = base + free - now + outlook.homing[goal] - outlook.homing[at]
            promise += taste.future * (
                outlook.cost[following] + outlook.toll[following] - outlook.cost[stage]
            )
            promise += parts_now + growth * (clock - now)
            promise += _part_lag(beam, following, _later(end, clock)) - _part_lag(
                beam, stage, _later(ready, clock)
            )
            if promise + machines_now + outlook.price[there] * stages.time[following] >= limit:
                continue
            for machine in range(machines):
                time = _later(end if machine == there else layer.free[row, machine], clock)
                load = (
                    layer.load[row, machine] + outlook.load[following, machine] - outlook.load[stage, machine]
                )
                promise += _machine_lag(beam, machine, time, load)
            if promise >= limit:
                continue
            situation = layer.situation[row] + beam.keys[following] - beam.keys[stage]
            situation += beam.keys[len(stages.place) + goal] - beam.keys[len(stages.place) + at]
            situation += (int(end * taste.fineness) - int(ready * taste.fineness)) * beam.keys[
                stages.start[part]
            ]
            count = propose(beam.shortlist, count, promise, situation, row, part, following, vehicle)
            if count == len(beam.shortlist.entries):
                count, limit = width, cut_back(beam.shortlist, count, width)
    return count, limit


@inlined
def _apply(beam: Beam, old: Layer, extension: Any, new: Layer, row: int) -> None:
    stages, outlook = beam.stages, beam.outlook
    parent, part, following, vehicle = extension.parent, extension.part, extension.stage, extension.vehicle
    stage = old.stage[parent, part]
    for index in range(old.stage.shape[1]):
        new.stage[row, index], new.ready[row, index] = old.stage[parent, index], old.ready[parent, index]
    for index in range(old.free.shape[1]):
        new.free[row, index] = old.free[parent, index]
        new.load[row, index] = (
            old.load[parent, index] + outlook.load[following, index] - outlook.load[stage, index]
        )
    for index in range(old.vehicle_free.shape[1]):
        new.vehicle_free[row, index] = old.vehicle_free[parent, index]
        new.vehicle_at[row, index] = old.vehicle_at[parent, index]
    here, there, time = stages.place[stage], stages.place[following], old.ready[parent, part]
    if here != there:
        time = _later(
            time, old.vehicle_free[parent, vehicle] + stages.empty[old.vehicle_at[parent, vehicle], here]
        )
        time += stages.loaded[here, there]
        new.vehicle_free[row, vehicle], new.vehicle_at[row, vehicle] = time, there
    if there < old.free.shape[1] - 1:
        time = new.free[row, there] = _later(time, old.free[parent, there]) + stages.time[following]
    new.stage[row, part], new.ready[row, part] = following, time
    new.cost[row] = old.cost[parent] + outlook.cost[following] + outlook.toll[following] - outlook.cost[stage]
    new.situation[row], new.moved[row] = extension.situation, part
