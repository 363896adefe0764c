"""Memory follows the work and not the horizon, and `check` and `run` keep the same limits."""

import json
import tracemalloc
from pathlib import Path

import pytest

import fmssim
from fmssim.formats.validation import sizes
from fmssim.model.limits import MAX_PAUSES
from fmssim.model.shop import calendar

LATE = 10**9
HALF = LATE // 2
CALENDARS = {"c": {"period": 2, "open": [[0, 1]]}, "d": {"period": 5, "open": [[0, 2]]}}


def shop(time=1, release=0, machine=None, **keys):
    return {
        "calendars": CALENDARS,
        "machines": {"M": {"calendar": "c"} | (machine or {})},
        "jobs": {"A": {"release": release, "operations": [{"times": {"M": time}}]}},
        **keys,
    }


def states(result, name):
    return {state: time for state, time in result.utilization().loc[name].items() if time}


@pytest.mark.parametrize("method", ["spt", "aco"])
def test_a_short_calendar_over_a_long_idle_time(command_line, method):
    Path("idle.json").write_text(json.dumps(shop(release=LATE)))
    assert command_line("run", "idle.json", "--method", method, "--iterations", 1, "--out", "out").status == 0
    (run,) = json.loads(Path("out/result.json").read_text())["runs"]
    times = run["figures"]["time_by_state"]["M"]
    assert (run["makespan"], times["off_shift"], times["starved"]) == (LATE + 1, HALF, HALF)
    assert command_line("report", "out/result.json").status == 0
    assert "too many shifts to draw" in Path("out/report.html").read_text(encoding="utf-8")


def test_memory_does_not_grow_with_the_idle_time(tmp_path):
    def peak(release):
        tracemalloc.start()
        try:
            fmssim.solve(shop(release=release, start="2027-01-11 06:00"), "spt").save(tmp_path)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    fmssim.solve(shop(), "spt").save(tmp_path)  # for the imports
    assert peak(10**6) < 1.5 * peak(10)


def test_the_hours_of_a_machine_and_its_crew_are_counted_exactly():
    crews = {"crew": {"calendar": "d", "downtime": [[0, LATE]]}}
    result = fmssim.solve(shop(machine={"operator": "crew"}, crews=crews), "spt")
    assert states(result, "M") == {"processing": 1, "no_person": HALF, "off_shift": HALF}
    assert states(result, "crew") == {"processing": 1, "down": 0.4 * LATE, "off_shift": 0.6 * LATE}


@pytest.mark.parametrize("command", ["check", "run"])
@pytest.mark.parametrize(
    ("scenario", "what"),
    [
        (shop(time=4_000_000), "pauses of its work"),
        (shop(release=LATE, machine={"failures": {"mtbf": 400, "mttr": 30}}), "failures in a run"),
        (shop(time=900_000, machine={"failures": {"mtbf": 1, "mttr": 0.1}}), "failures in a run"),
    ],
)
def test_too_many_pauses_meet_one_limit(command_line, command, scenario, what):
    Path("shop.json").write_text(json.dumps(scenario))
    answer = command_line(command, "shop.json")
    assert answer.status == 2
    assert f"more than the limit of 1,000,000 {what}" in answer.err


def test_the_most_pauses_that_are_accepted_can_be_run(monkeypatch):
    monkeypatch.setattr(sizes, "MAX_PAUSES", 100)
    monkeypatch.setattr(calendar, "MOST_PAUSES", calendar.MOST_PAUSES * 100 // MAX_PAUSES)
    assert fmssim.solve(shop(time=100, release=0.5), "spt").makespan == 200.5
    with pytest.raises(fmssim.InputError, match="limit of 100 pauses"):
        fmssim.solve(shop(time=101), "spt")
