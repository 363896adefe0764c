"""A schedule's rows as steps with indices, and the faults found in them so far."""

from collections.abc import Sequence
from dataclasses import dataclass

from fmssim.model.errors import Fault, InputError
from fmssim.model.schedule.plan import ATTACH, DETACH, NONE, PROCESS, SETUP, TRIP
from fmssim.model.schedule.trace import Activity, Trace
from fmssim.model.shop.shop import Shop
from fmssim.simulation.floor.wording import listed, operation_name, part_name

MOST_FAULTS = 50
COMPLETION = -2  # a kind of step in no plan: a job is complete, and its assemblies may begin
_KINDS = {"process": PROCESS, "loaded_trip": TRIP, "attach": ATTACH, "detach": DETACH, "setup": SETUP}


@dataclass(slots=True, eq=False)
class Step:
    """The columns of a plan's step, and the row that it came from."""

    kind: int
    resource: int
    subject: int
    target: int
    start: int
    end: int
    work: int  # from start to end, without pauses
    row: int
    person: int = NONE
    origin: int = NONE  # of a trip, as the row has it
    stage: int = 0  # how many steps of its part come before it

    def order(self) -> tuple[int, bool, int]:
        """Times give the order. Of steps that start together, those that take no time come first."""
        return self.start, self.end > self.start, self.row


class _UnknownNameError(Exception):
    pass


class Draft:
    def __init__(self, shop: Shop, trace: Trace, places: Sequence[str] | None, source: str) -> None:
        self.shop, self.trace, self._places, self._source = shop, trace, places, source
        self._faults: list[tuple[int, Fault]] = []
        self._vehicles = shop.transport.vehicles if shop.transport else ()
        self._indices = {
            "machine": _index([machine.name for machine in shop.machines]),
            "vehicle": _index(self._vehicles),
            "place": _index(shop.place_names),
            "tool": _index([tool.name for tool in shop.tools]),
            "person": _index([person.name for person in shop.people]),
            "job": _index([job.name for job in shop.jobs]),
        }

        self.by_machine: list[list[Step]] = [[] for _ in shop.machines]
        self.by_vehicle: list[list[Step]] = [[] for _ in self._vehicles]
        for step in sorted(self._steps(), key=Step.order):
            (self.by_vehicle if step.kind == TRIP else self.by_machine)[step.resource].append(step)

    def place(self, row: int) -> str:
        return self._places[row] if self._places else f"activity {row + 1}"

    def fault(self, row: int | None, message: str) -> None:
        place = "" if row is None else self.place(row)
        self._faults.append((len(self.trace) if row is None else row, Fault(place, message)))

    def raise_faults(self) -> None:
        if faults := [fault for _, fault in sorted(self._faults, key=lambda numbered: numbered[0])]:
            raise self.error(faults)

    def error(self, faults: list[Fault]) -> InputError:
        if len(faults) > MOST_FAULTS:
            faults = [*faults[:MOST_FAULTS], Fault("", f"and {len(faults) - MOST_FAULTS} more faults")]
        return InputError(faults, self._source)

    def describe(self, step: Step) -> str:
        shop = self.shop
        if step.kind == COMPLETION:
            return f"the completion of {shop.jobs[step.subject].name}"
        if step.kind == TRIP:
            return f"the trip of {part_name(shop, step.subject)} to {shop.place_names[step.target]}"
        machine = shop.machines[step.resource].name
        if step.kind == PROCESS:
            return f"{operation_name(shop, step.subject)} on {machine}"
        if step.kind == SETUP:
            return f"the set-up of {machine}"
        change = "attach" if step.kind == ATTACH else "detach"
        return f"the {change} of {shop.tools[step.subject].name} on {machine}"

    def _steps(self) -> list[Step]:
        """Other kinds of rows, such as empty trips, follow from these."""
        steps = []
        for row, activity in enumerate(self.trace):
            if activity.kind in _KINDS:
                try:
                    steps.append(self._step(row, activity, _KINDS[activity.kind]))
                except _UnknownNameError as error:
                    self.fault(row, str(error))
        return steps

    def _step(self, row: int, activity: Activity, kind: int) -> Step:
        resource = self._find("vehicle" if kind == TRIP else "machine", activity.resource)
        step = Step(
            kind, resource, NONE, NONE, activity.start, activity.end, activity.end - activity.start, row
        )
        if kind == PROCESS:
            operations = self.shop.parts[self._part(activity)].operations
            first = self.shop.operation_number(operations.start)
            if not 0 <= (position := (activity.operation or 0) - first) < len(operations):
                last = first + len(operations) - 1
                raise _UnknownNameError(f"give an operation of {activity.job}, from {first} to {last}")
            step.subject = operations[position]
        elif kind == TRIP:
            step.subject, step.target = self._part(activity), self._find("place", activity.destination)
            step.origin = self._indices["place"].get(activity.origin, NONE)
        elif kind != SETUP:
            step.subject = self._find("tool", activity.tool)
        if activity.person and kind != TRIP:
            step.person = self._find("person", activity.person)
        return step

    def _part(self, activity: Activity) -> int:
        parts = self.shop.jobs[self._find("job", activity.job)].parts
        if not 1 <= (number := activity.part or 0) <= len(parts):
            raise _UnknownNameError(f"give a part of {activity.job}, from 1 to {len(parts)}")
        return parts[number - 1]

    def _find(self, what: str, name: str | None) -> int:
        if name not in self._indices[what]:
            raise _UnknownNameError(_unknown(what, name, list(self._indices[what])))
        return self._indices[what][name]


def _index(names: Sequence[str]) -> dict[str | None, int]:
    return {name: index for index, name in enumerate(names)}


def _unknown(what: str, name: str | None, known: list[str | None]) -> str:
    fault = f"the scenario has no {what} {name!r}" if name else f"the {what} is missing"
    if known:
        return f"{fault}; use one of {listed([str(name) for name in known])}"
    return f"{fault}; {'leave the person empty' if what == 'person' else 'delete the row'}"
