"""What the dispatcher knows of the floor, and what has happened since it last decided."""

from random import Random

from fmssim.model.shop import PALLETS, PoolKey
from fmssim.simulation.dispatching.queues import Queue, Ranking
from fmssim.simulation.dispatching.routes import routes_of
from fmssim.simulation.dispatching.staffing import Staffing
from fmssim.simulation.dispatching.stock import Stock
from fmssim.simulation.dispatching.tooling import Dispensability, Tooling
from fmssim.simulation.dispatching.traveller import Traveller
from fmssim.simulation.dispatching.workplace import Workplace
from fmssim.simulation.floor.floor import UNFINISHED, Floor

RANK_LIMIT = (
    50  # up to this length, a machine's queue whose priorities change is ranked anew for every choice
)


class Board:
    def __init__(self, floor: Floor, ranking: Ranking, dispensability: Dispensability, seed: int) -> None:
        self.floor, self.env = floor, floor.env
        self.workplaces = [Workplace(machine, Queue(ranking, RANK_LIMIT)) for machine in floor.machines]
        self.tooling = Tooling(floor, self.workplaces, dispensability)
        self.staffing = Staffing(floor, self.look_at)
        self.stock = Stock(floor)
        self.trip_times = _trip_times(floor)

        self.ready: list[Traveller] = []  # for their next operation, but not yet bound for a machine
        self.arrived: list[Traveller] = []
        self.to_look_at: dict[Workplace, None] = {}  # an ordered set
        self._short_of_units: dict[Workplace, None] = {}

        jobs, generator = floor.shop.jobs, Random(f"{seed}/rule")
        self.routes = routes_of(floor.shop)
        self.travellers = [
            Traveller(floor, part, route, self.workplaces, generator)
            for part, route in enumerate(self.routes)
        ]
        self._holdups = [
            1 + sum(floor.unfinished_parts[component] for component in job.after) for job in jobs
        ]
        self._assemblies: dict[int, list[int]] = {}  # by component
        for index, job in enumerate(jobs):
            for component in job.after:
                self._assemblies.setdefault(component, []).append(index)

    def look_at(self, workplace: Workplace) -> None:
        self.to_look_at[workplace] = None

    def set_aside(self, workplace: Workplace) -> None:
        """An idle machine is not looked at again until a person, a unit or a part comes."""
        self.to_look_at.pop(workplace, None)
        if any(needs for needs, _ in workplace.queue.lanes):
            self._short_of_units[workplace] = None

    def give_back(self, pool: PoolKey) -> None:
        self.stock.give_back(pool)
        if self._short_of_units:
            self.to_look_at |= self._short_of_units
            self._short_of_units.clear()

    def clear(self, job: int) -> None:
        """A job is released, or a part that it waits for is complete. Until all are, it takes nothing."""
        self._holdups[job] -= 1
        if not self._holdups[job]:
            parts = self.floor.shop.jobs[job].parts
            self.ready += [self.travellers[part] for part in parts if not self.floor.has_begun[part]]

    def book(self, traveller: Traveller) -> None:
        """Set aside the units that a part needs."""
        self.stock.book(traveller.needs)
        traveller.needs = ()
        backlog = self.workplaces[traveller.option.machine].backlog
        backlog[0] += traveller.load
        backlog[1] -= traveller.load

    def expect(self, traveller: Traveller) -> None:
        """A part is sure to reach its machine, at about `traveller.expected`."""
        workplace = self.workplaces[traveller.option.machine]
        workplace.coming.append(traveller)
        if workplace.wake:
            self.to_look_at[workplace] = None

    def arrive(self, traveller: Traveller) -> None:
        if traveller.delivery:
            traveller.delivery.succeed()
            traveller.delivery = None
        else:
            self.workplaces[traveller.option.machine].coming.remove(traveller)
            self.arrived.append(traveller)

    def reach_station(self, traveller: Traveller) -> None:
        if self.floor.completions[traveller.index] == UNFINISHED:
            self.ready.append(traveller)
        else:
            self.complete(traveller)

    def complete(self, traveller: Traveller) -> None:
        self.give_back(PALLETS)
        for assembly in self._assemblies.get(self.floor.shop.parts[traveller.index].job_index, ()):
            self.clear(assembly)


def _trip_times(floor: Floor) -> list[list[int]]:
    """The nominal time of a loaded trip, by place and place."""
    transport, places = floor.shop.transport, range(floor.station + 1)
    if transport is None:
        return [[0] * len(places)] * len(places)
    return [
        [0 if origin == goal else transport.handling + transport.travel[origin][goal] for goal in places]
        for origin in places
    ]
