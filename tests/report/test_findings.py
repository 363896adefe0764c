from dataclasses import replace

from fmssim.analysis.risk import risks
from fmssim.model.build import build_shop
from fmssim.report.clock import Clock
from fmssim.report.findings import Findings
from fmssim.report.run_view import RunView
from tests.report.records import as_colony, two_jobs, with_risk


def sentences(record):
    best = RunView(build_shop(record.scenario), record.runs[0])
    return Findings(record, best, risks(record), Clock(record)).sentences()


def test_the_advice_gives_the_lead_the_bound_the_due_dates_and_the_bottleneck():
    record = two_jobs()
    record = replace(record, runs=(as_colony(record.runs[0]), record.runs[1]), objective_bound=10)
    assert sentences(record) == [
        "Use the aco schedule. It finishes all work in 11 min.",
        "Its makespan is 4 min (26.7%) below that of the best dispatching rule, lpt.",
        "It is 10.0% above the lower bound of 10 min, which no schedule can beat.",
        "In this schedule every job meets its due date.",
        "The bottleneck is M1: it is busy for 91% of its available time.",
    ]


def test_late_jobs_are_named():
    record = two_jobs()
    found = sentences(replace(record, runs=record.runs[1:]))
    assert found[0] == "The rule lpt finishes all work in 15 min."
    assert "In this schedule 1 of 2 jobs is late, with 1 late part: short." in found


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
    assert found[0] == "The rule lpt has a weighted tardiness of 7 min, and finishes all work in 15 min."
    assert "%" not in found[1]


def test_the_finish_is_given_by_the_clock():
    assert sentences(two_jobs(start="2027-01-11 23:55"))[0].endswith("11 min, on Tue 12 Jan 00:06.")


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
