"""The command line that gives a result again, on any machine and with any number of workers."""

import os
import shlex
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from fmssim.formats.schedules import Schedule
from fmssim.model.schedule.records import ResultRecord, RunRecord
from fmssim.search.parameters import PARAMETERS
from fmssim.simulation.dispatching.rules import RULES
from fmssim.solving.folders import RESULT_FILE, SCHEDULE_FILE, default_folder
from fmssim.solving.methods import COLONY, GIVEN_PLAN
from fmssim.solving.replanning.update import Update
from fmssim.solving.settings import DEFAULT_MACHINE_CHOICE, Settings, flag
from fmssim.solving.source import Source


def command_of(
    source: Source, settings: Settings, record: ResultRecord, schedule: Schedule | None, update: Update | None
) -> str:
    if schedule:
        words = [
            "fmssim",
            "simulate",
            _file(source.path, RESULT_FILE),
            "--plan",
            _file(schedule.path, SCHEDULE_FILE),
        ]
        return _quoted([*words, *_flags(_shared_settings(source, settings, record.runs[0]))])
    if update:
        return _replan_command(source, settings, record, update)
    runs = tuple(run for run in record.runs if run.method != GIVEN_PLAN)
    return _methods_command(source, settings, replace(record, runs=runs)) if runs else ""


def _methods_command(source: Source, settings: Settings, record: ResultRecord) -> str:
    """Empty if no command can: a rule was a Python function, or a search was stopped in its first iteration.

    A search is repeated by its count of iterations, not by its time. Two colonies differ in that count,
    so the second gets a command of its own.
    """
    if not all(run.method in RULES or run.iterations for run in record.runs):
        return ""
    rules = [run for run in record.runs if run.is_rule]
    colonies = sorted((run for run in record.runs if not run.is_rule), key=lambda run: run.method)
    commands = [_methods_words(source, settings, colonies[:1] + rules)]
    for colony in colonies[1:]:
        folder = default_folder(record.scenario.name) / colony.method
        commands.append([*_methods_words(source, settings, [colony]), "--out", str(folder)])
    return " && ".join(_quoted(words) for words in commands)


def _replan_command(source: Source, settings: Settings, record: ResultRecord, update: Update) -> str:
    """Empty if no command can: also if the earlier result or a new scenario came from no file."""
    result, progress = update.path, update.progress
    runs = [run for run in record.runs if run.method != GIVEN_PLAN]
    if not (result and source.path and all(run.method in RULES or run.iterations for run in runs)):
        return ""
    own = {
        "at": update.at,
        "scenario": None if source.path == result else _file(source.path, ""),
        "progress": progress and _file(progress, ""),
        "freeze": update.freeze or None,
        "down": [f"{stop.name}={stop.start}..{stop.end}" for stop in update.stops],
    }
    usual = (
        _methods_words(source, settings, runs)[3:]
        if runs
        else _flags(_shared_settings(source, settings, record.runs[0]))
    )
    return _quoted(["fmssim", "replan", _file(result, ""), *_flags(own), *usual])


def _methods_words(source: Source, settings: Settings, runs: Sequence[RunRecord]) -> list[str]:
    """For rules, after at most one colony."""
    first = runs[0]
    verb, key = ("run", "method") if len(runs) == 1 else ("compare", "methods")
    values = {key: ",".join(run.method for run in runs), **_shared_settings(source, settings, first)}
    uses_rules = any(run.is_rule or run.method == COLONY for run in runs)
    if uses_rules and settings.machine_choice != DEFAULT_MACHINE_CHOICE:
        values["machine_choice"] = settings.machine_choice
    if not first.is_rule:
        values |= _search_settings(settings, first)
    return ["fmssim", verb, _file(source.path, RESULT_FILE), *_flags(values)]


def _shared_settings(source: Source, settings: Settings, run: RunRecord) -> dict[str, object]:
    # Without replications the count matters only where it is not the scenario's default.
    replications = len(run.replications) or (0 if source.shop.has_randomness else None)
    return {
        **source.reading,
        **source.choices.flags(),
        "objective": settings.objective,
        "seed": settings.seed,
        "replications": replications,
    }


def _search_settings(settings: Settings, run: RunRecord) -> dict[str, object]:
    fields = PARAMETERS[run.method].model_fields
    changed = {name: value for name, value in run.parameters.items() if value != fields[name].default}
    replanning = (
        settings.model_dump(include={"replan_every", "replan_iterations"}) if run.method == COLONY else {}
    )
    validate = None if settings.validation == "all" else settings.validation
    return {"iterations": run.iterations, **changed, "validate": validate, **replanning}


def _flags(values: Mapping[str, object]) -> Iterator[str]:
    for name, value in values.items():
        if isinstance(value, bool):
            yield flag(name if value else f"no_{name}")
        elif isinstance(value, list):
            yield from (word for one in value for word in (flag(name), one))
        elif isinstance(value, float):
            yield from (flag(name), repr(value).removesuffix(".0"))
        elif isinstance(value, dict):
            yield from (
                flag(name),
                ",".join(f"{key}={one!r}".removesuffix(".0") for key, one in value.items()),
            )
        elif value is not None:
            yield from (flag(name), str(value))


def _file(path: Path | None, saved_as: str) -> str:
    """What came from no file is in the result's own folder, once that is saved."""
    name = saved_as if path is None else str(path)
    return f"{os.curdir}{os.sep}{name}" if name.startswith("-") else name


def _quoted(words: list[str]) -> str:
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
