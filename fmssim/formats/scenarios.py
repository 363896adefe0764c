"""Scenarios in and out, in every format."""

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from fmssim.formats.choices import Choices
from fmssim.formats.faults import BadValueError, warnings_kept, with_warnings
from fmssim.formats.files import FilePath, decode, read_bytes, write_atomically
from fmssim.formats.limits import MAX_OPERATIONS, past_limit
from fmssim.formats.parsing.benchmark_files import LAYOUTS, looks_like_benchmark, parse_benchmark
from fmssim.formats.parsing.grid import is_workbook
from fmssim.formats.parsing.yaml_json import Document, declared_encoding, parse_json, parse_yaml
from fmssim.formats.settings import with_settings
from fmssim.formats.validation.schema import scenario_schema
from fmssim.formats.validation.validate import Origin, reading_setting, validate
from fmssim.formats.values import read_name
from fmssim.formats.writing.xlsx import write_sheets
from fmssim.formats.writing.yaml_text import to_yaml
from fmssim.model.collector import collector_paused
from fmssim.model.errors import InputError
from fmssim.model.scenario.spec import Scenario

__all__ = ["LAYOUTS", "parse_scenario", "read_scenario", "scenario_schema", "write_scenario"]

_TOP_KEY = re.compile(r"^(machines|jobs) *:", re.MULTILINE)
_OPERATION_KEYS = ("times:", "options:", '"times":', '"options":')


def read_scenario(
    path: FilePath,
    *,
    layout: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    choices: Choices | None = None,
) -> Scenario:
    """A sound scenario from YAML, JSON, a table, a workbook, a folder of tables or a benchmark file.

    The arguments decide what the file leaves open, and overrule its own settings.
    """
    origin = Origin(str(path), reading_setting("decimal", decimal), reading_setting("date_order", date_order))
    with collector_paused(), warnings_kept() as kept:
        return with_warnings(_read(Path(path), origin, layout, encoding, choices or Choices()), kept)


def parse_scenario(data: Mapping[str, Any], source: str = "") -> Scenario:
    """A sound scenario from data in the shape of the file format."""
    with collector_paused(), warnings_kept() as kept:
        return with_warnings(validate(Document(data, lambda path: ""), Origin(source)), kept)


def write_scenario(scenario: Scenario, path: FilePath) -> None:
    """Write YAML, JSON or a workbook, by the ending of `path`."""
    ending = Path(path).suffix.lower()
    data = {"format": scenario.format, "name": scenario.name, **scenario.to_data()}
    if ending in (".yaml", ".yml"):
        write_atomically(path, to_yaml(data))
    elif ending == ".json":
        write_atomically(path, json.dumps(data, indent=2, ensure_ascii=False) + "\n")
    elif ending == ".xlsx":
        from fmssim.formats.tables.to_sheets import scenario_sheets

        write_sheets(list(scenario_sheets(scenario).items()), path)
    else:
        raise InputError(
            "a scenario is written as .yaml, .json or .xlsx; choose one of these endings", str(path)
        )


def _default_name(path: Path) -> str:
    try:
        return read_name(path.resolve().name if path.is_dir() else path.stem)
    except BadValueError:
        return "scenario"


def _read(path: Path, origin: Origin, layout: str | None, encoding: str | None, choices: Choices) -> Scenario:
    source, name = origin.source, _default_name(path)
    content = path if layout is None and path.is_dir() else read_bytes(path)
    if isinstance(content, Path) or (layout is None and is_workbook(content, source)):
        return _read_tables(content, origin, encoding, choices, name)
    text = decode(content, source, encoding or declared_encoding(content))
    if not text or text.isspace():
        raise InputError("the file is empty", source)
    kind = "benchmark" if layout is not None else _kind(path.suffix.lower(), text)
    if kind == "table":
        return _read_tables(text, origin, encoding, choices, name)
    if choices.columns:
        raise InputError("--column is for tables, and this file has none", source)
    if kind == "benchmark":
        document = parse_benchmark(text, source, layout)
    elif sum(map(text.count, _OPERATION_KEYS)) > MAX_OPERATIONS:
        raise InputError(past_limit("operations", MAX_OPERATIONS), source)
    else:
        document = (parse_json if kind == "json" else parse_yaml)(text, source)
    if isinstance(document.data, dict):
        document.data.setdefault("name", name)
    return validate(with_settings(document, choices.settings, {}), origin)


def _read_tables(
    content: Path | bytes | str, origin: Origin, encoding: str | None, choices: Choices, name: str
) -> Scenario:
    from fmssim.formats.tables.files import TableFiles
    from fmssim.formats.tables.from_sheets import read_tables

    files = TableFiles(origin.source, encoding, choices)
    sheets = files.sheets(content)
    return read_tables(sheets, replace(origin, semicolons=files.has_semicolons), choices, name)


def _kind(ending: str, text: str) -> str:
    """By the ending where it is telling, and otherwise by content."""
    by_ending = {".json": "json", ".yaml": "yaml", ".yml": "yaml", ".csv": "table", ".tsv": "table"}
    if ending in by_ending:
        return by_ending[ending]
    if ending in (".fjs", ".dat") or looks_like_benchmark(text):
        return "benchmark"
    if text.lstrip().startswith("{"):
        return "json"
    return "yaml" if _TOP_KEY.search(text) else "table"
