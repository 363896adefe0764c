"""Saved and edited schedules with people, fixtures, assemblies and subcontractors."""

import pytest

from fmssim.model.errors import InputError, StalledError
from fmssim.model.schedule.plan import NONE, PROCESS
from fmssim.simulation.building.strict import plan_from_trace
from fmssim.simulation.runs import follow_plan, replay
from tests.shops import shop_of
from tests.simulation.cases import ends, job, lot, plan_of, process, spans, values

MANNED = shop_of(
    machines={name: {"operator": "crew"} for name in "MN"},
    crews={"crew": {"count": 2}, "other": {}},
    jobs={"A": job({"M": 3}), "B": job({"N": 2})},
)


def follow(shop, *rows):
    return follow_plan(shop, plan_from_trace(shop, rows))


def manned(first, second):
    return process("M", "A", 1, 0, 3)._replace(person=first), process("N", "B", 1, 1, 3)._replace(
        person=second
    )


def test_a_person_does_the_rows_that_name_them_in_turn():
    assert ends(follow(MANNED, *manned("crew 2", "crew 2"))) == [3, 5]


def test_a_row_without_a_person_gets_one_who_is_free():
    run = follow(MANNED, *manned("crew 1", None))
    assert (ends(run), values(run, "process", "person")) == ([3, 2], ["crew 1", "crew 2"])


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("Nobody", "no person 'Nobody'"),
        ("other", "other cannot do operation 1 of B part 1 on N; name crew 1 or"),
    ],
)
def test_a_wrong_person_is_refused(name, message):
    with pytest.raises(InputError, match=f"activity 2: .*{message}"):
        follow(MANNED, *manned("crew 1", name))


def test_a_set_up_that_is_worked_out_anew_gets_a_setter():
    shop = shop_of(machines={"M": {"setter": "crew"}}, crews={"crew": {}}, jobs={"A": lot({"M": 1}, setup=4)})
    run = follow(shop, process("M", "A", 1, 0, 1))
    assert (spans(run, "setup"), values(run, "setup", "person")) == ([(0, 4)], ["crew"])


def test_an_assembly_above_its_component_on_one_machine_is_a_circle():
    shop = shop_of(machines=["M"], jobs={"A": job({"M": 1}, after=["B"]), "B": job({"M": 1})})
    with pytest.raises(InputError, match="because A comes after B"):
        follow(shop, process("M", "A", 1, 0, 1), process("M", "B", 1, 1, 2))


def test_two_parts_that_share_one_fixture_cannot_take_turns():
    jobs = {name: job({"M": 1}, {"M": 1}, fixture="vice") for name in "AB"}
    shop = shop_of(machines=["M"], fixtures={"vice": 1}, jobs=jobs)
    rows = [process("M", name, 1 + start // 2, start, start + 1) for start, name in enumerate("ABAB")]
    with pytest.raises(InputError, match="let a part finish with its vice"):
        follow(shop, *rows)


def test_a_subcontractor_keeps_no_order_and_its_pauses_mingle():
    machines = {"Out": {"count": "unlimited", "downtime": [[2, 3]]}}
    shop = shop_of(machines=machines, jobs={"A": job({"Out": 4}), "B": job({"Out": 3})})
    stretches = [("A", 0, 2), ("B", 1, 2), ("A", 3, 5), ("B", 3, 5)]
    assert ends(follow(shop, *(process("Out", name, 1, *times) for name, *times in stretches))) == [5, 4]


def test_operations_that_are_done_keep_their_numbers():
    shop = shop_of(machines=["M"], jobs={"A": job({"M": 1}, {"M": 2}, done=1)})
    assert values(follow(shop, process("M", "A", 2, 0, 2)), "process", "operation") == [2]
    with pytest.raises(InputError, match="from 2 to 2"):
        follow(shop, process("M", "A", 1, 0, 1))


@pytest.mark.parametrize("person", [NONE, 2])
def test_the_floor_refuses_work_without_an_able_person(person):
    with pytest.raises(StalledError, match="M waits for crew 1 or crew 2"):
        replay(MANNED, plan_of(MANNED, (PROCESS, 0, 0, 0, person)))
