"""What all kinds of ants share."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from fmssim.model.shop.shop import Shop
from fmssim.search.building.following import follow_trail
from fmssim.search.decoding.decoder import Decoder
from fmssim.search.kernels.chance import Chance
from fmssim.search.kernels.jit import Floats
from fmssim.search.local.budget import Budget
from fmssim.search.pacing import Habits
from fmssim.search.parameters import ColonyParameters
from fmssim.search.problem import build_problem
from fmssim.search.scent import Mixing, Trail, mixed_trail, no_trail
from fmssim.search.tour import Tour
from fmssim.search.trails import Guide


class Errand(NamedTuple):
    """What one ant sets out with."""

    guides: tuple[Guide, Guide] | None  # None for a scout
    heat: float  # from 1 early in the search to 0 at its end
    budget: Budget
    random: np.random.Generator
    chance: Chance  # for kernels


class Find(NamedTuple):
    tour: Tour
    traits: Floats


class Ants(ABC):
    """A kind of ants. One object serves all its ants, on any thread."""

    mixing: Mixing

    def __init__(
        self, shop: Shop, parameters: ColonyParameters, habits: Habits, separate_trips: bool
    ) -> None:
        self.habits, self.separate_trips = habits, separate_trips
        self.parameters = parameters
        self.problem = build_problem(shop, separate_trips)
        self.decoder = Decoder(shop, self.problem)
        self.usual_traits: Floats = np.zeros(0)

    @abstractmethod
    def finish(self, start: Find, errand: Errand) -> Find:
        """Improve a tour by local search."""

    def walk(self, errand: Errand) -> Find:
        """Build a tour and finish it."""
        traits = errand.guides[0].traits if errand.guides else self.usual_traits
        return self.finish(Find(self.follow(errand), traits), errand)

    def follow(self, errand: Errand) -> Tour:
        alpha, beta = self.parameters.alpha, self.parameters.beta
        return follow_trail(self.decoder, self.smell(errand), alpha, beta, errand.chance)

    def smell(self, errand: Errand) -> Trail:
        if errand.guides is None:
            return no_trail(self.problem, errand.random)
        return mixed_trail(self.problem.routes, *errand.guides, self.mixing, errand.random)

    def inherited_traits(self, errand: Errand) -> Floats:
        if errand.guides is None:
            return self.usual_traits
        return (errand.guides[0].traits + errand.guides[1].traits) / 2


def polishing(errand: Errand, share: float) -> Errand:
    """The errand that is left when building a good tour has taken a share of the budget."""
    return errand._replace(heat=0.0, budget=errand.budget.share(1 - share))
