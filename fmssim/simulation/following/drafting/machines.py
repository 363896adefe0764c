"""A machine's steps: pauses merged, options chosen, tools checked, and set-ups worked out anew."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from fmssim.model.schedule.plan import ATTACH, DETACH, NONE, PROCESS, SETUP
from fmssim.model.shop.shop import Option
from fmssim.simulation.floor.magazine import Magazine
from fmssim.simulation.floor.wording import listed, operation_name
from fmssim.simulation.following.drafting.draft import Draft, Step

_SEARCH_LIMIT = 200  # partial orders tried for the steps of one instant


class MachineWalk:
    """Goes through one machine's rows in order, and keeps track of its magazine and its family."""

    def __init__(self, draft: Draft, machine: int) -> None:
        self._draft, self._shop, self._index = draft, draft.shop, machine
        self._machine = draft.shop.machines[machine]
        self._magazine = Magazine(draft.shop, self._machine)
        self._family = self._machine.family
        self._missed: set[int] = set()  # tools already reported, so that one slip gives one fault
        self._steps: list[Step] = []
        self._setup: tuple[int, Step] | None = None  # a set-up row since the last operation, and where

    def steps(self, *, reorder_ties: bool) -> list[Step]:
        rows = self._without_pauses(self._draft.by_machine[self._index])
        for step in self._in_workable_order(rows) if reorder_ties else rows:
            if step.kind == SETUP:
                self._setup = self._setup or (len(self._steps), step)
                continue
            if step.kind == PROCESS:
                self._process(step)
            elif step.kind == ATTACH:
                self._attach(step)
            else:
                self._detach(step)
            self._steps.append(step)
        return self._steps

    def _without_pauses(self, rows: list[Step]) -> list[Step]:
        merged: list[Step] = []
        latest: dict[int, Step] = {}  # by operation, since on an unlimited machine their stretches mingle
        for step in rows:
            last = latest.get(step.subject) if self._machine.unlimited else merged[-1] if merged else None
            if last and last.subject == step.subject and last.kind == step.kind and self._resumes(last, step):
                last.end, last.work = step.end, last.work + step.work
                self._keep_person(last, step)
            else:
                merged.append(step)
                latest[step.subject] = step
        return merged

    def _keep_person(self, first: Step, stretch: Step) -> None:
        if first.person == NONE:
            first.person = stretch.person
        elif stretch.person not in (NONE, first.person):
            name, place = self._shop.people[first.person].name, self._draft.place(first.row)
            self._fault(stretch, f"is begun by {name} in {place}; name one person in all its rows")

    def _resumes(self, first: Step, second: Step) -> bool:
        """Whether two rows of one step are its stretches, and not one row twice."""
        if first.kind == SETUP:
            return self._draft.trace[first.row].destination == self._draft.trace[second.row].destination
        if first.kind == PROCESS:
            whole = max((option.time for option in self._meant(first).values()), default=0)
        else:
            whole = (self._machine.attach if first.kind == ATTACH else self._machine.detach)[first.subject]
        return first.start < second.start and not first.work == second.work == whole

    def _in_workable_order(self, rows: list[Step]) -> Iterator[Step]:
        """Steps of no time at one instant may have lost their order, as when the rows were sorted."""
        for _, group in groupby(rows, key=lambda step: step.order()[:2]):
            tied = sorted(group, key=self._precedence)
            yield from self._search_order(tied) or tied

    def _precedence(self, step: Step) -> tuple[int, int]:
        position = self._shop.operations[step.subject].position if step.kind == PROCESS else 0
        return (PROCESS, SETUP, DETACH, ATTACH).index(step.kind), position

    def _search_order(self, tied: list[Step]) -> list[Step]:
        """An order that the magazine allows, by depth-first search; empty if none is found soon."""
        stack: list[tuple[list[Step], list[Step], set[int]]] = [([], tied, set(self._magazine.life_left))]
        seen: set[frozenset[Step]] = set()
        while stack and max(len(seen), len(tied)) < _SEARCH_LIMIT:
            done, rest, held = stack.pop()
            if not rest:
                return done
            if frozenset(rest) not in seen:
                seen.add(frozenset(rest))
                stack += (
                    (
                        [*done, step],
                        [other for other in rest if other is not step],
                        held ^ {step.subject} if step.kind in (ATTACH, DETACH) else held,
                    )
                    for step in reversed(rest)
                    if self._is_possible(step, rest, held)
                )
        return []

    def _is_possible(self, step: Step, rest: list[Step], held: set[int]) -> bool:
        if step.kind == PROCESS:
            is_first = self._shop.operations[step.subject].position == 0
            is_next = is_first or not any(o.kind == PROCESS and o.subject == step.subject - 1 for o in rest)
            return is_next and any(held.issuperset(option.tools) for option in self._meant(step).values())
        if step.kind == ATTACH:
            return step.subject not in held and len(held) < self._magazine.slots
        return step.kind == SETUP or step.subject in held

    def _options(self, step: Step) -> dict[int, Option]:
        options = self._shop.operations[step.subject].options
        return {index: option for index, option in enumerate(options) if option.machine == self._index}

    def _meant(self, step: Step) -> dict[int, Option]:
        """The options with the row's tools; or, if those are stale, all on this machine."""
        options = self._options(step)
        if len(options) < 2:
            return options
        names, tools = set(self._draft.trace[step.row].tools), self._shop.tools
        exact = {i: option for i, option in options.items() if {tools[t].name for t in option.tools} == names}
        return exact or options

    def _process(self, step: Step) -> None:
        operation = self._shop.operations[step.subject]
        options = self._meant(step)
        if not options:
            machines = dict.fromkeys(self._shop.machines[option.machine].name for option in operation.options)
            self._draft.fault(
                step.row,
                f"{operation_name(self._shop, step.subject)} cannot run on {self._machine.name}; "
                f"move it to {listed(list(machines), ' or ')}",
            )
            return
        ranked = (
            sorted(options, key=lambda index: self._misfit(options[index], step))
            if len(options) > 1
            else options
        )
        step.target = next(iter(ranked))
        if self._machine.has_setups:
            self._set_up(step, options[step.target])
        if lacking := self._magazine.lacking(options[step.target]):
            for tool in lacking:
                self._report_lack(step, tool)
        else:
            self._magazine.wear(options[step.target])

    def _misfit(self, option: Option, step: Step) -> tuple[int, ...]:
        """How far an option is from what the rows say: its tools, person, time and set-up."""
        is_staffed = step.person in option.operators if option.operators else step.person == NONE
        setup = self._machine.setup_time(self._family, option.family, option.setup)
        written = self._setup[1] if self._setup else None
        family = self._draft.trace[written.row].destination if written else None
        return (
            len(self._magazine.lacking(option)),
            step.person != NONE and not is_staffed,
            option.time != step.work,
            not is_staffed,
            setup != (written.work if written else 0),
            family not in (None, self._shop.families[option.family]),
            option.time,
        )

    def _report_lack(self, step: Step, tool: int) -> None:
        name, work = self._shop.tools[tool].name, self._draft.describe(step)
        if tool in self._magazine.life_left:
            self._draft.fault(
                step.row, f"{work} outlasts the life of {name}; detach and attach {name} before it"
            )
            self._magazine.attach(tool)
        elif tool not in self._missed:
            self._draft.fault(
                step.row, f"{work} needs {name}, which is not in the magazine; attach it before"
            )
            self._missed.add(tool)

    def _set_up(self, operation: Step, option: Option) -> None:
        """A set-up stays where the schedule had one, and otherwise comes right before its operation."""
        if time := self._machine.setup_time(self._family, option.family, option.setup):
            position, row = self._setup or (len(self._steps), replace(operation, person=NONE))
            setup = replace(row, kind=SETUP, subject=operation.subject, target=operation.target, work=time)
            self._steps.insert(position, setup)
        self._family, self._setup = option.family, None

    def _attach(self, step: Step) -> None:
        magazine, tool = self._magazine, step.subject
        if tool in magazine.life_left:
            self._fault(step, "finds it in the magazine already; delete this row, or detach the tool before")
        elif not magazine.can_attach(tool):
            held = listed([self._shop.tools[other].name for other in magazine.life_left], " or ")
            self._fault(
                step, f"finds the magazine full; {f'detach {held} before' if held else 'delete this row'}"
            )
            magazine.slots += 1
        magazine.attach(tool)

    def _detach(self, step: Step) -> None:
        if step.subject in self._magazine.life_left:
            self._magazine.detach(step.subject)
        elif step.subject not in self._missed:
            self._fault(
                step, "finds no such tool in the magazine; delete this row, or attach the tool before"
            )

    def _fault(self, step: Step, message: str) -> None:
        self._draft.fault(step.row, f"{self._draft.describe(step)} {message}")
