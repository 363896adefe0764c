"""The page in a real browser. Every test also fails on a console error or a network request."""

import pytest

from fmssim.analysis.states import STATE_OF_KIND
from fmssim.formats.schedules import write_schedule
from fmssim.model.ticks import to_ticks
from fmssim.report.page import render_report
from fmssim.report.palette import STATE_LOOKS
from tests.report.records import compared, full_floor, two_jobs, with_risk

HOSTILE = "</script><img src=x onerror=alert(1)><a href=//x.invalid>%{x}&amp;<!--"

# The colour near the top of a lane, clear of labels, at a share of the way along the time axis.
COLOUR_AT = """([panel, label, share]) => {
  const chart = gantt.charts[panel];
  const lane = chart.scene.lanes.findIndex((lane) => lane.label === label);
  const [x, y] = [chart.left + share * (chart.right - chart.left), chart.y(lane) - chart.barHeight / 2 + 2];
  const pixel = chart.pen.getImageData(x * CANVAS_SCALE, y * CANVAS_SCALE, 1, 1).data;
  return "#" + [...pixel.slice(0, 3)].map((byte) => byte.toString(16).padStart(2, "0")).join("");
}"""
POINT_AT = """([chart, label, time]) => {
  chart = eval(chart);
  return { x: chart.x(time), y: chart.y(chart.scene.lanes.findIndex((lane) => lane.label === label)) };
}"""
OVERLAPS = """(selector) => {
  const boxes = [...document.querySelectorAll(selector)].map((node) => node.getBoundingClientRect());
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  return boxes.some((a, index) => boxes.slice(0, index).some((b) => meet(a, b)));
}"""


def choose(page, selector, label):
    page.locator(selector).first.select_option(label=label)
    page.evaluate("reportDrawn")


def point(page, lane, time, chart="gantt.charts[0]"):
    return page.evaluate(POINT_AT, [chart, lane, to_ticks(time)])


def shown_window(page):
    return page.evaluate("[gantt.view.start, gantt.view.end].map((time) => time / shop.ticksPerUnit)")


def test_bars_sit_at_the_traces_times_in_both_methods(open_page):
    record = full_floor()
    with open_page(render_report(record)) as page:
        choose(page, "#gantt-other", record.runs[1].method)
        horizon = to_ticks(shown_window(page)[1])
        for panel, run in enumerate(record.runs):
            for activity in run.activities:
                colour = STATE_LOOKS[STATE_OF_KIND[activity.kind]].colour
                for time in (activity.start + to_ticks(0.2), activity.end - to_ticks(0.2)):
                    assert page.evaluate(COLOUR_AT, [panel, activity.resource, time / horizon]) == colour


def test_hovering_clicking_and_choosing(open_page):
    with open_page(render_report(two_jobs(start="2027-01-11 06:00"))) as page:
        chart = page.locator("#gantt-chart canvas")
        assert page.evaluate(COLOUR_AT, [0, "M2", 8.2 / 11]) == "#000000"  # nothing is drawn there
        chart.scroll_into_view_if_needed()
        chart.click(position=point(page, "M2", 3))
        assert "Mon 11 Jan 06:01 \u2013 Mon 11 Jan 06:06" in page.inner_text("#hover-label")
        assert page.locator("#part-path tbody td:first-child").all_inner_texts() == ["M1", "M2"]
        assert page.input_value("#gantt-part") == "short"

        choose(page, "select.method", "lpt")
        assert "7 min late" in page.inner_text("#part-path")
        assert "The critical path of lpt" in page.inner_text("#causes")
        assert page.inner_text("#critical-legend") == "Processing 15 min (100%)"
        page.locator("#gantt-chart").press("Escape")
        assert page.inner_text("#part-path") == ""
        chart.hover(position=point(page, "Due", 8))
        assert "Missed: short" in page.inner_text("#hover-label")

        choose(page, "#gantt-rows", "by order")
        chart.hover(position=point(page, "long", 9.5))
        assert page.inner_text("#hover-label").startswith("M2: Processing")
        page.check("#gantt-critical")
        faded = page.evaluate(
            "gantt.charts[0].scene.lanes.flatMap((l) => l.bars).map(gantt.charts[0].scene.isFaded)"
        )
        assert faded.count(True) == 1

        heading = page.get_by_role("button", name="All done")
        for order in (["spt", "lpt"], ["lpt", "spt"]):
            heading.press("Enter")
            assert page.locator("#methods tbody th").all_inner_texts() == order


def test_zooming_by_keys_buttons_and_dragging(open_page):
    with open_page(render_report(two_jobs())) as page:
        chart = page.locator("#gantt-chart")
        for key, window in (("+", [2.75, 8.25]), ("ArrowRight", [4.125, 9.625]), ("0", [0, 11])):
            chart.press(key)
            assert shown_window(page) == window
        chart.drag_to(chart, source_position=point(page, "M1", 2), target_position=point(page, "M1", 6))
        assert shown_window(page) == pytest.approx([2, 6], abs=0.03)
        page.locator("#gantt-zoom").get_by_label("Show all").click()
        assert shown_window(page) == [0, 11]


def test_the_replay_and_the_download(open_page, tmp_path):
    record = full_floor(lambda name: f"=Fräse {name}")
    trace = record.runs[0].activities
    trip = next(activity for activity in trace if activity.kind == "loaded_trip")
    with open_page(render_report(record)) as page:
        page.locator("#replay-time").fill("1")
        assert page.locator(".vehicle").first.inner_text().endswith(f"{trip.job} #{trip.part}")
        assert "Tool change" in page.locator(".card").first.inner_text()
        page.locator("#replay-time").fill("22")
        assert "Down" in page.locator(".card").nth(1).inner_text()
        choose(page, "#replay-speed", "50\u00d7")
        page.locator("#replay-play").press("Space")
        page.get_by_text("4 of 4 done").wait_for()
        assert page.inner_text("#replay-play") == "Play"

        choose(page, "#download-method", record.runs[1].method)
        with page.expect_download() as download:
            page.locator("#download").press("Enter")
        write_schedule(record.scenario, record.runs[1].activities, tmp_path / "schedule.csv")
        assert download.value.path().read_bytes() == (tmp_path / "schedule.csv").read_bytes()


def test_names_stay_text(open_page):
    record = with_risk(full_floor(lambda name: HOSTILE + name), strict=(1, 2), priorities=(1, 3), rule=(3, 5))
    work = next(activity for activity in record.runs[0].activities if activity.kind == "process")
    with open_page(render_report(record)) as page:
        assert page.inner_text("h1") == HOSTILE + "Cell"
        page.locator("#gantt-chart").scroll_into_view_if_needed()
        middle = (work.start + work.end) / 2 / to_ticks(1)
        page.locator("#gantt-chart").click(position=point(page, work.resource, middle))
        for name in ("Saw", "cut", "blade"):
            assert HOSTILE + name in page.inner_text("#hover-label")
            assert HOSTILE + name in page.inner_text("#part-path")
        for section in ("#utilization", "#order-path"):
            assert HOSTILE + "Saw" in page.inner_text(section)
        for section in ("#jobs", "#work-list"):
            assert HOSTILE + "gear" in page.inner_text(section)
        assert HOSTILE + "Mill" in page.text_content("#floor")
        assert page.locator("img, svg a, a:not([href^='#'])").count() == 0


def test_nothing_is_cut_off_on_a_phone_or_on_paper(open_page):
    record = with_risk(full_floor(lambda name: name * 12), strict=(1, 2), priorities=(1, 3), rule=(3, 5))
    with open_page(render_report(record), width=400) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == 400
        for time in ("1", "9", "17"):
            page.locator("#replay-time").fill(time)
            assert not page.evaluate(OVERLAPS, ".card, .vehicle:nth-last-child(1) b")
        page.emulate_media(media="print")
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert page.evaluate("document.body.scrollWidth") == 700
        assert page.locator("#work-in-progress .main-svg").first.get_attribute("width") == "700"


def test_many_parts_come_in_pages(open_page):
    record = compared(
        ["fifo"], machines=["M"], jobs={"J": {"quantity": 70, "operations": [{"times": {"M": 1}}]}}
    )
    with open_page(render_report(record)) as page:
        assert page.locator("#gantt-page").is_hidden()
        page.fill("#gantt-part", "J #65")
        choose(page, "#gantt-rows", "by job")
        assert page.input_value("#gantt-page") == "J #61 to J #70"
        assert page.evaluate("gantt.charts[0].scene.lanes.length") == 10


def test_a_shop_that_takes_no_time(open_page):
    record = compared(
        machines=["M"],
        transport={"vehicles": 1, "travel": {"LU": {"M": 0}}},
        jobs={"J": {"due": 0, "operations": [{"times": {"M": 0}, "tools": ["T"]}]}},
    )
    with open_page(render_report(record)) as page:
        page.click("#replay-play")
        assert "finishes all work in 0 min" in page.inner_text("#advice")
        assert "NaN" not in page.inner_text("main")
