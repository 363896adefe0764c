"""A run as the bars of a Gantt chart: its activities, and the time that machines and people lose."""

from collections import defaultdict
from itertools import count
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from fmssim.analysis.history import TRIPS
from fmssim.analysis.run import Analysis
from fmssim.analysis.spans import Ints, ints
from fmssim.analysis.states import STATE_OF_KIND
from fmssim.model.schedule.plan import NONE
from fmssim.model.schedule.trace import Kind
from fmssim.model.shop.shop import Shop

LOST_STATES = ("blocked", "no_fixture", "no_person", "no_component", "down", "off_shift")
_SORT_FIELDS = ("kind", "tools", "tool", "origin", "destination")


class Sort(NamedTuple):
    """What many bars have in common."""

    state: str
    note: str = ""  # the tools of an operation, or what a change is from and to
    origin: int = NONE
    destination: int = NONE


class Bars:
    """Columns with a value for each bar, resource by resource in the order of time."""

    def __init__(self, analysis: Analysis) -> None:
        history, shop = analysis.history, analysis.shop
        numbers: defaultdict[Any, int] = defaultdict(count(len(LOST_STATES)).__next__)
        keys = map(attrgetter(*_SORT_FIELDS), history.trace)
        sorts = np.fromiter(map(numbers.__getitem__, keys), np.int64, len(history.trace))
        self.sorts = [*map(Sort, LOST_STATES), *(_sort(shop, *fields) for fields in numbers)]
        blocks = [np.stack((history.start, history.end, history.resource, sorts))]
        for resource, timeline in enumerate(analysis.timelines):
            for sort, state in enumerate(LOST_STATES):
                if spans := timeline.get(state):
                    blocks.append(np.stack(np.broadcast_arrays(spans.starts, spans.ends, resource, sort)))
        table = np.hstack(blocks)
        self._order = np.lexsort(table[[1, 0, 2]])
        self.start, self.end, self.resource, self.sort = table[:, self._order]
        self.of_row = ints(self._order.argsort())  # the bar of each row of the trace
        self.part = self.column(history.part)
        self.operation = self.column(history.number)
        first_person = len(history.resource_names)
        self.person = self.column(np.where(history.person == NONE, NONE, first_person + history.person))

    def column(self, by_row: Ints, otherwise: int = NONE) -> Ints:
        return ints(
            np.pad(by_row, (0, len(self._order) - len(by_row)), constant_values=otherwise)[self._order]
        )


def _sort(
    shop: Shop, kind: Kind, tools: tuple[str, ...], tool: str | None, origin: str, destination: str
) -> Sort:
    state = STATE_OF_KIND[kind]
    if kind in TRIPS:
        return Sort(state, "", shop.place_names.index(origin), shop.place_names.index(destination))
    if kind == "setup":
        return Sort(state, " → ".join(filter(None, (origin, destination))))
    return Sort(state, ", ".join(tools) if kind == "process" else f"{kind.capitalize()} {tool}")
