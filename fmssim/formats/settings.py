"""Settings, as `--set` and a workbook's settings sheet give them, and where in a scenario each belongs."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fmssim.formats.faults import KeyPath, unknown
from fmssim.formats.parsing.yaml_json import Document
from fmssim.model.errors import Fault, InputError

SETTINGS = {
    **{name: (name,) for name in ("format", "name", "time_unit", "start", "objective", "pallets")},
    "utc_offset": ("utc_offset",),
    **{
        name: ("transport", name)
        for name in ("vehicles", "station", "return_to_station", "load_time", "unload_time")
    },
    "variability.processing": ("variability", "processing"),
    "variability.travel": ("variability", "travel"),
    "decimal": ("decimal",),
    "date_order": ("date_order",),
}
WIDE_SETTINGS = ("batch", "calendar", "holidays")  # for every job, and every machine without its own
_NAMED = re.compile(r"(machines|jobs|crews|tools)\.(.+)\.(\w+)|(fixtures|calendars|transport)\.(.+)")


def with_settings(document: Document, settings: Mapping[str, Any], places: Mapping[str, str]) -> Document:
    """The document with these settings in place of its own. `places` says where each was given."""
    if not settings or not isinstance(document.data, Mapping):
        return document
    data = dict(document.data)
    changed: dict[KeyPath, str] = {}
    if isinstance(data.get("machines"), list):
        data["machines"] = {str(name): {} for name in data["machines"]}
    for name, value in settings.items():
        place = places.get(name, f"--set {name}")
        for path in _paths(name, data, place):
            _put(data, path, _holidays(value) if name == "holidays" else value, changed)
            changed[path] = place

    def place_of(path: KeyPath) -> str:
        places = (changed.get(path[:length]) for length in range(1, len(path) + 1))
        return next(filter(None, places), None) or document.place(path)

    return replace(document, data=data, place=place_of)


def _paths(name: str, data: Mapping[str, Any], place: str) -> list[tuple[str, ...]]:
    if name in SETTINGS or name == "holidays":
        return [SETTINGS.get(name, (name,))]
    if name == "batch":
        return [("jobs", job, name) for job in _entries(data, "jobs")]
    if name == "calendar":
        machines = _entries(data, "machines").items()
        return [("machines", key, name) for key, machine in machines if _keeps_shop_hours(machine)]
    if not (found := _NAMED.fullmatch(name)):
        raise InputError([Fault(place, unknown("setting", name, [*SETTINGS, *WIDE_SETTINGS]))])
    path = tuple(filter(None, found.groups()))
    if path[0] in ("machines", "jobs") and path[1] not in (names := _entries(data, path[0])):
        raise InputError([Fault(place, unknown(path[0][:-1], path[1], map(str, names)))])
    return [path]


def _keeps_shop_hours(machine: Any) -> bool:
    keys = machine if isinstance(machine, Mapping) else {}
    return "calendar" not in keys and keys.get("count") != "unlimited"


def _entries(data: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    return data[key] if isinstance(data.get(key), Mapping) else {}


def _put(data: dict[str, Any], path: tuple[str, ...], value: Any, changed: dict[KeyPath, str]) -> None:
    """Each mapping on the way is copied once, since YAML's aliases may share it."""
    for length, key in enumerate(path[:-1], start=1):
        if path[:length] not in changed:
            data[key], changed[path[:length]] = dict(_entries(data, key)), ""
        data = data[key]
    data[path[-1]] = value


def _holidays(value: Any) -> list[Any]:
    """From `2027-01-15; 2027-03-26 to 2027-03-29`."""
    if not isinstance(value, str):
        return [value]
    spans = [
        re.split(r" to | bis |\.\.", span.strip()) for span in re.split(r"[;,](?! ?\d{4}(?![-/.]))", value)
    ]
    return [span[0] if len(span) == 1 else span for span in spans]
