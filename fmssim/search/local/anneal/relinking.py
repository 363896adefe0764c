"""Path relinking: leading a tour back towards the earlier plan, as far as that costs nothing.

An operation goes back to its machine, or past the one ahead of it that used to come later. Each such step
shortens the way to the earlier plan, so the passes come to an end.
"""

import numpy as np

from fmssim.model.schedule.plan import NONE
from fmssim.search.decoding.decoder import Decoder
from fmssim.search.kernels.handles import handle
from fmssim.search.kernels.jit import NEVER, inlined, kernel, routine, signed
from fmssim.search.kernels.rng import Rng
from fmssim.search.local.anneal.cost import CostWeights, TourCost, cost_weights, tour_cost
from fmssim.search.local.anneal.shifting import move_node, overtake
from fmssim.search.local.anneal.state import FIRST, LAST, SearchState, new_search_state, settle_change, touch
from fmssim.search.local.anneal.timing import Timer, adopt_timing, new_timer, time_trial
from fmssim.search.local.budget import Budget
from fmssim.search.routes import FETCH, MACHINE, RANK, WORK, is_first, is_last, option_on
from fmssim.search.tour import Tour, copy_tour


def relinked(decoder: Decoder, tour: Tour, budget: Budget, rng: Rng) -> Tour:
    """No worse by the objective, and with no more moves."""
    problem, best = decoder.problem, tour.copy()
    timer = new_timer(decoder, 0.0)._replace(prunes=False, look_back=len(tour.order) * problem.has_tools)
    search = new_search_state(problem, tour.copy(), rng)
    _relink(handle(search), handle(timer), handle(cost_weights(problem)), handle(best), budget)
    return best


@kernel
def _relink(search: SearchState, timer: Timer, weights: CostWeights, best: Tour, budget: Budget) -> None:
    nodes, incumbent = len(best.order), TourCost(np.inf, 0, NEVER, np.inf)
    position = work = idle = 0
    while idle <= nodes and work <= budget.work and not budget.stop[0]:
        accepted = False
        if search.marks[FIRST] <= search.marks[LAST]:
            finished, spent = time_trial(search, timer, weights, np.inf, True)
            tried = tour_cost(search.problem, weights, timer.state, 0)
            accepted, work = finished and tried.objective <= incumbent.objective, work + spent
            if accepted:
                adopt_timing(search, timer)
                if (tried.objective, tried.moves) < (incumbent.objective, incumbent.moves):
                    incumbent = tried
                    copy_tour(best, search.trial)
        settle_change(search, accepted)
        position, idle = (position + 1) % nodes, 0 if accepted else idle + 1
        _step_back(search, position)


@routine
def _step_back(search: SearchState, origin: int) -> None:
    routes, trial = search.problem.routes, search.trial
    node = signed(trial.order[origin])
    machine = routes.earlier_plan[node, MACHINE]
    if machine == NONE:
        return
    option = option_on(routes, node, machine)
    if routes.machine[trial.option[node]] == machine:
        ahead = _ahead(search, origin, machine, NEVER)
        if ahead != NONE and routes.earlier_plan[trial.order[ahead], RANK] > routes.earlier_plan[node, RANK]:
            overtake(search, origin, ahead)
    elif option != NONE:
        trial.option[node] = option
        touch(search, search.position[node - (node > 0 and routes.kind[node - 1] == FETCH)], origin)
        low = 0 if is_first(routes, node) else search.position[node - 1] + 1
        end = len(trial.order) if is_last(routes, node) else search.position[node + 1]
        ahead = _ahead(search, end, machine, routes.earlier_plan[node, RANK])
        move_node(search, origin, max(ahead + (ahead < origin), low))


@inlined
def _ahead(search: SearchState, end: int, machine: int, rank: int) -> int:
    """The last position before `end` with work on a machine, of those that used to stand before a rank."""
    routes, trial = search.problem.routes, search.trial
    for position in range(end - 1, -1, -1):
        node = trial.order[position]
        is_there = routes.kind[node] == WORK and routes.machine[trial.option[node]] == machine
        if is_there and routes.earlier_plan[node, RANK] < rank:
            return position
    return NONE
