"""Which arguments for a lower bound are safe in a shop.

A feature that only restricts a shop needs no entry here, since an argument that ignores it stays valid. Any
other feature turns off every argument that does not declare it.
"""

from typing import Literal

from fmssim.model.shop.features import Effect, Feature, Features, features_of
from fmssim.model.shop.shop import Shop

Argument = Literal[
    "routes",
    "grid",
    "machine_queues",
    "crew_queues",
    "pool_queues",
    "fleet",
    "machine_load",
    "crew_load",
    "changeovers",
    "all_orders",
    "lateness",
    "remainder",
]
Arguments = frozenset[Argument]

_COMMON = frozenset({Feature.PARKING, Feature.UNLIMITED_MACHINES})

SUPPORTED: dict[Argument, Features] = {
    "routes": _COMMON,  # heads and tails, on which all the others but the remainder build
    "grid": _COMMON,  # rounding up to the greatest common divisor of the times
    "machine_queues": _COMMON,
    "crew_queues": _COMMON,
    "pool_queues": _COMMON,  # tool copies, fixtures and pallets
    "fleet": _COMMON,
    "machine_load": _COMMON,
    "crew_load": _COMMON,
    "changeovers": _COMMON,  # that no schedule avoids; they add to the queues and loads
    "all_orders": _COMMON,
    "lateness": _COMMON,  # what the queues add to the terms with due dates, and to the flow time
    "remainder": _COMMON | {Feature.INITIAL_STATE},  # the others, on what is left after a replanning
}


def safe_arguments(shop: Shop) -> Arguments:
    relaxing = {feature for feature in features_of(shop) if feature.effect is not Effect.RESTRICTS}
    return frozenset(argument for argument, supported in SUPPORTED.items() if relaxing <= supported)
