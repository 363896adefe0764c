"""Scenarios and helpers that the tests of studies share."""

import time

from fmssim.experiment.dispatch import StudyWatcher

# One machine, and two jobs with a tool each: the makespan is 3 * quantity of A + 5 + 2 * attach.
LINE = {
    "machines": {"M1": {}},
    "jobs": {
        "A": {"operations": [{"times": {"M1": 3}, "tools": ["T1"]}]},
        "B": {"operations": [{"times": {"M1": 5}, "tools": ["T2"]}]},
    },
}


def random_study(bundled, seeds):
    """Three runs for each seed, whose results differ by seed and by value."""
    return f"""
scenarios: ['{bundled / "paper_example_2.yaml"}']
methods: [random]
seeds: {list(range(seeds))}
vary:
  jobs.*.quantity: [20, 30, 40]
"""


def repeatable(frame):
    return frame.drop(columns=["search_seconds", "cpu_seconds"])


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


class AfterRuns(StudyWatcher):
    """Does something when so many runs have ended."""

    def __init__(self, count, action):
        self.left, self.action = count, action

    def ended(self, outcome):
        self.left -= 1
        if self.left == 0:
            self.action()
