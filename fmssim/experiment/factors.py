"""What a study varies: a path into the scenario, a setting of the runs, or a colony's parameter."""

from collections.abc import Sequence
from dataclasses import dataclass

from fmssim.experiment.paths import PathError
from fmssim.experiment.wording import as_written
from fmssim.formats.faults import unknown
from fmssim.formats.validation.shapes import is_nothing
from fmssim.model.errors import InputError
from fmssim.model.scenario.spec import Scenario
from fmssim.search.parameters import PARAMETERS
from fmssim.simulation.dispatching.decisions.routing import MACHINE_CHOICES
from fmssim.simulation.dispatching.rules import RULES
from fmssim.solving.methods import COLONY
from fmssim.solving.settings import Settings, checked

BUDGETS = ("iterations", "time_limit")
REPLANNING = ("replan_every", "replan_iterations")
# The methods that each setting has an effect on. `aco` starts from the rules' schedules.
SETTINGS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(BUDGETS, tuple(PARAMETERS)),
    "replications": (*PARAMETERS, *RULES),
    "machine_choice": (COLONY, *RULES),
    **dict.fromkeys(REPLANNING, (COLONY,)),
}

Cell = str | float | bool | None  # a varied value in `results.csv`


@dataclass(frozen=True)
class Factor:
    path: str
    values: tuple[object, ...]  # as the study file has them
    methods: tuple[str, ...]  # those of the study that it concerns
    setting: str | None = None  # a setting's or a parameter's name; None for a path into the scenario

    def assignment(self, level: int) -> str:
        return f"{self.path} = {as_written(self.values[level])}"


def factor_of(path: str, values: Sequence[object], methods: Sequence[str]) -> Factor:
    """Raises `PathError` for a path that starts nowhere, or that concerns none of the methods."""
    head, _, name = path.partition(".")
    if head in Scenario.model_fields:
        return Factor(path, tuple(values), tuple(methods))
    if path in SETTINGS:
        owners, name = SETTINGS[path], path
    elif head in PARAMETERS:
        owners = (head,)
        if name not in (known := [*PARAMETERS[head].model_fields, *BUDGETS]):
            raise PathError(unknown("parameter", name, known))
    else:
        raise PathError(_unknown_start(head))
    concerned = tuple(method for method in methods if method in owners)
    if methods and not concerned:
        raise PathError(f"concerns none of the study's methods; add {owners[0]} to them, or leave it out")
    return Factor(path, tuple(values), concerned, name)


def _unknown_start(head: str) -> str:
    if head in RULES:
        return f"the rule {head!r} has no parameters; `machine_choice` concerns all rules"
    if owners := [f"'{colony}.{head}'" for colony, model in PARAMETERS.items() if head in model.model_fields]:
        return f"a parameter needs its method's name; did you mean {' or '.join(owners)}?"
    return unknown("key", head, [*Scenario.model_fields, *SETTINGS, *PARAMETERS])


def setting_value(name: str, written: object, colony: str | None = None) -> Cell:
    """The checked value of a setting, or of the colony's parameter. Null stands for the default."""
    model = PARAMETERS[colony] if colony and name not in SETTINGS else Settings
    value: Cell = getattr(checked(model, {name: None if is_nothing(written) else as_written(written)}), name)
    if name == "machine_choice" and value not in MACHINE_CHOICES:
        raise InputError(unknown("choice", str(value), list(MACHINE_CHOICES)))
    return value


def factor_value(factor: Factor, level: int) -> Cell:
    """The checked value of a factor that is a setting or a parameter."""
    head = factor.path.partition(".")[0]
    return setting_value(factor.setting or "", factor.values[level], head if head in PARAMETERS else None)
