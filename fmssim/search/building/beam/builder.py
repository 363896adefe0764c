"""An ant's beam search: it keeps the start of a tour, and builds the rest anew."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fmssim.search.building.beam.expansion import Beam, BeamWeights, Layer, expand, new_layer
from fmssim.search.building.beam.lookahead import Lookahead, build_stages, look_ahead, price_machines
from fmssim.search.building.beam.shortlist import EXTENSION, new_shortlist
from fmssim.search.decoding.decoder import Decoder
from fmssim.search.kernels.jit import Floats
from fmssim.search.local.budget import Budget
from fmssim.search.routes import FETCH, RETURN
from fmssim.search.tour import Tour

# Deadlines are shares of the likely makespan, and penalties are divided by it. Waste is in mean trips,
# and fineness in their inverse. A beam that is wide for its shop can afford to be strict and fine.
LOOSE_WEIGHTS = BeamWeights(
    remaining_cost=1.12,
    part_stretch=2.4,
    part_deadline=1.0,
    part_penalty=2,
    machine_stretch=1.0,
    machine_deadline=1.03,
    machine_penalty=2,
    largest_delay=1.0,
    resolution=0,
)
STRICT_WEIGHTS = BeamWeights(
    remaining_cost=1.12,
    part_stretch=1.2,
    part_deadline=0.9,
    part_penalty=15,
    machine_stretch=1.0,
    machine_deadline=0.9,
    machine_penalty=15,
    largest_delay=2.0,
    resolution=3,
)
# Of each weight's logarithm, for a strategy parameter of 1.
_WEIGHTS_SPREAD = (0.05, 0.15, 0.04, 0.5, 0.07, 0.04, 0.5, 0.1, 0)
_RETURN_COST, _RETURN_COST_SPREAD = 0.6, 0.2
_LEAST_PRICE, _PRICE_SPREAD = 0.02, 0.3
_WIDEST = 5000


class BeamBuilder:
    """Needs routes with separate trips."""

    def __init__(self, decoder: Decoder, weights: BeamWeights) -> None:
        self._decoder, self._weights = decoder, weights
        problem, routes = decoder.problem, decoder.problem.routes
        self._stages = stages = build_stages(problem)
        self._price, self._horizon = price_machines(problem, stages)
        self._trip = max(float(stages.loaded.mean()), 1.0)
        self._keys = np.random.default_rng(0).integers(0, 2**40, len(stages.place) + len(stages.empty))
        self._identical_before = np.where(routes.lot == np.roll(routes.lot, 1), stages.start - 1, -1)
        self._depth = int(np.count_nonzero(routes.kind != FETCH))
        branches = len(routes.lot) * len(stages.place) // self._depth
        self._row_work = 150 + 22 * len(routes.lot) + 15 * problem.machines + 4 * branches
        self.strategy = len(weights) + 1 + problem.machines

    def width(self, work: int, depth: int | None = None) -> int:
        """How many partial schedules this much work can carry through a whole tour, or through `depth`."""
        return min(work // (self._row_work * max(self._depth if depth is None else depth, 1)), _WIDEST)

    def rebuild(self, tour: Tour, keep: int, strategy: Floats, penalty: Floats, budget: Budget) -> Tour:
        """Keep the first `keep` nodes.

        `penalty` is what each option costs for being off the trail, in trips.
        """
        routes, stages = self._decoder.problem.routes, self._stages
        keep = self._finish_started_operations(tour, keep)
        depth = self._depth - int(np.count_nonzero(routes.kind[tour.order[:keep]] != FETCH))
        width = max(self.width(budget.work, depth), 1)
        weights, lookahead = self._weights_of(strategy), self._lookahead_of(strategy, penalty)
        history = np.empty((depth, width), EXTENSION)
        beam = Beam(
            stages, lookahead, weights, self._keys, self._identical_before, new_shortlist(width), history
        )
        row = expand(
            beam, self._first_layer(tour, keep, lookahead, width), self._new_layer(width), budget.stop
        )
        self._write_back(tour, history, row)
        return tour

    def _weights_of(self, strategy: Floats) -> BeamWeights:
        weights = BeamWeights(
            *np.multiply(self._weights, np.exp(strategy[: len(self._weights)] * _WEIGHTS_SPREAD)).tolist()
        )
        return weights._replace(
            part_deadline=weights.part_deadline * self._horizon,
            part_penalty=weights.part_penalty / self._horizon,
            machine_deadline=weights.machine_deadline * self._horizon,
            machine_penalty=weights.machine_penalty / self._horizon,
            largest_delay=weights.largest_delay * self._trip,
            resolution=weights.resolution / self._trip,
        )

    def _lookahead_of(self, strategy: Floats, penalty: Floats) -> Lookahead:
        return_cost, prices = strategy[len(self._weights)], strategy[len(self._weights) + 1 :]
        return look_ahead(
            self._stages,
            (self._price + _LEAST_PRICE) * np.exp(_PRICE_SPREAD * prices),
            _RETURN_COST * np.exp(_RETURN_COST_SPREAD * return_cost),
            np.pad(penalty * self._trip, (0, len(self._stages.place) - len(penalty))),
        )

    def _finish_started_operations(self, tour: Tour, keep: int) -> int:
        """Keep also the operations whose trips are kept, as the beam takes the two together."""
        kept = tour.order[:keep]
        fetched = kept[self._decoder.problem.routes.kind[kept] == FETCH] + 1
        waiting = fetched[~np.isin(fetched, kept)]
        tour.order[keep : keep + len(waiting)] = waiting
        return keep + len(waiting)

    def _new_layer(self, width: int) -> Layer:
        problem = self._decoder.problem
        return new_layer(width, len(problem.routes.release), problem.machines + 1, problem.fleet.vehicles)

    def _first_layer(self, tour: Tour, keep: int, lookahead: Lookahead, width: int) -> Layer:
        routes, state = self._decoder.problem.routes, self._decoder.state_after(tour, keep)
        done = np.bincount(routes.part[tour.order[:keep]], minlength=len(routes.release))
        last = routes.first_node[:-1] + done - 1
        stage = np.where(
            routes.kind[last] == RETURN, len(routes.time) + np.arange(len(done)), tour.option[last]
        )
        layer = self._new_layer(width)
        layer.stage[0] = np.where(done == 0, self._stages.start, stage)
        layer.ready[0], layer.free[0, :-1] = state.ready, state.free
        layer.load[0] = lookahead.load[layer.stage[0]].sum(axis=0)
        layer.vehicle_free[0], layer.vehicle_at[0] = state.vehicle_free, state.vehicle_at
        return layer

    def _write_back(self, tour: Tour, history: NDArray[Any], row: int) -> None:
        position, options = len(tour.order), len(self._decoder.problem.routes.time)
        for extensions in history[::-1]:
            _, _, row, _, stage, vehicle = extensions[row].item()
            node = self._stages.node[stage]
            if stage < options:
                position -= 1
                tour.order[position], tour.option[node] = node, stage
                node -= 1
            position -= 1
            tour.order[position], tour.vehicle[node] = node, vehicle
