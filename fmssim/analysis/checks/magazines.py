"""Shop rules 4 and 11: what a magazine holds, how many copies of a tool there are, and how long one lasts."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import dropwhile
from math import inf

from fmssim.analysis.checks.activities import AuditActivity, AuditSchedule, rows_of
from fmssim.analysis.checks.limits import AuditHold, excess
from fmssim.analysis.checks.lookup import ScenarioLookup
from fmssim.analysis.checks.ties import Chains, chains_of, instants, reachable
from fmssim.analysis.checks.violation import Violation
from fmssim.model.ticks import to_ticks, to_time

BEFORE_THE_START = -1

_ToolSet = tuple[str, ...]  # the tools of an operation
_Changes = dict[str, list[AuditActivity]]  # by tool


def check_magazines(lookup: ScenarioLookup, schedule: AuditSchedule) -> Iterator[Violation]:
    if not lookup.tools:
        return
    holds: defaultdict[str, list[AuditHold]] = defaultdict(list)
    for name, activities in schedule.machines.items():
        magazine = _MagazineCheck(lookup, name, holds)
        for group in instants(activity for activity in activities if activity.record.kind != "setup"):
            if len(group) > 1 or not magazine.takes_simply(group[0]):
                yield from magazine.take(group)
        for tool, hold in magazine.held.items():
            holds[tool].append(hold)
    for tool, spec in lookup.scenario.tools.items():
        for hold in () if spec.copies is None else excess(holds[tool], spec.copies):
            message = f"{hold.holder} takes {tool} at {to_time(max(hold.start, 0))}, when no copy is free"
            yield Violation(11, f"{message} (copies: {spec.copies})", hold.rows)


class _MagazineCheck:
    """One machine's magazine, as its work goes by."""

    def __init__(
        self, lookup: ScenarioLookup, name: str, returned: defaultdict[str, list[AuditHold]]
    ) -> None:
        machine = lookup.machines[name]
        self.held = {tool: AuditHold(BEFORE_THE_START, inf, (), name) for tool in machine.loaded}
        self._lookup = lookup
        self._name = name
        self._slots = inf if machine.magazine is None else machine.magazine
        self._returned = returned
        self._wear: defaultdict[str, int] = defaultdict(int)
        lives = machine.loaded if isinstance(machine.loaded, dict) else {}
        self._part_worn = {tool: life for tool, life in lives.items() if life is not None}

    def takes_simply(self, activity: AuditActivity) -> bool:
        """The short way for what is plainly right and involves no wear. All else is left to `take`."""
        record, held, specs = activity.record, self.held, self._lookup.scenario.tools
        if self._part_worn:
            return False
        if record.kind == "process":
            return held.keys() >= (tools := set(record.tools)) and tools.isdisjoint(specs)
        if (tool := record.tool or "") in specs or activity.ticks != self._lookup.change_ticks(record):
            return False
        if record.kind == "detach":
            return held.pop(tool, None) is not None
        if tool in held or len(held) >= self._slots:
            return False
        held[tool] = AuditHold(activity.start, inf, activity.rows, self._name)
        return True

    def take(self, group: list[AuditActivity]) -> Iterator[Violation]:
        """One activity, or all that takes no time at one instant."""
        operations = []
        changes: _Changes = {}
        for activity in group:
            if activity.record.kind == "process":
                operations.append(activity)
            else:
                changes.setdefault(activity.record.tool or "", []).append(activity)
        faults = [fault for activity in operations for fault in self._use(activity, changes)]
        if changes:
            before = frozenset(tool for tool in changes if tool in self.held)
            for tool, activities in changes.items():
                faults += self._change(tool, activities)
            if not faults and not self._has_room(before, changes, operations):
                message = f"{self._name} needs more slots at {to_time(group[0].start)} than it has"
                faults.append(Violation(4, f"{message} (magazine: {self._slots})", rows_of(group)))
        yield from faults

    def _use(self, operation: AuditActivity, changes: _Changes) -> Iterator[Violation]:
        for tool in dict.fromkeys(operation.record.tools):
            if tool not in self.held and tool not in changes:
                yield Violation(4, f"{operation} needs {tool}, which is not in the magazine", operation.rows)
                continue
            spec = self._lookup.scenario.tools.get(tool)
            if (lasts := self._part_worn.get(tool, spec.life if spec else None)) is not None:
                life, worn = to_ticks(lasts), self._wear[tool]
                self._wear[tool] += operation.ticks
                if life < self._wear[tool] and (worn <= life or (self._lookup.now and operation.ticks)):
                    message = f"{operation} wears {tool} to {to_time(self._wear[tool])}"
                    limit = "the life that it had left," if tool in self._part_worn else "its life of"
                    yield Violation(11, f"{message}, beyond {limit} {to_time(life)}", operation.rows)

    def _change(self, tool: str, activities: list[AuditActivity]) -> Iterator[Violation]:
        """Attaches and detaches of one tool can only take turns."""
        waiting: dict[str, list[AuditActivity]] = {"attach": [], "detach": []}
        for activity in activities:
            waiting[activity.record.kind].append(activity)
            needed = self._lookup.change_ticks(activity.record)
            if activity.ticks != needed:
                yield Violation(
                    4,
                    f"{activity} takes {to_time(activity.ticks)}, but must take {to_time(needed)}",
                    activity.rows,
                )
        while turn := waiting["detach" if tool in self.held else "attach"]:
            activity = turn.pop()
            if tool in self.held:
                self._returned[tool].append(self.held.pop(tool)._replace(end=activity.end))
            else:
                self.held[tool] = AuditHold(activity.start, inf, activity.rows, self._name)
                self._wear[tool] = 0
                self._part_worn.pop(tool, None)
        for activity in waiting["attach"]:
            yield Violation(4, f"{activity} finds it in the magazine already", activity.rows)
        for activity in waiting["detach"]:
            yield Violation(4, f"{activity} does not find it in the magazine", activity.rows)

    def _has_room(self, before: frozenset[str], changes: _Changes, operations: list[AuditActivity]) -> bool:
        """Whether the changes just made can have kept within the slots, and served the operations."""
        if all(tool in before and len(activities) == 1 for tool, activities in changes.items()):
            return True  # only detaches
        free = self._slots - len(self.held) + sum(tool in self.held for tool in changes)  # for changed tools
        if len(self.held) > self._slots or free < 1:
            return False
        if len(changes) <= free or not operations:
            return True
        tool_sets = chains_of(
            operations, lambda activity: tuple(sorted(changes.keys() & activity.record.tools))
        )
        return _can_serve(tool_sets, before, changes, free)


_Node = tuple[
    frozenset[str], tuple[int, ...], Chains[_ToolSet]
]  # tools held, changes left by tool, tool sets left


def _can_serve(tool_sets: Chains[_ToolSet], held: frozenset[str], changes: _Changes, slots: float) -> bool:
    """Whether some order of the changes has every operation's tools together at its turn."""

    def moves(node: _Node) -> Iterator[_Node]:
        held, left, tool_sets = node
        for index, tool in enumerate(changes if tool_sets else ()):
            after = held ^ {tool}
            if left[index] and len(after) <= slots:
                yield after, (*left[:index], left[index] - 1, *left[index + 1 :]), _unserved(tool_sets, after)

    start = (held, tuple(len(activities) for activities in changes.values()), _unserved(tool_sets, held))
    nodes = reachable([start], moves, len(changes) + sum(map(len, tool_sets)))
    return nodes is None or any(not tool_sets for _, _, tool_sets in nodes)


def _unserved(tool_sets: Chains[_ToolSet], held: frozenset[str]) -> Chains[_ToolSet]:
    chains = {tuple(dropwhile(held.issuperset, chain)) for chain in tool_sets}
    return tuple(sorted(filter(None, chains)))
