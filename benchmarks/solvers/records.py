"""Audited schedules that beat a published value, each with the release that found it."""

import json
from pathlib import Path

from benchmarks.solvers.journal import Trial
from benchmarks.solvers.methods import Instance, Run
from fmssim.formats.files import write_atomically
from fmssim.formats.schedules import write_schedule


def keep_record(folder: Path, instance: Instance, trial: Trial, run: Run) -> bool:
    """Keep a schedule that beats the published value, and the one that the folder already holds."""
    outcome, known = run.outcome, instance.known
    if outcome.value is None or not known.is_published or outcome.value >= (known.best_known or 0):
        return False
    home = folder / Path(trial.instance).with_suffix("")
    note = home / "record.json"
    if note.exists() and json.loads(note.read_text(encoding="utf-8"))["value"] <= outcome.value:
        return False
    home.mkdir(parents=True, exist_ok=True)
    write_schedule(instance.scenario, run.trace, home / "schedule.csv")
    facts = {
        "instance": trial.instance,
        "objective": trial.objective,
        "value": outcome.value,
        "best_known": known.best_known,
        "method": trial.method,
        "version": outcome.version,
        "seed": trial.seed,
        "iterations": outcome.iterations,
        "parameters": outcome.parameters,
        "command": run.command,
    }
    write_atomically(note, json.dumps(facts, indent=2) + "\n")
    return True
