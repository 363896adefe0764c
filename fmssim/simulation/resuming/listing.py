"""A plan while it is written, step by step, with the units of the pools handed out."""

from itertools import accumulate

import numpy as np

from fmssim.model.schedule.plan import AT_START, GIVER, MOMENT, NONE, TAKER, UNIT, Plan
from fmssim.model.shop.shop import Interval, PoolKey, Shop

Step = tuple[int, int, int, int, int]


class Listing:
    """A unit is taken or given by the step that was added last. A pool that the shop lacks has no limit."""

    def __init__(self, shop: Shop) -> None:
        assert shop.initial_state
        self.times: Interval = (0, 0)  # about when that step runs, which guides the choice of a unit
        self.has_freed = False  # something that a part may wait for
        self._steps: list[Step | None] = []
        self._holds: list[list[int]] = []
        self._free: dict[PoolKey, dict[int, int]] = {pool: {} for pool in shop.pools}  # by unit: from when
        self._held: dict[PoolKey, dict[int, list[int]]] = {pool: {} for pool in shop.pools}  # by holder
        for key, pool in shop.pools.items():
            for unit in pool.units:
                holder, free = shop.initial_state.units[unit]
                if holder == NONE:
                    self._free[key][unit] = free
                else:
                    self._hold(key, unit, holder, NONE)

    def reserve(self) -> int:
        """A row for a step that may be added later."""
        self._steps.append(None)
        return len(self._steps) - 1

    def add(self, step: Step, row: int | None = None) -> None:
        self._steps[self.reserve() if row is None else row] = step

    def has(self, pool: PoolKey) -> bool:
        return pool not in self._free or bool(self._free[pool])

    def holders(self, pool: PoolKey) -> list[int]:
        return list(self._held[pool])

    def take(self, pool: PoolKey, holder: int) -> None:
        """A unit that comes free just then, which the step must have waited for, or the longest free."""
        if (free := self._free.get(pool)) is not None:
            unit = min(free, key=lambda unit: (free[unit] != self.times[0], free[unit]))
            del free[unit]
            self._hold(pool, unit, holder, len(self._steps) - 1)

    def give(self, pool: PoolKey, holder: int, moment: int, wait: int = 0) -> None:
        if pool in self._held:
            hold = self._held[pool].pop(holder)
            hold[GIVER], hold[MOMENT] = len(self._steps) - 1, moment
            self._free[pool][hold[UNIT]] = self.times[0] if moment == AT_START else self.times[1] + wait
            self.has_freed |= pool[0] in ("pallet", "fixture")

    def plan(self) -> Plan:
        rows = (
            np.array([*accumulate(step is not None for step in self._steps), 0], np.int64) - 1
        )  # NONE stays
        holds = np.array(self._holds, np.int64).reshape(-1, 4)
        holds[:, [TAKER, GIVER]] = rows[holds[:, [TAKER, GIVER]]]
        return Plan(np.array(list(filter(None, self._steps)), np.int64).reshape(-1, 5), holds)

    def _hold(self, pool: PoolKey, unit: int, holder: int, taker: int) -> None:
        self._held[pool][holder] = hold = [unit, taker, NONE, NONE]
        self._holds.append(hold)
