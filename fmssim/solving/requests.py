"""The two kinds of request that both the Python functions and the command line carry out."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from fmssim.analysis.figures import completions
from fmssim.formats.faults import with_warnings
from fmssim.formats.schedules import Schedule
from fmssim.model.errors import InputError
from fmssim.model.schedule.objective import makespan
from fmssim.simulation.following.planning import plan_from_trace
from fmssim.solving.command import methods_command, plan_command
from fmssim.solving.comparison import Comparison
from fmssim.solving.methods import Method, list_methods
from fmssim.solving.observer import Observer
from fmssim.solving.result import Result
from fmssim.solving.settings import Settings
from fmssim.solving.source import Source


class UnworkablePlanError(InputError):
    """A schedule that was read without fault, but whose choices or order the floor cannot follow."""


class MethodRequest:
    """Methods against each other. Making one checks the input, so that faults show before any work."""

    def __init__(self, source: Source, methods: Iterable[Method] | None, settings: Settings) -> None:
        self._source = source.with_objective(settings.objective)
        self._settings = settings
        self._method_list = list_methods(self._source.shop, methods, settings)
        self.inputs = source.files

    def run(self, observer: Observer) -> Result:
        comparison = Comparison(self._source, self._settings, observer)
        comparison.enter_methods(self._method_list)
        record = comparison.finish()
        command = methods_command(self._source, self._settings, record)
        return Result(replace(record, command=command), self.inputs, self._source.shop)


class PlanRequest:
    """A schedule's choices and order on the floor. Making one checks that they can be followed."""

    def __init__(self, source: Source, schedule: Schedule, path: Path | None, settings: Settings) -> None:
        scenario = with_warnings(source.scenario, dict.fromkeys(schedule.warnings, False))
        self._source = replace(source, scenario=scenario).with_objective(settings.objective)
        self._settings = settings
        self._path = path
        shop = self._source.shop
        try:
            self._plan = plan_from_trace(shop, schedule.trace, schedule.places, str(path or ""))
        except InputError as error:
            raise UnworkablePlanError(error.faults, error.source) from None
        self._planned_makespan = makespan(shop, completions(shop, schedule.trace))
        self.inputs = (*source.files, path) if path else source.files

    def run(self, observer: Observer) -> Result:
        comparison = Comparison(self._source, self._settings, observer)
        comparison.enter_plan(self._plan, self._planned_makespan)
        record = comparison.finish()
        command = plan_command(self._source, self._path, self._settings, record)
        return Result(replace(record, command=command), self.inputs, self._source.shop)
