"""A lean run of very many random shops with all limits, in search of deadlocks and broken rules.

    python -m tests.deadlocks FIRST_SEED COUNT

`tests.soundness` goes through the public functions, with bounds and choices under risk, but is far slower.
"""

import sys
from functools import partial
from random import Random
from traceback import format_exc

from fmssim.analysis.audit import audit
from fmssim.model.shop.build import build_shop
from fmssim.model.shop.disturbances import draw_disturbances
from fmssim.search.colony import run_colony
from fmssim.search.paper import run_paper_colony
from fmssim.search.parameters import ColonyParameters, PaperParameters
from fmssim.search.task import SearchTask
from fmssim.simulation.building.strict import plan_from_trace
from fmssim.simulation.dispatching.decisions.routing import MACHINE_CHOICES
from fmssim.simulation.dispatching.rules import rules_for
from fmssim.simulation.runs import dispatch, follow_plan, follow_priorities, replay
from tests.soundness import shop_with_all_limits


def check_shop(seed):
    """Three of the rules and both colonies; a plan strictly and as priorities; all also when disturbed."""
    scenario, random = shop_with_all_limits(seed), Random(seed)
    shop = build_shop(scenario)
    audited, plain, disturbed = random.sample(rules_for(shop), 3)
    run_rule = partial(dispatch, shop, machine_choice=random.choice(list(MACHINE_CHOICES)))
    disturbances = draw_disturbances(shop, seed, 0)
    trace = run_rule(audited).trace
    assert audit(scenario, trace) == []
    run_rule(plain, record=False)
    run_rule(disturbed, disturbances, record=False)

    task = SearchTask(
        shop, partial(replay, shop), seed, iterations=1, rule_plans=(plan_from_trace(shop, trace),)
    )
    best = [
        run_colony(task, ColonyParameters(ants=2, effort=0.01)).best[0],
        run_paper_colony(task, PaperParameters(ants=1)).best[0],
    ]
    assert all(one.planned_makespan == one.score.makespan for one in best)
    plan = random.choice(best).plan
    assert audit(scenario, follow_plan(shop, plan).trace) == []
    random.choice([follow_plan, follow_priorities])(shop, plan, disturbances, record=False)


def main(first, count):
    failed = 0
    for done, seed in enumerate(range(first, first + count), start=1):
        try:
            check_shop(seed)
        except Exception:
            failed += 1
            print(f"Seed {seed}:\n{format_exc(limit=-2)}")
        if done % 500 == 0 or done == count:
            print(f"{done - failed:,} of {done:,} shops are sound.", flush=True)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
