"""`aco`: ants build tours from trails, finish them with local search, and the simulation judges them."""

import os
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import NamedTuple, Protocol

import numpy as np

from fmssim.model.objective import Score, score
from fmssim.model.shop import Shop
from fmssim.model.ticks import TICKS_PER_UNIT
from fmssim.search.ants import build_tour
from fmssim.search.decoding.decoder import Decoder
from fmssim.search.judge import Ledger, Verdict, judge
from fmssim.search.kernels.chance import Chance, new_chance
from fmssim.search.kernels.jit import announcing_compilation
from fmssim.search.local.anneal import Annealing
from fmssim.search.local.budget import WORK_PER_SECOND, Budget
from fmssim.search.local.sweep import SweepSearch
from fmssim.search.local.tabu import TabuSearch
from fmssim.search.parameters import ColonyParameters
from fmssim.search.problem import build_problem
from fmssim.search.task import Candidate, SearchOutcome, SearchTask
from fmssim.search.tour import Tour, tour_of_plan, within_pallets
from fmssim.search.trails import Guide, Trails, blend, new_guide, no_trail

KNOBS = {}
DEFAULTS = {
    "tabu": {
        0: 0.1,
        1: 4,
        2: 6,
        3: 0,
        4: 4,
        5: 6,
        6: 0.1,
        20: 40,
        21: 10,
        22: 0.4,
        23: 0,
        24: 0,
        25: 0.33,
        26: 0.66,
        27: 2,
        28: 0.5,
    },
    "sweep": {
        0: 0.5,
        1: 0.1,
        2: 0.04,
        3: 0.5,
        4: 0.1,
        5: 8,
        6: 3,
        7: 0.5,
        8: 4,
        9: 0.25,
        10: 0.3,
        11: 0.45,
        12: 0.6,
        13: 0.72,
        14: 0.88,
        15: 0.92,
        16: 0.97,
        20: 25,
        21: 6,
        22: 0.4,
        23: 0,
        24: 0.5,
        25: 0.3,
        26: 1,
        27: 1,
        28: 0.3,
    },
    "anneal": {
        0: 0.3,
        1: 0.05,
        2: 0.01,
        3: 0.5,
        4: 0.2,
        5: 0.1,
        6: 0.0,
        7: 1,
        8: 0.3,
        10: 0.25,
        11: 0.4,
        12: 0.48,
        13: 0.56,
        14: 0.58,
        15: 0.6,
        16: 0.68,
        20: 15,
        21: 4,
        22: 0.4,
        23: 0,
        24: 0.5,
        25: 0.3,
        26: 1,
        27: 1,
        28: 0.3,
    },
}


def _kind(shop: Shop) -> str:
    free_tools = all(t.copies is None for t in shop.tools) and not any(
        any(m.attach) or any(m.detach) for m in shop.machines
    )
    simple = (
        shop.objective == "makespan"
        and free_tools
        and shop.pallets is None
        and not any(m.places or m.setup or m.setups or m.calendar or m.downtime for m in shop.machines)
    )
    return "anneal" if not simple else "sweep" if shop.transport else "tabu"


class Colony:
    def __init__(self, task: SearchTask, parameters: ColonyParameters, effort: float) -> None:
        shop = task.shop
        self.task, self.parameters = task, parameters
        kind = _kind(shop)
        k = self.k = np.zeros(40)
        for i, v in {**DEFAULTS[kind], **KNOBS}.items():
            k[i] = v
        separate = kind == "sweep" or (
            len(shop.operations) <= 30 and not any(m.places for m in shop.machines)
        )
        self.problem = build_problem(shop, separate)
        self.decoder = Decoder(shop, self.problem)
        self.search = (
            TabuSearch(self.problem)
            if kind == "tabu"
            else SweepSearch(self.decoder)
            if kind == "sweep"
            else Annealing(self.decoder)
        )
        n = len(shop.operations)
        seconds = min(effort**0.5 / k[20], 2e-5 * n * n)
        seconds = max(seconds, 0.003 + 3e-5 * n)
        self.work = int(seconds * WORK_PER_SECOND)
        self.epoch = max(int(min(effort / seconds, 400)), 1)
        self.room = max(1, min(int(k[21] * (self.epoch / 180) ** 0.5 + 0.5), self.epoch // 8))
        self.trails = Trails(self.problem.routes)
        self.stop = np.zeros(1, np.int64)
        self.target = task.bound * TICKS_PER_UNIT + 0.5 if shop.objective == "makespan" else 0.0
        self.seeds = [tour_of_plan(self.problem.routes, plan) for plan in task.rule_plans]

    def walk(self, ant: int, guides: tuple[Guide, ...], to_beat, work):
        k, routes = self.k, self.problem.routes
        chance = new_chance(self.task.seed, ant)
        random = np.random.default_rng(chance)
        progress = ant % self.epoch / self.epoch
        heat = 1 - progress
        if ant < len(self.seeds):
            tour = self.seeds[ant].copy()
            tour.order[:] = within_pallets(routes, tour.order, self.problem.pallets)
        elif len(guides) < self.room or ant % self.epoch < self.room:
            heat = 1.0
            tour = build_tour(self.decoder, no_trail(self.problem, random), 1, self.parameters.beta, chance)
        else:
            one, two = (guides[i] for i in random.permutation(len(guides))[[0, -1]])
            if random.random() < k[24]:
                two = one
            trail = blend(routes, one, two, random, k)
            tour = build_tour(self.decoder, trail, self.parameters.alpha, self.parameters.beta, chance)
        tour = self.search.improve(tour, Budget(work, heat, self.target, self.stop, k), chance)
        if not work:
            self.decoder.decode(tour)
            return None
        verdict = judge(self.task, self.decoder.decode(tour), to_beat)
        return verdict, new_guide(routes, tour, verdict.candidate.score)

    def learn(self, ant, guide):
        progress = ant % self.epoch / self.epoch
        if ant % self.epoch == 0 and ant and ant // self.epoch and self.epoch == 400:
            self.trails = Trails(self.problem.routes)
        if self.parameters.learning:
            self.trails.lay(
                guide, max(1, round(self.room * (1 - self.k[23] * progress))), self.k[22] * (1 - progress)
            )


def run_colony(task: SearchTask, parameters: ColonyParameters) -> SearchOutcome:
    effort = parameters.effort or (
        10.0 if task.time_limit is None else max(task.time_limit * task.workers, 0.01)
    )
    colony = Colony(task, parameters, effort)
    with announcing_compilation(task.listener.compiling):
        colony.walk(len(colony.seeds), (), None, 0)
    ledger = Ledger(task)
    interrupted = False
    with ThreadPoolExecutor(task.workers) as pool:
        walking = deque()
        verdicts = []

        def send(ant):
            if task.iterations is None or ant < task.iterations * parameters.ants:
                walking.append(
                    pool.submit(colony.walk, ant, tuple(colony.trails.guides), ledger.best_score, colony.work)
                )

        try:
            for plan in task.rule_plans:
                s = score(task.shop, task.evaluate(plan))
                ledger.enter(Verdict(Candidate(plan, s, s.makespan), True, 0.0))
            for ant in range(parameters.ants):
                send(ant)
            ant = 0
            while True:
                if not wait([walking[0]], ledger.seconds_left).done:
                    colony.stop[0] = 1
                    if ledger.iterations:
                        break
                verdict, guide = walking.popleft().result()
                verdicts.append(verdict)
                if (
                    len(verdicts) == parameters.ants
                    or colony.stop[0]
                    or verdict.candidate.score.value <= task.bound
                ):
                    ledger.close_iteration(verdicts)
                    verdicts = []
                    if ledger.finished:
                        break
                colony.learn(ant, guide)
                send(ant + parameters.ants)
                ant += 1
        except KeyboardInterrupt:
            interrupted = True
        finally:
            colony.stop[0] = 1
            pool.shutdown(cancel_futures=True)
    return ledger.outcome({**parameters.model_dump(), "effort": effort}, interrupted)
