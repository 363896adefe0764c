"""Work of time 0 at one instant has no order in a schedule, so it is right if some order is.

Finding that order is a hard problem in general. Each instant gets a fixed budget, and one that uses it up
gets the benefit of the doubt.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

from fmssim.analysis.checks.violation import Violation
from fmssim.analysis.checks.work import Work, rows_of

BUDGET = 200_000  # for an instant: moves tried, times the rows that tie

State = TypeVar("State", bound=Hashable)
Event = TypeVar("Event", bound=tuple[Any, ...])
Chains = tuple[tuple[Event, ...], ...]  # events that remain; each chain keeps its own order
Step = Callable[[State | None, Event], State | Violation | None]


def instants(works: Iterable[Work]) -> Iterator[list[Work]]:
    """Sorted work, one piece at a time, except that what takes no time comes together with its ties."""
    group: list[Work] = []
    for work in works:
        if group and not group[0].start == group[0].end == work.start == work.end:
            yield group
            group = []
        group.append(work)
    if group:
        yield group


def chains_of(group: Sequence[Work], event_of: Callable[[Work], Event]) -> Chains[Event]:
    """The operations of one part form a chain, and all else stands alone."""
    chains: dict[object, list[Event]] = {}
    for work in sorted(group, key=_position):
        key = (work.activity.job, work.activity.part) if work.activity.kind == "process" else work.rows
        chains.setdefault(key, []).append(event_of(work))
    return tuple(sorted(tuple(chain) for chain in chains.values()))


def _position(work: Work) -> int:
    return (work.activity.operation or 0) if work.activity.kind == "process" else 0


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
    works: Sequence[Work],
    start: State | None,
    event_of: Callable[[Work], Event],
    step: Step[State, Event],
    finish: Callable[[State], Violation | None],
) -> Iterator[Violation]:
    """Take sorted work through `step`, which gives the next state or says what is wrong.

    The state None stands for "not known", and `step` lets anything follow it. So a fault is reported once,
    and not again with all that comes after it.
    """
    states: set[State | None] = {start}
    for group in instants(works):
        if len(group) > 1:
            after = _after_ties(states, group, event_of, step)
        else:
            event, after = event_of(group[0]), set()
            for state in states:
                if not isinstance(following := step(state, event), Violation):
                    after.add(following)
        if not after:
            fault = _first_fault(min(states, key=repr), chains_of(group, event_of), step)
            subject = f"{group[0]}" if len(group) == 1 else f"{group[0]} and its ties fit in no order; one"
            yield Violation(fault.rule, f"{subject} {fault.message}", rows_of(group))
        states = after or {None}
    faults = [None if state is None else finish(state) for state in states]
    if all(faults):
        yield min(filter(None, faults))._replace(rows=works[-1].rows if works else ())


def _after_ties(
    states: set[State | None],
    group: list[Work],
    event_of: Callable[[Work], Event],
    step: Step[State, Event],
) -> set[State | None]:
    def moves(node: tuple[State | None, Chains[Event]]) -> Iterator[tuple[State | None, Chains[Event]]]:
        state, chains = node
        for index, chain in enumerate(chains):
            if index and chain == chains[index - 1]:
                continue
            after = step(state, chain[0])
            if not isinstance(after, Violation):
                rest = (*chains[:index], chain[1:], *chains[index + 1 :])
                yield after, tuple(sorted(filter(None, rest)))

    everything = chains_of(group, event_of)
    nodes = reachable(((state, everything) for state in states), moves, len(group))
    return {None} if nodes is None else {state for state, chains in nodes if not chains}


def _first_fault(state: State | None, chains: Chains[Event], step: Step[State, Event]) -> Violation:
    for chain in chains:
        for event in chain:
            after = step(state, event)
            if isinstance(after, Violation):
                return after
            state = after
    raise AssertionError("an order that works was missed")
