"""Strict mode: the plan behind a saved or edited schedule, with every order kept, or the reason why not."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise, product

from fmssim.model.collector import collector_paused
from fmssim.model.errors import InputError
from fmssim.model.schedule.holds import gives_fixture
from fmssim.model.schedule.plan import ATTACH, DETACH, NONE, PROCESS, TRIP, Plan
from fmssim.model.schedule.trace import Trace
from fmssim.model.shop.shop import Option, PoolKey, Shop
from fmssim.simulation.building.activities import Names
from fmssim.simulation.building.builder import PlanBuilder
from fmssim.simulation.building.orders import link_steps
from fmssim.simulation.building.steps import Faults, Step, read_steps
from fmssim.simulation.floor.wording import listed

TurnKey = Callable[[Step, Step], tuple[int, ...]]  # from a trip and its part's next step
# Whoever comes first gets a buffer place. If that ends in a circle, turns by arrival or by work may not.
_TURNS: tuple[TurnKey | None, ...] = (
    None,
    lambda trip, then: (trip.end, then.end, trip.index),
    lambda _, then: then.order(),
)


@collector_paused()
def plan_from_trace(shop: Shop, trace: Trace, places: Sequence[str] | None = None, source: str = "") -> Plan:
    """The choices and orders in a schedule. Its times give only the order.

    Under the plan no part is later than in a trace of this floor. What cannot be followed raises an
    `InputError`, in which `places[i]` names row i.
    """
    names = Names(shop)
    try:
        return _Strict(names, trace, Faults(places, source), None, False).finished_plan()
    except InputError:
        instants = [(row.resource, row.start) for row in trace if row.start == row.end]
        ties = (False, True) if len(set(instants)) < len(instants) else (False,)
        for reorder_ties, turns in list(product(ties, _TURNS if shop.has_buffers else [None]))[1:]:
            with suppress(InputError):
                return _Strict(names, trace, Faults(), turns, reorder_ties).finished_plan()
        raise


class _Strict(PlanBuilder):
    def __init__(self, names: Names, trace: Trace, faults: Faults, key: TurnKey | None, untie: bool) -> None:
        self._steps, self._faults = read_steps(names, trace, faults), faults
        faults.raise_any()
        self._routes = link_steps(names, self._steps, faults, reorder_ties=untie)
        faults.raise_any()
        super().__init__(names, self._steps)
        self._missed: set[tuple[int, int]] = set()  # tools by machine, so that one slip gives one fault
        self._turns: dict[int, list[Step]] = {}  # by machine: the trips to it, the next one last
        visits = [pair for route in self._routes for pair in pairwise(route) if pair[0].kind == TRIP]
        for trip, _ in sorted(visits, key=lambda pair: key(*pair), reverse=True) if key else ():
            if ("place", trip.target) in self.shop.pools:
                self._turns.setdefault(trip.target, []).append(trip)

    def finished_plan(self) -> Plan:
        self.run()
        self._faults.raise_any()
        if stuck := [step for step in self._steps if not step.is_listed]:
            self._explain(stuck[0])
            self._faults.raise_any(by_row=False)
        return self.plan()

    def obstacle(self, step: Step) -> Hashable | None:
        turns = self._turns.get(step.target) if step.kind == TRIP else None
        while turns and turns[-1].is_listed:
            turns.pop()
        for before in (step.after_in_route, step.after_on_resource, turns[-1] if turns else None):
            if before and before is not step and not before.is_listed:
                return before
        if step.kind in (PROCESS, TRIP) and self.readiness.unmet[node := self.node_of(step)]:
            return node
        return self.empty_pool(step)

    def prepare(self, step: Step) -> bool:
        if step.kind == TRIP:
            return True
        if step.person != NONE and (able := self.able_to_do(step)) and step.person not in able:
            who, names = self.shop.people[step.person].name, [self.shop.people[one].name for one in able]
            advice = f"name {listed(names, ' or ')}, or leave the person empty"
            self._faults.add(step.index, f"{who} cannot do {step.describe(self.shop)}; {advice}")
        magazine = self.magazines[step.resource]
        if step.kind == ATTACH and step.subject in magazine.life_left:
            self._fault(step, "finds it in the magazine already; delete this row, or detach the tool before")
        elif step.kind == ATTACH and not magazine.can_attach(step.subject):
            held = listed([self.shop.tools[other].name for other in magazine.life_left], " or ")
            advice = f"detach {held} before" if held else "delete this row"
            self._fault(step, f"finds the magazine full; {advice}")
            magazine.slots += 1
        elif step.kind == DETACH and step.subject not in magazine.life_left:
            if (step.resource, step.subject) not in self._missed:
                advice = "delete this row, or attach the tool before"
                self._fault(step, f"finds no such tool in the magazine; {advice}")
            return False
        return True

    def equip(self, step: Step, option: Option) -> None:
        magazine = self.magazines[step.resource]
        for tool in magazine.lacking(option):
            name = self.shop.tools[tool].name
            if tool in magazine.life_left:
                self._fault(step, f"outlasts the life of {name}; detach and attach {name} before it")
                magazine.attach(tool)
            elif (step.resource, tool) not in self._missed:
                self._fault(step, f"needs {name}, which is not in the magazine; attach it before")
                self._missed.add((step.resource, tool))

    def _fault(self, step: Step, message: str) -> None:
        self._faults.add(step.index, f"{step.describe(self.shop)} {message}")

    def _explain(self, step: Step) -> None:
        """Follow the waits from a step to a circle, or to a copy that nobody gives up."""
        shop, faults = self.shop, self._faults
        waits: dict[Step, tuple[Step, str | PoolKey]] = {}
        while step not in waits:
            if not (wait := min(self._awaited(step), key=lambda one: one[0].order(), default=None)):
                pool = self.pools_of(step)[-1]
                holders = " or ".join(shop.machines[holder].name for holder in self.units.held[pool])
                unit = shop.pools[pool].name
                self._fault(step, f"waits for {unit}, but none comes free; detach it on {holders}")
                return
            waits[step], step = wait, wait[0]
        circle = [(one, waits[one][1]) for one in list(waits)[list(waits).index(step) :]]
        # Of several waits in a row for one reason, the first says it all.
        corners = [one for at, one in enumerate(circle) if one[1] != circle[at - 1][1]] or circle
        remedies = {"change the order of one of them": None}
        for (step, cause), (awaited, _) in pairwise([*corners, corners[0]]):
            other = f"{awaited.describe(shop)} ({faults.place(awaited.index)})"
            if isinstance(cause, str):
                self._fault(step, f"comes after {other} {cause}")
            else:
                self._fault(step, f"waits for {shop.pools[cause].name}, which is held until {other}")
                remedies[_remedy(shop, cause)] = None
        faults.add(NONE, f"these steps wait for each other in a circle; {', or '.join(remedies)}")

    def _awaited(self, step: Step) -> Iterator[tuple[Step, str | PoolKey]]:
        """The steps that would remove its obstacle, each with the reason for the wait."""
        shop, obstacle = self.shop, self.obstacle(step)
        if isinstance(obstacle, Step):
            assert step.row
            is_in_route = obstacle is step.after_in_route
            yield obstacle, "in the part's route" if is_in_route else f"on {step.row.resource}"
        elif isinstance(obstacle, tuple):
            for holder in self.units.held[obstacle]:
                yield from ((giver, obstacle) for giver in self._givers(obstacle, holder)[:1])
        else:
            job = shop.jobs[shop.parts[step.part(shop)].job_index]
            for other in (shop.jobs[index] for index in job.after):
                ends = (end for part in other.parts for end in self._routes[part][-1:] if not end.is_listed)
                yield from ((end, f"because {job.name} comes after {other.name}") for end in ends)

    def _givers(self, pool: PoolKey, holder: int) -> list[Step]:
        kind, owner = pool
        own = [one for one in (self._steps if kind == "copy" else self._routes[holder]) if not one.is_listed]
        if kind == "copy":
            return [one for one in own if (one.kind, one.resource, one.subject) == (DETACH, holder, owner)]
        if kind == "fixture":
            return [one for one in own if one.kind == PROCESS and gives_fixture(self.shop, one.subject)]
        return [one for one in own if one.kind == TRIP and kind == "place"] + own[-1:]


def _remedy(shop: Shop, pool: PoolKey) -> str:
    kind, owner = pool
    if kind == "place":
        return f"park a part at {shop.place_names[-1]}"
    if kind == "copy":
        return f"detach {shop.tools[owner].name} earlier where it is held"
    finish = "finish" if kind == "pallet" else f"finish with its {shop.fixtures[owner]}"
    return f"let a part {finish} before the next one starts"
