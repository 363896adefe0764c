"""The scenario as users write it: names, and times in the scenario's own unit."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PlainSerializer, field_validator

from fmssim.model.ticks import to_ticks, to_time

Objective = Literal["makespan", "tardiness", "flow_time"]


def _to_nearest_tick(time: float) -> float:
    return to_time(to_ticks(time))


def _without_needless_point(number: float) -> Any:
    return int(number) if number == int(number) else number


Number = Annotated[float, PlainSerializer(_without_needless_point)]
Time = Annotated[Number, Field(ge=0), AfterValidator(_to_nearest_tick)]
Duration = Annotated[Number, Field(ge=0.0001), AfterValidator(_to_nearest_tick)]
Count = Annotated[int, Field(ge=1)]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class ToolChangeSpec(_Section):
    attach: Time | None = None
    detach: Time | None = None


class FailureSpec(_Section):
    mtbf: Duration
    mttr: Time


class MachineSpec(_Section):
    magazine: Annotated[int, Field(ge=0)] | None = None
    loaded: list[str] = []
    attach: Time = 0
    detach: Time = 0
    tools: dict[str, ToolChangeSpec] = {}
    buffer: Annotated[int, Field(ge=0)] | None = None
    setup: Time = 0
    setups: dict[str, dict[str, Time]] = {}
    family: str | None = None
    calendar: str | None = None
    downtime: list[tuple[Time, Time]] = []
    failures: FailureSpec | None = None


class ToolSpec(_Section):
    copies: Count | None = None
    life: Duration | None = None


class CalendarSpec(_Section):
    period: Duration
    open: list[tuple[Time, Time]]


class VariabilitySpec(_Section):
    processing: Annotated[Number, Field(ge=0)] = 0
    travel: Annotated[Number, Field(ge=0)] = 0


class TransportSpec(_Section):
    vehicles: Count
    station: str = "LU"
    return_to_station: bool = True
    load_time: Time = 0
    unload_time: Time = 0
    travel: dict[str, dict[str, Time]]
    positions: dict[str, tuple[Number, Number]] = {}


class OptionSpec(_Section):
    machine: str
    time: Time
    tools: list[str] = []


class OperationSpec(_Section):
    name: str | None = None
    family: str | None = None
    times: dict[str, Time] = {}
    tools: list[str] = []
    options: list[OptionSpec] = []

    def all_options(self) -> list[OptionSpec]:
        """The options in the long form, whichever form was written."""
        return self.options or [
            OptionSpec.model_construct(machine=machine, time=time, tools=self.tools)
            for machine, time in self.times.items()
        ]


class JobSpec(_Section):
    quantity: Count = 1
    batch: Count = 1
    release: Time = 0
    due: Time | None = None
    weight: Annotated[Number, Field(ge=0)] = 1
    family: str | None = None
    operations: Annotated[list[OperationSpec], Field(min_length=1)]


class Scenario(_Section):
    """A shop and the jobs that it must make."""

    format: Literal[1] = 1
    name: str = "scenario"
    time_unit: Literal["s", "min", "h"] = "min"
    start: datetime | None = None
    objective: Objective = "makespan"
    machines: Annotated[dict[str, MachineSpec], Field(min_length=1)]
    tools: dict[str, ToolSpec] = {}
    calendars: dict[str, CalendarSpec] = {}
    pallets: Count | None = None
    variability: VariabilitySpec = VariabilitySpec()
    transport: TransportSpec | None = None
    jobs: Annotated[dict[str, JobSpec], Field(min_length=1)]

    @field_validator("machines", mode="before")
    @classmethod
    def _name_plain_machines(cls, machines: object) -> object:
        return {name: {} for name in machines} if isinstance(machines, list) else machines

    def to_data(self) -> dict[str, Any]:
        """Plain data in the file format, without the keys that hold their default."""
        return {"format": self.format, **self.model_dump(mode="json", exclude_defaults=True)}
