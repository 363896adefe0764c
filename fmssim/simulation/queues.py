"""Parts that wait for a machine or a vehicle, the most urgent first."""

from bisect import insort
from collections import defaultdict
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fmssim.simulation.traveller import Traveller

# The priority, then what breaks ties: the arrival and the part's index.
Entry = tuple[Any, int, int, "Traveller"]


class Queue:
    """Parts stand in lanes, so that those which a full buffer or a lack of pallets holds up cost no time.

    Priorities may change while parts wait. A queue of up to `rank_limit` parts is ranked anew for each
    choice, and one n times as long for every n-th, which keeps a run's time linear in the shop's size.
    """

    __slots__ = ("_rank", "_rank_limit", "_taken", "lanes", "size")

    def __init__(self, rank: Callable[["Traveller"], Any], rank_limit: int) -> None:
        self._rank = rank
        self._rank_limit = rank_limit  # 0 if priorities never change
        self._taken = 0  # since the last ranking
        self.lanes: defaultdict[int, list[Entry]] = defaultdict(list)
        self.size = 0

    def add(self, traveller: "Traveller", lane: int, now: int) -> None:
        traveller.joined, traveller.lane = now, lane
        insort(self.lanes[lane], (self._rank(traveller), now, traveller.index, traveller))
        self.size += 1

    def remove(self, traveller: "Traveller") -> None:
        lane = self.lanes[traveller.lane]
        position = 0
        while lane[position][-1] is not traveller:
            position += 1
        del lane[position]
        if not lane:
            del self.lanes[traveller.lane]
        self.size -= 1
        self._taken += 1

    def rank_anew(self) -> None:
        if 1 < self.size <= self._rank_limit * (self._taken or 1):
            rank = self._rank
            for lane in self.lanes.values():
                lane[:] = sorted([(rank(part), joined, index, part) for _, joined, index, part in lane])
            self._taken = 0
