"""The report of a result: one page that works offline."""

from fmssim.analysis.figures import gap
from fmssim.analysis.risk import best_rule, risks
from fmssim.formats.faults import collector_paused
from fmssim.formats.schedules import schedule_csv
from fmssim.model.build import build_shop
from fmssim.model.records import ResultRecord
from fmssim.report.clock import Clock
from fmssim.report.findings import Findings
from fmssim.report.layout import render_page
from fmssim.report.payload import packed, packed_run, shop_data
from fmssim.report.plots.comparison import (
    convergence_plot,
    difference_plot,
    distribution_plot,
    objective_title,
)
from fmssim.report.run_view import RunView
from fmssim.report.wording import MODE_NAMES, OBJECTIVE_NAMES

SCRIPTS = (
    "report/data.js",
    *(f"chart/{name}.js" for name in ("time", "paint", "view", "pointer", "lanes")),
    *(f"floor/{name}.js" for name in ("floor-plan", "floor", "replay")),
    *(f"report/{name}.js" for name in ("bars", "due-dates", "part-path", "gantt", "causes", "queues")),
    *(f"report/{name}.js" for name in ("magazines", "report")),
)
MOST_ROWS_TO_DOWNLOAD = 30_000  # of all runs together; past this, only the best run's schedule is offered


@collector_paused()
def render_report(record: ResultRecord) -> str:
    """The whole of `report.html`."""
    found = risks(record)
    shop = build_shop(record.scenario)
    clock = Clock(record)
    views = [RunView(shop, run) for run in record.runs]
    return render_page(
        "report/page.html",
        title=record.scenario.name,
        styles=("report/report.css",),
        scripts=SCRIPTS,
        record=record,
        shop=shop,
        clock=clock,
        views=views,
        risks=found,
        rule=best_rule(record),
        gap=gap,
        objective=OBJECTIVE_NAMES[shop.objective],
        objective_title=objective_title(record),
        modes=MODE_NAMES,
        findings=Findings(record, views[0], found, clock).sentences(),
        jobs=views[0].jobs_with_due_dates,
        convergence=convergence_plot(record),
        distributions=distribution_plot(record, found),
        differences=difference_plot(record, found),
        shop_data=shop_data(record.scenario, shop, clock),
        runs=[packed_run(view, clock) for view in views],
        schedules=_packed_schedules(record),
    )


def _packed_schedules(record: ResultRecord) -> dict[str, str]:
    """By method. The first is the one in `schedule.csv`."""
    is_small = sum(len(run.activities) for run in record.runs) <= MOST_ROWS_TO_DOWNLOAD
    runs = record.runs if is_small else record.runs[:1]
    return {run.method: packed(schedule_csv(record.scenario, run.activities)) for run in runs}
