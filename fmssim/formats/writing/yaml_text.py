"""Data as YAML that is pleasant to edit, and that any other YAML reader takes the same way."""

import re
from typing import Any

import yaml

_Dumper: Any = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_SAFE_WITHOUT_QUOTES = re.compile(r"[^\W\d]")
_ONE_LINE_ITEMS = ("operations", "options")
_WORDS = {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}


def to_yaml(data: dict[str, Any]) -> str:
    return str(yaml.serialize(_node(data), Dumper=_Dumper, allow_unicode=True, width=1_000))


def _node(value: Any, key: str = "", one_line: bool = False) -> yaml.Node:
    if isinstance(value, dict):
        is_flat = not any(isinstance(item, dict | list) for item in value.values())
        pairs = [(_node(name), _node(item, name)) for name, item in value.items()]
        return yaml.MappingNode("tag:yaml.org,2002:map", pairs, flow_style=one_line or is_flat)
    if isinstance(value, list):
        has_lines = key in _ONE_LINE_ITEMS and all(isinstance(item, dict) for item in value)
        items = [_node(item, one_line=has_lines and "options" not in item) for item in value]
        return yaml.SequenceNode("tag:yaml.org,2002:seq", items, flow_style=not has_lines)
    if isinstance(value, str):
        is_plain = _SAFE_WITHOUT_QUOTES.match(value) and value.lower() not in _WORDS
        return yaml.ScalarNode("tag:yaml.org,2002:str", value, style=None if is_plain else '"')
    return yaml.representer.SafeRepresenter().represent_data(value)
