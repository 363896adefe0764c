"""A trace as columns, and what comes before each row for its part, its resource and its person."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import repeat
from operator import attrgetter
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from fmssim.analysis.spans import Ints, Spans, ints
from fmssim.model.schedule.plan import NONE
from fmssim.model.schedule.trace import Activity, Kind, Trace
from fmssim.model.shop.shop import Shop

KINDS: tuple[Kind, ...] = get_args(Kind)
TOOL_CHANGES: tuple[Kind, ...] = ("attach", "detach")
CHANGEOVERS: tuple[Kind, ...] = (*TOOL_CHANGES, "setup")
TRIPS: tuple[Kind, ...] = ("empty_trip", "loaded_trip")


class History:
    """An array has a value for each row, unless it says otherwise, and `NONE` where that does not apply.

    Lists of rows are in the order of time. The trace must be one that passes the audit.
    """

    def __init__(self, shop: Shop, trace: Trace) -> None:
        self.shop = shop
        self.trace = trace
        self.resource_names = [
            *(machine.name for machine in shop.machines),
            *(shop.transport.vehicles if shop.transport else ()),
        ]
        self.start = np.fromiter(map(attrgetter("start"), trace), np.int64, len(trace))
        self.end = np.fromiter(map(attrgetter("end"), trace), np.int64, len(trace))
        self.kind = self._indices(KINDS, "kind")
        self.part = self._indices(((part.job, part.number) for part in shop.parts), "job", "part")
        self.part[~self.is_kind("process", "loaded_trip")] = NONE
        self._in_order = np.lexsort((self.end, self.start))

    def _indices(self, names: Iterable[Any], *fields: str) -> Ints:
        """Where among the names the value of a field stands."""
        index: Mapping[Any, int] = {name: position for position, name in enumerate(names)}
        found = map(index.get, map(attrgetter(*fields), self.trace), repeat(NONE))
        return np.fromiter(found, np.int64, len(self.trace))

    def is_kind(self, *kinds: Kind) -> NDArray[np.bool_]:
        return np.array([kind in kinds for kind in KINDS])[self.kind]

    def spans(self, rows: Ints) -> Spans:
        return Spans(self.start[rows], self.end[rows])

    @cached_property
    def resource(self) -> Ints:
        """The machines, and then the vehicles."""
        return self._indices(self.resource_names, "resource")

    @cached_property
    def person(self) -> Ints:
        people = self.shop.people
        return self._indices((one.name for one in people), "person") if people else self._blank()

    @cached_property
    def tool(self) -> Ints:
        """Of an attach or a detach."""
        tools = self.shop.tools
        return self._indices((tool.name for tool in tools), "tool") if tools else self._blank()

    @cached_property
    def number(self) -> Ints:
        """An operation's number within its job."""
        number = ints([activity.operation or NONE for activity in self.trace])
        return np.where(self.is_kind("process"), number, NONE)

    @cached_property
    def operation(self) -> Ints:
        """An index into `Shop.operations`."""
        shop = self.shop
        offsets = ints([part.operations.start - shop.jobs[part.job_index].done - 1 for part in shop.parts])
        return np.where(self.number == NONE, NONE, offsets[self.part] + self.number)

    @cached_property
    def lanes(self) -> list[Ints]:
        """The rows of each resource."""
        return _split(self._rows_by(self.resource), self.resource, len(self.resource_names))

    @cached_property
    def person_rows(self) -> list[Ints]:
        """The rows of each person."""
        return _split(self._rows_by(self.person), self.person, len(self.shop.people))

    @cached_property
    def routes(self) -> Ints:
        """The operations and loaded trips, part by part."""
        return self._rows_by(self.part)

    @cached_property
    def first_rows(self) -> Ints:
        """By part."""
        return self.routes[self.part[self.routes].searchsorted(np.arange(len(self.shop.parts)))]

    @cached_property
    def last_rows(self) -> Ints:
        """By part."""
        return self.routes[self.part[self.routes].searchsorted(np.arange(len(self.shop.parts)), "right") - 1]

    @cached_property
    def before_on_part(self) -> Ints:
        return self._neighbours(self.routes, self.part)

    @cached_property
    def after_on_part(self) -> Ints:
        return self._neighbours(self.routes[::-1], self.part)

    @cached_property
    def before_on_resource(self) -> Ints:
        """An unlimited machine takes its work in no order."""
        before = self._neighbours(np.concatenate(self.lanes), self.resource)
        for machine, rows in zip(self.shop.machines, self.lanes, strict=False):
            if machine.unlimited:
                before[rows] = NONE
        return before

    @cached_property
    def before_on_person(self) -> Ints:
        return self._neighbours(self._rows_by(self.person), self.person)

    @cached_property
    def resumes(self) -> Ints:
        """For work that goes on after a pause, the row of its stretch before."""
        is_process = self.is_kind("process")
        before = np.where(is_process, self.before_on_part, self.before_on_resource)
        subject = np.where(is_process, self.number, self.tool)
        is_same = (self.kind[before] == self.kind) & (subject[before] == subject) & ~self.is_kind(*TRIPS)
        return np.where(is_same, before, NONE)

    @cached_property
    def serves(self) -> Ints:
        """The row itself if it has a part. A changeover or an empty trip serves its resource's next one."""
        serves = self._blank()
        for rows in self.lanes:
            with_part = np.flatnonzero(self.part[rows] != NONE)
            serves[rows] = np.append(rows[with_part], NONE)[with_part.searchsorted(np.arange(len(rows)))]
        return serves

    @cached_property
    def machine_free(self) -> Ints:
        """The end of the resource's last operation or loaded trip before this row, or else 0."""
        free = np.zeros_like(self.start)
        for rows in self.lanes:
            ends = np.maximum.accumulate(np.where(self.part[rows] == NONE, 0, self.end[rows]))
            free[rows[1:]] = ends[:-1]
        return np.where(self.before_on_resource == NONE, 0, free)

    @cached_property
    def rested(self) -> Ints:
        """When the part can go on: the row's end, and after an operation its `wait`."""
        waits = ints([operation.wait for operation in self.shop.operations])
        if not waits.any():
            return self.end
        after = self.after_on_part
        ends_operation = (self.number != NONE) & ((after == NONE) | (self.number[after] != self.number))
        return self.end + np.where(ends_operation, waits[self.operation], 0)

    @cached_property
    def completions(self) -> list[int]:
        """By part."""
        return list(self.rested[self.last_rows].tolist())

    @cached_property
    def makespan(self) -> int:
        return max(self.completions)

    @cached_property
    def changeover(self) -> int:
        return sum((self.end - self.start)[self.is_kind(*CHANGEOVERS)].tolist())

    @cached_property
    def last_parts(self) -> list[int]:
        """By job, the part that is complete last."""
        return [max(job.parts, key=self.completions.__getitem__) for job in self.shop.jobs]

    @cached_property
    def last_components(self) -> list[int]:
        """By job, the last part of the jobs that it comes after."""
        last, done = self.last_parts, self.completions.__getitem__
        return [max((last[other] for other in job.after), key=done, default=NONE) for job in self.shop.jobs]

    @cached_property
    def releases(self) -> Ints:
        """By part."""
        return ints([part.release for part in self.shop.parts])

    @cached_property
    def available(self) -> Ints:
        """By part: when it is released and its components are complete."""
        components = ints(self.last_components)[[part.job_index for part in self.shop.parts]]
        return np.maximum(self.releases, np.where(components == NONE, 0, ints(self.completions)[components]))

    @cached_property
    def ready(self) -> Ints:
        """For a row with a part, the time from which the part waited for it."""
        before = self.before_on_part
        return np.where(before == NONE, self.available[self.part], self.rested[before])

    @cached_property
    def wanted(self) -> Ints:
        """For a machine's row, the time since which the part that it serves has had nothing else to do.

        That is before the trip that brings the part, since a machine gets ready while the part is elsewhere.
        """
        wanted, rows = self.ready.copy(), self.routes
        is_carried = self.is_kind("loaded_trip")[self.before_on_part[rows]] & (
            self.before_on_part[rows] != NONE
        )
        origins = np.maximum.accumulate(np.where(is_carried, 0, np.arange(len(rows))))
        wanted[rows] = self.ready[rows[origins]]
        return np.where(self.serves == NONE, self.start, wanted[self.serves])

    def _blank(self) -> Ints:
        return np.full(len(self.trace), NONE, dtype=np.int64)

    def _rows_by(self, owner: Ints) -> Ints:
        rows = self._in_order[owner[self._in_order] != NONE]
        return ints(rows[owner[rows].argsort(kind="stable")])

    def _neighbours(self, rows: Ints, owner: Ints) -> Ints:
        """For each of the rows the one before it in that list, if both have the same owner."""
        before = self._blank()
        before[rows[1:]] = np.where(owner[rows[1:]] == owner[rows[:-1]], rows[:-1], NONE)
        return before


def rows_in(shop: Shop, trace: Trace) -> Trace:
    """Without what a replanned run's past holds of parts and operations that the shop no longer has."""
    numbers = {
        (part.job, part.number): range(first, first + len(part.operations))
        for part in shop.parts
        for first in [shop.operation_number(part.operations.start)]
    }

    def is_in(row: Activity) -> bool:
        own = numbers.get((row.job or "", row.part or 0))
        return row.job is None or (own is not None and (row.operation is None or row.operation in own))

    return list(filter(is_in, trace))


def grouped(rows: Ints, keys: Sequence[int] | Ints) -> Iterator[tuple[int, Ints]]:
    """Each key with its rows. There is a key for each of the rows."""
    order = ints(keys).argsort(kind="stable")
    distinct, firsts = np.unique(ints(keys)[order], return_index=True)
    return zip(distinct.tolist(), np.split(rows[order], firsts[1:]), strict=False)


def _split(rows: Ints, owner: Ints, count: int) -> list[Ints]:
    return np.split(rows, owner[rows].searchsorted(np.arange(1, count)))[:count]
