"""Parts that wait for a machine or a vehicle, the most urgent first."""

from bisect import insort
from collections import defaultdict
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

from fmssim.simulation.dispatching.state.queued_part import QueuedPart

# The priority, then what breaks ties: the arrival and the part's index.
QueueEntry = tuple[Any, int, int, QueuedPart]
LaneT = TypeVar("LaneT")


class Ranking(NamedTuple):
    """A rule, and what is known about it that saves work."""

    rank: Callable[[QueuedPart], Any]
    is_steady: bool = False  # a part keeps its priority while it waits
    is_blind: bool = False  # the parts of a lot that wait for one option all have one priority


class Queue(Generic[LaneT]):
    """Parts stand in lanes, so that those held up by a buffer, a unit or a person cost no time.

    Priorities may change while parts wait. A queue of up to `rank_limit` parts is ranked anew for each
    choice, and one n times as long for every n-th, which keeps a run's time linear in the shop's size.
    """

    __slots__ = ("_is_blind", "_rank", "_rank_limit", "_taken", "lanes", "size")

    def __init__(self, ranking: Ranking, rank_limit: int) -> None:
        self._rank, self._is_blind = ranking.rank, ranking.is_blind
        self._rank_limit = 0 if ranking.is_steady else rank_limit
        self._taken = 0  # since the last ranking
        self.lanes: defaultdict[LaneT, list[QueueEntry]] = defaultdict(list)
        self.size = 0

    def add(self, part: QueuedPart, lane: LaneT, now: int) -> None:
        part.joined, part.lane = now, lane
        insort(self.lanes[lane], (self._rank(part), now, part.index, part))
        self.size += 1

    def remove(self, part: QueuedPart) -> None:
        lane = self.lanes[part.lane]
        position = 0
        while lane[position][-1] is not part:
            position += 1
        del lane[position]
        if not lane:
            del self.lanes[part.lane]
        self.size -= 1
        self._taken += 1

    def rank_anew(self) -> None:
        if 1 < self.size <= self._rank_limit * (self._taken or 1):
            for lane in self.lanes.values():
                lane[:] = sorted(self._ranked(lane))
            self._taken = 0

    def _ranked(self, lane: list[QueueEntry]) -> list[QueueEntry]:
        if not self._is_blind:
            return [(self._rank(part), joined, index, part) for _, joined, index, part in lane]
        entries, option, route, priority = [], None, None, None
        for _, joined, index, part in lane:
            # The parts of a lot share their options, and having one priority they stand together.
            if part.option is not option or part.route is not route:
                option, route, priority = part.option, part.route, self._rank(part)
            entries.append((priority, joined, index, part))
        return entries
