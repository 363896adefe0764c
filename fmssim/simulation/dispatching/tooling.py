"""Decides on tool changes: which tool leaves a full magazine, and whose copy a machine gets.

A machine claims all the copies for an operation at once, and their holders give them up after the
orders that they already have. So an order waits only for older ones, which rules out a deadlock.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from simpy import Event, Timeout

from fmssim.model.plan import ATTACH, DETACH
from fmssim.model.shop import Option
from fmssim.simulation.dispatching.workplace import Workplace
from fmssim.simulation.floor.floor import Floor

LOOK_AHEAD = 10  # so many parts of a queue are searched for the tools that they need

Dispensability = Callable[[Workplace, int], float]  # of a tool that no part bound here needs


def time_unused(workplace: Workplace, tool: int) -> float:
    return -workplace.last_use[tool]


class Copy(NamedTuple):
    """A copy that is in no magazine, or is to be detached."""

    expected: int
    detached: Event | None


class Tooling:
    def __init__(self, floor: Floor, workplaces: Sequence[Workplace], dispensability: Dispensability) -> None:
        self._env = floor.env
        self._dispensability = dispensability
        self._spare = {
            tool: [Copy(0, None)] * min(count, len(workplaces))
            for (kind, tool), count in floor.free_units.items()
            if kind == "copy"
        }
        for tool, spare in self._spare.items():
            waits = floor.waits_for_units(("copy", tool))
            spare += [Copy(self._env.now + wait, Timeout(self._env, wait)) for wait in waits]
        self._holders = {
            tool: [workplace for workplace in workplaces if tool in workplace.spec.loaded]
            for tool in self._spare
        }
        self.is_scarce = bool(self._spare)

    def equip(self, workplace: Workplace, option: Option, now: int) -> None:
        """Order the tool changes that an operation needs."""
        lacking = workplace.magazine.lacking(option)
        if not lacking:
            return
        held = workplace.magazine.life_left
        for tool in lacking:
            if tool in held:
                self._detach(workplace, tool, now)
        excess = len(held) + len(lacking) - workplace.magazine.slots
        if excess > 0:
            for tool in self._least_needed(workplace, option, excess):
                self._detach(workplace, tool, now)
        for tool in lacking:
            self._attach(workplace, tool, now)

    def are_at_hand(self, workplace: Workplace, option: Option, now: int) -> bool:
        """Whether no copy that the operation needs is tied up in another machine."""
        return all(
            any(_can_give_up(holder, tool, now) for holder in self._holders[tool])
            for tool in self._held_elsewhere(workplace, option)
        )

    def holders_open_at(self, workplace: Workplace, option: Option, now: int) -> int:
        """When the machines that hold the operation's copies are next open."""
        return max(
            min(holder.opens_at(now) for holder in self._holders[tool])
            for tool in self._held_elsewhere(workplace, option)
        )

    def expected(self, workplace: Workplace, option: Option) -> int:
        """When the copies could be here, if their holders first served the parts that are bound for them."""
        now, latest = self._env.now, 0
        for tool in self._held_elsewhere(workplace, option):
            given_up = min(_given_up_at(holder, tool, now) for holder in self._holders[tool])
            latest = max(latest, given_up + workplace.spec.attach[tool])
        return latest

    def _held_elsewhere(self, workplace: Workplace, option: Option) -> list[int]:
        held, spare = workplace.magazine.life_left, self._spare
        return [tool for tool in option.tools if tool in spare and not spare[tool] and tool not in held]

    def _least_needed(self, workplace: Workplace, option: Option, count: int) -> list[int]:
        """First the tools that no part bound here needs, then those that are needed latest."""
        demand, in_use = workplace.demand, option.tools
        others = [tool for tool in workplace.magazine.life_left if tool not in in_use]
        unneeded = [tool for tool in others if tool not in demand]
        if len(unneeded) > count:
            unneeded.sort(key=lambda tool: self._dispensability(workplace, tool), reverse=True)
        if len(unneeded) >= count:
            return unneeded[:count]
        parts = [entry[-1] for entry in workplace.front(LOOK_AHEAD)[:LOOK_AHEAD]] + workplace.coming
        turn = {tool: index for index in reversed(range(len(parts))) for tool in parts[index].option.tools}
        others.sort(key=lambda tool: (-turn.get(tool, len(parts)), demand.get(tool, 0)))
        return others[:count]

    def _detach(self, workplace: Workplace, tool: int, now: int) -> None:
        detached = Event(self._env) if tool in self._spare else None
        workplace.magazine.detach(tool)
        workplace.order(DETACH, tool, workplace.spec.detach[tool], detached, now)
        if detached:
            self._holders[tool].remove(workplace)
            self._spare[tool].append(Copy(workplace.free_at, detached))

    def _attach(self, workplace: Workplace, tool: int, now: int) -> None:
        expected, detached = self._claim(workplace, tool, now) if tool in self._spare else (now, None)
        workplace.magazine.attach(tool)
        workplace.last_use[tool] = now
        workplace.order(ATTACH, tool, workplace.spec.attach[tool], detached, max(expected, now))

    def _claim(self, workplace: Workplace, tool: int, now: int) -> Copy:
        spare, holders = self._spare[tool], self._holders[tool]
        if not spare:
            self._detach(min(holders, key=lambda holder: _given_up_at(holder, tool, now)), tool, now)
        copy = min(spare, key=lambda copy: copy.expected)
        spare.remove(copy)
        holders.append(workplace)
        return copy


def _can_give_up(holder: Workplace, tool: int, now: int) -> bool:
    is_wanted = tool in holder.demand and bool(holder.queue.size or holder.coming)
    return holder.wake is not None and not is_wanted and holder.opens_at(now) == now


def _given_up_at(holder: Workplace, tool: int, now: int) -> int:
    start = max(holder.free_at, now)
    work = holder.spec.detach[tool] + (holder.backlog[0] if tool in holder.demand else 0)
    return holder.hours.expected_end(start, work or 1) if holder.hours else start + work
