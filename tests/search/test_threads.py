"""Stopping a search from outside, and searches side by side.

A search that fails to stop hangs on an event.
"""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numba
import numpy as np
import pytest
from numba.extending import overload

from fmssim.model.shop.build import build_shop
from fmssim.search.colony import run_colony
from fmssim.search.kernels.handles import handle
from fmssim.search.paper import run_paper_colony
from fmssim.search.parameters import ColonyParameters, PaperParameters
from fmssim.search.risk.colony import run_robust_colony
from fmssim.search.task import Listener
from fmssim.search.threads import SearchThreads
from tests.search.tours import task_of
from tests.shops import random_scenario

PATIENCE = 120  # seconds, after which a hanging test fails
SHOP = build_shop(random_scenario(3, tools=True, randomness=True))
QUICK = ColonyParameters(effort=0.1)
SEARCHES = {
    "aco": partial(run_colony, parameters=QUICK),
    "robust": partial(run_robust_colony, parameters=QUICK, statistic="mean"),
    "aco-2003": partial(run_paper_colony, parameters=PaperParameters(ants=2)),
}
every_search = pytest.mark.parametrize("search", SEARCHES.values(), ids=SEARCHES)


@pytest.fixture(scope="module")
def task():
    start = SEARCHES["aco-2003"](task_of(SHOP, iterations=1)).best[-1].plan
    return task_of(SHOP, iterations=10**6, rule_plans=(start,), workers=2)


@pytest.fixture
def release():
    event = threading.Event()
    yield event
    event.set()


@every_search
def test_the_calling_thread_hears_of_each_new_best(search, task):
    heard = []
    listener = Listener(improved=lambda best: heard.append((threading.current_thread(), best)))
    outcome = search(replace(task, iterations=20, listener=listener))
    threads, bests = zip(*heard, strict=True)
    scores = [best.score for best in bests]
    assert set(threads) == {threading.current_thread()}
    assert len(scores) > 1
    assert scores == sorted(set(scores), reverse=True)
    assert bests[-1] is outcome.best[0]


@every_search
def test_a_stop_gives_the_best_so_far_without_waiting_for_a_replay(search, task, release):
    bests, stuck, ended = [], threading.Event(), []

    def evaluate(plan):
        if bests:
            stuck.set()
            ended.append(release.wait(PATIENCE))
        return task.evaluate(plan)

    listener = Listener(improved=bests.append)
    outcome = search(replace(task, evaluate=evaluate, listener=listener, should_stop=stuck.is_set))
    assert (outcome.interrupted, ended) == (True, [])
    assert outcome.best[0] is bests[-1]


@every_search
def test_a_stop_before_any_candidate_is_an_interrupt(search, task):
    with pytest.raises(KeyboardInterrupt):
        search(replace(task, should_stop=lambda: True))


def test_each_search_hears_of_a_compilation_and_can_stop_during_it(task, release):
    compiled = []

    def slow():
        pass

    @overload(slow)
    def _():
        compiled.append(release.wait(PATIENCE))
        return lambda: None

    kernel = numba.njit(lambda: slow())

    def stop_when_compiling(_):
        heard = []
        listener = Listener(compiling=lambda: heard.append(threading.current_thread()))
        threads = SearchThreads(replace(task, listener=listener, should_stop=lambda: bool(heard)))
        with pytest.raises(KeyboardInterrupt):
            threads.prepare(kernel)
        return heard == [threading.current_thread()]

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(stop_when_compiling, range(2))) == [True, True]
    assert compiled == []


def test_two_searches_at_once_find_what_each_finds_alone(task):
    def scores(search):
        return [best.score for best in search(replace(task, iterations=3)).best]

    searches = 2 * list(SEARCHES.values())
    with ThreadPoolExecutor(len(searches)) as pool:
        assert list(pool.map(scores, searches)) == list(map(scores, searches))


def test_threads_share_one_type_for_a_new_kind_of_handle():
    class Fresh(NamedTuple):
        values: np.ndarray

    together = threading.Barrier(4)

    def type_of(_):
        together.wait(PATIENCE)
        return numba.typeof(handle(Fresh(np.zeros(1))))

    with ThreadPoolExecutor(4) as pool:
        assert len(set(map(id, list(pool.map(type_of, range(4)))))) == 1


STOPPED_WHILE_COMPILING = """
from fmssim.search.colony import run_colony
from fmssim.search.parameters import ColonyParameters
from fmssim.search.task import Listener
from tests.search.tours import one_step_jobs, task_of
from tests.shops import shop_of

heard = []
shop = shop_of(machines=["M"], jobs=one_step_jobs(J={"times": {"M": 1}}))
listener = Listener(compiling=lambda: heard.append(1))
try:
    run_colony(task_of(shop, iterations=1, listener=listener, should_stop=lambda: heard), ColonyParameters())
except KeyboardInterrupt:
    raise SystemExit(130)
"""


def test_a_program_that_ends_gives_up_compiling(tmp_path, pytestconfig):
    process = subprocess.run(
        [sys.executable, "-c", STOPPED_WHILE_COMPILING],
        cwd=pytestconfig.rootpath,
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
        capture_output=True,
        timeout=PATIENCE,
    )
    assert (process.returncode, process.stderr) == (130, b"")
    assert not list(tmp_path.rglob("*.nbc"))
