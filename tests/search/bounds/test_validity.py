"""No schedule beats a bound: not the best of all, not a rule's, and not a published one."""

import csv
from dataclasses import replace
from itertools import islice
from pathlib import Path

import pytest

from fmssim.analysis.audit import audit
from fmssim.formats.scenarios import read_scenario
from fmssim.model.schedule.objective import TERMS
from fmssim.model.shop.build import build_shop
from fmssim.search.bounds.lower import lower_bounds
from fmssim.simulation.dispatching.rules import rules_for
from fmssim.simulation.runs import dispatch
from tests.search.bounds.every_order import schedules
from tests.shops import random_scenario

SHARED = Path(__file__).parents[4] / "shared"
MOST_SCHEDULES = 300


def beaten(shop, outcomes):
    """The terms whose bound is above the best of these outcomes, with both values."""
    best = {term: min(measure(shop, outcome) for outcome in outcomes) for term, measure in TERMS.items()}
    bounds = {term: lower_bounds(replace(shop, objective=term)).objective for term in TERMS}
    return {term: (bounds[term], best[term]) for term in TERMS if bounds[term] > best[term]}


def test_no_order_of_a_tiny_shop_beats_a_bound_and_the_audit_accepts_them():
    complete = 0
    for seed in range(40):
        scenario = random_scenario(f"orders {seed}", tools=False, transport=False, extras=True, size="tiny")
        shop = build_shop(scenario)
        outcomes, traces = zip(*islice(schedules(shop), MOST_SCHEDULES), strict=True)
        complete += len(outcomes) < MOST_SCHEDULES
        assert beaten(shop, outcomes) == {}, seed
        assert [fault for trace in traces[::30] for fault in audit(scenario, trace)] == [], seed
    assert complete > 20


@pytest.mark.parametrize("size", ["tiny", "small"])
def test_no_rule_beats_a_bound(size):
    for seed in range(15):
        shop = build_shop(random_scenario(f"rules {seed}", limits=True, extras=seed > 4, size=size))
        assert beaten(shop, [dispatch(shop, rule, record=False) for rule in rules_for(shop)]) == {}, seed


@pytest.mark.skipif(not SHARED.is_dir(), reason="the public instances are not there")
@pytest.mark.parametrize(
    ("table", "column"), [("benchmarks/bounds.csv", "best_known"), ("shops/references.csv", "value")]
)
def test_no_bound_is_above_a_known_value(table, column):
    with (SHARED / table).open() as file:
        known = {row["file"]: float(row[column]) for row in csv.DictReader(file) if row[column]}
    folder = (SHARED / table).parent
    found = {name: lower_bounds(build_shop(read_scenario(folder / name))).objective for name in known}
    assert {name: bound for name, bound in found.items() if bound > known[name]} == {}
