"""A folder holds the files of one run, or says that it does not."""

import errno
import json
import os
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import pytest

import fmssim
from fmssim.formats import locks
from fmssim.solving import comparison
from fmssim.solving.outputs import FAILED_FOLDER, MIXED_NOTE, write_outputs
from fmssim.solving.result import Result
from tests.solving.cells import one_machine

FILES = ("result.json", "schedule.csv", "report.html")
RUN = ("run", "cell.json", "--out", "out", "--method")
KILLED_AT_A_STEP = """
import os, sys
from pathlib import Path
from fmssim.solving.outputs import write_outputs

folder, steps, *names = sys.argv[1:]
left = int(steps)

def count(event, _):
    global left
    if event in ("os.rename", "os.remove") and (left := left - 1) < 0:
        os._exit(9)

sys.addaudithook(count)
write_outputs(Path(folder), dict.fromkeys(names, lambda file: file.write_text("new")), replaces=names)
"""


def contents(folder):
    return {file.name: file.read_bytes() for file in Path(folder).iterdir() if file.is_file()}


def write(folder, text, **others):
    writers = dict.fromkeys(FILES, lambda file: file.write_text(text))
    return write_outputs(folder, writers | others, replaces=FILES)


def noted(folder):
    return Path(folder, MIXED_NOTE).read_text().splitlines()[1:]


@pytest.fixture
def earlier(command_line):
    """The files of a good run in `out`."""
    Path("cell.json").write_text(json.dumps(one_machine()))
    assert command_line(*RUN, "lpt").status == 0
    return contents("out")


@pytest.fixture
def failed():
    record = fmssim.solve(one_machine(), "spt").record
    return Result(replace(record, runs=(replace(record.runs[0], violations=("M1 does two things",)),)))


def test_a_kill_at_any_step_leaves_one_runs_files(tmp_path):
    seen = set()
    for steps in range(8):
        write(tmp_path, "old")
        assert contents(tmp_path) == dict.fromkeys(FILES, b"old")  # and nothing of the killed run
        subprocess.run([sys.executable, "-c", KILLED_AT_A_STEP, tmp_path, str(steps), *FILES], check=False)
        left = {name: text for name, text in contents(tmp_path).items() if not name.startswith(".")}
        assert set(left.values()) == {left["result.json"]}
        seen.add((left["result.json"], len(left)))
    assert seen == {(text, count) for text in (b"old", b"new") for count in (1, 2, 3)}


def test_two_runs_take_turns(tmp_path, monkeypatch):
    is_waiting = threading.Event()
    monkeypatch.setattr(locks.time, "sleep", lambda _: is_waiting.set())
    second = threading.Thread(target=write, args=(tmp_path, "second"))

    def meanwhile(file):
        second.start()
        assert is_waiting.wait(60)
        file.write_text("first")

    assert write(tmp_path, "first", **{"schedule.csv": meanwhile}).written == list(FILES)
    second.join()
    assert contents(tmp_path) == dict.fromkeys(FILES, b"second")


def test_a_run_does_not_wait_for_ever(tmp_path, monkeypatch):
    monkeypatch.setattr(locks, "PATIENCE_SECONDS", 0)
    with locks.folder_locked(tmp_path), pytest.raises(fmssim.InputError, match="another run is still"):
        write(tmp_path, "new")


def test_a_fault_in_the_report_costs_nothing_else(tmp_path):
    write(tmp_path, "old")
    with pytest.raises(ZeroDivisionError):
        write(tmp_path, "new", **{"report.html": lambda _: 1 / 0})
    assert contents(tmp_path) == dict.fromkeys(FILES[:2], b"new")


@pytest.mark.skipif(os.name != "posix", reason="needs links and file modes")
def test_a_link_and_a_files_mode_are_kept(tmp_path):
    shared = tmp_path / "shared.csv"
    shared.touch(0o640)
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "schedule.csv").symlink_to(shared)
    write(tmp_path / "out", "new")
    assert (shared.read_text(), shared.stat().st_mode & 0o777) == ("new", 0o640)


def test_a_full_disk_keeps_the_earlier_run_and_says_that_nothing_is_saved(command_line, earlier, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    for folder in ("out", "empty"):
        answer = command_line(*RUN, "spt", "--out", folder)
        assert (answer.status, "Report:" in answer.out, "rest is saved" in answer.err) == (2, False, False)
        assert "result.json: cannot be written: No space" in answer.err
        assert "Nothing of this run is saved" in answer.err
    assert (contents("out"), contents("empty")) == (earlier, {})


def test_no_file_is_replaced_beside_a_result_that_has_to_stay(tmp_path):
    def too_large(_):
        raise OSError(errno.EFBIG, "File too large")

    write(tmp_path, "old")
    assert write(tmp_path, "new", **{"result.json": too_large}).written == []
    assert contents(tmp_path) == dict.fromkeys(FILES, b"old")


def test_a_file_that_has_to_stay_is_named_until_it_is_replaced(command_line, earlier, monkeypatch):
    unlink = Path.unlink

    def unlink_unless_open(file, missing_ok=False):
        if file.name == "schedule.xlsx":
            raise PermissionError(errno.EACCES, "Access is denied")
        unlink(file, missing_ok)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "unlink", unlink_unless_open)
        answer = command_line(*RUN, "spt")
    assert (answer.status, MIXED_NOTE in answer.err, noted("out")) == (2, True, ["schedule.xlsx"])
    command_line("report", "out/result.json")
    assert noted("out") == ["schedule.xlsx"]
    assert command_line("report", "out/result.json", "--workbook").err == ""
    assert contents("out").keys() == earlier.keys()


def test_the_report_of_another_run_is_named(command_line, earlier):
    command_line(*RUN, "spt", "--out", "other")
    answer = command_line("report", "other/result.json", "--out", "out")
    assert (answer.status, MIXED_NOTE in answer.err, noted("out")) == (0, True, ["report.html"])
    command_line("report", "out/result.json")
    assert contents("out").keys() == earlier.keys()


def test_a_studys_table_is_kept_and_named(tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.warns(fmssim.InputWarning, match="may hold the output of different runs"):
        fmssim.solve(one_machine(), "spt").save(tmp_path)
    assert (noted(tmp_path), (tmp_path / "results.csv").read_text()) == (["results.csv"], "mine")


def test_a_failed_result_is_saved_apart_from_a_good_one(earlier, failed):
    with pytest.warns(fmssim.InputWarning, match="out: its files are kept, since this run fails its audit"):
        folder = failed.save("out")
    assert (folder, failed.saved_as) == (Path("out", FAILED_FOLDER), folder / "result.json")
    assert (contents("out"), contents(folder).keys()) == (earlier, earlier.keys())
    assert failed.save("empty") == Path("empty")


def test_a_failed_results_workbook_does_not_replace_a_good_one(command_line, earlier, failed):
    failed.save("bad")
    assert FAILED_FOLDER in command_line("report", "bad/result.json", "--out", "out", "--workbook").err
    assert contents("out") == earlier
    assert command_line("report", "bad/result.json", "--workbook").err == ""


def test_the_command_says_where_a_failed_run_went(command_line, earlier, monkeypatch):
    dispatch = comparison.dispatch

    def too_early(*arguments, **keywords):
        run = dispatch(*arguments, **keywords)
        run.trace[-1] = run.trace[-1]._replace(start=0)
        return run

    monkeypatch.setattr(comparison, "dispatch", too_early)
    answer = command_line(*RUN, "spt")
    assert (answer.status, contents("out")) == (1, earlier)
    assert f"this run goes to {Path('out', FAILED_FOLDER)}" in answer.err
    assert str(Path("out", FAILED_FOLDER, "report.html")) in answer.out
