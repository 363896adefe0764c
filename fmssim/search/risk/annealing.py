"""Robust annealing: the general annealing's moves, judged by the plan's value in the samples.

A trial goes through one bundle of samples after another, and is dropped once it costs too much by more than
a standard error. Most are dropped after the first.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from fmssim.model.schedule.objective import Statistic
from fmssim.model.schedule.plan import GIVER, NONE
from fmssim.search.decoding.decoder import Decoder, advance, link_machines
from fmssim.search.decoding.state import HOLDS, STEPS, DecoderState
from fmssim.search.kernels.handles import handle
from fmssim.search.kernels.jit import Floats, Ints, copy_into, inlined, kernel
from fmssim.search.kernels.lanes import WIDTH
from fmssim.search.kernels.rng import Rng, random_below
from fmssim.search.local.anneal.cost import CostWeights, cost_weights, rate_criticality, secondary_cost
from fmssim.search.local.anneal.moves import make_move, move_table
from fmssim.search.local.anneal.shifting import sort_by_time
from fmssim.search.local.anneal.state import (
    FIRST,
    LAST,
    SearchState,
    new_search_state,
    settle_change,
    trace_critical_path,
)
from fmssim.search.local.budget import Budget, tolerance
from fmssim.search.risk.samples import Samples
from fmssim.search.risk.timing import SampleTimes, evaluate, link_holds, new_sample_times, time_plan
from fmssim.search.routes import typical_time
from fmssim.search.tour import Tour

ACCEPTED, TRIED = range(2)
_BUNDLES = 8  # that one run is judged on
_DRIFT = 0.02  # of the typical delta, towards the cost of each change
_SORT_EVERY = 30  # accepted changes
# Measured costs, in the units of a `Budget`: of a move, of decoding a node, and of recording a step.
_MOVE_WORK, _NODE_WORK, _STEP_WORK = 300, 20, 20
_TIMING_WORK, _TIMING_WORK_WITH_HOURS = 35, 70  # of a step in a bundle
# The 90th percentile is stood in for by the samples between these percentiles, which is steadier.
_LOW, _HIGH = 0.85, 0.95
_ALL_SAMPLES, _NEAR_SAMPLES = 0.2, 0.8  # the weights of the mean, and of the samples in that band


class Loss(NamedTuple):
    """What a sample's objective counts for: its `slope`, and that much `steeper` from `low` to `high`."""

    slope: float
    low: float
    high: float
    steeper: float


def loss_for(statistic: Statistic, values: Floats) -> Loss:
    """A loss whose mean rises and falls with the statistic, near a plan with these values in the samples.

    A percentile moves with the samples around it. The others count a little, since they may come to.
    """
    if statistic == "mean":
        return Loss(1.0, 0.0, 0.0, 0.0)
    low, high = np.percentile(values, (100 * _LOW, 100 * _HIGH)).tolist()
    return Loss(_ALL_SAMPLES, low, high, _NEAR_SAMPLES / (_HIGH - _LOW))


class SampleEvaluator(NamedTuple):
    state: DecoderState  # with room for a plan
    first_holds: int  # those that are open at time 0
    open_hold: Ints  # at time 0
    weights: CostWeights
    loss: Loss
    bundles: Ints  # those that this run is judged on
    losses: Floats  # by ACCEPTED or TRIED, index in `bundles`, and sample
    secondary_cost: Floats  # by ACCEPTED or TRIED
    moves: Ints
    typical_delta: (
        Floats  # one number: the median cost of a change for the worse, which scales the temperature
    )


class RobustAnnealing:
    def __init__(self, decoder: Decoder, samples: Samples) -> None:
        self._decoder, self._samples = decoder, samples
        self._weights = cost_weights(decoder.problem)
        self._moves = move_table(decoder.problem)

    def improve(self, tour: Tour, loss: Loss, temperature: float, budget: Budget, rng: Rng) -> Tour:
        """Each run takes other bundles, so that a tour does not come to rely on some of them."""
        decoder, plan = self._decoder, self._decoder.decode(tour).plan
        room = 2 * max(len(plan.steps), len(plan.holds))
        state = decoder.new_state(room)
        bundles = np.random.default_rng(rng).permutation(len(self._samples.processing))[:_BUNDLES]
        evaluator = SampleEvaluator(
            state=state,
            first_holds=int(state.totals[HOLDS]),
            open_hold=state.open_hold.copy(),
            weights=self._weights,
            loss=loss,
            bundles=bundles,
            losses=np.zeros((2, len(bundles), WIDTH)),
            secondary_cost=np.zeros(2),
            moves=self._moves,
            typical_delta=np.array([typical_time(decoder.problem.routes) / 2]),
        )
        search = new_search_state(decoder.problem, tour.copy(), rng)
        _anneal(
            handle(search),
            new_sample_times(decoder, self._samples, room),
            handle(evaluator),
            temperature,
            budget,
        )
        return search.tour


@kernel
def _anneal(
    search: SearchState, times: SampleTimes, evaluator: SampleEvaluator, temperature: float, budget: Budget
) -> None:
    work, unsorted, slack = 0, 0, np.inf  # the first trial is the tour itself
    while True:
        accepted, spent = _try(search, times, evaluator, slack)
        if accepted:
            _adopt(search, times, evaluator)
        settle_change(search, accepted)
        work, unsorted = work + _MOVE_WORK + spent, unsorted + accepted
        if work >= budget.work or budget.stop[0]:
            return
        slack = tolerance(temperature * evaluator.typical_delta[0], search.rng)
        if unsorted >= _SORT_EVERY:
            unsorted = 0
            sort_by_time(search)
        else:
            trace_critical_path(search)
            make_move(search, evaluator.moves[random_below(search.rng, len(evaluator.moves))])


@inlined
def _try(
    search: SearchState, times: SampleTimes, evaluator: SampleEvaluator, slack: float
) -> tuple[bool, int]:
    """Whether the trial costs at most `slack` more than the accepted tour, and the work that it took."""
    if search.marks[FIRST] > search.marks[LAST]:
        return False, 0
    state, losses, bundles = evaluator.state, evaluator.losses, len(evaluator.bundles)
    is_plan = _decode(search, times, evaluator)
    steps, holds = state.steps[: state.totals[STEPS]], state.holds[: state.totals[HOLDS]]
    work = _NODE_WORK * len(search.position) + _STEP_WORK * len(steps)
    if not is_plan:
        return False, work
    link_holds(times, len(steps), holds)
    evaluator.secondary_cost[TRIED] = secondary_cost(search.problem, evaluator.weights, state)
    allowed = slack + evaluator.secondary_cost[ACCEPTED] - evaluator.secondary_cost[TRIED]
    first, total, squares = random_below(search.rng, bundles), 0.0, 0.0
    for done in range(1, bundles + 1):
        index = (first + done) % bundles
        time_plan(times, steps, holds, evaluator.bundles[index])
        evaluate(times, losses[TRIED, index])
        work += (_TIMING_WORK_WITH_HOURS if search.problem.has_hours else _TIMING_WORK) * len(steps)
        for sample in range(WIDTH):
            losses[TRIED, index, sample] = _loss(evaluator, losses[TRIED, index, sample])
            rise = losses[TRIED, index, sample] - losses[ACCEPTED, index, sample]
            total, squares = total + rise, squares + rise * rise
        mean = total / (done * WIDTH)
        if done == 1 and mean > 0 and slack < np.inf:
            evaluator.typical_delta[0] *= 1 + (_DRIFT if mean > evaluator.typical_delta[0] else -_DRIFT)
        variance = max(squares / (done * WIDTH) - mean * mean, 0.0)
        if mean - sqrt(variance / (done * WIDTH) * (1 - done / bundles)) > allowed:
            return False, work
        if squares == 0 and allowed == slack < np.inf:  # it changes nothing, as far as a bundle can tell
            for other in range(bundles):
                copy_into(losses[TRIED, other], losses[ACCEPTED, other])
            break
    return True, work


@inlined
def _loss(evaluator: SampleEvaluator, value: float) -> float:
    loss = evaluator.loss
    return evaluator.weights.objective * (
        loss.slope * value + loss.steeper * min(max(value, loss.low), loss.high)
    )


@inlined
def _decode(search: SearchState, times: SampleTimes, evaluator: SampleEvaluator) -> bool:
    """The trial's plan, into the evaluator's state. False if it has none, or one that finds no room."""
    state = evaluator.state
    for hold in range(min(state.totals[HOLDS], len(state.holds))):
        state.holds[hold, GIVER] = NONE
    copy_into(state.memory, times.initial)
    copy_into(state.open_hold, evaluator.open_hold)
    state.totals[HOLDS] = evaluator.first_holds
    link_machines(search.problem, state, search.trial, 0)
    is_whole = advance(search.problem, state, search.trial, 0, len(search.position))
    return bool(is_whole and max(state.totals[STEPS], state.totals[HOLDS]) <= len(state.steps))


@inlined
def _adopt(search: SearchState, times: SampleTimes, evaluator: SampleEvaluator) -> None:
    """The next moves work on the parts that are critical in one of the samples."""
    state, sample, makespan = evaluator.state, random_below(search.rng, WIDTH), 0
    evaluator.secondary_cost[ACCEPTED] = evaluator.secondary_cost[TRIED]
    for index in range(len(evaluator.bundles)):
        copy_into(evaluator.losses[ACCEPTED, index], evaluator.losses[TRIED, index])
    copy_into(search.head, state.head)
    copy_into(search.critical_predecessor, state.critical_predecessor)
    for part in range(len(state.ready)):
        state.ready[part] = int(times.part[part, sample])
        makespan = max(makespan, state.ready[part])
    rate_criticality(search.problem, evaluator.weights, state, makespan, search.criticality)
