"""The progress bar. It is drawn on standard error, and only if that is a terminal."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TextColumn, TimeElapsedColumn

from fmssim.cli.terminal import console, plain
from fmssim.model.scenario.spec import Scenario
from fmssim.report.wording import objective_formula, rounded, sole_term
from fmssim.solving.observer import Observer

COMPILING = "Compiling the search. This can take half a minute; later runs use the cache."


class _ProgressBar(Observer):
    def __init__(self, display: Progress) -> None:
        self._display = display
        self._task: TaskID | None = None
        self._said_compiling = False

    def stage(self, name: str) -> None:
        if self._task is not None:
            self._display.remove_task(self._task)
        self._task = self._display.add_task(name, total=None, best="")

    def progress(self, share: float, best: float | None = None) -> None:
        if self._task is not None:
            self._display.update(
                self._task, total=1, completed=share, best="" if best is None else f"best {rounded(best)}"
            )

    def compiling(self, scenario: Scenario, rules: Mapping[str, float]) -> None:
        if not self._said_compiling:
            self._display.console.print("\n".join([*_standings(scenario, rules), COMPILING]), soft_wrap=True)
        self._said_compiling = True


def _standings(scenario: Scenario, rules: Mapping[str, float]) -> Iterator[str]:
    if not rules:
        return
    objective, unit = scenario.objective, scenario.time_unit
    note = f" ({unit})" if sole_term(objective) not in (None, "jobs_late") else ""
    yield f"The rules so far, by {objective_formula(objective, unit)}{note}:"
    values = {plain(rule): rounded(value) for rule, value in rules.items()}
    left, right = max(map(len, values)), max(map(len, values.values()))
    yield from (f"  {rule:<{left}}  {value:>{right}}" for rule, value in values.items())


@contextmanager
def progress_bar() -> Iterator[Observer]:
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
