"""Ant colony scheduling and simulation of flexible manufacturing systems."""

from importlib import import_module
from typing import TYPE_CHECKING

from fmssim.version import __version__ as __version__

if TYPE_CHECKING:
    from fmssim.experiment.run import run_study
    from fmssim.model.errors import FmssimError, InputError, InputWarning, StalledError
    from fmssim.simulation.dispatching.rules import Rule, WaitingPart
    from fmssim.solving.api import compare, load, replan, simulate, solve
    from fmssim.solving.result import Result

__all__ = [
    "FmssimError",
    "InputError",
    "InputWarning",
    "Result",
    "Rule",
    "StalledError",
    "WaitingPart",
    "compare",
    "load",
    "replan",
    "run_study",
    "simulate",
    "solve",
]

# Each name is imported on first use, so that `fmssim --help` does not wait for the libraries behind it.
_HOMES = {
    "FmssimError": "model.errors",
    "InputError": "model.errors",
    "InputWarning": "model.errors",
    "Result": "solving.result",
    "Rule": "simulation.dispatching.rules",
    "StalledError": "model.errors",
    "WaitingPart": "simulation.dispatching.rules",
    "compare": "solving.api",
    "load": "solving.api",
    "replan": "solving.api",
    "run_study": "experiment.run",
    "simulate": "solving.api",
    "solve": "solving.api",
}

if not TYPE_CHECKING:  # a type checker would take this as leave to accept any name

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
