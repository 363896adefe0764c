"""The names under which earlier releases stored their runs. They hash the data exactly as each wrote it."""

import json
from collections.abc import Collection, Mapping
from hashlib import sha256
from typing import Any

from fmssim.model.ticks import to_ticks, to_time

FIRST, SECOND = "0.1.0", "0.2.0"
_PARAMETERS: dict[str, dict[str, Any]] = {
    "aco": {"alpha": 1.0, "beta": 3.0, "learning": True},
    "aco-2003": {
        "ants": 20,
        "alpha": 1.0,
        "beta": 3.0,
        "rho": 0.5,
        "q": 100.0,
        "c": 0.1,
        "visibility": "work-per-time",
    },
}
_LAST_MACHINE_KEYS = {"calendar": 1, "downtime": 2, "failures": 3}


def scenario_digests(data: Mapping[str, Any]) -> tuple[tuple[str, str], ...]:
    """Each with its release, the newest first. Neither kept a table's step numbers, or a time zone."""
    data = {key: value for key, value in data.items() if key != "utc_offset"}
    for section in data.keys() & ("products", "jobs"):
        data[section] = {name: _without_numbers(owner) for name, owner in data[section].items()}
    return (SECOND, _digest({**data, "format": min(data["format"], 2)})), (FIRST, _first_digest(data))


def _without_numbers(owner: Mapping[str, Any]) -> Mapping[str, Any]:
    operations = [
        {key: value for key, value in operation.items() if key != "number"}
        for operation in owner.get("operations", ())
    ]
    return {**owner, "operations": operations} if operations else owner


def _digest(data: Mapping[str, Any]) -> str:
    return sha256(json.dumps(data).encode()).hexdigest()


def _first_digest(data: Mapping[str, Any]) -> str:
    machines = {
        name: dict(sorted(machine.items(), key=lambda item: _LAST_MACHINE_KEYS.get(item[0], 0)))
        for name, machine in data["machines"].items()
    }
    jobs = {
        name: {**job, "operations": [_rounded(operation) for operation in job.get("operations", ())]}
        for name, job in data["jobs"].items()
    }
    return _digest({**data, "format": 1, "machines": machines, "jobs": jobs})


def _rounded(operation: Mapping[str, Any]) -> dict[str, Any]:
    """It rounded the time of each piece."""
    if "times" in operation:
        return {
            **operation,
            "times": {key: to_time(to_ticks(time)) for key, time in operation["times"].items()},
        }
    options = [{**option, "time": to_time(to_ticks(option["time"]))} for option in operation["options"]]
    return {**operation, "options": options}


def run_settings(
    version: str, method: str, settings: Mapping[str, Any], varied: Collection[str]
) -> Mapping[str, Any]:
    """With that release's defaults for the parameters that the study does not set."""
    if version != FIRST or method not in _PARAMETERS:
        return settings
    given = {name: value for name, value in settings["parameters"].items() if name in varied}
    return {**settings, "parameters": _PARAMETERS[method] | given}
