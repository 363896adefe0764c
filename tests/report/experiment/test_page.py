from fmssim.report.experiment.data import Curves, Observation, ScenarioData, StudyData
from fmssim.report.experiment.page import render_study_report


def page_of(objective, warnings=()):
    runs = (Observation("spt", 1, (), 12, 0.1),)
    scenario = ScenarioData("cell", objective, "min", False, runs, Curves(), warnings)
    return render_study_report(StudyData("study", ("spt",), (1,), {}, (), (scenario,), (), 1, 0.1, "", ""))


def test_only_a_time_has_a_unit():
    assert "changeover time is <strong>12 min</strong>" in page_of("changeover")
    assert "late orders is <strong>12</strong>" in page_of("jobs_late")
    page = page_of({"makespan": 1, "jobs_late": 2.5})
    assert "weighted sum is <strong>12</strong>" in page
    assert "makespan + 2.5 \u00d7 jobs_late (times in min)" in page


def test_warnings_come_before_the_findings():
    page = page_of("makespan", ("<b> is not used",))
    assert page.index("&lt;b&gt; is not used") < page.index("The lowest makespan")
