import pytest

from fmssim.analysis.assessment import Assessment
from fmssim.cli.ranking import show_ranking
from fmssim.model.scenario.reading import Remarks
from fmssim.model.schedule.records import Replication, ResultRecord, RunRecord
from tests.analysis.schedules import process
from tests.shops import scenario_of
from tests.solving.cells import one_machine


def run_of(method, makespan, replicated=(), late=()):
    return RunRecord(
        method=method,
        seed=1,
        makespan=makespan,
        tardiness=0,
        flow_time=makespan,
        objective=makespan,
        activities=(process("M1", 0, 9, "long"), process("M1", 9, 10, "short")),
        planned_makespan=makespan if method.startswith("aco") else None,
        replications=tuple(Replication(value, 0, value, late, objective=value) for value in replicated),
    )


@pytest.fixture
def shown(capsys):
    def show(*runs, doubts=(), **settings):
        scenario = scenario_of(**one_machine(**settings)).with_remarks(Remarks(doubts, doubts))
        show_ranking(Assessment(ResultRecord(scenario, runs, 10, 10, "0")))
        return capsys.readouterr().out

    return show


@pytest.mark.parametrize(
    ("colony", "sentence"),
    [
        (15, "aco is 25.0% below the best rule, spt."),
        (20, "aco ties with the best rule, spt."),
        (25, "The rule spt wins: it is 20.0% below aco."),
        (10, "Reached by aco: that is optimal."),
    ],
)
def test_the_lead_in_plain_words(shown, colony, sentence):
    assert sentence in shown(run_of("aco", colony), run_of("spt", 20))


@pytest.mark.parametrize(
    ("colony", "sentence"),
    [
        ([17, 27, 37], "aco beats the best rule, spt, by 3 min on average."),
        ([22, 32, 42], "The rule spt wins against aco, by 2 min on average."),
        ([10, 40, 37], "The difference between aco and the best rule, spt, is not significant."),
    ],
)
def test_the_paired_difference_in_plain_words(shown, colony, sentence):
    assert sentence in shown(run_of("aco", 15, colony), run_of("spt", 20, [20, 30, 40]))


def test_the_risk_table_has_mean_interval_and_p90(shown):
    text = shown(run_of("spt", 20, [20, 30, 40], late=("long",)))
    # 30 give or take 4.303 * 10 / sqrt(3)
    assert ["spt", "30", "5.16", "to", "54.84", "38"] in [line.split() for line in text.splitlines()]
    assert "Lowest chances of being on time, with spt: long 0%." in text


def test_one_replication_gives_no_interval(shown):
    assert "not significant" in shown(run_of("aco", 15, [15]), run_of("spt", 20, [20]))


def test_with_a_start_it_leads_with_orders_and_dates(shown):
    lines = shown(run_of("spt", 10), start="2027-01-11 06:00").splitlines()
    assert lines[1].startswith(
        "With the rule spt, both orders are on time, and all work is done on Mon 11 Jan"
    )
    assert lines[3].split()[:5] == ["method", "late", "orders", "all", "done"]


def test_a_distant_bound_is_given_without_a_gap(shown):
    assert "gap" in shown(run_of("spt", 15))
    text = shown(run_of("spt", 250))
    assert "Lower bound on the makespan: 10 min." in text
    assert "%" not in text


def test_an_optimum_names_the_doubt_that_it_rests_on(shown):
    text = shown(run_of("spt", 10), doubts=("3 operations take no time",))
    assert (
        "optimal only for the times as they were read, which are in doubt (3 operations take no time)" in text
    )
