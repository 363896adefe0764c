"""The past as it was reported, completed with the trips, set-ups and tool changes that it implies.

What is inferred stands right before the operation that needed it, and is cut short where it does not fit.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate

from fmssim.model.errors import Fault, InputError
from fmssim.model.schedule.plan import NONE
from fmssim.model.schedule.trace import Activity, Report
from fmssim.model.shop.shop import NO_FAMILY, Option
from fmssim.simulation.building.activities import Names, PartName, WholeActivity
from fmssim.simulation.floor.magazine import UNLIMITED
from fmssim.simulation.resuming.equipment import Equipment
from fmssim.simulation.resuming.real_operations import real_operations, real_work


def real_past(names: Names, reports: Sequence[Report], at: int, source: str) -> list[WholeActivity]:
    """In an order in which it can have happened. A contradiction raises an `InputError` with its row."""
    operations = real_operations(
        names, [one for one in reports if one.activity.kind == "process"], at, source
    )
    others = {real_work(names, one, at): one for one in reports if one.activity.kind != "process"}
    reported = operations | others
    # The file's order settles ties, except among the operations, which are in order already.
    rows = {report: row for row, report in enumerate(reports)}
    turns = {work: rows[report] for work, report in others.items()}
    turns |= zip(operations, accumulate((rows[one] for one in operations.values()), max), strict=True)
    history = _History(names, list(operations), {work for work in others if others[work].is_typed}, at)
    for work in sorted(reported, key=lambda work: (work.start, work.end > work.start, turns[work])):
        history.send_home(work.start)
        objection = history.add_operation(work) if work in operations else history.add_listed(work)
        if objection and (work in operations or reported[work].is_typed):
            raise InputError([Fault(reported[work].place, objection)], source)
    history.send_home(at)
    history.free_pallets()
    history.clear_buffers()
    return history.works


class _History:
    def __init__(
        self, names: Names, operations: Sequence[WholeActivity], typed: set[WholeActivity], at: int
    ) -> None:
        self._names, self._shop, self._at = names, names.shop, at
        self._equipment = Equipment(names)
        self._returns = bool(names.shop.transport and names.shop.transport.return_to_station)
        self._home: set[PartName] = set()
        self._typed = typed
        self._detached: defaultdict[str | None, list[int]] = defaultdict(list)  # by tool: the ends
        self.works: list[WholeActivity] = []
        self._to_come: defaultdict[object, list[WholeActivity]] = defaultdict(
            list
        )  # by machine and by part, last first
        for work in reversed(operations):
            self._to_come[work.head.resource].append(work)
            self._to_come[work.part_name].append(work)
        self._starts = [work.start for work in operations]
        self._last: dict[object, WholeActivity] = {}  # by machine and by part
        self._places: dict[PartName, int] = {}
        self._finished: dict[PartName, int] = {}  # those that have yet to go home, and when they can

    def add_operation(self, work: WholeActivity) -> str | None:
        """The answer is an objection, if there is one."""
        names, row = self._names, work.head
        machine = names.places[row.resource]
        needs = names.needs(work, self._equipment.families[machine])
        if self._shop.transport and self._place(work.part_name) != machine:
            self._make_room(machine, work.start)
            self._carry(work.part_name, machine, work.start)
        if needs and (objection := self._prepare(work, needs.option._replace(machine=machine))):
            return objection
        for owner in (row.resource, work.part_name):
            self._to_come[owner].pop()
        self._add(work)
        index = names.operation(row)
        if (
            needs
            and index != NONE
            and index + 1 == self._shop.parts[names.parts[work.part_name]].operations.stop
        ):
            self._finished[work.part_name] = work.end + needs.wait
        return None

    def add_listed(self, work: WholeActivity) -> str | None:
        """A trip, a set-up or a tool change, unless there is an objection."""
        row, free = work.head, self._equipment.free
        if free.get(row.resource, 0) > work.start:
            return f"{row.resource} is still busy then; correct the times, or delete the row"
        for owner in (row.resource, work.part_name):
            if (ahead := self._to_come[owner]) and ahead[-1].start < work.end:
                return "it runs into an operation; correct the times, or delete the row"
        objection = self._trip_objection(work) if work.is_trip else self._preparation_objection(work)
        if not objection:
            self._add(work)
        return objection and f"{objection}; correct the row, or delete it"

    def send_home(self, time: int) -> None:
        """The finished parts that would have left by now."""
        for part, ready in list(self._finished.items()) if self._returns else ():
            if max(ready, self._nearest_vehicle(part)[0]) < time:
                self._carry(part, self._shop.station, time, early=True)

    def free_pallets(self) -> None:
        """If more parts are on the floor than there are pallets, finished ones must have gone home."""
        if self._returns and (pallets := self._shop.pallets):
            finished = [part for part, ready in self._finished.items() if ready < self._at]
            for part in finished[: max(len(self._on_floor()) - pallets, 0)]:
                self._carry(part, self._shop.station, self._at - 1, early=True)

    def clear_buffers(self) -> None:
        """Parts for which a machine has no place must have been parked, the longest waiting first."""
        for machine, spec in enumerate(self._shop.machines):
            here = [part for part in self._on_floor() if self._places[part] == machine]
            here.sort(key=lambda part: self._last[part].end)
            for part in here[: -spec.places] if spec.places else ():
                if self._last[part].end < self._at:
                    self._carry(part, self._shop.station, self._at - 1, early=True)

    def _make_room(self, machine: int, time: int) -> None:
        """For a part that arrives by then. Those whose next operation is not here leave first."""
        if (places := self._shop.machines[machine].places) is None:
            return
        name = self._shop.machines[machine].name
        here = [part for part in self._on_floor(time) if self._places[part] == machine]
        here.sort(key=lambda part: (self._next_machine(part) == name, self._last[part].end))
        for part in here[: max(len(here) + 1 - places, 0)]:
            ahead = self._names.places.get(self._next_machine(part) or "", machine)
            is_open = ahead != machine and not self._shop.machines[ahead].places
            self._carry(part, ahead if is_open else self._shop.station, time, early=True)

    def _next_machine(self, part: PartName) -> str | None:
        return ahead[-1].head.resource if (ahead := self._to_come[part]) else None

    def _add(self, work: WholeActivity) -> None:
        self._equipment.take(work)
        self.works.append(work)
        self._last[work.head.resource] = self._last[work.part_name] = work
        if work.head.kind == "detach":
            self._detached[work.head.tool].append(work.end)
        if work.head.kind == "loaded_trip":
            self._places[work.part_name] = self._names.places[work.head.destination or ""]
            if self._finished.pop(work.part_name, None) is not None:
                self._home.add(work.part_name)

    def _place(self, part: PartName) -> int:
        return self._places.get(part, self._shop.station)

    def _on_floor(self, time: int | None = None) -> list[PartName]:
        """Of the parts that have been carried so far, those that are not complete then, or at the cut."""
        time = self._at if time is None else time
        parts = (part for part in self._places if part in self._names.parts and part not in self._home)
        return [part for part in parts if self._returns or self._finished.get(part, time + 1) > time]

    def _nearest_vehicle(self, part: PartName) -> tuple[int, int]:
        """When it can be at the part, and its index."""
        assert self._shop.transport
        travel, equipment = self._shop.transport.travel, self._equipment
        return min(
            (equipment.free.get(name, 0) + travel[equipment.vehicle_places[at]][self._place(part)], at)
            for name, at in self._names.vehicles.items()
        )

    def _trip_objection(self, work: WholeActivity) -> str | None:
        names, row, part = self._names, work.head, work.part_name
        origin, destination = names.places[row.origin or ""], names.places[row.destination or ""]
        if row.kind == "empty_trip":
            is_there = self._equipment.vehicle_places[names.vehicles[row.resource]] == origin
            return None if is_there else f"{row.resource} is not at {row.origin} then"
        if self._place(part) != origin or (part in self._last and self._last[part].end > work.start):
            return f"the part is not ready at {row.origin} then"
        if destination == self._shop.station:
            may_park = any(machine.places for machine in self._shop.machines)
            return (
                None
                if may_park or part in self._finished or part not in names.parts
                else "the part is not finished"
            )
        ahead = self._to_come[part]
        if part in self._finished or (ahead and ahead[-1].head.resource != row.destination):
            return f"the part's next operation is not on {row.destination}"
        return (
            None
            if ahead or self._has_room(part, destination)
            else f"the part cannot wait at {row.destination}"
        )

    def _has_room(self, part: PartName, machine: int) -> bool:
        """For a part whose next operation has not begun. It takes no place or pallet from one that has."""
        shop, places = self._shop, self._shop.machines[machine].places
        on_floor = self._on_floor()
        to_begin = [one for one in self._names.parts if self._to_come.get(one) and one not in self._places]
        if part not in self._places and shop.pallets and len(on_floor) + len(to_begin) >= shop.pallets:
            return False
        coming = self._to_come[shop.machines[machine].name]
        waiting = {one for one in on_floor if self._places[one] == machine} | {
            one.part_name for one in coming
        }
        return not places or len(waiting) < places

    def _preparation_objection(self, work: WholeActivity) -> str | None:
        names, row = self._names, work.head
        if work.end > self._at and row.person and self._is_tied_up(row.person):
            return f"{row.person} has other work then"
        if row.kind == "setup":
            return (
                self._setup_objection(work)
                if row.destination
                else "the family that it sets up for is missing"
            )
        magazine, tool = self._equipment.magazines[names.places[row.resource]], names.tools[row.tool or ""]
        if row.kind == "detach":
            return None if tool in magazine.life_left else f"{row.tool} is not in the magazine then"
        if not magazine.can_attach(tool):
            return f"the magazine is full then, or has {row.tool} already"
        is_taken = self._holders_of_all(tool) or self._copy_free_at(tool) > work.start
        return f"no copy of {row.tool} is free then" if is_taken else None

    def _setup_objection(self, work: WholeActivity) -> str | None:
        """A planned set-up took place only if the machine had the family that it changes, and used the new
        one.
        """
        row, families = work.head, self._names.families
        if work in self._typed:
            return None
        family, ahead = families.get(row.destination or "", NO_FAMILY), self._to_come[row.resource]
        needs = self._names.needs(ahead[-1], family) if ahead else None
        is_from = families.get(row.origin or "", NO_FAMILY) == self._equipment.family_of(row.resource)
        return None if is_from and (not needs or needs.option.family == family) else "it was not needed"

    def _copy_free_at(self, tool: int) -> int:
        """When the detach ends that the last copy outside the magazines comes from."""
        held = sum(tool in magazine.life_left for magazine in self._equipment.magazines)
        spare = (self._shop.tools[tool].copies or UNLIMITED) - held
        ends = sorted(self._detached[self._shop.tools[tool].name])
        return ends[-spare] if 0 < spare <= len(ends) else 0

    def _is_tied_up(self, person: str) -> bool:
        to_come = (work for works in self._to_come.values() for work in works)
        return any(work.head.person == person and work.end > self._at for work in (*self.works, *to_come))

    def _holders_of_all(self, tool: int) -> list[int]:
        """The machines that hold a tool, if no copy is left."""
        holders = [at for at, magazine in enumerate(self._equipment.magazines) if tool in magazine.life_left]
        copies = self._shop.tools[tool].copies
        return holders if copies is not None and len(holders) >= copies else []

    def _carry(self, part: PartName, destination: int, deadline: int, *, early: bool = False) -> None:
        """By the nearest vehicle: just in time or, if `early`, as soon as it can."""
        transport, places, origin = self._shop.transport, self._shop.place_names, self._place(part)
        assert transport
        arrives, vehicle = self._nearest_vehicle(part)
        name, stands = transport.vehicles[vehicle], self._equipment.vehicle_places[vehicle]
        free, time = (
            self._equipment.free.get(name, 0),
            transport.handling + transport.travel[origin][destination],
        )
        ready = self._finished.get(part, self._last[part].end if part in self._last else 0)
        start = min(max(ready, arrives, 0 if early else deadline - time), deadline)
        if stands != origin and free <= start:
            leaves = max(start - transport.travel[stands][origin], free)
            self._add(
                WholeActivity(
                    [
                        Activity(
                            "empty_trip",
                            name,
                            leaves,
                            start,
                            origin=places[stands],
                            destination=places[origin],
                        )
                    ]
                )
            )
        # A trip home gives way to the next operation's trip, and may be under way at the cut.
        following = bisect_left(self._starts, deadline)
        limit = (
            self._starts[following] if following < len(self._starts) else deadline + time * (start < deadline)
        )
        end = min(start + time, limit)
        trip = Activity(
            "loaded_trip", name, start, end, *part, origin=places[origin], destination=places[destination]
        )
        self._add(WholeActivity([trip]))

    def _prepare(self, work: WholeActivity, option: Option) -> str | None:
        shop, machine, name = self._shop, option.machine, work.head.resource
        spec, magazine, family = (
            shop.machines[machine],
            self._equipment.magazines[machine],
            self._equipment.families[machine],
        )
        if spec.unlimited:
            return None
        steps: list[tuple[Activity, int]] = []
        if time := spec.setup_time(family, option.family, option.setup):
            before = None if family == NO_FAMILY else shop.families[family]
            steps.append(
                (Activity("setup", name, 0, 0, origin=before, destination=shop.families[option.family]), time)
            )
        detached, lacking = magazine.changes_for(option)
        for tool in detached:
            steps.append((Activity("detach", name, 0, 0, tool=shop.tools[tool].name), spec.detach[tool]))
        for tool in lacking:
            if tool not in magazine.life_left and (objection := self._free_copy(tool, work)):
                return objection
            steps.append((Activity("attach", name, 0, 0, tool=shop.tools[tool].name), spec.attach[tool]))

        free, left = self._equipment.free.get(name, 0), sum(time for _, time in steps)
        for activity, time in steps:
            if activity.kind == "attach":
                free = max(free, min(self._copy_free_at(self._names.tools[activity.tool or ""]), work.start))
            start, left = max(work.start - left, free), left - time
            self._add(WholeActivity([activity._replace(start=start, end=max(work.start - left, free))]))
        return None

    def _free_copy(self, tool: int, work: WholeActivity) -> str | None:
        """If no copy is left, another machine must have given its own up, at best one with no use for it.

        A shortage that is over by the cut is let pass, since the report may not tell which tools were used.
        """
        name = self._shop.tools[tool].name

        def needed_until(holder: str) -> int:
            uses = (one for one in reversed(self.works) if name in (one.head.tool, *one.head.tools))
            return next((one.end for one in uses if one.head.resource == holder), 0)

        holders = [self._shop.machines[holder].name for holder in self._holders_of_all(tool)]
        if not holders:
            return None
        if min(work.end, needed_until(holder := min(holders, key=needed_until))) > self._at:
            mend = "correct the times, or the tool's copies in the scenario"
            return f"it needs {name}, but every copy is in use on {', '.join(holders)}; {mend}"
        last = self._last.get(holder)
        start = until if (until := needed_until(holder)) < self._at else work.start
        # It takes as much of its time as the holder's next work leaves it.
        later = (
            one.start
            for one in (*self.works, *self._to_come[holder])
            if one.head.resource == holder and one.end > start
        )
        time = self._shop.machines[self._names.places[holder]].detach[tool]
        end = max(min(start + time, work.start, *later), start)
        self._add(WholeActivity([Activity("detach", holder, start, end, tool=name)]))
        self._last |= {holder: last} if last else {}
        return None
