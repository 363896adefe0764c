from dataclasses import replace

import numpy as np
import pytest

from fmssim.model.schedule.objective import Ending, Score
from fmssim.model.shop.build import build_shop
from fmssim.model.ticks import to_ticks
from fmssim.search.colony import run_colony
from fmssim.search.elite import EliteArchive, distance, new_elite
from fmssim.search.pacing import PacingParameters, pacing_for
from fmssim.search.parameters import ColonyParameters
from fmssim.search.pheromone import Crossover, trail_of_elites
from fmssim.search.problem import build_problem
from fmssim.search.task import Listener
from fmssim.search.tour import blank_tour
from tests.search.enumeration import least_makespan
from tests.search.tours import one_step_jobs, task_of
from tests.shops import random_scenario, shop_of

QUICK = ColonyParameters(effort=0.1)
CHOICE = shop_of(
    machines=["M1", "M2"], jobs=one_step_jobs(**{job: {"times": {"M1": 1, "M2": 1}} for job in "ABCD"})
)
ROUTES = build_problem(CHOICE).routes


def elite(machines, value):
    tour = blank_tour(ROUTES)
    tour.option[:] += machines
    return new_elite(ROUTES, tour, Score(value, 0, value), np.zeros(0))


@pytest.mark.parametrize("seed", range(60, 100))
def test_on_tiny_shops_it_matches_enumeration(seed):
    scenario = random_scenario(seed, limits=False, size="tiny")
    shop = build_shop(scenario.model_copy(update={"objective": "makespan"}))
    found = to_ticks(run_colony(task_of(shop, iterations=3), QUICK).best[0].score.value)
    assert least_makespan(shop, random_below=found + 1) == found


def test_candidates_are_ranked_by_the_simulation_and_not_by_their_own_timing():
    answers = iter([9, 7, 3, 8])
    task = replace(
        task_of(CHOICE, iterations=1), evaluate=lambda plan: Ending([to_ticks(next(answers))] * 4, 0)
    )
    outcome = run_colony(task, QUICK)
    assert (outcome.best[0].score.value, outcome.best[0].planned_makespan) == (3, 2)
    assert outcome.candidates == outcome.candidates_simulated == 4


def test_validating_only_new_bests_replays_fewer_and_finds_the_same():
    every, some = (run_colony(task_of(CHOICE, iterations=5, validate=way), QUICK) for way in ("all", "best"))
    # Seven ants set out before the first iteration has given a best to beat.
    assert (every.candidates_simulated, some.candidates_simulated, some.candidates) == (20, 7, 20)
    assert some.best[0].score == every.best[0].score


def test_reaching_the_bound_ends_the_search():
    outcome = run_colony(task_of(CHOICE, iterations=1000, bound=2), QUICK)
    assert (outcome.candidates, outcome.best[0].score.value) == (1, 2)


def test_no_time_still_gives_a_plan_but_no_iteration_to_repeat():
    shop = build_shop(random_scenario(3, tools=True))
    outcome = run_colony(task_of(shop, time_limit=0), ColonyParameters(effort=100))
    assert (outcome.iterations, outcome.candidates_simulated > 0) == (0, True)


def test_an_interrupt_keeps_the_best_so_far():
    def interrupt(point):
        raise KeyboardInterrupt

    outcome = run_colony(task_of(CHOICE, iterations=50, listener=Listener(progress=interrupt)), QUICK)
    assert (outcome.interrupted, outcome.iterations, outcome.best[0].score.value) == (True, 1, 2)


def test_the_worst_elite_solution_evaporates():
    archive = EliteArchive(room=2)
    for machines, value in (([0, 0, 0, 0], 4), ([1, 1, 0, 0], 2), ([1, 1, 1, 0], 3)):
        archive.add(elite(machines, value), spacing=0)
    assert [kept.score.value for kept in archive.elites] == [2, 3]


def test_of_two_close_elite_solutions_the_worse_evaporates_even_if_a_third_is_worse_still():
    archive = EliteArchive(room=2)
    for machines, value in (([0, 0, 0, 0], 4), ([1, 1, 1, 1], 2), ([1, 1, 1, 0], 3)):
        archive.add(elite(machines, value), spacing=0.5)
    assert [kept.score.value for kept in archive.elites] == [4, 2]


def test_tours_that_only_number_a_lot_differently_are_the_same():
    shop = shop_of(
        machines=["M1", "M2"], jobs={"J": {"quantity": 2, "operations": [{"times": {"M1": 1, "M2": 2}}]}}
    )
    routes = build_problem(shop).routes
    one, two = blank_tour(routes), blank_tour(routes)
    one.option[1] += 1
    two.option[0] += 1
    two.order[:] = [1, 0]
    assert distance(*(new_elite(routes, tour, Score(2, 0, 2), np.zeros(0)) for tour in (one, two))) == 0


def test_the_trail_is_strong_where_elite_solutions_agree_and_shared_where_they_differ():
    elites = elite([0, 0, 1, 1], 2), elite([0, 1, 0, 1], 2)
    trail = trail_of_elites(ROUTES, *elites, Crossover(0, 0, 0.25, mutations=0.8), np.random.default_rng(1))
    assert trail.on_option - 0.1 == pytest.approx([1, 0, 0.75, 0.25, 0.25, 0.75, 0, 1])


def test_more_effort_gives_both_longer_and_more_ants():
    short, long = (pacing_for(PacingParameters(40, 10, 0), effort, 500, 500) for effort in (4, 16))
    assert (short.work, short.ants_to_converge, long.work, long.ants_to_converge) == (
        50_000_000,
        80,
        100_000_000,
        160,
    )
