from dataclasses import replace

import pytest

from fmssim.analysis.assessment import Assessment
from fmssim.model.scenario.reading import Remarks
from fmssim.report.clock import Clock
from fmssim.report.findings import Findings
from tests.report.records import as_colony, compared, two_jobs, with_risk


def sentences(record):
    return Findings(Assessment(record), Clock(record)).sentences()


def test_the_advice_gives_the_lead_the_bound_the_due_dates_and_the_bottleneck():
    record = two_jobs()
    record = replace(record, runs=(as_colony(record.runs[0]), record.runs[1]), objective_bound=10)
    assert sentences(record) == [
        "Use the aco schedule. It finishes all work in 11 min.",
        "Its makespan is 4 min (26.7%) below that of the best dispatching rule, lpt.",
        "It is 10.0% above the lower bound of 10 min, which no schedule can beat.",
        "In this schedule the order with a due date is on time.",
        "The bottleneck is M1: it is busy for 91% of its open hours.",
    ]


def test_late_jobs_are_named():
    record = two_jobs()
    found = sentences(replace(record, runs=record.runs[1:]))
    assert found[0] == "The rule lpt finishes all work in 15 min."
    assert "In this schedule the order with a due date is late. Late: short by 7 min." in found


def test_a_rule_that_beats_the_colony_is_said_to_win():
    record = two_jobs()
    found = sentences(replace(record, runs=(record.runs[0], as_colony(record.runs[1]))))
    assert found[0].startswith("Use the rule spt.")
    assert found[1].startswith("A dispatching rule wins here.")


def test_a_tie_is_no_lead_and_the_bound_proves_an_optimum():
    record = two_jobs()
    found = sentences(replace(record, runs=(as_colony(record.runs[0]), record.runs[0]), objective_bound=11))
    assert found[1] == "Its makespan is the same as that of the best dispatching rule, spt."
    assert found[2].startswith("That is optimal")


def test_a_bound_of_zero_gives_no_percentage():
    record = two_jobs(objective="tardiness")
    found = sentences(replace(record, runs=record.runs[1:], objective_bound=0))
    assert found[0] == "With the rule lpt, the order with a due date is late, and all work is done in 15 min."
    assert found[-1] == "The schedule's weighted tardiness is 7 min."


def test_the_finish_is_given_by_the_clock():
    assert sentences(two_jobs(start="2027-01-11 23:55"))[0].endswith("on Tue 12 Jan 00:06, after 11 min.")


def test_a_schedule_that_fails_the_audit_is_not_advised():
    record = two_jobs()
    broken = replace(record, runs=(replace(record.runs[0], violations=("overlap",)),))
    assert sentences(broken)[0] == "Do not use the rule spt: it fails the audit."


def test_both_ways_of_running_a_plan_are_judged():
    record = with_risk(
        two_jobs(), strict=(22, 23, 24), priorities=(14, 15, 16), rule=(20, 20, 20), late=("short",)
    )
    found = sentences(record)
    text = " ".join(found)
    assert found[0] == "Use the aco schedule, followed as priorities."
    assert "5 min better than the best rule, lpt (95% interval 2.52 to 7.48)." in text
    assert "3 min worse than the best rule, lpt (95% interval 0.5159 to 5.48). The rule wins." in text
    assert "short (67%)" in text
    assert "If nothing goes wrong, the aco schedule finishes all work in 11 min." in text


def test_a_lead_that_is_not_significant_is_not_advice():
    found = sentences(with_risk(two_jobs(), strict=(10, 20, 27), priorities=(11, 20, 28), rule=(20, 20, 20)))
    assert found[0].startswith("No clear winner.")
    assert sum(sentence.endswith("The difference is not significant.") for sentence in found) == 2


def test_one_replication_proves_nothing():
    found = sentences(with_risk(two_jobs(), strict=(10,), priorities=(11,), rule=(20,)))
    assert found[0].startswith("No clear winner.")
    assert "interval" not in " ".join(found)


def long_or_short(methods=("spt", "edd"), **extra):
    """spt has the lower mean flow time, 42 h against 66 h, but makes `long` 12 h late. edd is on time."""
    jobs = {
        "long": {"due": 60, "operations": [{"times": {"M": 60}}]},
        "short": {"due": 72, "operations": [{"times": {"M": 12}}]},
    }
    return compared(methods, time_unit="h", machines=["M"], jobs=jobs, **{"objective": "flow_time", **extra})


def test_with_a_start_late_orders_and_dates_come_first():
    assert sentences(long_or_short(["spt"], start="2027-01-11 06:00"))[:3] == [
        "With the rule spt, 1 of 2 orders is late, and all work is done on Thu 14 Jan 06:00, after 3 days.",
        "Late: long by 12 h.",
        "The late order waited mostly for other work on M (100%).",
    ]


def test_a_winner_that_is_later_than_a_rule_comes_with_a_flag_that_turns_the_ranking():
    (advice,) = (sentence for sentence in sentences(long_or_short()) if "--objective" in sentence)
    assert advice == (
        "The rule edd keeps due dates better than spt: 0 late orders against 1, and a weighted order "
        "tardiness of 0 h against 12 h. To weigh that, add --objective flow_time=1,job_tardiness=4"
    )
    weighed = long_or_short(objective={"flow_time": 1, "job_tardiness": 4})
    assert weighed.runs[0].method == "edd"
    lead = "The schedule's weighted sum, 66, is 24 (26.7%) below that of the rule spt."
    assert lead in sentences(weighed)
    assert not any("--objective" in sentence for sentence in sentences(weighed))


def test_a_colony_alone_says_that_due_dates_did_not_count():
    record = long_or_short(["spt"])
    text = " ".join(sentences(replace(record, runs=(as_colony(record.runs[0]),))))
    assert "Due dates did not count in this objective. To weigh them, add --objective flow_time=1," in text


@pytest.mark.parametrize(
    ("bound", "sentence"),
    [
        (8, "It is 37.5% above the lower bound of 8 min, which no schedule can beat."),
        (2, "No schedule can have a makespan below 2 min."),
    ],
)
def test_a_gap_is_given_only_where_the_bound_is_close(bound, sentence):
    assert sentences(replace(two_jobs(), objective_bound=bound))[2] == sentence


def test_an_optimum_names_the_doubt_that_it_rests_on():
    record, doubt = two_jobs(), "the column Queue looks like a time, and is not used"
    scenario = record.scenario.with_remarks(Remarks((doubt,), (doubt,)))
    (claim,) = (
        one for one in sentences(replace(record, scenario=scenario, objective_bound=11)) if "optimal" in one
    )
    assert "only for the times as they were read" in claim
    assert doubt in claim
