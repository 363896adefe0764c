"""A study from its file to its results."""

import os
import shlex
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from fmssim.experiment.cluster import DaskPool
from fmssim.experiment.design import Design
from fmssim.experiment.dispatch import Dispatcher, StudySize, StudyWatcher
from fmssim.experiment.pool import LocalPool
from fmssim.experiment.results import StudyResults
from fmssim.experiment.store import RunStore
from fmssim.experiment.task import Task
from fmssim.formats.files import FilePath, write_atomically
from fmssim.report.experiment.page import render_study_report
from fmssim.solving.folders import REPORT_FILE, default_folder, prepare_folder
from fmssim.solving.settings import Settings, checked, usable_cores

if TYPE_CHECKING:
    import pandas as pd

RESULTS_FILE = "results.csv"
RUNS_FOLDER = "runs"


def run_study(
    path: FilePath,
    *,
    out: FilePath | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> "pd.DataFrame":
    """Run what is missing of a study, write `results.csv` and `report.html`, and return the table.

    A run that fails raises nothing: its row has the `status` "failed" and an `error`.

    Args:
        path: The study file.
        out: The folder for the results and the stored runs. By default `reports/<name>`.
        seed: Run this seed alone, in place of the study's seeds.
        workers: The most runs at once. By default all usable cores, or the whole cluster.
        scheduler: The address of a Dask scheduler. By default the runs are done on this machine.
    """
    folder = None if out is None else Path(out)
    results, _ = conduct_study(Path(path), folder, seed, workers, scheduler, StudyWatcher())
    return results.to_frame()


def conduct_study(
    path: Path,
    out: Path | None,
    seed: int | None,
    workers: int | None,
    scheduler: str | None,
    watcher: StudyWatcher,
) -> tuple[StudyResults, Path]:
    """The results, and the folder that they were written to."""
    checked(Settings, {"seed": seed, "workers": workers})
    design = Design(path, seed)
    folder = out or default_folder(design.study.name)
    pool = LocalPool(workers or usable_cores()) if scheduler is None else DaskPool(scheduler)
    with closing(pool):
        prepare_folder(folder, design.inputs, (RESULTS_FILE, REPORT_FILE))
        prepare_folder(folder / RUNS_FOLDER, names=())
        store = RunStore(folder / RUNS_FOLDER)
        size, missing = _survey(design, store)
        watcher.planned(size)
        most = None if scheduler is None else workers
        Dispatcher(pool, store, watcher, most).run(_tasks(design, missing))
    results = StudyResults(design, store)
    write_atomically(folder / RESULTS_FILE, results.to_csv())
    write_atomically(folder / REPORT_FILE, render_study_report(results.report_data(_command(path, seed))))
    return results, folder


def _survey(design: Design, store: RunStore) -> tuple[StudySize, set[str]]:
    """The study's size, and the keys of the runs that are missing or have failed."""
    rows, keys = 0, set()
    for row in design.rows():
        rows += 1
        keys.add(row.key)
    missing = {key for key in keys if not store.has_succeeded(key)}
    return StudySize(rows, len(keys), len(keys) - len(missing)), missing


def _tasks(design: Design, missing: set[str]) -> Iterator[tuple[str, Task]]:
    for row in design.rows():
        if row.key in missing:
            missing.remove(row.key)
            yield row.key, row.task()


def _command(path: Path, seed: int | None) -> str:
    words = ["fmssim", "experiment", os.fspath(path), *(() if seed is None else ("--seed", str(seed)))]
    return shlex.join(words)
