"""A scenario, together with the file that it came from."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from fmssim.formats.files import FilePath
from fmssim.formats.results import read_result
from fmssim.formats.scenarios import parse_scenario, read_scenario
from fmssim.formats.schedules import Schedule, read_schedule
from fmssim.model.build import build_shop
from fmssim.model.errors import InputWarning
from fmssim.model.scenario import Objective, Scenario
from fmssim.model.shop import Shop
from fmssim.solving.folders import RESULT_FILE

if TYPE_CHECKING:
    from fmssim.search.bounds.lower import Bounds

ScenarioLike = Scenario | Mapping[str, Any] | FilePath


@dataclass(frozen=True)
class Source:
    scenario: Scenario
    path: Path | None = None
    reading: Mapping[str, str] = field(default_factory=dict)  # the settings that the file was read with

    @cached_property
    def shop(self) -> Shop:
        return build_shop(self.scenario)

    @cached_property
    def bounds(self) -> "Bounds":
        from fmssim.search.bounds.lower import lower_bounds  # brings in NumPy, which `check` can do without

        return lower_bounds(self.shop)

    @property
    def files(self) -> tuple[Path, ...]:
        return (self.path,) if self.path else ()

    def read_schedule(self, path: FilePath) -> Schedule:
        """A schedule of this scenario. The same spreadsheet program saved both, so they share an encoding."""
        return read_schedule(path, self.scenario, encoding=self.reading.get("encoding"))

    def with_objective(self, objective: Objective | None) -> Self:
        if objective is None:
            return self
        if objective == "tardiness" and all(job.due is None for job in self.scenario.jobs.values()):
            message = "no job has a due date, so the tardiness of every schedule is 0"
            warnings.warn(message, InputWarning, stacklevel=2)
        return replace(self, scenario=self.scenario.model_copy(update={"objective": objective}))


def read_source(path: FilePath, **reading: Any) -> Source:
    """Read a scenario file, or the scenario inside a saved result."""
    file = Path(path)
    given = {name: value for name, value in reading.items() if value is not None}
    scenario = read_result(file).scenario if file.name == RESULT_FILE else read_scenario(file, **given)
    return Source(scenario, file, given)


def as_source(scenario: ScenarioLike) -> Source:
    if isinstance(scenario, Scenario):
        return Source(scenario)
    if isinstance(scenario, Mapping):
        return Source(parse_scenario(dict(scenario)))
    return read_source(scenario)
