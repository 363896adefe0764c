"""Leading a tour back towards the earlier plan, as far as that costs nothing.

An operation goes back to its machine, or past the one ahead of it that used to come later. Each such step
shortens the way to the earlier plan, so the passes come to an end.
"""

import numpy as np

from fmssim.model.schedule.plan import NONE
from fmssim.search.decoding.decoder import Decoder
from fmssim.search.kernels.chance import Chance
from fmssim.search.kernels.handles import handle
from fmssim.search.kernels.jit import NEVER, inlined, kernel, routine, signed
from fmssim.search.local.anneal.cost import Price, Scales, price, scales_for
from fmssim.search.local.anneal.shifting import move_node, overtake
from fmssim.search.local.anneal.timing import Timer, adopt_timing, new_timer, time_trial
from fmssim.search.local.anneal.workbench import FIRST, LAST, Workbench, new_workbench, settle_change, touch
from fmssim.search.local.budget import Budget
from fmssim.search.routes import FETCH, MACHINE, RANK, WORK, is_first, is_last, option_on
from fmssim.search.tour import Tour, copy_tour


def restored(decoder: Decoder, tour: Tour, budget: Budget, chance: Chance) -> Tour:
    """No worse by the objective, and with no more moves."""
    problem, best = decoder.problem, tour.copy()
    timer = new_timer(decoder, 0.0)._replace(watches=False, look_back=len(tour.order) * problem.has_tools)
    bench = new_workbench(problem, tour.copy(), chance)
    _restore(handle(bench), handle(timer), handle(scales_for(problem)), handle(best), budget)
    return best


@kernel
def _restore(bench: Workbench, timer: Timer, scales: Scales, best: Tour, budget: Budget) -> None:
    nodes, record = len(best.order), Price(np.inf, 0, NEVER, np.inf)
    position = work = idle = 0
    while idle <= nodes and work <= budget.work and not budget.stop[0]:
        accepted = False
        if bench.marks[FIRST] <= bench.marks[LAST]:
            finished, spent = time_trial(bench, timer, scales, np.inf, True)
            tried = price(bench.problem, scales, timer.state, 0)
            accepted, work = finished and tried.objective <= record.objective, work + spent
            if accepted:
                adopt_timing(bench, timer)
                if (tried.objective, tried.moves) < (record.objective, record.moves):
                    record = tried
                    copy_tour(best, bench.trial)
        settle_change(bench, accepted)
        position, idle = (position + 1) % nodes, 0 if accepted else idle + 1
        _step_back(bench, position)


@routine
def _step_back(bench: Workbench, origin: int) -> None:
    routes, trial = bench.problem.routes, bench.trial
    node = signed(trial.order[origin])
    machine = routes.former[node, MACHINE]
    if machine == NONE:
        return
    option = option_on(routes, node, machine)
    if routes.machine[trial.option[node]] == machine:
        ahead = _ahead(bench, origin, machine, NEVER)
        if ahead != NONE and routes.former[trial.order[ahead], RANK] > routes.former[node, RANK]:
            overtake(bench, origin, ahead)
    elif option != NONE:
        trial.option[node] = option
        touch(bench, bench.position[node - (node > 0 and routes.kind[node - 1] == FETCH)], origin)
        low = 0 if is_first(routes, node) else bench.position[node - 1] + 1
        end = len(trial.order) if is_last(routes, node) else bench.position[node + 1]
        ahead = _ahead(bench, end, machine, routes.former[node, RANK])
        move_node(bench, origin, max(ahead + (ahead < origin), low))


@inlined
def _ahead(bench: Workbench, end: int, machine: int, rank: int) -> int:
    """The last position before `end` with work on a machine, of those that used to stand before a rank."""
    routes, trial = bench.problem.routes, bench.trial
    for position in range(end - 1, -1, -1):
        node = trial.order[position]
        is_there = routes.kind[node] == WORK and routes.machine[trial.option[node]] == machine
        if is_there and routes.former[node, RANK] < rank:
            return position
    return NONE
