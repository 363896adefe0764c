"""The scenario as users write it: names, and times in the scenario's own unit."""

from datetime import date, datetime, timedelta, timezone
from enum import Enum, auto
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PlainSerializer, field_validator

from fmssim.model.scenario.reading import Remarks
from fmssim.model.ticks import to_ticks, to_time

Term = Literal["makespan", "tardiness", "flow_time", "job_tardiness", "jobs_late", "changeover", "moves"]
TimeUnit = Literal["s", "min", "h"]

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86_400}  # in each time unit, and in a day

MAX_NUMBER = 10**9
MAX_VEHICLES = 1_000
MAX_VARIABILITY = 10


class TimeKind(Enum):
    """Marks the numbers that a file may also spell in clock time."""

    LENGTH = auto()  # 90 s, 1:30:00
    PER_PIECE = auto()  # the same, but not rounded, since a batch's time is rounded as a whole
    MOMENT = auto()  # those, or a date
    DEADLINE = auto()  # a moment for which a date alone means the end of that day


def _to_nearest_tick(time: float) -> float:
    return to_time(to_ticks(time))


def _without_needless_point(number: float) -> Any:
    return int(number) if number == int(number) else number


Number = Annotated[float, PlainSerializer(_without_needless_point)]
Time = Annotated[Number, Field(ge=0, le=MAX_NUMBER), AfterValidator(_to_nearest_tick), TimeKind.LENGTH]
Duration = Annotated[
    Number, Field(ge=0.0001, le=MAX_NUMBER), AfterValidator(_to_nearest_tick), TimeKind.LENGTH
]
PieceTime = Annotated[Number, Field(ge=0, le=MAX_NUMBER), TimeKind.PER_PIECE]
Moment = Annotated[Time, TimeKind.MOMENT]
Deadline = Annotated[Time, TimeKind.DEADLINE]
Weight = Annotated[Number, Field(ge=0, le=MAX_NUMBER)]
Objective = Term | dict[Term, Weight]
Crews = str | list[str]  # a list means any one of them
Count = Annotated[int, Field(ge=1, le=MAX_NUMBER)]
Capacity = Annotated[int, Field(ge=0, le=MAX_NUMBER)]
Coordinate = Annotated[Number, Field(ge=-MAX_NUMBER, le=MAX_NUMBER)]
Variation = Annotated[Number, Field(ge=0, le=MAX_VARIABILITY)]


def member_names(name: str, count: int | Literal["unlimited"]) -> list[str]:
    """The machines of a work centre, or the people of a crew."""
    if count == "unlimited" or count == 1:
        return [name]
    return [f"{name} {number}" for number in range(1, count + 1)]


def crew_names(crews: Crews | None) -> list[str]:
    return [crews] if isinstance(crews, str) else crews or []


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class ToolChangeSpec(_Section):
    attach: Time | None = Field(default=None, description="Time to attach this tool on this machine.")
    detach: Time | None = Field(default=None, description="Time to detach this tool on this machine.")


class FailureSpec(_Section):
    mtbf: Duration = Field(description="Mean up-time between failures, by the clock.")
    mttr: Time = Field(description="Mean time to repair.")


class MemberSpec(_Section):
    downtime: list[tuple[Moment, Deadline]] = Field(
        default_factory=list, description="Its own planned stops, each as [from, to]."
    )


class _Hours(_Section):
    calendar: str | None = Field(
        default=None, description="The name of a calendar, or shifts such as Mon-Fri 06:00-14:00."
    )
    downtime: list[tuple[Moment, Deadline]] = Field(
        default_factory=list, description="Planned stops, each as [from, to]."
    )
    members: dict[str, MemberSpec] = Field(
        default_factory=dict, description="Further hours of single members, by names such as Lathe 2."
    )


class CrewSpec(_Hours):
    count: Count = Field(default=1, description="Number of people, named NAME 1, NAME 2, ...")


class MachineSpec(_Hours):
    count: Count | Literal["unlimited"] = Field(
        default=1, description="Like machines, named NAME 1, NAME 2, ...; or unlimited, for a subcontractor."
    )
    magazine: Capacity | None = Field(default=None, description="Tool slots. Default: no limit.")
    loaded: list[str] | dict[str, Time | None] = Field(
        default_factory=list,
        description="Tools in the magazine at time 0, or each with the life it has left.",
    )
    attach: Time = Field(default=0, description="Time to attach any tool.")
    detach: Time = Field(default=0, description="Time to detach any tool.")
    tools: dict[str, ToolChangeSpec] = Field(
        default_factory=dict, description="Attach and detach times of single tools."
    )
    buffer: Capacity | None = Field(
        default=None, description="Places for parts besides the one on the table. Needs transport."
    )
    setup: Time = Field(default=0, description="Set-up time between any two families.")
    setups: dict[str, dict[str, Time]] = Field(
        default_factory=dict, description="Set-up times from one family to another."
    )
    family: str | None = Field(default=None, description="The family that it is set up for at time 0.")
    setter: Crews | None = Field(default=None, description="The crew for its set-ups and tool changes.")
    operator: Crews | None = Field(default=None, description="The crew for its processing.")
    failures: FailureSpec | None = Field(default=None, description="Random failures, in replications only.")


class ToolSpec(_Section):
    copies: Count | None = Field(default=None, description="How many magazines can hold it at once.")
    life: Duration | None = Field(
        default=None, description="Processing time that it serves between an attach and a detach."
    )


class CalendarSpec(_Section):
    period: Duration = Field(description="The time after which the calendar repeats.")
    open: list[tuple[Time, Time]] = Field(description="Working windows in a period, each as [from, to].")


class VariabilitySpec(_Section):
    processing: Variation = Field(default=0, description="Coefficient of variation of processing times.")
    travel: Variation = Field(default=0, description="Coefficient of variation of travel times.")


class TransportSpec(_Section):
    vehicles: Annotated[int, Field(ge=1, le=MAX_VEHICLES)] = Field(
        description="Number of vehicles, named AGV1, AGV2, ..."
    )
    station: str = Field(default="LU", description="The name of the load and unload station.")
    return_to_station: bool = Field(default=True, description="Whether finished parts are carried back.")
    load_time: Time = Field(default=0, description="Time to put a part on a vehicle.")
    unload_time: Time = Field(default=0, description="Time to take a part off a vehicle.")
    travel: dict[str, dict[str, Time]] = Field(
        description="from: {to: time}. One direction serves both unless both are given."
    )
    positions: dict[str, tuple[Coordinate, Coordinate]] = Field(
        default_factory=dict, description="[x, y] of each place, for the report's floor plan."
    )

    @property
    def vehicle_names(self) -> list[str]:
        return [f"AGV{number}" for number in range(1, self.vehicles + 1)]


class OptionSpec(_Section):
    machine: str = Field(description="The machine.")
    time: PieceTime = Field(description="Processing time of one piece.")
    fixed: Time | None = Field(default=None, description="Added once to a batch. Default: the operation's.")
    setup: Time | None = Field(default=None, description="Its own set-up time. Default: the operation's.")
    operator: Crews | None = Field(default=None, description="The crew for it. Default: the operation's.")
    tools: list[str] = Field(default_factory=list, description="Tools that must be in the magazine.")


class OperationSpec(_Section):
    number: str | None = Field(default=None, description="The ERP system's name for the step, such as 0030.")
    name: str | None = Field(default=None, description="A label for reports.")
    family: str | None = Field(default=None, description="Set-up family. Default: the job's.")
    times: dict[str, PieceTime] = Field(
        default_factory=dict, description="Processing time of one piece on each machine that can do it."
    )
    tools: list[str] = Field(default_factory=list, description="Tools needed on every machine in times.")
    options: list[OptionSpec] = Field(
        default_factory=list, description="In place of times, when the tools differ between options."
    )
    fixed: Time = Field(default=0, description="Added once to each batch's time, whatever its size.")
    setup: Time | None = Field(default=None, description="Time to set a machine up for this operation.")
    wait: Time = Field(default=0, description="How long the part rests afterwards, by the clock.")
    operator: Crews | None = Field(default=None, description="The crew for it. Default: the machine's.")
    fixture: str | None = Field(default=None, description="The kind of fixture. Default: the job's.")

    def all_options(self) -> list[OptionSpec]:
        """The options in the long form, whichever form was written. `None` defers to the operation."""
        return self.options or [
            OptionSpec.model_construct(machine=machine, time=time, tools=self.tools)
            for machine, time in self.times.items()
        ]


class ProductSpec(_Section):
    operations: Annotated[list[OperationSpec], Field(min_length=1)] = Field(
        description="The operations, in order."
    )


class StepSpec(_Section):
    left: Capacity | None = Field(
        default=None, description="The pieces that it still has to work on, in a job of one batch."
    )


_NO_FACTS = StepSpec()


class JobSpec(_Section):
    quantity: Count = Field(default=1, description="Number of pieces.")
    batch: Count | Literal["all"] = Field(
        default=1, description="Pieces that travel and are processed as one, or all."
    )
    release: Moment = Field(default=0, description="Nothing happens to the job before this time.")
    due: Deadline | None = Field(default=None, description="Due date of each of its pieces.")
    weight: Weight = Field(default=1, description="Weight of its lateness.")
    family: str | None = Field(default=None, description="Set-up family. Default: its product, or its name.")
    fixture: str | None = Field(default=None, description="The kind of fixture that its operations need.")
    after: list[str] = Field(default_factory=list, description="Jobs that must be complete before it starts.")
    product: str | None = Field(
        default=None, description="In place of operations: the product that it makes."
    )
    done: Capacity = Field(default=0, description="So many of its first operations are finished already.")
    steps: dict[int, StepSpec] = Field(
        default_factory=dict, description="Facts about single operations, by their place from 1."
    )
    operations: Annotated[list[OperationSpec], Field(min_length=1)] = Field(
        default_factory=list, description="The operations, in order."
    )

    @property
    def batch_size(self) -> int:
        """The pieces in a full batch."""
        return self.quantity if self.batch == "all" else min(self.batch, self.quantity)

    def step(self, place: int) -> StepSpec:
        """The facts about an operation, by its place from 1."""
        return self.steps.get(place, _NO_FACTS)

    def batch_pieces(self, part: int) -> int:
        """The pieces in a batch, by its number from 1. The last may be smaller."""
        return min(self.batch_size, self.quantity - (part - 1) * self.batch_size)

    @property
    def part_count(self) -> int:
        """Its batches, each of which is a part on the floor."""
        return -(-self.quantity // self.batch_size)


class Scenario(_Section):
    """A shop and the jobs that it must make."""

    format: Literal[1, 2, 3] = Field(default=3, description="The version of this file format.")
    name: str = Field(default="scenario", description="Title of reports. Default: the file's name.")
    time_unit: TimeUnit = Field(default="min", description="The unit of every plain time.")
    start: datetime | None = Field(default=None, description="The date and time of day at time 0.")
    utc_offset: Annotated[Number, Field(ge=-23, le=23)] | None = Field(
        default=None, description="The hours by which start is ahead of UTC. Default: as written in start."
    )
    objective: Objective = Field(
        default="makespan", description="What schedules are ranked by: a term, or terms with their weights."
    )
    machines: Annotated[dict[str, MachineSpec], Field(min_length=1)] = Field(
        description="The machines by name, or a list of names."
    )
    tools: dict[str, ToolSpec] = Field(default_factory=dict, description="Only the tools with limits.")
    calendars: dict[str, CalendarSpec] = Field(default_factory=dict, description="Working hours by name.")
    holidays: list[date | tuple[date, date]] = Field(
        default_factory=list, description="Days, or [first, last] days, on which every calendar is closed."
    )
    crews: dict[str, CrewSpec] = Field(default_factory=dict, description="The people, by crew.")
    fixtures: dict[str, Count] = Field(default_factory=dict, description="The number of each kind.")
    pallets: Count | None = Field(default=None, description="Most parts in the shop at once.")
    variability: VariabilitySpec = Field(
        default=VariabilitySpec(), description="Random times, in replications only."
    )
    transport: TransportSpec | None = Field(
        default=None, description="Vehicles and travel times. Without it, parts move in no time."
    )
    products: dict[str, ProductSpec] = Field(default_factory=dict, description="Routings that jobs share.")
    jobs: Annotated[dict[str, JobSpec], Field(min_length=1)] = Field(description="The jobs by name.")
    _remarks: Remarks = Remarks()

    @field_validator("machines", mode="before")
    @classmethod
    def _name_plain_machines(cls, machines: object) -> object:
        return {name: {} for name in machines} if isinstance(machines, list) else machines

    @property
    def remarks(self) -> Remarks:
        """The warnings about its file, and how its tables were read. They travel with it into a result."""
        return self._remarks

    @property
    def zone(self) -> timezone | None:
        return None if self.utc_offset is None else timezone(timedelta(hours=self.utc_offset))

    def with_remarks(self, remarks: Remarks) -> "Scenario":
        remarked = self.model_copy()
        remarked._remarks = remarks
        return remarked

    def operations_of(self, job: JobSpec) -> list[OperationSpec]:
        """A job's own operations or its product's, those that are done included."""
        product = self.products.get(job.product) if job.product else None
        return product.operations if product else job.operations

    def to_data(self) -> dict[str, Any]:
        """Plain data in the file format, without the keys that hold their default."""
        return {"format": self.format, **self.model_dump(mode="json", exclude_defaults=True)}
