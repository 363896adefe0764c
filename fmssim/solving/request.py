"""The one path that `solve`, `compare`, `simulate` and `replan` take, in Python and as commands."""

from collections.abc import Iterable
from dataclasses import replace

from fmssim.formats.faults import warnings_kept, with_warnings
from fmssim.formats.schedules import Schedule
from fmssim.model.errors import CancelledError, InputError
from fmssim.model.schedule.plan import Plan
from fmssim.model.schedule.records import ResultRecord
from fmssim.simulation.building.strict import plan_from_trace
from fmssim.solving.command import command_of
from fmssim.solving.comparison import Comparison
from fmssim.solving.instance import Instance
from fmssim.solving.methods import Method, MethodList, list_methods
from fmssim.solving.observer import Observer
from fmssim.solving.replanning.changes import with_changes
from fmssim.solving.replanning.past import Past, resumed_schedule
from fmssim.solving.replanning.update import Update
from fmssim.solving.result import Result
from fmssim.solving.settings import Settings
from fmssim.solving.source import Source


class UnworkablePlanError(InputError):
    """A schedule that was read without fault, but whose choices or order the floor cannot follow."""


class Request:
    """Making one checks the input, so that faults show before any work. Requests share nothing."""

    def __init__(
        self,
        source: Source,
        settings: Settings,
        methods: Iterable[Method] | None = None,
        *,
        schedule: Schedule | None = None,
        update: Update | None = None,
    ) -> None:
        """Methods plan the scenario, or else the floor follows a `schedule`.

        With an `update`, only what is left of an earlier result is planned. The same holds for a source that
        is a replanned result itself, since its past and its stops are part of its shop.
        """
        self._source, self._settings, self._schedule, self._update = source, settings, schedule, update
        self.inputs = (
            *source.files,
            *(update.files if update else ()),
            *filter(None, [schedule and schedule.path]),
        )
        if update and "objective" not in source.scenario.model_fields_set:
            objective = {"objective": update.earlier.scenario.objective}
            source = replace(source, scenario=source.scenario.model_copy(update=objective))
        source = source.with_objective(settings.objective)
        if not (update or schedule) and source.result and source.result.replanning:
            update = Update(source.result, source.path, source.result.replanning.at)
        self._earlier = update.earlier if update else None
        self._plan: Plan | None = None
        self._methods = MethodList({}, {})
        if schedule:
            self.instance, self._plan = _followed(source, schedule)
            return
        if update:
            with warnings_kept() as kept:
                past = Past(source, update)
            self.instance = Instance(with_warnings(past.scenario, kept), past.replanning, past.snapshot)
        else:
            self.instance = source.instance
        self._methods = list_methods(self.instance.shop, methods, settings)

    def run(self, observer: Observer | None = None) -> Result:
        """If the observer asks to stop, or on Ctrl-C, the result is the best so far and is marked
        `interrupted`.

        With no plan by then, the first raises `CancelledError` and the second `KeyboardInterrupt`.
        """
        observer = observer or Observer()
        try:
            record = self._compare(observer)
        except KeyboardInterrupt:
            if observer.should_stop():
                raise CancelledError("stopped before there was a plan") from None
            raise
        if self.instance.replanning:
            record = with_changes(record, self.instance, self._earlier)
        command = command_of(self._source, self._settings, record, self._schedule, self._update)
        return Result(replace(record, command=command), self.inputs, self.instance.shop)

    def _compare(self, observer: Observer) -> ResultRecord:
        comparison = Comparison(self.instance, self._settings, observer)
        if self._schedule and self._plan:
            comparison.add_plan(self._plan, self.instance.makespan_of(self._schedule.trace))
        else:
            comparison.add_methods(self._methods)
        return comparison.finish()


def _followed(source: Source, schedule: Schedule) -> tuple[Instance, Plan]:
    scenario = with_warnings(source.scenario, dict.fromkeys(schedule.warnings, False))
    instance = Instance(scenario)
    try:
        if replanning := source.replanning_of(schedule):
            snapshot, schedule = resumed_schedule(scenario, replanning, schedule)
            instance = Instance(scenario, replace(replanning, freeze=0), snapshot)
        return instance, plan_from_trace(
            instance.shop, schedule.trace, schedule.places, str(schedule.path or "")
        )
    except InputError as error:
        raise UnworkablePlanError(error.faults, error.source) from None
