"""Dotted paths into a scenario, such as `machines.*.magazine`."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from pydantic import BaseModel

from fmssim.formats.faults import unknown
from fmssim.formats.validation.soundness import KEYS_OF_UNLIMITED
from fmssim.model.scenario.spec import MachineSpec, Scenario, ToolChangeSpec, ToolSpec
from fmssim.model.schedule.objective import TERMS, weights
from fmssim.model.shop.build import build_shop

Target = tuple[str | int, ...]  # keys and list indexes, from the top of the scenario's data


class PathError(LookupError):
    """A path that leads nowhere in a scenario."""


class _Child(NamedTuple):
    key: str | int
    value: object
    written: bool = True  # False for an entry that the scenario could have, but leaves out


def find_targets(scenario: Scenario, path: str) -> list[Target]:
    """All that a path names. A `*` covers those names that have the rest of the path."""
    walk = _PathResolver(scenario)
    targets = list(dict.fromkeys(walk.follow(scenario, (), path.split("."))))
    if not targets:
        raise PathError(max(walk.dead_ends, key=lambda dead_end: dead_end[0])[1])
    return targets


def with_value(data: Any, target: Target, value: object) -> Any:
    """A scenario's data with one value replaced. What stays the same is shared, not copied."""
    if not target:
        return value
    key, rest = target[0], target[1:]
    if isinstance(key, int):
        return [with_value(item, rest, value) if index == key else item for index, item in enumerate(data)]
    return {**data, key: with_value(data.get(key, {}), rest, value)}


def value_at(node: Any, target: Target) -> Any:
    """The validated value at a target of a scenario."""
    for key in target:
        node = getattr(node, str(key)) if isinstance(node, BaseModel) else node[key]
    return node


class _PathResolver:
    """Walks the validated scenario, which has the keys that its file leaves at their default."""

    def __init__(self, scenario: Scenario) -> None:
        self._shop = build_shop(scenario)
        self._places = [*scenario.machines, *([scenario.transport.station] if scenario.transport else ())]
        self.dead_ends: list[tuple[int, str]] = []  # how deep each lies, and what is missing there

    def follow(self, node: object, here: Target, steps: Sequence[str]) -> Iterator[Target]:
        if not steps:
            yield here
            return
        children = self._children(node, here)
        matches = list(_matches(children, steps))
        if not matches:
            self.dead_ends.append((len(here), _dead_end(node, here, steps, list(children))))
        for child, rest in matches:
            yield from self.follow(child.value, (*here, child.key), rest)

    def _children(self, node: object, here: Target) -> dict[str, _Child]:
        if here == ("objective",):
            counted = weights(self._shop.objective)
            return {term: _Child(term, counted.get(term, 0), term in counted) for term in TERMS}
        if isinstance(node, MachineSpec) and node.count == "unlimited":
            return {name: _Child(name, getattr(node, name)) for name in KEYS_OF_UNLIMITED}
        if isinstance(node, BaseModel):
            return {name: _Child(name, value) for name, value in node}
        if isinstance(node, dict):
            return self._left_out(here) | {name: _Child(name, value) for name, value in node.items()}
        if isinstance(node, list | tuple):
            items = [_Child(index, item) for index, item in enumerate(node)]
            named = {name: item for item in items if (name := getattr(item.value, "name", None))}
            return named | {str(number): item for number, item in enumerate(items, start=1)}
        return {}

    def _left_out(self, here: Target) -> dict[str, _Child]:
        """The entries that a table of the scenario may be given."""
        shop = self._shop
        match here:
            case ("tools",):
                return {tool.name: _Child(tool.name, ToolSpec()) for tool in shop.tools}
            case ("machines", _, "tools"):
                return {tool.name: _Child(tool.name, ToolChangeSpec()) for tool in shop.tools}
            case ("machines", _, "setups") | ("machines", _, "setups", _):
                return {name: _Child(name, {}, written=False) for name in shop.families}
            case ("transport", "travel") | ("transport", "travel", _):
                return {name: _Child(name, {}, written=False) for name in self._places}
        return {}


def _matches(children: dict[str, _Child], steps: Sequence[str]) -> Iterator[tuple[_Child, Sequence[str]]]:
    """The children that the first steps name, each with the steps that remain. A name may hold dots."""
    for count in range(1, len(steps) + 1):
        if child := children.get(".".join(steps[:count])):
            yield child, steps[count:]
    if "*" in steps[0] and steps[0] not in children:
        pattern = re.compile(".*".join(map(re.escape, re.split(r"\*+", steps[0]))), re.DOTALL)
        yield from (
            (child, steps[1:])
            for name, child in children.items()
            if child.written and pattern.fullmatch(name)
        )


def _dead_end(node: object, here: Target, steps: Sequence[str], names: list[str]) -> str:
    place = ".".join(str(key + 1) if isinstance(key, int) else key for key in here)
    if node is None:
        return f"{place} is not set; set it in the scenario, or vary it as a whole"
    if not (names or isinstance(node, dict | list)):
        return f"{place} is a single value, so the path must end there"
    if "*" in steps[0]:
        return f"{steps[0]!r} matches nothing in {place or 'the scenario'}"
    return f"{place}: {unknown('key', steps[0], names)}"
