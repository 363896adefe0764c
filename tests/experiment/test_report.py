import json
from pathlib import Path

import fmssim
from tests.experiment.cases import LINE


def test_the_page_draws_the_results_and_shows_names_as_text(write_study, performed, open_page):
    names = ["</script><img src=x onerror=alert(1)>", "<b>bold</b>"]
    vary = {"jobs.A.quantity": [1, 2, 3], "machines.M1.attach": [0, 1], "jobs.A.family": names}
    study = {"name": names[0], "scenarios": ["line.json"], "methods": ["spt", "lpt"], "vary": vary}
    fmssim.run_study(write_study(json.dumps(study)), out="out")
    with open_page(Path("out/report.html").read_text(encoding="utf-8"), width=400) as page:
        assert page.inner_text("h1") == names[0]
        assert "The lowest makespan is 8 min" in page.inner_text(".lead")
        plots = page.evaluate("[...document.querySelectorAll('.plot')].map((plot) => plot.data[0])")
        assert plots[0]["y"] == [9, 12, 15]
        assert plots[3]["z"] == [[8, 11, 14], [10, 13, 16]]
        assert page.locator(".xtick text", has_text=names[1]).count() > 0
        page.click("summary")
        page.wait_for_selector("details .heatmaplayer image")
        assert page.evaluate("document.documentElement.scrollWidth") <= 400


def test_many_scenarios_are_ranked_together_and_drawn_on_demand(write_study, performed, open_page, tmp_path):
    for pallets in range(1, 5):
        (tmp_path / f"line{pallets}.json").write_text(json.dumps({**LINE, "pallets": pallets}))
    vary = "{objective: [flow_time], jobs.A.quantity: [1, 2]}"
    text = f"scenarios: ['line*.json']\nmethods: [lpt, spt]\nvary: {vary}"
    fmssim.run_study(write_study(text), out="out")
    with open_page(Path("out/report.html").read_text(encoding="utf-8")) as page:
        assert page.locator("#overall tbody th").all_inner_texts() == ["spt", "lpt"]
        assert page.locator(".plot").count() == 0
        page.click("summary")
        page.wait_for_selector(".plot .scatterlayer .point")
