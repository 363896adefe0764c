"""How solving tells of its progress. It prints nothing itself."""

from collections.abc import Mapping

from fmssim.model.scenario.spec import Scenario


class Observer:
    """Hears everything and shows nothing. The command line overrides it with a progress bar."""

    def stage(self, name: str) -> None:
        """A new part of the work begins."""

    def progress(self, share: float, best: float | None = None) -> None:
        """This share of the stage is done, and this is the objective's best value so far."""

    def compiling(self, scenario: Scenario, rules: Mapping[str, float]) -> None:
        """The search is not in the cache yet. The rules have reached these objectives, the best first."""
