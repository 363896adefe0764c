"""The scenario as users write it: names, and times in the scenario's own unit."""

from datetime import datetime
from enum import Enum, auto
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PlainSerializer, field_validator

from fmssim.model.ticks import to_ticks, to_time

Objective = Literal["makespan", "tardiness", "flow_time"]
TimeUnit = Literal["s", "min", "h"]

MAX_NUMBER = 10**9
MAX_VEHICLES = 1_000
MAX_VARIABILITY = 10


class TimeKind(Enum):
    """Marks the numbers that a file may also spell in clock time."""

    LENGTH = auto()  # 90 s, 1:30:00
    MOMENT = auto()  # those, or a date


def _to_nearest_tick(time: float) -> float:
    return to_time(to_ticks(time))


def _without_needless_point(number: float) -> Any:
    return int(number) if number == int(number) else number


Number = Annotated[float, PlainSerializer(_without_needless_point)]
Time = Annotated[Number, Field(ge=0, le=MAX_NUMBER), AfterValidator(_to_nearest_tick), TimeKind.LENGTH]
Duration = Annotated[
    Number, Field(ge=0.0001, le=MAX_NUMBER), AfterValidator(_to_nearest_tick), TimeKind.LENGTH
]
Moment = Annotated[Time, TimeKind.MOMENT]
Count = Annotated[int, Field(ge=1, le=MAX_NUMBER)]
Capacity = Annotated[int, Field(ge=0, le=MAX_NUMBER)]
Coordinate = Annotated[Number, Field(ge=-MAX_NUMBER, le=MAX_NUMBER)]
Variation = Annotated[Number, Field(ge=0, le=MAX_VARIABILITY)]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class ToolChangeSpec(_Section):
    attach: Time | None = Field(default=None, description="Time to attach this tool on this machine.")
    detach: Time | None = Field(default=None, description="Time to detach this tool on this machine.")


class FailureSpec(_Section):
    mtbf: Duration = Field(description="Mean up-time between failures, by the clock.")
    mttr: Time = Field(description="Mean time to repair.")


class MachineSpec(_Section):
    magazine: Capacity | None = Field(default=None, description="Tool slots. Default: no limit.")
    loaded: list[str] = Field(default_factory=list, description="Tools in the magazine at time 0.")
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
    calendar: str | None = Field(
        default=None, description="The name of a calendar, or shifts such as Mon-Fri 06:00-14:00."
    )
    downtime: list[tuple[Moment, Moment]] = Field(
        default_factory=list, description="Planned stops, each as [from, to]."
    )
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


class OptionSpec(_Section):
    machine: str = Field(description="The machine.")
    time: Time = Field(description="Processing time of one piece.")
    tools: list[str] = Field(default_factory=list, description="Tools that must be in the magazine.")


class OperationSpec(_Section):
    name: str | None = Field(default=None, description="A label for reports.")
    family: str | None = Field(default=None, description="Set-up family. Default: the job's.")
    times: dict[str, Time] = Field(
        default_factory=dict, description="Processing time of one piece on each machine that can do it."
    )
    tools: list[str] = Field(default_factory=list, description="Tools needed on every machine in times.")
    options: list[OptionSpec] = Field(
        default_factory=list, description="In place of times, when the tools differ between options."
    )

    def all_options(self) -> list[OptionSpec]:
        """The options in the long form, whichever form was written."""
        return self.options or [
            OptionSpec.model_construct(machine=machine, time=time, tools=self.tools)
            for machine, time in self.times.items()
        ]


class JobSpec(_Section):
    quantity: Count = Field(default=1, description="Number of pieces.")
    batch: Count = Field(default=1, description="Pieces that travel and are processed as one.")
    release: Moment = Field(default=0, description="Nothing happens to the job before this time.")
    due: Moment | None = Field(default=None, description="Due date of each of its pieces.")
    weight: Annotated[Number, Field(ge=0, le=MAX_NUMBER)] = Field(
        default=1, description="Weight of each piece's tardiness."
    )
    family: str | None = Field(default=None, description="Set-up family. Default: the job's name.")
    operations: Annotated[list[OperationSpec], Field(min_length=1)] = Field(
        description="The operations, in order."
    )


class Scenario(_Section):
    """A shop and the jobs that it must make."""

    format: Literal[1] = Field(default=1, description="The version of this file format.")
    name: str = Field(default="scenario", description="Title of reports. Default: the file's name.")
    time_unit: TimeUnit = Field(default="min", description="The unit of every plain time.")
    start: datetime | None = Field(default=None, description="The date and time of day at time 0.")
    objective: Objective = Field(default="makespan", description="What schedules are ranked by.")
    machines: Annotated[dict[str, MachineSpec], Field(min_length=1)] = Field(
        description="The machines by name, or a list of names."
    )
    tools: dict[str, ToolSpec] = Field(default_factory=dict, description="Only the tools with limits.")
    calendars: dict[str, CalendarSpec] = Field(default_factory=dict, description="Working hours by name.")
    pallets: Count | None = Field(default=None, description="Most parts in the shop at once.")
    variability: VariabilitySpec = Field(
        default=VariabilitySpec(), description="Random times, in replications only."
    )
    transport: TransportSpec | None = Field(
        default=None, description="Vehicles and travel times. Without it, parts move in no time."
    )
    jobs: Annotated[dict[str, JobSpec], Field(min_length=1)] = Field(description="The jobs by name.")

    @field_validator("machines", mode="before")
    @classmethod
    def _name_plain_machines(cls, machines: object) -> object:
        return {name: {} for name in machines} if isinstance(machines, list) else machines

    def to_data(self) -> dict[str, Any]:
        """Plain data in the file format, without the keys that hold their default."""
        return {"format": self.format, **self.model_dump(mode="json", exclude_defaults=True)}
