"""The steps that a schedule's rows ask for, and the faults that are found in them."""

from collections.abc import Sequence
from dataclasses import dataclass

from fmssim.model.errors import Fault, InputError
from fmssim.model.schedule.plan import ATTACH, NONE, PROCESS, SETUP, TRIP
from fmssim.model.schedule.trace import Activity, Trace
from fmssim.model.shop.shop import Shop
from fmssim.simulation.building.activities import STEP_KINDS, ByName, Names
from fmssim.simulation.floor.wording import listed, operation_name, part_name

MOST_FAULTS = 50


@dataclass(slots=True, eq=False)
class Step:
    """The columns of a plan's step, as far as they are known, and the times that give it its place."""

    kind: int
    resource: int = NONE
    subject: int = NONE
    target: int = NONE
    person: int = NONE
    start: int = 0
    end: int = 0
    work: int = 0  # from start to end, without pauses
    index: int = NONE  # of its first row in the schedule, if it comes from there
    row: Activity | None = None
    after_on_resource: "Step | None" = None  # in strict mode, the steps that it must stay behind
    after_in_route: "Step | None" = None
    is_listed: bool = False

    def order(self) -> tuple[int, bool, int]:
        """Times give the order. Of steps that start together, those that take no time come first."""
        return self.start, self.end > self.start, self.index

    def part(self, shop: Shop) -> int:
        """Of an operation or a trip."""
        return shop.operations[self.subject].part if self.kind == PROCESS else self.subject

    def describe(self, shop: Shop) -> str:
        if self.kind == TRIP:
            return f"the trip of {part_name(shop, self.subject)} to {shop.place_names[self.target]}"
        machine = shop.machines[self.resource].name
        if self.kind == PROCESS:
            return f"{operation_name(shop, self.subject)} on {machine}"
        if self.kind == SETUP:
            return f"the set-up of {machine}"
        change = "attach" if self.kind == ATTACH else "detach"
        return f"the {change} of {shop.tools[self.subject].name} on {machine}"


class Faults:
    """What is wrong with a schedule's rows. Strict mode raises it, and repair mode ignores it."""

    def __init__(self, places: Sequence[str] | None = None, source: str = "") -> None:
        self._places, self._source = places, source
        self._found: dict[Fault, int] = {}

    def place(self, index: int) -> str:
        return "" if index == NONE else self._places[index] if self._places else f"activity {index + 1}"

    def add(self, index: int, message: str) -> None:
        self._found.setdefault(Fault(self.place(index), message), index)

    def raise_any(self, *, by_row: bool = True) -> None:
        found = self._found
        faults = sorted(found, key=lambda fault: (found[fault] == NONE, found[fault])) if by_row else [*found]
        if len(faults) > MOST_FAULTS:
            faults[MOST_FAULTS:] = [Fault("", f"and {len(faults) - MOST_FAULTS} more faults")]
        if faults:
            raise InputError(faults, self._source)


def read_steps(names: Names, trace: Trace, faults: Faults) -> list[Step]:
    """In order, with the stretches of paused work as one step. Empty trips follow from the rest."""
    stretches = []
    for index, row in enumerate(trace):
        try:
            stretches += [_step(names, row, index)] if row.kind in STEP_KINDS else []
        except InputError as error:
            faults.add(index, str(error))
    steps: list[Step] = []
    latest: dict[tuple[int, int], Step] = {}  # by machine and, where their stretches mingle, by operation
    for step in sorted(stretches, key=Step.order):
        if step.kind == TRIP:
            steps.append(step)
            continue
        key = step.resource, step.subject if names.shop.machines[step.resource].unlimited else NONE
        if (last := latest.get(key)) and _resumes(names.shop, last, step):
            if NONE != last.person != step.person != NONE:
                begun = f"is begun by {names.shop.people[last.person].name} in {faults.place(last.index)}"
                advice = "name one person in all its rows"
                faults.add(step.index, f"{step.describe(names.shop)} {begun}; {advice}")
            last.end, last.work, last.person = step.end, last.work + step.work, max(last.person, step.person)
        else:
            steps.append(step)
            latest[key] = step
    return steps


def _resumes(shop: Shop, first: Step, second: Step) -> bool:
    """Whether two rows in a row are the stretches of one step, and not one row twice."""
    assert first.row and second.row
    if (first.kind, first.subject) != (second.kind, second.subject):
        return False
    if first.kind == SETUP:
        return first.row.destination == second.row.destination
    if first.kind == PROCESS:
        options = shop.operations[first.subject].options
        whole = max((one.time for one in options if one.machine == first.resource), default=0)
    else:
        whole = shop.machines[first.resource].change_time(first.subject, is_attach=first.kind == ATTACH)
    return first.start < second.start and not first.work == second.work == whole


def _step(names: Names, row: Activity, index: int) -> Step:
    kind, shop = STEP_KINDS[row.kind], names.shop
    resources = ("vehicle", names.vehicles) if kind == TRIP else ("machine", names.machines)
    resource, work = _find(*resources, row.resource), row.end - row.start
    step = Step(kind, resource, start=row.start, end=row.end, work=work, index=index, row=row)
    if kind in (PROCESS, TRIP):
        parts = shop.jobs[_find("job", names.jobs, row.job)].parts
        if not row.part or not 1 <= row.part <= len(parts):
            raise InputError(f"give a part of {row.job}, from 1 to {len(parts)}")
        step.subject = parts[row.part - 1]
    if kind == TRIP:
        step.target = _find("place", names.places, row.destination)
        return step
    if kind == PROCESS:
        operations, step.subject = shop.parts[step.subject].operations, names.operation(row)
        if step.subject == NONE:
            first, last = shop.operation_number(operations[0]), shop.operation_number(operations[-1])
            raise InputError(f"give an operation of {row.job}, from {first} to {last}")
    elif kind != SETUP:
        step.subject = _find("tool", names.tools, row.tool)
    if row.person:
        step.person = _find("person", names.people, row.person)
    return step


def _find(what: str, indices: ByName, name: str | None) -> int:
    if name in indices:
        return indices[name]
    fault = f"the scenario has no {what} {name!r}" if name else f"the {what} is missing"
    otherwise = "leave the person empty" if what == "person" else "delete the row"
    raise InputError(f"{fault}; {f'use one of {listed(list(indices))}' if indices else otherwise}")
