"""The features of a shop: what it has beyond machines, options, releases and the makespan as its objective.

Code that serves only some shops declares the features that it supports. So a new feature keeps a shop away
from all such code, until that code declares it too.
"""

from collections.abc import Callable
from enum import Enum, auto

from fmssim.model.shop.shop import PoolKey, Shop


class Effect(Enum):
    """What a feature does to the schedules of a shop. If in doubt, it relaxes."""

    RESTRICTS = auto()  # it adds no better schedule, so a lower bound that ignores it stays valid
    RELAXES = auto()  # it may allow a schedule that is better than any without it


_RESTRICTS, _RELAXES = Effect.RESTRICTS, Effect.RELAXES


class Feature(Enum):
    """Each has its effect, and the test of whether a shop has it."""

    TRANSPORT = _RESTRICTS, lambda shop: shop.transport
    PARKING = _RELAXES, lambda shop: any(machine.places is not None for machine in shop.machines)
    SCARCE_POOLS = _RESTRICTS, lambda shop: any(_can_run_out(shop, key) for key in shop.pools)
    TOOL_CHANGE_TIMES = _RESTRICTS, lambda shop: any(any(m.attach) or any(m.detach) for m in shop.machines)
    SETUPS = _RESTRICTS, lambda shop: any(machine.has_setups for machine in shop.machines)
    CLOSED_HOURS = _RESTRICTS, lambda shop: any(one.calendar or one.downtime for one in shop.workers)
    CREWS = _RESTRICTS, lambda shop: shop.people
    WAITS = _RESTRICTS, lambda shop: any(operation.wait for operation in shop.operations)
    ASSEMBLIES = _RESTRICTS, lambda shop: any(job.after for job in shop.jobs)
    UNLIMITED_MACHINES = _RELAXES, lambda shop: any(machine.unlimited for machine in shop.machines)
    INITIAL_STATE = _RELAXES, lambda shop: shop.initial_state
    OTHER_OBJECTIVE = _RESTRICTS, lambda shop: _terms(shop) != {"makespan"}
    FLOW_TIME = _RESTRICTS, lambda shop: "flow_time" in _terms(shop)

    def __init__(self, effect: Effect, is_in: Callable[[Shop], object]) -> None:
        self.effect, self.is_in = effect, is_in


Features = frozenset[Feature]
FEATURES = tuple(Feature)


def features_of(shop: Shop) -> Features:
    return frozenset(feature for feature in FEATURES if feature.is_in(shop))


def _terms(shop: Shop) -> set[str]:
    objective = shop.objective
    return {objective} if isinstance(objective, str) else {term for term in objective if objective[term]}


def _can_run_out(shop: Shop, key: PoolKey) -> bool:
    return len(shop.pools[key].units) < len(shop.machines if key[0] == "copy" else shop.parts)
