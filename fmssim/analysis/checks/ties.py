"""Work of time 0 at one instant has no order in a schedule, so it is right if some order is.

Finding that order is a hard problem in general. Each instant gets a fixed budget, and one that uses it up
gets the benefit of the doubt.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

from fmssim.analysis.checks.activities import AuditActivity, rows_of
from fmssim.analysis.checks.violation import Violation

BUDGET = 200_000  # for an instant: moves tried, times the rows that tie

State = TypeVar("State", bound=Hashable)
Event = TypeVar("Event", bound=tuple[Any, ...])
Chains = tuple[tuple[Event, ...], ...]  # events that remain; each chain keeps its own order
Transition = Callable[[State | None, Event], State | Violation | None]


def instants(activities: Iterable[AuditActivity]) -> Iterator[list[AuditActivity]]:
    """Sorted work, one piece at a time, except that what takes no time comes together with its ties."""
    group: list[AuditActivity] = []
    for activity in activities:
        if group and not group[0].start == group[0].end == activity.start == activity.end:
            yield group
            group = []
        group.append(activity)
    if group:
        yield group


def chains_of(group: Sequence[AuditActivity], event_of: Callable[[AuditActivity], Event]) -> Chains[Event]:
    """The operations of one part form a chain, and all else stands alone."""
    chains: dict[object, list[Event]] = {}
    for activity in sorted(group, key=_position):
        key = (
            (activity.record.job, activity.record.part)
            if activity.record.kind == "process"
            else activity.rows
        )
        chains.setdefault(key, []).append(event_of(activity))
    return tuple(sorted(tuple(chain) for chain in chains.values()))


def _position(activity: AuditActivity) -> int:
    return (activity.record.operation or 0) if activity.record.kind == "process" else 0


def reachable(
    starts: Iterable[State], moves: Callable[[State], Iterable[State]], size: int
) -> set[State] | None:
    """All that moves lead to, or None when that is too much to search."""
    seen = set(starts)
    pending, budget = list(seen), BUDGET // size
    while pending:
        for state in moves(pending.pop()):
            budget -= 1
            if budget < 0:
                return None
            if state not in seen:
                seen.add(state)
                pending.append(state)
    return seen


def follow(
    activities: Sequence[AuditActivity],
    start: State | None,
    event_of: Callable[[AuditActivity], Event],
    transition: Transition[State, Event],
    finish: Callable[[State], Violation | None],
) -> Iterator[Violation]:
    """Take sorted work through `transition`, which gives the next state or says what is wrong.

    The state None stands for "not known", and `transition` lets anything follow it. So a fault is reported
    once, and not again with all that comes after it.
    """
    states: set[State | None] = {start}
    for group in instants(activities):
        if len(group) > 1:
            after = _after_ties(states, group, event_of, transition)
        else:
            event, after = event_of(group[0]), set()
            for state in states:
                if not isinstance(following := transition(state, event), Violation):
                    after.add(following)
        if not after:
            fault = _first_fault(min(states, key=repr), chains_of(group, event_of), transition)
            subject = f"{group[0]}" if len(group) == 1 else f"{group[0]} and its ties fit in no order; one"
            yield Violation(fault.rule, f"{subject} {fault.message}", rows_of(group))
        states = after or {None}
    faults = [None if state is None else finish(state) for state in states]
    if all(faults):
        yield min(filter(None, faults))._replace(rows=activities[-1].rows if activities else ())


def _after_ties(
    states: set[State | None],
    group: list[AuditActivity],
    event_of: Callable[[AuditActivity], Event],
    transition: Transition[State, Event],
) -> set[State | None]:
    def moves(node: tuple[State | None, Chains[Event]]) -> Iterator[tuple[State | None, Chains[Event]]]:
        state, chains = node
        for index, chain in enumerate(chains):
            if index and chain == chains[index - 1]:
                continue
            after = transition(state, chain[0])
            if not isinstance(after, Violation):
                rest = (*chains[:index], chain[1:], *chains[index + 1 :])
                yield after, tuple(sorted(filter(None, rest)))

    everything = chains_of(group, event_of)
    nodes = reachable(((state, everything) for state in states), moves, len(group))
    return {None} if nodes is None else {state for state, chains in nodes if not chains}


def _first_fault(
    state: State | None, chains: Chains[Event], transition: Transition[State, Event]
) -> Violation:
    for chain in chains:
        for event in chain:
            after = transition(state, event)
            if isinstance(after, Violation):
                return after
            state = after
    raise AssertionError("an order that works was missed")
