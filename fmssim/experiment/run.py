"""A study from its file to its results."""

import os
import shlex
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from fmssim.experiment.cluster import DaskPool
from fmssim.experiment.design import Design
from fmssim.experiment.dispatch import RunSubmitter, StudySize, StudyWatcher
from fmssim.experiment.pool import LocalPool
from fmssim.experiment.results import StudyResults
from fmssim.experiment.store import RunStore
from fmssim.experiment.task import Task
from fmssim.formats.faults import warn
from fmssim.formats.files import FilePath, write_atomically
from fmssim.report.experiment.page import render_study_report
from fmssim.solving.folders import (
    REPORT_FILE,
    RESULTS_FILE,
    STUDY_FILES,
    check_closed,
    default_folder,
    prepare_folder,
)
from fmssim.solving.outputs import write_outputs
from fmssim.solving.settings import Settings, checked, usable_cores
from fmssim.version import __version__

if TYPE_CHECKING:
    import pandas as pd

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
    observer: StudyWatcher,
) -> tuple[StudyResults, Path]:
    """The results, and the folder that they were written to."""
    checked(Settings, {"seed": seed, "workers": workers})
    design = Design(path, seed)
    folder = out or default_folder(design.study.name)
    pool = LocalPool(workers or usable_cores()) if scheduler is None else DaskPool(scheduler)
    with closing(pool):
        prepare_folder(folder, design.inputs, STUDY_FILES)
        check_closed(folder, STUDY_FILES)
        prepare_folder(folder / RUNS_FOLDER, names=())
        store = RunStore(folder / RUNS_FOLDER)
        size, missing = _survey(design, store)
        observer.planned(size)
        most = None if scheduler is None else workers
        RunSubmitter(pool, store, observer, most).run(_tasks(design, missing))
    results = StudyResults(design, store)
    command = _command(path, seed)
    writers = {
        RESULTS_FILE: lambda file: write_atomically(file, results.to_csv()),
        REPORT_FILE: lambda file: write_atomically(file, render_study_report(results.report_data(command))),
    }
    write_outputs(folder, writers, replaces=STUDY_FILES).warn_and_raise()
    return results, folder


def _survey(design: Design, store: RunStore) -> tuple[StudySize, set[str]]:
    """The study's size, and the keys of the runs that are missing or have failed."""
    rows, seen, missing = 0, set(), set()
    earlier: Counter[str] = Counter()
    for row in design.rows():
        rows += 1
        if row.key not in seen:
            seen.add(row.key)
            outcome, version = store.find(row.keys())
            if outcome.error:
                missing.add(row.key)
            elif version != __version__:
                earlier[version] += 1
    for version, count in earlier.items():
        warn(
            f"fmssim {version} made {count:,} of the stored runs, and this version may give other results; "
            "the column version marks them. To do them again, choose another output folder"
        )
    return StudySize(rows, len(seen), len(seen) - len(missing)), missing


def _tasks(design: Design, missing: set[str]) -> Iterator[tuple[str, Task]]:
    for row in design.rows():
        if row.key in missing:
            missing.remove(row.key)
            yield row.key, row.task()


def _command(path: Path, seed: int | None) -> str:
    words = ["fmssim", "experiment", os.fspath(path), *(() if seed is None else ("--seed", str(seed)))]
    return shlex.join(words)
