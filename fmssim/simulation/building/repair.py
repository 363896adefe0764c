"""Repair mode: a plan that keeps as much of some steps' choices and order as still fits.

Steps that no longer fit are left out, and the trips and tool changes that lack are put in. An operation that
stands too early is put off, and lets the others on its machine pass. New work comes last, or just before the
first later operation of its part that has a place, and goes to the machine whose hours let it end first.
"""

from collections import Counter
from collections.abc import Hashable

from fmssim.model.collector import collector_paused
from fmssim.model.schedule.plan import ATTACH, DETACH, NONE, PROCESS, SETUP, TRIP, Plan
from fmssim.model.schedule.trace import Trace
from fmssim.model.shop.calendar import FOREVER
from fmssim.model.shop.shop import Option, Shop
from fmssim.simulation.building.activities import Names
from fmssim.simulation.building.builder import PlanBuilder
from fmssim.simulation.building.steps import Faults, Step, read_steps


@collector_paused()
def repaired_plan(shop: Shop, trace: Trace, *, whole: bool = True) -> Plan:
    """Times give only the order. Unless it is `whole`, the plan ends with the last of these steps."""
    names = Names(shop)
    repair = _Repair(names, _wanted(shop, read_steps(names, trace, Faults()), whole=whole))
    repair.run()
    return repair.plan()


def _wanted(shop: Shop, steps: list[Step], *, whole: bool) -> list[Step]:
    """Each operation that is left to do once, with the tool changes and set-ups that serve one of them."""
    remaining, operations = set(shop.remaining), dict[int, Step]()
    for step in steps:
        if step.kind == PROCESS and step.subject in remaining:
            operations.setdefault(step.subject, step)
    wanted: list[Step] = []
    used, attached, served = set[tuple[int, int]](), set[tuple[int, int]](), set[int]()  # from here on
    for step in reversed(steps):
        machine, key = step.resource, (step.resource, step.subject)
        if step.kind == PROCESS:
            options = shop.operations[step.subject].options if operations.get(step.subject) is step else ()
            here = [option for option in options if option.machine == machine]
            used.update((machine, tool) for option in here for tool in option.tools)
            (served.add if here else served.discard)(machine)
            step.resource, is_wanted = machine if here else NONE, bool(options)
        elif step.kind == ATTACH:
            is_wanted = key in used
            attached |= {(machine, NONE), (NONE, step.subject)} if is_wanted else set()
        else:
            frees = not attached.isdisjoint([(machine, NONE), (NONE, step.subject)])
            is_wanted = step.kind == TRIP or (machine in served if step.kind == SETUP else frees)
        wanted += [step] * is_wanted
    for part, (spec, state) in enumerate(zip(shop.parts, shop.part_states, strict=True)):
        following = Step(TRIP, NONE, part, shop.station, start=FOREVER + (spec.due or FOREVER), index=part)
        wanted += [following] * (whole and shop.returns_parts and not state.is_complete)
        for operation in reversed(range(state.operation, spec.operations.stop)):
            if operation in operations:
                following = operations[operation]
            elif whole or following.start < FOREVER:
                wanted.append(Step(PROCESS, NONE, operation, start=following.start, index=following.index))
    return wanted[::-1]


class _Repair(PlanBuilder):
    def __init__(self, names: Names, steps: list[Step]) -> None:
        super().__init__(names, steps)
        self._operations = {step.subject: step for step in steps if step.kind == PROCESS}
        self._trips = Counter[int]()  # by vehicle
        self._finished: dict[int, None] = {}  # the parts that have only their trip back left

    def obstacle(self, step: Step) -> Hashable | None:
        """A trip from the schedule is not waited for, since one is put in where it is needed."""
        if step.kind != PROCESS and not (step.kind == TRIP and step.row is None):
            return None
        node = step.subject if step.kind == PROCESS else self.shop.precedence.first_part + step.subject
        if self.readiness.unmet[node] > 0 or self.empty_pool(step):
            for part in list(self._finished):  # they may hold what it waits for
                self._carry(part, self.shop.station)
        return node if self.readiness.unmet[node] > 0 else self.empty_pool(step)

    def prepare(self, step: Step) -> bool:
        if step.kind == PROCESS:
            self._bring(step)
        elif step.kind == TRIP:
            step.resource = self._vehicle(step.resource)
            return self._is_on_its_way(step)
        elif step.kind == ATTACH:
            return self.magazines[step.resource].can_attach(step.subject) and not self.empty_pool(step)
        return step.kind != DETACH or step.subject in self.magazines[step.resource].life_left

    def equip(self, step: Step, option: Option) -> None:
        detached, attached = self.magazines[step.resource].changes_for(option)
        for tool in detached:
            self.add(Step(DETACH, step.resource, tool))
        for tool in attached:
            if not self.units.has(("copy", tool)):
                self.add(Step(DETACH, next(iter(self.units.held["copy", tool])), tool))
            self.add(Step(ATTACH, step.resource, tool))

    def add(self, step: Step) -> None:
        super().add(step)
        shop, part = self.shop, step.part(self.shop)
        if step.kind == TRIP:
            self._trips[step.resource] += 1
            self._finished.pop(part, None)
        elif step.kind == PROCESS and shop.returns_parts and step.subject == shop.parts[part].operations[-1]:
            self._finished[part] = None
            if any(one.kind == PROCESS for steps in self.waiting.values() for one in steps[:1]):
                self._carry(part, self.shop.station)

    def _is_on_its_way(self, trip: Step) -> bool:
        shop, node = self.shop, self.node_of(trip)
        if self.readiness.unmet[node] or trip.target == self.places[trip.subject] or self.empty_pool(trip):
            return False
        if trip.target == shop.station:
            return node >= shop.precedence.first_part or shop.has_buffers
        return node in self._operations and self._operations[node].resource == trip.target

    def _bring(self, step: Step) -> None:
        """Give an operation a machine if it has none, and carry its part there."""
        shop, part = self.shop, step.part(self.shop)
        if step.resource == NONE:
            options = shop.operations[step.subject].options
            ends = [self._end_by(step.subject, option) for option in options]
            step.target = ends.index(min(ends))
            step.resource = options[step.target].machine
        if shop.transport and self.places[part] != step.resource:
            if not self.units.has(("place", step.resource)):
                self._carry(min(self.units.held["place", step.resource], key=self._is_due_here), shop.station)
            self._carry(part, step.resource)

    def _end_by(self, operation: int, option: Option) -> int:
        machine = option.machine
        ready = max(self.readiness.ready[operation], self.end_of(machine, 0, self.setup_time(option)))
        return min(self.end_of(machine, ready, option.time, person) for person in option.operators or [NONE])

    def _is_due_here(self, part: int) -> bool:
        step = self._operations.get(self.shop.node_at(part, self.next_operation[part]))
        return step is not None and step.resource == self.places[part]

    def _carry(self, part: int, destination: int) -> None:
        self.add(Step(TRIP, self._vehicle(NONE), part, destination))

    def _vehicle(self, named: int) -> int:
        return min(self.names.vehicles.values(), key=self._trips.__getitem__) if named == NONE else named
