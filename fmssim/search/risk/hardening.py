"""Annealing on sampled futures: the general annealing's moves, judged by how the plan fares in all of them.

A trial goes through one bundle of futures after another, and is dropped once it costs too much by more than
a standard error. Most are dropped after the first.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from fmssim.model.schedule.objective import Statistic
from fmssim.model.schedule.plan import GIVER, NONE
from fmssim.search.decoding.decoder import Decoder, advance, link_machines
from fmssim.search.decoding.state import HOLDS, STEPS, State
from fmssim.search.kernels.chance import Chance, below
from fmssim.search.kernels.handles import handle
from fmssim.search.kernels.jit import Floats, Ints, copy_into, inlined, kernel
from fmssim.search.kernels.lanes import WIDTH
from fmssim.search.local.anneal.cost import Scales, lay_blame, scales_for, strain
from fmssim.search.local.anneal.moves import deck_of_moves, make_move
from fmssim.search.local.anneal.shifting import sort_by_time
from fmssim.search.local.anneal.workbench import (
    FIRST,
    LAST,
    Workbench,
    new_workbench,
    settle_change,
    trace_chain,
)
from fmssim.search.local.budget import Budget, tolerance
from fmssim.search.risk.futures import Futures
from fmssim.search.risk.timing import Clocks, evaluate, link_holds, new_clocks, time_plan
from fmssim.search.routes import typical_time
from fmssim.search.tour import Tour

ACCEPTED, TRIED = range(2)
_BUNDLES = 8  # that one run is judged on
_DRIFT = 0.02  # of the step, towards the cost of each change
_SORT_EVERY = 30  # accepted changes
_MOVE_WORK, _NODE_WORK, _STEP_WORK = 300, 20, 20
_TIMING_WORK, _TIMING_WORK_WITH_HOURS = 35, 70  # of a step in a bundle


class Loss(NamedTuple):
    """What a future's objective counts for: its `slope`, and that much `steeper` from `low` to `high`."""

    slope: float
    low: float
    high: float
    steeper: float


def loss_for(statistic: Statistic, values: Floats) -> Loss:
    """A loss whose mean rises and falls with the statistic, near a plan with these values in the futures.

    A percentile moves with the futures around it. The others count a little, since they may come to.
    """
    if statistic == "mean":
        return Loss(1.0, 0.0, 0.0, 0.0)
    low, high = np.percentile(values, (85, 95)).tolist()
    return Loss(0.2, low, high, 0.8 / (0.95 - 0.85))


class Gauge(NamedTuple):
    state: State  # with room for a plan
    first_holds: int  # those that are open at time 0
    open_hold: Ints  # at time 0
    scales: Scales
    loss: Loss
    bundles: Ints  # those that this run is judged on
    losses: Floats  # by ACCEPTED or TRIED, index in `bundles`, and future
    strain: Floats  # by ACCEPTED or TRIED
    deck: Ints
    step: Floats  # one number: the median cost of a change for the worse, which scales the temperature


class Hardening:
    def __init__(self, decoder: Decoder, futures: Futures) -> None:
        self._decoder, self._futures = decoder, futures
        self._scales = scales_for(decoder.problem)
        self._deck = deck_of_moves(decoder.problem)

    def improve(self, tour: Tour, loss: Loss, temperature: float, budget: Budget, chance: Chance) -> Tour:
        """Each run takes other bundles, so that a tour does not come to rely on some of them."""
        decoder, plan = self._decoder, self._decoder.decode(tour).plan
        room = 2 * max(len(plan.steps), len(plan.holds))
        state = decoder.new_state(room)
        bundles = np.random.default_rng(chance).permutation(len(self._futures.processing))[:_BUNDLES]
        gauge = Gauge(
            state=state,
            first_holds=int(state.totals[HOLDS]),
            open_hold=state.open_hold.copy(),
            scales=self._scales,
            loss=loss,
            bundles=bundles,
            losses=np.zeros((2, len(bundles), WIDTH)),
            strain=np.zeros(2),
            deck=self._deck,
            step=np.array([typical_time(decoder.problem.routes) / 2]),
        )
        bench = new_workbench(decoder.problem, tour.copy(), chance)
        _harden(handle(bench), new_clocks(decoder, self._futures, room), handle(gauge), temperature, budget)
        return bench.tour


@kernel
def _harden(bench: Workbench, clocks: Clocks, gauge: Gauge, temperature: float, budget: Budget) -> None:
    work, unsorted, slack = 0, 0, np.inf  # the first trial is the tour itself
    while True:
        accepted, spent = _try(bench, clocks, gauge, slack)
        if accepted:
            _adopt(bench, clocks, gauge)
        settle_change(bench, accepted)
        work, unsorted = work + _MOVE_WORK + spent, unsorted + accepted
        if work >= budget.work or budget.stop[0]:
            return
        slack = tolerance(temperature * gauge.step[0], bench.chance)
        if unsorted >= _SORT_EVERY:
            unsorted = 0
            sort_by_time(bench)
        else:
            trace_chain(bench)
            make_move(bench, gauge.deck[below(bench.chance, len(gauge.deck))])


@inlined
def _try(bench: Workbench, clocks: Clocks, gauge: Gauge, slack: float) -> tuple[bool, int]:
    """Whether the trial costs at most `slack` more than the accepted tour, and the work that it took."""
    if bench.marks[FIRST] > bench.marks[LAST]:
        return False, 0
    state, losses, bundles = gauge.state, gauge.losses, len(gauge.bundles)
    is_plan = _decode(bench, clocks, gauge)
    steps, holds = state.steps[: state.totals[STEPS]], state.holds[: state.totals[HOLDS]]
    work = _NODE_WORK * len(bench.position) + _STEP_WORK * len(steps)
    if not is_plan:
        return False, work
    link_holds(clocks, len(steps), holds)
    gauge.strain[TRIED] = strain(bench.problem, gauge.scales, state)
    allowed = slack + gauge.strain[ACCEPTED] - gauge.strain[TRIED]
    first, total, squares = below(bench.chance, bundles), 0.0, 0.0
    for done in range(1, bundles + 1):
        index = (first + done) % bundles
        time_plan(clocks, steps, holds, gauge.bundles[index])
        evaluate(clocks, losses[TRIED, index])
        work += (_TIMING_WORK_WITH_HOURS if bench.problem.has_hours else _TIMING_WORK) * len(steps)
        for future in range(WIDTH):
            losses[TRIED, index, future] = _loss(gauge, losses[TRIED, index, future])
            rise = losses[TRIED, index, future] - losses[ACCEPTED, index, future]
            total, squares = total + rise, squares + rise * rise
        mean = total / (done * WIDTH)
        if done == 1 and mean > 0 and slack < np.inf:
            gauge.step[0] *= 1 + (_DRIFT if mean > gauge.step[0] else -_DRIFT)
        variance = max(squares / (done * WIDTH) - mean * mean, 0.0)
        if mean - sqrt(variance / (done * WIDTH) * (1 - done / bundles)) > allowed:
            return False, work
        if squares == 0 and allowed == slack < np.inf:  # it changes nothing, as far as a bundle can tell
            for other in range(bundles):
                copy_into(losses[TRIED, other], losses[ACCEPTED, other])
            break
    return True, work


@inlined
def _loss(gauge: Gauge, value: float) -> float:
    loss = gauge.loss
    return gauge.scales.objective * (loss.slope * value + loss.steeper * min(max(value, loss.low), loss.high))


@inlined
def _decode(bench: Workbench, clocks: Clocks, gauge: Gauge) -> bool:
    """The trial's plan, into the gauge's state. False if it has none, or one that finds no room."""
    state = gauge.state
    for hold in range(min(state.totals[HOLDS], len(state.holds))):
        state.holds[hold, GIVER] = NONE
    copy_into(state.memory, clocks.opening)
    copy_into(state.open_hold, gauge.open_hold)
    state.totals[HOLDS] = gauge.first_holds
    link_machines(bench.problem, state, bench.trial, 0)
    is_whole = advance(bench.problem, state, bench.trial, 0, len(bench.position))
    return bool(is_whole and max(state.totals[STEPS], state.totals[HOLDS]) <= len(state.steps))


@inlined
def _adopt(bench: Workbench, clocks: Clocks, gauge: Gauge) -> None:
    """The next moves work on the parts that are to blame in one of the futures."""
    state, future, makespan = gauge.state, below(bench.chance, WIDTH), 0
    gauge.strain[ACCEPTED] = gauge.strain[TRIED]
    for index in range(len(gauge.bundles)):
        copy_into(gauge.losses[ACCEPTED, index], gauge.losses[TRIED, index])
    copy_into(bench.begun, state.begun)
    copy_into(bench.cause, state.cause)
    for part in range(len(state.ready)):
        state.ready[part] = int(clocks.part[part, future])
        makespan = max(makespan, state.ready[part])
    lay_blame(bench.problem, gauge.scales, state, makespan, bench.blame)
