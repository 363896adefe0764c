"""What a planner does with the page, in a real browser."""

import re
from dataclasses import replace

import pytest

import fmssim
from fmssim.model.scenario.reading import ColumnReading, Remarks, TableReading, WorkTotal
from fmssim.report.page import render_report
from tests.report.records import compared, two_jobs, with_risk
from tests.shops import random_scenario


def cells(page, rows):
    return [" ".join(row.split()) for row in page.locator(rows).all_inner_texts()]


@pytest.fixture(scope="module")
def report():
    """Ann runs both lathes, 8 h a day. `hub` takes 6 h on Monday, and `gear` the rest and 4 h of Tuesday.

    Then `gear` is plated until Wednesday 10:00, which is 10 h late. `hub` is plated until Tuesday 12:00.
    """
    route = [{"name": "turn", "times": {"Lathe": 6}}, {"times": {"Plating": 24}}]
    record = compared(
        ["edd"],
        time_unit="h",
        start="2027-01-11 06:00",
        calendars={"day": {"period": 24, "open": [[0, 8]]}},
        crews={"Ann": {"calendar": "day"}},
        machines={
            "Lathe": {"count": 2, "operator": "Ann", "calendar": "day"},
            "Plating": {"count": "unlimited"},
        },
        products={"blank": {"operations": route}},
        jobs={
            "old": {"product": "blank", "done": 2},
            "hub": {"product": "blank", "due": 40},
            "gear": {"product": "blank", "due": 42},
        },
    )
    return render_report(record)


def test_the_latest_order_is_explained_and_any_is_found_by_typing(report, open_page):
    with open_page(report) as page:
        assert "1 of 2 orders is late, and all work is done on Wed 13 Jan 10:00" in page.inner_text(
            ".verdict"
        )
        assert cells(page, "#jobs tbody tr") == [
            "gear blank 1 Tue 12 Jan 24:00 Wed 13 Jan 10:00 10 h late Someone from Ann: 6 h",
            "hub blank 1 Tue 12 Jan 22:00 Tue 12 Jan 12:00 10 h to spare \u2013",
            "old blank 1 \u2013 before the start \u2013 \u2013",
        ]
        assert page.inner_text("#order-path h3") == "Why is gear late under edd?"
        assert cells(page, "#order-path .legend li") == ["Processing 30 h", "Closed hours 16 h", "People 6 h"]

        page.fill("#order-search", "HU")
        assert cells(page, "#jobs tbody th") == ["hub"]
        page.get_by_role("button", name="Show on the chart").click()
        assert page.inner_text("#part-path h3") == "The path of hub under edd"
        page.fill("#gantt-part", "ea")
        assert page.inner_text("#part-path h3") == "Why is gear late under edd?"


def test_people_have_lanes_and_bars_and_an_unlimited_machine_has_tracks(report, open_page):
    with open_page(report) as page:
        lanes = page.evaluate(
            "gantt.charts[0].scene.lanes.map((lane) => [lane.label, lane.tracks?.length ?? 0])"
        )
        assert lanes == [["Due", 0], ["Lathe 1", 0], ["Lathe 2", 0], ["Plating", 2], ["Ann", 0]]
        # Up to Wednesday 10:00, each is open for 8 + 8 + 4 h.
        assert cells(page, "#utilization .group > :not(.bar)") == [
            *("Lathe (2)", "30%", "12 h", "40 h", "Ann", "60%", "12 h", "20 h")
        ]
        assert "Plating has no limit. It does 2 operations, 48 h in all, up to 2" in page.inner_text(
            "#capacity"
        )
        assert cells(page, "#load-table tbody tr") == [
            "Lathe 50% 8/16 25% 4/16 0% 0/16",
            "Ann 100% 8/8 50% 4/8 0% 0/8",
        ]


def test_work_lists_print_a_page_each(report, open_page):
    def pages():
        return len(re.findall(rb"/Type\s*/Page\b", page.pdf()))

    with open_page(report) as page:
        page.evaluate("() => { window.print = () => {}; }")
        page.select_option("#work-resource", label="Ann")
        assert cells(page, "#work-list tbody tr") == [
            "Mon 11 Jan",
            "Mon 06:00 12:00 Lathe 1 hub (blank) Operation 1 (turn) 1 6 h Tue 12 Jan 22:00",
            "Mon 12:00 Tue 12 Jan 10:00 Lathe 2 gear (blank) Operation 1 (turn) 1 6 h Tue 12 Jan 24:00",
        ]
        page.click("#print-lists")
        assert pages() == 4
        page.select_option("#work-day", label="Tue 12 Jan")
        assert page.locator("#work-list td.tick").count() == 1
        page.click("#print-list")
        assert pages() == 1
        assert page.locator("#paper *").count() == 0  # the next printout is the report again


def test_each_order_has_its_chances(open_page):
    record = with_risk(
        two_jobs(), strict=(22, 23, 24), priorities=(14, 15, 16), rule=(20,) * 3, late=("short",)
    )
    with open_page(render_report(record)) as page:
        assert cells(page, "#jobs tbody tr")[0] == "short 1 8 min 6 min 2 min to spare \u2013 67% 100% 67%"


def test_warnings_come_first_and_the_reading_is_shown():
    record, total = two_jobs(), WorkTotal("M1", 2, 4, 7200, 1.5)
    column = ColumnReading("", "Run <b>", "time", "processing time, in h")
    reading = TableReading((column,), ("the column Queue",), ("Lots move whole.",), (total,), total)
    remarks = Remarks(("rounded", "Queue is not used"), ("Queue is not used",), reading)
    text = render_report(replace(record, scenario=record.scenario.with_remarks(remarks))).partition("<main>")[
        2
    ]
    assert text.index("Queue is not used") < text.index("rounded") < text.index("What should I do?")
    for fact in (
        "Run &lt;b&gt;",
        "Left out: the column Queue.",
        "Lots move whole.",
        "7,200",
        "as they were read",
    ):
        assert fact in text


@pytest.mark.parametrize("seed", range(4))
def test_any_shop_can_be_explored(seed, open_page):
    record = fmssim.solve(random_scenario(seed, extras=True), "spt").record
    with open_page(render_report(record)) as page:
        texts = page.evaluate(
            """async () => {
              const run = await loadRun(0);
              const paths = parts.map((_, part) => pathOfPart(run, part).textContent);
              const lists = sections.find((section) => section instanceof WorkLists);
              const tables = shop.resources.map((_, at) => lists.tableOf(at, lists.tasks(at)).textContent);
              return [...paths, ...tables, document.querySelector("main").innerText];
            }"""
        )
        page.select_option("#gantt-rows", "job")
        assert not re.search("NaN|undefined|null|Infinity", " ".join(texts))
