"""The changes that the annealing tries. Each starts from a node on the chain, or from any node."""

import numpy as np

from fmssim.model.schedule.plan import NONE
from fmssim.search.decoding.magazine import varied_style
from fmssim.search.kernels.bits import count_ones
from fmssim.search.kernels.chance import below
from fmssim.search.kernels.jit import Ints, inlined, routine, signed
from fmssim.search.local.anneal.shifting import exchange_parts, move_node, move_part, overtake
from fmssim.search.local.anneal.workbench import LENGTH, WAITS, Workbench, touch
from fmssim.search.local.reorder import find
from fmssim.search.problem import Problem
from fmssim.search.routes import FETCH, RETURN, WORK, is_first, is_last, option_on, other_option
from fmssim.search.tour import MOST_PICKS, OPERATOR, SETTER

# The first three act on a wait in the chain. The others come twice: on the chain, and anywhere.
SWAP, ADVANCE, DELAY, REASSIGN, TRADE, SHIFT, MOVE_PART, EXCHANGE = range(8)
JOIN, SHIFT_RUN, REASSIGN_RUN, VEHICLE, STYLE, PERSON = range(8, 14)
_ANYWHERE = PERSON + 1 - REASSIGN  # is added to a move
_KIN_SAMPLE = 6


def deck_of_moves(problem: Problem) -> Ints:
    """Each move as often as it should be tried, by what the shop has to change.

    Moves off the chain only stir a shop up, unless tool changes or trips make every node's place count.
    ADVANCE and DELAY undo each other. With unequal shares the tour drifts, as if it were far hotter.
    """
    flexible = float((np.diff(problem.routes.first_option) > 1).mean())
    kin, equipped = problem.has_setups or problem.has_tools, problem.has_equipment
    shares = np.zeros(PERSON + 1 + _ANYWHERE)
    shares[[SWAP, ADVANCE, DELAY]] = 40, 25, 25
    for move, on_chain_and_anywhere in {
        REASSIGN: (60 * flexible, (15 + 35 * equipped) * flexible),
        TRADE: (30 * flexible, (5 + 25 * equipped) * flexible),
        SHIFT: (10 * equipped, 30 * equipped),
        MOVE_PART: (10 * equipped + 50 * _crews_are_short(problem), 10 * equipped),
        EXCHANGE: (10 * equipped, 10 * equipped),
        JOIN: (kin * (10 if equipped else 35), 20 * kin * equipped),
        SHIFT_RUN: (5 * kin * equipped, 10 * kin * equipped),
        REASSIGN_RUN: (5 * kin * equipped * flexible, 10 * kin * equipped * flexible),
        VEHICLE: (0, 4 * (problem.fleet.vehicles > 1)),
        STYLE: (0, 4 * problem.has_tools),
        PERSON: (2 * _choice_of_person_matters(problem), 0),
    }.items():
        shares[[move, move + _ANYWHERE]] = on_chain_and_anywhere
    return np.repeat(np.arange(len(shares)), np.ceil(shares).astype(np.int64))


def _crews_are_short(problem: Problem) -> bool:
    """Whether some crew of several works at more machines than it has members."""
    sizes, teams = np.diff(problem.crews.first_member), problem.crews.operators
    served = np.unique(teams.astype(np.int64) * problem.machines + problem.routes.machine) // problem.machines
    machines = np.bincount(served, minlength=len(sizes))
    return not problem.has_equipment and bool(((sizes > 1) & (sizes < machines)).any())


def _choice_of_person_matters(problem: Problem) -> bool:
    """Among people who differ in nothing the decoder picks best, and a fixed pick only hampers it."""
    crews = problem.crews
    differ = (
        problem.has_hours or problem.has_initial_state or len(np.unique(crews.members)) < len(crews.members)
    )
    return bool(np.diff(crews.first_member).max() > 1 and (differ or crews.setters.any()))


@routine
def make_move(bench: Workbench, move: int) -> None:
    """Change the trial, or leave it as it is where the move finds nothing to change."""
    routes, chance, trial = bench.problem.routes, bench.chance, bench.trial
    if move <= DELAY:
        if bench.marks[WAITS]:
            _shorten_wait(bench, move, bench.waits[below(chance, bench.marks[WAITS])])
        return
    if move > PERSON:
        move, origin = move - _ANYWHERE, below(chance, len(trial.order))
    else:
        origin = bench.chain[below(chance, bench.marks[LENGTH])]
    node, goal = signed(trial.order[origin]), _nearby(bench, origin)
    if move == SHIFT:
        _shift(bench, origin, goal)
    elif move == MOVE_PART:
        move_part(bench, node, goal - origin)
    elif move == EXCHANGE:
        if routes.part[node] != routes.part[trial.order[goal]]:
            exchange_parts(bench, signed(routes.part[node]), signed(routes.part[trial.order[goal]]))
    elif move == VEHICLE:
        trial.vehicle[node] = (
            NONE if trial.vehicle[node] != NONE else below(chance, bench.problem.fleet.vehicles)
        )
        touch(bench, origin, origin)
    elif move == REASSIGN:
        if routes.kind[node] != RETURN:
            _reassign(bench, origin, goal)
    elif routes.kind[node] == WORK:
        _change_work(bench, move, origin, goal)


@inlined
def _change_work(bench: Workbench, move: int, origin: int, goal: int) -> None:
    chance, style, node = bench.chance, bench.trial.style, bench.trial.order[origin]
    if move == TRADE:
        _trade(bench, origin, goal)
    elif move == JOIN:
        _join_kin(bench, origin)
    elif move == SHIFT_RUN:
        _shift_run(bench, origin, goal, 2 + below(chance, 4))
    elif move == REASSIGN_RUN:
        _reassign_run(bench, origin, 1 + below(chance, 4))
    else:
        role = SETTER if below(chance, 2) and bench.problem.crews.setters[_machine(bench, node)] else OPERATOR
        person = 0 if style[node] >> role & MOST_PICKS else 1 + below(chance, MOST_PICKS)
        with_person = style[node] & ~(MOST_PICKS << role) | person << role
        style[node] = varied_style(style[node], chance) if move == STYLE else with_person
        touch(bench, origin, origin)


@inlined
def _shorten_wait(bench: Workbench, move: int, index: int) -> None:
    """The chain's node at `index` waited for the next. A block is a run of such waits."""
    part_of, order, chain, chance = bench.problem.routes.part, bench.tour.order, bench.chain, bench.chance
    later, earlier = index, index + 1
    if move != SWAP:
        step, end = (1, earlier) if move == ADVANCE else (-1, later)
        start = end
        while (
            0 <= end + step < bench.marks[LENGTH]
            and part_of[order[chain[end + step]]] != part_of[order[chain[end]]]
        ):
            end += step
        if bench.problem.has_setups and below(chance, 4):  # a place among its family may lie anywhere
            end = start + step * min(1 + below(chance, 3), abs(end - start))
        later, earlier = (later, end) if move == ADVANCE else (end, earlier)
    if move == ADVANCE or (move == SWAP and below(chance, 2)):
        overtake(bench, chain[later], chain[earlier])
    else:
        overtake(bench, chain[earlier], chain[later])


@inlined
def _nearby(bench: Workbench, origin: int) -> int:
    """Another position, mostly a near one."""
    nodes = len(bench.position)
    reach = max(min(nodes, 200 + 10 * bench.problem.machines) >> below(bench.chance, 5), 6)
    low, high = max(0, origin - reach), min(nodes - 1, origin + reach)
    goal = low + below(bench.chance, high - low)
    return min(goal + (goal >= origin), high)


@inlined
def _machine(bench: Workbench, node: int) -> int:
    """Of a WORK node, or else NONE."""
    routes = bench.problem.routes
    return signed(routes.machine[np.uint64(bench.trial.option[node])]) if routes.kind[node] == WORK else NONE


@inlined
def _onwards(bench: Workbench, origin: int, goal: int) -> range:
    """The positions from `goal` on, away from `origin`."""
    return range(goal, len(bench.position) if goal > origin else -1, 1 if goal > origin else -1)


@inlined
def _shift(bench: Workbench, origin: int, goal: int) -> None:
    order = bench.trial.order
    node = signed(order[origin])
    bench.trial.vehicle[node] = NONE
    move_node(bench, origin, goal)
    if bench.problem.routes.kind[node] == FETCH and goal < origin and below(bench.chance, 2):
        move_node(bench, find(order, node + 1, origin, len(order)), goal + 1)


@inlined
def _take_option(bench: Workbench, node: int, option: int) -> None:
    """Before any node has moved."""
    bench.trial.option[node] = option
    fetch = node - (node > 0 and bench.problem.routes.kind[node - 1] == FETCH)
    touch(bench, bench.position[fetch], bench.position[node])


@inlined
def _reassign(bench: Workbench, origin: int, goal: int) -> None:
    """Another option, mostly somewhere between the part's nodes before and after."""
    routes, chance = bench.problem.routes, bench.chance
    node = signed(bench.trial.order[origin])
    work = node + (routes.kind[node] == FETCH)
    option = other_option(routes, work, bench.trial.option[work], chance)
    if option == bench.trial.option[work]:
        return
    # The quickest of a few, and of more where there are many.
    for _ in range(below(chance, 2 + (routes.first_option[work + 1] - routes.first_option[work]) // 3)):
        rival = other_option(routes, work, bench.trial.option[work], chance)
        option = rival if routes.time[rival] < routes.time[option] else option
    _take_option(bench, work, option)
    if below(chance, 4):
        reach = 3 * bench.problem.machines
        low = max(origin - reach, 0 if is_first(routes, node) else bench.position[node - 1] + 1)
        end = min(origin + reach, len(bench.position) if is_last(routes, node) else bench.position[node + 1])
        goal = low + below(chance, end - low)
    move_node(bench, origin, goal)


@inlined
def _trade(bench: Workbench, origin: int, goal: int) -> None:
    """Swap place and machine with the first operation from `goal` on that allows it."""
    routes, order = bench.problem.routes, bench.trial.order
    node = signed(order[origin])
    machine, way = _machine(bench, node), below(bench.chance, 3) if bench.problem.has_crews else 0
    for position in _onwards(bench, origin, origin + (goal - origin + 3 * (goal > origin)) // 4):
        other = signed(order[position])
        there = _machine(bench, other)
        if there == NONE or there == machine or routes.part[other] == routes.part[node]:  # noqa: SIM109
            continue
        theirs, mine = (
            _option_like(bench, node, there, way, other),
            _option_like(bench, other, machine, way, node),
        )
        if theirs != NONE and mine != NONE:
            _take_option(bench, node, theirs)
            _take_option(bench, other, mine)
            move_node(bench, origin, position)
            move_node(bench, find(order, other, min(origin, position), len(order)), origin)
            return
        if abs(position - origin) > 8 * bench.problem.machines:
            return


@inlined
def _option_like(bench: Workbench, node: int, machine: int, way: int, other: int) -> int:
    """The node's quickest option on a machine; or, by the `way`, with the other's crew, there or at home."""
    routes, teams, option = bench.problem.routes, bench.problem.crews.operators, bench.trial.option
    machine = _machine(bench, node) if way == 2 else machine
    best = NONE
    for candidate in range(routes.first_option[node], routes.first_option[node + 1]):
        fits = routes.machine[candidate] == machine and (way == 0 or teams[candidate] == teams[option[other]])
        if fits and (best == NONE or routes.time[candidate] < routes.time[best]):
            best = candidate
    return best


@inlined
def _likeness(bench: Workbench, one: int, two: int) -> int:
    """Of two options: the more, the less a machine has to change between them."""
    routes, sets = bench.problem.routes, bench.problem.tooling.sets
    likeness = 1000 * (routes.family[one] == routes.family[two])
    if bench.problem.has_tools:
        mine, theirs = sets[routes.toolset[one]], sets[routes.toolset[two]]
        for word in range(len(mine)):
            likeness += count_ones(mine[word] & theirs[word])
    return int(likeness)


@inlined
def _join_kin(bench: Workbench, origin: int) -> None:
    """Put an operation beside the most alike of some others, on that one's machine."""
    routes, trial = bench.problem.routes, bench.trial
    node, goal = signed(trial.order[origin]), _nearby(bench, origin)
    best, best_option, most, sample = origin, NONE, -1, _KIN_SAMPLE << below(bench.chance, 4)
    for position in _onwards(bench, origin, goal):
        other = signed(trial.order[position])
        option = option_on(routes, node, _machine(bench, other))
        if option != NONE and routes.part[other] != routes.part[node]:
            likeness = _likeness(bench, option, trial.option[other])
            if likeness > most:
                best, best_option, most = position, option, likeness
            sample -= 1
            if sample == 0:
                break
    if best != origin:
        _take_option(bench, node, best_option)
        move_node(bench, origin, best - below(bench.chance, 2) * (1 if best > origin else -1))


@inlined
def _shift_run(bench: Workbench, origin: int, goal: int, length: int) -> None:
    """Move several operations that follow each other on a machine, and so keep what they share."""
    order, step = bench.trial.order, 1 if goal > origin else -1
    machine = _machine(bench, order[origin])
    for _ in range(length):
        while origin != goal and _machine(bench, order[origin]) != machine:
            origin += step
        move_node(bench, origin, goal)


@inlined
def _reassign_run(bench: Workbench, origin: int, followers: int) -> None:
    """Give another machine an operation and the next few of its family."""
    routes, trial = bench.problem.routes, bench.trial
    node = signed(trial.order[origin])
    old, family = _machine(bench, node), routes.family[trial.option[node]]
    _take_option(bench, node, other_option(routes, node, trial.option[node], bench.chance))
    for other in trial.order[origin + 1 : origin + 20 * bench.problem.machines]:
        if _machine(bench, other) == old and routes.family[trial.option[other]] == family:
            option = option_on(routes, other, _machine(bench, node))
            if option != NONE:
                _take_option(bench, signed(other), option)
                followers -= 1
            if followers == 0:
                return
