"""Ants for the makespan of shops that have machines and vehicles."""

from typing import NamedTuple

import numpy as np

from fmssim.model.shop.features import Feature
from fmssim.model.shop.shop import Shop
from fmssim.search.ants.base import Ants, Errand, Find, polishing
from fmssim.search.building.beam.builder import BOLD, STRICT, BeamBuilder
from fmssim.search.building.beam.growth import Taste
from fmssim.search.local.budget import Climate
from fmssim.search.local.sweep.search import SweepSearch
from fmssim.search.pacing import Habits
from fmssim.search.parameters import ColonyParameters
from fmssim.search.scent import Mixing
from fmssim.search.tour import blank_tour


class _Manner(NamedTuple):
    habits: Habits
    beaming: float  # the share of guided ants that build by beam search
    most_kept: float  # of a guide's tour
    taste: Taste
    climate: Climate
    burden_share: float


# In a small shop a hot annealing run can rebuild a whole tour. In a larger one it can only polish.
_SMALL_SHOP = 40  # operations
_SMALL = _Manner(
    habits=Habits(briskness=300, guides=20, solitary=0.2),
    beaming=0.4,
    most_kept=0.4,
    taste=STRICT,
    climate=Climate(hottest=0.5, mildest=0.3, cold=0.12),
    burden_share=0.03,
)
_LARGE = _Manner(
    habits=Habits(briskness=15, guides=6, solitary=0.5),
    beaming=0.95,
    most_kept=0.8,
    taste=BOLD,
    climate=Climate(hottest=0.3, mildest=0.1, cold=0.05),
    burden_share=0.5,
)
_BEAM_SHARE = 0.75  # of an ant's budget
_OFF_TRAIL = 0.08  # what an option that neither guide took costs the beam, in trips
_TRAIT_STEP = 0.6
_ANEW = 0.2  # the chance that nothing of the guide's tour is kept


class TransportAnts(Ants):
    supported = frozenset({Feature.TRANSPORT, Feature.PARKING})  # they never need to park a part
    mixing = Mixing(by_part=0.3, by_time=0.7, second=0.3, strays=1)

    def __init__(self, shop: Shop, parameters: ColonyParameters) -> None:
        self._manner = manner = _SMALL if len(shop.operations) <= _SMALL_SHOP else _LARGE
        super().__init__(shop, parameters, manner.habits, separate_trips=True)
        self._beam = BeamBuilder(self.decoder, manner.taste)
        self._search = SweepSearch(self.decoder, manner.climate, manner.burden_share)
        self.usual_traits = np.zeros(self._beam.traits)

    def finish(self, start: Find, errand: Errand) -> Find:
        return start._replace(
            tour=self._search.improve(start.tour, errand.heat, errand.budget, errand.chance)
        )

    def walk(self, errand: Errand) -> Find:
        routes, random = self.problem.routes, errand.random
        tour, keep, toll = blank_tour(routes), 0, np.zeros(len(routes.time))
        if errand.guides:
            if random.random() >= self._manner.beaming:
                return super().walk(errand)
            one, two = errand.guides
            tour = one.tour.copy()
            if random.random() >= _ANEW:
                keep = int(random.random() * self._manner.most_kept * len(tour.order))
            toll += self.parameters.alpha * _OFF_TRAIL
            toll[one.option] = toll[two.option] = 0
        traits = self.inherited_traits(errand) + random.normal(0, _TRAIT_STEP, self._beam.traits)
        tour = self._beam.rebuild(tour, keep, traits, toll, errand.budget.share(_BEAM_SHARE))
        return self.finish(Find(tour, traits), polishing(errand, _BEAM_SHARE))
