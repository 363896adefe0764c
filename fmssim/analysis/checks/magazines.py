"""Rules 4 and 11: what a magazine holds, how many copies of a tool there are, and how long one lasts."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import dropwhile
from math import inf

from fmssim.analysis.checks.facts import Facts
from fmssim.analysis.checks.limits import Use, excess
from fmssim.analysis.checks.ties import Chains, chains_of, instants, reachable
from fmssim.analysis.checks.violation import Violation
from fmssim.analysis.checks.work import Schedule, Work, rows_of
from fmssim.model.ticks import to_ticks, to_time

BEFORE_THE_START = -1

_Kit = tuple[str, ...]  # the tools of an operation
_Changes = dict[str, list[Work]]  # by tool


def check_magazines(facts: Facts, schedule: Schedule) -> Iterator[Violation]:
    if not facts.tools:
        return
    uses: defaultdict[str, list[Use]] = defaultdict(list)
    for name, works in schedule.machines.items():
        magazine = _Magazine(facts, name, uses)
        for group in instants(work for work in works if work.activity.kind != "setup"):
            if len(group) > 1 or not magazine.takes_simply(group[0]):
                yield from magazine.take(group)
        for tool, use in magazine.held.items():
            uses[tool].append(use)
    for tool, spec in facts.scenario.tools.items():
        for use in () if spec.copies is None else excess(uses[tool], spec.copies):
            message = f"{use.holder} takes {tool} at {to_time(max(use.start, 0))}, when no copy is free"
            yield Violation(11, f"{message} (copies: {spec.copies})", use.rows)


class _Magazine:
    """One machine's magazine, as its work goes by."""

    def __init__(self, facts: Facts, name: str, returned: defaultdict[str, list[Use]]) -> None:
        machine = facts.machines[name]
        self.held = {tool: Use(BEFORE_THE_START, inf, (), name) for tool in machine.loaded}
        self._facts = facts
        self._name = name
        self._slots = inf if machine.magazine is None else machine.magazine
        self._returned = returned
        self._wear: defaultdict[str, int] = defaultdict(int)
        lives = machine.loaded if isinstance(machine.loaded, dict) else {}
        self._part_worn = {tool: life for tool, life in lives.items() if life is not None}

    def takes_simply(self, work: Work) -> bool:
        """The short way for what is plainly right and involves no wear. All else is left to `take`."""
        activity, held, specs = work.activity, self.held, self._facts.scenario.tools
        if self._part_worn:
            return False
        if activity.kind == "process":
            return held.keys() >= (tools := set(activity.tools)) and tools.isdisjoint(specs)
        if (tool := activity.tool or "") in specs or work.ticks != self._facts.change_ticks(activity):
            return False
        if activity.kind == "detach":
            return held.pop(tool, None) is not None
        if tool in held or len(held) >= self._slots:
            return False
        held[tool] = Use(work.start, inf, work.rows, self._name)
        return True

    def take(self, group: list[Work]) -> Iterator[Violation]:
        """One piece of work, or all that takes no time at one instant."""
        operations = []
        changes: _Changes = {}
        for work in group:
            if work.activity.kind == "process":
                operations.append(work)
            else:
                changes.setdefault(work.activity.tool or "", []).append(work)
        faults = [fault for work in operations for fault in self._use(work, changes)]
        if changes:
            before = frozenset(tool for tool in changes if tool in self.held)
            for tool, works in changes.items():
                faults += self._change(tool, works)
            if not faults and not self._has_room(before, changes, operations):
                message = f"{self._name} needs more slots at {to_time(group[0].start)} than it has"
                faults.append(Violation(4, f"{message} (magazine: {self._slots})", rows_of(group)))
        yield from faults

    def _use(self, operation: Work, changes: _Changes) -> Iterator[Violation]:
        for tool in dict.fromkeys(operation.activity.tools):
            if tool not in self.held and tool not in changes:
                yield Violation(4, f"{operation} needs {tool}, which is not in the magazine", operation.rows)
                continue
            spec = self._facts.scenario.tools.get(tool)
            if (lasts := self._part_worn.get(tool, spec.life if spec else None)) is not None:
                life, worn = to_ticks(lasts), self._wear[tool]
                self._wear[tool] += operation.ticks
                if life < self._wear[tool] and (worn <= life or (self._facts.now and operation.ticks)):
                    message = f"{operation} wears {tool} to {to_time(self._wear[tool])}"
                    limit = "the life that it had left," if tool in self._part_worn else "its life of"
                    yield Violation(11, f"{message}, beyond {limit} {to_time(life)}", operation.rows)

    def _change(self, tool: str, works: list[Work]) -> Iterator[Violation]:
        """Attaches and detaches of one tool can only take turns."""
        waiting: dict[str, list[Work]] = {"attach": [], "detach": []}
        for work in works:
            waiting[work.activity.kind].append(work)
            needed = self._facts.change_ticks(work.activity)
            if work.ticks != needed:
                yield Violation(
                    4, f"{work} takes {to_time(work.ticks)}, but must take {to_time(needed)}", work.rows
                )
        while turn := waiting["detach" if tool in self.held else "attach"]:
            work = turn.pop()
            if tool in self.held:
                self._returned[tool].append(self.held.pop(tool)._replace(end=work.end))
            else:
                self.held[tool] = Use(work.start, inf, work.rows, self._name)
                self._wear[tool] = 0
                self._part_worn.pop(tool, None)
        for work in waiting["attach"]:
            yield Violation(4, f"{work} finds it in the magazine already", work.rows)
        for work in waiting["detach"]:
            yield Violation(4, f"{work} does not find it in the magazine", work.rows)

    def _has_room(self, before: frozenset[str], changes: _Changes, operations: list[Work]) -> bool:
        """Whether the changes just made can have kept within the slots, and served the operations."""
        if all(tool in before and len(works) == 1 for tool, works in changes.items()):
            return True  # only detaches
        free = self._slots - len(self.held) + sum(tool in self.held for tool in changes)  # for changed tools
        if len(self.held) > self._slots or free < 1:
            return False
        if len(changes) <= free or not operations:
            return True
        kits = chains_of(operations, lambda work: tuple(sorted(changes.keys() & work.activity.tools)))
        return _can_serve(kits, before, changes, free)


_Node = tuple[frozenset[str], tuple[int, ...], Chains[_Kit]]  # tools held, changes left by tool, kits left


def _can_serve(kits: Chains[_Kit], held: frozenset[str], changes: _Changes, slots: float) -> bool:
    """Whether some order of the changes has every operation's tools together at its turn."""

    def moves(node: _Node) -> Iterator[_Node]:
        held, left, kits = node
        for index, tool in enumerate(changes if kits else ()):
            after = held ^ {tool}
            if left[index] and len(after) <= slots:
                yield after, (*left[:index], left[index] - 1, *left[index + 1 :]), _unserved(kits, after)

    start = (held, tuple(len(works) for works in changes.values()), _unserved(kits, held))
    nodes = reachable([start], moves, len(changes) + sum(map(len, kits)))
    return nodes is None or any(not kits for _, _, kits in nodes)


def _unserved(kits: Chains[_Kit], held: frozenset[str]) -> Chains[_Kit]:
    chains = {tuple(dropwhile(held.issuperset, chain)) for chain in kits}
    return tuple(sorted(filter(None, chains)))
