"""The annealing loop for any shop and objective.

It tunes itself as it goes. Its temperature is a share of what a move on the chain typically costs, and each
kind of move is tried in proportion to how far it has lately carried the search for its work.
"""

from typing import NamedTuple

import numpy as np

from fmssim.search.decoding.decoder import Decoder
from fmssim.search.hours import Pauses
from fmssim.search.kernels.chance import Chance, below
from fmssim.search.kernels.handles import handle
from fmssim.search.kernels.jit import NEVER, Floats, Ints, kernel
from fmssim.search.local.anneal.cost import Price, Scales, lay_blame, price, scales_for
from fmssim.search.local.anneal.filling import crews_are_short
from fmssim.search.local.anneal.moves import DELAY, MOVES, REASSIGN, deck_of_moves, make_move
from fmssim.search.local.anneal.shifting import sort_by_time
from fmssim.search.local.anneal.timing import Timer, adopt_timing, new_timer, node_work, time_trial
from fmssim.search.local.anneal.workbench import (
    FIRST,
    LAST,
    Workbench,
    new_workbench,
    settle_change,
    touch,
    trace_chain,
)
from fmssim.search.local.budget import Budget, Climate, Cooling, is_spent, temperature, tolerance
from fmssim.search.routes import typical_time
from fmssim.search.tour import Tour, copy_tour

TUNE = {
    "hottest": 0.4,
    "mildest": 0.15,
    "cold": 0.06,
    "quantile": 0.5,
    "drift": 0.002,
    "cap": 0.7,
    "capsum": 14,
    "slow": 1.8,
    "large": 300,
    "ample": 150,
    "quench": 0.5,
    "sort": 30,
    "rechain": 3,
    "memory": 0.95,
}
STATS = np.zeros((6, MOVES + 1))
_ROUND = 256  # trials between two looks at the temperature and the moves' merits
_REFRESH = 30  # accepted changes after which the whole tour is timed again


class Habit(NamedTuple):
    deck: Ints  # moves, each as often as it should be tried
    step: Floats  # one number: what a move on the chain typically costs
    most: float
    slow: float
    quantile: float
    drift: float
    sort: int
    rechain: int
    stats: Floats


class Annealing:
    def __init__(self, decoder: Decoder, pauses: Pauses) -> None:
        self._decoder = decoder
        self._scales = handle(scales_for(decoder.problem, pauses))
        self._deck = deck_of_moves(decoder.problem)
        self._time = typical_time(decoder.problem.routes)
        self._fills = crews_are_short(decoder.problem)
        nodes = len(decoder.problem.routes.kind)
        self.sweep_work = (
            TUNE["slow"] * nodes * (300 + nodes * (node_work(decoder.problem) + 14 * self._fills))
        )
        self.first_lessons = np.array([self._time * (TUNE["cap"] + TUNE["capsum"] * self._scales.summed)])

    def improve(self, tour: Tour, lessons: Floats, heat: float, budget: Budget, chance: Chance) -> Tour:
        """`lessons` are those of earlier runs, and are brought up to date."""
        tune = TUNE
        habit = Habit(
            self._deck,
            lessons,
            self._time * (tune["cap"] + tune["capsum"] * self._scales.summed),
            float(tune["slow"]),
            float(tune["quantile"]),
            float(tune["drift"]),
            int(tune["sort"]),
            int(tune["rechain"]),
            STATS,
        )
        bench, best = new_workbench(self._decoder.problem, tour, chance), tour.copy()
        timer, cooling = (
            new_timer(self._decoder, self._time, self._fills),
            Climate(tune["hottest"], tune["mildest"], tune["cold"]).cooling(
                heat,
                min(budget.work / self.sweep_work / tune["ample"] + 1e-9, 1.0) ** tune["quench"]
                * min(tune["large"] / len(tour.order), 1) ** self._scales.summed,
            ),
        )
        _anneal(handle(bench), handle(timer), self._scales, handle(habit), handle(best), cooling, budget)
        return best


@kernel
def _anneal(
    bench: Workbench, timer: Timer, scales: Scales, habit: Habit, best: Tour, cooling: Cooling, budget: Budget
) -> None:
    problem, marks, nodes = bench.problem, bench.marks, len(best.order)
    record = now = Price(np.inf, 0, NEVER, np.inf)
    trials = work = unsorted = unrefreshed = 0
    move, share = MOVES, cooling.hot
    while True:
        # A change that is no move, such as the whole tour at the start, is timed only to be adopted.
        slack = (
            np.inf if now.cost == np.inf else tolerance(share * min(habit.step[0], habit.most), bench.chance)
        )
        fully = problem.has_equipment or move == MOVES
        finished, spent = marks[FIRST] <= marks[LAST], 60 + 3 * max(marks[LAST] - marks[FIRST], 0)
        is_exact = marks[FIRST] - timer.look_back < timer.leg or not timer.look_back
        tried = Price(np.inf, 0, NEVER, np.inf)
        if finished:
            finished, timing = time_trial(bench, timer, scales, slack, fully)
            spent += timing
            if finished:
                tried = price(problem, scales, timer.state, record.makespan)
                spent += 20 + len(bench.blame)
            if (move <= DELAY or move == REASSIGN) and tried.cost > now.cost:
                is_dear = tried.cost - now.cost > habit.step[0]
                habit.step[0] *= 1 + habit.drift * (is_dear - 1 + habit.quantile) * 2
                habit.stats[4, MOVES] += habit.step[0]
                habit.stats[5, MOVES] += 1
        is_record = (tried.objective, tried.moves, tried.makespan) < (
            record.objective,
            record.moves,
            record.makespan,
        )
        accepted = finished and (tried.cost <= now.cost + slack or is_record)
        if accepted:
            if not fully:
                spent += time_trial(bench, timer, scales, np.inf, True)[1]
            adopt_timing(bench, timer)
            habit.stats[1, move] += 1
            habit.stats[2, move] += tried.cost > now.cost
            now, unsorted, unrefreshed = tried, unsorted + 1, 0 if is_exact else unrefreshed + 1
            if is_record and is_exact:
                record = now = price(problem, scales, timer.state, tried.makespan)
                copy_tour(best, bench.trial)
            lay_blame(problem, scales, timer.state, now.makespan, bench.blame)
            spent += 40 + 3 * len(bench.blame)
        settle_change(bench, accepted)
        habit.stats[0, move] += 1
        habit.stats[3, move] += spent
        work += int(spent * habit.slow)
        if accepted and unrefreshed > (0 if is_record else _REFRESH):
            move, now = MOVES, Price(np.inf, 0, NEVER, np.inf)
            touch(bench, 0, nodes - 1)
            continue
        if is_spent(budget, work, record.objective):
            return
        if unsorted >= habit.sort:
            move, unsorted = MOVES, 0
            sort_by_time(bench)
            work += 4 * nodes
            continue
        if trials % _ROUND == 0:
            share = temperature(cooling, budget, work)
        if accepted or trials % habit.rechain == 0:
            trace_chain(bench)
            work += 20 + 2 * marks[2] + len(bench.blame) // 4
        move = habit.deck[below(bench.chance, len(habit.deck))]
        trials += 1
        make_move(bench, move)
