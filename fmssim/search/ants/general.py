"""Ants for any shop and any objective."""

from math import sqrt

import numpy as np

from fmssim.model.schedule.objective import Ending, Score, score
from fmssim.model.shop.shop import Shop
from fmssim.search.ants.base import AntContext, Ants, Solution, polishing
from fmssim.search.building.dispatching import DispatchWeights, dispatch_tour
from fmssim.search.calendars import NO_PAUSES, Pauses, all_on_the_wall
from fmssim.search.constraints import feasible_order
from fmssim.search.decoding.state import CHANGEOVER, MOVED
from fmssim.search.kernels.jit import Floats
from fmssim.search.local.anneal.search import Annealing
from fmssim.search.local.budget import WORK_PER_SECOND
from fmssim.search.pacing import PacingParameters
from fmssim.search.parameters import ColonyParameters
from fmssim.search.pheromone import Crossover
from fmssim.search.routes import first_nodes
from fmssim.search.scarcity import over_alternatives, scarce_time

# Where a trial is cheap, many ants anneal hard and mix their elite solutions evenly. Tool changes and trips
# make it expensive, so there ants keep closer to one elite solution, and dispatch more.
_PACING = PacingParameters(ant_rate=25, elites=10, single_elite=0.1)
_PACING_WITH_EQUIPMENT = PacingParameters(ant_rate=25, elites=6, single_elite=0.5)
_CROSSOVER = Crossover(by_part=0.1, by_time=0.2, second=0.5, mutations=1)
_CROSSOVER_WITH_EQUIPMENT = Crossover(by_part=0.3, by_time=0.7, second=0.3, mutations=1)
_SWEEPS, _USUAL_EFFORT = 300, 20  # an ant's trials for each node, at that effort
_LOWEST_RATE, _HIGHEST_RATE = 10, 100  # of `ant_rate`
_SMALL_SHOP = 30  # operations; so few can afford to order their trips apart from their operations
_LARGE_SHOP = 1000  # operations; from here on, dispatching gains more in the time than annealing
_DISPATCH_WORK, _DISPATCH_WORK_PER_NODE, _DISPATCH_WORK_PER_TOOL = 300_000, 3500, 250  # of each option
_STRATEGY_STEP = 0.5  # the standard deviation by which an ant varies the logarithm of each weight

# An ant's usual dispatching weights, which the first of its strategy parameters scale.
_PARTS_PER_MACHINE = 10  # under way at once; more would only lengthen the queues
_URGENCY, _URGENCY_FOR_LATENESS = 0.02, 0.2  # lateness needs parts to keep closer to the trail's order
_REGRET, _CHANGEOVER, _TRIP = 2, 0.6, 0.15  # of a tick lost to a slower option, a changeover and a trip
_WEIGHTS = 5
_LARGEST_EXPONENT, _MOST_CROWDING = 8, 16  # strategy parameters drift without limit, but weights must not

# The share of dispatching grows with the square of a shop's size: with equipment from the first of these by
# up to the second, and without it from nothing up to the third.
_LEAST_DISPATCHING, _ADDED_DISPATCHING, _MOST_DISPATCHING = 0.4, 0.5, 0.9
_DISPATCHING_FOR_FEW_TRIALS = 0.6  # where annealing gets next to none
_DISPATCHING_DECAY = 3  # the power of the exploration by which it fades


class GeneralAnts(Ants):
    def __init__(self, shop: Shop, parameters: ColonyParameters, pauses: Pauses = NO_PAUSES) -> None:
        size = len(shop.remaining)
        # A part that is fetched early would sit in a buffer, and could not be parked to free it.
        separate_trips = size <= _SMALL_SHOP and not any(machine.places for machine in shop.machines)
        super().__init__(shop, parameters, _PACING_WITH_EQUIPMENT, separate_trips)
        self._shop, self._pauses, self._search = shop, pauses, Annealing(self.decoder, pauses)
        self.crossover = _CROSSOVER_WITH_EQUIPMENT if self.problem.has_equipment else _CROSSOVER
        # Both the share of guided ants that dispatch at first, and the share of their budget that it takes.
        self._dispatching = (
            0
            if size <= _SMALL_SHOP
            else _LEAST_DISPATCHING + _ADDED_DISPATCHING * min(size / _LARGE_SHOP, 1) ** 2
        )
        self._keeps_dispatching = self.problem.has_equipment or size >= 2 * _LARGE_SHOP
        if not self.problem.has_equipment:
            ant_rate = sqrt(_USUAL_EFFORT) * WORK_PER_SECOND / (_SWEEPS * self._search.sweep_work)
            # Where even slow ants get few of their trials, they go on from each other, and dispatch more.
            plenty = min(ant_rate / _LOWEST_RATE, 1)
            self._dispatching = max(
                _DISPATCHING_FOR_FEW_TRIALS * (1 - plenty),
                _MOST_DISPATCHING * min(size / _LARGE_SHOP / 2, 1) ** 2,
            )
            self.pacing_parameters = _PACING._replace(
                ant_rate=min(max(ant_rate, _LOWEST_RATE), _HIGHEST_RATE),
                elites=round(_PACING.elites * plenty),
            )
        routes, toolsets = self.problem.routes, self.problem.tooling.sets
        tools = int(np.unpackbits(toolsets.view(np.uint8), axis=1).sum(axis=1)[routes.toolset].sum())
        self._dispatch_work = (
            _DISPATCH_WORK + _DISPATCH_WORK_PER_NODE * len(routes.kind) + _DISPATCH_WORK_PER_TOOL * tools
        )
        scarce = scarce_time(self.problem)
        self._regret = scarce - over_alternatives(np.minimum, routes, scarce)
        self.usual_strategy = np.append(np.zeros(_WEIGHTS), self._search.usual_delta)

    def improve(self, start: Solution, context: AntContext) -> Solution:
        strategy = start.strategy.copy()
        tour = self._search.improve(
            start.tour, strategy[_WEIGHTS:], context.exploration, context.budget, context.rng
        )
        return Solution(tour, strategy)

    def run(self, context: AntContext) -> Solution:
        # Near convergence, a dispatched tour can match an annealed one only in a very large shop.
        probability = self._dispatching * (
            1 if self._keeps_dispatching else context.exploration**_DISPATCHING_DECAY
        )
        if self.separate_trips or (context.elites and context.random.random() >= probability):
            return super().run(context)
        best = self._dispatch(self.inherited_strategy(context), context)
        for _ in range(context.budget.share(self._dispatching).work // self._dispatch_work - 1):
            if context.budget.stop[0]:
                break
            best = min(best, self._dispatch(best[1].strategy, context), key=lambda attempt: attempt[0])
        return self.improve(best[1], polishing(context, self._dispatching))

    def _dispatch(self, near: Floats, context: AntContext) -> tuple[Score, Solution]:
        strategy = near.copy()
        strategy[:_WEIGHTS] += context.random.normal(0, _STRATEGY_STEP, _WEIGHTS)
        tour = dispatch_tour(self.decoder, self._weights(strategy, context))
        state = self.decoder.state_after(tour, len(tour.order))
        ends = all_on_the_wall(self._pauses, state.ready)
        ending = Ending(ends.tolist(), *state.totals[[CHANGEOVER, MOVED]].tolist())
        return score(self._shop, ending), Solution(tour, strategy)

    def _weights(self, strategy: Floats, context: AntContext) -> DispatchWeights:
        problem, routes = self.problem, self.problem.routes
        crowding, urgency, regret, changeover, trip = np.exp(
            np.clip(strategy[:_WEIGHTS], -_LARGEST_EXPONENT, _LARGEST_EXPONENT)
        ).tolist()
        order = np.argsort(self.trail_for(context).place, kind="stable").astype(np.uint32)
        turn = np.argsort(
            feasible_order(routes, problem.constraints, order) if len(problem.constraints.before) else order
        )
        time_per_turn = routes.time.mean() / problem.machines
        urgency *= self.parameters.alpha * (
            _URGENCY_FOR_LATENESS
            if problem.objective.counts_lateness or problem.objective.counts_flow
            else _URGENCY
        )
        under_way = 1 + int(_PARTS_PER_MACHINE * problem.machines * min(crowding, _MOST_CROWDING) ** 0.5)
        starts = first_nodes(routes)
        # Parts that are under way may hold what the others need.
        begun_parts = int(np.count_nonzero(~problem.constraints.waits[starts]))
        return DispatchWeights(
            entry=starts[np.lexsort((turn[starts], problem.constraints.waits[starts]))],
            under_way=max(min(under_way, self._shop.pallets or under_way), begun_parts),
            urgency=urgency * time_per_turn * turn,
            regret=_REGRET * regret * self._regret,
            changeover=_CHANGEOVER * changeover,
            trip=_TRIP * trip,
        )
