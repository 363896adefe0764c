"""The progress bar. It is drawn on standard error, and only if that is a terminal."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TextColumn, TimeElapsedColumn

from fmssim.cli.terminal import console
from fmssim.report.wording import rounded
from fmssim.solving.watcher import Watcher

COMPILING = "Compiling the search. This can take a minute; later runs use the cache."


class _ProgressBar(Watcher):
    def __init__(self, display: Progress) -> None:
        self._display = display
        self._task: TaskID | None = None
        self._said_compiling = False

    def stage(self, name: str) -> None:
        if self._task is not None:
            self._display.remove_task(self._task)
        self._task = self._display.add_task(name, total=1, best="")

    def progress(self, share: float, best: float | None = None) -> None:
        if self._task is not None:
            self._display.update(
                self._task, completed=share, best="" if best is None else f"best {rounded(best)}"
            )

    def compiling(self) -> None:
        if not self._said_compiling:
            self._display.console.print(COMPILING, soft_wrap=True)
        self._said_compiling = True


@contextmanager
def progress_bar() -> Iterator[Watcher]:
    errors = console(stderr=True)
    display = Progress(
        TextColumn("{task.description}"),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[best]}"),
        console=errors,
        transient=True,
        refresh_per_second=4,  # drawing takes the interpreter away from the replays
        redirect_stdout=False,
    )
    if errors.is_interactive:
        display.start()
    try:
        yield _ProgressBar(display)
    finally:
        if errors.is_interactive:
            display.stop()
