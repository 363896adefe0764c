"""Shop rules 3, 12, 13 and 17: a machine does one thing at a time, sets up, and keeps its hours."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from fmssim.analysis.checks.activities import AuditActivity, AuditSchedule, overlaps, split_at
from fmssim.analysis.checks.lookup import ScenarioLookup
from fmssim.analysis.checks.ties import follow
from fmssim.analysis.checks.violation import Violation, describe, during
from fmssim.model.scenario.spec import MachineSpec
from fmssim.model.schedule.trace import Trace
from fmssim.model.ticks import to_ticks, to_time


def check_machines(lookup: ScenarioLookup, schedule: AuditSchedule) -> Iterator[Violation]:
    for name, activities in schedule.machines.items():
        if lookup.machines[name].count != "unlimited":
            yield from overlaps(3, activities)
        yield from _check_hours(lookup, name, activities, schedule.trace)
        yield from _check_setups(lookup, name, activities)


def _check_hours(
    lookup: ScenarioLookup, name: str, activities: list[AuditActivity], trace: Trace
) -> Iterator[Violation]:
    hours = lookup.machine_hours[name]
    for activity in activities:
        for row in () if hours.always_open else activity.rows:
            stretch = trace[row]
            if not hours.allow(stretch.start, stretch.end):
                when = during(stretch.start, stretch.end)
                message = f"{stretch.resource} works on {describe(stretch)} {when}"
                yield Violation(13, f"{message}, although it is off shift or down within that time", (row,))
        for before, after in pairwise(activity.rows):
            pause, person = (trace[before].end, trace[after].start), activity.record.person
            if hours.meets(hours if person is None else lookup.person_hours[person], *pause):
                rule, who = (13, "the machine is") if person is None else (23, f"{name} and {person} are")
                message = f"{activity} pauses {during(*pause)}, although {who} open within that time"
                yield Violation(rule, message, (before, after))


# A row does not name its option, and the options that it fits may differ in their families.
_Entry = tuple[str, int]  # a family, and an option's own set-up into it
_Event = tuple[tuple[_Entry, ...], int]  # an operation's entries and 0, or none and the ticks of a set-up
_State = tuple[tuple[str, ...], int]  # the families that the machine may have, and the ticks of set-up since

_NO_FAMILY = ""
_NO_OWN_SETUP = -1


def _check_setups(lookup: ScenarioLookup, name: str, activities: list[AuditActivity]) -> Iterator[Violation]:
    machine = lookup.machines[name]
    setups = [
        activity
        for activity in activities
        if activity.record.kind == "setup" and (activity.ticks or activity.start < lookup.now)
    ]
    if name not in lookup.set_up:
        yield from (
            Violation(12, f"{activity} is on a machine without set-ups", activity.rows) for activity in setups
        )
        return

    def event(activity: AuditActivity) -> _Event:
        if activity.record.kind == "setup":
            return (), activity.ticks
        options = (
            activity.options
            or lookup.options_here(activity.record)
            or lookup.operation_of(activity.record).options
        )
        return tuple(
            [(option.family, _NO_OWN_SETUP if option.setup is None else option.setup) for option in options]
        ), 0

    def finish(state: _State) -> Violation | None:
        return Violation(12, f"{name} sets up, but no operation follows") if state[1] else None

    operations = [activity for activity in activities if activity.record.kind == "process"]
    past, future = split_at(lookup.now, sorted(setups + operations))
    start: _State | None = ((machine.family or _NO_FAMILY,), 0)
    if past and past[-1].record.kind == "process" and not lookup.is_dropped(past[-1].record):
        start = tuple(family for family, _ in event(past[-1])[0]), 0
    elif past:
        family = _family_after(lookup, past)
        start = None if family is None else ((family,), 0)
    yield from follow(future, start, event, partial(_transition, machine), finish)


def _family_after(lookup: ScenarioLookup, past: list[AuditActivity]) -> str | None:
    """The last work is a set-up, or an operation that the scenario no longer has. None if nothing tells."""
    last = past[-1].record
    if family := lookup.retired_families.get((last.job or "", last.part or 0, last.operation or 0)):
        return family
    setups = [activity.record for activity in past[-2:] if activity.record.kind == "setup"]
    return setups[-1].destination or _NO_FAMILY if setups else None


def _transition(machine: MachineSpec, state: _State | None, event: _Event) -> _State | Violation | None:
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
