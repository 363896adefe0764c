import json
from concurrent.futures import Future

import pytest

from fmssim.experiment import run
from fmssim.experiment.task import perform
from tests.browser import browser, open_page  # noqa: F401
from tests.experiment.cases import LINE


@pytest.fixture
def write_study(tmp_path, monkeypatch):
    """Writes a study's text beside `line.json`, in the working folder."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "line.json").write_text(json.dumps(LINE))

    def write(text):
        path = tmp_path / "study.yaml"
        path.write_text(text if "scenarios" in text else f"scenarios: [line.json]\n{text}", encoding="utf-8")
        return path

    return write


@pytest.fixture
def performed(monkeypatch):
    """Does the runs in this process, which saves starting workers, and lists their tasks."""
    tasks = []

    class InlinePool:
        def __init__(self, size):
            self.size = lambda: size

        def submit(self, task):
            tasks.append(task)
            future = Future()
            future.set_result(perform(task))
            return future

        def submit_to_each_host(self, task):
            return []

        def outcome(self, future):
            return future.result()

        def close(self):
            pass

    monkeypatch.setattr(run, "LocalPool", InlinePool)
    return tasks
