import re
from dataclasses import replace

import pytest

import fmssim
from fmssim.formats.results import read_result, write_result
from fmssim.report.page import render_report
from tests.report.records import compared, full_floor, two_jobs, with_risk
from tests.shops import random_scenario


def text_of(record):
    body = render_report(record).partition("<main>")[2].partition("</main>")[0]
    return " ".join(re.sub(r"<script.*?</script>|<[^>]+>", " ", body).split())


def test_what_does_not_apply_is_left_out():
    plain = text_of(compared(machines=["M"], jobs={"J": {"operations": [{"times": {"M": 1}}]}}))
    full = text_of(with_risk(full_floor(), strict=(1, 2), priorities=(1, 2), rule=(3, 5)))
    for part in ("Magazines", "What is late", "Empty travel", "Set-ups", "Distributions", "Convergence"):
        assert part in full
        assert part not in plain


def test_the_tables_hold_the_figures():
    record = with_risk(
        two_jobs(), strict=(22, 23, 24), priorities=(14, 15, 16), rule=(20, 20, 20), late=("short",)
    )
    text = text_of(record)
    assert "aco followed as priorities 15 12.52 to 17.48 15.8 -5 -7.48 to -2.52 better" in text
    assert "aco followed strictly 23 20.52 to 25.48 23.8 +3 0.5159 to 5.48 worse" in text
    assert "aco 11 -26.7%" in text


def test_the_page_tells_how_far_to_trust_it():
    record = two_jobs()
    assert "passes the audit" in text_of(record)
    runs = (record.runs[0], replace(record.runs[1], violations=("M1 does two things",)))
    text = text_of(replace(record, runs=runs, interrupted=True, version="9.8", command="fmssim run a.yaml"))
    for fact in ("lpt fails the audit", "M1 does two things", "interrupted", "9.8 with seed 1", "run a.yaml"):
        assert fact in text
    assert "passes the audit" not in text


def test_a_saved_result_gives_the_same_page(tmp_path):
    record = full_floor(start="2027-01-11 06:00")
    write_result(record, tmp_path / "result.json")
    assert render_report(read_result(tmp_path / "result.json")) == render_report(record)


@pytest.mark.parametrize("seed", range(24))
def test_any_shop_gives_a_page(seed):
    scenario = random_scenario(seed, randomness=seed % 3 == 0, extras=seed % 2 == 1)
    record = fmssim.compare(scenario, methods=["spt", "fifo"], replications=seed % 4).record
    assert not re.search(r"\b(nan|inf|None)\b", text_of(record))
