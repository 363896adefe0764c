"""The request to replan a result, which both `fmssim.replan` and the command carry out."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from fmssim.analysis.audit import Violation, audit
from fmssim.formats.faults import warnings_kept, with_warnings
from fmssim.model.errors import InputError
from fmssim.model.objective import Score, score
from fmssim.model.plan import Plan
from fmssim.model.records import ResultRecord
from fmssim.model.shop import Shop
from fmssim.model.ticks import to_ticks
from fmssim.model.trace import Trace
from fmssim.simulation.resuming.handover import Handover
from fmssim.simulation.resuming.mending import mended_plan
from fmssim.simulation.resuming.works import works_of
from fmssim.simulation.runs import replay
from fmssim.solving.command import replan_command
from fmssim.solving.contest import Contest, rank
from fmssim.solving.methods import GIVEN_PLAN, Method, line_up
from fmssim.solving.replanning.changes import bookings_of, delays_by, moved_bookings, promises_of
from fmssim.solving.replanning.news import News
from fmssim.solving.replanning.past import Past
from fmssim.solving.result import Result
from fmssim.solving.settings import Settings
from fmssim.solving.source import Source
from fmssim.solving.watcher import Watcher

if TYPE_CHECKING:
    from fmssim.search.bounds.lower import Bounds


@dataclass(frozen=True)
class _Resumed(Source):
    """A scenario of which only the rest is planned. Its runs are recorded with their past."""

    handover: Handover = field(kw_only=True)
    unfrozen: Handover = field(kw_only=True)

    @cached_property
    def shop(self) -> Shop:
        return self.handover.shop

    @cached_property
    def bounds(self) -> "Bounds":
        from fmssim.search.bounds.lower import lower_bounds

        return lower_bounds(self.unfrozen.shop)

    @cached_property
    def kept_score(self) -> Score:
        return score(self.shop, replay(self.shop, self.handover.kept_plan))

    def recorded(self, trace: Trace) -> tuple[Trace, list[Violation]]:
        whole = self.handover.whole(trace)
        return whole, audit(self.scenario, whole, self.replanning)

    def start(self) -> Handover:
        return self.handover

    def first_plans(self, trace: Trace) -> tuple[Plan, ...]:
        return self.handover.kept_plan, mended_plan(self.shop, works_of(trace))


class ReplanRequest:
    """Making one works out the past and checks the input, so that faults show before any search."""

    def __init__(
        self, earlier: ResultRecord, path: Path | None, news: News, method: Method, settings: Settings
    ) -> None:
        self._earlier, self._path, self._news, self._settings = earlier, path, news, settings
        _check_followable(earlier, path)
        source = news.source
        if "objective" not in source.scenario.model_fields_set:
            objective = {"objective": earlier.scenario.objective}
            source = replace(source, scenario=source.scenario.model_copy(update=objective))
        source = source.with_objective(settings.objective)
        with warnings_kept() as kept:
            past = Past(earlier, replace(news, source=source))
        unfrozen, self._works = past.handover, past.earlier_works
        handover = unfrozen.frozen(to_ticks(news.at) + to_ticks(news.freeze)) if news.freeze else unfrozen
        self._replanning = replanning = past.replanning
        self._source = _Resumed(
            with_warnings(past.scenario, kept),
            source.path,
            source.reading,
            source.choices,
            replanning,
            handover=handover,
            unfrozen=unfrozen,
        )
        self._lineup = line_up(handover.shop, [method], settings)
        self.inputs = (*source.files, *filter(None, (path, news.progress)))

    def run(self, watcher: Watcher) -> Result:
        source = self._source
        keeping = replace(source, handover=source.unfrozen)
        kept = keeping.kept_score
        record = None
        if source.shop.remaining:
            contest = Contest(source, self._settings, watcher)
            contest.enter_methods(self._lineup)
            record = contest.finish()
        if record is None or kept[:2] < (record.runs[0].objective, record.runs[0].moves):
            record = self._with_kept_plan(keeping, record, watcher)

        best, bookings, promises = record.runs[0], bookings_of(self._works), promises_of(self._earlier)
        shop = (keeping if best.method == GIVEN_PLAN else source).shop
        future = [row for row in best.activities if row.start >= to_ticks(self._news.at)]
        new_jobs = [job.name for job in shop.jobs if job.name not in self._earlier.scenario.jobs]
        replanning = replace(
            self._replanning,
            kept=kept.value,
            bookings=bookings,
            promises=promises,
            moved=moved_bookings(shop, best.activities, bookings),
            delays=delays_by(keeping.shop, future, new_jobs, keeping.handover.kept_plan),
        )
        record = replace(record, replanning=replanning)
        command = replan_command(
            self._path, self._news.progress, self._news.stops, source, self._settings, record
        )
        return Result(replace(record, command=command), self.inputs)

    def _with_kept_plan(
        self, keeping: _Resumed, record: ResultRecord | None, watcher: Watcher
    ) -> ResultRecord:
        """The earlier plan joins the ranking where the method has not matched it."""
        count = len(record.runs[0].replications) if record else self._settings.replications
        contest = Contest(keeping, self._settings.model_copy(update={"replications": count}), watcher)
        plan = keeping.handover.kept_plan
        contest.enter_plan(plan, keeping.kept_score.makespan)
        own = contest.finish()
        runs = sorted([*own.runs, *(record.runs if record else ())], key=partial(rank, own.statistic))
        return replace(
            own, runs=tuple(runs), interrupted=own.interrupted or bool(record and record.interrupted)
        )


def _check_followable(earlier: ResultRecord, path: Path | None) -> None:
    if violations := audit(earlier.scenario, earlier.runs[0].activities, earlier.replanning):
        message = f"its schedule breaks the rules, so it cannot have been followed ({violations[0]})"
        raise InputError(f"{message}; run the scenario again", str(path or ""))
