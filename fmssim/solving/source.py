"""A scenario, together with the file that it came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from fmssim.formats.choices import Choices, Pairs, gather_choices
from fmssim.formats.faults import warn, warnings_kept, with_warnings
from fmssim.formats.files import FilePath
from fmssim.formats.results import read_result
from fmssim.formats.scenarios import parse_scenario, read_scenario
from fmssim.formats.schedules import Schedule, read_schedule
from fmssim.formats.validation.soundness import terms_without_dues
from fmssim.model.errors import InputError
from fmssim.model.scenario.spec import Objective, Scenario
from fmssim.model.scenario.stops import with_stops_as_downtime
from fmssim.model.schedule.records import Replanning, ResultRecord
from fmssim.model.shop.build import build_shop
from fmssim.model.shop.shop import Shop
from fmssim.solving.folders import RESULT_FILE

if TYPE_CHECKING:
    from fmssim.solving.instance import Instance

ScenarioLike = Scenario | Mapping[str, Any] | FilePath


@dataclass(frozen=True)
class Source:
    scenario: Scenario
    path: Path | None = None
    reading: Mapping[str, str] = field(default_factory=dict)  # the settings that the file was read with
    choices: Choices = field(default_factory=Choices)
    result: ResultRecord | None = None  # that it came from

    @cached_property
    def shop(self) -> Shop:
        return build_shop(self.scenario)

    @cached_property
    def instance(self) -> "Instance":
        """For planning it from its start. The runs of a study share it, and so its bounds."""
        from fmssim.solving.instance import (
            Instance,  # brings in NumPy and SimPy, which `check` can do without
        )

        return Instance(self.scenario)

    def replanning_of(self, schedule: Schedule) -> Replanning | None:
        """Up to when a schedule is fact, with the stops of the result that it is held against."""
        own = self.result.replanning if self.result else None
        at = schedule.replanned_at
        return own if at is None else replace(own, at=at) if own else Replanning(at, real_until=at)

    def whole_scenario(self) -> Scenario:
        """With a replanned result's stops as downtime, for use apart from that result."""
        if not (self.result and self.result.replanning):
            return self.scenario
        warn("this gives the shop of a replanned result with its stops, but without its past", str(self.path))
        return with_stops_as_downtime(self.scenario, self.result.replanning.stops)

    @property
    def files(self) -> tuple[Path, ...]:
        if self.path and self.path.is_dir():
            return tuple(self.path.iterdir())
        return (self.path,) if self.path else ()

    def read_schedule(self, path: FilePath) -> Schedule:
        """A schedule of this scenario. The same spreadsheet program saved both, so they share an encoding."""
        with warnings_kept() as kept:
            schedule = read_schedule(path, self.scenario, encoding=self.reading.get("encoding"))
        return schedule._replace(warnings=tuple(kept), path=Path(path))

    def with_objective(self, objective: Objective | None) -> Self:
        if objective is None:
            return self
        scenario = self.scenario.model_copy(update={"objective": objective})
        if terms := terms_without_dues(scenario):
            message = f"no job has a due date, so the {terms[0]} of every schedule is 0"
            with warnings_kept() as kept:
                warn(message)
            scenario = with_warnings(scenario, kept)
        return replace(self, scenario=scenario)


def read_source(
    path: FilePath,
    *,
    columns: Pairs | None = None,
    settings: Pairs | None = None,
    choices: FilePath | None = None,
    **reading: Any,
) -> Source:
    """Read a scenario file or folder, or the scenario inside a saved result."""
    file, chosen = Path(path), gather_choices(columns, settings, choices)
    given = {name: value for name, value in reading.items() if value is not None}
    if file.name != RESULT_FILE:
        return Source(read_scenario(file, choices=chosen, **given), file, given, chosen)
    if chosen != Choices():
        raise InputError(
            "--column and --set do not apply to a result; give its scenario's own file", str(file)
        )
    record = read_result(file)
    for text in record.warnings:
        warn(text)
    return Source(record.scenario, file, given, result=record)


def as_source(scenario: ScenarioLike) -> Source:
    if isinstance(scenario, Scenario):
        return Source(scenario)
    if isinstance(scenario, Mapping):
        return Source(parse_scenario(dict(scenario)))
    return read_source(scenario)
