"""One run with what the analysis says of it, each worked out once and only when it is asked for."""

from functools import cached_property
from typing import NamedTuple

from fmssim.analysis.critical_path import CriticalPath, critical_path_in
from fmssim.analysis.figures import Figures, figures_in
from fmssim.analysis.history import History
from fmssim.model.records import RunRecord
from fmssim.model.shop import Shop
from fmssim.model.ticks import to_time
from fmssim.report.bars import Bars


class JobRow(NamedTuple):
    name: str
    quantity: int
    due: int  # in ticks
    done: int  # its last part, in ticks

    @property
    def lateness(self) -> float:
        return to_time(self.done - self.due)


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

    @cached_property
    def jobs_with_due_dates(self) -> list[JobRow]:
        """The latest first."""
        rows: dict[str, JobRow] = {}
        for part, done in zip(self.shop.parts, self.history.completions, strict=True):
            if part.due is not None:
                row = rows.get(part.job, JobRow(part.job, 0, part.due, 0))
                rows[part.job] = row._replace(quantity=row.quantity + part.pieces, done=max(row.done, done))
        return sorted(rows.values(), key=lambda row: -row.lateness)

    @property
    def value(self) -> float:
        """The objective's value without randomness."""
        return float(getattr(self.run, self.shop.objective))

    @property
    def ticks_by_state(self) -> dict[str, dict[str, int]]:
        """Of each machine, and then of each vehicle."""
        return self.figures.machine_ticks | self.figures.vehicle_ticks
