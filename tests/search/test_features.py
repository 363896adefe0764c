"""Code that serves only some shops is used for none with a feature that it does not declare."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import pytest

from fmssim.model.shop import features
from fmssim.model.shop.build import build_shop
from fmssim.model.shop.features import Effect, Feature, features_of
from fmssim.model.ticks import to_ticks
from fmssim.search.ants.choice import ants_for
from fmssim.search.ants.general import GeneralAnts
from fmssim.search.ants.plain import PlainAnts
from fmssim.search.ants.reduction import reduced_instance
from fmssim.search.ants.transport import TransportAnts
from fmssim.search.bounds.lower import lower_bounds
from fmssim.search.bounds.support import SUPPORTED
from fmssim.search.colony import run_colony
from fmssim.search.parameters import ColonyParameters
from fmssim.search.risk.colony import run_robust_colony
from tests.search.tours import one_step_jobs, task_of
from tests.shops import random_scenario, shop_of

QUICK = ColonyParameters(effort=0.1)
VEHICLE = {"vehicles": 1, "travel": {"LU": {"M": 1}}}
DAY = {"day": {"period": 24, "open": [[0, 8]]}}


class NewFeature(NamedTuple):
    effect: Effect
    is_in: Callable = lambda shop: True


@pytest.fixture
def add_feature(monkeypatch):
    """Gives every shop a feature that only the named arguments for a bound declare."""

    def add(effect, *declared_by):
        feature = NewFeature(effect)
        monkeypatch.setattr(features, "FEATURES", (*Feature, feature))
        for argument in declared_by:
            monkeypatch.setitem(SUPPORTED, argument, SUPPORTED[argument] | {feature})

    return add


def two_jobs(machine=None, operation=None, **more):
    """Either takes 3 alone, and both take 6."""
    operation = {"times": {"M": 3}, **(operation or {})}
    data = {"machines": {"M": machine or {}}, "jobs": one_step_jobs(A=operation, B=operation)}
    return shop_of(**data | more)


ASSEMBLY = {
    "A": {"operations": [{"times": {"M": 3}}]},
    "B": {"after": ["A"], "operations": [{"times": {"M": 3}}]},
}


@pytest.mark.parametrize(
    ("shop", "names"),
    [
        (two_jobs(), ""),
        (two_jobs({"magazine": 1}, {"tools": ["T"]}, pallets=2), ""),
        (two_jobs(pallets=1), "SCARCE_POOLS"),
        (two_jobs(transport=VEHICLE), "TRANSPORT"),
        (two_jobs({"buffer": 1}, transport=VEHICLE), "TRANSPORT PARKING"),
        (two_jobs({"buffer": 0}, transport=VEHICLE), "TRANSPORT PARKING SCARCE_POOLS"),
        (two_jobs({"detach": 1}, {"tools": ["T"]}), "TOOL_CHANGE_TIMES"),
        (two_jobs({"setup": 1}), "SETUPS"),
        (two_jobs({"downtime": [[1, 2]]}), "CLOSED_HOURS"),
        (two_jobs({"operator": "C"}, crews={"C": {"calendar": "day"}}, calendars=DAY), "CREWS CLOSED_HOURS"),
        (two_jobs(operation={"wait": 1}), "WAITS"),
        (two_jobs(jobs=ASSEMBLY), "ASSEMBLIES"),
        (two_jobs({"count": "unlimited"}), "UNLIMITED_MACHINES"),
        (two_jobs(objective={"makespan": 2}), ""),
        (two_jobs(objective="flow_time"), "OTHER_OBJECTIVE FLOW_TIME"),
    ],
)
def test_a_shop_has_the_features_that_can_matter(shop, names):
    assert features_of(shop) == {Feature[name] for name in names.split()}


@pytest.mark.parametrize("effect", Effect)
@pytest.mark.parametrize(
    ("shop", "kind"), [(two_jobs(), PlainAnts), (two_jobs(transport=VEHICLE), TransportAnts)]
)
def test_an_unknown_feature_gets_the_general_search(add_feature, effect, shop, kind):
    assert type(ants_for(shop, QUICK)) is kind
    add_feature(effect)
    assert type(ants_for(shop, QUICK)) is GeneralAnts


@pytest.mark.parametrize("machine", [{"calendar": "day"}, {"downtime": [[200, 201]]}])
def test_a_shop_with_an_unknown_feature_is_not_reduced(add_feature, machine):
    shop = two_jobs(machine, calendars=DAY)
    assert features_of(reduced_instance(shop, lambda: to_ticks(100)).shop) == set()
    add_feature(Effect.RESTRICTS)
    assert reduced_instance(shop, lambda: to_ticks(100)).shop is shop


def test_an_unknown_feature_turns_a_robust_search_into_one_on_nominal_times(add_feature):
    shop = two_jobs({"failures": {"mtbf": 2, "mttr": 2}})
    task = task_of(shop, iterations=1)
    task = replace(task, rule_plans=(run_colony(task, QUICK).best[0].plan,))
    assert run_robust_colony(task, QUICK, "mean").best[0].score.value > 10
    add_feature(Effect.RESTRICTS)
    assert run_robust_colony(task, QUICK, "mean").best[0].score.value == 6


@pytest.mark.parametrize(
    ("effect", "declared_by", "bounds"),
    [
        (Effect.RESTRICTS, [], (6, 4.5)),
        (Effect.RELAXES, [], (0, 0)),
        (Effect.RELAXES, ["machine_queues"], (0, 0)),  # it needs the heads and tails
        (Effect.RELAXES, ["routes"], (3, 3)),
        (Effect.RELAXES, ["routes", "machine_queues"], (6, 3)),
        (Effect.RELAXES, ["routes", "machine_load"], (6, 3)),
        (Effect.RELAXES, ["routes", "all_orders"], (6, 3)),
        (Effect.RELAXES, ["routes", "machine_queues", "lateness"], (6, 4.5)),
    ],
)
def test_only_safe_bounds_are_used(add_feature, effect, declared_by, bounds):
    add_feature(effect, *declared_by)
    assert lower_bounds(two_jobs(objective="flow_time")) == bounds


UNLIMITED = {"count": "unlimited"}


@pytest.mark.parametrize(
    ("shop", "argument", "without", "with_it"),
    [
        (two_jobs({"count": 2, "operator": "C"}, crews={"C": {}}), "crew_queues", 3, 6),
        (two_jobs({"count": 2, "operator": "C"}, crews={"C": {}}), "crew_load", 3, 6),
        (two_jobs(UNLIMITED, pallets=1), "pool_queues", 3, 6),
        (two_jobs(UNLIMITED, {"times": {"M": 0}}, transport=VEHICLE), "fleet", 2, 4),
        (two_jobs({"setup": 1}, objective="changeover"), "changeovers", 0, 1),
    ],
)
def test_each_argument_counts_only_once_it_declares_the_feature(
    add_feature, shop, argument, without, with_it
):
    add_feature(Effect.RELAXES, "routes")
    assert lower_bounds(shop).objective == without
    add_feature(Effect.RELAXES, "routes", argument)
    assert lower_bounds(shop).objective == with_it


@pytest.mark.parametrize("argument", SUPPORTED)
def test_the_bounds_work_without_any_one_argument(add_feature, argument):
    shops = [build_shop(random_scenario(seed, extras=True, size="tiny")) for seed in range(8)]
    found = [run_colony(task_of(shop, iterations=1), QUICK).best[0].score.value for shop in shops]
    add_feature(Effect.RELAXES, *SUPPORTED.keys() - {argument})
    assert all(lower_bounds(shop).objective <= best for shop, best in zip(shops, found, strict=True))
