"""The units of the pools while a plan is listed: who holds each, and the holds that the plan gets."""

from fmssim.model.schedule.plan import GIVER, MOMENT, NONE, UNIT
from fmssim.model.shop.shop import PoolKey, Shop


class Units:
    """Takers and givers are rows of the plan."""

    def __init__(self, shop: Shop) -> None:
        self.holds: list[list[int]] = []
        self.held: dict[PoolKey, dict[int, list[int]]] = {pool: {} for pool in shop.pools}  # by holder
        self._free: dict[PoolKey, dict[int, int]] = {pool: {} for pool in shop.pools}  # by unit: from when
        for key, pool in shop.pools.items():
            for unit in pool.units:
                holder, free = shop.start_state.units[unit]
                if holder == NONE:
                    self._free[key][unit] = free
                else:
                    self._hold(key, unit, holder, NONE)

    def has(self, pool: PoolKey) -> bool:
        """A pool that the shop lacks has no limit."""
        return pool not in self._free or bool(self._free[pool])

    def free_from(self, pools: list[PoolKey]) -> int:
        """By when a unit of each has come free. A pool that has none does not count."""
        return max((min(free.values()) for pool in pools if (free := self._free[pool])), default=0)

    def take(self, pool: PoolKey, holder: int, taker: int, time: int) -> None:
        """A unit that comes free just then, which the schedule must have waited for, or the longest free."""
        free = self._free[pool]
        unit = min(free, key=lambda unit: (free[unit] != time, free[unit]))
        del free[unit]
        self._hold(pool, unit, holder, taker)

    def give(self, pool: PoolKey, holder: int, giver: int, moment: int, time: int) -> None:
        hold = self.held[pool].pop(holder)
        hold[GIVER], hold[MOMENT] = giver, moment
        self._free[pool][hold[UNIT]] = time

    def _hold(self, pool: PoolKey, unit: int, holder: int, taker: int) -> None:
        self.held[pool][holder] = hold = [unit, taker, NONE, NONE]
        self.holds.append(hold)
