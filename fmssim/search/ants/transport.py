"""Ants for the makespan of shops that have machines and vehicles."""

from typing import NamedTuple

import numpy as np

from fmssim.model.shop.features import Feature
from fmssim.model.shop.shop import Shop
from fmssim.search.ants.base import AntContext, Ants, Solution, polishing
from fmssim.search.building.beam.builder import LOOSE_WEIGHTS, STRICT_WEIGHTS, BeamBuilder
from fmssim.search.building.beam.expansion import BeamWeights
from fmssim.search.local.budget import Temperatures
from fmssim.search.local.sweep.search import SweepSearch
from fmssim.search.pacing import PacingParameters
from fmssim.search.parameters import ColonyParameters
from fmssim.search.pheromone import Crossover
from fmssim.search.tour import blank_tour


class _Tuning(NamedTuple):
    pacing_parameters: PacingParameters
    beam_share: float  # the share of guided ants that build by beam search
    most_kept: float  # of an elite solution's tour
    weights: BeamWeights
    temperatures: Temperatures
    busy_time_share: float


# In a small shop a hot annealing run can rebuild a whole tour. In a larger one it can only polish.
_SMALL_SHOP = 40  # operations
_SMALL = _Tuning(
    pacing_parameters=PacingParameters(ant_rate=300, elites=20, single_elite=0.2),
    beam_share=0.4,
    most_kept=0.4,
    weights=STRICT_WEIGHTS,
    temperatures=Temperatures(highest_start=0.5, lowest_start=0.3, last=0.12),
    busy_time_share=0.03,
)
_LARGE = _Tuning(
    pacing_parameters=PacingParameters(ant_rate=15, elites=6, single_elite=0.5),
    beam_share=0.95,
    most_kept=0.8,
    weights=LOOSE_WEIGHTS,
    temperatures=Temperatures(highest_start=0.3, lowest_start=0.1, last=0.05),
    busy_time_share=0.5,
)
_BEAM_SHARE = 0.75  # of an ant's budget
_OFF_TRAIL = 0.08  # what an option that neither elite solution took costs the beam, in trips
_STRATEGY_STEP = 0.6
_FROM_SCRATCH = 0.2  # the probability that nothing of the elite solution's tour is kept


class TransportAnts(Ants):
    supported = frozenset({Feature.TRANSPORT, Feature.PARKING})  # they never need to park a part
    crossover = Crossover(by_part=0.3, by_time=0.7, second=0.3, mutations=1)

    def __init__(self, shop: Shop, parameters: ColonyParameters) -> None:
        self._tuning = tuning = _SMALL if len(shop.operations) <= _SMALL_SHOP else _LARGE
        super().__init__(shop, parameters, tuning.pacing_parameters, separate_trips=True)
        self._beam = BeamBuilder(self.decoder, tuning.weights)
        self._search = SweepSearch(self.decoder, tuning.temperatures, tuning.busy_time_share)
        self.usual_strategy = np.zeros(self._beam.strategy)

    def improve(self, start: Solution, context: AntContext) -> Solution:
        return start._replace(
            tour=self._search.improve(start.tour, context.exploration, context.budget, context.rng)
        )

    def run(self, context: AntContext) -> Solution:
        routes, random = self.problem.routes, context.random
        tour, keep, penalty = blank_tour(routes), 0, np.zeros(len(routes.time))
        if context.elites:
            if random.random() >= self._tuning.beam_share:
                return super().run(context)
            one, two = context.elites
            tour = one.tour.copy()
            if random.random() >= _FROM_SCRATCH:
                keep = int(random.random() * self._tuning.most_kept * len(tour.order))
            penalty += self.parameters.alpha * _OFF_TRAIL
            penalty[one.option] = penalty[two.option] = 0
        strategy = self.inherited_strategy(context) + random.normal(0, _STRATEGY_STEP, self._beam.strategy)
        tour = self._beam.rebuild(tour, keep, strategy, penalty, context.budget.share(_BEAM_SHARE))
        return self.improve(Solution(tour, strategy), polishing(context, _BEAM_SHARE))
