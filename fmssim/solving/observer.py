"""How a request tells of its progress, and how it is stopped. It prints nothing itself."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from fmssim.model.scenario.spec import Scenario
from fmssim.model.schedule.objective import Score
from fmssim.model.schedule.trace import Trace


class BestPlan(NamedTuple):
    method: str
    score: Score  # from the simulation
    activities: Callable[[], Trace]  # works them out on request, which takes a replay


class Observer:
    """Hears everything and shows nothing. All its methods are called on the thread that runs the request."""

    stop: Callable[[], bool] | None = None  # asked several times a second; once it is true, it must stay so

    def __init__(self, stop: Callable[[], bool] | None = None) -> None:
        self.stop = stop

    def should_stop(self) -> bool:
        return self.stop is not None and self.stop()

    def stage(self, name: str) -> None:
        """A new part of the work begins."""

    def progress(self, share: float, best: float | None = None) -> None:
        """This share of the stage is done, and this is the objective's best value so far."""

    def improved(self, best: BestPlan) -> None:
        """There is a better plan than any before."""

    def compiling(self, scenario: Scenario, rules: Mapping[str, float]) -> None:
        """The search is not in the cache yet. The rules have reached these objectives, the best first."""

    def poll(self) -> None:
        """A request to stop takes the same path as Ctrl-C."""
        if self.should_stop():
            raise KeyboardInterrupt
