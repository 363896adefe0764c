"""What only a process of its own can show: pipes, code pages, terminals and Ctrl-C."""

import json
import os
import signal
import subprocess
import sys

import pytest

import fmssim
from tests.solving.cells import one_machine

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal and signals")


def start(*words, environment=None, **streams):
    command = [sys.executable, "-m", "fmssim", *map(str, words)]
    return subprocess.Popen(command, env=os.environ | (environment or {}), **streams)


@pytest.fixture
def cell(tmp_path):
    path = tmp_path / "cell.json"
    path.write_text(json.dumps(one_machine(name="Fräse 機")))
    return path


def test_a_narrow_terminal_with_an_old_code_page(cell, tmp_path):
    environment = {"PYTHONIOENCODING": "cp1252", "COLUMNS": "20"}
    with start(
        "run", cell, "--method", "spt", "--out", tmp_path, environment=environment, stdout=subprocess.PIPE
    ) as process:
        text = process.communicate()[0].decode("cp1252")
    assert process.returncode == 0
    assert text.startswith("Fräse \\u6a5f")
    assert ["spt", "10", "0.0%", "1", "5.5", "1"] in [
        line.replace("|", " ").split() for line in text.splitlines()
    ]


@posix_only
def test_a_reader_that_leaves_early_changes_nothing(cell):
    with start("check", cell, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@posix_only
def test_ctrl_c_in_the_search_saves_the_best_so_far(bundled, tmp_path, heeding_ctrl_c):
    cell = bundled / "gearbox_cell.yaml"
    screen, terminal = os.openpty()
    words = ("run", cell, "--time-limit", 600, "--effort", 1, "--out", tmp_path)
    with start(
        *words, environment={"TERM": "xterm", "COLUMNS": "100"}, stdout=subprocess.DEVNULL, stderr=terminal
    ) as process:
        os.close(terminal)
        try:
            wait_for_line(screen, b"aco", b"best")
            process.send_signal(signal.SIGINT)
            wait_for_line(screen, b"Interrupted. The best so far is saved.")
            assert process.wait(60) == 130
        finally:
            process.kill()
            os.close(screen)
    result = json.loads((tmp_path / "result.json").read_text(encoding="utf-8"))
    [run] = result["runs"]
    assert (run["method"], result["interrupted"]) == ("aco", True)
    assert fmssim.simulate(cell, tmp_path / "schedule.csv").makespan == run["makespan"]
    assert (tmp_path / "report.html").exists()


def wait_for_line(screen, *parts):
    """Read the terminal until a line holds all the parts. Fails if the process ends first."""
    seen = b""
    while not any(all(part in line for part in parts) for line in seen.splitlines()):
        more = os.read(screen, 4096)
        assert more, seen
        seen = seen[-1000:] + more


@pytest.mark.parametrize(("method", "status"), [("aco", 2), ("aco-2003", 2), ("spt", 0)])
def test_only_the_colonies_need_the_compiler(cell, tmp_path, method, status):
    words = ("run", cell, "--method", method, "--out", tmp_path)
    with start(*words, environment={"NUMBA_DISABLE_JIT": "1"}, stderr=subprocess.PIPE, text=True) as process:
        message = process.communicate()[1]
    assert process.returncode == status
    assert ("NUMBA_DISABLE_JIT turns the compiler off; unset it" in message) == bool(status)
    assert "Traceback" not in message
