"""What all kinds of ants share."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from fmssim.model.shop.shop import Shop
from fmssim.search.building.following import follow_trail
from fmssim.search.decoding.decoder import Decoder
from fmssim.search.elite import EliteSolution
from fmssim.search.kernels.jit import Floats
from fmssim.search.kernels.rng import Rng
from fmssim.search.local.budget import Budget
from fmssim.search.pacing import PacingParameters
from fmssim.search.parameters import ColonyParameters
from fmssim.search.pheromone import Crossover, Trail, no_trail, trail_of_elites
from fmssim.search.problem import build_problem
from fmssim.search.tour import Tour


class AntContext(NamedTuple):
    """What one ant is given."""

    elites: tuple[EliteSolution, EliteSolution] | None  # None for an unguided ant
    exploration: float  # from 1 early in the search to 0 at its end
    budget: Budget
    random: np.random.Generator
    rng: Rng  # for kernels


class Solution(NamedTuple):
    tour: Tour
    strategy: Floats  # its strategy parameters: see `EliteSolution`


class Ants(ABC):
    """A kind of ants. One object serves all its ants, on any thread."""

    crossover: Crossover

    def __init__(
        self,
        shop: Shop,
        parameters: ColonyParameters,
        pacing_parameters: PacingParameters,
        separate_trips: bool,
    ) -> None:
        self.pacing_parameters, self.separate_trips = pacing_parameters, separate_trips
        self.parameters = parameters
        self.problem = build_problem(shop, separate_trips)
        self.decoder = Decoder(shop, self.problem)
        self.usual_strategy: Floats = np.zeros(0)

    @abstractmethod
    def improve(self, start: Solution, context: AntContext) -> Solution:
        """Improve a tour by local search."""

    def run(self, context: AntContext) -> Solution:
        """Build a tour and improve it."""
        strategy = context.elites[0].strategy if context.elites else self.usual_strategy
        return self.improve(Solution(self.construct(context), strategy), context)

    def construct(self, context: AntContext) -> Tour:
        alpha, beta = self.parameters.alpha, self.parameters.beta
        return follow_trail(self.decoder, self.trail_for(context), alpha, beta, context.rng)

    def trail_for(self, context: AntContext) -> Trail:
        if context.elites is None:
            return no_trail(self.problem, context.random)
        return trail_of_elites(self.problem.routes, *context.elites, self.crossover, context.random)

    def inherited_strategy(self, context: AntContext) -> Floats:
        if context.elites is None:
            return self.usual_strategy
        return (context.elites[0].strategy + context.elites[1].strategy) / 2


def polishing(context: AntContext, share: float) -> AntContext:
    """The context that is left when building a good tour has taken a share of the budget."""
    return context._replace(exploration=0.0, budget=context.budget.share(1 - share))
