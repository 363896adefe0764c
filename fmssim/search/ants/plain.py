"""Ants for the makespan of shops that have only machines."""

from fmssim.model.shop.features import Features
from fmssim.model.shop.shop import Shop
from fmssim.search.ants.base import Ants, Errand, Find
from fmssim.search.local.tabu.search import TabuSearch
from fmssim.search.pacing import Habits
from fmssim.search.parameters import ColonyParameters
from fmssim.search.scent import Mixing

_HABITS = Habits(briskness=35, guides=11, solitary=0)


class PlainAnts(Ants):
    supported: Features = frozenset()
    mixing = Mixing(by_part=0.1, by_time=0.2, second=0.5, strays=2)

    def __init__(self, shop: Shop, parameters: ColonyParameters) -> None:
        super().__init__(shop, parameters, _HABITS, separate_trips=False)
        self._search = TabuSearch(self.problem)

    def finish(self, start: Find, errand: Errand) -> Find:
        return start._replace(tour=self._search.improve(start.tour, errand.budget, errand.chance))
