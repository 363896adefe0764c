"""The changes that the annealing tries. Each starts from a node on the critical path, or from any node."""

import numpy as np

from fmssim.model.schedule.plan import NONE
from fmssim.search.decoding.magazine import varied_overrides
from fmssim.search.kernels.bits import count_ones
from fmssim.search.kernels.jit import Ints, inlined, routine, signed
from fmssim.search.kernels.rng import random_below
from fmssim.search.local.anneal.shifting import exchange_parts, move_node, move_part, overtake
from fmssim.search.local.anneal.state import LENGTH, WAITS, SearchState, touch
from fmssim.search.local.reorder import find
from fmssim.search.problem import Problem
from fmssim.search.routes import FETCH, RETURN, WORK, is_first, is_last, option_on, other_option
from fmssim.search.tour import MOST_PICKS, OPERATOR, SETTER

# The first three act on a wait in the critical path. The others come twice: on that path, and anywhere.
SWAP, ADVANCE, DELAY, REASSIGN, TRADE, SHIFT, MOVE_PART, EXCHANGE = range(8)
JOIN, SHIFT_RUN, REASSIGN_RUN, VEHICLE, OVERRIDES, PERSON = range(8, 14)
_ANYWHERE = PERSON + 1 - REASSIGN  # is added to a move

# A move looks only so far, so that its cost does not grow with the shop. Machines take turns in the order, so
# a reach in positions for each machine is about that many operations on one.
_REACH, _REACH_PER_MACHINE = 200, 10  # of a shift
_REACH_HALVINGS, _LEAST_REACH = 5, 6  # it is halved fewer times than this, since near moves succeed most
_REASSIGN_REACH, _TRADE_REACH, _RUN_REACH = 3, 8, 20  # for each machine
_TRADE_NEARNESS = 4  # a trade starts looking this many times nearer than a shift would go
_SIMILAR_SAMPLE, _SAMPLE_DOUBLINGS = 6, 4  # the operations that JOIN compares, doubled fewer times than this
_SAME_FAMILY = 1000  # more than the tools that two options share, since a saved set-up counts most
_RUN_LENGTHS = 4  # a run has from 2 operations on, in so many lengths
_OPTIONS_PER_RIVAL = 3  # for so many options, a drawn one may have to beat one more rival
# A move takes its usual form in all but one of so many tries, so that the other form stays within reach.
_USUALLY = 4
_NEAR_IN_BLOCK = 3  # with set-ups, the most places by which a move within a block usually goes
_ANY_CREW, _THEIR_CREW, _THEIR_CREW_ON_OWN_MACHINE, _TRADE_MODES = range(4)


def move_table(problem: Problem) -> Ints:
    """Each move as often as it should be tried: the numbers are relative frequencies.

    Moves off the critical path only add noise, unless tool changes or trips make every node's place count.
    ADVANCE and DELAY undo each other. With unequal shares the tour drifts, as if it were far hotter.
    """
    flexible = float((np.diff(problem.routes.first_option) > 1).mean())
    has_similar, equipped = problem.has_setups or problem.has_tools, problem.has_equipment
    shares = np.zeros(PERSON + 1 + _ANYWHERE)
    shares[[SWAP, ADVANCE, DELAY]] = 40, 25, 25
    for move, on_path_and_anywhere in {
        REASSIGN: (60 * flexible, (15 + 35 * equipped) * flexible),
        TRADE: (30 * flexible, (5 + 25 * equipped) * flexible),
        SHIFT: (10 * equipped, 30 * equipped),
        MOVE_PART: (10 * equipped + 50 * _crews_are_short(problem), 10 * equipped),
        EXCHANGE: (10 * equipped, 10 * equipped),
        JOIN: (has_similar * (10 if equipped else 35), 20 * has_similar * equipped),
        SHIFT_RUN: (5 * has_similar * equipped, 10 * has_similar * equipped),
        REASSIGN_RUN: (5 * has_similar * equipped * flexible, 10 * has_similar * equipped * flexible),
        VEHICLE: (0, 4 * (problem.fleet.vehicles > 1)),
        OVERRIDES: (0, 4 * problem.has_tools),
        PERSON: (2 * _choice_of_person_matters(problem), 0),
    }.items():
        shares[[move, move + _ANYWHERE]] = on_path_and_anywhere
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
def make_move(search: SearchState, move: int) -> None:
    """Change the trial, or leave it as it is where the move finds nothing to change."""
    routes, rng, trial = search.problem.routes, search.rng, search.trial
    if move <= DELAY:
        if search.marks[WAITS]:
            _shorten_wait(search, move, search.waits[random_below(rng, search.marks[WAITS])])
        return
    if move > PERSON:
        move, origin = move - _ANYWHERE, random_below(rng, len(trial.order))
    else:
        origin = search.critical_path[random_below(rng, search.marks[LENGTH])]
    node, destination = signed(trial.order[origin]), _nearby(search, origin)
    if move == SHIFT:
        _shift(search, origin, destination)
    elif move == MOVE_PART:
        move_part(search, node, destination - origin)
    elif move == EXCHANGE:
        if routes.part[node] != routes.part[trial.order[destination]]:
            exchange_parts(search, signed(routes.part[node]), signed(routes.part[trial.order[destination]]))
    elif move == VEHICLE:
        trial.vehicle[node] = (
            NONE if trial.vehicle[node] != NONE else random_below(rng, search.problem.fleet.vehicles)
        )
        touch(search, origin, origin)
    elif move == REASSIGN:
        if routes.kind[node] != RETURN:
            _reassign(search, origin, destination)
    elif routes.kind[node] == WORK:
        _change_work(search, move, origin, destination)


@inlined
def _change_work(search: SearchState, move: int, origin: int, destination: int) -> None:
    rng, overrides, node = search.rng, search.trial.overrides, search.trial.order[origin]
    if move == TRADE:
        _trade(search, origin, destination)
    elif move == JOIN:
        _join_similar(search, origin)
    elif move == SHIFT_RUN:
        _shift_run(search, origin, destination, 2 + random_below(rng, _RUN_LENGTHS))
    elif move == REASSIGN_RUN:
        _reassign_run(search, origin, 1 + random_below(rng, _RUN_LENGTHS))
    else:
        role = (
            SETTER
            if random_below(rng, 2) and search.problem.crews.setters[_machine(search, node)]
            else OPERATOR
        )
        person = 0 if overrides[node] >> role & MOST_PICKS else 1 + random_below(rng, MOST_PICKS)
        with_person = overrides[node] & ~(MOST_PICKS << role) | person << role
        overrides[node] = varied_overrides(overrides[node], rng) if move == OVERRIDES else with_person
        touch(search, origin, origin)


@inlined
def _shorten_wait(search: SearchState, move: int, index: int) -> None:
    """The critical path's node at `index` waited for the next. A block is a run of such waits."""
    part_of, order, critical_path, rng = (
        search.problem.routes.part,
        search.tour.order,
        search.critical_path,
        search.rng,
    )
    later, earlier = index, index + 1
    if move != SWAP:
        step, end = (1, earlier) if move == ADVANCE else (-1, later)
        start = end
        while (
            0 <= end + step < search.marks[LENGTH]
            and part_of[order[critical_path[end + step]]] != part_of[order[critical_path[end]]]
        ):
            end += step
        if search.problem.has_setups and random_below(
            rng, _USUALLY
        ):  # a place among its family may lie anywhere
            end = start + step * min(1 + random_below(rng, _NEAR_IN_BLOCK), abs(end - start))
        later, earlier = (later, end) if move == ADVANCE else (end, earlier)
    if move == ADVANCE or (move == SWAP and random_below(rng, 2)):
        overtake(search, critical_path[later], critical_path[earlier])
    else:
        overtake(search, critical_path[earlier], critical_path[later])


@inlined
def _nearby(search: SearchState, origin: int) -> int:
    """Another position, mostly a near one."""
    nodes = len(search.position)
    reach = max(
        min(nodes, _REACH + _REACH_PER_MACHINE * search.problem.machines)
        >> random_below(search.rng, _REACH_HALVINGS),
        _LEAST_REACH,
    )
    low, high = max(0, origin - reach), min(nodes - 1, origin + reach)
    destination = low + random_below(search.rng, high - low)
    return min(destination + (destination >= origin), high)


@inlined
def _machine(search: SearchState, node: int) -> int:
    """Of a WORK node, or else NONE."""
    routes = search.problem.routes
    return signed(routes.machine[np.uint64(search.trial.option[node])]) if routes.kind[node] == WORK else NONE


@inlined
def _onwards(search: SearchState, origin: int, destination: int) -> range:
    """The positions from `destination` on, away from `origin`."""
    return range(
        destination, len(search.position) if destination > origin else -1, 1 if destination > origin else -1
    )


@inlined
def _shift(search: SearchState, origin: int, destination: int) -> None:
    order = search.trial.order
    node = signed(order[origin])
    search.trial.vehicle[node] = NONE
    move_node(search, origin, destination)
    if search.problem.routes.kind[node] == FETCH and destination < origin and random_below(search.rng, 2):
        move_node(search, find(order, node + 1, origin, len(order)), destination + 1)


@inlined
def _take_option(search: SearchState, node: int, option: int) -> None:
    """Before any node has moved."""
    search.trial.option[node] = option
    fetch = node - (node > 0 and search.problem.routes.kind[node - 1] == FETCH)
    touch(search, search.position[fetch], search.position[node])


@inlined
def _reassign(search: SearchState, origin: int, destination: int) -> None:
    """Another option, mostly somewhere between the part's nodes before and after."""
    routes, rng = search.problem.routes, search.rng
    node = signed(search.trial.order[origin])
    work = node + (routes.kind[node] == FETCH)
    option = other_option(routes, work, search.trial.option[work], rng)
    if option == search.trial.option[work]:
        return
    # The quickest of a few, and of more where there are many.
    for _ in range(
        random_below(
            rng, 2 + (routes.first_option[work + 1] - routes.first_option[work]) // _OPTIONS_PER_RIVAL
        )
    ):
        rival = other_option(routes, work, search.trial.option[work], rng)
        option = rival if routes.time[rival] < routes.time[option] else option
    _take_option(search, work, option)
    if random_below(rng, _USUALLY):
        reach = _REASSIGN_REACH * search.problem.machines
        low = max(origin - reach, 0 if is_first(routes, node) else search.position[node - 1] + 1)
        end = min(
            origin + reach, len(search.position) if is_last(routes, node) else search.position[node + 1]
        )
        destination = low + random_below(rng, end - low)
    move_node(search, origin, destination)


@inlined
def _trade(search: SearchState, origin: int, destination: int) -> None:
    """Swap place and machine with the first operation from `destination` on that allows it."""
    routes, order = search.problem.routes, search.trial.order
    node = signed(order[origin])
    machine, mode = (
        _machine(search, node),
        random_below(search.rng, _TRADE_MODES) if search.problem.has_crews else _ANY_CREW,
    )
    for position in _onwards(
        search,
        origin,
        origin + (destination - origin + (_TRADE_NEARNESS - 1) * (destination > origin)) // _TRADE_NEARNESS,
    ):
        other = signed(order[position])
        there = _machine(search, other)
        if there == NONE or there == machine or routes.part[other] == routes.part[node]:  # noqa: SIM109
            continue
        theirs, mine = (
            _option_like(search, node, there, mode, other),
            _option_like(search, other, machine, mode, node),
        )
        if theirs != NONE and mine != NONE:
            _take_option(search, node, theirs)
            _take_option(search, other, mine)
            move_node(search, origin, position)
            move_node(search, find(order, other, min(origin, position), len(order)), origin)
            return
        if abs(position - origin) > _TRADE_REACH * search.problem.machines:
            return


@inlined
def _option_like(search: SearchState, node: int, machine: int, mode: int, other: int) -> int:
    """The node's quickest option on a machine; the `mode` may ask for the other node's crew too."""
    routes, teams, option = search.problem.routes, search.problem.crews.operators, search.trial.option
    machine = _machine(search, node) if mode == _THEIR_CREW_ON_OWN_MACHINE else machine
    best = NONE
    for candidate in range(routes.first_option[node], routes.first_option[node + 1]):
        fits = routes.machine[candidate] == machine and (
            mode == _ANY_CREW or teams[candidate] == teams[option[other]]
        )
        if fits and (best == NONE or routes.time[candidate] < routes.time[best]):
            best = candidate
    return best


@inlined
def _similarity(search: SearchState, one: int, two: int) -> int:
    """Of two options: the more, the less a machine has to change between them."""
    routes, sets = search.problem.routes, search.problem.tooling.sets
    similarity = _SAME_FAMILY * (routes.family[one] == routes.family[two])
    if search.problem.has_tools:
        mine, theirs = sets[routes.toolset[one]], sets[routes.toolset[two]]
        for word in range(len(mine)):
            similarity += count_ones(mine[word] & theirs[word])
    return int(similarity)


@inlined
def _join_similar(search: SearchState, origin: int) -> None:
    """Put an operation beside the most alike of some others, on that one's machine."""
    routes, trial = search.problem.routes, search.trial
    node, destination = signed(trial.order[origin]), _nearby(search, origin)
    best, best_option, most, sample = (
        origin,
        NONE,
        -1,
        _SIMILAR_SAMPLE << random_below(search.rng, _SAMPLE_DOUBLINGS),
    )
    for position in _onwards(search, origin, destination):
        other = signed(trial.order[position])
        option = option_on(routes, node, _machine(search, other))
        if option != NONE and routes.part[other] != routes.part[node]:
            similarity = _similarity(search, option, trial.option[other])
            if similarity > most:
                best, best_option, most = position, option, similarity
            sample -= 1
            if sample == 0:
                break
    if best != origin:
        _take_option(search, node, best_option)
        move_node(search, origin, best - random_below(search.rng, 2) * (1 if best > origin else -1))


@inlined
def _shift_run(search: SearchState, origin: int, destination: int, length: int) -> None:
    """Move several operations that follow each other on a machine, and so keep what they share."""
    order, step = search.trial.order, 1 if destination > origin else -1
    machine = _machine(search, order[origin])
    for _ in range(length):
        while origin != destination and _machine(search, order[origin]) != machine:
            origin += step
        move_node(search, origin, destination)


@inlined
def _reassign_run(search: SearchState, origin: int, followers: int) -> None:
    """Give another machine an operation and the next few of its family."""
    routes, trial = search.problem.routes, search.trial
    node = signed(trial.order[origin])
    old, family = _machine(search, node), routes.family[trial.option[node]]
    _take_option(search, node, other_option(routes, node, trial.option[node], search.rng))
    for other in trial.order[origin + 1 : origin + _RUN_REACH * search.problem.machines]:
        if _machine(search, other) == old and routes.family[trial.option[other]] == family:
            option = option_on(routes, other, _machine(search, node))
            if option != NONE:
                _take_option(search, signed(other), option)
                followers -= 1
            if followers == 0:
                return
