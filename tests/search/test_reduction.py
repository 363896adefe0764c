import pytest

import fmssim
from fmssim.model.ticks import to_ticks
from fmssim.search.ants.choice import ants_for
from fmssim.search.ants.general import GeneralAnts
from fmssim.search.ants.plain import PlainAnts
from fmssim.search.ants.reduction import reduced_instance
from fmssim.search.calendars import on_the_wall
from fmssim.search.parameters import ColonyParameters
from tests.search.tours import one_step_jobs
from tests.shops import shop_of

DAYS = {"day": {"period": 24, "open": [[0, 8]]}, "late": {"period": 24, "open": [[8, 16]]}}
ON_DAYS = {"calendar": "day"}


def reduced(one, two, wait=0, **more):
    jobs = {"J": {"release": 25, "due": 30, "operations": [{"times": {"A": 5, "B": 5}, "wait": wait}]}}
    shop = shop_of(machines={"A": one, "B": two}, calendars=DAYS, jobs=jobs, **more)
    return reduced_instance(shop, lambda: to_ticks(100))


@pytest.mark.parametrize(
    ("found", "kind"),
    [
        (reduced({"downtime": [[101, 102]]}, {}), PlainAnts),
        (reduced({"downtime": [[99, 102]]}, {}), GeneralAnts),
        (reduced(ON_DAYS, ON_DAYS), PlainAnts),
        (reduced(ON_DAYS, {"calendar": "late"}), GeneralAnts),
        (reduced(ON_DAYS, ON_DAYS, wait=1), GeneralAnts),
    ],
)
def test_hours_that_cannot_change_the_best_tour_cost_nothing(found, kind):
    assert type(ants_for(found.shop, ColonyParameters())) is kind


def test_releases_and_the_bound_are_taken_in_working_time():
    found = reduced(ON_DAYS, ON_DAYS)
    assert (found.shop.parts[0].release, found.target(30)) == (to_ticks(9), to_ticks(14))


def test_lateness_is_counted_on_the_wall():
    stopped = {"calendar": "day", "downtime": [[26, 29]]}
    pauses = reduced(stopped, stopped, objective="tardiness").pauses
    ends = [on_the_wall(pauses, to_ticks(worked)) for worked in (0, 8, 9, 10, 11, 13, 14)]
    assert ends == [to_ticks(time) for time in (0, 8, 25, 26, 30, 32, 49)]


def test_a_night_counts_against_the_job_that_has_to_wait_through_it():
    """The second job ends at 28: the light one 20 late, or the heavy one 4 late at twice the weight."""
    jobs = one_step_jobs(light={"times": {"M": 6}}, heavy={"times": {"M": 6}})
    jobs["light"] |= {"due": 8}
    jobs["heavy"] |= {"due": 24, "weight": 2}
    data = {"machines": {"M": ON_DAYS}, "calendars": DAYS, "jobs": jobs, "objective": "tardiness"}
    assert fmssim.solve(data, iterations=1, parameters={"effort": 0.05}).best.tardiness == 8
