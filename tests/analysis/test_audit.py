from random import Random

import pytest

from fmssim.analysis.audit import audit
from fmssim.model.schedule.trace import Activity
from fmssim.model.ticks import to_ticks
from tests.analysis.schedules import (
    CELL,
    CELL_ROWS,
    CELL_TRACE,
    attach,
    carry,
    detach,
    drive,
    job,
    process,
    setup,
)
from tests.analysis.verdicts import broken_rules, changed
from tests.shops import scenario_of


def edited(name, **fields):
    return [row._replace(**fields) if key == name else row for key, row in CELL_ROWS.items()]


def moved(name, start, end):
    return edited(name, start=to_ticks(start), end=to_ticks(end))


def without(*names):
    return [row for key, row in CELL_ROWS.items() if key not in names]


def test_a_schedule_at_every_limit_passes():
    assert not broken_rules(CELL_TRACE, **CELL)


@pytest.mark.parametrize(
    ("rule", "path", "value"),
    [
        (1, "jobs.B.release", 6.0001),
        (1, "jobs.A.quantity", 2),
        (4, "machines.M1.loaded", []),
        (4, "machines.M2.tools.T1.attach", 0),
        (6, "transport.vehicles", 1),
        (6, "transport.unload_time", 0.0001),
        (6, "transport.travel.M2.LU", 1),
        (7, "transport.return_to_station", False),
        (10, "pallets", 1),
        (11, "tools.T1.life", 4.9999),
        (12, "machines.M1.setups.A.B", 4),
        (12, "machines.M1.family", "B"),
        (12, "jobs.B.family", "A"),
        (13, "machines.M1.downtime", [[3, 4]]),
        (13, "machines.M2.calendar", None),
        (14, "jobs.B", job(("M1", 2, "T2"), quantity=2, batch=2)),
    ],
)
def test_a_changed_scenario_breaks_just_its_rule(rule, path, value):
    assert broken_rules(CELL_TRACE, **changed(CELL, path, value)) == {rule}


@pytest.mark.parametrize(
    ("rule", "trace"),
    [
        (1, edited("A1", job="C")),
        (1, edited("A1", part=2)),
        (1, edited("A1", operation=0)),
        (1, without("A2 begins", "A2 ends")),
        (2, edited("A1", resource="M9")),
        (2, edited("A1", tools=())),
        (2, moved("A1", 2, 5.9999)),
        (2, without("A2 ends")),
        (3, moved("set-up", 8, 11)),
        (3, edited("set-up", kind="lunch")),
        (4, without("T2 on")),
        (4, edited("T2 on", tool="T9")),
        (4, [*CELL_TRACE, attach("M2", 30, 31, "T1")]),
        (4, [*CELL_TRACE, detach("M1", 30, 31, "T1")]),
        (4, [*CELL_TRACE, attach("M2", 30, 31, "T2"), detach("M1", 30, 32, "T2")]),
        (6, without("fetch A")),
        (6, moved("fetch A", 16.5, 17.5)),
        (6, edited("fetch A", destination="Mars")),
        (6, [*CELL_TRACE, drive("AGV1", 30, 31, "LU", "M1")]),
        (7, without("fetch A", "A out")),
        (8, moved("A1", 6, 2)),
        (8, moved("A in", -1, 1)),
        (9, moved("B in", 5.9999, 7.9999)),
        (11, moved("T1 on", 6.9999, 7.9999)),
        (12, without("set-up")),
        (12, [*CELL_TRACE, setup("M1", 30, 33)]),
        (12, [*CELL_TRACE, setup("M2", 0, 3)]),
        (13, [*without("A2 begins", "A2 ends"), process("M2", 10, 15, "A", 2, "T1")]),
        (14, edited("B1", part=2)),
    ],
)
def test_an_edited_schedule_breaks_just_its_rule(rule, trace):
    assert broken_rules(trace, **CELL) == {rule}


def test_a_finding_names_its_rows_and_reads_as_a_sentence():
    trace = moved("set-up", 8, 11)
    (violation,) = audit(scenario_of(**CELL), trace)
    assert [trace[row].kind for row in violation.rows] == ["attach", "setup"]
    assert str(violation) == "rule 3: a set-up (M1, from 8 to 11) overlaps the attach of T2 (M1, from 7 to 9)"


@pytest.mark.parametrize("name", CELL_ROWS)
def test_no_row_may_be_left_out_or_doubled(name):
    assert broken_rules(without(name), **CELL)
    assert broken_rules([*CELL_TRACE, CELL_ROWS[name]], **CELL)


def test_nonsense_gives_findings_and_no_crash():
    scenario, draw = scenario_of(**CELL), Random(1)
    nonsense = [
        None,
        "",
        "M1",
        "AGV1",
        "LU",
        "A",
        "T1",
        "process",
        "detach",
        "loaded_trip",
        "setup",
        (),
        ("T2",),
    ]
    nonsense += [-1, 0, 1, 2, 10**400, 0.5, float("nan"), float("inf"), [], {}, [[]], 70_000]
    for _ in range(1500):
        trace = draw.sample(CELL_TRACE, len(CELL_TRACE) - 1)
        for row in draw.sample(range(len(trace)), draw.randint(1, 3)):
            trace[row] = trace[row]._replace(**{draw.choice(Activity._fields): draw.choice(nonsense)})
        violations = audit(scenario, trace)
        assert violations
        assert all(0 <= row < len(trace) for violation in violations for row in violation.rows)


def test_an_empty_schedule_lacks_every_operation():
    assert [str(violation) for violation in audit(scenario_of(**CELL), [])] == [
        "rule 1: A part 1 lacks operations 1, 2",
        "rule 1: B part 1 lacks operation 1",
    ]


class TestOperations:
    def test_they_keep_their_order(self):
        shop = {"machines": ["M1", "M2"], "jobs": {"A": job(("M1", 0.1), ("M2", 0.2))}}
        assert not broken_rules([process("M1", 0, 0.1, "A"), process("M2", 0.1, 0.3, "A", 2)], **shop)
        assert broken_rules([process("M1", 0.2, 0.3, "A"), process("M2", 0, 0.2, "A", 2)], **shop) == {1}
        assert broken_rules([process("M2", 0, 0.1, "A"), process("M2", 0.1, 0.3, "A", 2)], **shop) == {2}

    def test_time_and_tools_come_from_the_same_option(self):
        options = [{"machine": "M", "tools": ["T1"], "time": 8}, {"machine": "M", "tools": ["T2"], "time": 4}]
        shop = {
            "machines": {"M": {"loaded": ["T1", "T2"]}},
            "jobs": {"A": {"operations": [{"options": options}]}},
        }
        assert not broken_rules([process("M", 0, 4, "A", 1, "T2")], **shop)
        assert broken_rules([process("M", 0, 4, "A", 1, "T1")], **shop) == {2}

    def test_the_last_batch_is_smaller(self):
        shop = {"machines": ["M"], "jobs": {"A": job(("M", 2), quantity=5, batch=3)}}
        assert not broken_rules([process("M", 0, 6, "A"), process("M", 6, 10, "A", part=2)], **shop)
        assert broken_rules([process("M", 0, 6, "A"), process("M", 6, 12, "A", part=2)], **shop) == {14}

    @pytest.mark.parametrize(("time", "rules"), [(0, set()), (2, {3}), (5, set())])
    def test_one_of_time_0_needs_its_machine_free(self, time, rules):
        shop = {"machines": ["M"], "jobs": {"A": job(("M", 5)), "B": job(("M", 0))}}
        assert broken_rules([process("M", 0, 5, "A"), process("M", time, time, "B")], **shop) == rules

    def test_one_of_time_0_cannot_be_doubled(self):
        operation = {"options": [{"machine": "M", "time": 0}, {"machine": "M", "time": 4}]}
        shop = {"machines": ["M"], "jobs": {"A": {"operations": [operation]}}}
        assert broken_rules([process("M", 0, 0, "A")] * 2, **shop) == {1}


class TestHours:
    def test_a_tool_change_and_a_set_up_pause_too(self):
        machine = {"attach": 2, "setup": 2, "family": "X", "downtime": [[1, 5], [7, 9]]}
        shop = {"machines": {"M": machine}, "jobs": {"A": job(("M", 1, "T"))}}
        rows = [attach("M", 0, 1, "T"), attach("M", 5, 6, "T"), setup("M", 6, 7)]
        assert not broken_rules([*rows, setup("M", 9, 10), process("M", 10, 11, "A", 1, "T")], **shop)
        assert broken_rules([*rows, setup("M", 10, 11), process("M", 11, 12, "A", 1, "T")], **shop) == {13}

    @pytest.mark.parametrize(("time", "rules"), [(4, set()), (5, {13}), (6, set())])
    def test_work_of_time_0_may_be_at_the_closing_but_not_after(self, time, rules):
        shop = {"machines": {"M": {"downtime": [[4, 6]]}}, "jobs": {"A": job(("M", 0))}}
        assert broken_rules([process("M", time, time, "A")], **shop) == rules

    def test_a_pause_does_not_free_the_machine(self):
        shop = {"machines": {"M": {"downtime": [[4, 5]]}}, "jobs": {"A": job(("M", 5)), "B": job(("M", 0))}}
        rows = [process("M", 0, 4, "A"), process("M", 5, 6, "A")]
        assert not broken_rules([*rows, process("M", 6, 6, "B")], **shop)
        assert broken_rules([*rows, process("M", 4, 4, "B")], **shop) == {3}

    @pytest.mark.parametrize(
        ("start", "rules"), [(22, set()), (2, set()), (21, {13}), (27, {13}), (46, {13})]
    )
    def test_a_night_shift_runs_past_midnight(self, start, rules):
        shop = {
            "machines": {"M": {"calendar": "night", "downtime": [[40, 47], [44, 45]]}},
            "calendars": {"night": {"period": 24, "open": [[22, 30]]}},
            "jobs": {"A": job(("M", 4))},
        }
        assert broken_rules([process("M", start, start + 4, "A")], **shop) == rules


class TestTools:
    def test_a_new_attach_brings_a_fresh_tool(self):
        shop = {
            "machines": {"M": {"loaded": ["T"], "magazine": 1}},
            "tools": {"T": {"life": 5, "copies": 1}},
            "jobs": {"A": job(("M", 5, "T"), ("M", 5, "T"))},
        }
        rows = [process("M", 0, 5, "A", 1, "T"), process("M", 5, 10, "A", 2, "T")]
        assert broken_rules(rows, **shop) == {11}
        assert not broken_rules([*rows, detach("M", 5, 5, "T"), attach("M", 5, 5, "T")], **shop)

    def test_a_slot_is_held_to_the_end_of_the_detach(self):
        machine = {"loaded": ["T1"], "magazine": 1, "detach": 2}
        shop = {"machines": {"M": machine}, "jobs": {"A": job(("M", 1, "T2"))}}
        rows = [detach("M", 0, 2, "T1"), process("M", 2, 3, "A", 1, "T2")]
        assert not broken_rules([*rows, attach("M", 2, 2, "T2")], **shop)
        assert broken_rules([*rows, attach("M", 0, 0, "T2")], **shop) == {4}

    @pytest.mark.parametrize(("last", "rules"), [("T2", set()), ("T1", {4})])
    def test_changes_of_time_0_must_fit_between_the_operations(self, last, rules):
        shop = {
            "machines": {"M": {"loaded": ["T1"], "magazine": 1}},
            "jobs": {"A": job(("M", 0, "T1"), ("M", 0, "T2"), ("M", 0, last))},
        }
        rows = [process("M", 0, 0, "A", number, tool) for number, tool in enumerate(["T1", "T2", last], 1)]
        assert broken_rules([*rows, detach("M", 0, 0, "T1"), attach("M", 0, 0, "T2")], **shop) == rules

    @pytest.mark.parametrize(("time", "rules"), [(0, {11}), (1, set())])
    def test_a_copy_can_pass_through_a_magazine_in_no_time(self, time, rules):
        shop = {
            "machines": {"M1": {"loaded": ["T"]}, "M2": {}},
            "tools": {"T": {"copies": 1}},
            "jobs": {"A": job(("M2", 0, "T"))},
        }
        rows = [
            attach("M2", time, time, "T"),
            process("M2", time, time, "A", 1, "T"),
            detach("M2", time, time, "T"),
        ]
        assert broken_rules([*rows, detach("M1", 1, 1, "T"), attach("M1", 1, 1, "T")], **shop) == rules


@pytest.mark.parametrize(
    ("free", "rules"), [({"B": {"A": 0}, "A": {"C": 0}}, set()), ({"B": {"A": 0}}, {12})]
)
def test_tied_operations_need_some_order_without_a_set_up(free, rules):
    shop = {
        "machines": {"M": {"setup": 5, "setups": free}},
        "jobs": {"A": job(("M", 0)), "B": job(("M", 0)), "C": job(("M", 1))},
    }
    rows = [process("M", 0, 0, "A"), process("M", 0, 0, "B"), process("M", 0, 1, "C")]
    assert broken_rules(rows, **shop) == rules


def test_thousands_of_ties_do_not_stall_the_audit():
    names = [f"J{number}" for number in range(2000)]
    scenario = scenario_of(
        machines={"M": {"magazine": 1, "setups": {"J0": {"J1": 0}}}},
        transport={"vehicles": 1, "travel": {"LU": {"M": 0}}},
        jobs={name: job(("M", 0, name)) for name in names},
    )
    trace = []
    for name in names:
        trace += [
            carry("AGV1", 0, 0, "LU", "M", name),
            attach("M", 0, 0, name),
            process("M", 0, 0, name, 1, name),
        ]
        trace += [detach("M", 0, 0, name), carry("AGV1", 0, 0, "M", "LU", name)]
    assert not audit(scenario, trace)
    assert {violation.rule for violation in audit(scenario, trace[:-1])} == {7}


class TestTrips:
    @staticmethod
    def shop(jobs, buffer=None, station=1, between=9):
        travel = {"LU": {"M1": station, "M2": station}, "M1": {"M2": between}}
        return {
            "machines": {"M1": {"buffer": buffer}, "M2": {}},
            "transport": {"vehicles": 2, "return_to_station": False, "travel": travel},
            "jobs": jobs,
        }

    @pytest.mark.parametrize(("buffer", "rules"), [(None, {6}), (0, set())])
    @pytest.mark.parametrize("second", ["M1", "M2"])
    def test_parking_needs_a_shop_with_buffers(self, second, buffer, rules):
        rows = [carry("AGV1", 0, 1, "LU", "M1", "A"), process("M1", 1, 2, "A")]
        rows += [carry("AGV1", 2, 3, "M1", "LU", "A"), carry("AGV2", 3, 4, "LU", second, "A")]
        shop = self.shop({"A": job(("M1", 1), (second, 1))}, buffer)
        assert broken_rules([*rows, process(second, 4, 5, "A", 2)], **shop) == rules

    def test_a_part_cannot_skip_its_trip(self):
        rows = [carry("AGV1", 0, 1, "LU", "M1", "A"), process("M1", 1, 2, "A"), process("M2", 20, 21, "A", 2)]
        assert broken_rules(rows, **self.shop({"A": job(("M1", 1), ("M2", 1))}, between=0)) == {6}

    def test_an_empty_vehicle_takes_no_short_cut(self):
        shop = self.shop({"A": job(("M1", 1)), "B": job(("M2", 1), ("M1", 1))})
        rows = [carry("AGV1", 0, 1, "LU", "M1", "A"), process("M1", 1, 2, "A")]
        rows += [carry("AGV2", 0, 1, "LU", "M2", "B"), process("M2", 1, 2, "B")]
        rows += [carry("AGV1", 10, 19, "M2", "M1", "B"), process("M1", 19, 20, "B", 2)]
        assert not broken_rules([*rows, drive("AGV1", 1, 10, "M1", "M2")], **shop)
        short_cut = [drive("AGV1", 1, 2, "M1", "LU"), drive("AGV1", 2, 3, "LU", "M2")]
        assert broken_rules([*rows, *short_cut], **shop) == {6}

    def test_an_empty_trip_of_time_0_needs_no_row(self):
        shop = self.shop({"A": job(("M1", 1)), "B": job(("M2", 1))}, station=0)
        rows = [carry("AGV1", 0, 0, "LU", "M1", "A"), process("M1", 0, 1, "A")]
        rows += [carry("AGV1", 0, 0, "LU", "M2", "B"), process("M2", 0, 1, "B")]
        assert not broken_rules(rows, **shop)
        assert not broken_rules([*rows, drive("AGV1", 0, 0, "M1", "LU")], **shop)

    @pytest.mark.parametrize(("arrival", "rules"), [(0, set()), (1, {9}), (2, set())])
    def test_a_part_that_passes_through_in_no_time_needs_a_place(self, arrival, rules):
        shop = self.shop(
            {"A": job(("M1", 1)), "B": job(("M1", 0), ("M2", 1))}, buffer=0, station=0, between=0
        )
        rows = [carry("AGV1", 0, 0, "LU", "M1", "A"), process("M1", 1, 2, "A")]
        rows += [carry("AGV2", arrival, arrival, "LU", "M1", "B"), process("M1", arrival, arrival, "B")]
        rows += [carry("AGV2", arrival, arrival, "M1", "M2", "B"), process("M2", 5, 6, "B", 2)]
        assert broken_rules(rows, **shop) == rules
