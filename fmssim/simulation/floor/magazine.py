"""A machine's tool magazine."""

import sys

from fmssim.model.shop.shop import Machine, Option, Shop

UNLIMITED = sys.maxsize


class Magazine:
    """The tools that a machine holds, and the life that each has left. Life counts nominal times."""

    __slots__ = ("_tools", "life_left", "slots")

    def __init__(self, shop: Shop, machine: Machine) -> None:
        self._tools = shop.tools
        self.slots = UNLIMITED if machine.magazine is None else machine.magazine
        self.life_left: dict[int, int] = {}  # by tool
        for tool in machine.loaded:
            self.attach(tool)
        self.life_left.update(machine.life_left)

    def can_attach(self, tool: int) -> bool:
        return len(self.life_left) < self.slots and tool not in self.life_left

    def attach(self, tool: int) -> None:
        self.life_left[tool] = self._tools[tool].life or UNLIMITED

    def detach(self, tool: int) -> None:
        del self.life_left[tool]

    def lacking(self, option: Option) -> list[int]:
        """The option's tools that are not here, or too worn to last through it."""
        life_left, time = self.life_left, option.time
        return [tool for tool in option.tools if life_left.get(tool, -1) < time]

    def changes_for(self, option: Option) -> tuple[list[int], list[int]]:
        """The tools to detach and then to attach before an option. Those that came first give way."""
        lacking, held = self.lacking(option), self.life_left
        others = [tool for tool in held if tool not in option.tools] if lacking else []
        surplus = others[: max(len(others) + len(option.tools) - self.slots, 0)]
        return [*surplus, *(tool for tool in lacking if tool in held)], lacking

    def wear(self, option: Option) -> bool:
        """Use the option's tools. The answer is False, and the run at an end, if one is lacking."""
        life_left, time = self.life_left, option.time
        for tool in option.tools:
            left = life_left.get(tool, -1) - time
            if left < 0:
                return False
            life_left[tool] = left
        return True
