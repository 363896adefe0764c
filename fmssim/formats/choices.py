"""What a user decides about a file: `--column`, `--set`, and the small file that keeps them."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fmssim.formats.faults import shown, unknown
from fmssim.formats.files import FilePath, write_atomically
from fmssim.formats.parsing.yaml_json import read_document
from fmssim.formats.writing.yaml_text import to_yaml
from fmssim.model.errors import InputError

Pairs = Mapping[str, Any] | Iterable[str]  # by key, or each as KEY=VALUE
_SECTIONS = {"columns": "column", "set": "set"}  # in a file, with the flag of each


@dataclass(frozen=True)
class Choices:
    columns: tuple[tuple[str, str], ...] = ()  # a key, perhaps with a unit, and a heading
    settings: Mapping[str, str] = field(default_factory=dict)

    def flags(self) -> dict[str, list[str]]:
        """The values of `--column` and `--set` that say the same."""
        return {
            "column": [f"{key}={heading}" for key, heading in self.columns],
            "set": [f"{key}={value}" for key, value in self.settings.items()],
        }


def gather_choices(columns: Pairs | None, settings: Pairs | None, file: FilePath | None) -> Choices:
    """A file's choices, except where the others name the same key or heading."""
    kept = _read_choices(file) if file is not None else Choices()
    chosen = tuple(_pairs(columns, "column"))
    keys, headings = {key for key, _ in chosen} - {"ignore"}, {heading for _, heading in chosen}
    remaining = (pair for pair in kept.columns if pair[0] not in keys and pair[1] not in headings)
    return Choices((*remaining, *chosen), {**kept.settings, **dict(_pairs(settings, "set"))})


def write_choices(choices: Choices, path: FilePath) -> None:
    headings: dict[str, list[str]] = {}
    for key, heading in choices.columns:
        headings.setdefault(key, []).append(heading)
    columns = {key: names[0] if len(names) == 1 else names for key, names in headings.items()}
    write_atomically(path, to_yaml({"columns": columns, "set": dict(choices.settings)}))


def spelled_flag(name: str, key: str, value: object) -> str:
    """A flag as it can be pasted into a shell."""
    text = f"{key}={value}"
    if re.fullmatch(r"[\w=./:-]+", text):
        return f"--{name} {text}"
    if os.name != "nt" and re.search(r'[$`"\\!]', text):
        return "--{} '{}'".format(name, text.replace("'", "'\\''"))
    return f'--{name} "{text}"'


def _read_choices(file: FilePath) -> Choices:
    data = read_document(file).data
    if not isinstance(data, Mapping):
        raise InputError(f"expected the keys columns and set, found {shown(data)}", str(file))
    for name, section in data.items():
        if name not in _SECTIONS:
            raise InputError(unknown("key", str(name), _SECTIONS), str(file))
        if not isinstance(section, Mapping | None):
            raise InputError(f"{name}: expected entries like `key: value`", str(file))
    try:
        return gather_choices(data.get("columns"), data.get("set"), None)
    except InputError as error:
        raise InputError(error.faults, str(Path(file))) from None


def _pairs(given: Pairs | None, flag: str) -> Iterator[tuple[str, str]]:
    if isinstance(given, Mapping):
        entries: Iterable[tuple[Any, Any]] = given.items()
    else:
        entries = (
            str(text).partition("=")[::2] for text in ([given] if isinstance(given, str) else given or ())
        )
    for key, value in entries:
        several = flag == "column" and isinstance(value, list | tuple)
        for text in map(_text, value if several else [value]):
            if not text or not str(key).strip():
                form = "KEY=HEADING" if flag == "column" else "KEY=VALUE"
                raise InputError(f"--{flag}: expected {form}, found {shown(key or text)}")
            yield str(key).strip(), text


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key}={inner}" for key, inner in value.items())
    if isinstance(value, list | tuple):
        return "; ".join(" to ".join(map(str, v)) if isinstance(v, list | tuple) else str(v) for v in value)
    return "" if value is None else str(value).strip()
