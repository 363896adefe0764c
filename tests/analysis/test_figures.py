import pytest

from fmssim.analysis.critical_path import critical_path
from fmssim.analysis.figures import figures, gap, replication_of
from fmssim.analysis.states import machine_states
from fmssim.analysis.timelines import holdings, queues, stays, work_in_progress
from fmssim.model.records import Replication
from fmssim.model.ticks import to_time
from tests.analysis.schedules import CELL, CELL_TRACE, attach, carry, detach, job, process, setup
from tests.shops import shop_of

SHOP = shop_of(**CELL)


def times(ticks_by_name):
    return {name: to_time(ticks) for name, ticks in ticks_by_name.items() if ticks}


def spans(stretches):
    return [(to_time(start), to_time(end), name) for start, end, name, *_ in stretches]


def steps(levels):
    return [(to_time(time), value) for time, value in levels]


def test_the_figures_of_a_small_cell():
    found = figures(SHOP, CELL_TRACE)
    assert (found.makespan, found.tardiness) == (20, 2 * (20 - 15))
    assert found.flow_time == pytest.approx((20 + 2 * 18) / 3)
    assert (found.work_in_progress, found.peak_work_in_progress) == ((20 + 2 * 13) / 20, 3)
    assert (found.late_parts, found.late_jobs) == (1, ("A",))
    assert (found.tool_changes, found.setups, found.empty_travel) == (2, 1, 2)
    assert found.bottleneck == ("machine", "M1", 12 / 20)
    assert replication_of(SHOP, found.completions) == Replication(20, 10, found.flow_time, ("A",))
    assert figures(SHOP, CELL_TRACE[::-1]) == found


def test_time_by_state():
    found = figures(SHOP, CELL_TRACE)
    machines = {name: times(ticks) for name, ticks in found.machine_ticks.items()}
    assert machines["M1"] == {"processing": 6, "tool_change": 3, "setup": 3, "blocked": 3, "starved": 5}
    assert machines["M2"] == {"processing": 5, "tool_change": 1, "off_shift": 2, "starved": 12}
    assert times(found.vehicle_ticks["AGV1"]) == {"loaded": 6, "empty": 1, "idle": 13}


def test_downtime_outside_the_shift_counts_as_off_shift():
    shop = shop_of(
        machines={"M": {"calendar": "days", "downtime": [[3, 12], [40, 50]]}},
        calendars={"days": {"period": 10, "open": [[1, 5]]}},
        jobs={"A": job(("M", 1))},
    )
    assert spans(machine_states(shop, [process("M", 13, 14, "A")])["M"]) == [
        (0, 1, "off_shift"),
        (1, 3, "starved"),
        (3, 5, "down"),
        (5, 11, "off_shift"),
        (11, 12, "down"),
        (12, 13, "starved"),
        (13, 14, "processing"),
    ]


def test_a_change_that_pauses_counts_once():
    machine = {"attach": 2, "detach": 2, "setup": 2, "family": "X", "downtime": [[1, 5], [7, 9], [12, 13]]}
    shop = shop_of(machines={"M": machine}, jobs={"A": job(("M", 1, "T"))})
    trace = [attach("M", 0, 1, "T"), attach("M", 5, 6, "T"), setup("M", 6, 7), setup("M", 9, 10)]
    trace += [process("M", 10, 11, "A", 1, "T"), detach("M", 11, 12, "T"), detach("M", 13, 14, "T")]
    found = figures(shop, trace)
    assert (found.tool_changes, found.setups) == (1, 1)
    assert times(found.machine_ticks["M"]) == {"processing": 1, "tool_change": 2, "setup": 2, "down": 6}
    assert [(to_time(held.start), to_time(held.end)) for held in holdings(shop, trace)] == [(0, 14)]


def test_a_makespan_of_0_divides_nothing():
    shop, trace = shop_of(machines=["M"], jobs={"A": job(("M", 0), due=0)}), [process("M", 0, 0, "A")]
    found = figures(shop, trace)
    assert (found.work_in_progress, found.late_parts, found.bottleneck.utilization) == (0, 0, 0)
    assert critical_path(shop, trace).links == ()


def test_the_vehicles_can_be_the_bottleneck():
    shop = shop_of(
        machines=["M"], transport={"vehicles": 1, "travel": {"LU": {"M": 2}}}, jobs={"A": job(("M", 1))}
    )
    trace = [
        carry("AGV1", 0, 2, "LU", "M", "A"),
        process("M", 2, 3, "A"),
        carry("AGV1", 3, 5, "M", "LU", "A"),
    ]
    assert figures(shop, trace).bottleneck == ("vehicles", "vehicles", 0.8)


@pytest.mark.parametrize(("value", "bound", "share"), [(125, 100, 0.25), (7, 7, 0), (0, 0, 0), (3, 0, None)])
def test_gap(value, bound, share):
    assert gap(value, bound) == share


def test_timelines():
    assert steps(work_in_progress(SHOP, CELL_TRACE)) == [(0, 1), (6, 3), (19, 1), (20, 0)]
    assert {place: steps(levels) for place, levels in queues(SHOP, CELL_TRACE).items()} == {
        "M1": [(0, 0), (8, 1), (12, 0)],
        "M2": [(0, 0)],
        "LU": [(0, 0), (1, 1), (6, 0)],
    }
    assert [
        (part, place, to_time(start), to_time(end)) for part, place, start, end in stays(SHOP, CELL_TRACE)
    ] == [
        (0, "LU", 0, 0),
        (0, "M1", 2, 8),
        (0, "M2", 10, 17),
        (1, "LU", 1, 6),
        (1, "M1", 8, 17),
    ]
    assert [
        (at, tool, to_time(start), to_time(end)) for at, tool, start, end, _ in holdings(SHOP, CELL_TRACE)
    ] == [
        ("M1", "T1", 0, 7),
        ("M1", "T2", 7, 20),
        ("M2", "T1", 7, 20),
    ]


def test_without_vehicles_a_part_waits_at_its_next_machine():
    shop = shop_of(machines=["M1", "M2"], jobs={"A": job(("M1", 1), ("M2", 1))})
    found = stays(shop, [process("M1", 0, 1, "A"), process("M2", 4, 5, "A", 2)])
    assert [(stay.place, to_time(stay.start), to_time(stay.end)) for stay in found] == [
        ("M1", 0, 1),
        ("M2", 1, 5),
    ]


class TestCriticalPath:
    def test_it_runs_through_trips_and_pauses(self):
        path = critical_path(SHOP, CELL_TRACE)
        assert spans(path.links) == [
            (0, 2, "travel"),
            (2, 6, "processing"),
            (6, 8, "waiting"),
            (8, 10, "travel"),
            (10, 13, "processing"),
            (13, 15, "waiting"),
            (15, 17, "processing"),
            (17, 20, "travel"),
        ]
        assert times(path.ticks) == {"processing": 9, "travel": 7, "waiting": 4}
        assert to_time(path.closed_ticks) == 2

    def test_it_starts_with_a_late_release(self):
        shop = shop_of(machines=["M"], jobs={"A": job(("M", 1)), "B": job(("M", 1), release=5)})
        path = critical_path(shop, [process("M", 0, 1, "A"), process("M", 5, 6, "B")])
        assert spans(path.links) == [(0, 5, "waiting"), (5, 6, "processing")]

    def test_it_follows_a_pallet(self):
        shop = shop_of(machines=["M1", "M2"], pallets=1, jobs={"A": job(("M1", 3)), "B": job(("M2", 1))})
        path = critical_path(shop, [process("M1", 0, 3, "A"), process("M2", 3, 4, "B")])
        assert [link.row for link in path.links] == [0, 1]

    def test_it_follows_a_tool_copy(self):
        shop = shop_of(
            machines={"M1": {"loaded": ["T"], "detach": 1}, "M2": {"attach": 2}},
            tools={"T": {"copies": 1}},
            jobs={"A": job(("M1", 3, "T")), "B": job(("M2", 1, "T"))},
        )
        trace = [process("M1", 0, 3, "A", 1, "T"), detach("M1", 3, 4, "T")]
        trace += [attach("M2", 4, 6, "T"), process("M2", 6, 7, "B", 1, "T")]
        assert times(critical_path(shop, trace).ticks) == {"processing": 4, "tool_change": 3}

    def test_it_follows_a_buffer_place(self):
        shop = shop_of(
            machines={"M": {"buffer": 0}},
            transport={"vehicles": 2, "travel": {"LU": {"M": 1}}},
            jobs={"A": job(("M", 5), quantity=2)},
        )
        trace = [
            carry("AGV1", 0, 1, "LU", "M", "A"),
            process("M", 1, 6, "A"),
            carry("AGV1", 6, 7, "M", "LU", "A"),
        ]
        trace += [carry("AGV2", 6, 7, "LU", "M", "A", 2), process("M", 7, 12, "A", part=2)]
        trace += [carry("AGV2", 12, 13, "M", "LU", "A", 2)]
        assert [link.row for link in critical_path(shop, trace).links] == [0, 1, 3, 4, 5]
