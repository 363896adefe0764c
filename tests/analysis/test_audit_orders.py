"""The audit of lots, work centres, people, fixtures and assemblies."""

from itertools import product
from random import Random

import pytest

from fmssim.analysis.audit import audit
from fmssim.analysis.checks.hours import AuditClock
from fmssim.model.scenario.spec import CalendarSpec
from fmssim.model.ticks import to_ticks
from tests.analysis.schedules import attach, carry, detach, drive, job, process, setup
from tests.analysis.verdicts import broken_rules, changed
from tests.shops import scenario_of


def by(person, row):
    return row._replace(person=person)


# A shop that uses each of these rules, and a schedule that leaves none of them any room.
SHOP = {
    "time_unit": "h",
    "start": "2027-01-11 06:00",
    "holidays": ["2027-01-12"],  # from 18 to 42
    "calendars": {"always": {"period": 24, "open": [[0, 24]]}},
    "crews": {"setters": {"downtime": [[1, 2]]}, "loaders": {"count": 2, "calendar": "always"}},
    "fixtures": {"vice": 1},
    "tools": {"T": {"life": 100}},
    "machines": {
        "Mill": {"count": 2, "setter": "setters", "loaded": {"T": 7}},
        "Bench": {"operator": "loaders"},
        "Plating": {"count": "unlimited"},
    },
    "products": {
        "shaft": {
            "operations": [
                {"times": {"Mill": 1}, "fixed": 1, "setup": 2, "tools": ["T"], "fixture": "vice"},
                {"times": {"Bench": 0.5}, "wait": 1, "fixture": "vice"},
                {"times": {"Plating": 0}, "fixed": 5, "wait": 2},
            ]
        }
    },
    "jobs": {
        "A": {"product": "shaft", "quantity": 2, "batch": "all"},
        "B": {"product": "shaft", "quantity": 3, "batch": "all"},
        "C": {"product": "shaft", "done": 2, "release": 9},
        "D": {"product": "shaft", "done": 3},
        "kit": job(("Bench", 3), after=["A", "C", "D"]),
    },
}
ROWS = {
    "set-up begins": by("setters", setup("Mill 2", 0, 1)),
    "set-up ends": by("setters", setup("Mill 2", 2, 3)),
    "A1": process("Mill 2", 3, 6, "A", 1, "T"),
    "A2": by("loaders 1", process("Bench", 6, 7, "A", 2)),
    "B1": process("Mill 2", 7, 11, "B", 1, "T"),
    "A3": process("Plating", 8, 13, "A", 3),
    "C3": process("Plating", 9, 14, "C", 3),
    "B2": by("loaders 2", process("Bench", 11, 12.5, "B", 2)),
    "B3": process("Plating", 13.5, 18.5, "B", 3),
    "kit begins": by("loaders 1", process("Bench", 16, 18, "kit")),
    "kit ends": by("loaders 1", process("Bench", 42, 43, "kit")),
}
TRACE = list(ROWS.values())


def edited(*names, **fields):
    times = {key: to_ticks(fields[key]) for key in ("start", "end") if key in fields}
    return [row._replace(**fields | times) if name in names else row for name, row in ROWS.items()]


def without(*names):
    return [row for name, row in ROWS.items() if name not in names]


def test_a_schedule_at_every_limit_passes():
    assert not broken_rules(TRACE, **SHOP)


@pytest.mark.parametrize(
    ("rule", "path", "value"),
    [
        (1, "jobs.C.done", 1),
        (1, "jobs.D.done", 2),
        (3, "machines.Plating.count", 1),
        (11, "machines.Mill.loaded.T", 6.9999),
        (13, "machines.Plating.calendar", "always"),
        (16, "products.shaft.operations.0.fixed", 1.0001),
        (17, "products.shaft.operations.0.setup", 3),
        (17, "machines.Mill.family", "shaft op 1"),
        (18, "products.shaft.operations.1.wait", 1.0001),
        (19, "machines.Bench.count", 2),
        (20, "jobs.A.done", 1),
        (20, "jobs.C.done", 3),
        (22, "products.shaft.operations.2.wait", 2.0001),
        (22, "jobs.kit.after", ["B"]),
        (23, "holidays", []),
        (23, "holidays", [["2027-01-12", "2027-01-13"]]),
        (23, "crews.setters.downtime", [[1, 1.9999]]),
        (23, "crews.setters.downtime", [[0.9999, 2]]),
        (23, "machines.Mill.setter", "loaders"),
        (23, "machines.Mill.setter", None),
        (23, "machines.Mill.operator", "loaders"),
        (23, "products.shaft.operations.1.operator", "setters"),
        (23, "products.shaft.operations.1.operator", []),
        (24, "jobs.A.fixture", "vice"),
    ],
)
def test_a_changed_scenario_breaks_just_its_rule(rule, path, value):
    assert broken_rules(TRACE, **changed(SHOP, path, value)) == {rule}


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("jobs.B.family", "other"),
        ("machines.Mill.family", "other"),
        ("machines.Mill.setup", 9),
        ("machines.Mill.setter", ["loaders", "setters"]),
        ("machines.Mill.loaded", ["T"]),
        ("products.shaft.operations.0.times", {"Mill 2": 1}),
        ("products.shaft.operations.0.family", "turned"),
    ],
)
def test_a_change_that_takes_nothing_away_passes(path, value):
    assert not broken_rules(TRACE, **changed(SHOP, path, value))


@pytest.mark.parametrize(
    ("rule", "trace"),
    [
        (2, edited("A1", resource="Mill 3")),
        (14, edited("A1", part=2)),
        (16, edited("A1", end=5)),
        (17, without("set-up begins", "set-up ends")),
        (17, edited("B1", resource="Mill 1")),
        (18, edited("A3", start=7.9999, end=12.9999)),
        (19, edited("A1", resource="Mill")),
        (20, [*TRACE, process("Plating", 0, 5, "D", 3)]),
        (22, edited("C3", start=9.0001, end=14.0001)),
        (23, edited("A2", person=None)),
        (23, edited("A2", person="loaders")),
        (23, edited("A2", person="setters")),
        (23, edited("A3", person="loaders 1")),
        (23, edited("kit ends", person="loaders 2")),
        (23, edited("set-up ends", person=None)),
        (23, edited("kit ends", start=42.0001, end=43.0001)),
        (24, edited("B1", start=6.9999, end=10.9999)),
    ],
)
def test_an_edited_schedule_breaks_just_its_rule(rule, trace):
    assert broken_rules(trace, **SHOP) == {rule}


@pytest.mark.parametrize("name", ROWS)
def test_no_row_may_be_left_out_or_doubled(name):
    assert broken_rules(without(name), **SHOP)
    assert broken_rules([*TRACE, ROWS[name]], **SHOP)


def test_findings_read_as_sentences():
    trace = edited("A2", person="setters")
    assert [str(violation) for violation in audit(scenario_of(**SHOP), trace)] == [
        "rule 23: operation 2 of A part 1 (Bench, from 6 to 7) needs loaders, but has setters"
    ]


@pytest.mark.parametrize(
    ("time", "end", "rules"),
    [(0.00004, 0.0002, set()), (0.00004, 0, {14}), (0.00003, 0.0001, set()), (0.00003, 0.0002, set())],
)
def test_a_batch_is_rounded_as_a_whole(time, end, rules):
    jobs = {"A": job(("M", time), quantity=5, batch="all")}
    assert broken_rules([process("M", 0, end, "A")], machines=["M"], jobs=jobs) == rules


def test_a_new_attach_replaces_a_part_worn_tool_with_a_fresh_one():
    shop = {
        "machines": {"M": {"loaded": {"T": 1}}},
        "tools": {"T": {"life": 5}},
        "jobs": {"A": job(("M", 5, "T"))},
    }
    rows = [process("M", 0, 5, "A", 1, "T")]
    assert broken_rules(rows, **shop) == {11}
    assert not broken_rules([detach("M", 0, 0, "T"), attach("M", 0, 0, "T"), *rows], **shop)


class TestOwnSetups:
    @pytest.mark.parametrize(
        ("setups", "into", "out"), [({}, 3, 1), ({"A": {"B op 1": 2}, "B op 1": {"A": 4}}, 2, 4)]
    )
    def test_a_listed_time_comes_first_and_the_machines_last(self, setups, into, out):
        shop = {
            "machines": {"M": {"setup": 1, "setups": setups}},
            "jobs": {"A": job(("M", 1), ("M", 1)), "B": {"operations": [{"times": {"M": 1}, "setup": 3}]}},
        }
        for first, second in product(range(1, 5), repeat=2):
            rows = [process("M", 0, 1, "A"), setup("M", 1, 1 + first), process("M", 10, 11, "B")]
            rows += [setup("M", 11, 11 + second), process("M", 20, 21, "A", 2)]
            assert bool(audit(scenario_of(**shop), rows)) == ((first, second) != (into, out))

    @pytest.mark.parametrize(("first", "second", "rules"), [(0, 0, set()), (3, 1, set()), (3, 0, {12})])
    def test_a_row_that_fits_two_options_may_be_either(self, first, second, rules):
        either = {"options": [{"machine": "M", "time": 1}, {"machine": "M", "time": 1, "setup": 3}]}
        shop = {"machines": {"M": {"setup": 1}}, "jobs": {"A": {"operations": [either, {"times": {"M": 1}}]}}}
        rows = [setup("M", 0, first), process("M", 3, 4, "A")]
        rows += [setup("M", 4, 4 + second), process("M", 5, 6, "A", 2)]
        assert broken_rules(rows, **shop) == rules


class TestWaits:
    @staticmethod
    def shop(time=1, travel=1, returns=True, buffer=None, **settings):
        return {
            "machines": {"M": {"buffer": buffer}},
            "transport": {"vehicles": 2, "return_to_station": returns, "travel": {"LU": {"M": travel}}},
            "jobs": {"A": {"operations": [{"times": {"M": time}, "wait": 5}]}},
            **settings,
        }

    @pytest.mark.parametrize(("time", "travel"), [(0, 0), (0, 1), (1, 0), (1, 1)])
    @pytest.mark.parametrize(("rest", "rules"), [(0, {18}), (4.9999, {18}), (5, set())])
    def test_a_part_is_not_moved(self, time, travel, rest, rules):
        leaves = travel + time + rest
        rows = [carry("AGV1", 0, travel, "LU", "M", "A"), process("M", travel, travel + time, "A")]
        rows.append(carry("AGV1", leaves, leaves + travel, "M", "LU", "A"))
        found = broken_rules(rows, **self.shop(time, travel))
        assert bool(found) == bool(rules)
        assert found == rules or not (time or travel)  # of three ties, any may be named

    @pytest.mark.parametrize(
        ("limit", "start", "rules"),
        [
            ({}, 1, set()),
            ({"buffer": 0}, 6, set()),
            ({"buffer": 0}, 5.9999, {9}),
            ({"pallets": 1}, 7, set()),
            ({"pallets": 1}, 6.9999, {10}),
        ],
    )
    def test_it_frees_the_machine_but_keeps_its_place_and_pallet(self, limit, start, rules):
        shop = changed(self.shop(returns=False, **limit), "jobs.B", job(("M", 1)))
        rows = [carry("AGV1", 0, 1, "LU", "M", "A"), process("M", 1, 2, "A")]
        rows += [carry("AGV2", start, start + 1, "LU", "M", "B"), process("M", start + 1, start + 2, "B")]
        assert broken_rules(rows, **shop) == rules


class TestTrips:
    @staticmethod
    def shop(**jobs):
        transport = {"vehicles": 1, "load_time": 1, "travel": {"LU": {"M": 2}}}
        return {"machines": {"M": {"count": 2}}, "transport": transport, "jobs": jobs}

    def test_a_move_within_a_work_centre_is_a_trip_without_travel(self):
        shop = self.shop(A=job(("M", 9), ("M", 1), ("M", 1), done=1))
        rows = [carry("AGV1", 0, 3, "LU", "M 1", "A"), process("M 1", 3, 4, "A", 2)]
        rows += [process("M 2", 5, 6, "A", 3), carry("AGV1", 6, 9, "M 2", "LU", "A")]
        assert broken_rules(rows, **shop) == {6}
        assert not broken_rules([*rows, carry("AGV1", 4, 5, "M 1", "M 2", "A")], **shop)

    @pytest.mark.parametrize(("start", "rules"), [(4, {6, 22}), (7, set())])
    def test_an_assembly_is_not_moved_before_its_component_is_back(self, start, rules):
        shop = self.shop(A=job(("M", 1)), B=job(("M", 1), after=["A"]))
        rows = [carry("AGV1", 0, 3, "LU", "M 1", "A"), process("M 1", 3, 4, "A")]
        rows += [carry("AGV1", 4, 7, "M 1", "LU", "A"), carry("AGV1", start, start + 3, "LU", "M 2", "B")]
        rows += [process("M 2", 10, 11, "B"), drive("AGV1", 11, 11, "M 2", "M 2")]
        assert broken_rules([*rows, carry("AGV1", 11, 14, "M 2", "LU", "B")], **shop) == rules


class TestPeople:
    @staticmethod
    def shop(second=1, **machine):
        return {
            "machines": {"M1": {"operator": "Ann", **machine}, "M2": {"operator": "Ann"}},
            "crews": {"Ann": {}},
            "jobs": {"A": job(("M1", 2)), "B": job(("M2", second))},
        }

    @pytest.mark.parametrize(("start", "rules"), [(1, {23}), (2, {23}), (6, set())])
    def test_one_is_held_through_a_pause(self, start, rules):
        rows = [process("M1", 0, 1, "A"), process("M1", 5, 6, "A"), process("M2", start, start + 1, "B")]
        assert broken_rules([by("Ann", row) for row in rows], **self.shop(downtime=[[1, 5]])) == rules

    @pytest.mark.parametrize("person", [None, "Ann"])
    def test_work_of_time_0_needs_no_one(self, person):
        rows = [by("Ann", process("M1", 0, 2, "A")), by(person, process("M2", 1, 1, "B"))]
        assert not broken_rules(rows, **self.shop(second=0))

    @pytest.mark.parametrize(("back", "rules"), [(5, set()), (4.9999, {23})])
    def test_work_pauses_while_either_is_closed(self, back, rules):
        shop = changed(self.shop(second=0, downtime=[[1, 3]]), "crews.Ann.downtime", [[3, back]])
        rows = [process("M1", 0, 1, "A"), process("M1", 5, 6, "A"), process("M2", 0, 0, "B")]
        assert broken_rules([by("Ann", row) for row in rows], **shop) == rules

    @pytest.mark.parametrize(("person", "rules"), [("Ann", set()), (None, {23})])
    def test_a_tool_change_needs_the_setter(self, person, rules):
        machines = {"M": {"attach": 1, "setter": "Ann"}}
        rows = [by(person, attach("M", 0, 1, "T")), process("M", 1, 2, "A", 1, "T"), detach("M", 2, 2, "T")]
        assert (
            broken_rules(rows, machines=machines, crews={"Ann": {}}, jobs={"A": job(("M", 1, "T"))}) == rules
        )

    @pytest.mark.parametrize(
        ("person", "end", "rules"), [("Ann", 2, set()), ("Bo", 3, set()), ("Bo", 2, {2})]
    )
    def test_each_has_a_time_of_their_own(self, person, end, rules):
        options = [{"machine": "M", "operator": name, "time": time} for name, time in (("Ann", 2), ("Bo", 3))]
        shop = {
            "machines": ["M"],
            "crews": {"Ann": {}, "Bo": {}},
            "jobs": {"A": {"operations": [{"options": options}]}},
        }
        assert broken_rules([by(person, process("M", 0, end, "A"))], **shop) == rules

    def test_meeting_hours_agree_with_counting(self):
        draw = Random(1)
        for _ in range(100):
            spans = [(draw.randint(3, 9), *sorted(draw.sample(range(4), 2))) for _ in range(2)]
            one, other = (
                AuditClock([], CalendarSpec(period=period, open=[window]), []) for period, *window in spans
            )
            start, end = sorted(draw.sample(range(30), 2))
            meet = any(all(a <= time % period < b for period, a, b in spans) for time in range(start, end))
            assert one.meets(other, to_ticks(start), to_ticks(end)) == meet


@pytest.mark.parametrize(("between", "rules"), [("vice", {24}), ("chuck", set()), (None, set())])
def test_a_fixture_is_held_only_across_operations_in_a_row(between, rules):
    first = job(("M1", 1), ("M1", 1), ("M1", 1))
    for operation, fixture in zip(first["operations"], ("vice", between, "vice"), strict=True):
        operation["fixture"] = fixture
    shop = {
        "machines": ["M1", "M2"],
        "fixtures": {"vice": 1, "chuck": 1},
        "jobs": {"A": first, "B": job(("M2", 1), fixture="vice")},
    }
    rows = [process("M1", 5 * index, 5 * index + 1, "A", index + 1) for index in range(3)]
    assert broken_rules([*rows, process("M2", 2, 3, "B")], **shop) == rules
