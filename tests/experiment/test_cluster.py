"""A real Dask scheduler and workers, each a process of its own on loopback."""

import json
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil
import pytest

import fmssim
from fmssim.experiment import cluster as cluster_module
from fmssim.experiment.dispatch import StudyWatcher
from fmssim.experiment.run import conduct_study
from tests.experiment.cases import AfterRuns, random_study, repeatable, wait_until

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    """Its processes have a folder of their own, in which there is no study and no scenario."""

    def __init__(self, folder, closing):
        self.folder, self.closing, self.processes = folder, closing, []
        self.scheduler = self.start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        file = folder / "scheduler.json"
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def start(self, *words):
        command = [sys.executable, "-m", "dask", *words, *LOOPBACK]
        process = self.closing.enter_context(
            subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL)
        )
        self.closing.callback(process.kill)
        self.processes.append(process)
        return process

    def add_worker(self):
        return self.start("worker", self.address, "--nthreads", "1", "--no-nanny", "--local-directory", ".")

    def client(self):
        return distributed.Client(self.address, set_as_default=False)


@contextmanager
def started_cluster(folder):
    with ExitStack() as closing:
        yield Cluster(folder, closing)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with started_cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        cluster.add_worker()
        with cluster.client() as client:
            client.wait_for_workers(1, timeout=120)
        yield cluster


def test_the_flags_in_the_docs_keep_every_port_on_loopback(cluster, bundled):
    lines = (bundled.parent / "docs" / "experiments.md").read_text(encoding="utf-8").splitlines()
    commands = [line for line in lines if line.startswith("dask ")]
    assert [set(LOOPBACK) <= set(command.split()) for command in commands] == [True, True]
    processes = [psutil.Process(process.pid) for process in cluster.processes[:2]]
    sockets = [one for process in processes for one in process.net_connections()]
    assert {one.laddr.ip for one in sockets if one.status == "LISTEN"} == {"127.0.0.1"}


def test_a_cluster_gives_the_same_results_as_the_local_pool(cluster, write_study, bundled):
    study = write_study(
        f"scenarios: [line.json, '{bundled / 'paper_example_1.yaml'}']\n"
        "methods: [aco-2003, random]\nseeds: [1, 2]\niterations: 2\nvary: {aco-2003.ants: [2, 3]}"
    )
    local = fmssim.run_study(study, out="local", workers=2)
    remote = fmssim.run_study(study, out="remote", scheduler=cluster.address)
    assert list(remote.status) == ["ok"] * 16
    assert repeatable(remote).equals(repeatable(local))


def test_a_killed_worker_costs_no_run(cluster, write_study, bundled, performed):
    study = write_study(random_study(bundled, seeds=6))
    victim = cluster.add_worker()
    with cluster.client() as client:
        client.wait_for_workers(2, timeout=120)
    # The new worker is still loading its first runs, or doing later ones.
    results, _ = conduct_study(study, Path("remote"), None, None, cluster.address, AfterRuns(5, victim.kill))
    assert victim.wait() != 0
    assert repeatable(results.to_frame()).equals(repeatable(fmssim.run_study(study, out="local")))


def test_a_worker_with_another_version_is_named(cluster, write_study, command_line, monkeypatch):
    monkeypatch.setattr(cluster_module, "__version__", "9.9")
    answer = command_line("experiment", write_study("methods: [spt]"), "--scheduler", cluster.address)
    assert answer.status == 2
    assert f"has fmssim {fmssim.__version__}; install fmssim 9.9 there" in answer.err


def test_a_study_waits_for_a_worker_and_says_when_the_scheduler_is_gone(
    write_study, tmp_path_factory, monkeypatch
):
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 5.0)
    with started_cluster(tmp_path_factory.mktemp("empty")) as empty:
        observer = StudyWatcher()
        observer.without_workers = empty.scheduler.kill
        with pytest.raises(fmssim.FmssimError, match="the scheduler is gone"):
            conduct_study(write_study("methods: [spt]"), None, None, None, empty.address, observer)
    assert list(Path("reports/study/runs").iterdir()) == []


def test_an_unreachable_scheduler_is_bad_input(write_study, command_line, monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        answer = command_line("experiment", write_study("methods: [spt]"), "--scheduler", address)
    assert answer.status == 2
    assert f"{address}: no Dask scheduler answers" in answer.err


@pytest.mark.parametrize("address", ["", "127.0.0.1", "tcp://127.0.0.1:port", "pigeon://127.0.0.1:1"])
def test_a_malformed_address_is_bad_input(write_study, command_line, address):
    answer = command_line("experiment", write_study("methods: [spt]"), "--scheduler", address)
    assert answer.status == 2
    assert "not a scheduler's address" in answer.err


def test_a_missing_extra_says_what_to_install(write_study, command_line, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    answer = command_line("experiment", write_study("methods: [spt]"), "--scheduler", "tcp://127.0.0.1:8786")
    assert answer.status == 2
    assert "dask[distributed]" in answer.err
