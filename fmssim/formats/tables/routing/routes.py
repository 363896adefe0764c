"""A routing's rows, sorted into the route of each job or product."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from typing import Any

from fmssim.formats.choices import spelled_flag
from fmssim.formats.faults import listed, shown
from fmssim.formats.tables.gathered import RawScenario, and_more
from fmssim.formats.tables.headers import Column, Table
from fmssim.formats.tables.language.vocabulary import known, words_of
from fmssim.formats.tables.routing.steps import RoutingStep


@dataclass(slots=True)
class RouteRows:
    name: str
    owner: str  # the cell that names it; one order may have several routes
    rows: list[int]  # by their position in the table's body
    parent: str | None = None  # the route of the assembly that it goes into
    steps: list[RoutingStep] = field(default_factory=list)
    operations: list[dict[str, Any]] = field(default_factory=list)
    quantity: float = 1  # of its job
    done: int = 0
    lead: float = 0  # the queue before its first operation
    has_step_quantities: bool = False
    left: dict[int, float] = field(default_factory=dict)  # the pieces, by a step's place, where they differ


class RoutingRows:
    def __init__(self, table: Table, owner: Column, raw: RawScenario) -> None:
        self.table, self.owner, self.raw = table, owner, raw
        self.is_by_order = owner.key == "job"
        self._labels = table.cells("operation" if "operation" in table.columns else "operation name")
        self._splits: list[tuple[Column, str]] = []
        keys = ("assembly", "lot", *(("product", "routing") if self.is_by_order else ()))
        self._splitters = self._named([column for key in keys for column in table.columns.get(key, ())])
        versions = ("version", *(() if self.is_by_order else ("routing", "product")))
        self._versions = self._named([column for key in versions for column in table.columns.get(key, ())])

    def _named(self, columns: list[Column]) -> dict[Column, list[str | None]]:
        return {column: self.table.names(column) for column in columns if column is not self.owner}

    def find(self, wanted: Container[str] | None) -> list[RouteRows]:
        routes: list[RouteRows] = []
        unwanted = []
        for name, rows in self._rows_by_owner().items():
            if wanted is None or name in wanted:
                routes += self._split(RouteRows(name, name, self._one_version(name, rows)))
            else:
                unwanted.append(name)
        if unwanted:
            self.raw.notes.append(f"No order needs the routings of {listed(unwanted, 5)}.")
        telling = {column for column, _ in self._splits}
        for column in (*self._splitters, *self._versions):
            if column in telling:
                column.remark = (
                    "tells apart the jobs of one order" if column in self._splitters else "its version"
                )
            elif not column.choice:
                self.table.assign(column, None)
        if splits := [(column, name) for column, name in self._splits if column in self._splitters]:
            column, name = splits[0]
            message = f"{shown(name)} is a job for each {shown(column.heading)}{and_more(len(splits))}"
            self.raw.notes.append(f"{message}.")
        return routes

    def _rows_by_owner(self) -> dict[str, list[int]]:
        """A blank cell continues the one above."""
        table = self.table
        columns = table.columns["job"] if self.is_by_order and self.owner.choice else [self.owner]
        names = table.names(columns[0])
        for more in map(table.names, columns[1:]):
            names = ["/".join(filter(None, pair)) or None for pair in zip(names, more, strict=True)]
        rows: dict[str, list[int]] = {}
        current: list[int] | None = None
        for at, (name, machine) in enumerate(zip(names, table.cells("machine"), strict=True)):
            if machine is None and self._is_no_data(at):
                continue
            if name is not None:
                current = rows.setdefault(name, [])
            if current is None:
                table.faults.add(table.place_in(table.rows[at], self.owner), "job is missing")
            else:
                current.append(at)
        return rows

    def _is_no_data(self, at: int) -> bool:
        """A row of sums, or one with nothing in the columns that are used."""
        cells = {column: column.cells[at] for column in self.table.everything if column.cells[at] is not None}
        used = {column for columns in self.table.columns.values() for column in columns}
        if used.isdisjoint(cells):
            return True
        if "centre" in self.table.columns and self.table.columns["centre"][0] in cells:
            return False
        for words in map(words_of, cells.values()):
            ends = (words[:1], words[-1:]) if self._labels[at] is None else ()
            if any("".join(some) in known("sum_row") for some in (words, *ends)):
                return True
        return False

    def _groups(self, rows: list[int], names: list[str | None]) -> dict[str, list[int]]:
        groups: dict[str, list[int]] = {}
        name = ""
        for at in rows:
            name = names[at] or name
            groups.setdefault(name, []).append(at)
        return groups

    def _share_steps(self, groups: dict[str, list[int]]) -> bool:
        """Otherwise the column says something of each step, such as the material that it uses."""
        labels = [{self._labels[at] for at in rows} for rows in groups.values()]
        return sum(map(len, labels)) > len(set().union(*labels))

    def _are_routes(self, column: Column, groups: dict[str, list[int]]) -> bool:
        """The lots of one order have a step in common, where the routes of its products may not."""
        if column.key == "assembly" and "level" not in words_of(column.heading):
            return True
        if column.key != "lot":
            return self._share_steps(groups)
        return bool(set.intersection(*({self._labels[at] for at in rows} for rows in groups.values())))

    def _one_version(self, name: str, rows: list[int]) -> list[int]:
        for column, names in self._versions.items():
            if len(groups := self._groups(rows, names)) > 1 and self._share_steps(groups):
                self._splits.append((column, name))
                wanted = [one.strip() for one in self.raw.decisions.get("version", "").split(",")]
                if not (chosen := next((one for one in wanted if one and one in groups), None)):
                    chosen = list(groups)[-1]
                    flag = spelled_flag("set", "version", ",".join(filter(None, [*wanted, chosen])))
                    message = f"{shown(name)} has the routings {listed(groups)}; choose, as in {flag}"
                    self.table.faults.add(
                        self.table.place_in(self.table.rows[groups[chosen][0]], column), message
                    )
                rows = groups[chosen]
        return rows

    def _split(self, route: RouteRows, first: int = 0) -> Iterator[RouteRows]:
        for at, (column, names) in enumerate(list(self._splitters.items())[first:], start=first):
            groups = self._groups(route.rows, names)
            if len(groups) > 1 and self._are_routes(column, groups):
                self._splits.append((column, route.name))
                parts = {
                    name: RouteRows(f"{route.name}/{name}", route.owner, rows, route.parent)
                    for name, rows in groups.items()
                }
                if column.key == "assembly":
                    self._link_assemblies(route, parts)
                for part in parts.values():
                    yield from self._split(part, at + 1)
                return
        yield route

    def _link_assemblies(self, route: RouteRows, parts: dict[str, RouteRows]) -> None:
        """Assembly 0 is the job itself. The others go into it, unless they name their parent."""
        top = next((part for name, part in parts.items() if not name.strip("0")), None)
        if top is None:
            self.raw.warn(
                "", f"{shown(route.name)} has no assembly 0, so its assemblies do not wait for each other"
            )
            return
        top.name = route.name
        parents = column.cells if (column := self.table.first("parent")) else None
        for part in parts.values():
            if part is not top:
                part.parent = parts.get(str(parents and parents[part.rows[0]]), top).name
