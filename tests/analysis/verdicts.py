"""Helpers for tests that tamper with a scenario or a schedule."""

from copy import deepcopy
from itertools import permutations
from random import Random

from fmssim.analysis.audit import audit
from tests.shops import scenario_of


def broken_rules(trace, **scenario_data):
    """The verdict, which must not depend on the order of the rows."""
    scenario = scenario_of(**scenario_data)
    shuffled = (Random(seed).sample(trace, len(trace)) for seed in range(12))
    orders = permutations(trace) if len(trace) < 5 else (trace, *shuffled)
    (verdict,) = {frozenset(violation.rule for violation in audit(scenario, rows)) for rows in orders}
    return verdict


def changed(scenario_data, path, value):
    """A copy with one value set. A number in the path is an index into a list."""
    data = section = deepcopy(scenario_data)
    *parents, key = path.split(".")
    for parent in parents:
        section = section[int(parent)] if parent.isdecimal() else section.setdefault(parent, {})
    section[key] = value
    return data
