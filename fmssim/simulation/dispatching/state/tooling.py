"""Decides on tool changes: which tool leaves a full magazine, and whose copy a machine gets.

A machine claims all the copies for an operation at once, and their holders give them up after the
steps that they already have. So a step waits only for older ones, which rules out a deadlock.
"""

from collections.abc import Callable
from typing import NamedTuple

from simpy import Event, Timeout

from fmssim.model.schedule.plan import ATTACH, DETACH, NONE
from fmssim.model.shop.shop import Option
from fmssim.simulation.dispatching.state.workstation import Workstation
from fmssim.simulation.floor.floor import Floor

LOOK_AHEAD = 10  # so many parts of a queue are searched for the tools that they need

Dispensability = Callable[[Workstation, int], float]  # of a tool that no part bound here needs


def time_unused(workstation: Workstation, tool: int) -> float:
    return -workstation.last_use[tool]


class Copy(NamedTuple):
    """A copy that is in no magazine, or is to be detached."""

    expected: int
    detached: Event | None


class Tooling:
    def __init__(self, floor: Floor, workstations: list[Workstation], dispensability: Dispensability) -> None:
        self._env = floor.env
        self._dispensability = dispensability
        self._spare: dict[int, list[Copy]] = {}  # by tool
        self._holders: dict[int, list[Workstation]] = {}
        for (kind, tool), pool in floor.shop.pools.items():
            if kind == "copy":
                units = floor.shop.start_state.units[pool.units.start : pool.units.stop]
                self._spare[tool] = [self._copy_from(free) for holder, free in units if holder == NONE]
                self._holders[tool] = [workstations[holder] for holder, _ in units if holder != NONE]
        self.is_scarce = bool(self._spare)

    def equip(self, workstation: Workstation, option: Option, now: int) -> None:
        """Give a machine the tool changes that an operation needs."""
        lacking = workstation.magazine.lacking(option)
        if not lacking:
            return
        held = workstation.magazine.life_left
        for tool in lacking:
            if tool in held:
                self._detach(workstation, tool, now)
        excess = len(held) + len(lacking) - workstation.magazine.slots
        if excess > 0:
            for tool in self._least_needed(workstation, option, excess):
                self._detach(workstation, tool, now)
        for tool in lacking:
            self._attach(workstation, tool, now)

    def are_at_hand(self, workstation: Workstation, option: Option, now: int) -> bool:
        """Whether no copy that the operation needs is tied up in another machine."""
        tools = self._held_elsewhere(workstation, option)
        return all(any(_can_give_up(holder, tool, now) for holder in self._holders[tool]) for tool in tools)

    def holders_open_at(self, workstation: Workstation, option: Option, now: int) -> int:
        """When the machines that hold the operation's copies are next open."""
        tools = self._held_elsewhere(workstation, option)
        return max(min(holder.opens_at(now) for holder in self._holders[tool]) for tool in tools)

    def expected(self, workstation: Workstation, option: Option) -> int:
        """When the copies could be here, if their holders first served the parts that are bound for them."""
        now, latest = self._env.now, 0
        for tool in self._held_elsewhere(workstation, option):
            given_up = min(_given_up_at(holder, tool, now) for holder in self._holders[tool])
            latest = max(latest, given_up + workstation.spec.attach[tool])
        return latest

    def _copy_from(self, time: int) -> Copy:
        return Copy(time, Timeout(self._env, time - self._env.now)) if time > self._env.now else Copy(0, None)

    def _held_elsewhere(self, workstation: Workstation, option: Option) -> list[int]:
        held, spare = workstation.magazine.life_left, self._spare
        return [tool for tool in option.tools if tool in spare and not spare[tool] and tool not in held]

    def _least_needed(self, workstation: Workstation, option: Option, count: int) -> list[int]:
        """First the tools that no part bound here needs, then those that are needed latest."""
        demand, in_use = workstation.demand, option.tools
        others = [tool for tool in workstation.magazine.life_left if tool not in in_use]
        unneeded = [tool for tool in others if tool not in demand]
        if len(unneeded) > count:
            unneeded.sort(key=lambda tool: self._dispensability(workstation, tool), reverse=True)
        if len(unneeded) >= count:
            return unneeded[:count]
        parts = [entry[-1] for entry in workstation.front(LOOK_AHEAD)[:LOOK_AHEAD]] + workstation.coming
        turn = {tool: index for index in reversed(range(len(parts))) for tool in parts[index].option.tools}
        others.sort(key=lambda tool: (-turn.get(tool, len(parts)), demand.get(tool, 0)))
        return others[:count]

    def _detach(self, workstation: Workstation, tool: int, now: int) -> None:
        detached = Event(self._env) if tool in self._spare else None
        workstation.magazine.detach(tool)
        workstation.add_step(DETACH, tool, workstation.spec.detach[tool], detached, now)
        if detached:
            self._holders[tool].remove(workstation)
            self._spare[tool].append(Copy(workstation.free_at, detached))

    def _attach(self, workstation: Workstation, tool: int, now: int) -> None:
        expected, detached = self._claim(workstation, tool, now) if tool in self._spare else (now, None)
        workstation.magazine.attach(tool)
        workstation.last_use[tool] = now
        workstation.add_step(ATTACH, tool, workstation.spec.attach[tool], detached, max(expected, now))

    def _claim(self, workstation: Workstation, tool: int, now: int) -> Copy:
        spare, holders = self._spare[tool], self._holders[tool]
        if not spare:
            self._detach(min(holders, key=lambda holder: _given_up_at(holder, tool, now)), tool, now)
        copy = min(spare, key=lambda copy: copy.expected)
        spare.remove(copy)
        holders.append(workstation)
        return copy


def _can_give_up(holder: Workstation, tool: int, now: int) -> bool:
    is_wanted = tool in holder.demand and bool(holder.queue.size or holder.coming)
    return holder.wake is not None and not is_wanted and holder.opens_at(now) == now


def _given_up_at(holder: Workstation, tool: int, now: int) -> int:
    start = max(holder.free_at, now)
    work = holder.spec.detach[tool] + (holder.backlog[0] if tool in holder.demand else 0)
    return holder.hours.finish(start, work or 1) if holder.hours else start + work
