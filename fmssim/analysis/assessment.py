"""A result with all that can be worked out from it. The files, the page and the terminal share one."""

from functools import cached_property

from fmssim.analysis.figures import gap
from fmssim.analysis.history import rows_in
from fmssim.analysis.risk import Risk, best_rule, risks
from fmssim.analysis.run import Analysis
from fmssim.model.schedule.records import ResultRecord
from fmssim.model.shop.build import build_shop, with_stops
from fmssim.model.shop.shop import Shop

WIDEST_GAP = 0.5  # past this, a gap says more about the bound than about the schedule


class Assessment:
    def __init__(self, record: ResultRecord, shop: Shop | None = None) -> None:
        """Whoever has built the scenario's shop already can pass it."""
        self.record = record
        self._shop = shop
        self.best_rule = best_rule(record)

    @cached_property
    def shop(self) -> Shop:
        record = self.record
        if record.replanning:
            tools = (row.tool for run in record.runs for row in run.activities if row.tool)
            return with_stops(build_shop(record.scenario, tools), record.replanning.stops)
        return self._shop or build_shop(record.scenario)

    @cached_property
    def analyses(self) -> list[Analysis]:
        """By run."""
        shop, traces = self.shop, (run.activities for run in self.record.runs)
        return [Analysis(shop, rows_in(shop, trace) if self.record.replanning else trace) for trace in traces]

    @cached_property
    def risks(self) -> list[Risk]:
        return risks(self.record)

    @cached_property
    def bound_is_close(self) -> bool:
        """Whether some run comes near enough to the objective's lower bound for gaps to inform."""
        share = gap(min(run.objective for run in self.record.runs), self.record.objective_bound)
        return share is not None and share <= WIDEST_GAP
