"""Ants for the makespan of shops that have only machines."""

from fmssim.model.shop.features import Features
from fmssim.model.shop.shop import Shop
from fmssim.search.ants.base import AntContext, Ants, Solution
from fmssim.search.local.tabu.search import TabuSearch
from fmssim.search.pacing import PacingParameters
from fmssim.search.parameters import ColonyParameters
from fmssim.search.pheromone import Crossover

_PACING = PacingParameters(ant_rate=35, elites=11, single_elite=0)


class PlainAnts(Ants):
    supported: Features = frozenset()
    crossover = Crossover(by_part=0.1, by_time=0.2, second=0.5, mutations=2)

    def __init__(self, shop: Shop, parameters: ColonyParameters) -> None:
        super().__init__(shop, parameters, _PACING, separate_trips=False)
        self._search = TabuSearch(self.problem)

    def improve(self, start: Solution, context: AntContext) -> Solution:
        return start._replace(tour=self._search.improve(start.tour, context.budget, context.rng))
