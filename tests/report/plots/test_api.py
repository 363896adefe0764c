from dataclasses import replace

import pytest

from fmssim.analysis.spans import Levels, ints
from fmssim.model.errors import InputError
from fmssim.report.plots.api import convergence_figure, gantt_figure, utilization_figure
from fmssim.report.plots.run import MOST_LEVELS, _outline
from tests.report.records import as_colony, full_floor, two_jobs


def test_gantt_bars_sit_at_the_times_of_the_chosen_method():
    (bars,) = gantt_figure(two_jobs(), "lpt").data
    assert list(zip(bars.y, bars.base, bars.x, strict=True)) == [(0, 0, 9), (0, 9, 1), (1, 9, 1), (1, 10, 5)]


def test_gantt_shows_clock_time():
    figure = gantt_figure(two_jobs(start="2027-01-11 06:00"))
    assert figure.layout.xaxis.type == "date"
    assert (figure.data[0].base[1], figure.data[0].x[1]) == ("2027-01-11 06:01:00", 9 * 60_000)


def test_a_clock_that_would_pass_the_last_year_is_left_out():
    assert gantt_figure(two_jobs(start="9999-12-31 23:55")).layout.xaxis.type is None


def test_each_kind_of_time_has_a_look_of_its_own():
    traces = gantt_figure(full_floor()).data
    assert [trace.name for trace in traces] == [
        *("Processing", "Tool change", "Set-up", "Loaded trip", "Empty trip", "Blocked", "Down", "Off shift")
    ]
    assert len({trace.marker.color for trace in traces}) == len(traces)


def test_utilization_adds_up_for_every_resource():
    totals = [0, 0, 0, 0]
    for trace in utilization_figure(full_floor()).data:
        for row, share in zip(trace.y, trace.x, strict=True):
            totals[row] += share
    assert totals == pytest.approx([100] * 4, abs=0.001)


def test_convergence_is_set_against_the_rules_and_the_bound():
    record = two_jobs()
    record = replace(record, runs=(as_colony(record.runs[0]), record.runs[1]), objective_bound=10)
    lines = {trace.name: trace for trace in convergence_figure(record).data}
    assert (lines["aco, best so far"].x, lines["aco, best so far"].y) == ((0.1, 0.4, 1.0), (14, 11, 11))
    assert set(lines["Best rule (lpt)"].y) == {15}
    assert set(lines["Lower bound"].y) == {10}


def test_names_hold_no_markup_for_plotly():
    record = full_floor(lambda name: f"<a href=x>%{{x}}${name}$")
    for figure in (gantt_figure(record), utilization_figure(record)):
        texts = [*figure.layout.yaxis.ticktext, *(text for trace in figure.data for text in trace.hovertext)]
        assert "&lt;a href=x&gt;" in texts[0]
        assert not any(markup in text for text in texts for markup in ("<a", "%{", "$"))


def test_an_unknown_method_is_refused():
    with pytest.raises(InputError, match="choose from spt, lpt"):
        gantt_figure(two_jobs(), "aco")


def test_a_thinned_curve_keeps_its_peak_and_its_ends():
    values = ints([99 if time == 7777 else time % 5 for time in range(20_000)])
    times, _ = _outline(Levels(ints(range(20_000)), values))
    assert len(times) <= MOST_LEVELS + 2
    assert {0, 7777, 19_999} <= set(times)
