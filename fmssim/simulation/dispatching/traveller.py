"""A part as the dispatcher knows it, named after the paper that travels with a part in a real shop."""

from collections.abc import Sequence
from itertools import accumulate
from math import inf
from operator import itemgetter
from random import Random

from simpy import Event

from fmssim.model.shop import Option
from fmssim.model.ticks import TICKS_PER_UNIT
from fmssim.simulation.dispatching.workplace import Workplace
from fmssim.simulation.floor.floor import Floor

_time = itemgetter(1)


class Traveller:
    """Where a part stands in its route. Rules read it as a `WaitingPart`, in the scenario's unit."""

    __slots__ = (
        "_env",
        "_fastest",
        "_generator",
        "_operations",
        "_spec",
        "_work_after",
        "_workplaces",
        "delivery",
        "due",
        "expected",
        "family",
        "index",
        "joined",
        "lane",
        "later_work",
        "load",
        "needs_pallet",
        "option",
        "options",
        "patience",
        "random",
        "step",
        "weight",
        "workplace",
    )

    def __init__(self, floor: Floor, index: int, workplaces: Sequence[Workplace], generator: Random) -> None:
        shop = floor.shop
        self._env, self._operations = floor.env, shop.operations
        self._workplaces, self._generator = workplaces, generator
        self._spec = spec = shop.parts[index]
        self._fastest = [min(shop.operations[step].options, key=_time) for step in spec.operations]
        self._work_after = list(accumulate(map(_time, reversed(self._fastest)), initial=0))[-2::-1]
        self.index = index
        self.due = inf if spec.due is None else spec.due / TICKS_PER_UNIT
        self.weight = spec.weight * spec.pieces
        self.needs_pallet = shop.pallets is not None and shop.pallets < len(shop.parts)
        self.joined = self.lane = 0  # in its queue
        self.load = 0  # what it adds to its machine's backlog
        self.expected = 0  # at its machine, once a vehicle is on the way
        self.delivery: Event | None = None  # what its machine waits for, once set up for it
        self.face(spec.operations.start)

    def face(self, step: int) -> None:
        """Turn to an operation. Until the part is routed, it counts as bound for the fastest option."""
        self.step = step  # its index in the shop's operations
        _, position, self.family, self.options = self._operations[step][:4]
        self.option: Option = self._fastest[position]
        self.workplace = self._workplaces[self.option.machine]
        self.later_work = self._work_after[position]
        self.patience: int | None = None  # until when it waits for a tool in a closed machine
        self.random = self._generator.random()

    @property
    def job(self) -> str:
        return self._spec.job

    @property
    def part(self) -> int:
        return self._spec.number

    @property
    def operation(self) -> int:
        return self._operations[self.step].position + 1

    @property
    def machine(self) -> str:
        return self.workplace.machine.name

    @property
    def now(self) -> float:
        return self._env.now / TICKS_PER_UNIT

    @property
    def arrival(self) -> float:
        return self.joined / TICKS_PER_UNIT

    @property
    def release(self) -> float:
        return self._spec.release / TICKS_PER_UNIT

    @property
    def time(self) -> float:
        return self.option.time / TICKS_PER_UNIT

    @property
    def setup_time(self) -> float:
        return self.workplace.changeover(self.option, self.family) / TICKS_PER_UNIT

    @property
    def remaining_time(self) -> float:
        return (self.option.time + self.later_work) / TICKS_PER_UNIT

    @property
    def remaining_operations(self) -> int:
        return self._spec.operations.stop - self.step

    @property
    def mean_time(self) -> float:
        workplace = self.workplace
        return (
            workplace.bound_time / (workplace.bound * TICKS_PER_UNIT) if workplace.bound_time else self.time
        )
