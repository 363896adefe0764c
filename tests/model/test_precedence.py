"""The precedence graph of small shops. Its nodes are the operations, then the parts, then the jobs."""

from dataclasses import replace

from fmssim.model.shop.initial_state import PartState
from fmssim.model.shop.precedence import BEGUN, Arc, Readiness
from fmssim.model.ticks import to_ticks
from tests.shops import shop_of

STEP = {"times": {"M": 1}}


def route():
    """Operations 0 and 1, the part's node 2 and the job's node 3."""
    return shop_of(machines=["M"], jobs={"A": {"release": 4, "operations": [{**STEP, "wait": 3}, STEP]}})


def assembly():
    """The two parts of A have operations 0 and 1 and nodes 3 and 4. B has operation 2. A's own node is 6."""
    jobs = {"A": {"quantity": 2, "operations": [STEP]}, "B": {"after": ["A"], "operations": [STEP]}}
    return shop_of(machines=["M"], jobs=jobs)


def resumed(shop, *parts):
    return replace(shop, initial_state=shop.start_state._replace(parts=parts))


def test_a_route_leads_to_its_parts_completion_and_a_wait_is_a_lag():
    graph = route().precedence
    assert (graph.first_part, graph.first_job) == (2, 3)
    assert graph.arcs == [[Arc(1, to_ticks(3))], [Arc(2)], [], []]
    assert graph.arc_counts[:3] == [0, 1, 1]
    assert graph.earliest[0] == to_ticks(4)


def test_a_node_is_ready_a_lag_after_the_end_of_the_one_before():
    readiness = Readiness(route().precedence)
    assert readiness.finish(0, to_ticks(5)) == [1]
    assert readiness.ready[1] == to_ticks(8)


def test_an_assembly_waits_for_the_last_part_of_its_component():
    readiness = Readiness(assembly().precedence)
    assert [readiness.finish(0, 9), readiness.finish(1, 5)] == [[3], [4]]
    assert readiness.finish(3, 9) == []
    assert readiness.finish(4, 5) == [6]
    assert (readiness.ready[6], readiness.unmet[2]) == (9, 1)
    assert readiness.finish(6, 9) == [2]
    assert readiness.ready[2] == 9


def test_a_run_leaves_the_shops_graph_as_it_was():
    shop = route()
    Readiness(shop.precedence).finish(0, to_ticks(5))
    assert shop.precedence == route().precedence


def test_work_that_has_begun_has_no_arcs():
    graph = resumed(route(), PartState(1, 0, 70, has_begun=True, is_complete=False)).precedence
    assert graph.arcs[:2] == [[], [Arc(2)]]
    assert graph.arc_counts[:3] == [BEGUN, 0, 1]
    assert graph.earliest[1] == 70


def test_an_assembly_waits_only_for_the_parts_that_are_not_complete():
    shop = assembly()
    _, second, assembled = shop.part_states
    complete = [PartState(operation, 0, 5, has_begun=True, is_complete=True) for operation in (1, 2)]
    counts = resumed(shop, complete[0], second, assembled).precedence.arc_counts
    assert (counts[6], counts[2]) == (1, 1)
    assert resumed(shop, *complete, assembled).precedence.arc_counts[2] == 0
