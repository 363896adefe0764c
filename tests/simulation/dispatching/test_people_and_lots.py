"""People, fixtures, waits and assemblies under the rules, in cases that can be checked on paper."""

import pytest

from fmssim.model.ticks import to_time
from fmssim.simulation.runs import dispatch
from tests.shops import shop_of
from tests.simulation.cases import ends, fleet, job, lot, spans, values

SHIFTS = {"early": {"period": 24, "open": [[0, 8]]}, "late": {"period": 24, "open": [[8, 16]]}}
TWO_CREWS = {"calendars": SHIFTS, "crews": {"Early": {"calendar": "early"}, "Late": {"calendar": "late"}}}


def test_one_operator_serves_two_machines_in_turn():
    machines = {name: {"operator": "crew"} for name in "MN"}
    jobs = {"A": job({"M": 3}), "B": job({"N": 2})}
    assert ends(dispatch(shop_of(machines=machines, crews={"crew": {}}, jobs=jobs), "spt")) == [5, 2]
    assert ends(dispatch(shop_of(machines=machines, crews={"crew": {"count": 2}}, jobs=jobs), "spt")) == [
        3,
        2,
    ]


@pytest.mark.parametrize(
    ("release", "person", "stretches"),
    [(1, "Early", [(1, 5)]), (6, "Late", [(8, 12)]), (9, "Late", [(9, 13)]), (17, "Early", [(24, 28)])],
)
def test_work_goes_to_whoever_finishes_it_first(release, person, stretches):
    machines = {"M": {"operator": ["Early", "Late"]}}
    run = dispatch(shop_of(machines=machines, jobs={"A": job({"M": 4}, release=release)}, **TWO_CREWS), "spt")
    assert (values(run, "process", "person"), spans(run, "process")) == ([person], stretches)


def test_work_pauses_while_its_person_or_its_machine_is_closed():
    machines = {"M": {"operator": "Early", "downtime": [[2, 3]]}}
    run = dispatch(shop_of(machines=machines, jobs={"A": job({"M": 9})}, **TWO_CREWS), "spt")
    assert spans(run, "process") == [(0, 2), (3, 8), (24, 26)]


def test_without_its_setter_a_machine_runs_what_it_is_set_up_for():
    machines = {"M": {"setter": "Late", "setup": 2, "family": "B"}}
    jobs = {"A": job({"M": 1}), "B": job({"M": 5})}
    run = dispatch(shop_of(machines=machines, jobs=jobs, **TWO_CREWS), "spt")
    assert (ends(run), to_time(run.changeover)) == ([11, 5], 2)


def test_a_machine_is_set_up_before_its_operator_comes():
    machines = {"M": {"setter": "Early", "operator": "Late"}}
    run = dispatch(shop_of(machines=machines, jobs={"A": lot({"M": 1}, setup=3)}, **TWO_CREWS), "spt")
    assert (spans(run, "setup"), spans(run, "process")) == ([(0, 3)], [(8, 9)])


def test_a_setter_is_not_held_by_a_machine_that_waits_for_a_copy():
    changes = {"setter": "crew", "attach": 1, "detach": 1}
    shop = shop_of(
        machines={"M": {"loaded": ["T"], **changes}, "N": changes},
        crews={"crew": {}},
        tools={"T": {"copies": 1}},
        jobs={"A": job(({"M": 4}, ["T"])), "B": job(({"N": 5}, ["T"]))},
    )
    assert ends(dispatch(shop, "spt")) == [4, 11]


def test_a_fixture_is_held_across_operations_and_other_work_goes_past():
    jobs = {"A": job({"M": 1}, {"N": 5}, fixture="F", quantity=2), "B": job({"M": 3})}
    assert ends(dispatch(shop_of(machines=["M", "N"], fixtures={"F": 1}, jobs=jobs), "spt")) == [6, 12, 4]


def test_a_part_that_waits_for_a_fixture_makes_way_for_its_holder():
    stays = {"operations": [{"times": {"M": 2}}, {"times": {"M": 1}, "fixture": "F"}]}
    shop = shop_of(
        machines={"M": {"buffer": 0}, "N": {}},
        fixtures={"F": 1},
        transport=fleet(2, "M", "N", return_to_station=False),
        jobs={"A": stays, "B": job({"N": 4}, {"M": 1}, fixture="F")},
    )
    run = dispatch(shop, "spt")
    assert values(run, "loaded_trip", "destination") == ["M", "N", "LU", "M", "M"]


def test_an_assembly_takes_no_pallet_until_its_components_have_rested():
    jobs = {"A": job({"N": 1}, after=["B"]), "B": lot({"M": 2}, wait=3) | {"quantity": 2}}
    assert ends(dispatch(shop_of(machines=["M", "N"], pallets=1, jobs=jobs), "spt")) == [11, 5, 10]


def test_a_machine_sets_up_just_in_time_for_a_part_that_rests():
    rests = {"operations": [{"times": {"M": 1}, "wait": 10}, {"times": {"N": 1}, "setup": 3}]}
    run = dispatch(shop_of(machines=["M", "N"], jobs={"A": rests, "B": job({"N": 2}, release=4)}), "spt")
    assert (spans(run, "setup"), ends(run)) == ([(8, 11)], [12, 6])


def test_a_subcontractor_works_on_all_parts_at_once():
    shop = shop_of(machines={"Out": {"count": "unlimited"}}, jobs={"A": job({"Out": 7}, quantity=3)})
    assert ends(dispatch(shop, "fifo")) == [7, 7, 7]


def test_a_loaded_tool_serves_only_the_life_that_it_has_left():
    shop = shop_of(
        machines={"M": {"loaded": {"T": 3}, "attach": 1}},
        tools={"T": {"life": 10}},
        jobs={"A": job(({"M": 2}, ["T"]), quantity=3)},
    )
    assert ends(dispatch(shop, "fifo")) == [2, 5, 7]
