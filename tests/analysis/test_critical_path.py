from fmssim.analysis.run import Analysis
from fmssim.model.ticks import to_time
from tests.analysis.figures_of import analysis_of, by, spans, times
from tests.analysis.schedules import CELL, CELL_TRACE, attach, carry, detach, job, process
from tests.shops import shop_of


def test_it_runs_through_trips_and_pauses():
    path = Analysis(shop_of(**CELL), CELL_TRACE).critical_path()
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


def test_it_starts_with_a_late_release():
    shop = shop_of(machines=["M"], jobs={"A": job(("M", 1)), "B": job(("M", 1), release=5)})
    path = Analysis(shop, [process("M", 0, 1, "A"), process("M", 5, 6, "B")]).critical_path()
    assert spans(path.links) == [(0, 5, "waiting"), (5, 6, "processing")]


def test_it_follows_a_pallet():
    shop = shop_of(machines=["M1", "M2"], pallets=1, jobs={"A": job(("M1", 3)), "B": job(("M2", 1))})
    path = Analysis(shop, [process("M1", 0, 3, "A"), process("M2", 3, 4, "B")]).critical_path()
    assert [link.row for link in path.links] == [0, 1]


def test_it_follows_a_tool_copy():
    shop = shop_of(
        machines={"M1": {"loaded": ["T"], "detach": 1}, "M2": {"attach": 2}},
        tools={"T": {"copies": 1}},
        jobs={"A": job(("M1", 3, "T")), "B": job(("M2", 1, "T"))},
    )
    trace = [process("M1", 0, 3, "A", 1, "T"), detach("M1", 3, 4, "T")]
    trace += [attach("M2", 4, 6, "T"), process("M2", 6, 7, "B", 1, "T")]
    assert times(Analysis(shop, trace).critical_path().ticks) == {"processing": 4, "tool_change": 3}


def test_it_follows_a_buffer_place():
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
    assert [link.row for link in Analysis(shop, trace).critical_path().links] == [0, 1, 3, 4, 5]


def test_it_follows_a_person_and_counts_their_night_as_closed():
    path = analysis_of(
        [by("Ann", process("M1", 0, 4, "A")), by("Ann", process("M2", 10, 12, "B"))],
        machines={"M1": {"operator": "Ann"}, "M2": {"operator": "Ann"}},
        crews={"Ann": {"downtime": [[4, 10]]}},
        jobs={"A": job(("M1", 4)), "B": job(("M2", 2))},
    ).critical_path()
    assert spans(path.links) == [(0, 4, "processing"), (4, 10, "waiting"), (10, 12, "processing")]
    assert (to_time(path.closed_ticks), path.crossings) == (6, {("person", "Ann"): 1})


def test_it_follows_a_fixture_that_came_back_while_the_machine_was_down():
    path = analysis_of(
        [process("M1", 0, 3, "A"), process("M2", 5, 6, "B")],
        machines={"M1": {}, "M2": {"downtime": [[2, 5]]}},
        fixtures={"vice": 1},
        jobs={"A": job(("M1", 3), fixture="vice"), "B": job(("M2", 1), fixture="vice")},
    ).critical_path()
    assert spans(path.links) == [(0, 3, "processing"), (3, 5, "waiting"), (5, 6, "processing")]
    assert path.crossings == {("unit", "a fixture vice"): 1}


def test_it_follows_a_component_through_its_rest():
    path = analysis_of(
        [process("M1", 0, 3, "A"), process("M2", 5, 6, "B")],
        machines=["M1", "M2"],
        jobs={"A": {"operations": [{"times": {"M1": 3}, "wait": 2}]}, "B": job(("M2", 1), after=["A"])},
    ).critical_path()
    assert spans(path.links) == [(0, 3, "processing"), (3, 5, "resting"), (5, 6, "processing")]
    assert path.crossings == {("component", "A"): 1}


def test_work_on_an_unlimited_machine_does_not_wait_for_other_work():
    path = analysis_of(
        [process("M", 0, 2, "B"), process("Out", 0, 2, "A"), process("Out", 2, 5, "B", 2)],
        machines={"M": {}, "Out": {"count": "unlimited"}},
        jobs={"A": job(("Out", 2)), "B": job(("M", 2), ("Out", 3))},
    ).critical_path()
    assert [link.row for link in path.links] == [0, 2]


def test_it_can_end_at_any_part():
    trace = [process("M", 0, 1, "A"), process("M", 1, 6, "B")]
    analysis = analysis_of(trace, machines=["M"], jobs={"A": job(("M", 1)), "B": job(("M", 5))})
    assert spans(analysis.critical_path(0).links) == [(0, 1, "processing")]
