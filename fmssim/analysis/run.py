"""All that a run's trace shows, each thing worked out once and only when it is asked for."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from fmssim.analysis.critical_path import CriticalPath, critical_path
from fmssim.analysis.delays import Cause, Delay, delays
from fmssim.analysis.figures import Figures, figures
from fmssim.analysis.history import History
from fmssim.analysis.scarcity import Scarcity
from fmssim.analysis.states import States, Timeline
from fmssim.model.schedule.trace import Trace
from fmssim.model.shop.shop import PoolKey, Shop


class Delivery(NamedTuple):
    """A job with a due date. Times are in ticks."""

    name: str
    last_part: int
    due: int
    done: int

    @property
    def lateness(self) -> int:
        return self.done - self.due


class Analysis:
    """Its lists hold the machines, then the vehicles, then the people. The trace must pass the audit."""

    def __init__(self, shop: Shop, trace: Trace) -> None:
        self.shop = shop
        self.history = History(shop, trace)
        self._scarcity = Scarcity(self.history)
        self._states = States(self.history, self._scarcity)

    @cached_property
    def names(self) -> list[str]:
        return [*self.history.resource_names, *(person.name for person in self.shop.people)]

    @property
    def timelines(self) -> list[Timeline]:
        """For charts. Unless `shows_all_shifts`, they lack the calendars that have too many windows."""
        return self._states.timelines

    @property
    def shows_all_shifts(self) -> bool:
        return not self._states.unlisted

    @property
    def ticks(self) -> list[dict[str, int]]:
        """By state. Each resource's add up to the makespan."""
        return self._states.ticks

    @cached_property
    def figures(self) -> Figures:
        return figures(self.history, self.ticks)

    @cached_property
    def deliveries(self) -> list[Delivery]:
        """The latest first."""
        history = self.history
        found = (
            Delivery(job.name, part, due, history.completions[part])
            for job, part in zip(self.shop.jobs, history.last_parts, strict=True)
            if (due := self.shop.parts[part].due) is not None
        )
        return sorted(found, key=lambda delivery: -delivery.lateness)

    @cached_property
    def late(self) -> list[Delivery]:
        return [delivery for delivery in self.deliveries if delivery.lateness > 0]

    @cached_property
    def late_waits(self) -> Counter[Cause]:
        """Of the late jobs' last parts."""
        return self.waits([delivery.last_part for delivery in self.late])

    def held_ticks(self, pool: PoolKey) -> int:
        """For how long a pool's units are held up to the makespan, all together."""
        use = self._scarcity.pools.get(pool)
        return use.held_ticks if use else 0

    def critical_path(self, part: int | None = None) -> CriticalPath:
        """To a part's completion, or else to the makespan."""
        history = self.history
        last = history.completions.index(history.makespan) if part is None else part
        return critical_path(history, self._states, self._scarcity, last)

    def delays(self, parts: Sequence[int]) -> list[Delay]:
        return list(delays(self.history, self._states, self._scarcity, parts))

    def waits(self, parts: Sequence[int]) -> Counter[Cause]:
        """The ticks for which some parts waited in all, by cause."""
        total: Counter[Cause] = Counter()
        for cause, _, ticks in self.delays(parts):
            total[cause] += sum(ticks.tolist())
        return total
