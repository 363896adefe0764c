"""Why a part is done no sooner: what it waited for before each of its steps, and for how long."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from fmssim.analysis.history import History, grouped
from fmssim.analysis.scarcity import Scarcity
from fmssim.analysis.spans import Ints, Spans, first_come, ints, union
from fmssim.analysis.states import States
from fmssim.model.schedule.plan import NONE
from fmssim.model.shop.shop import PoolKey

Reason = Literal["component", "queue", "changeover", "closed", "unit", "person", "vehicle", "turn", "resting"]


class Cause(NamedTuple):
    reason: Reason
    name: str = ""  # of the component, the machine, the pool's unit or the crew


class Delay(NamedTuple):
    """One cause's share in the waits before some rows. Only `resting` follows its rows."""

    cause: Cause
    rows: Ints
    ticks: Ints


def delays(history: History, states: States, scarcity: Scarcity, parts: Sequence[int]) -> Iterator[Delay]:
    """With a part's own rows, its delays fill the time from its release to its completion."""
    for cause, rows, ticks in _Delays(history, states, scarcity).of(parts):
        if ticks.any():
            yield Delay(cause, rows[ticks > 0], ticks[ticks > 0])


class _Delays:
    def __init__(self, history: History, states: States, scarcity: Scarcity) -> None:
        self._history = history
        self._states = states
        self._scarcity = scarcity

    def of(self, parts: Sequence[int]) -> Iterator[Delay]:
        history = self._history
        rows = history.routes[np.isin(history.part[history.routes], parts)]
        yield from self._components(ints(parts))
        yield Delay(Cause("resting"), rows, history.rested[rows] - history.end[rows])
        rows = rows[history.ready[rows] < history.start[rows]]
        for resource, own in grouped(rows, history.resource[rows]):
            alike: defaultdict[tuple[PoolKey, ...], list[int]] = defaultdict(list)
            for row in own.tolist():
                alike[self._scarcity.needs.get(row, ())].append(row)
            is_machine = resource < len(history.shop.machines)
            for pools, waiting in alike.items():
                yield from (self._at_machine if is_machine else self._for_trip)(
                    resource, pools, ints(waiting)
                )

    def _components(self, parts: Ints) -> Iterator[Delay]:
        history, shop = self._history, self._history.shop
        parts = parts[history.available[parts] > history.releases[parts]]
        awaited = [history.last_components[shop.parts[part].job_index] for part in parts.tolist()]
        for component, own in grouped(parts, awaited):
            cause = Cause("component", shop.parts[component].job)
            yield Delay(cause, history.first_rows[own], history.available[own] - history.releases[own])

    def _at_machine(self, index: int, pools: Sequence[PoolKey], rows: Ints) -> Iterator[Delay]:
        """The machine's own state tells most of it. Its work is for others until its last operation ends."""
        history, machine = self._history, self._history.shop.machines[index]
        since, until = history.ready[rows], history.start[rows]
        work = Spans() if machine.unlimited else history.spans(history.lanes[index])
        turn = np.clip(history.machine_free[rows], since, until)
        yield Delay(Cause("queue", machine.name), rows, work.within(since, turn))
        yield Delay(Cause("changeover", machine.name), rows, work.within(turn, until))
        total: dict[Cause, Ints] = {}
        for phase, states in self._states.of_machine(index):
            layers = {Cause("closed", machine.name): states.closed(machine)}
            layers |= {self._unit(key): self._scarcity.pools[key].shortages[index] for key in pools}
            layers |= {Cause("person", crew): spans for crew, spans in states.person_waits(index).items()}
            for cause, spans in _shares(layers, ~work):
                total[cause] = total.get(cause, 0) + phase.within(spans, since, until)
        yield from (Delay(cause, rows, ticks) for cause, ticks in total.items())

    def _for_trip(self, vehicle: int, pools: Sequence[PoolKey], rows: Ints) -> Iterator[Delay]:
        """A part waits for a vehicle while all are on a trip, and while its own drives empty to fetch it."""
        history = self._history
        since, until = history.ready[rows], history.start[rows]
        before = history.before_on_resource[rows]
        is_fetched = (before != NONE) & (history.part[before] == NONE)
        sent = np.clip(np.where(is_fetched, history.start[before], until), since, until)
        units = {self._unit(key): self._scarcity.pools[key].full for key in pools}
        driving = history.spans(history.lanes[vehicle])
        for busy, starts, ends in ((self._fleet_busy, since, sent), (driving, sent, until)):
            for cause, spans in _shares(units | {Cause("vehicle"): busy}, ~Spans()):
                yield Delay(cause, rows, spans.within(starts, ends))

    @cached_property
    def _fleet_busy(self) -> Spans:
        return ~union(timeline["idle"] for timeline in self._states.listed.vehicles)

    def _unit(self, key: PoolKey) -> Cause:
        return Cause("unit", self._history.shop.pools[key].name)


def _shares(layers: dict[Cause, Spans], whole: Spans) -> Iterator[tuple[Cause, Spans]]:
    return zip((*layers, Cause("turn")), first_come(layers.values(), whole), strict=True)
