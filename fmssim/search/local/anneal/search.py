"""The annealing loop for any shop and objective.

Its temperature is a share of the typical delta: the median by which recent moves on the critical path have
raised the cost.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from fmssim.search.calendars import Pauses
from fmssim.search.decoding.decoder import Decoder
from fmssim.search.kernels.handles import handle
from fmssim.search.kernels.jit import NEVER, Floats, Ints, inlined, kernel
from fmssim.search.kernels.rng import Rng, random_below
from fmssim.search.local.anneal.cost import CostWeights, TourCost, cost_weights, rate_criticality, tour_cost
from fmssim.search.local.anneal.moves import REASSIGN, make_move, move_table
from fmssim.search.local.anneal.shifting import sort_by_time
from fmssim.search.local.anneal.state import (
    FIRST,
    LAST,
    LENGTH,
    SearchState,
    new_search_state,
    settle_change,
    touch,
    trace_critical_path,
)
from fmssim.search.local.anneal.timing import Timer, adopt_timing, is_exact, new_timer, time_trial, usual_work
from fmssim.search.local.budget import Budget, Cooling, Temperatures, is_spent, temperature, tolerance
from fmssim.search.routes import typical_time
from fmssim.search.tour import Tour, copy_tour

_TEMPERATURES = Temperatures(highest_start=0.5, lowest_start=0.2, last=0.08)
# The most that the typical delta counts for, in typical times. One delay can hit many parts of a sum.
_LARGEST_DELTA, _LARGEST_DELTA_OF_A_SUM = 0.7, 11.0
_DRIFT = 0.002  # of the typical delta, with each move that costs something; so it tracks the median
# With fewer trials for each node, or in a longer tour, an ant could not recover from the full temperature.
_AMPLE_SWEEPS, _LONG_TOUR = 150, 300

_RETIMING = -1  # in place of a move: the tour is timed as a whole, or sorted
_COOLING_ROUND = 256  # trials at one temperature, since working it out takes a power
_TRIALS_ON_A_PATH = 3  # before another is traced, which costs about as much as a move
_SORT_EVERY = _RETIME_EVERY = 30  # accepted changes; each of the two costs a pass over the whole tour
# Costs in the units of a `Budget`: of any trial, of each position that it changes, and of each part's term.
_TRIAL_WORK, _POSITION_WORK, _PART_WORK = 190, 6, 2
_CRITICALITY_WORK = 3 * _PART_WORK  # for each part
_UNTIMED_WORK = 3 * _TRIAL_WORK  # of an average trial, beside its timing


class MoveSettings(NamedTuple):
    moves: Ints
    typical_delta: Floats  # one number
    largest_delta: float


class Annealing:
    def __init__(self, decoder: Decoder, pauses: Pauses) -> None:
        problem = decoder.problem
        self._decoder, self._time = decoder, typical_time(problem.routes)
        self._weights, self._moves = handle(cost_weights(problem, pauses)), move_table(problem)
        self.usual_delta = self._time * (_LARGEST_DELTA + _LARGEST_DELTA_OF_A_SUM * self._weights.summed)
        # What one trial for each node takes.
        self.sweep_work = len(problem.routes.kind) * (_UNTIMED_WORK + usual_work(problem))

    def improve(
        self, tour: Tour, typical_delta: Floats, exploration: float, budget: Budget, rng: Rng
    ) -> Tour:
        """`typical_delta` holds what earlier runs have found, and is brought up to date."""
        scale = sqrt(min((budget.work + 1) / self.sweep_work / _AMPLE_SWEEPS, 1))
        scale *= min(_LONG_TOUR / len(tour.order), 1) ** self._weights.summed
        search, best = new_search_state(self._decoder.problem, tour, rng), tour.copy()
        timer = new_timer(self._decoder, self._time)
        settings = MoveSettings(self._moves, typical_delta, self.usual_delta)
        cooling = _TEMPERATURES.cooling(exploration, scale)
        _anneal(handle(search), handle(timer), self._weights, handle(settings), handle(best), cooling, budget)
        return best


@kernel
def _anneal(
    search: SearchState,
    timer: Timer,
    weights: CostWeights,
    settings: MoveSettings,
    best: Tour,
    cooling: Cooling,
    budget: Budget,
) -> None:
    incumbent = now = _untimed()
    trials = work = unsorted = inexact = 0
    move, temperature_now, slack = _RETIMING, cooling.first, np.inf
    while True:
        fully = search.problem.has_equipment or move == _RETIMING
        tried, spent = _try(search, timer, weights, slack, fully, incumbent.makespan)
        if _RETIMING < move <= REASSIGN and tried.cost > now.cost and spent > _TRIAL_WORK:
            settings.typical_delta[0] *= (
                1 + _DRIFT if tried.cost - now.cost > settings.typical_delta[0] else 1 - _DRIFT
            )
        is_incumbent = _rank(tried) < _rank(incumbent)
        accepted = tried.cost < np.inf and (tried.cost <= now.cost + slack or is_incumbent)
        if accepted:
            spent += _adopt(search, timer, weights, fully, tried.makespan)
            now, unsorted, inexact = tried, unsorted + 1, 0 if is_exact(search, timer) else inexact + 1
            if is_incumbent and not inexact:
                incumbent = now = tour_cost(search.problem, weights, timer.state, tried.makespan)
                copy_tour(best, search.trial)
        settle_change(search, accepted)
        work += spent

        if accepted and inexact > (0 if is_incumbent else _RETIME_EVERY):
            move, now, slack = _RETIMING, _untimed(), np.inf
            touch(search, 0, len(best.order) - 1)
            continue
        if is_spent(budget, work, incumbent.objective):
            return
        if trials % _COOLING_ROUND == 0:
            temperature_now = temperature(cooling, budget, work)
        slack = tolerance(
            temperature_now * min(settings.typical_delta[0], settings.largest_delta), search.rng
        )
        if unsorted >= _SORT_EVERY:
            move, unsorted, work = _RETIMING, 0, work + _POSITION_WORK * len(best.order)
            sort_by_time(search)
            continue
        if accepted or trials % _TRIALS_ON_A_PATH == 0:
            trace_critical_path(search)
            work += _POSITION_WORK * search.marks[LENGTH]
        move, trials = settings.moves[random_below(search.rng, len(settings.moves))], trials + 1
        make_move(search, move)


@inlined
def _untimed() -> TourCost:
    return TourCost(np.inf, 0, NEVER, np.inf)


@inlined
def _rank(one: TourCost) -> tuple[float, int, int]:
    return one.objective, one.moves, one.makespan


@inlined
def _try(
    search: SearchState, timer: Timer, weights: CostWeights, slack: float, fully: bool, shortest: int
) -> tuple[TourCost, int]:
    """The trial's cost, unless nothing has changed or it is given up; and the work spent."""
    changed = search.marks[LAST] + 1 - search.marks[FIRST]
    if changed <= 0:
        return _untimed(), _TRIAL_WORK
    finished, work = time_trial(search, timer, weights, slack, fully)
    work += _TRIAL_WORK + _POSITION_WORK * changed + _PART_WORK * len(search.criticality)
    return tour_cost(search.problem, weights, timer.state, shortest) if finished else _untimed(), work


@inlined
def _adopt(
    search: SearchState, timer: Timer, weights: CostWeights, is_timed_fully: bool, makespan: int
) -> int:
    """Gives the work spent."""
    work = 0 if is_timed_fully else time_trial(search, timer, weights, np.inf, True)[1]
    adopt_timing(search, timer)
    rate_criticality(search.problem, weights, timer.state, makespan, search.criticality)
    return work + _CRITICALITY_WORK * len(search.criticality)
