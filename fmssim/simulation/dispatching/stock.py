"""The pallets and fixtures that no part has booked.

A part books all that it needs at once, so it never holds a fixture while it waits for a pallet.
"""

from fmssim.model.holds import takes_fixture
from fmssim.model.shop import NO_FIXTURE, PALLETS, PoolKey, Shop

Needs = tuple[PoolKey, ...]  # the pools of which a part must book a unit before it goes on


def needs_of(shop: Shop, operation: int) -> Needs:
    spec = shop.operations[operation]
    if spec.position and spec.fixture == NO_FIXTURE:
        return ()
    pallets_bind = not spec.position and shop.pallets is not None and shop.pallets < len(shop.parts)
    pallet: Needs = (PALLETS,) if pallets_bind else ()
    return (*pallet, ("fixture", spec.fixture)) if takes_fixture(shop, operation) else pallet


class Stock:
    def __init__(self, shop: Shop) -> None:
        self._unbooked = {
            key: len(pool.units) for key, pool in shop.pools.items() if key[0] in ("pallet", "fixture")
        }
        self.is_limited = bool(self._unbooked)

    def has(self, needs: Needs) -> bool:
        return all(map(self._unbooked.__getitem__, needs))

    def book(self, needs: Needs) -> None:
        for pool in needs:
            self._unbooked[pool] -= 1

    def give_back(self, pool: PoolKey) -> None:
        if pool in self._unbooked:
            self._unbooked[pool] += 1
