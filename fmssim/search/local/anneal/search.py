"""The annealing loop for any shop and objective.

Its temperature is a share of a step: the median of what its moves on the chain have lately cost.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from fmssim.search.calendars import Pauses
from fmssim.search.decoding.decoder import Decoder
from fmssim.search.kernels.chance import Chance, below
from fmssim.search.kernels.handles import handle
from fmssim.search.kernels.jit import NEVER, Floats, Ints, inlined, kernel
from fmssim.search.local.anneal.cost import Price, Scales, lay_blame, price, scales_for
from fmssim.search.local.anneal.moves import REASSIGN, deck_of_moves, make_move
from fmssim.search.local.anneal.shifting import sort_by_time
from fmssim.search.local.anneal.timing import Timer, adopt_timing, is_exact, new_timer, time_trial, usual_work
from fmssim.search.local.anneal.workbench import (
    FIRST,
    LAST,
    LENGTH,
    Workbench,
    new_workbench,
    settle_change,
    touch,
    trace_chain,
)
from fmssim.search.local.budget import Budget, Climate, Cooling, is_spent, temperature, tolerance
from fmssim.search.routes import typical_time
from fmssim.search.tour import Tour, copy_tour

_CLIMATE = Climate(hottest=0.5, mildest=0.2, cold=0.08)
# The most that a step counts for, in typical times. One delay can hit many parts of a sum.
_LONGEST_STEP, _LONGEST_STEP_OF_A_SUM = 0.7, 11.0
_DRIFT = 0.002  # of the step, with each move that costs something
# An ant could not undo the damage of full heat with fewer trials for each node, or in a longer tour.
_AMPLE_SWEEPS, _LONG_TOUR = 150, 300

_RETIMING = -1  # in place of a move: the tour is timed as a whole, or sorted
_COOLING_ROUND = 256  # trials
_TRIALS_ON_A_CHAIN = 3
_SORT_EVERY = _RETIME_EVERY = 30  # accepted changes
_TRIAL_WORK, _POSITION_WORK, _PART_WORK = 190, 6, 2


class Habit(NamedTuple):
    deck: Ints
    step: Floats  # one number
    longest_step: float


class Annealing:
    def __init__(self, decoder: Decoder, pauses: Pauses) -> None:
        problem = decoder.problem
        self._decoder, self._time = decoder, typical_time(problem.routes)
        self._scales, self._deck = handle(scales_for(problem, pauses)), deck_of_moves(problem)
        self.usual_step = self._time * (_LONGEST_STEP + _LONGEST_STEP_OF_A_SUM * self._scales.summed)
        # What one trial for each node takes.
        self.sweep_work = len(problem.routes.kind) * (3 * _TRIAL_WORK + usual_work(problem))

    def improve(self, tour: Tour, step: Floats, heat: float, budget: Budget, chance: Chance) -> Tour:
        """`step` holds what earlier runs have found, and is brought up to date."""
        boldness = sqrt(min((budget.work + 1) / self.sweep_work / _AMPLE_SWEEPS, 1))
        boldness *= min(_LONG_TOUR / len(tour.order), 1) ** self._scales.summed
        bench, best = new_workbench(self._decoder.problem, tour, chance), tour.copy()
        timer, habit = new_timer(self._decoder, self._time), Habit(self._deck, step, self.usual_step)
        cooling = _CLIMATE.cooling(heat, boldness)
        _anneal(handle(bench), handle(timer), self._scales, handle(habit), handle(best), cooling, budget)
        return best


@kernel
def _anneal(
    bench: Workbench, timer: Timer, scales: Scales, habit: Habit, best: Tour, cooling: Cooling, budget: Budget
) -> None:
    record = now = _untimed()
    trials = work = unsorted = inexact = 0
    move, heat, slack = _RETIMING, cooling.hot, np.inf
    while True:
        fully = bench.problem.has_equipment or move == _RETIMING
        tried, spent = _try(bench, timer, scales, slack, fully, record.makespan)
        if _RETIMING < move <= REASSIGN and tried.cost > now.cost and spent > _TRIAL_WORK:
            habit.step[0] *= 1 + _DRIFT if tried.cost - now.cost > habit.step[0] else 1 - _DRIFT
        is_record = _rank(tried) < _rank(record)
        accepted = tried.cost < np.inf and (tried.cost <= now.cost + slack or is_record)
        if accepted:
            spent += _adopt(bench, timer, scales, fully, tried.makespan)
            now, unsorted, inexact = tried, unsorted + 1, 0 if is_exact(bench, timer) else inexact + 1
            if is_record and not inexact:
                record = now = price(bench.problem, scales, timer.state, tried.makespan)
                copy_tour(best, bench.trial)
        settle_change(bench, accepted)
        work += spent

        if accepted and inexact > (0 if is_record else _RETIME_EVERY):
            move, now, slack = _RETIMING, _untimed(), np.inf
            touch(bench, 0, len(best.order) - 1)
            continue
        if is_spent(budget, work, record.objective):
            return
        if trials % _COOLING_ROUND == 0:
            heat = temperature(cooling, budget, work)
        slack = tolerance(heat * min(habit.step[0], habit.longest_step), bench.chance)
        if unsorted >= _SORT_EVERY:
            move, unsorted, work = _RETIMING, 0, work + _POSITION_WORK * len(best.order)
            sort_by_time(bench)
            continue
        if accepted or trials % _TRIALS_ON_A_CHAIN == 0:
            trace_chain(bench)
            work += _POSITION_WORK * bench.marks[LENGTH]
        move, trials = habit.deck[below(bench.chance, len(habit.deck))], trials + 1
        make_move(bench, move)


@inlined
def _untimed() -> Price:
    return Price(np.inf, 0, NEVER, np.inf)


@inlined
def _rank(one: Price) -> tuple[float, int, int]:
    return one.objective, one.moves, one.makespan


@inlined
def _try(
    bench: Workbench, timer: Timer, scales: Scales, slack: float, fully: bool, shortest: int
) -> tuple[Price, int]:
    """The trial's price, unless nothing has changed or it is given up; and the work spent."""
    changed = bench.marks[LAST] + 1 - bench.marks[FIRST]
    if changed <= 0:
        return _untimed(), _TRIAL_WORK
    finished, work = time_trial(bench, timer, scales, slack, fully)
    work += _TRIAL_WORK + _POSITION_WORK * changed + _PART_WORK * len(bench.blame)
    return price(bench.problem, scales, timer.state, shortest) if finished else _untimed(), work


@inlined
def _adopt(bench: Workbench, timer: Timer, scales: Scales, is_timed_fully: bool, makespan: int) -> int:
    """Gives the work spent."""
    work = 0 if is_timed_fully else time_trial(bench, timer, scales, np.inf, True)[1]
    adopt_timing(bench, timer)
    lay_blame(bench.problem, scales, timer.state, makespan, bench.blame)
    return work + 3 * _PART_WORK * len(bench.blame)
