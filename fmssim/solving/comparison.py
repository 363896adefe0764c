"""Runs methods on one scenario, audits each run, and ranks them."""

from collections.abc import Callable, Container
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import floor
from time import perf_counter

from fmssim.analysis.risk import standing
from fmssim.model.collector import collector_paused
from fmssim.model.schedule.objective import Score, Statistic, measures, score
from fmssim.model.schedule.plan import Plan
from fmssim.model.schedule.records import ProgressPoint, ResultRecord, RunRecord
from fmssim.model.schedule.trace import Trace
from fmssim.model.ticks import to_ticks, to_time
from fmssim.search.parameters import ColonyParameters, PaperParameters
from fmssim.search.task import Candidate, Listener, Reserve, SearchOutcome, SearchTask
from fmssim.simulation.dispatching.rules import starting_rules
from fmssim.simulation.runs import FloorRun, dispatch, follow_plan, replay
from fmssim.solving.choosing import most_robust
from fmssim.solving.instance import Instance
from fmssim.solving.interrupts import insistent_interrupts
from fmssim.solving.methods import COLONY, GIVEN_PLAN, Method, MethodList
from fmssim.solving.observer import BestPlan, Observer
from fmssim.solving.replanner import Replanner
from fmssim.solving.replications import MethodRun, replicate
from fmssim.solving.settings import DEFAULT_REPLICATIONS, Settings, usable_cores
from fmssim.version import __version__

_LEAST_SHARE = 0.25  # of the time limit is left to the ants, however long the rules take
_SLOW_RULE = 1.0  # seconds for one rule's run


class Comparison:
    """Add methods or a plan, then `finish`. Ctrl-C ends the work and keeps what there is."""

    def __init__(self, instance: Instance, settings: Settings, observer: Observer) -> None:
        self._instance = instance
        self._shop = instance.shop
        self._settings = settings
        self._observer = observer
        observer.stage("Lower bounds")
        self._bounds = instance.bounds
        self._best: Score | None = None
        default_replications = DEFAULT_REPLICATIONS if self._shop.has_randomness else 0
        self._replications = default_replications if settings.replications is None else settings.replications
        self._rule_runs: dict[str, FloorRun] = {}
        self._rule_scores: dict[str, Score] = {}
        self._rule_seconds = 0.0
        self._runs: dict[str, MethodRun] = {}
        self._followed: tuple[Plan, FloorRun] | None = None
        self._interrupted = False

    def add_methods(self, method_list: MethodList) -> None:
        """In a replanning, the earlier plan joins them where none has matched it."""
        if not self._instance.snapshot:
            self._add_methods(method_list)
            return
        unfrozen = self._instance.unfrozen
        plan = unfrozen.start.kept_plan
        kept = score(unfrozen.shop, replay(unfrozen.shop, plan))
        self._announce(GIVEN_PLAN, kept, lambda: unfrozen.whole(follow_plan(unfrozen.shop, plan).trace))
        with suppress(KeyboardInterrupt):
            if self._shop.remaining:
                self._add_methods(method_list)
        if all(kept[:2] < (one.record.objective, one.record.moves) for one in self._runs.values()):
            self.add_plan(plan, kept.makespan, unfrozen)

    def _add_methods(self, method_list: MethodList) -> None:
        # `aco` starts from the best of these rules, whether or not they are reported.
        starting = starting_rules(self._shop) if COLONY in method_list.colonies else []
        rules = {name: name for name in starting} | method_list.rules
        try:
            self._run_rules(rules, reported=method_list.rules)
            for colony, parameters in method_list.colonies.items():
                if not self._interrupted:
                    self._run_colony(colony, parameters)
            self._add_rules(method_list.rules)
        except KeyboardInterrupt:
            self._interrupted = True
            self._add_rules(method_list.rules)
            if not self._runs and self._rule_scores:
                best = self._best_rule()
                self._add_rules({best: rules[best]})
            if not self._runs:
                raise

    def add_plan(self, plan: Plan, planned_makespan: float, instance: Instance | None = None) -> None:
        instance = instance or self._instance
        record = self._record(GIVEN_PLAN, follow_plan(instance.shop, plan), instance)
        self._announce(
            GIVEN_PLAN, Score(record.objective, record.moves, record.makespan), lambda: record.activities
        )
        self._runs[GIVEN_PLAN] = MethodRun(
            replace(record, planned_makespan=planned_makespan), instance.shop, plan
        )

    def finish(self) -> ResultRecord:
        count = 0 if self._interrupted else self._replications
        if count:
            self._observer.stage("Replications")
        runs = replicate(list(self._runs.values()), count, self._settings, self._observer)
        record = ResultRecord(
            scenario=self._instance.scenario,
            runs=tuple(runs),
            lower_bound=self._bounds.makespan,
            objective_bound=self._bounds.objective,
            version=__version__,
            interrupted=self._interrupted or len(runs[0].replications) < count,
        )
        return replace(record, runs=tuple(sorted(runs, key=partial(rank, record.statistic))))

    def _announce(self, method: str, found: Score, activities: Callable[[], Trace]) -> None:
        if self._best is None or found < self._best:
            self._best = found
            self._observer.improved(BestPlan(method, found, activities))

    def _announce_candidate(self, colony: str, candidate: Candidate) -> None:
        whole = self._instance.whole
        self._announce(colony, candidate.score, lambda: whole(follow_plan(self._shop, candidate.plan).trace))

    def _record(self, method: str, run: FloorRun, instance: Instance | None = None) -> RunRecord:
        self._observer.stage(f"Auditing {method}")
        instance = instance or self._instance
        activities = instance.whole(run.trace)
        return RunRecord(
            method=method,
            seed=self._settings.seed,
            activities=activities,
            violations=tuple(map(str, instance.audit(activities))),
            **measures(self._shop, run),
        )

    def _run_rules(self, rules: dict[str, Method], reported: Container[str]) -> None:
        self._observer.stage("Rules")
        started, settings = perf_counter(), self._settings
        for name, rule in rules.items():
            with collector_paused():
                run = dispatch(
                    self._shop,
                    rule,
                    machine_choice=settings.machine_choice,
                    seed=settings.seed,
                    poll=self._observer.poll,
                )
            self._rule_runs[name] = run
            self._rule_scores[name] = score(self._shop, run)
            self._announce(name, self._rule_scores[name], partial(self._instance.whole, run.trace))
            best = self._best_rule()
            # The traces of a large shop take much memory.
            self._rule_runs = {
                key: kept for key, kept in self._rule_runs.items() if key == best or key in reported
            }
            self._observer.progress(len(self._rule_scores) / len(rules), self._rule_scores[best].value)
        self._rule_seconds = perf_counter() - started

    def _add_rules(self, rules: dict[str, Method]) -> None:
        for name, rule in rules.items():
            if name in self._rule_runs and name not in self._runs:
                self._runs[name] = MethodRun(self._record(name, self._rule_runs[name]), self._shop, rule)

    def _best_rule(self) -> str:
        return min(self._rule_scores, key=self._rule_scores.__getitem__)

    def _run_colony(self, colony: str, parameters: ColonyParameters | PaperParameters) -> None:
        self._observer.stage(colony)
        if isinstance(parameters, ColonyParameters):
            parameters = parameters.model_copy(update={"risk": self._risk(parameters)})
        with insistent_interrupts():
            outcome = _search(self._task(colony, parameters), parameters)
        self._interrupted = outcome.interrupted
        try:
            self._add_colony(colony, outcome, self._choose(parameters, outcome))
        except KeyboardInterrupt:
            self._interrupted = True
            self._add_colony(colony, outcome, outcome.best[0])

    def _risk(self, parameters: ColonyParameters) -> str | None:
        """None where nominal times are all there is to search on, or to judge by."""
        if not self._shop.has_randomness or self._shop.initial_state:
            return None
        return parameters.risk or ("mean" if self._replications else None)

    def _task(self, colony: str, parameters: ColonyParameters | PaperParameters) -> SearchTask:
        settings = self._settings
        time_limit = self._time_limit(colony)
        starts: tuple[Plan, ...] = ()
        reserve = None
        if isinstance(parameters, ColonyParameters):
            rule = self._best_rule()
            build_plans = partial(self._instance.first_plans, self._rule_runs[rule].trace)
            if self._is_hurried(time_limit, parameters):
                reserve = Reserve(self._rule_scores[rule], build_plans)
            else:
                starts = build_plans()
        return SearchTask(
            shop=self._shop,
            evaluate=self._follow if reserve else partial(replay, self._shop),
            seed=settings.seed,
            time_limit=time_limit,
            iterations=settings.iterations,
            workers=settings.workers or usable_cores(),
            validate=settings.validation,
            bound=self._bounds.objective,
            rule_plans=starts,
            reserve=reserve,
            listener=Listener(
                self._show_compiling,
                partial(self._show_search, time_limit),
                partial(self._announce_candidate, colony),
            ),
            should_stop=self._observer.stop,
        )

    def _is_hurried(self, time_limit: float | None, parameters: ColonyParameters) -> bool:
        """Whether the ants have less time than one rule took. Building its plan would take most of that."""
        if (
            time_limit is None
            or self._settings.iterations
            or parameters.statistic
            or self._shop.initial_state
        ):
            return False
        return self._rule_seconds / len(self._rule_scores) > max(time_limit, _SLOW_RULE)

    def _follow(self, plan: Plan) -> FloorRun:
        """The last plan's run is kept, so that a hurried search's one replay is also the recorded one."""
        if not self._followed or self._followed[0] is not plan:
            with collector_paused():
                self._followed = plan, follow_plan(self._shop, plan)
        return self._followed[1]

    def _show_compiling(self) -> None:
        rules = sorted(self._rule_scores, key=self._rule_scores.__getitem__)
        self._observer.compiling(
            self._instance.scenario, {rule: self._rule_scores[rule].value for rule in rules}
        )

    def _time_limit(self, colony: str) -> float | None:
        """The rules give `aco` its start, so their time, in whole tenths of a second, is part of its own."""
        limit = self._settings.seconds
        if limit is None or colony != COLONY:
            return limit
        return round(max(limit - floor(10 * self._rule_seconds) / 10, limit * _LEAST_SHARE), 6)

    def _show_search(self, time_limit: float | None, point: ProgressPoint) -> None:
        budgets = ((point.seconds, time_limit), (point.iteration, self._settings.iterations))
        share = max((used / budget for used, budget in budgets if budget), default=1.0)
        self._observer.progress(min(share, 1.0), point.best)

    def _choose(self, parameters: ColonyParameters | PaperParameters, outcome: SearchOutcome) -> Candidate:
        """The search's best plan need not be the best in the simulation's replications, or as priorities."""
        statistic = parameters.statistic if isinstance(parameters, ColonyParameters) else "mean"
        is_replicated = self._replications and self._shop.has_randomness and not self._interrupted
        if not statistic or not is_replicated or len(outcome.best) < 2:
            return outcome.best[0]
        self._observer.stage("Choosing a plan")
        return most_robust(self._shop, outcome.best, statistic, self._settings, self._observer)

    def _add_colony(self, colony: str, outcome: SearchOutcome, chosen: Candidate) -> None:
        record = replace(
            self._record(colony, self._follow(chosen.plan)),
            planned_makespan=chosen.planned_makespan,
            search_seconds=outcome.seconds,
            simulation_seconds=outcome.simulation_seconds,
            iterations=outcome.iterations,
            candidates=outcome.candidates,
            candidates_simulated=outcome.candidates_simulated,
            parameters=outcome.parameters,
            convergence=outcome.convergence,
        )
        settings, replanner = self._settings, None
        if colony == COLONY and (every := settings.replanning_interval(self._instance.scenario.time_unit)):
            ticks, iterations = max(to_ticks(every), 1), settings.replan_iterations or 1
            replanner = Replanner(self._instance.start, chosen.plan, ticks, iterations, settings.seed)
            record = replace(record, replan_every=to_time(ticks))
        self._runs[colony] = MethodRun(record, self._shop, chosen.plan, replanner)


def rank(statistic: Statistic, run: RunRecord) -> tuple[Score, bool]:
    """By the objective or, with replications, by its statistic in the better of its modes.

    A plan wins a tie with a rule.
    """
    scores = (standing(own, statistic) for own in run.by_mode.values())
    return min(scores, default=Score(run.objective, run.moves, run.makespan)), run.is_rule


def _search(task: SearchTask, parameters: ColonyParameters | PaperParameters) -> SearchOutcome:
    # The colonies bring in Numba, which a run of rules should not wait for.
    from fmssim.search.kernels.jit import require_compiler

    require_compiler()
    if isinstance(parameters, PaperParameters):
        from fmssim.search.paper import run_paper_colony

        return run_paper_colony(task, parameters)
    if parameters.statistic:
        from fmssim.search.risk.colony import run_robust_colony

        return run_robust_colony(task, parameters, parameters.statistic)
    from fmssim.search.colony import run_colony

    return run_colony(task, parameters)
