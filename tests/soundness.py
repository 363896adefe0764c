"""What must hold for every method on every shop, and a command that tries it on many random ones.

    python -m tests.soundness 20000 [--first SEED] [--rules N] [--rules-only] [--workers N]

Each shop goes through the reader's checks, every method, the audit, a saved plan and replications.
With `--rules`, only so many of the rules are audited on each shop; `aco` still runs all for its start.
"""

import sys
import warnings
from argparse import ArgumentParser
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from traceback import format_exc

import fmssim
from fmssim.formats.schedules import write_schedule
from fmssim.model.shop.build import build_shop
from fmssim.simulation.dispatching.decisions.routing import MACHINE_CHOICES
from fmssim.simulation.dispatching.rules import rules_for
from tests.shops import EXTRAS, random_scenario

COLONIES = ("aco", "aco-2003")
BUDGET = {"iterations": 1, "workers": 1, "parameters": {"effort": 0.01, "ants": 3}}
REPLICATIONS = 2


def shop_with_all_limits(seed):
    """Every other shop has all extras, and the rest a mix. One in three has failures and varied times."""
    extras = list(EXTRAS) if seed % 2 else True
    return random_scenario(seed, limits=True, extras=extras, randomness=seed % 3 == 0)


def compare_all(scenario, seed, colonies=COLONIES, rules=None, **settings):
    applicable = rules_for(build_shop(scenario))
    methods = [*colonies, *(Random(seed).sample(applicable, rules) if rules else applicable)]
    with warnings.catch_warnings(action="ignore", category=fmssim.InputWarning):
        return fmssim.compare(
            scenario.to_data(), methods, seed=seed, **(BUDGET if colonies else {}), **settings
        )


def assert_sound(result):
    record = result.record
    best_rule = min(run.objective for run in record.runs if run.is_rule)
    for run in record.runs:
        assert run.violations == (), (run.method, run.violations)
        assert run.makespan >= record.lower_bound, run.method
        assert run.objective >= record.objective_bound, run.method
        if not run.is_rule:
            assert run.planned_makespan == run.makespan, run.method
            assert run.candidates_simulated == run.candidates, run.method
        if run.method == "aco" and not run.replications:
            assert run.objective <= best_rule


def assert_saved_plan_holds(scenario, run, seed, replications):
    with TemporaryDirectory() as folder:
        path = Path(folder, "schedule.csv")
        write_schedule(scenario, run.activities, path)
        again = fmssim.simulate(scenario, path, seed=seed, replications=replications).best
    assert again.violations == (), (run.method, again.violations)
    assert again.objective <= run.objective, run.method
    assert again.makespan <= run.makespan, run.method
    assert len(again.replications) == len(again.priority_replications) == replications


def check_shop(seed, colonies=COLONIES, rules=None):
    scenario, random = shop_with_all_limits(seed), Random(seed)
    replications = REPLICATIONS if build_shop(scenario).has_randomness else 0
    choice = random.choice(list(MACHINE_CHOICES))
    result = compare_all(scenario, seed, colonies, rules, machine_choice=choice, replications=replications)
    assert_sound(result)
    assert all(len(run.replications) == replications for run in result.record.runs)
    rule = random.choice([run for run in result.record.runs if run.is_rule])
    for run in rule, *map(result.run, colonies):
        assert_saved_plan_holds(result.record.scenario, run, seed, replications)


def _fault(seed, colonies, rules):
    try:
        check_shop(seed, colonies, rules)
    except Exception:
        return f"Seed {seed}:\n{format_exc(limit=-2)}"
    return None


def main():
    parser = ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("shops", type=int)
    parser.add_argument("--first", type=int, default=0, help="the first shop's seed")
    parser.add_argument("--rules", type=int, help="audit only so many rules on each shop")
    parser.add_argument("--rules-only", action="store_true", help="leave the colonies out")
    parser.add_argument("--workers", type=int, help="processes; default: one for each core")
    flags = parser.parse_args()
    check = partial(_fault, colonies=() if flags.rules_only else COLONIES, rules=flags.rules)
    failed = 0
    with ProcessPoolExecutor(flags.workers) as pool:
        for fault in filter(
            None, pool.map(check, range(flags.first, flags.first + flags.shops), chunksize=20)
        ):
            failed += 1
            print(fault, flush=True)
    print(f"{flags.shops - failed:,} of {flags.shops:,} shops are sound.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
