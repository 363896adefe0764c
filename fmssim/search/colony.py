"""`aco`: ants build tours from trails, improve them with local search, and the simulation judges them.

Ant number n starts when ant n - `ants` has ended and laid its trail, and results are taken in order. So the
workers rarely wait for each other, and their number does not change the result.
"""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from functools import partial
from itertools import count
from typing import NamedTuple, Protocol

import numpy as np

from fmssim.model.schedule.objective import Score, score
from fmssim.model.schedule.plan import Plan
from fmssim.search.ants.base import AntContext, Solution
from fmssim.search.ants.choice import ants_for
from fmssim.search.ants.reduction import reduced_instance
from fmssim.search.constraints import feasible_order
from fmssim.search.decoding.decoder import Decoded, Decoder
from fmssim.search.elite import EliteArchive, EliteSolution, new_elite
from fmssim.search.evaluation import Evaluation, evaluate_candidate, evaluate_start
from fmssim.search.incumbent import Incumbent
from fmssim.search.kernels.jit import NEVER
from fmssim.search.kernels.rng import new_rng
from fmssim.search.local.anneal.relinking import relinked
from fmssim.search.local.budget import Budget
from fmssim.search.pacing import Pacing, pacing_for
from fmssim.search.parameters import ColonyParameters
from fmssim.search.problem import build_problem
from fmssim.search.task import Reserve, SearchOutcome, SearchTask
from fmssim.search.threads import SearchThreads
from fmssim.search.tour import Tour, blank_tour, tour_of_plan

_EFFORT_WITHOUT_CLOCK = 10.0
_FEWEST_ANTS = 4
_SINGLE_RUN_SHARE = 1 / 3  # of the time; setting up and one replay take about the rest
_SPACING = 0.4  # after each start, as a share of the distance between the first elite solutions


class AntResult(NamedTuple):
    evaluation: Evaluation
    elite: EliteSolution


class AnyColony(Protocol):
    """What a search needs of a colony."""

    def compile(self) -> None: ...

    def elites_for(self, ant: int) -> tuple[EliteSolution, ...]: ...

    def run_ant(self, ant: int, elites: tuple[EliteSolution, ...], to_beat: Score | None) -> AntResult: ...

    def learn(self, ant: int, elite: EliteSolution) -> None: ...

    def stop_ants(self) -> None: ...


class Colony:
    def __init__(self, task: SearchTask, parameters: ColonyParameters, effort: float) -> None:
        self._task, self._learning = task, parameters.learning
        reduced = reduced_instance(task.shop, self._known_makespan)
        self._ants = ants = ants_for(reduced.shop, parameters, reduced.pauses)
        self._decoder, self.separate_trips = ants.decoder, ants.separate_trips
        if reduced.shop is not task.shop:
            self._decoder = Decoder(task.shop, build_problem(task.shop, ants.separate_trips))
        steps = self._decoder.decode(self._feasible(blank_tour(ants.problem.routes))).plan.steps
        self._pacing = pacing_for(ants.pacing_parameters, effort, len(task.shop.remaining), len(steps))
        self._budget = Budget(self._pacing.work, reduced.target(task.bound), np.zeros(1, np.int64))
        self.archive = EliteArchive(self._pacing.elites)

    @property
    def pacing(self) -> Pacing:
        return self._pacing

    def compile(self) -> None:
        """Have every kernel ready before the clock starts."""
        context = self._context(0, ())._replace(budget=self._budget.share(0))
        self._ants.construct(context)
        tour = self._ants.run(context).tour
        if self._task.shop.initial_state:
            relinked(self._decoder, tour, context.budget, context.rng)

    def elites_for(self, ant: int) -> tuple[EliteSolution, ...]:
        return self.archive.elites

    def tour_of(self, plan: Plan) -> Tour:
        return self._feasible(tour_of_plan(self._ants.problem.routes, plan))

    def run_ant(self, ant: int, elites: tuple[EliteSolution, ...], to_beat: Score | None) -> AntResult:
        """One ant's whole run, on any thread. The first ones start from the task's plans.

        In a replanning all unguided ants start from the first of those, and a new best is relinked to it.
        """
        ants, problem, context = self._ants, self._ants.problem, self._context(ant, elites)
        shop, plans = self._task.shop, self._task.rule_plans
        if ant < len(plans) or (shop.initial_state and plans and not context.elites):
            tour = self.tour_of(plans[ant if ant < len(plans) else 0])
            solution = ants.improve(Solution(tour, ants.usual_strategy), context)
        else:
            solution = ants.run(context)
        decoded = self._decoder.decode(solution.tour)
        if decoded.moves and (to_beat is None or score(shop, decoded).value <= to_beat.value):
            solution = solution._replace(
                tour=relinked(self._decoder, solution.tour, context.budget, context.rng)
            )
            decoded = self._decoder.decode(solution.tour)
        evaluation = evaluate_candidate(self._task, decoded, to_beat)
        return AntResult(
            evaluation,
            new_elite(problem.routes, solution.tour, evaluation.candidate.score, solution.strategy),
        )

    def run_unguided(self, ant: int) -> Decoded:
        """An ant without a trail, whose plan is not evaluated yet."""
        return self._decoder.decode(self._ants.run(self._context(ant, ())).tour)

    def learn(self, ant: int, elite: EliteSolution) -> None:
        if ant % self._pacing.restart_after == 0:
            self.archive = EliteArchive(self._pacing.elites)
        if self._learning:
            self.archive.add(elite, _SPACING * (1 - self._pacing.progress(ant)))

    def stop_ants(self) -> None:
        """End all ants at once, each with its best tour so far."""
        self._budget.stop[0] = 1

    def _known_makespan(self) -> int:
        return max(
            (max(self._task.evaluate(plan).completions) for plan in self._task.rule_plans), default=NEVER
        )

    def _feasible(self, tour: Tour) -> Tour:
        problem = self._ants.problem
        return tour._replace(order=feasible_order(problem.routes, problem.constraints, tour.order))

    def _context(self, ant: int, elites: tuple[EliteSolution, ...]) -> AntContext:
        rng = new_rng(self._task.seed, ant)
        random = np.random.default_rng(rng)
        if len(elites) < self._pacing.elites or ant % self._pacing.restart_after < self._pacing.elites:
            return AntContext(None, 1.0, self._budget, random, rng)
        one, two = (elites[index] for index in random.permutation(len(elites))[[0, -1]])
        pair = one, one if random.random() < self._ants.pacing_parameters.single_elite else two
        return AntContext(pair, 1 - self._pacing.progress(ant), self._budget, random, rng)


def run_colony(
    task: SearchTask,
    parameters: ColonyParameters,
    kind: Callable[[SearchTask, ColonyParameters, float], AnyColony] = Colony,
) -> SearchOutcome:
    effort = parameters.effort or _default_effort(task)
    threads = SearchThreads(task)
    task = threads.task

    def compiled_colony() -> AnyColony:
        colony = kind(task, parameters, effort)
        colony.compile()
        return colony

    colony = threads.prepare(compiled_colony)
    ants = parameters.ants or _default_ants(task, colony)
    incumbent, interrupted = Incumbent(task), False
    try:
        with threads:
            try:
                if task.reserve and isinstance(colony, Colony):
                    _run_once(task, task.reserve, colony, incumbent, threads)
                else:
                    _run(task, colony, incumbent, threads, ants)
            finally:
                colony.stop_ants()
    except KeyboardInterrupt:
        interrupted = True
    return incumbent.outcome(
        {**parameters.model_dump(exclude_none=True), "ants": ants, "effort": effort}, interrupted
    )


def _default_ants(task: SearchTask, colony: AnyColony) -> int:
    if task.iterations is not None:
        return _FEWEST_ANTS
    # Of ants that follow one and the same elite solution, only one's gain is kept. So none waits in a queue.
    if isinstance(colony, Colony) and colony.pacing.elites == 1:
        return task.workers
    return max(_FEWEST_ANTS, 2 * task.workers)


def _default_effort(task: SearchTask) -> float:
    if task.time_limit is None:
        return _EFFORT_WITHOUT_CLOCK
    return max(round(task.time_limit * task.workers, 2), 0.01)


def _run_once(
    task: SearchTask, reserve: Reserve, colony: Colony, incumbent: Incumbent, threads: SearchThreads
) -> None:
    """An unguided ant for each worker.

    Replays take seconds here, so only the best plan becomes a candidate.
    """
    futures = [threads.submit(colony.run_unguided, ant) for ant in range(task.workers)]
    threads.wait(futures, _SINGLE_RUN_SHARE * (incumbent.seconds_left or 0))
    colony.stop_ants()
    best = min(map(threads.result, futures), key=partial(score, task.shop))
    if score(task.shop, best) < reserve.score:
        incumbent.close_short([threads.call(partial(evaluate_candidate, task, best, None))])
    if incumbent.best_score is None or incumbent.best_score > reserve.score:
        _start_from(threads.call(reserve.plans), incumbent, threads)


def _start_from(plans: Sequence[Plan], incumbent: Incumbent, threads: SearchThreads) -> None:
    for plan in plans:
        incumbent.close_short([threads.call(partial(evaluate_start, threads.task, plan))])


def _run(
    task: SearchTask, colony: AnyColony, incumbent: Incumbent, threads: SearchThreads, ants: int
) -> None:
    running: deque[Future[AntResult]] = deque()

    def send(ant: int) -> None:
        if task.iterations is None or ant < task.iterations * ants:
            running.append(threads.submit(colony.run_ant, ant, colony.elites_for(ant), incumbent.best_score))

    for ant in range(ants):
        send(ant)
    _start_from(task.rule_plans, incumbent, threads)
    evaluations: list[Evaluation] = []
    for ant in count():
        if not threads.wait([running[0]], incumbent.seconds_left):
            break
        evaluation, elite = running.popleft().result()
        evaluations.append(evaluation)
        if len(evaluations) == ants or evaluation.candidate.score.value <= task.bound:
            incumbent.close_iteration(evaluations)
            evaluations = []
            if incumbent.finished:
                return
        colony.learn(ant, elite)
        send(ant + ants)
    # An iteration that the clock cuts short cannot be repeated, so it counts only if it is the first.
    colony.stop_ants()
    if incumbent.iterations == 0:
        under_way = [running[0], *(future for future in list(running)[1:] if not future.cancel())]
        incumbent.close_short([*evaluations, *(threads.result(future).evaluation for future in under_way)])
