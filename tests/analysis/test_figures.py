import pytest

from fmssim.analysis.figures import gap, outcome, replication_of
from fmssim.analysis.timelines import holdings, queues, work_in_progress
from fmssim.model.ticks import to_ticks, to_time
from tests.analysis.figures_of import analysis_of, time_by_state
from tests.analysis.schedules import CELL, CELL_TRACE, attach, carry, detach, job, process, setup
from tests.shops import shop_of


def steps(levels):
    return [(to_time(time), value) for time, value in zip(*levels, strict=True)]


def held(analysis):
    rows = zip(*holdings(analysis.history), strict=True)
    return [
        (analysis.names[at], analysis.shop.tools[tool].name, to_time(a), to_time(b))
        for a, b, at, tool in rows
    ]


def test_the_figures_of_a_small_cell():
    found = analysis_of(CELL_TRACE, **CELL).figures
    assert (found.work_in_progress, found.peak_work_in_progress) == ((20 + 2 * 13) / 20, 3)
    assert (found.late_parts, found.late_jobs) == (1, ("A",))
    assert (found.tool_changes, found.setups, found.empty_travel) == (2, 1, 2)
    assert found.bottleneck == ("machine", "M1", 12 / 20)
    assert analysis_of(CELL_TRACE[::-1], **CELL).figures == found


def test_the_terms_of_a_trace():
    shop = shop_of(**CELL)
    found = replication_of(shop, outcome(shop, CELL_TRACE))
    assert (found.makespan, found.tardiness, found.late_jobs) == (20, 2 * (20 - 15), ("A",))
    assert found.flow_time == pytest.approx((20 + 2 * 18) / 3)
    assert (found.job_tardiness, found.jobs_late, found.changeover) == (10, 2, 1 + 2 + 1 + 3)


def test_a_last_wait_counts_once_and_done_operations_keep_their_numbers():
    route = [{"times": {"M": 9}, "wait": 50}, {"times": {"M": 2}, "wait": 4}]
    analysis = analysis_of(
        [process("M", 0, 1, "A", 2), process("M", 2, 3, "A", 2)],
        machines={"M": {"downtime": [[1, 2]]}},
        jobs={"gone": job(("M", 1), done=1, due=0), "A": {"done": 1, "due": 6, "operations": route}},
    )
    assert analysis.history.completions == [to_ticks(7)]
    assert [(one.name, to_time(one.lateness)) for one in analysis.deliveries] == [("A", 1)]
    assert analysis.figures.work_in_progress == 1


def test_a_change_that_pauses_counts_once():
    machine = {"attach": 2, "detach": 2, "setup": 2, "family": "X", "downtime": [[1, 5], [7, 9], [12, 13]]}
    trace = [attach("M", 0, 1, "T"), attach("M", 5, 6, "T"), setup("M", 6, 7), setup("M", 9, 10)]
    trace += [process("M", 10, 11, "A", 1, "T"), detach("M", 11, 12, "T"), detach("M", 13, 14, "T")]
    analysis = analysis_of(trace, machines={"M": machine}, jobs={"A": job(("M", 1, "T"))})
    assert (analysis.figures.tool_changes, analysis.figures.setups) == (1, 1)
    assert time_by_state(analysis, "M") == {"processing": 1, "tool_change": 2, "setup": 2, "down": 6}
    assert held(analysis) == [("M", "T", 0, 14)]


def test_a_makespan_of_0_divides_nothing():
    analysis = analysis_of([process("M", 0, 0, "A")], machines=["M"], jobs={"A": job(("M", 0), due=0)})
    found = analysis.figures
    assert (found.work_in_progress, found.late_parts, found.bottleneck.utilization) == (0, 0, 0)
    assert analysis.critical_path().links == ()


def test_the_vehicles_can_be_the_bottleneck():
    analysis = analysis_of(
        [carry("AGV1", 0, 2, "LU", "M", "A"), process("M", 2, 3, "A"), carry("AGV1", 3, 5, "M", "LU", "A")],
        machines=["M"],
        transport={"vehicles": 1, "travel": {"LU": {"M": 2}}},
        jobs={"A": job(("M", 1))},
    )
    assert analysis.figures.bottleneck == ("vehicles", "vehicles", 0.8)


@pytest.mark.parametrize(("value", "bound", "share"), [(125, 100, 0.25), (7, 7, 0), (0, 0, 0), (3, 0, None)])
def test_gap(value, bound, share):
    assert gap(value, bound) == share


def test_timelines():
    analysis = analysis_of(CELL_TRACE, **CELL)
    assert steps(work_in_progress(analysis.history)) == [(0, 1), (6, 3), (19, 1), (20, 0)]
    assert dict(zip(analysis.shop.place_names, map(steps, queues(analysis.history)), strict=True)) == {
        "M1": [(0, 0), (8, 1), (12, 0)],
        "M2": [(0, 0)],
        "LU": [(0, 0), (1, 1), (6, 0)],
    }
    assert held(analysis) == [("M1", "T1", 0, 7), ("M1", "T2", 7, 20), ("M2", "T1", 7, 20)]
