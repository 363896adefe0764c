"""How a scenario is solved: the seed, the budget and the choices."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from fmssim.formats.validation.validate import read_objective
from fmssim.formats.values import Notation
from fmssim.model.errors import Fault, InputError
from fmssim.model.scenario.spec import Objective

DEFAULT_TIME_LIMIT = 10.0
DEFAULT_REPLICATIONS = 30
DEFAULT_MACHINE_CHOICE = "earliest-finish"

Model = TypeVar("Model", bound=BaseModel)
Parameters = Mapping[str, float | str | bool]


class SettingError(InputError):
    """Bad settings. The place of each fault is the setting's name, which the command line shows as a flag."""


def _objective(written: object) -> Objective | None:
    return None if written is None else read_objective(written)


def _interval(written: object) -> float | str | None:
    """A number is in the scenario's unit. A length with a unit of its own stays as it is written."""
    if written is None:
        return None
    if (length := Notation().length(written)) <= 0:
        raise ValueError(f"should be more than 0, not {written!r}")
    return length if length == Notation(time_unit="s").length(written) else str(written)


class Settings(BaseModel):
    """`None` asks for the default. Zero is a value like any other."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    seed: int = Field(default=1, ge=0, lt=2**63)
    time_limit: float | None = Field(default=None, ge=0, le=1e6)
    iterations: int | None = Field(default=None, ge=1, le=10**9)
    workers: int | None = Field(default=None, ge=1, le=1024)
    replications: int | None = Field(default=None, ge=0, le=100_000)
    objective: Annotated[Objective | None, BeforeValidator(_objective)] = None
    validation: Literal["all", "best"] = Field(default="all", alias="validate")
    machine_choice: str = DEFAULT_MACHINE_CHOICE
    replan_every: Annotated[float | str | None, BeforeValidator(_interval)] = None
    replan_iterations: int | None = Field(default=None, ge=1, le=10**6)
    parameters: dict[str, Any] = {}

    def replanning_interval(self, unit: str) -> float | None:
        """In a scenario's unit."""
        return None if self.replan_every is None else Notation(time_unit=unit).length(self.replan_every)

    @property
    def seconds(self) -> float | None:
        """The search's time limit. With iterations alone, no clock applies."""
        unlimited = self.time_limit is None and self.iterations is None
        return DEFAULT_TIME_LIMIT if unlimited else self.time_limit


def checked(model: type[Model], values: Mapping[str, object]) -> Model:
    """The model with those values that are not `None`, or all the faults among them."""
    try:
        return model.model_validate({name: value for name, value in values.items() if value is not None})
    except ValidationError as error:
        raise SettingError(Fault(str(fault["loc"][0]), _message(fault)) for fault in error.errors()) from None


def _message(fault: Mapping[str, Any]) -> str:
    if fault["type"] == "value_error":
        return str(fault["ctx"]["error"])
    return f"{fault['msg'].removeprefix('Input ')}, not {fault['input']!r}"


def flag(setting: str) -> str:
    """A setting's name on the command line."""
    return "--" + setting.replace("_", "-")


def usable_cores() -> int:
    """The cores that this process may run on, within a container's CPU quota."""
    from loky import cpu_count

    return int(cpu_count())
