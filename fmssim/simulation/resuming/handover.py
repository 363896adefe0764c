"""A run at the moment when a new plan takes over."""

from collections.abc import Sequence
from functools import cached_property

from fmssim.model.plan import Plan
from fmssim.model.shop import Shop
from fmssim.model.trace import Activity, Trace
from fmssim.simulation.floor.floor import Floor
from fmssim.simulation.following.follower import take_steps
from fmssim.simulation.resuming.mending import mended_plan
from fmssim.simulation.resuming.opening import opened_shop
from fmssim.simulation.resuming.works import Names, Work, trace_of, works_of


class Handover:
    def __init__(self, names: Names, done: Sequence[Work], planned: Sequence[Work], at: int) -> None:
        """`done` can no longer be changed, and `planned` is what the earlier plan had still to do."""
        self.names, self._planned, self.at = names, planned, at
        self.done = sorted(done, key=lambda work: (work.start, work.end))
        self.shop: Shop = opened_shop(names, self.done, at, planned)

    @cached_property
    def kept_plan(self) -> Plan:
        """The earlier plan, with new work at its end."""
        return mended_plan(self.shop, self._planned)

    def frozen(self, until: int) -> "Handover":
        """With the earlier plan's steps that were to begin before then taken, each as soon as it can be."""
        floor = Floor(self.shop, None, record=True)
        take_steps(
            floor, mended_plan(self.shop, [one for one in self._planned if one.start < until], whole=False)
        )
        assert floor.recorder
        done = [*self.done, *works_of(floor.recorder.trace())]
        return Handover(
            self.names, done, [one for one in self._planned if not _is_spent(one, until)], self.at
        )

    def whole(self, future: Trace) -> list[Activity]:
        return trace_of([*self.done, Work(list(future))])


def _is_spent(work: Work, until: int) -> bool:
    """An operation or a set-up may have been put off, and still has its place."""
    return work.start < until and work.head.kind not in ("process", "setup")
