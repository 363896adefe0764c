"""A machine's work in figures: how much is bound for it, and what it would take to change over."""

from fmssim.model.shop.shop import Option
from fmssim.simulation.floor.floor import Machine
from fmssim.simulation.floor.magazine import Magazine


class Workload:
    """`magazine` and `family` are as they will be once the machine has carried out its orders."""

    def __init__(self, machine: Machine) -> None:
        self.machine, self.spec, self.index, self.hours = machine, machine.spec, machine.index, machine.hours
        self.magazine = Magazine(machine.floor.shop, machine.spec)
        self.family = machine.family

        # The parts that are bound for this machine, wherever they are.
        self.bound = 0
        self.bound_time = 0
        self.demand: dict[int, int] = {}  # by tool
        self.last_family = machine.family
        # Of all parts that have been bound here and were likely to need one.
        self.changeovers = 0
        self.changeover_time = 0

    def changeover(self, option: Option) -> int:
        """The set-up and tool changes that an operation would need if it came next."""
        time = self.spec.setup_time(self.family, option.family, option.setup) if self.spec.has_setups else 0
        return time + self._change_time(option, {}) if option.tools else time

    def likely_changeover(self, option: Option) -> int:
        """The same behind the parts that are bound here, whose tools it may share if they all fit."""
        time = 0
        if self.spec.has_setups:
            before = self.last_family if self.bound else self.family
            time = self.spec.setup_time(before, option.family, option.setup)
        if option.tools:
            time += self._change_time(option, self.demand if len(self.demand) <= self.magazine.slots else {})
        return time

    def _change_time(self, option: Option, shared: dict[int, int]) -> int:
        """A tool's own detach time stands in for that of the one, not yet chosen, that it displaces."""
        spec, held = self.spec, self.magazine.life_left
        time, free_slots = 0, self.magazine.slots - len(held)
        for tool in option.tools:
            if tool in held:
                if held[tool] < option.time:
                    time += spec.detach[tool] + spec.attach[tool]
            elif tool not in shared:
                free_slots -= 1
                time += spec.attach[tool] if free_slots >= 0 else spec.detach[tool] + spec.attach[tool]
        return time
