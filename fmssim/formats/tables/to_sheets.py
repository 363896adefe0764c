"""A scenario as the sheets of a workbook. Sheets with nothing to say keep their header, to be filled in."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from fmssim.formats.cell_text import join_names
from fmssim.formats.settings import SETTINGS
from fmssim.formats.tables.layout import KINDS, LISTINGS, LONG_FORM, OPERATION_FORM, SHEETS, ListingLayout
from fmssim.formats.validation.grammar import READING_SETTINGS
from fmssim.model.scenario.spec import Scenario, TransportSpec, VariabilitySpec

Rows = list[list[Any]]
Record = dict[str, Any]

_STEP = ("operation", "operation name", "machine", "time", "fixed", "setup", "wait", "tools", "family")
_JOB = (
    "job",
    "product",
    "quantity",
    "batch",
    "release",
    "due",
    "weight",
    "family",
    "fixture",
    "after",
    "done",
)
_FORMAT_2 = (
    *("products", "crews", "fixtures", "loaded", "holidays"),
    *(f"routing.{key}" for key in ("fixed", "setup", "wait", "operator", "fixture")),
    *("jobs.product", "jobs.fixture", "jobs.after", "jobs.done", "machines.count", "machines.setter"),
    *("machines.operator", "downtime.crew"),
)
_FORMAT_3 = ("step_facts",)


def scenario_sheets(scenario: Scenario) -> dict[str, Rows]:
    data: Record = scenario.to_data() | {"name": scenario.name, "time_unit": scenario.time_unit}
    if scenario.start:
        # Excel has no dates before 1900, and takes those in 1900 for durations.
        data["start"] = scenario.start if scenario.start.year > 1900 else data["start"]
    records = {
        "routing": _routing("job", data["jobs"]),
        "products": _routing("product", data.get("products", {})),
        "jobs": _jobs(data),
        **{name: _listing(listing, data) for name, listing in LISTINGS.items()},
        **_other_records(data),
    }
    sheets = {name: _table(name, list(rows), scenario.format) for name, rows in records.items()}
    settings = ([name, _cell(_value_at(data, path)), _meaning(path)] for name, path in SETTINGS.items())
    sheets |= {"travel": _travel(scenario), "settings": [["setting", "value", "meaning"], *settings]}
    return {name: sheets[name] for name in SHEETS if _is_in_format(name, scenario.format) or sheets[name][1:]}


def _is_in_format(name: str, version: int) -> bool:
    """A sheet or column of a later format is written only if it has something to say."""
    return version >= (3 if name in _FORMAT_3 else 2 if name in _FORMAT_2 else 1)


def _table(name: str, records: list[Record], version: int) -> Rows:
    routing = (*_STEP, "operator", "fixture", "form", "erp number")
    keys = {"routing": ("job", *routing), "products": ("product", *routing), "jobs": _JOB}
    header = [
        key
        for key in keys.get(name) or KINDS[name].synonyms
        if (key not in ("form", "group", "erp number") and _is_in_format(f"{name}.{key}", version))
        or any(record.get(key) is not None for record in records)
    ]
    return [header, *([_cell(record.get(key), key) for key in header] for record in records)]


def _cell(value: Any, key: str = "") -> Any:
    if isinstance(value, dict):
        return ", ".join(f"{term}={weight}" for term, weight in value.items()) if key != "loaded" else None
    if key in ("operator", "setter") and value is not None:
        if isinstance(value, str):
            return value
        return join_names(value) + "," * (len(value) == 1) or "none"
    return join_names(value) or None if isinstance(value, list) else value


def _routing(owner: str, routed: Mapping[str, Record]) -> Iterator[Record]:
    for name, thing in routed.items():
        for number, operation in enumerate(thing.get("operations", ()), start=1):
            step = {owner: name, "operation": 10 * number, "operation name": operation.get("name")}
            step |= {key: operation.get(key) for key in ("family", "fixture", "wait")}
            step["erp number"] = operation.get("number")
            own = {key: operation[key] for key in ("fixed", "setup", "operator", "tools") if key in operation}
            for machine, time in operation.get("times", {}).items():
                yield {**step, **own, "machine": machine, "time": time}
            if options := operation.get("options"):
                if own:
                    yield {**step, **own, "form": OPERATION_FORM}
                form = LONG_FORM if own or _needs_form_cell(options) else None
                yield from ({**step, **option, "form": form} for option in options)


def _needs_form_cell(options: list[Record]) -> bool:
    """Whether the rows alone would be read as the short form, or as a row entered twice."""
    rest = [{**option, "machine": None, "time": None} for option in options]
    rows = {str([option.get(key) for key in ("machine", "tools")]) for option in options}
    return rest.count(rest[0]) == len(rest) or len(rows) < len(options)


def _jobs(data: Record) -> Iterator[Record]:
    """Each names its batch where set-ups or fixed times would otherwise make it one lot."""
    routed = (*data["jobs"].values(), *data.get("products", {}).values())
    operations = (operation for thing in routed for operation in thing.get("operations", ()))
    holders = (holder for operation in operations for holder in (operation, *operation.get("options", ())))
    batch = 1 if any("setup" in holder or "fixed" in holder for holder in holders) else None
    return ({"job": name, "batch": batch, **job} for name, job in data["jobs"].items())


def _listing(listing: ListingLayout, data: Record) -> Iterator[Record]:
    for names, thing in _things(data, listing.path):
        keys = {key: _value_at(thing, listing.steps(key)) for key in listing.columns.synonyms}
        yield keys | dict(zip(listing.columns.required, names, strict=True))


def _things(data: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Everything that a listing's path matches, with the names on the way."""
    if not path:
        yield (), data
        return
    for name, inner in data.get(path[0], {}).items():
        for names, thing in _things(inner, path[2:]):
            yield (name, *names), thing


def _other_records(data: Record) -> dict[str, Iterable[Record]]:
    machines = data["machines"].items()
    return {
        "fixtures": ({"fixture": name, "count": count} for name, count in data.get("fixtures", {}).items()),
        "loaded": (
            {"machine": name, "tool": tool, "life": life}
            for name, machine in machines
            if isinstance(machine.get("loaded"), dict)
            for tool, life in machine["loaded"].items()
        ),
        "calendars": (
            {"calendar": name, "period": calendar["period"], **_span(window)}
            for name, calendar in data.get("calendars", {}).items()
            for window in calendar["open"]
        ),
        "holidays": (
            _span(days if isinstance(days, list) else [days, None]) for days in data.get("holidays", ())
        ),
        "downtime": (
            {kind: name, **_span(window)}
            for kind in ("machine", "crew")
            for group, spec in data.get(f"{kind}s", {}).items()
            for name, resource in ((group, spec), *spec.get("members", {}).items())
            for window in resource.get("downtime", ())
        ),
        "setups": (
            {"machine": name, "from": before, "to": after, "time": time}
            for name, machine in machines
            for before, row in machine.get("setups", {}).items()
            for after, time in row.items()
        ),
        "positions": (
            {"place": place, "x": x, "y": y}
            for place, (x, y) in data.get("transport", {}).get("positions", {}).items()
        ),
    }


def _span(ends: list[Any]) -> Record:
    return {"from": ends[0], "to": ends[1]}


def _value_at(data: Any, path: tuple[str, ...]) -> Any:
    for key in path:
        data = (data or {}).get(key)
    return data


def _meaning(path: tuple[str, ...]) -> str | None:
    fields = {"transport": TransportSpec.model_fields, "variability": VariabilitySpec.model_fields}
    field = fields.get(path[0], Scenario.model_fields).get(path[-1]) or READING_SETTINGS[path[-1]]
    return field.description


def _travel(scenario: Scenario) -> Rows:
    transport = scenario.transport
    travel = transport.travel if transport else {}
    places = [transport.station if transport else "LU", *scenario.machines]
    places = list(dict.fromkeys([*places, *travel, *(place for row in travel.values() for place in row)]))
    rows = ([origin, *map(travel.get(origin, {}).get, places)] for origin in places)
    return [["from \\ to", *places], *rows]
