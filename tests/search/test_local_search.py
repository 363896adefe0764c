import numpy as np
import pytest

from fmssim.model.schedule.objective import score
from fmssim.model.shop.build import build_shop
from fmssim.search.ants.base import AntContext, Solution
from fmssim.search.ants.choice import ants_for
from fmssim.search.ants.general import GeneralAnts
from fmssim.search.ants.plain import PlainAnts
from fmssim.search.ants.transport import TransportAnts
from fmssim.search.elite import new_elite
from fmssim.search.kernels.rng import new_rng
from fmssim.search.local.budget import Budget
from fmssim.search.parameters import ColonyParameters
from fmssim.simulation.runs import replay
from tests.search.tours import random_tour
from tests.shops import random_scenario, scenario_of, shop_of

KINDS = {
    PlainAnts: {"tools": False, "transport": False, "limits": False},
    TransportAnts: {"tools": False, "transport": True, "limits": False},
    GeneralAnts: {"limits": True, "extras": True},
}


def shop_for(kind, seed, copies=1):
    """`copies` multiplies the lots, to reach the code for larger shops."""
    data = random_scenario(seed, **KINDS[kind]).to_data()
    for job in data["jobs"].values():
        if job.get("batch") == "all":  # a larger batch would outlast its tools
            job["batch"] = job.get("quantity", 1)
        job["quantity"] = job.get("quantity", 1) * copies
    if kind is not GeneralAnts:
        data["objective"] = "makespan"
    return build_shop(scenario_of(**data))


def context(seed, elites=None, stopped=0):
    budget = Budget(2_000_000, 0.0, np.array([stopped]))
    return AntContext(elites, 1.0, budget, np.random.default_rng(seed), new_rng(seed, 0))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(30))
def test_local_search_never_makes_a_tour_worse(kind, seed):
    shop = shop_for(kind, seed, copies=1 + seed % 3 * 4)
    ants = kind(shop, ColonyParameters())
    tour = random_tour(ants.problem, seed)
    before = score(shop, ants.decoder.decode(tour)).value
    after = score(
        shop, ants.decoder.decode(ants.improve(Solution(tour, ants.usual_strategy), context(seed)).tour)
    ).value
    assert after <= before + 1e-9


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(30))
def test_unguided_and_guided_ants_find_whole_tours_even_when_stopped(kind, seed):
    shop = shop_for(kind, seed, copies=1 + seed % 3 * 4)
    ants = kind(shop, ColonyParameters())
    routes, elites = ants.problem.routes, []
    for ant in range(5):
        tour, strategy = ants.run(
            context(ant, tuple(elites[-2:]) if ant > 1 else None, stopped=int(ant == 4))
        )
        assert tour.order[np.argsort(routes.part[tour.order], kind="stable")].tolist() == list(
            range(len(routes.kind))
        )
        decoded = ants.decoder.decode(tour)
        assert list(replay(shop, decoded.plan).completions) == decoded.completions
        elites.append(new_elite(routes, tour, score(shop, decoded), strategy))


@pytest.mark.parametrize(
    ("change", "kind"),
    [
        ({}, PlainAnts),
        ({"machines": {"M": {"magazine": 1}}}, PlainAnts),
        ({"transport": {"vehicles": 1, "travel": {"LU": {"M": 1}}}}, TransportAnts),
        ({"objective": "flow_time"}, GeneralAnts),
        ({"pallets": 1}, GeneralAnts),
        ({"pallets": 2}, PlainAnts),
        ({"machines": ["M", "N"], "tools": {"T": {"copies": 1}}}, GeneralAnts),
        ({"machines": {"M": {"attach": 1}}}, GeneralAnts),
        ({"machines": {"M": {"setup": 1}}}, GeneralAnts),
        ({"machines": {"M": {"downtime": [[1, 2]]}}}, GeneralAnts),
    ],
)
def test_only_what_can_delay_work_needs_the_general_ants(change, kind):
    data = {
        "machines": ["M"],
        "jobs": {"J": {"quantity": 2, "operations": [{"times": {"M": 1}, "tools": ["T"]}]}},
    }
    assert type(ants_for(shop_of(**data | change), ColonyParameters())) is kind
