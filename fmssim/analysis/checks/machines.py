"""Rules 3, 12, 13 and 17: a machine does one thing at a time, sets up, and keeps its hours."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from fmssim.analysis.checks.facts import Facts
from fmssim.analysis.checks.ties import follow
from fmssim.analysis.checks.violation import Violation, describe, during
from fmssim.analysis.checks.work import Schedule, Work, overlaps, split_at
from fmssim.model.scenario.spec import MachineSpec
from fmssim.model.schedule.trace import Trace
from fmssim.model.ticks import to_ticks, to_time


def check_machines(facts: Facts, schedule: Schedule) -> Iterator[Violation]:
    for name, works in schedule.machines.items():
        if facts.machines[name].count != "unlimited":
            yield from overlaps(3, works)
        yield from _check_hours(facts, name, works, schedule.trace)
        yield from _check_setups(facts, name, works)


def _check_hours(facts: Facts, name: str, works: list[Work], trace: Trace) -> Iterator[Violation]:
    hours = facts.machine_hours[name]
    for work in works:
        for row in () if hours.always_open else work.rows:
            stretch = trace[row]
            if not hours.allow(stretch.start, stretch.end):
                when = during(stretch.start, stretch.end)
                message = f"{stretch.resource} works on {describe(stretch)} {when}"
                yield Violation(13, f"{message}, although it is off shift or down within that time", (row,))
        for before, after in pairwise(work.rows):
            pause, person = (trace[before].end, trace[after].start), work.activity.person
            if hours.meets(hours if person is None else facts.person_hours[person], *pause):
                rule, who = (13, "the machine is") if person is None else (23, f"{name} and {person} are")
                message = f"{work} pauses {during(*pause)}, although {who} open within that time"
                yield Violation(rule, message, (before, after))


# A row does not name its option, and the options that it fits may differ in their families.
_Entry = tuple[str, int]  # a family, and an option's own set-up into it
_Event = tuple[tuple[_Entry, ...], int]  # an operation's entries and 0, or none and the ticks of a set-up
_State = tuple[tuple[str, ...], int]  # the families that the machine may have, and the ticks of set-up since

_NO_FAMILY = ""
_NO_OWN_SETUP = -1


def _check_setups(facts: Facts, name: str, works: list[Work]) -> Iterator[Violation]:
    machine = facts.machines[name]
    setups = [
        work for work in works if work.activity.kind == "setup" and (work.ticks or work.start < facts.now)
    ]
    if name not in facts.set_up:
        yield from (Violation(12, f"{work} is on a machine without set-ups", work.rows) for work in setups)
        return

    def event(work: Work) -> _Event:
        if work.activity.kind == "setup":
            return (), work.ticks
        ways = work.ways or facts.ways_here(work.activity) or facts.step(work.activity).ways
        return tuple([(way.family, _NO_OWN_SETUP if way.setup is None else way.setup) for way in ways]), 0

    def finish(state: _State) -> Violation | None:
        return Violation(12, f"{name} sets up, but no operation follows") if state[1] else None

    operations = [work for work in works if work.activity.kind == "process"]
    past, future = split_at(facts.now, sorted(setups + operations))
    start: _State | None = ((machine.family or _NO_FAMILY,), 0)
    if past and past[-1].activity.kind == "process" and not facts.is_dropped(past[-1].activity):
        start = tuple(family for family, _ in event(past[-1])[0]), 0
    elif past:
        family = _family_after(facts, past)
        start = None if family is None else ((family,), 0)
    yield from follow(future, start, event, partial(_step, machine), finish)


def _family_after(facts: Facts, past: list[Work]) -> str | None:
    """The last work is a set-up, or an operation that the scenario no longer has. None if nothing tells."""
    last = past[-1].activity
    if family := facts.retired_families.get((last.job or "", last.part or 0, last.operation or 0)):
        return family
    setups = [work.activity for work in past[-2:] if work.activity.kind == "setup"]
    return setups[-1].destination or _NO_FAMILY if setups else None


def _step(machine: MachineSpec, state: _State | None, event: _Event) -> _State | Violation | None:
    entries, ticks = event
    if state is None:
        return None if ticks else (tuple(family for family, _ in entries), 0)
    befores, spent = state
    if ticks:
        return befores, spent + ticks
    reached = {
        entry[0] for entry in entries for before in befores if _needed(machine, before, entry) == spent
    }
    if reached:
        return tuple(sorted(reached)), 0
    before, (family, own) = befores[0], entries[0]
    rule, needed = 12 if own == _NO_OWN_SETUP else 17, _needed(machine, before, entries[0])
    if not needed and before in (family, _NO_FAMILY):
        return Violation(rule, f"needs no set-up, but gets {to_time(spent)}")
    change = f"from {before} to {family}" if before else f"for {family}"
    return Violation(rule, f"needs a set-up of {to_time(needed)} {change}, but gets {to_time(spent)}")


def _needed(machine: MachineSpec, before: str, entry: _Entry) -> int:
    family, own = entry
    if before == family:
        return 0
    if before == _NO_FAMILY:
        return 0 if own == _NO_OWN_SETUP else own
    if (listed := machine.setups.get(before, {}).get(family)) is not None:
        return to_ticks(listed)
    return to_ticks(machine.setup) if own == _NO_OWN_SETUP else own
