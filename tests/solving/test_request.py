"""The request path as a server uses it: from memory, watched, stopped, and on several threads."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import fmssim
from fmssim.analysis.audit import audit
from fmssim.model.errors import CancelledError
from fmssim.solving.observer import Observer
from fmssim.solving.request import Request
from fmssim.solving.settings import Settings
from fmssim.solving.source import as_source
from tests.shops import random_scenario

SEED = 6


class Recorder(Observer):
    """Asks to stop once it has heard of a plan by one of these methods."""

    def __init__(self, *stop_after):
        super().__init__(lambda: any(plan.method in stop_after for plan in self.plans))
        self.plans = []

    def improved(self, best):
        self.plans.append(best)


def request(methods=None, seed=SEED, **settings):
    return Request(as_source(random_scenario(seed, limits=True)), Settings(**settings), methods)


def test_each_better_plan_is_reported_and_the_last_is_the_result():
    observer = Recorder()
    result = request(["aco"], iterations=1, parameters={"effort": 0.05}).run(observer)
    scores = [plan.score for plan in observer.plans]
    assert scores == sorted(set(scores), reverse=True) and scores[-1].value == result.best.objective
    assert all(audit(result.record.scenario, plan.activities()) == [] for plan in observer.plans)


def test_a_request_that_is_stopped_gives_its_best_plan():
    observer = Recorder("fifo")
    result = request(["aco"], time_limit=1000).run(observer)
    assert result.record.interrupted
    assert result.best.activities == observer.plans[-1].activities()


def test_a_request_that_is_stopped_before_any_plan_says_so():
    with pytest.raises(CancelledError):
        request(["aco"]).run(Observer(lambda: True))


def test_two_threads_get_what_each_would_get_alone():
    def activities(seed):
        return request(["aco"], seed, iterations=1, parameters={"effort": 0.05}).run().best.activities

    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(activities, range(6))) == list(map(activities, range(6)))


def test_faults_are_data():
    with pytest.raises(fmssim.InputError) as caught:
        fmssim.solve({"machines": ["M"], "jobs": {"A": {"operations": [{"times": {"M": -1}}]}}})
    (fault,) = caught.value.to_data()
    assert fault["keys"] == ["jobs", "A", "operations", 0, "times", "M"]
    assert (fault["place"], fault["message"]) == tuple(caught.value.faults[0])
