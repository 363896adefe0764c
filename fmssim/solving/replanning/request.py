"""The request to replan a result, which both `fmssim.replan` and the command carry out."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from fmssim.analysis.audit import Violation, audit
from fmssim.formats.faults import warnings_kept, with_warnings
from fmssim.model.errors import InputError
from fmssim.model.schedule.objective import Score, score
from fmssim.model.schedule.plan import Plan
from fmssim.model.schedule.records import ResultRecord
from fmssim.model.schedule.trace import Trace
from fmssim.model.shop.shop import Shop
from fmssim.model.ticks import to_ticks
from fmssim.simulation.building.activities import whole_activities
from fmssim.simulation.resuming.mending import mended_plan
from fmssim.simulation.resuming.snapshot import Snapshot
from fmssim.simulation.runs import replay
from fmssim.solving.command import replan_command
from fmssim.solving.comparison import Comparison, rank
from fmssim.solving.methods import GIVEN_PLAN, Method, list_methods
from fmssim.solving.observer import Observer
from fmssim.solving.replanning.changes import bookings_of, delays_by, moved_bookings, promises_of
from fmssim.solving.replanning.past import Past
from fmssim.solving.replanning.update import Update
from fmssim.solving.result import Result
from fmssim.solving.settings import Settings
from fmssim.solving.source import Source

if TYPE_CHECKING:
    from fmssim.search.bounds.lower import Bounds


@dataclass(frozen=True)
class _Resumed(Source):
    """A scenario of which only the rest is planned. Its runs are recorded with their past."""

    snapshot: Snapshot = field(kw_only=True)
    unfrozen: Snapshot = field(kw_only=True)

    @cached_property
    def shop(self) -> Shop:
        return self.snapshot.shop

    @cached_property
    def bounds(self) -> "Bounds":
        from fmssim.search.bounds.lower import lower_bounds

        return lower_bounds(self.unfrozen.shop)

    @cached_property
    def kept_score(self) -> Score:
        return score(self.shop, replay(self.shop, self.snapshot.kept_plan))

    def recorded(self, trace: Trace) -> tuple[Trace, list[Violation]]:
        whole = self.snapshot.whole(trace)
        return whole, audit(self.scenario, whole, self.replanning)

    def start(self) -> Snapshot:
        return self.snapshot

    def first_plans(self, trace: Trace) -> tuple[Plan, ...]:
        return self.snapshot.kept_plan, mended_plan(self.shop, whole_activities(trace))


class ReplanRequest:
    """Making one works out the past and checks the input, so that faults show before any search."""

    def __init__(
        self, earlier: ResultRecord, path: Path | None, update: Update, method: Method, settings: Settings
    ) -> None:
        self._earlier, self._path, self._update, self._settings = earlier, path, update, settings
        _check_followable(earlier, path)
        source = update.source
        if "objective" not in source.scenario.model_fields_set:
            objective = {"objective": earlier.scenario.objective}
            source = replace(source, scenario=source.scenario.model_copy(update=objective))
        source = source.with_objective(settings.objective)
        with warnings_kept() as kept:
            past = Past(earlier, replace(update, source=source))
        unfrozen, self._works = past.snapshot, past.earlier_works
        snapshot = (
            unfrozen.frozen(to_ticks(update.at) + to_ticks(update.freeze)) if update.freeze else unfrozen
        )
        self._replanning = replanning = past.replanning
        self._source = _Resumed(
            with_warnings(past.scenario, kept),
            source.path,
            source.reading,
            source.choices,
            replanning,
            snapshot=snapshot,
            unfrozen=unfrozen,
        )
        self._method_list = list_methods(snapshot.shop, [method], settings)
        self.inputs = (*source.files, *filter(None, (path, update.progress)))

    def run(self, observer: Observer) -> Result:
        source = self._source
        keeping = replace(source, snapshot=source.unfrozen)
        kept = keeping.kept_score
        record = None
        if source.shop.remaining:
            comparison = Comparison(source, self._settings, observer)
            comparison.enter_methods(self._method_list)
            record = comparison.finish()
        if record is None or kept[:2] < (record.runs[0].objective, record.runs[0].moves):
            record = self._with_kept_plan(keeping, record, observer)

        best, bookings, promises = record.runs[0], bookings_of(self._works), promises_of(self._earlier)
        shop = (keeping if best.method == GIVEN_PLAN else source).shop
        future = [row for row in best.activities if row.start >= to_ticks(self._update.at)]
        new_jobs = [job.name for job in shop.jobs if job.name not in self._earlier.scenario.jobs]
        replanning = replace(
            self._replanning,
            kept=kept.value,
            bookings=bookings,
            promises=promises,
            moved=moved_bookings(shop, best.activities, bookings),
            delays=delays_by(keeping.shop, future, new_jobs, keeping.snapshot.kept_plan),
        )
        record = replace(record, replanning=replanning)
        command = replan_command(
            self._path, self._update.progress, self._update.stops, source, self._settings, record
        )
        return Result(replace(record, command=command), self.inputs)

    def _with_kept_plan(
        self, keeping: _Resumed, record: ResultRecord | None, observer: Observer
    ) -> ResultRecord:
        """The earlier plan joins the ranking where the method has not matched it."""
        count = len(record.runs[0].replications) if record else self._settings.replications
        comparison = Comparison(keeping, self._settings.model_copy(update={"replications": count}), observer)
        plan = keeping.snapshot.kept_plan
        comparison.enter_plan(plan, keeping.kept_score.makespan)
        own = comparison.finish()
        runs = sorted([*own.runs, *(record.runs if record else ())], key=partial(rank, own.statistic))
        return replace(
            own, runs=tuple(runs), interrupted=own.interrupted or bool(record and record.interrupted)
        )


def _check_followable(earlier: ResultRecord, path: Path | None) -> None:
    if violations := audit(earlier.scenario, earlier.runs[0].activities, earlier.replanning):
        message = f"its schedule breaks the rules, so it cannot have been followed ({violations[0]})"
        raise InputError(f"{message}; run the scenario again", str(path or ""))
