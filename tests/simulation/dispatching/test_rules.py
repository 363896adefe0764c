"""Each rule's order, and what a user's rule sees."""

from math import inf, nan

import pytest

from fmssim.model.errors import InputError
from fmssim.simulation.dispatching.rules import RULES, rules_for, starting_rules
from fmssim.simulation.runs import dispatch
from tests.shops import shop_of
from tests.simulation.cases import ends, fleet, job, values


def order_on(machine, run):
    return "".join(row.job for row in run.trace if row.kind == "process" and row.resource == machine)


@pytest.mark.parametrize(
    ("rule", "order"),
    [
        ("fifo", "ABC"),
        ("spt", "BCA"),  # times 6, 1, 3
        ("lpt", "ACB"),
        ("lrpt", "BAC"),  # remaining 6, 11, 5
        ("srpt", "CAB"),
        ("mor", "CBA"),
        ("edd", "ACB"),  # due 12, 16, 13
        ("slack", "BAC"),  # 6, 5, 8
        ("cr", "BAC"),  # 2, 1.45, 2.6
        ("atc", "BCA"),  # index 0.07, 0.47, 0.10; then 0.10 and 0.15
    ],
)
def test_a_rules_order(rule, order):
    jobs = {
        "A": job({"M": 6}, due=12),
        "B": job({"M": 1}, {"N": 10}, due=16),
        "C": job({"M": 3}, {"N": 1}, {"N": 1}, due=13),
    }
    assert order_on("M", dispatch(shop_of(machines=["M", "N"], jobs=jobs), rule)) == order


def test_the_critical_ratio_is_taken_at_the_time_of_the_choice():
    # At time 0 B's ratio of 5 is below C's of 12. At time 11 they are 3.9 and 1.
    jobs = {"A": job({"M": 11}, due=0), "B": job({"M": 10}, due=50), "C": job({"M": 1}, due=12)}
    assert order_on("M", dispatch(shop_of(machines=["M"], jobs=jobs), "cr")) == "ACB"


def test_atc_weighs_the_jobs_however_far_the_due_date():
    jobs = {name: job({"M": 1}, due=1e6, weight=weight) for name, weight in {"A": 0, "B": 1, "C": 4}.items()}
    assert order_on("M", dispatch(shop_of(machines=["M"], jobs=jobs), "atc")) == "CBA"


@pytest.mark.parametrize("rule", ["edd", "cr", "slack", "atc"])
def test_parts_without_a_due_date_come_last(rule):
    shop = shop_of(machines=["M"], jobs={"A": job({"M": 1}), "B": job({"M": 5}, due=900)})
    assert order_on("M", dispatch(shop, rule)) == "BA"


def test_fifo_is_the_order_of_arrival_at_the_machine():
    jobs = {"A": job({"N": 3}, {"M": 1}), "B": job({"M": 1}, release=2), "C": job({"M": 9})}
    assert order_on("M", dispatch(shop_of(machines=["M", "N"], jobs=jobs), "fifo")) == "CBA"


def test_least_setup_counts_set_ups_and_tool_changes():
    jobs = {
        "A": job({"M": 1}, family="other"),
        "B": job(({"M": 1}, ["T"]), family="same"),
        "C": job({"M": 1}, family="same"),
    }
    shop = shop_of(machines={"M": {"setup": 5, "attach": 2, "family": "same"}}, jobs=jobs)
    assert order_on("M", dispatch(shop, "least-setup")) == "CBA"


@pytest.mark.parametrize(
    ("long", "short", "more"),
    [
        (job({"M": 9}), job({"M": 1}), {}),
        (job({"M": 9}, release=0.3), job({"N": 0.1}, {"N": 0.2}, {"M": 1}), {}),
        (job({"M": 9}), job({"N": 0}, {"M": 1}), {}),
        (job({"M": 9}), job({"M": 1}), {"transport": fleet(2, "M", "N")}),
        (job({"M": 9}), job({"M": 1}), {"transport": fleet(1, "M", "N", time=0)}),
    ],
)
def test_of_two_parts_that_reach_an_idle_machine_together_spt_starts_the_short_one(long, short, more):
    shop = shop_of(machines=["M", "N"], jobs={"L": long, "S": short}, **more)
    assert order_on("M", dispatch(shop, "spt")) == "SL"


def test_the_random_rule_follows_its_seed():
    shop = shop_of(machines=["M"], jobs={"A": job({"M": 1}, quantity=12)})
    first, again, other = (dispatch(shop, "random", seed=seed) for seed in (1, 1, 2))
    assert first == again != other


def test_rules_apply_where_the_shop_has_what_they_weigh():
    def left_out(machine, due=None, **more):
        shop = shop_of(machines={"M": machine}, jobs={"A": job({"M": 1}, due=due)}, **more)
        return set(RULES) - set(rules_for(shop))

    assert left_out({"setup": 1}, due=0, transport=fleet(1, "M")) == set()
    assert left_out({}, due=0) == {"atcs", "least-travel"}
    assert left_out({"setup": 1}) == {"edd", "cr", "slack", "atc", "atcs", "least-travel"}


def test_on_a_large_shop_a_search_starts_from_the_rules_that_suit_its_objective():
    def starters(quantity, objective):
        jobs = {"A": job({"M": 1}, due=0, quantity=quantity)}
        return starting_rules(shop_of(machines=["M"], jobs=jobs, objective=objective))

    assert len(starters(10_000, "makespan")) == 12
    assert starters(60_000, "makespan") == ["lrpt", "least-setup"]
    assert starters(60_000, "jobs_late") == ["atc", "edd"]


def test_atcs_stays_in_a_family_where_atc_leaves_it():
    jobs = {"A": job({"M": 2}, due=0, family="other"), "B": job({"M": 3}, due=0, family="same")}
    shop = shop_of(machines={"M": {"setup": 5, "family": "same"}}, jobs=jobs)
    assert order_on("M", dispatch(shop, "atc")) == "AB"
    assert order_on("M", dispatch(shop, "atcs")) == "BA"  # 1/3 against 1/2 * exp(-5/5)


def test_least_travel_keeps_a_part_on_its_machine():
    jobs = {"A": job({"M": 1}, {"M": 6, "N": 1})}
    shop = shop_of(machines=["M", "N"], transport=fleet(1, "M", "N", time=2), jobs=jobs)
    assert values(dispatch(shop, "spt"), "process", "resource") == ["M", "N"]
    assert values(dispatch(shop, "least-travel"), "process", "resource") == ["M", "M"]


def test_least_travel_takes_the_part_that_stands_beside_the_vehicle():
    jobs = {"A": job({"M": 0}, {"N": 9}), "B": job({"N": 8})}
    transport = fleet(1, "M", "N", time=5, return_to_station=False)
    shop = shop_of(machines=["M", "N"], transport=transport, jobs=jobs)
    assert values(dispatch(shop, "fifo"), "loaded_trip", "job") == ["A", "B", "A"]
    assert values(dispatch(shop, "least-travel"), "loaded_trip", "job") == ["A", "A", "B"]


@pytest.mark.parametrize("rule", ["edd", "cr", "slack", "atc", "lrpt"])
def test_a_component_is_as_urgent_as_its_assembly(rule):
    jobs = {
        "A": job({"M": 2}, due=9),
        "B": job({"M": 2}),
        "C": job({"N": 3}, after=["B"]),
        "D": job({"N": 5}, after=["C"], due=10),
    }
    assert order_on("M", dispatch(shop_of(machines=["M", "N"], jobs=jobs), rule)) == "BA"


def test_what_a_rule_sees_of_a_component():
    rests = {"operations": [{"times": {"M": 9}}, {"times": {"M": 1}, "wait": 2}], "done": 1, "due": 50}
    jobs = {"A": rests, "B": job({"M": 3}, {"M": 4}, after=["A"], due=20, weight=5), "C": job({"M": 1})}
    seen = {}

    def rule(part):
        seen[part.job] = part.operation, part.due, part.weight, part.remaining_time, part.assembly_time
        return 0

    dispatch(shop_of(machines=["M"], jobs=jobs), rule)
    assert seen["A"] == (2, 13, 5, 3, 7)


def test_unknown_names_are_answered_with_the_known():
    shop = shop_of(machines=["M"], jobs={"A": job({"M": 1})})
    with pytest.raises(InputError, match="fifo, spt"):
        dispatch(shop, "quickest")
    with pytest.raises(InputError, match="earliest-finish, shortest-queue, fastest"):
        dispatch(shop, "spt", machine_choice="nearest")


def test_what_a_users_rule_sees():
    route = ({"M": 2}, ["T"]), {"M": 9, "N": 4}
    shop = shop_of(
        machines={"M": {"attach": 1.5}, "N": {}},
        jobs={"A": job(*route, quantity=2, batch=2, release=1, weight=3)},
    )
    expected = {"job": "A", "part": 1, "operation": 1, "machine": "M", "now": 1, "arrival": 1, "release": 1}
    expected |= {"due": inf, "weight": 6, "time": 4, "setup_time": 1.5, "mean_time": 4}
    expected |= {"remaining_time": 12, "remaining_operations": 2}
    seen = []

    def rule(part):
        seen.append({name: getattr(part, name) for name in expected})
        return 0

    dispatch(shop, rule)
    assert seen[0] == expected


def test_a_users_rule_may_return_a_tuple():
    shop = shop_of(machines=["M"], jobs={"A": job({"M": 1}), "B": job({"M": 2}, quantity=2)})
    assert ends(dispatch(shop, lambda part: (-part.time, -part.part))) == [5, 4, 2]


@pytest.mark.parametrize(
    "rule", [lambda part: None, lambda part: nan, lambda part: (1,) if part.part > 1 else 1]
)
def test_a_priority_that_cannot_be_ordered_is_refused(rule):
    with pytest.raises(InputError, match="Return a number"):
        dispatch(shop_of(machines=["M"], jobs={"A": job({"M": 1}, quantity=2)}), rule)


def test_the_calls_of_a_rule_grow_in_step_with_the_shop():
    def calls(quantity):
        parts = []
        shop = shop_of(machines=["M"], transport=fleet(1, "M"), jobs={"A": job({"M": 9}, quantity=quantity)})
        run = dispatch(shop, lambda part: parts.append(None) or part.part)
        assert values(run, "process", "part") == list(range(1, quantity + 1))
        return len(parts)

    assert calls(800) < 5 * calls(200)
