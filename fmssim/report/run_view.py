"""One run with what the analysis says of it, each worked out once and only when it is asked for."""

from functools import cached_property

from fmssim.analysis.critical_path import CriticalPath, critical_path_in
from fmssim.analysis.figures import Figures, figures_in
from fmssim.analysis.history import History
from fmssim.model.records import RunRecord
from fmssim.model.shop import Shop
from fmssim.report.bars import Bars


class RunView:
    def __init__(self, shop: Shop, run: RunRecord) -> None:
        self.shop = shop
        self.run = run
        self.history = History(shop, run.activities)
        self.bars = Bars(self.history)

    @cached_property
    def figures(self) -> Figures:
        return figures_in(self.history)

    @cached_property
    def critical_path(self) -> CriticalPath:
        return critical_path_in(self.history)

    @property
    def value(self) -> float:
        """The objective's value without randomness."""
        return float(getattr(self.run, self.shop.objective))

    @property
    def ticks_by_state(self) -> dict[str, dict[str, int]]:
        """Of each machine, and then of each vehicle."""
        return self.figures.machine_ticks | self.figures.vehicle_ticks
