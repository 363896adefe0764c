"""The `experiment` command."""

from pathlib import Path
from typing import Annotated

import typer

from fmssim.cli.failures import BROKEN_SCHEDULE, fail, settings_named_as_flags
from fmssim.cli.options import Out, Workers
from fmssim.cli.terminal import say


def experiment(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A study file (YAML or JSON).")],
    out: Out = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="Run this seed alone, in place of the study's seeds.")
    ] = None,
    workers: Workers = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler. Default: this machine's cores.")
    ] = None,
) -> None:
    """Run every combination in a study file.

    Runs are stored as they end, so the same command does only those that are missing.
    """
    from fmssim.cli.experiment_progress import study_progress
    from fmssim.experiment.run import conduct_study
    from fmssim.solving.folders import REPORT_FILE, RESULTS_FILE

    with settings_named_as_flags(), study_progress() as observer:
        results, folder = conduct_study(study, out, seed, workers, scheduler, observer)
    say(f"Results: {folder / RESULTS_FILE}\nReport: {folder / REPORT_FILE}")
    if failures := results.failure_summary():
        fail(failures, BROKEN_SCHEDULE)
