"""A study's size and its progress bar. The bar is drawn on standard error, and only if that is a terminal."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from fmssim.cli.terminal import console, say, tell
from fmssim.experiment.dispatch import StudySize, StudyWatcher
from fmssim.experiment.task import Outcome
from fmssim.report.wording import counted


class _StudyBar(StudyWatcher):
    def __init__(self, closing: ExitStack) -> None:
        self._closing = closing
        self._display = Progress(
            TextColumn("Runs"),
            BarColumn(),
            MofNCompleteColumn(),
            TimeRemainingColumn(),
            TextColumn("{task.description}"),
            console=console(stderr=True),
            transient=True,
            refresh_per_second=4,
            redirect_stdout=False,
        )
        self._bar = self._display.add_task("")
        self._failed = 0
        self.runs = self.stored = 0

    def planned(self, size: StudySize) -> None:
        self.runs, self.stored = size.runs, size.stored
        shared = f" for {counted(size.rows, 'row')}" if size.rows != size.runs else ""
        say(
            f"{counted(size.runs, 'run')}{shared}: {size.stored:,} stored, {size.runs - size.stored:,} to do."
        )
        self._display.reset(self._bar, total=size.runs, completed=size.stored)
        if self._display.console.is_interactive:
            self._closing.enter_context(self._display)

    def preparing(self, method: str) -> None:
        self._display.update(self._bar, description=f"loading {method}; the first time it must compile")

    def without_workers(self) -> None:
        self._display.console.print("The scheduler has no worker. Waiting for `dask worker`.", soft_wrap=True)

    def ended(self, outcome: Outcome) -> None:
        self._failed += bool(outcome.error)
        self.stored += not outcome.error
        self._display.update(
            self._bar, advance=1, description=f"{self._failed:,} failed" * bool(self._failed)
        )


@contextmanager
def study_progress() -> Iterator[StudyWatcher]:
    closing = ExitStack()
    bar = _StudyBar(closing)
    try:
        with closing:
            yield bar
    except KeyboardInterrupt:
        if bar.runs:
            tell(f"Stored {bar.stored:,} of {counted(bar.runs, 'run')}. The same command does the rest.")
        raise
