"""A shop as the tuples of arrays that kernels read."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fmssim.model.shop.shop import NO_FAMILY, Option, PoolKey, Shop
from fmssim.search.calendars import OpenHours, build_hours
from fmssim.search.constraints import Constraints, build_constraints
from fmssim.search.kernels.arrays import offsets
from fmssim.search.kernels.bits import WORD
from fmssim.search.kernels.handles import handle
from fmssim.search.kernels.jit import NEVER, Indices, Ints
from fmssim.search.objective import ObjectiveWeights, objective_weights
from fmssim.search.routes import Routes, build_routes

_FIRST, _UNLISTED = -2, -1


class ToolTables(NamedTuple):
    sets: Ints  # the bits of each toolset
    slots: Ints  # by machine
    attach: Ints  # by machine and tool
    detach: Ints
    life: Ints  # by tool
    wearing: Ints  # the bits of the tools with a life
    scarce: Ints  # the bits of the tools with limited copies
    first_copy: Ints  # by tool: its first unit, and one more entry at the end


class Setups(NamedTuple):
    """A table for each machine, in which the families that it does not name share row and column 0.

    A pair without an entry holds _UNLISTED. One more row, for a machine's first work, holds _FIRST.
    """

    row: Ints  # by option: where its family's row starts in `times`
    column: Ints  # by option
    unlisted: Ints  # by option and the last bit of _FIRST or _UNLISTED: the time that applies then
    first_row: Ints  # by machine
    times: Ints


class Fleet(NamedTuple):
    vehicles: int  # 0 without transport
    handling: int
    travel: Ints
    first_place: Ints  # of each machine's buffer places, then the station's (none), then the end


class Crews(NamedTuple):
    """A team is the people of whom a piece of work needs one, as workers. Team 0 is empty."""

    operators: Indices  # by option: its team
    setters: Indices  # by machine
    first_member: Indices  # by team, and one more entry at the end
    members: Indices


class Problem(NamedTuple):
    routes: Routes
    tooling: ToolTables
    setups: Setups
    hours: OpenHours
    fleet: Fleet
    crews: Crews
    constraints: Constraints
    objective: ObjectiveWeights
    machines: int
    workers: int  # the machines and the people
    has_tools: bool
    has_equipment: bool  # tools or vehicles
    has_setups: bool
    has_hours: bool
    has_crews: bool
    is_constrained: bool
    has_initial_state: bool


def build_problem(shop: Shop, separate_trips: bool = False) -> Problem:
    """With `separate_trips` a trip is a node of its own, so parts can overtake each other in a queue."""
    options = [option for operation in shop.remaining for option in shop.operations[operation].options]
    toolsets = {tools: index for index, tools in enumerate(dict.fromkeys(option.tools for option in options))}
    routes = build_routes(shop, toolsets, separate_trips and shop.transport is not None)
    constraints, crews = build_constraints(shop, routes), _crews(shop, options)
    has_setups = any(machine.has_setups for machine in shop.machines)
    problem = Problem(
        routes=routes,
        tooling=_tooling(shop, list(toolsets)),
        setups=_setups(shop, routes, options if has_setups else []),
        hours=build_hours(shop),
        fleet=_fleet(shop),
        crews=crews,
        constraints=constraints,
        objective=objective_weights(shop),
        machines=len(shop.machines),
        workers=len(shop.workers),
        has_tools=any(toolsets),
        has_equipment=any(toolsets) or shop.transport is not None,
        has_setups=has_setups,
        has_hours=any(worker.calendar or worker.downtime for worker in shop.workers),
        has_crews=len(crews.members) > 0,
        is_constrained=bool(constraints.is_constrained.any()),
        has_initial_state=shop.initial_state is not None,
    )
    return handle(problem)


def tool_bits(shop: Shop, toolsets: Sequence[Iterable[int]]) -> Ints:
    """A row of words for each set of tools."""
    words = len(shop.tools) // WORD + 1
    rows = (sum(1 << tool for tool in tools).to_bytes(words * 8, "little") for tools in toolsets)
    return np.frombuffer(b"".join(rows), "<i8").astype(np.int64).reshape(len(toolsets), words)


def _first_units(shop: Shop, keys: Sequence[PoolKey]) -> Ints:
    """For pools that follow each other, some of which may not exist."""
    units = [shop.pools[key].units if key in shop.pools else range(0) for key in keys]
    return offsets(map(len, units), min((own.start for own in units if own), default=0))


def _tooling(shop: Shop, toolsets: list[tuple[int, ...]]) -> ToolTables:
    wearing = {index for index, tool in enumerate(shop.tools) if tool.life is not None}
    wearing.update(tool for machine in shop.machines for tool in machine.life_left)
    scarce = [index for index, tool in enumerate(shop.tools) if tool.copies is not None]
    return ToolTables(
        sets=tool_bits(shop, toolsets),
        slots=np.array([NEVER if m.magazine is None else m.magazine for m in shop.machines], np.int64),
        attach=np.array([machine.attach for machine in shop.machines], np.int64),
        detach=np.array([machine.detach for machine in shop.machines], np.int64),
        life=np.array([tool.life or NEVER for tool in shop.tools], np.int64),
        wearing=tool_bits(shop, [wearing])[0],
        scarce=tool_bits(shop, [scarce])[0],
        first_copy=_first_units(shop, [("copy", tool) for tool in range(len(shop.tools))]),
    )


def _setups(shop: Shop, routes: Routes, options: Sequence[Option]) -> Setups:
    columns: list[dict[int, int]] = []  # by machine and family
    tables = []
    for machine in shop.machines:
        named = sorted({family for pair in machine.setups for family in pair})
        columns.append(column := {family: index for index, family in enumerate(named, start=1)})
        tables.append(table := np.full((len(named) + 2, len(named) + 1), _UNLISTED, np.int64))
        table[-1] = _FIRST
        for (before, after), time in machine.setups.items():
            table[column[before], column[after]] = time
    starts = offsets(table.size for table in tables)[:-1]
    widths = np.array([table.shape[1] for table in tables])
    own_column = np.array([columns[option.machine].get(option.family, 0) for option in options], np.int64)
    first_column = [
        len(column) + 1 if machine.family == NO_FAMILY else column.get(machine.family, 0)
        for machine, column in zip(shop.machines, columns, strict=True)
    ]
    unlisted = [
        (0, shop.machines[option.machine].setup) if option.setup is None else (option.setup, option.setup)
        for option in options
    ]
    machines = routes.machine[: len(options)]
    return Setups(
        row=starts[machines] + widths[machines] * own_column,
        column=own_column,
        unlisted=np.array(unlisted, np.int64).reshape(-1, 2),
        first_row=starts + widths * first_column,
        times=np.concatenate([table.ravel() for table in tables]),
    )


def _crews(shop: Shop, options: Sequence[Option]) -> Crews:
    teams: dict[tuple[int, ...], int] = {(): 0}
    operators = [teams.setdefault(option.operators, len(teams)) for option in options]
    setters = [teams.setdefault(machine.setters, len(teams)) for machine in shop.machines]
    members = [len(shop.machines) + person for team in teams for person in team]
    return Crews(
        *(np.array(one, np.uint32) for one in (operators, setters, offsets(map(len, teams)), members))
    )


def _fleet(shop: Shop) -> Fleet:
    first_place = _first_units(shop, [("place", place) for place in range(shop.station + 1)])
    if shop.transport is None:
        return Fleet(0, 0, np.zeros((0, 0), np.int64), first_place)
    travel = np.array(shop.transport.travel, np.int64)
    return Fleet(len(shop.transport.vehicles), shop.transport.handling, travel, first_place)
