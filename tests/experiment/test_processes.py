"""Real worker processes, and what becomes of a study when they or their parent are killed."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import psutil
import pytest

import fmssim
from fmssim.experiment import pool
from fmssim.experiment.run import conduct_study
from fmssim.experiment.task import Task
from tests.experiment.cases import LINE, AfterRuns, random_study, repeatable, wait_until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def workers_of(pid=None):
    alive = (child for child in psutil.Process(pid).children() if not has_ended(child))
    return [child for child in alive if "--process-name" in child.cmdline()]


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def stored():
    return list(Path("out/runs").glob("*.json"))


@contextmanager
def started(study, workers):
    words = [sys.executable, "-m", "fmssim", "experiment", study, "--out", "out", "--workers", str(workers)]
    with subprocess.Popen(
        words,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as command:
        try:
            yield command
        finally:
            command.kill()


@contextmanager
def command_under_way(study, workers):
    """The command and its workers, once a few runs are stored."""
    with started(study, workers) as command:
        wait_until(lambda: len(stored()) >= 3 or command.poll() is not None)
        yield command, workers_of(command.pid)


def test_a_killed_study_resumes_to_the_same_results(write_study, bundled, request):
    study = write_study(random_study(bundled, seeds=20))
    with command_under_way(study, workers=2) as (command, workers):
        command.kill()
    wait_until(lambda: all(map(has_ended, workers)))
    before = {file: file.stat().st_mtime_ns for file in stored()}
    assert len(workers) == 2
    assert 3 <= len(before) < 60

    resumed = fmssim.run_study(study, out="out", workers=2)
    assert before == {file: file.stat().st_mtime_ns for file in before}
    request.getfixturevalue("performed")
    assert repeatable(resumed).equals(repeatable(fmssim.run_study(study, out="fresh")))
    assert resumed.makespan.nunique() > 3  # the seeds matter


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGINT, 130), (9, -9)])
def test_no_worker_outlives_the_command_even_in_a_long_run(write_study, stop, status):
    vary = "{jobs.A.quantity: [50], variability.processing: [0.1], replications: [0, 100000]}"
    study = write_study(f"methods: [spt]\nseeds: [1, 2, 3]\nvary: {vary}")
    with command_under_way(study, workers=1) as (command, workers):
        command.send_signal(stop)
        _, errors = command.communicate(timeout=60)  # the workers share this pipe
    wait_until(lambda: all(map(has_ended, workers)))
    assert (command.returncode, len(workers), len(stored())) == (status, 1, 3)
    assert "Traceback" not in errors
    assert ("The same command does the rest" in errors) == (status == 130)


def test_a_killed_worker_costs_no_run(write_study, bundled):
    study = write_study(random_study(bundled, seeds=4))
    killer = AfterRuns(2, lambda: workers_of()[0].kill())
    results, _ = conduct_study(study, None, None, 1, None, killer)
    assert list(results.to_frame().status) == ["ok"] * 12
    assert workers_of() == []


def test_a_run_that_kills_every_worker_fails_alone(monkeypatch):
    task = Task(json.dumps(LINE), "spt", {}, "rules")
    with closing(pool.LocalPool(1)) as workers:
        with monkeypatch.context() as patch:
            patch.setattr(pool, "perform", lambda task: os._exit(3))
            assert "the worker process died" in workers.submit(task).result().error
        assert workers.submit(task).result().figures["makespan"] == 8


def test_ctrl_c_in_a_terminal_is_quiet_while_workers_start(write_study):
    study = write_study("methods: [spt]\nreplications: 100000\nvary: {variability.processing: [0.1]}")
    with started(study, workers=1) as command:
        wait_until(lambda: workers_of(command.pid))
        time.sleep(0.03)  # into the worker's imports
        os.killpg(command.pid, signal.SIGINT)
        _, errors = command.communicate(timeout=60)
    assert (command.returncode, errors.splitlines()[1:]) == (130, ["Interrupted."])


def test_a_script_needs_no_main_guard(write_study):
    write_study("methods: [spt]\nseeds: [1, 2]")
    Path("script.py").write_text("import fmssim\nprint(fmssim.run_study('study.yaml').makespan.sum())\n")
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("16.0\n", "")
