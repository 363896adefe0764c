"""Expanding a beam of partial schedules, by one operation and its trip at a time.

A partial schedule's estimate (lower is better) is the vehicle time and the priced machine time that it
has used and will at least need, plus a penalty for each part and machine that falls behind.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmssim.search.building.beam.lookahead import Lookahead, Stages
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
    cost: Floats  # of the penalties paid, and of all that is still to come
    signature: Ints  # a hash of the parts' stages and the vehicles' places
    moved: Ints  # the part that was scheduled last


class BeamWeights(NamedTuple):
    """How an ant weighs a partial schedule."""

    remaining_cost: float  # weight of the cost still to come
    part_stretch: float  # allowance for a part's waiting
    part_deadline: float
    part_penalty: float
    machine_stretch: float
    machine_deadline: float
    machine_penalty: float
    largest_delay: float  # extensions that lose more than this are not looked at
    resolution: float  # schedules whose parts are ready within 1 / this of each other count as the same


class Beam(NamedTuple):
    stages: Stages
    lookahead: Lookahead
    weights: BeamWeights
    keys: Ints  # random, by stage and then by place
    identical_before: Ints  # by part: the stage in which the identical part before it has not started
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
        signature=np.zeros(width, np.int64),
        moved=np.full(width, -1, np.int64),
    )


@kernel
def expand(beam: Beam, layer: Layer, spare: Layer, stop: Ints) -> int:
    """Expand the schedule in the layer's row 0 until it is whole. Gives the best one's row."""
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
    weights = beam.weights
    return weights.part_penalty * _squared_excess(
        time + weights.part_stretch * beam.lookahead.length[stage], weights.part_deadline
    )


@inlined
def _machine_lag(beam: Beam, machine: int, time: float, load: float) -> float:
    weights = beam.weights
    lag = weights.machine_penalty * _squared_excess(
        time + weights.machine_stretch * load, weights.machine_deadline
    )
    return float(lag + beam.lookahead.price[machine] * time)


@inlined
def _extend(beam: Beam, layer: Layer, row: int, count: int, limit: float, width: int) -> tuple[int, float]:
    """Propose the next jobs for the vehicle that is free first."""
    stages, lookahead, weights = beam.stages, beam.lookahead, beam.weights
    vehicle, now, then = 0, np.inf, np.inf
    base = weights.remaining_cost * layer.cost[row]
    for other in range(layer.vehicle_free.shape[1]):
        free = layer.vehicle_free[row, other]
        base += free + lookahead.return_cost[layer.vehicle_at[row, other]]
        if free < now:
            vehicle, now, then = other, free, now
        elif free < then:
            then = free
    at = layer.vehicle_at[row, vehicle]
    then = min(then, now + 2 * weights.largest_delay)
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
        if start > soonest + weights.largest_delay and part != layer.moved[row]:
            continue
        if (
            part > 0
            and layer.stage[row, part - 1] == beam.identical_before[part]
            and stage == stages.start[part]
        ):
            continue
        for following in range(stages.first_next[stage], stages.end_next[stage]):
            there = stages.place[following]
            if there == here:
                if part != layer.moved[row] and start > soonest:
                    continue
                arrival, free, destination = ready, now, at
            else:
                arrival = free = start + stages.loaded[here, there]
                destination = there
            end = _later(arrival, layer.free[row, there]) + stages.time[following]
            clock = free if free < then else then
            estimate = base + free - now + lookahead.return_cost[destination] - lookahead.return_cost[at]
            estimate += weights.remaining_cost * (
                lookahead.cost[following] + lookahead.penalty[following] - lookahead.cost[stage]
            )
            estimate += parts_now + growth * (clock - now)
            estimate += _part_lag(beam, following, _later(end, clock)) - _part_lag(
                beam, stage, _later(ready, clock)
            )
            if estimate + machines_now + lookahead.price[there] * stages.time[following] >= limit:
                continue
            for machine in range(machines):
                time = _later(end if machine == there else layer.free[row, machine], clock)
                load = (
                    layer.load[row, machine]
                    + lookahead.load[following, machine]
                    - lookahead.load[stage, machine]
                )
                estimate += _machine_lag(beam, machine, time, load)
            if estimate >= limit:
                continue
            signature = layer.signature[row] + beam.keys[following] - beam.keys[stage]
            signature += beam.keys[len(stages.place) + destination] - beam.keys[len(stages.place) + at]
            signature += (int(end * weights.resolution) - int(ready * weights.resolution)) * beam.keys[
                stages.start[part]
            ]
            count = propose(beam.shortlist, count, estimate, signature, row, part, following, vehicle)
            if count == len(beam.shortlist.entries):
                count, limit = width, cut_back(beam.shortlist, count, width)
    return count, limit


@inlined
def _apply(beam: Beam, old: Layer, extension: Any, new: Layer, row: int) -> None:
    stages, lookahead = beam.stages, beam.lookahead
    parent, part, following, vehicle = extension.parent, extension.part, extension.stage, extension.vehicle
    stage = old.stage[parent, part]
    for index in range(old.stage.shape[1]):
        new.stage[row, index], new.ready[row, index] = old.stage[parent, index], old.ready[parent, index]
    for index in range(old.free.shape[1]):
        new.free[row, index] = old.free[parent, index]
        new.load[row, index] = (
            old.load[parent, index] + lookahead.load[following, index] - lookahead.load[stage, index]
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
    new.cost[row] = (
        old.cost[parent] + lookahead.cost[following] + lookahead.penalty[following] - lookahead.cost[stage]
    )
    new.signature[row], new.moved[row] = extension.signature, part
