"""`aco` for a shop where things go wrong. Scouts and hardeners set out in turn.

Scouts are the usual ants, on a shop whose operations take longer by their machine's share of repairs. Their
plans are efficient, and do well as priorities. Hardeners anneal a tour on sampled futures, so that it does
well when it is followed strictly. Every plan is ranked by how it fares in those futures.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from fmssim.model.schedule.objective import Score, Statistic, figure_of
from fmssim.model.schedule.plan import Plan
from fmssim.model.shop.features import features_of
from fmssim.model.shop.shop import Option, Shop
from fmssim.search.colony import Colony, Walk, run_colony
from fmssim.search.decoding.decoder import Decoder
from fmssim.search.judge import judge
from fmssim.search.kernels.chance import new_chance
from fmssim.search.local.budget import Budget
from fmssim.search.objective import tick_value
from fmssim.search.parameters import ColonyParameters
from fmssim.search.problem import build_problem
from fmssim.search.risk.futures import Futures, availability, draw_futures
from fmssim.search.risk.hardening import Hardening, loss_for
from fmssim.search.risk.timing import SUPPORTED, objective_in_futures
from fmssim.search.task import SearchOutcome, SearchTask
from fmssim.search.threads import SearchThreads
from fmssim.search.tour import Tour
from fmssim.search.trails import Guide, new_guide

_SCOUTING = 0.35  # the share of the effort that is spent by the end of the scouts' season
_HOT, _COLD = 0.05, 0.01  # the hardeners' temperatures, as shares of what a change typically costs
# A hardener's work as a multiple of a scout's: during the scouts' season, and after it.
_EARLY_WORK, _LATE_WORK = 0.15, 5
_CHAINS = 2  # a hardener goes on from the better of so many of the latest hardened tours


class RobustColony:
    def __init__(
        self,
        futures: Futures,
        statistic: Statistic,
        task: SearchTask,
        parameters: ColonyParameters,
        effort: float,
    ) -> None:
        self._task, self._futures, self._statistic = task, futures, statistic
        self._learning = parameters.learning
        scouting = replace(task, shop=cautious(task.shop), validate="none", foresee=None)
        self._scouts = Colony(scouting, parameters, _SCOUTING * effort / (1 + _EARLY_WORK))
        self._decoder = Decoder(task.shop, build_problem(task.shop, self._scouts.separate_trips))
        self._hardening = Hardening(self._decoder, futures)
        self._pace, self._stop = self._scouts.pace, np.zeros(1, np.int64)
        late_share = (1 - _SCOUTING) / _SCOUTING * (1 + _EARLY_WORK) / (1 + _LATE_WORK)
        self._late_turns = max(min(late_share * self._pace.season, self._pace.life - self._pace.season), 1)
        self._hardened: tuple[Guide, ...] = ()

    def compile(self) -> None:
        self._scouts.compile()
        self._harden(0, [self._first_tour()], 0)

    def guides_for(self, ant: int) -> tuple[Guide, ...]:
        scouted = self._scouts.guides_for(ant // 2)
        return self._hardened or scouted if ant % 2 else scouted

    def walk(self, ant: int, guides: tuple[Guide, ...], to_beat: Score | None) -> Walk:
        if ant % 2 == 0:
            guide = self._scouts.walk(ant // 2, guides, None).guide
            verdict = judge(self._task, self._decoder.decode(guide.tour), to_beat)
            return Walk(verdict._replace(cautious_score=guide.score), guide)
        work = int(self._pace.work * (_EARLY_WORK if self._late_turn(ant) < 0 else _LATE_WORK))
        tour = self._harden(ant, [guide.tour for guide in guides] or [self._first_tour()], work)
        verdict = judge(self._task, self._decoder.decode(tour), to_beat)
        return Walk(
            verdict, new_guide(self._decoder.problem.routes, tour, verdict.candidate.score, np.zeros(0))
        )

    def learn(self, ant: int, guide: Guide) -> None:
        if ant % 2 == 0:
            self._scouts.learn(ant // 2, guide)
        elif self._late_turn(ant) < 0 or not self._learning:
            self._hardened = ()
        else:
            self._hardened = (*self._hardened, guide)[-_CHAINS:]

    def call_back(self) -> None:
        self._scouts.call_back()
        self._stop[0] = 1

    def _late_turn(self, ant: int) -> int:
        """How many hardeners have set out since the scouts' season ended; below 0 before that."""
        return ant // 2 % self._pace.life - self._pace.season

    def _first_tour(self) -> Tour:
        return self._scouts.tour_of(self._task.rule_plans[0])

    def _harden(self, ant: int, tours: list[Tour], work: int) -> Tour:
        """Go on from the tour that fares best. The late hardeners together make one run from hot to cold."""
        decoder = self._decoder
        fares = [objective_in_futures(decoder, self._futures, decoder.decode(tour).plan) for tour in tours]
        best = int(np.argmin([figure_of(values.tolist(), self._statistic) for values in fares]))
        turn = self._late_turn(ant)
        progress = 1 if turn < 0 else min((turn + 1) / self._late_turns, 1)
        heat = _HOT * (_COLD / _HOT) ** progress
        # The scouts have the chances of the numbers from 0 up.
        chance = new_chance(self._task.seed, 2**62 + ant)
        loss, budget = loss_for(self._statistic, fares[best]), Budget(work, 0.0, self._stop)
        return self._hardening.improve(tours[best], loss, heat, budget, chance)


def run_robust_colony(task: SearchTask, parameters: ColonyParameters, statistic: Statistic) -> SearchOutcome:
    """The task needs a rule's plan. The scores in the outcome are the statistic over the sampled futures.

    A shop with a feature that cannot be timed in them is searched, and scored, on nominal times.
    """
    shop = task.shop
    if not features_of(shop) <= SUPPORTED:
        return run_colony(task, parameters)

    def sampled() -> tuple[Decoder, Futures]:
        makespan = max(task.evaluate(task.rule_plans[0]).completions)
        return Decoder(shop, build_problem(shop)), draw_futures(shop, task.seed, makespan)

    decoder, futures = SearchThreads(task).call(sampled)
    scale = tick_value(shop)

    def foresee(plan: Plan) -> float:
        return scale * figure_of(objective_in_futures(decoder, futures, plan).tolist(), statistic)

    # A bound on nominal times says nothing of the futures, some of which are quicker.
    task = replace(task, foresee=foresee, bound=0.0)
    return run_colony(task, parameters, partial(RobustColony, futures, statistic))


def cautious(shop: Shop) -> Shop:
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
