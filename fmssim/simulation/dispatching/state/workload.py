"""A machine's work in figures: how much is bound for it, and what it would take to change over."""

from fmssim.model.shop.shop import Option
from fmssim.simulation.floor.floor import FloorMachine
from fmssim.simulation.floor.magazine import Magazine


class Workload:
    """`magazine` and `family` are as they will be once the machine has taken its pending steps."""

    def __init__(self, machine: FloorMachine) -> None:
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

    def changeover(self, option: Option, behind: int = 0) -> int:
        """The set-up and tool changes that an operation would need if it came next.

        If it comes `behind` the parts that are bound here, it may share their tools if they all fit.
        """
        spec, family = self.spec, self.last_family if behind else self.family
        time = spec.setup_time(family, option.family, option.setup) if spec.has_setups else 0
        if not option.tools:
            return time
        held, slots = self.magazine.life_left, self.magazine.slots
        shared = self.demand if behind and len(self.demand) <= slots else ()
        for tool in option.tools:
            if tool in held:
                if held[tool] < option.time:
                    time += spec.detach[tool] + spec.attach[tool]
            elif tool not in shared:
                # Its own detach time stands in for that of the tool, not yet chosen, that it displaces.
                slots -= 1
                time += spec.attach[tool] if slots >= len(held) else spec.detach[tool] + spec.attach[tool]
        return time
