"""The third mode of running a plan in a replication: the colony replans it as things happen."""

from dataclasses import dataclass
from functools import partial

from fmssim.model.schedule.plan import Plan
from fmssim.model.shop.disturbances import Disturbances
from fmssim.model.shop.shop import Shop
from fmssim.search.parameters import ColonyParameters
from fmssim.search.task import SearchTask
from fmssim.simulation.resuming.rolling import follow_replanning
from fmssim.simulation.resuming.snapshot import Snapshot
from fmssim.simulation.runs import FloorRun, replay

_ANTS = 4
_EFFORT = 0.05  # core-seconds that an iteration paces itself for


@dataclass(frozen=True)
class Replanner:
    """Its searches end by their iterations and never by a clock, so a seed gives one result."""

    start: Snapshot
    plan: Plan
    every: int  # ticks
    iterations: int
    seed: int

    def run(self, disturbances: Disturbances) -> FloorRun:
        return follow_replanning(self.start, self.plan, disturbances, self.every, self._search)

    def _search(self, shop: Shop, kept: Plan) -> Plan:
        from fmssim.search.colony import run_colony  # brings in Numba

        task = SearchTask(
            shop,
            partial(replay, shop),
            self.seed,
            iterations=self.iterations,
            validate="best",
            rule_plans=(kept,),
        )
        return (
            run_colony(
                task, ColonyParameters.model_validate({"ants": _ANTS, "effort": _EFFORT * self.iterations})
            )
            .best[0]
            .plan
        )
