"""A shop as the tuples of arrays that kernels read."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fmssim.model.hours import merge_intervals
from fmssim.model.shop import Calendar, Interval, Shop
from fmssim.search.kernels.bits import WORD
from fmssim.search.kernels.jit import NEVER, Ints
from fmssim.search.routes import Routes, build_routes

MAKESPAN, TARDINESS, FLOW_TIME = range(3)


class Tooling(NamedTuple):
    sets: Ints  # the bits of each toolset
    slots: Ints  # by machine
    attach: Ints  # by machine and tool
    detach: Ints
    life: Ints  # by tool
    wearing: Ints  # the bits of the tools with a life
    scarce: Ints  # the bits of the tools with limited copies
    first_copy: Ints  # by tool, and one more entry at the end


class Setups(NamedTuple):
    """A table for each machine, in which the families that it does not name share row and column 0."""

    column: Ints  # by machine and family
    row: Ints  # by machine and family: where its row starts in `times`
    times: Ints


class Hours(NamedTuple):
    """The machines' calendars, and after them one that is open whenever any of theirs is."""

    period: Ints  # 0 without a calendar
    first_window: Ints  # and one more entry at the end
    windows: Ints
    first_downtime: Ints
    downtime: Ints


class Fleet(NamedTuple):
    vehicles: int  # 0 without transport
    handling: int
    travel: Ints
    first_place: Ints  # of each machine's buffer places, then the station's (none), then the end


class Problem(NamedTuple):
    routes: Routes
    tooling: Tooling
    setups: Setups
    hours: Hours
    fleet: Fleet
    machines: int
    pallets: int  # 0 without a limit
    objective: int
    has_tools: bool
    has_setups: bool


def build_problem(shop: Shop, separate_trips: bool = False) -> Problem:
    """With `separate_trips` a trip is a node of its own, so parts can overtake each other in a queue."""
    used = dict.fromkeys(option.tools for operation in shop.operations for option in operation.options)
    toolsets = {tools: index for index, tools in enumerate(used)}
    setups = _setups(shop)
    return Problem(
        routes=build_routes(shop, toolsets, separate_trips and shop.transport is not None),
        tooling=_tooling(shop, list(toolsets)),
        setups=setups,
        hours=_hours(shop),
        fleet=_fleet(shop),
        machines=len(shop.machines),
        pallets=min(shop.pallets or 0, len(shop.parts)),
        objective={"makespan": MAKESPAN, "tardiness": TARDINESS, "flow_time": FLOW_TIME}[shop.objective],
        has_tools=any(used),
        has_setups=bool(setups.times.any()),
    )


def tool_bits(shop: Shop, toolsets: Sequence[Iterable[int]]) -> Ints:
    """A row of words for each set of tools."""
    words = len(shop.tools) // WORD + 1
    rows = (sum(1 << tool for tool in tools).to_bytes(words * 8, "little") for tools in toolsets)
    return np.frombuffer(b"".join(rows), "<i8").astype(np.int64).reshape(len(toolsets), words)


def _firsts(counts: Iterable[int]) -> Ints:
    return np.cumsum([0, *counts], dtype=np.int64)


def _tooling(shop: Shop, toolsets: list[tuple[int, ...]]) -> Tooling:
    wearing = [index for index, tool in enumerate(shop.tools) if tool.life is not None]
    scarce = [index for index, tool in enumerate(shop.tools) if tool.copies is not None]
    return Tooling(
        sets=tool_bits(shop, toolsets),
        slots=np.array([NEVER if m.magazine is None else m.magazine for m in shop.machines], np.int64),
        attach=np.array([machine.attach for machine in shop.machines], np.int64),
        detach=np.array([machine.detach for machine in shop.machines], np.int64),
        life=np.array([tool.life or NEVER for tool in shop.tools], np.int64),
        wearing=tool_bits(shop, [wearing])[0],
        scarce=tool_bits(shop, [scarce])[0],
        first_copy=_firsts(min(tool.copies or 0, len(shop.machines)) for tool in shop.tools),
    )


def _setups(shop: Shop) -> Setups:
    column = np.zeros((len(shop.machines), len(shop.families)), np.int64)
    row = np.zeros_like(column)
    tables, offset = [], 0
    for index, machine in enumerate(shop.machines):
        named = sorted({family for pair in machine.setups for family in pair})
        column[index, named] = np.arange(1, len(named) + 1)
        table = np.full((len(named) + 1, len(named) + 1), machine.setup, np.int64)
        for before, after in machine.setups:
            table[column[index, before], column[index, after]] = machine.setup_time(before, after)
        row[index] = offset + column[index] * len(table)
        tables.append(table.ravel())
        offset += table.size
    return Setups(column, row, np.concatenate(tables))


def _hours(shop: Shop) -> Hours:
    def stacked(groups: list[tuple[Interval, ...]]) -> tuple[Ints, Ints]:
        intervals = [interval for group in groups for interval in group]
        return _firsts(map(len, groups)), np.array(intervals, np.int64).reshape(-1, 2)

    calendars = [machine.calendar for machine in shop.machines]
    calendars.append(_any_open(calendars))
    return Hours(
        np.array([calendar.period if calendar else 0 for calendar in calendars], np.int64),
        *stacked([calendar.open if calendar else () for calendar in calendars]),
        *stacked([machine.downtime for machine in shop.machines]),
    )


def _any_open(calendars: list[Calendar | None]) -> Calendar | None:
    periods = {calendar.period if calendar else 0 for calendar in calendars}
    if len(periods) > 1 or 0 in periods:
        return None
    windows = (window for calendar in calendars if calendar for window in calendar.open)
    return Calendar(periods.pop(), merge_intervals(windows))


def _fleet(shop: Shop) -> Fleet:
    first_place = _firsts([*(min(machine.places or 0, len(shop.parts)) for machine in shop.machines), 0])
    if shop.transport is None:
        return Fleet(0, 0, np.zeros((0, 0), np.int64), first_place)
    travel = np.array(shop.transport.travel, np.int64)
    return Fleet(len(shop.transport.vehicles), shop.transport.handling, travel, first_place)
