"""A run at the moment when a new plan takes over."""

from functools import cached_property

from fmssim.model.schedule.plan import Plan
from fmssim.model.schedule.trace import Activity, Trace
from fmssim.simulation.building.activities import Names, WholeActivity, trace_of, whole_activities
from fmssim.simulation.building.repair import repaired_plan
from fmssim.simulation.floor.floor import Floor
from fmssim.simulation.follower import Follower
from fmssim.simulation.resuming.initial_state import Activities, resumed_shop


class Snapshot:
    def __init__(self, names: Names, done: Activities, planned: Activities, at: int) -> None:
        """`done` can no longer be changed, and `planned` is what the earlier plan had still to do."""
        self.names, self._planned, self.at = names, planned, at
        self.done = sorted(done, key=lambda activity: (activity.start, activity.end))
        self.shop = resumed_shop(names, self.done, at, planned)

    @cached_property
    def kept_plan(self) -> Plan:
        """The earlier plan, with new work at its end."""
        return repaired_plan(self.shop, trace_of(self._planned))

    def frozen(self, until: int) -> "Snapshot":
        """With the earlier plan's steps that were to begin before then taken, each as soon as it can be."""
        floor = Floor(self.shop, None, record=True)
        soon = trace_of([one for one in self._planned if one.start < until])
        Follower(floor, repaired_plan(self.shop, soon, whole=False)).run()
        done = [*self.done, *whole_activities(floor.trace())]
        # An operation or a set-up may have been put off, and still has its place.
        left = [one for one in self._planned if one.start >= until or one.row.kind in ("process", "setup")]
        return Snapshot(self.names, done, left, self.at)

    def whole(self, rest: Trace) -> list[Activity]:
        return trace_of([*self.done, WholeActivity(list(rest))])
