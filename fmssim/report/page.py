"""The report of a result: one page that works offline."""

from fmssim.analysis.assessment import Assessment
from fmssim.analysis.capacity import apparent_centres, groups
from fmssim.analysis.figures import gap
from fmssim.formats.schedules import schedule_csv
from fmssim.model.collector import collector_paused
from fmssim.model.schedule.records import ResultRecord
from fmssim.model.ticks import to_ticks, to_time
from fmssim.report.changes import Changes
from fmssim.report.clock import Clock
from fmssim.report.findings import Findings
from fmssim.report.layout import render_page
from fmssim.report.measures import figure_columns, measure, term_columns
from fmssim.report.payload.changes import changes_data
from fmssim.report.payload.packing import packed
from fmssim.report.payload.run import packed_run
from fmssim.report.payload.shop import shop_data
from fmssim.report.plots.comparison import convergence_plot, difference_plot, distribution_plot
from fmssim.report.wording import MODE_NAMES, STATISTIC_NAMES, objective_formula

SCRIPTS = (
    "report/data.js",
    *(f"chart/{name}.js" for name in ("time", "paint", "view", "pointer", "lanes")),
    *(f"floor/{name}.js" for name in ("floor-plan", "floor", "replay")),
    *(f"report/{name}.js" for name in ("bars", "due-dates", "part-path", "gantt", "orders", "causes")),
    *(f"report/{name}.js" for name in ("capacity", "queues", "magazines", "work-lists", "changes", "report")),
)
MOST_ROWS_TO_DOWNLOAD = 30_000  # of all runs together; past this, only the best run's schedule is offered
MOST_ROWS_OF_ONE = 100_000  # and past this not even that, since schedule.csv lies beside the page


@collector_paused()
def render_report(result: ResultRecord | Assessment) -> str:
    """The whole of `report.html`."""
    assessment = result if isinstance(result, Assessment) else Assessment(result)
    record, shop, risks = assessment.record, assessment.shop, assessment.risks
    clock = Clock(record)
    objective = measure(record, clock)
    teams = groups(shop, apparent_centres(shop))
    # Chances are shown for both ways of running each plan, and for the best rule.
    chances = [
        risk for risk in risks if risk.on_time and (risk.mode != "live" or risk.method == risk.baseline)
    ]
    changes = record.replanning and Changes(assessment, record.replanning, clock)
    return render_page(
        "report/page.html",
        title=record.scenario.name,
        styles=("report/report.css",),
        scripts=SCRIPTS,
        record=record,
        shop=shop,
        clock=clock,
        best=assessment.analyses[0],
        risks=risks,
        rule=assessment.best_rule,
        bound_is_close=assessment.bound_is_close,
        gap=gap,
        to_time=to_time,
        to_ticks=to_ticks,
        changes=changes,
        changes_data=changes and changes_data(changes, shop),
        noun="order" if clock.start or shop.has_due_dates else "job",
        objective=objective,
        formula=objective_formula(shop.objective, clock.unit),
        modes=MODE_NAMES,
        statistics=STATISTIC_NAMES,
        findings=Findings(assessment, clock).sentences(),
        columns=[*term_columns(assessment, clock), *figure_columns(assessment, clock)],
        chances=chances,
        convergence=convergence_plot(record),
        distributions=distribution_plot(objective, risks),
        differences=difference_plot(objective, risks),
        shop_data=shop_data(assessment, clock, teams, chances),
        runs=[
            packed_run(record, run, analysis, teams, clock)
            for run, analysis in zip(record.runs, assessment.analyses, strict=True)
        ],
        schedules=_packed_schedules(record),
    )


def _packed_schedules(record: ResultRecord) -> dict[str, str]:
    """By method. The first is the one in `schedule.csv`."""
    is_small = sum(len(run.activities) for run in record.runs) <= MOST_ROWS_TO_DOWNLOAD
    return {
        run.method: packed(schedule_csv(record.scenario, run.activities, record.replanned_at))
        for run in (record.runs if is_small else record.runs[:1])
        if len(run.activities) <= MOST_ROWS_OF_ONE
    }
