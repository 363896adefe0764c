"""The flags that several commands share. `None` stands for a flag that was not given."""

from collections.abc import Callable, Mapping
from inspect import Parameter, signature
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

import typer

from fmssim.model.scenario.spec import Term
from fmssim.search.parameters import PARAMETERS

Command = TypeVar("Command", bound=Callable[..., None])
Flags = Mapping[str, object]  # the annotation of each, by its name


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


ScenarioFile = Annotated[
    Path,
    typer.Argument(
        metavar="SCENARIO", help="YAML, JSON, a table, a workbook, a folder of tables or a benchmark file."
    ),
]
Out = Annotated[Path | None, _option("DIR", "Folder for the output. Default: reports/<name>/.")]
Seed = Annotated[int | None, _option("N", "Seed of all random numbers. Default: 1.")]
Workers = Annotated[int | None, _option("N", "The most cores to use. Default: all.")]

RUNNING: Flags = {
    "objective": Annotated[
        str | None,
        _option(
            "TERMS",
            f"One of {', '.join(get_args(Term))}, or a weighted sum such as makespan=1,tardiness=0.2. "
            "Default: the scenario's.",
        ),
    ],
    "replications": Annotated[
        int | None, _option("N", "Runs under failures and varied times. Default: 30 if the scenario has any.")
    ],
    "seed": Seed,
    "workers": Workers,
}

SEARCHING: Flags = {
    "time_limit": Annotated[float | None, _option("SECONDS", "Wall time of each search. Default: 10.")],
    "iterations": Annotated[
        int | None,
        _option("N", "Iterations of each search. Given alone, no clock applies and a run repeats."),
    ],
    "validate": Annotated[
        str | None, _option("WHICH", "Simulate all candidates, or only each new best. Default: all.")
    ],
    "replan_every": Annotated[
        str | None, _option("LENGTH", "In the replications, aco also replans this often and at each failure.")
    ],
    "replan_iterations": Annotated[
        int | None, _option("N", "Iterations of each such replanning. Default: 1.")
    ],
    "machine_choice": Annotated[
        str | None, _option("NAME", "For the rules: earliest-finish (default), shortest-queue or fastest.")
    ],
}

REPLANNING: Flags = {
    "scenario": Annotated[
        Path | None,
        _option("NEW", "The scenario as it is now: new, changed and cancelled jobs, new downtime."),
    ],
    "progress": Annotated[
        Path | None, _option("FILE", "The schedule with real times typed in, or a table of what was done.")
    ],
    "freeze": Annotated[
        str | None, _option("LENGTH", "Operations planned to begin this soon keep their machine and order.")
    ],
    "down": Annotated[
        list[str] | None,
        _option(
            "NAME=SPAN", "A machine or person stops: for a length, until a date, or FROM..TO. Repeatable."
        ),
    ],
}

READING: Flags = {
    "columns": Annotated[
        list[str] | None,
        _option("KEY=HEADING", "This column holds that key, such as time or setup. Repeatable.", "--column"),
    ],
    "settings": Annotated[
        list[str] | None,
        _option("KEY=VALUE", "A setting, such as start, time_unit or batch. Repeatable.", "--set"),
    ],
    "choices": Annotated[Path | None, _option("FILE", "A file that keeps --column and --set.")],
    "layout": Annotated[
        str | None,
        _option("NAME", "Of a benchmark file: flexible, job-shop or travel. Default: by its content."),
    ],
    "decimal": Annotated[str | None, _option("MARK", "point or comma, where 1,250 reads two ways.")],
    "date_order": Annotated[str | None, _option("ORDER", "dmy or mdy, where 03/04/2027 reads two ways.")],
    "encoding": Annotated[str | None, _option("NAME", "A text file's encoding, such as cp1250.")],
}


def _parameter_flag(name: str) -> object:
    """One flag serves each colony that has a parameter of this name."""
    fields = {
        colony: model.model_fields[name] for colony, model in PARAMETERS.items() if name in model.model_fields
    }
    text = " ".join(
        f"{colony}: {field.description}" + ("" if field.default is None else f" Default: {field.default}.")
        for colony, field in fields.items()
    )
    kind = next(iter(fields.values())).annotation
    if kind is bool:
        return Annotated[bool | None, typer.Option(help=text, show_default=False)]
    if kind in (int, int | None):
        return Annotated[int | None, _option("N", text)]
    for one in (kind, *get_args(kind)):
        if get_origin(one) is Literal:
            return Annotated[str | None, _option("NAME", f"{text} One of: {', '.join(get_args(one))}.")]
    return Annotated[float | None, _option("X", text)]


COLONIES: Flags = {
    name: _parameter_flag(name) for model in PARAMETERS.values() for name in model.model_fields
}


def with_flags(*groups: Flags) -> Callable[[Command], Command]:
    """Let a command take these flags through its `**flags`."""
    added = {name: annotation for group in groups for name, annotation in group.items()}

    def extend(command: Command) -> Command:
        own = signature(command)
        parameters = [one for one in own.parameters.values() if one.kind is not Parameter.VAR_KEYWORD]
        parameters += (
            Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
            for name, annotation in added.items()
        )
        vars(command)["__signature__"] = own.replace(parameters=parameters)
        return command

    return extend


def given(flags: Mapping[str, Any], *groups: Flags) -> dict[str, Any]:
    """The values of those flags in the groups that the user gave."""
    return {name: flags[name] for group in groups for name in group if flags.get(name) is not None}
