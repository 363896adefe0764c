"""YAML and JSON as plain data in which scalars stay text, with the line of every value.

A loader's own types would turn the names 007, NO and 1e3 into 7, False and 1000.0.
"""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from fmssim.formats.faults import FaultList, KeyPath, shown
from fmssim.formats.files import FilePath, decode, read_bytes
from fmssim.formats.limits import MAX_ALIASED_VALUES, MAX_DEPTH, MAX_VALUES, past_limit
from fmssim.model.collector import collector_paused
from fmssim.model.errors import Fault, InputError

_Parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_DECLARED_ENCODING = re.compile(rb"""^(?:encoding|[ \t{]*"encoding") *: *["']?([\w-]+)""", re.MULTILINE)
_JSON_TOKEN = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[\[\]{}\n]|[^\s"\[\]{},:]+')
_STRAY_SPACE = str.maketrans("\xa0", " ")


class NullWord(str):
    """An unquoted `null` or `~`: no value where none is needed, and otherwise a name like any other."""


@dataclass(frozen=True)
class Document:
    data: Any
    place: Callable[[KeyPath], str]  # of the value at a path, or else of the nearest one around it
    faults: Sequence[Fault] = ()  # those that did not stop the reading


def read_document(path: FilePath, encoding: str | None = None) -> Document:
    """A YAML or JSON file. Duplicate keys are faults."""
    content, source = read_bytes(path), str(path)
    text = decode(content, source, encoding or declared_encoding(content))
    with collector_paused():
        document = (parse_json if Path(path).suffix.lower() == ".json" else parse_yaml)(text, source)
    if document.faults:
        raise InputError(document.faults, source)
    return document


def declared_encoding(content: bytes) -> str | None:
    declared = _DECLARED_ENCODING.search(content[:10_000])
    return declared[1].decode() if declared else None


@dataclass(slots=True)
class _Collection:
    value: Any  # a list or a dict
    lines: dict[str | int, int]
    line: int
    anchor: str | None
    values_before: int
    key: str | None = None  # waits for its value
    has_merge_key: bool = False


class _Tree:
    """Builds the data from a stream of scalars and brackets, without recursion."""

    def __init__(self, source: str) -> None:
        self.faults = FaultList(source)
        self.roots: list[Any] = []
        self.open = [_Collection(self.roots, {}, 1, None, 0)]
        self.lines: dict[int, tuple[Any, dict[str | int, int]]] = {}  # by a collection's id, which it keeps
        self.anchors: dict[str, tuple[Any, int]] = {}  # the value, and how many values it holds
        self.values = self.aliased = 0

    def refuse(self, line: int, message: str) -> InputError:
        return InputError([*self.faults.faults, Fault(f"line {line}", message)], self.faults.source)

    def add(self, value: Any, line: int) -> None:
        self.values += 1
        parent = self.open[-1]
        if type(parent.value) is list:
            parent.lines[len(parent.value)] = line
            parent.value.append(value)
        elif parent.key is not None:
            parent.value.setdefault(parent.key, value)
            parent.key = None
        elif not isinstance(value, str):
            raise self.refuse(line, f"expected a name as the key, found {shown(value)}; put it in quotes")
        else:
            parent.key = key = str(value)
            if key in parent.lines:
                message = f"duplicate key {shown(key)}, first given on line {parent.lines[key]}; keep one"
                self.faults.add(f"line {line}", message)
            else:
                parent.lines[key] = line

    def begin(self, value: Any, line: int, anchor: str | None = None) -> None:
        if len(self.open) > MAX_DEPTH:
            raise self.refuse(line, past_limit("levels of nesting", MAX_DEPTH))
        self.open.append(_Collection(value, {}, line, anchor, self.values))

    def end(self) -> None:
        done = self.open.pop()
        if done.has_merge_key:
            self._merge(done)
        self.lines[id(done.value)] = (done.value, done.lines)
        self.add(done.value, done.line)
        if done.anchor:
            self.anchors[done.anchor] = (done.value, self.values - done.values_before)

    def _merge(self, done: _Collection) -> None:
        merged = done.value.pop("<<", None)
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise self.refuse(done.line, "<< needs a mapping to merge")
            for key, value in defaults.items():
                done.value.setdefault(key, value)

    def repeat(self, anchor: str, line: int) -> None:
        if anchor not in self.anchors:
            raise self.refuse(line, f"the alias {shown(anchor)} has no complete anchor above it")
        value, size = self.anchors[anchor]
        self.values += size
        self.aliased += size
        if self.aliased > MAX_ALIASED_VALUES:
            raise self.refuse(line, past_limit("values repeated by aliases", MAX_ALIASED_VALUES))
        self.add(value, line)

    def place(self, path: KeyPath) -> str:
        value, line = self.roots[0], self.open[0].lines[0]
        for key in path:
            _, lines = self.lines.get(id(value), (None, {}))
            if key not in lines:
                break
            value, line = value.get(key) if isinstance(value, dict) else value[key], lines[key]
        return f"line {line}"


def _refuse_too_many_values(text: str, marks: Sequence[str], source: str) -> None:
    """Counting punctuation is a hundred times quicker than parsing."""
    if sum(map(text.count, marks)) > MAX_VALUES:
        raise InputError(past_limit("values", MAX_VALUES), source)


def parse_yaml(text: str, source: str) -> Document:
    _refuse_too_many_values(text, (",", "[", "{", "\n", "- "), source)
    tree = _Tree(source)
    try:
        _follow_events(_Parser(text.translate(_STRAY_SPACE) if "\xa0" in text else text), tree)
    except yaml.MarkedYAMLError as error:
        raise _yaml_error(error, text, tree) from None
    except yaml.reader.ReaderError as error:
        line = text.encode().count(b"\n", 0, error.position) + 1
        raise tree.refuse(line, "not valid YAML: remove the control character") from None
    documents = [index for index, root in enumerate(tree.roots) if root is not None]
    if not documents:
        raise InputError("the file is empty", source)
    if documents != [0]:
        raise tree.refuse(tree.open[0].lines[1], "a second YAML document; keep one in a file")
    return Document(tree.roots[0], tree.place, tree.faults.faults)


def _follow_events(parser: Any, tree: _Tree) -> None:
    while (event := parser.get_event()) is not None:
        kind, line = type(event), event.start_mark.line + 1
        if kind is yaml.ScalarEvent:
            value = event.value
            if not event.style and value in ("", "~", "null", "Null", "NULL", "<<"):
                if value == "<<" and type(tree.open[-1].value) is dict and tree.open[-1].key is None:
                    tree.open[-1].has_merge_key = True
                else:
                    value = NullWord(value) if value else None
            tree.add(value, line)
            if event.anchor:
                tree.anchors[event.anchor] = (value, 1)
        elif kind is yaml.MappingStartEvent or kind is yaml.SequenceStartEvent:
            tree.begin({} if kind is yaml.MappingStartEvent else [], line, event.anchor)
        elif kind is yaml.MappingEndEvent or kind is yaml.SequenceEndEvent:
            tree.end()
        elif kind is yaml.AliasEvent:
            tree.repeat(event.anchor, line)


def _yaml_error(error: yaml.MarkedYAMLError, text: str, tree: _Tree) -> InputError:
    lines = text.rstrip("\n").split("\n")
    line = min(error.problem_mark.line + 1 if error.problem_mark else 1, len(lines))
    if "nesting depth" in str(error.problem):
        return tree.refuse(line, past_limit("levels of nesting", MAX_DEPTH))
    message = f"not valid YAML: {error.problem}"
    if error.context_mark and error.context_mark.line + 1 < line:
        message += f" ({error.context} from line {error.context_mark.line + 1})"
    has_tab = lines[line - 1].lstrip(" ").startswith("\t")
    remedy = "indent with spaces, not tabs" if has_tab else "check the indentation, brackets and quotes"
    return tree.refuse(line, f"{message}; {remedy}")


def parse_json(text: str, source: str) -> Document:
    """The standard parser reads the data. Lines are looked for only if something is wrong."""
    _refuse_too_many_values(text, (",", "[", "{"), source)
    located = cache(lambda: _locate_json(text, source))
    duplicates = False

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        nonlocal duplicates
        data = dict(pairs)
        duplicates |= len(data) < len(pairs)
        return data

    try:
        data = json.loads(text, object_pairs_hook=mapping, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        message = (
            f"not valid JSON: {error.msg} at column {error.colno}" if text.strip() else "the file is empty"
        )
        raise InputError([Fault(f"line {error.lineno}", message)], source) from None
    except RecursionError:
        raise InputError(past_limit("levels of nesting", MAX_DEPTH), source) from None
    if duplicates:
        return Document(located().roots[0], located().place, located().faults.faults)
    return Document(data, lambda path: located().place(path))


def _locate_json(text: str, source: str) -> _Tree:
    tree, line = _Tree(source), 1
    for match in _JSON_TOKEN.finditer(text):
        token = match[0]
        if token == "\n":
            line += 1
        elif token in "[{":
            tree.begin({} if token == "{" else [], line)
        elif token in "]}":
            tree.end()
        else:
            tree.add(json.loads(token) if token[0] in '"tfn' else token, line)
    return tree
