"""The past as it was reported, completed with the trips, set-ups and tool changes that it implies.

What is inferred stands right before the operation that needed it, and is cut short where it does not fit.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, chain
from typing import Any

from fmssim.model.errors import Fault, InputError
from fmssim.model.schedule.plan import NONE
from fmssim.model.schedule.trace import Activity, Kind, Report
from fmssim.model.shop.shop import NO_FAMILY, Option
from fmssim.simulation.building.activities import Names, PartName, WholeActivity
from fmssim.simulation.floor.magazine import UNLIMITED
from fmssim.simulation.resuming.past_floor import PastFloor
from fmssim.simulation.resuming.real_operations import real_activity, real_operations


def real_past(names: Names, reports: Sequence[Report], at: int, source: str) -> list[WholeActivity]:
    """In an order in which it can have happened. A contradiction raises an `InputError` with its row."""
    processes = [report for report in reports if report.activity.kind == "process"]
    operations = real_operations(names, processes, at, source)
    others = {real_activity(names, one, at): one for one in reports if one.activity.kind != "process"}
    reported = operations | others
    # The file's order settles ties, except among the operations, which are in order already.
    rows = {report: row for row, report in enumerate(reports)}
    turns = {activity: rows[report] for activity, report in others.items()}
    turns |= zip(operations, accumulate((rows[one] for one in operations.values()), max), strict=True)
    past = _Reconstruction(names, list(operations), at)
    for activity in sorted(reported, key=lambda one: (one.start, one.end > one.start, turns[one])):
        past.send_home(activity.start)
        report = reported[activity]
        objection = past.add_reported(activity, report.is_typed)
        if objection and (activity in operations or report.is_typed):
            raise InputError([Fault(report.place, objection)], source)
    past.send_home(at)
    past.free_pallets()
    past.clear_buffers()
    return past.activities


class _Reconstruction(PastFloor):
    def __init__(self, names: Names, operations: Sequence[WholeActivity], at: int) -> None:
        super().__init__(names)
        self._at, self._starts = at, [operation.start for operation in operations]
        self._to_come = defaultdict[object, list[WholeActivity]](list)  # by machine and by part, last first
        for operation in reversed(operations):
            self._to_come[operation.row.resource].append(operation)
            self._to_come[operation.part_name].append(operation)
        self._detached: defaultdict[str | None, list[int]] = defaultdict(list)  # by tool: the ends
        self._home: set[PartName] = set()
        self._finished: dict[PartName, int] = {}  # those that have yet to go home, and when they can

    def add_reported(self, activity: WholeActivity, is_typed: bool) -> str | None:
        """The answer is an objection, if there is one."""
        row = activity.row
        if row.kind == "process":
            return self._add_operation(activity)
        if self.free[row.resource] > activity.start:
            return f"{row.resource} is still busy then; correct the times, or delete the row"
        for owner in (row.resource, activity.part_name):
            if (ahead := self._to_come[owner]) and ahead[-1].start < activity.end:
                return "it runs into an operation; correct the times, or delete the row"
        if row.kind == "setup" and not is_typed and not self._was_needed(row):
            return "it was not needed"
        objection = self._trip_objection(activity) if activity.is_trip else self._change_objection(activity)
        if not objection:
            self.add(activity)
        return objection and f"{objection}; correct the row, or delete it"

    def _add_operation(self, activity: WholeActivity) -> str | None:
        names, row = self.names, activity.row
        machine = names.places[row.resource]
        required = names.requirements(activity, self.families[row.resource])
        if self.shop.transport and self.place_of(activity.part_name) != machine:
            self._make_room(machine, activity.start)
            self._carry(activity.part_name, machine, activity.start)
        if required and (objection := self._change_over(activity, required.option)):
            return objection
        for owner in (row.resource, activity.part_name):
            self._to_come[owner].pop()
        self.add(activity)
        index, part = names.operation(row), names.parts.get(activity.part_name, NONE)
        if required and index != NONE and index == self.shop.parts[part].operations[-1]:
            self._finished[activity.part_name] = activity.end + required.wait
        return None

    def send_home(self, time: int) -> None:
        """The finished parts that would have left by now."""
        for part, ready in list(self._finished.items()) if self.shop.returns_parts else ():
            if max(ready, self._nearest_vehicle(part)[0]) < time:
                self._carry(part, self.shop.station, time, early=True)

    def free_pallets(self) -> None:
        """If more parts are on the floor than there are pallets, finished ones must have gone home."""
        if self.shop.returns_parts and (pallets := self.shop.pallets):
            finished = [part for part, ready in self._finished.items() if ready < self._at]
            for part in finished[: max(len(self._on_floor(self._at)) - pallets, 0)]:
                self._carry(part, self.shop.station, self._at - 1, early=True)

    def clear_buffers(self) -> None:
        """Parts for which a machine has no place must have been parked, the longest waiting first."""
        for machine, spec in enumerate(self.shop.machines):
            for part in self._parts_at(machine, self._at)[: -spec.places] if spec.places else ():
                if self._last_end(part) < self._at:
                    self._carry(part, self.shop.station, self._at - 1, early=True)

    def _make_room(self, machine: int, time: int) -> None:
        """For a part that arrives by then. Those whose next operation is not here leave first."""
        if (places := self.shop.machines[machine].places) is None:
            return
        name = self.shop.machines[machine].name
        here = sorted(self._parts_at(machine, time), key=lambda part: self._next_machine(part) == name)
        for part in here[: max(len(here) + 1 - places, 0)]:
            ahead = self.names.places.get(self._next_machine(part), machine)
            is_open = ahead != machine and not self.shop.machines[ahead].places
            self._carry(part, ahead if is_open else self.shop.station, time, early=True)

    def _last_end(self, part: PartName) -> int:
        return self.routes[part][-1].end if part in self.routes else 0

    def _next_machine(self, part: PartName) -> str | None:
        return ahead[-1].row.resource if (ahead := self._to_come[part]) else None

    def add(self, activity: WholeActivity) -> None:
        super().add(activity)
        if activity.row.kind == "detach":
            self._detached[activity.row.tool].append(activity.end)
        if activity.row.kind == "loaded_trip" and self._finished.pop(activity.part_name, None) is not None:
            self._home.add(activity.part_name)

    def _on_floor(self, time: int) -> list[PartName]:
        """Of the parts that have been carried so far, those that are not complete then."""
        parts = (part for part in self.places if part in self.names.parts and part not in self._home)
        return [one for one in parts if self.shop.returns_parts or self._finished.get(one, time + 1) > time]

    def _parts_at(self, machine: int, time: int) -> list[PartName]:
        """The longest waiting first."""
        here = (part for part in self._on_floor(time) if self.place_of(part) == machine)
        return sorted(here, key=self._last_end)

    def _nearest_vehicle(self, part: PartName) -> tuple[int, str]:
        """When it can be at the part, and its name."""
        assert self.shop.transport
        travel, place = self.shop.transport.travel, self.place_of(part)
        arrivals = {one: self.free[one] + travel[self.place_of(one)][place] for one in self.shop.vehicles}
        return min(arrivals.values()), min(arrivals, key=arrivals.__getitem__)

    def _trip_objection(self, activity: WholeActivity) -> str | None:
        names, row, part = self.names, activity.row, activity.part_name
        origin, destination = names.places[row.origin], names.places[row.destination]
        if row.kind == "empty_trip":
            is_there = self.place_of(row.resource) == origin
            return None if is_there else f"{row.resource} is not at {row.origin} then"
        if self.place_of(part) != origin or self._last_end(part) > activity.start:
            return f"the part is not ready at {row.origin} then"
        if destination == self.shop.station:
            may_go = self.shop.has_buffers or part in self._finished or part not in names.parts
            return None if may_go else "the part is not finished"
        ahead = self._next_machine(part)
        if part in self._finished or ahead not in (None, row.destination):
            return f"the part's next operation is not on {row.destination}"
        can_wait = ahead or self._has_room(part, destination)
        return None if can_wait else f"the part cannot wait at {row.destination}"

    def _has_room(self, part: PartName, machine: int) -> bool:
        """For a part whose next operation has not begun. It takes no place or pallet from one that has."""
        pallets, spec = self.shop.pallets, self.shop.machines[machine]
        to_begin = [one for one in self.names.parts if self._to_come.get(one) and one not in self.places]
        if part not in self.places and pallets and len(self._on_floor(self._at)) + len(to_begin) >= pallets:
            return False
        waiting = {*self._parts_at(machine, self._at), *(one.part_name for one in self._to_come[spec.name])}
        return not spec.places or len(waiting) < spec.places

    def _change_objection(self, activity: WholeActivity) -> str | None:
        names, row = self.names, activity.row
        if activity.end > self._at and row.person and self._is_tied_up(row.person):
            return f"{row.person} has other work then"
        if row.kind == "setup":
            return None if row.destination else "the family that it sets up for is missing"
        magazine, tool = self.magazines[names.places[row.resource]], names.tools[row.tool]
        if row.kind == "detach":
            return None if tool in magazine.life_left else f"{row.tool} is not in the magazine then"
        if not magazine.can_attach(tool):
            return f"the magazine is full then, or has {row.tool} already"
        is_taken = self._holders_of_all(tool) or self._copy_free_at(tool) > activity.start
        return f"no copy of {row.tool} is free then" if is_taken else None

    def _was_needed(self, setup: Activity) -> bool:
        """A planned set-up took place only if the machine had its old family, and used its new one."""
        old, new = (self.names.families.get(name, NO_FAMILY) for name in (setup.origin, setup.destination))
        ahead = self._to_come[setup.resource]
        required = self.names.requirements(ahead[-1], new) if ahead else None
        return old == self.families[setup.resource] and (not required or required.option.family == new)

    def _copy_free_at(self, tool: int) -> int:
        """When the detach ends that the last copy outside the magazines comes from."""
        held = sum(tool in magazine.life_left for magazine in self.magazines)
        spare = (self.shop.tools[tool].copies or UNLIMITED) - held
        ends = sorted(self._detached[self.shop.tools[tool].name])
        return ends[-spare] if 0 < spare <= len(ends) else 0

    def _is_tied_up(self, person: str) -> bool:
        activities = chain(self.activities, *self._to_come.values())
        return any(one.row.person == person and one.end > self._at for one in activities)

    def _holders_of_all(self, tool: int) -> list[int]:
        """The machines that hold a tool, if no copy is left."""
        holders = [at for at, magazine in enumerate(self.magazines) if tool in magazine.life_left]
        copies = self.shop.tools[tool].copies
        return holders if copies is not None and len(holders) >= copies else []

    def _carry(self, part: PartName, goal: int, deadline: int, *, early: bool = False) -> None:
        """By the nearest vehicle: just in time or, if `early`, as soon as it can."""
        transport, places, origin = self.shop.transport, self.shop.place_names, self.place_of(part)
        assert transport
        arrives, vehicle = self._nearest_vehicle(part)
        stands, free, pick_up = self.place_of(vehicle), self.free[vehicle], places[origin]
        time = transport.handling + transport.travel[origin][goal]
        ready = self._finished.get(part, self._last_end(part))
        start = min(max(ready, arrives, 0 if early else deadline - time), deadline)
        if stands != origin and free <= start:
            leaves = max(start - transport.travel[stands][origin], free)
            self._infer("empty_trip", vehicle, leaves, start, origin=places[stands], destination=pick_up)
        # A trip home gives way to the next operation's trip, and may be under way at the cut.
        following = bisect_left(self._starts, deadline)
        limit = self._starts[following : following + 1] or [deadline + time * (start < deadline)]
        end = min(start + time, *limit)
        self._infer("loaded_trip", vehicle, start, end, *part, origin=pick_up, destination=places[goal])

    def _infer(self, *fields: Any, **named: Any) -> None:
        self.add(WholeActivity([Activity(*fields, **named)]))

    def _change_over(self, operation: WholeActivity, option: Option) -> str | None:
        shop, name = self.shop, operation.row.resource
        machine, family = self.names.places[name], self.families[name]
        spec, magazine = shop.machines[machine], self.magazines[machine]
        if spec.unlimited:
            return None
        steps: list[tuple[Kind, int, dict[str, str | None]]] = []  # each with its time, and its row's names
        if time := spec.setup_time(family, option.family, option.setup):
            before = None if family == NO_FAMILY else shop.families[family]
            steps.append(("setup", time, {"origin": before, "destination": shop.families[option.family]}))
        detached, lacking = magazine.changes_for(option)
        steps += (("detach", spec.detach[tool], {"tool": shop.tools[tool].name}) for tool in detached)
        for tool in lacking:
            if tool not in magazine.life_left and (objection := self._free_copy(tool, operation)):
                return objection
            steps.append(("attach", spec.attach[tool], {"tool": shop.tools[tool].name}))

        free, left = self.free[name], sum(time for _, time, _ in steps)
        for kind, time, named in steps:
            if kind == "attach":
                free = max(free, min(self._copy_free_at(self.names.tools[named["tool"]]), operation.start))
            start, left = max(operation.start - left, free), left - time
            self._infer(kind, name, start, max(operation.start - left, free), **named)
        return None

    def _free_copy(self, tool: int, activity: WholeActivity) -> str | None:
        """If no copy is left, another machine must have given its own up, at best one with no use for it.

        A shortage that is over by the cut is let pass, since the report may not tell which tools were used.
        """
        name = self.shop.tools[tool].name

        def needed_until(holder: str) -> int:
            uses = (one for one in reversed(self.activities) if name in (one.row.tool, *one.row.tools))
            return next((one.end for one in uses if one.row.resource == holder), 0)

        holders = [self.shop.machines[holder].name for holder in self._holders_of_all(tool)]
        if not holders:
            return None
        if min(activity.end, needed_until(holder := min(holders, key=needed_until))) > self._at:
            advice = "correct the times, or the tool's copies in the scenario"
            return f"it needs {name}, but every copy is in use on {', '.join(holders)}; {advice}"
        start = until if (until := needed_until(holder)) < self._at else activity.start
        # It takes as much of its time as the holder's next work leaves it.
        own = (one for one in (*self.activities, *self._to_come[holder]) if one.row.resource == holder)
        time = self.shop.machines[self.names.places[holder]].detach[tool]
        end = min(start + time, activity.start, *(one.start for one in own if one.end > start))
        self._infer("detach", holder, start, max(end, start), tool=name)
        return None
