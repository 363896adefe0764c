"""The report's size, and the time to write and to draw it: `python -m benchmarks.report`.

With `--screenshot PATH` it draws the README's picture instead. Both need Chromium on PATH.
"""

import argparse
import shutil
import time
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Browser, Page, sync_playwright

import fmssim
from benchmarks.shops import large_shop
from fmssim.analysis.risk import best_rule
from fmssim.model.schedule.records import ResultRecord
from fmssim.report.page import render_report

SCENARIOS = Path(__file__).parent.parent / "scenarios"
DRAWN = """async () => {
  await Promise.all([figuresDrawn, reportDrawn]);
  await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
  return performance.now();
}"""
ZOOMED = """async () => {
  const before = performance.now();
  gantt.view.zoom(2);
  await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
  return performance.now() - before;
}"""


def cases() -> dict[str, ResultRecord]:
    large = fmssim.solve(large_shop(10_000), "edd").record
    # Each run is packed on its own, so copies of one weigh as much as different ones would.
    copies = tuple(replace(large.runs[0], method=f"copy {number}") for number in range(13))
    return {
        "Gearbox cell, compared": fmssim.compare(SCENARIOS / "gearbox_cell.yaml", time_limit=1).record,
        "Two-shift cell, compared": fmssim.compare(SCENARIOS / "two_shift_cell.yaml", time_limit=1).record,
        "10,000 operations, one run": large,
        "10,000 operations, 13 copies of the run": replace(large, runs=copies),
    }


def opened(browser: Browser, text: str, folder: Path) -> Page:
    path = folder / "report.html"
    path.write_text(text, encoding="utf-8")
    page = browser.new_page(viewport={"width": 1200, "height": 900})
    page.goto(path.as_uri())
    return page


def measure(browser: Browser, folder: Path) -> None:
    print("| Report | Size (MB) | Written in (s) | Drawn in (s) | Zoomed in (ms) |\n|---|--:|--:|--:|--:|")
    for name, record in cases().items():
        before = time.perf_counter()
        text = render_report(record)
        written = time.perf_counter() - before
        with opened(browser, text, folder) as page:
            drawn, zoomed = page.evaluate(DRAWN) / 1000, page.evaluate(ZOOMED)
        print(f"| {name} | {len(text.encode()) / 1e6:.1f} | {written:.2f} | {drawn:.2f} | {zoomed:.0f} |")


def screenshot(browser: Browser, folder: Path, target: Path) -> None:
    """The advice and the Gantt charts of the colony and the best rule, without the tables between them."""
    record = fmssim.compare(SCENARIOS / "gearbox_cell.yaml").record
    rule = best_rule(record) or record.runs[-1]
    with opened(browser, render_report(record), folder) as page:
        page.select_option("#gantt-other", label=rule.method)
        page.add_style_tag(content="#advice > .findings ~ *, #schedule ~ *, .hint { display: none }")
        page.add_style_tag(content="body { padding-bottom: 16px } section { padding-top: 28px }")
        page.evaluate(DRAWN)
        page.screenshot(path=target, full_page=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--screenshot", type=Path, metavar="PATH")
    target = parser.parse_args().screenshot
    with sync_playwright() as playwright, TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        if target:
            screenshot(browser, Path(folder), target)
        else:
            measure(browser, Path(folder))


if __name__ == "__main__":
    main()
