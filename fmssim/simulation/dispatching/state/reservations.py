"""The pallets, fixtures and buffer places that no part has booked.

A part books all that it needs at once, so it never holds a fixture while it waits for a pallet.
"""

from fmssim.model.schedule.holds import takes_fixture
from fmssim.model.shop.shop import NO_FIXTURE, PALLETS, PoolKey
from fmssim.simulation.floor.floor import Floor

Pools = tuple[PoolKey, ...]  # the pools of which a part must book a unit before it goes on


def needs_of(floor: Floor, operation: int) -> Pools:
    shop = floor.shop
    spec = shop.operations[operation]
    if spec.position and spec.fixture == NO_FIXTURE:
        return ()
    pallets_bind = shop.pallets is not None and (shop.pallets < len(shop.parts) or shop.initial_state)
    pallet: Pools = (PALLETS,) if pallets_bind and not floor.has_begun[spec.part] else ()
    return (*pallet, ("fixture", spec.fixture)) if takes_fixture(shop, operation) else pallet


class Reservations:
    def __init__(self, floor: Floor) -> None:
        self.unbooked = {pool: free for pool, free in floor.free_units.items() if pool[0] != "copy"}
        self.is_limited = any(
            kind != "place" for kind, _ in self.unbooked
        )  # for a machine that starts a part

    def has(self, pools: Pools) -> bool:
        return all(map(self.unbooked.__getitem__, pools))
