"""Robust optimization: `aco` for a shop with failures or varied times. Nominal and robust ants take turns.

Nominal ants are the usual ants, on a shop whose operations take longer by their machine's share of repairs.
Their plans are efficient, and do well as priorities. Robust ants anneal a tour on samples, so that it does
well when it is followed strictly. Every plan is ranked by its value in those samples.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from fmssim.model.schedule.objective import Score, Statistic, figure_of
from fmssim.model.schedule.plan import Plan
from fmssim.model.shop.features import features_of
from fmssim.model.shop.shop import Option, Shop
from fmssim.search.colony import AntResult, Colony, run_colony
from fmssim.search.decoding.decoder import Decoder
from fmssim.search.elite import EliteSolution, new_elite
from fmssim.search.evaluation import evaluate_candidate
from fmssim.search.kernels.rng import new_rng
from fmssim.search.local.budget import Budget
from fmssim.search.objective import tick_value
from fmssim.search.parameters import ColonyParameters
from fmssim.search.problem import build_problem
from fmssim.search.risk.annealing import RobustAnnealing, loss_for
from fmssim.search.risk.samples import Samples, availability, draw_samples
from fmssim.search.risk.timing import SUPPORTED, objective_in_samples
from fmssim.search.task import SearchOutcome, SearchTask
from fmssim.search.threads import SearchThreads
from fmssim.search.tour import Tour

_NOMINAL_SHARE = 0.35  # the share of the effort that is spent until the nominal ants have converged
# The robust ants' temperatures, as shares of what a change typically costs.
_FIRST_TEMPERATURE, _LAST_TEMPERATURE = 0.05, 0.01
# A robust ant's work as a multiple of a nominal ant's: before those have converged, and afterwards.
_EARLY_WORK, _LATE_WORK = 0.15, 5
_ROBUST_ELITES = 2  # a robust ant goes on from the best of so many of the latest robust tours


class RobustColony:
    def __init__(
        self,
        samples: Samples,
        statistic: Statistic,
        task: SearchTask,
        parameters: ColonyParameters,
        effort: float,
    ) -> None:
        self._task, self._samples, self._statistic = task, samples, statistic
        self._learning = parameters.learning
        nominal_task = replace(task, shop=with_expected_repairs(task.shop), validate="none", foresee=None)
        self._nominal = Colony(nominal_task, parameters, _NOMINAL_SHARE * effort / (1 + _EARLY_WORK))
        self._decoder = Decoder(task.shop, build_problem(task.shop, self._nominal.separate_trips))
        self._annealing = RobustAnnealing(self._decoder, samples)
        self._pacing, self._stop = self._nominal.pacing, np.zeros(1, np.int64)
        late_share = (1 - _NOMINAL_SHARE) / _NOMINAL_SHARE * (1 + _EARLY_WORK) / (1 + _LATE_WORK)
        converged, restart = self._pacing.ants_to_converge, self._pacing.restart_after
        self._late_turns = max(min(late_share * converged, restart - converged), 1)
        self._robust_elites: tuple[EliteSolution, ...] = ()

    def compile(self) -> None:
        self._nominal.compile()
        self._anneal(0, [self._first_tour()], 0)

    def elites_for(self, ant: int) -> tuple[EliteSolution, ...]:
        nominal_elites = self._nominal.elites_for(ant // 2)
        return self._robust_elites or nominal_elites if ant % 2 else nominal_elites

    def run_ant(self, ant: int, elites: tuple[EliteSolution, ...], to_beat: Score | None) -> AntResult:
        if ant % 2 == 0:
            elite = self._nominal.run_ant(ant // 2, elites, None).elite
            evaluation = evaluate_candidate(self._task, self._decoder.decode(elite.tour), to_beat)
            return AntResult(evaluation._replace(score_with_repairs=elite.score), elite)
        work = int(self._pacing.work * (_EARLY_WORK if self._late_turn(ant) < 0 else _LATE_WORK))
        tour = self._anneal(ant, [elite.tour for elite in elites] or [self._first_tour()], work)
        evaluation = evaluate_candidate(self._task, self._decoder.decode(tour), to_beat)
        return AntResult(
            evaluation, new_elite(self._decoder.problem.routes, tour, evaluation.candidate.score, np.zeros(0))
        )

    def learn(self, ant: int, elite: EliteSolution) -> None:
        if ant % 2 == 0:
            self._nominal.learn(ant // 2, elite)
        elif self._late_turn(ant) < 0 or not self._learning:
            self._robust_elites = ()
        else:
            self._robust_elites = (*self._robust_elites, elite)[-_ROBUST_ELITES:]

    def stop_ants(self) -> None:
        self._nominal.stop_ants()
        self._stop[0] = 1

    def _late_turn(self, ant: int) -> int:
        """How many robust ants have started since the nominal ones converged; below 0 before that."""
        return ant // 2 % self._pacing.restart_after - self._pacing.ants_to_converge

    def _first_tour(self) -> Tour:
        return self._nominal.tour_of(self._task.rule_plans[0])

    def _anneal(self, ant: int, tours: list[Tour], work: int) -> Tour:
        """Go on from the tour that does best. The late robust ants together make one run from hot to cold."""
        decoder = self._decoder
        values_by_tour = [
            objective_in_samples(decoder, self._samples, decoder.decode(tour).plan) for tour in tours
        ]
        best = int(np.argmin([figure_of(values.tolist(), self._statistic) for values in values_by_tour]))
        turn = self._late_turn(ant)
        progress = 1 if turn < 0 else min((turn + 1) / self._late_turns, 1)
        temperature = _FIRST_TEMPERATURE * (_LAST_TEMPERATURE / _FIRST_TEMPERATURE) ** progress
        # The nominal ants have the random streams of the numbers from 0 up.
        rng = new_rng(self._task.seed, 2**62 + ant)
        loss, budget = loss_for(self._statistic, values_by_tour[best]), Budget(work, 0.0, self._stop)
        return self._annealing.improve(tours[best], loss, temperature, budget, rng)


def run_robust_colony(task: SearchTask, parameters: ColonyParameters, statistic: Statistic) -> SearchOutcome:
    """The task needs a starting plan. The scores in the outcome are the statistic over the samples.

    A shop with a feature that cannot be timed in them is searched, and scored, on nominal times.
    """
    shop = task.shop
    if not features_of(shop) <= SUPPORTED:
        return run_colony(task, parameters)

    def sampled() -> tuple[Decoder, Samples]:
        makespan = max(task.evaluate(task.rule_plans[0]).completions)
        return Decoder(shop, build_problem(shop)), draw_samples(shop, task.seed, makespan)

    decoder, samples = SearchThreads(task).call(sampled)
    scale = tick_value(shop)

    def foresee(plan: Plan) -> float:
        return scale * figure_of(objective_in_samples(decoder, samples, plan).tolist(), statistic)

    # A bound on nominal times says nothing of the samples, some of which are quicker.
    task = replace(task, foresee=foresee, bound=0.0)
    return run_colony(task, parameters, partial(RobustColony, samples, statistic))


def with_expected_repairs(shop: Shop) -> Shop:
    """Each operation takes as long as it does on average with repairs, or as long as its tools can last."""

    def stretched(option: Option) -> Option:
        lives = [life for tool in option.tools if (life := shop.tools[tool].life) is not None]
        time = round(option.time / availability(shop.machines[option.machine]))
        return option._replace(time=min([time, *lives]))

    options = {
        own: tuple(map(stretched, own)) for own in {operation.options for operation in shop.operations}
    }
    return replace(
        shop, operations=tuple(one._replace(options=options[one.options]) for one in shop.operations)
    )
