"""The states of resources, and the waits of parts, which follow from them."""

from tests.analysis.figures_of import analysis_of, by, states, time_by_state, waits
from tests.analysis.schedules import CELL, CELL_TRACE, carry, drive, job, process, setup


def test_time_by_state():
    cell = analysis_of(CELL_TRACE, **CELL)
    assert time_by_state(cell, "M1") == {
        "processing": 6,
        "tool_change": 3,
        "setup": 3,
        "blocked": 3,
        "starved": 5,
    }
    assert time_by_state(cell, "M2") == {"processing": 5, "tool_change": 1, "off_shift": 2, "starved": 12}
    assert time_by_state(cell, "AGV1") == {"loaded": 6, "empty": 1, "idle": 13}
    assert list(cell.ticks[0]) == [
        "processing",
        "tool_change",
        "setup",
        "blocked",
        "starved",
        "down",
        "off_shift",
    ]


def test_the_waits_in_a_small_cell():
    cell = analysis_of(CELL_TRACE, **CELL)
    assert waits(cell, 0) == {"turn": 2, "closed M2": 2}
    # B waits from 1 to 6 for M1's one place, from 8 to 12 for its tool and set-up, and from 14 to be fetched.
    assert waits(cell, 1) == {"unit a buffer place at M1": 5, "changeover M1": 4, "turn": 2, "vehicle": 1}


def test_downtime_outside_the_shift_counts_as_off_shift():
    analysis = analysis_of(
        [process("M", 13, 14, "A")],
        machines={"M": {"calendar": "days", "downtime": [[3, 12], [40, 50]]}},
        calendars={"days": {"period": 10, "open": [[1, 5]]}},
        jobs={"A": job(("M", 1))},
    )
    assert states(analysis, "M") == [
        (0, 1, "off_shift"),
        (1, 3, "starved"),
        (3, 5, "down"),
        (5, 11, "off_shift"),
        (11, 12, "down"),
        (12, 13, "starved"),
        (13, 14, "processing"),
    ]


def test_a_holiday_is_off_shift_for_those_with_a_calendar():
    analysis = analysis_of(
        [process("M", 24, 25, "A")],
        time_unit="h",
        start="2027-01-11 00:00",
        holidays=["2027-01-11"],
        machines={"M": {"calendar": "days"}, "Oven": {}},
        calendars={"days": {"period": 24, "open": [[0, 8]]}},
        jobs={"A": job(("M", 1))},
    )
    assert time_by_state(analysis, "M") == {"processing": 1, "off_shift": 24}
    assert time_by_state(analysis, "Oven") == {"starved": 25}


def test_waiting_for_a_person_is_told_from_starving():
    analysis = analysis_of(
        [
            by("Ann", process("M1", 0, 2, "A")),
            by("Ann", process("M1", 3, 5, "A")),
            by("Ann", process("M2", 5, 6, "B")),
            by("Ann", process("M2", 8, 9, "B")),
        ],
        machines={"M1": {"operator": "Ann", "downtime": [[2, 3]]}, "M2": {"operator": "Ann"}},
        crews={"Ann": {"downtime": [[6, 8]]}},
        jobs={"A": job(("M1", 4)), "B": job(("M2", 2), release=1)},
    )
    assert time_by_state(analysis, "M2") == {"starved": 1, "no_person": 4 + 2, "processing": 2}
    assert time_by_state(analysis, "Ann") == {"processing": 6, "blocked": 1, "down": 2}
    assert waits(analysis, 1) == {"person Ann": 6}
    assert analysis.figures.bottleneck == ("crew", "Ann", 6 / 7)


def test_a_part_waits_behind_other_work_then_for_the_setter_and_its_set_up():
    analysis = analysis_of(
        [process("M", 0, 2, "A"), by("Bo", setup("M", 6, 9)), process("M", 9, 10, "B")],
        machines={"M": {"setter": "Bo", "setup": 3}},
        crews={"Bo": {"downtime": [[0, 6]]}},
        jobs={"A": job(("M", 2)), "B": job(("M", 1))},
    )
    assert waits(analysis, 1) == {"queue M": 2, "person Bo": 4, "changeover M": 3}


def test_waiting_for_a_fixture_is_told_from_starving():
    analysis = analysis_of(
        [process("M1", 0, 3, "A"), process("M2", 3, 4, "B")],
        machines=["M1", "M2"],
        fixtures={"vice": 1},
        jobs={"A": job(("M1", 3), fixture="vice"), "B": job(("M2", 1), fixture="vice", release=1)},
    )
    assert states(analysis, "M2") == [(0, 1, "starved"), (1, 3, "no_fixture"), (3, 4, "processing")]
    assert waits(analysis, 1) == {"unit a fixture vice": 2}


def test_only_the_next_operation_makes_a_machine_wait_for_a_component():
    analysis = analysis_of(
        [process("M1", 0, 4, "A"), process("M2", 1, 2, "C"), process("M2", 6, 7, "B")],
        machines=["M1", "M2"],
        jobs={
            "A": {"operations": [{"times": {"M1": 4}, "wait": 2}]},
            "B": job(("M2", 1), after=["A"]),
            "C": job(("M2", 1), release=1),
        },
    )
    assert time_by_state(analysis, "M2") == {"starved": 1, "processing": 2, "no_component": 4}
    assert (waits(analysis, 0), waits(analysis, 1)) == ({"resting": 2}, {"component A": 6})


def test_an_unlimited_machine_counts_overlapping_work_once_and_is_no_bottleneck():
    analysis = analysis_of(
        [process("Out", 0, 4, "A"), process("M", 0, 1, "B"), process("Out", 1, 5, "B", 2)],
        machines={"M": {}, "Out": {"count": "unlimited"}},
        jobs={"A": job(("Out", 4)), "B": job(("M", 1), ("Out", 4))},
    )
    assert time_by_state(analysis, "Out") == {"processing": 5}
    assert analysis.figures.bottleneck == ("machine", "M", 1 / 5)


def test_a_part_does_not_wait_for_a_vehicle_while_one_stands_idle():
    trace = [carry("AGV1", 0, 2, "LU", "M", "A"), process("M", 2, 3, "A")]
    trace += [drive("AGV1", 2, 4, "M", "LU"), carry("AGV1", 4, 6, "LU", "M", "B"), process("M", 6, 7, "B")]
    jobs = {"A": job(("M", 1)), "B": job(("M", 1))}
    for vehicles, expected in ((1, {"vehicle": 4}), (2, {"turn": 2, "vehicle": 2})):
        transport = {"vehicles": vehicles, "return_to_station": False, "travel": {"LU": {"M": 2}}}
        assert waits(analysis_of(trace, machines=["M"], transport=transport, jobs=jobs), 1) == expected
