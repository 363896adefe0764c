"""Rules 3, 12 and 13: a machine does one thing at a time, sets up between families, and keeps its hours."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from fmssim.analysis.checks.facts import Facts
from fmssim.analysis.checks.hours import Hours
from fmssim.analysis.checks.ties import follow
from fmssim.analysis.checks.violation import Violation, describe, during
from fmssim.analysis.checks.work import Schedule, Work, overlaps
from fmssim.model.scenario import MachineSpec
from fmssim.model.ticks import to_ticks, to_time
from fmssim.model.trace import Trace


def check_machines(facts: Facts, schedule: Schedule) -> Iterator[Violation]:
    for name, works in schedule.machines.items():
        yield from overlaps(3, works)
        yield from _check_hours(facts.hours[name], works, schedule.trace)
        yield from _check_setups(facts, name, works)


def _check_hours(hours: Hours, works: list[Work], trace: Trace) -> Iterator[Violation]:
    for work in works:
        for row in () if hours.always_open else work.rows:
            stretch = trace[row]
            if not hours.allow(stretch.start, stretch.end):
                when = during(stretch.start, stretch.end)
                message = f"{stretch.resource} works on {describe(stretch)} {when}"
                yield Violation(13, f"{message}, although it is off shift or down within that time", (row,))
        for before, after in pairwise(work.rows):
            pause = trace[before].end, trace[after].start
            if hours.open_ticks(*pause):
                message = f"{work} pauses {during(*pause)}, although the machine is open within that time"
                yield Violation(13, message, (before, after))


_Event = tuple[str, int]  # an operation's family and 0, or no family and the ticks of a set-up
_State = tuple[str | None, int]  # the last operation's family, and the ticks of set-up since


def _check_setups(facts: Facts, name: str, works: list[Work]) -> Iterator[Violation]:
    machine = facts.scenario.machines[name]
    setups = [work for work in works if work.activity.kind == "setup" and work.ticks]
    if not machine.setup and not machine.setups:
        yield from (Violation(12, f"{work} is on a machine without set-ups", work.rows) for work in setups)
        return

    def event(work: Work) -> _Event:
        activity = work.activity
        if activity.kind == "setup":
            return "", work.ticks
        return facts.families[activity.job or ""][(activity.operation or 0) - 1], 0

    def finish(state: _State) -> Violation | None:
        return Violation(12, f"{name} sets up, but no operation follows") if state[1] else None

    operations = [work for work in works if work.activity.kind == "process"]
    start: _State = (machine.family or None, 0)
    yield from follow(sorted(setups + operations), start, event, partial(_step, machine), finish)


def _step(machine: MachineSpec, state: _State | None, event: _Event) -> _State | Violation | None:
    family, ticks = event
    if state is None:
        return None if ticks else (family, 0)
    before, spent = state
    if ticks:
        return before, spent + ticks
    if before is None or before == family:
        return Violation(12, f"needs no set-up, but gets {to_time(spent)}") if spent else (family, 0)
    needed = to_ticks(machine.setups.get(before, {}).get(family, machine.setup))
    if spent == needed:
        return family, 0
    return Violation(
        12, f"needs a set-up of {to_time(needed)} from {before} to {family}, but gets {to_time(spent)}"
    )
