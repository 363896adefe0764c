"""What a request plans: a scenario from its start, or what is left of it after a time of replanning."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from fmssim.analysis.audit import Violation, audit
from fmssim.analysis.figures import completions
from fmssim.analysis.history import rows_in
from fmssim.model.scenario.spec import Scenario
from fmssim.model.schedule.objective import makespan
from fmssim.model.schedule.plan import Plan
from fmssim.model.schedule.records import Replanning
from fmssim.model.schedule.trace import Trace
from fmssim.model.shop.build import build_shop
from fmssim.model.shop.shop import Shop
from fmssim.model.ticks import to_ticks
from fmssim.simulation.building.activities import Names
from fmssim.simulation.building.repair import repaired_plan
from fmssim.simulation.building.strict import plan_from_trace
from fmssim.simulation.resuming.snapshot import Snapshot

if TYPE_CHECKING:
    from fmssim.search.bounds.lower import Bounds


@dataclass(frozen=True)
class Instance:
    scenario: Scenario
    replanning: Replanning | None = None
    snapshot: Snapshot | None = None  # at the time of replanning

    @cached_property
    def start(self) -> Snapshot:
        """The floor as planning begins, with the frozen work taken."""
        if not (self.snapshot and self.replanning):
            return Snapshot(Names(self.shop), [], [], 0)
        freeze = to_ticks(self.replanning.freeze)
        return self.snapshot.frozen(self.snapshot.at + freeze) if freeze else self.snapshot

    @cached_property
    def shop(self) -> Shop:
        return self.start.shop if self.snapshot else build_shop(self.scenario)

    @cached_property
    def unfrozen(self) -> "Instance":
        is_frozen = self.replanning and self.replanning.freeze
        return (
            replace(self, replanning=replace(self.replanning, freeze=0))
            if self.replanning and is_frozen
            else self
        )

    @cached_property
    def bounds(self) -> "Bounds":
        from fmssim.search.bounds.lower import lower_bounds

        return lower_bounds(self.shop) if self.unfrozen is self else self.unfrozen.bounds

    def whole(self, trace: Trace) -> Trace:
        """A run's activities as a result keeps them, with the past."""
        return self.start.whole(trace) if self.snapshot else trace

    def audit(self, whole: Trace) -> list[Violation]:
        return audit(self.scenario, whole, self.replanning)

    def makespan_of(self, whole: Trace) -> float:
        return makespan(self.shop, completions(self.shop, rows_in(self.shop, whole)))

    def first_plans(self, trace: Trace) -> tuple[Plan, ...]:
        """The plans that `aco` starts from, given the best rule's run."""
        if self.snapshot:
            return self.start.kept_plan, repaired_plan(self.shop, trace)
        return (plan_from_trace(self.shop, trace),)
