"""`aco`: ants build tours from trails, finish them with local search, and the simulation judges them.

Ant number n sets out when ant n - `ants` is back and has laid its trail, and ants are taken back in
order. So the workers rarely wait for each other, and their number does not change the result.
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
from fmssim.search.ants.base import Errand, Find
from fmssim.search.ants.choice import ants_for
from fmssim.search.ants.essence import essence_of
from fmssim.search.decoding.decoder import Decoded, Decoder
from fmssim.search.gates import admitted
from fmssim.search.judge import Ledger, Verdict, judge, judge_start
from fmssim.search.kernels.chance import new_chance
from fmssim.search.kernels.jit import NEVER
from fmssim.search.local.anneal.restoring import restored
from fmssim.search.local.budget import Budget
from fmssim.search.pacing import Pace, set_pace
from fmssim.search.parameters import ColonyParameters
from fmssim.search.problem import build_problem
from fmssim.search.task import Reserve, SearchOutcome, SearchTask
from fmssim.search.threads import SearchThreads
from fmssim.search.tour import Tour, blank_tour, tour_of_plan
from fmssim.search.trails import Guide, Trails, new_guide

_EFFORT_WITHOUT_CLOCK = 10.0
_FEWEST_ANTS = 4
_SPRINT_SHARE = 1 / 3  # of the time; setting up and one replay take about the rest
_SPACING = 0.4  # at the start of a season, as a share of the distance between the first guides


class Walk(NamedTuple):
    verdict: Verdict
    guide: Guide


class Walkers(Protocol):
    """What a search needs of a colony."""

    def compile(self) -> None: ...

    def guides_for(self, ant: int) -> tuple[Guide, ...]: ...

    def walk(self, ant: int, guides: tuple[Guide, ...], to_beat: Score | None) -> Walk: ...

    def learn(self, ant: int, guide: Guide) -> None: ...

    def call_back(self) -> None: ...


class Colony:
    def __init__(self, task: SearchTask, parameters: ColonyParameters, effort: float) -> None:
        self._task, self._learning = task, parameters.learning
        essence = essence_of(task.shop, self._known_makespan)
        self._ants = ants = ants_for(essence.shop, parameters, essence.pauses)
        self._decoder, self.separate_trips = ants.decoder, ants.separate_trips
        if essence.shop is not task.shop:
            self._decoder = Decoder(task.shop, build_problem(task.shop, ants.separate_trips))
        steps = self._decoder.decode(self._admitted(blank_tour(ants.problem.routes))).plan.steps
        self._pace = set_pace(ants.habits, effort, len(task.shop.remaining), len(steps))
        self._budget = Budget(self._pace.work, essence.target(task.bound), np.zeros(1, np.int64))
        self.trails = Trails(self._pace.guides)

    @property
    def pace(self) -> Pace:
        return self._pace

    def compile(self) -> None:
        """Have every kernel ready before the clock starts."""
        errand = self._errand(0, ())._replace(budget=self._budget.share(0))
        self._ants.follow(errand)
        tour = self._ants.walk(errand).tour
        if self._task.shop.initial_state:
            restored(self._decoder, tour, errand.budget, errand.chance)

    def guides_for(self, ant: int) -> tuple[Guide, ...]:
        return self.trails.guides

    def tour_of(self, plan: Plan) -> Tour:
        return self._admitted(tour_of_plan(self._ants.problem.routes, plan))

    def walk(self, ant: int, guides: tuple[Guide, ...], to_beat: Score | None) -> Walk:
        """One ant's whole trip, on any thread. The first ones start from the task's plans.

        In a replanning all scouts start from the first of those, and a new best is led back towards it.
        """
        ants, problem, errand = self._ants, self._ants.problem, self._errand(ant, guides)
        shop, plans = self._task.shop, self._task.rule_plans
        if ant < len(plans) or (shop.initial_state and plans and not errand.guides):
            tour = self.tour_of(plans[ant if ant < len(plans) else 0])
            find = ants.finish(Find(tour, ants.usual_traits), errand)
        else:
            find = ants.walk(errand)
        decoded = self._decoder.decode(find.tour)
        if decoded.moves and (to_beat is None or score(shop, decoded).value <= to_beat.value):
            find = find._replace(tour=restored(self._decoder, find.tour, errand.budget, errand.chance))
            decoded = self._decoder.decode(find.tour)
        verdict = judge(self._task, decoded, to_beat)
        return Walk(verdict, new_guide(problem.routes, find.tour, verdict.candidate.score, find.traits))

    def scout(self, ant: int) -> Decoded:
        """A trip without trails, whose plan is not judged yet."""
        return self._decoder.decode(self._ants.walk(self._errand(ant, ())).tour)

    def learn(self, ant: int, guide: Guide) -> None:
        if ant % self._pace.life == 0:
            self.trails = Trails(self._pace.guides)
        if self._learning:
            self.trails.lay(guide, _SPACING * (1 - self._pace.progress(ant)))

    def call_back(self) -> None:
        """End all walks at once, each with its best tour so far."""
        self._budget.stop[0] = 1

    def _known_makespan(self) -> int:
        return max(
            (max(self._task.evaluate(plan).completions) for plan in self._task.rule_plans), default=NEVER
        )

    def _admitted(self, tour: Tour) -> Tour:
        problem = self._ants.problem
        return tour._replace(order=admitted(problem.routes, problem.gates, tour.order))

    def _errand(self, ant: int, guides: tuple[Guide, ...]) -> Errand:
        chance = new_chance(self._task.seed, ant)
        random = np.random.default_rng(chance)
        if len(guides) < self._pace.guides or ant % self._pace.life < self._pace.guides:
            return Errand(None, 1.0, self._budget, random, chance)
        one, two = (guides[index] for index in random.permutation(len(guides))[[0, -1]])
        pair = one, one if random.random() < self._ants.habits.solitary else two
        return Errand(pair, 1 - self._pace.progress(ant), self._budget, random, chance)


def run_colony(
    task: SearchTask,
    parameters: ColonyParameters,
    kind: Callable[[SearchTask, ColonyParameters, float], Walkers] = Colony,
) -> SearchOutcome:
    effort = parameters.effort or _default_effort(task)
    threads = SearchThreads(task)
    task = threads.task

    def compiled_colony() -> Walkers:
        colony = kind(task, parameters, effort)
        colony.compile()
        return colony

    colony = threads.prepare(compiled_colony)
    ants = parameters.ants or _default_ants(task, colony)
    ledger, interrupted = Ledger(task), False
    try:
        with threads:
            try:
                if task.reserve and isinstance(colony, Colony):
                    _sprint(task, task.reserve, colony, ledger, threads)
                else:
                    _run(task, colony, ledger, threads, ants)
            finally:
                colony.call_back()
    except KeyboardInterrupt:
        interrupted = True
    return ledger.outcome(
        {**parameters.model_dump(exclude_none=True), "ants": ants, "effort": effort}, interrupted
    )


def _default_ants(task: SearchTask, colony: Walkers) -> int:
    if task.iterations is not None:
        return _FEWEST_ANTS
    # Of ants that follow one and the same guide, only one's gain is kept. So none waits in a queue.
    if isinstance(colony, Colony) and colony.pace.guides == 1:
        return task.workers
    return max(_FEWEST_ANTS, 2 * task.workers)


def _default_effort(task: SearchTask) -> float:
    if task.time_limit is None:
        return _EFFORT_WITHOUT_CLOCK
    return max(round(task.time_limit * task.workers, 2), 0.01)


def _sprint(
    task: SearchTask, reserve: Reserve, colony: Colony, ledger: Ledger, threads: SearchThreads
) -> None:
    """A scout for each worker. Replays take seconds here, so only the best plan becomes a candidate."""
    scouts = [threads.submit(colony.scout, ant) for ant in range(task.workers)]
    threads.wait(scouts, _SPRINT_SHARE * (ledger.seconds_left or 0))
    colony.call_back()
    best = min(map(threads.result, scouts), key=partial(score, task.shop))
    if score(task.shop, best) < reserve.score:
        ledger.close_short([threads.call(partial(judge, task, best, None))])
    if ledger.best_score is None or ledger.best_score > reserve.score:
        _start_from(threads.call(reserve.plans), ledger, threads)


def _start_from(plans: Sequence[Plan], ledger: Ledger, threads: SearchThreads) -> None:
    for plan in plans:
        ledger.close_short([threads.call(partial(judge_start, threads.task, plan))])


def _run(task: SearchTask, colony: Walkers, ledger: Ledger, threads: SearchThreads, ants: int) -> None:
    walking: deque[Future[Walk]] = deque()

    def send(ant: int) -> None:
        if task.iterations is None or ant < task.iterations * ants:
            walking.append(threads.submit(colony.walk, ant, colony.guides_for(ant), ledger.best_score))

    for ant in range(ants):
        send(ant)
    _start_from(task.rule_plans, ledger, threads)
    verdicts: list[Verdict] = []
    for ant in count():
        if not threads.wait([walking[0]], ledger.seconds_left):
            break
        verdict, guide = walking.popleft().result()
        verdicts.append(verdict)
        if len(verdicts) == ants or verdict.candidate.score.value <= task.bound:
            ledger.close_iteration(verdicts)
            verdicts = []
            if ledger.finished:
                return
        colony.learn(ant, guide)
        send(ant + ants)
    # An iteration that the clock cuts short cannot be repeated, so it counts only if it is the first.
    colony.call_back()
    if ledger.iterations == 0:
        under_way = [walking[0], *(future for future in list(walking)[1:] if not future.cancel())]
        ledger.close_short([*verdicts, *(threads.result(future).verdict for future in under_way)])
