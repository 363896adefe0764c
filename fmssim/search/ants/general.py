"""Ants for any shop and any objective."""

from math import sqrt

import numpy as np

from fmssim.model.schedule.objective import Ending, Score, score
from fmssim.model.shop.shop import Shop
from fmssim.search.ants.base import Ants, Errand, Find, polishing
from fmssim.search.building.dispatching import Leanings, dispatch_tour
from fmssim.search.calendars import NO_PAUSES, Pauses, all_on_the_wall
from fmssim.search.decoding.state import CHANGEOVER, MOVED
from fmssim.search.gates import admitted
from fmssim.search.kernels.jit import Floats
from fmssim.search.local.anneal.search import Annealing
from fmssim.search.local.budget import WORK_PER_SECOND
from fmssim.search.pacing import Habits
from fmssim.search.parameters import ColonyParameters
from fmssim.search.routes import first_nodes
from fmssim.search.scarcity import over_alternatives, scarce_time
from fmssim.search.scent import Mixing

# Where a trial is cheap, many ants anneal hard and mix their guides evenly. Tool changes and trips make it
# dear, so there ants keep closer to one guide, and dispatch more.
_HABITS = Habits(briskness=25, guides=10, solitary=0.1)
_HABITS_WITH_EQUIPMENT = Habits(briskness=25, guides=6, solitary=0.5)
_MIXING = Mixing(by_part=0.1, by_time=0.2, second=0.5, strays=1)
_MIXING_WITH_EQUIPMENT = Mixing(by_part=0.3, by_time=0.7, second=0.3, strays=1)
_SWEEPS, _USUAL_EFFORT = 300, 20  # an ant's trials for each node, at that effort
_SLOWEST, _BRISKEST = 10, 100
_SMALL_SHOP = 30  # operations; so few can afford to order their trips apart from their operations
_LARGE_SHOP = 1000  # operations; from here on, dispatching gains more in the time than annealing
_DISPATCH_WORK, _DISPATCH_WORK_PER_NODE, _DISPATCH_WORK_PER_TOOL = 300_000, 3500, 250  # of each option
_TRAIT_STEP = 0.5

# An ant's usual leanings, which its traits scale. Lateness needs parts to keep closer to the trail's order.
_PARTS_PER_MACHINE, _URGENCY, _URGENCY_FOR_LATENESS, _REGRET, _PREPARATION, _TRIP = (
    10,
    0.02,
    0.2,
    2,
    0.6,
    0.15,
)
_LEANINGS = 5


class GeneralAnts(Ants):
    def __init__(self, shop: Shop, parameters: ColonyParameters, pauses: Pauses = NO_PAUSES) -> None:
        size = len(shop.remaining)
        # A part that is fetched early would sit in a buffer, and could not be parked to free it.
        separate_trips = size <= _SMALL_SHOP and not any(machine.places for machine in shop.machines)
        super().__init__(shop, parameters, _HABITS_WITH_EQUIPMENT, separate_trips)
        self._shop, self._pauses, self._search = shop, pauses, Annealing(self.decoder, pauses)
        self.mixing = _MIXING_WITH_EQUIPMENT if self.problem.has_equipment else _MIXING
        # Both the share of guided ants that dispatch at first, and the share of their budget that it takes.
        self._dispatching = 0 if size <= _SMALL_SHOP else 0.4 + 0.5 * min(size / _LARGE_SHOP, 1) ** 2
        self._keeps_dispatching = self.problem.has_equipment or size >= 2 * _LARGE_SHOP
        if not self.problem.has_equipment:
            briskness = sqrt(_USUAL_EFFORT) * WORK_PER_SECOND / (_SWEEPS * self._search.sweep_work)
            # Where even slow ants get few of their trials, they go on from each other, and dispatch more.
            plenty = min(briskness / _SLOWEST, 1)
            self._dispatching = max(0.6 * (1 - plenty), 0.9 * min(size / _LARGE_SHOP / 2, 1) ** 2)
            self.habits = _HABITS._replace(
                briskness=min(max(briskness, _SLOWEST), _BRISKEST), guides=round(_HABITS.guides * plenty)
            )
        routes, toolsets = self.problem.routes, self.problem.tooling.sets
        tools = int(np.unpackbits(toolsets.view(np.uint8), axis=1).sum(axis=1)[routes.toolset].sum())
        self._dispatch_work = (
            _DISPATCH_WORK + _DISPATCH_WORK_PER_NODE * len(routes.kind) + _DISPATCH_WORK_PER_TOOL * tools
        )
        scarce = scarce_time(self.problem)
        self._regret = scarce - over_alternatives(np.minimum, routes, scarce)
        self.usual_traits = np.append(np.zeros(_LEANINGS), self._search.usual_step)

    def finish(self, start: Find, errand: Errand) -> Find:
        traits = start.traits.copy()
        tour = self._search.improve(start.tour, traits[_LEANINGS:], errand.heat, errand.budget, errand.chance)
        return Find(tour, traits)

    def walk(self, errand: Errand) -> Find:
        # Later in a season, a dispatched tour can match an annealed guide only in a very large shop.
        chance = self._dispatching * (1 if self._keeps_dispatching else errand.heat**3)
        if self.separate_trips or (errand.guides and errand.random.random() >= chance):
            return super().walk(errand)
        best = self._dispatch(self.inherited_traits(errand), errand)
        for _ in range(errand.budget.share(self._dispatching).work // self._dispatch_work - 1):
            if errand.budget.stop[0]:
                break
            best = min(best, self._dispatch(best[1].traits, errand), key=lambda attempt: attempt[0])
        return self.finish(best[1], polishing(errand, self._dispatching))

    def _dispatch(self, near: Floats, errand: Errand) -> tuple[Score, Find]:
        traits = near.copy()
        traits[:_LEANINGS] += errand.random.normal(0, _TRAIT_STEP, _LEANINGS)
        tour = dispatch_tour(self.decoder, self._leanings(traits, errand))
        state = self.decoder.state_after(tour, len(tour.order))
        ends = all_on_the_wall(self._pauses, state.ready)
        return score(self._shop, Ending(ends.tolist(), *state.totals[[CHANGEOVER, MOVED]].tolist())), Find(
            tour, traits
        )

    def _leanings(self, traits: Floats, errand: Errand) -> Leanings:
        problem, routes = self.problem, self.problem.routes
        crowding, urgency, regret, preparation, trip = np.exp(np.clip(traits[:_LEANINGS], -8, 8)).tolist()
        order = np.argsort(self.smell(errand).place, kind="stable").astype(np.uint32)
        turn = np.argsort(admitted(routes, problem.gates, order) if len(problem.gates.before) else order)
        time_per_turn = routes.time.mean() / problem.machines
        urgency *= self.parameters.alpha * (
            _URGENCY_FOR_LATENESS if problem.goal.counts_lateness or problem.goal.counts_flow else _URGENCY
        )
        under_way = 1 + int(_PARTS_PER_MACHINE * problem.machines * min(crowding, 16) ** 0.5)
        starts = first_nodes(routes)
        # Parts that are under way may hold what the others need.
        begun = int(np.count_nonzero(~problem.gates.waits[starts]))
        return Leanings(
            entry=starts[np.lexsort((turn[starts], problem.gates.waits[starts]))],
            under_way=max(min(under_way, self._shop.pallets or under_way), begun),
            urgency=urgency * time_per_turn * turn,
            regret=_REGRET * regret * self._regret,
            preparation=_PREPARATION * preparation,
            trip=_TRIP * trip,
        )
